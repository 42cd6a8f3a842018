-- The cohorts and places that each open reach names. One that names nothing known has no row, and reaches everybody.
-- Grain: one row per reach, cohort, load_point_id, feeder_id, phase, district_id, substation.
-- Rule: The narrowest name that the lists know decides. A feeder or a district also reaches the customers of whom it
-- is not known where they are.
-- Inputs: cohort_links, cohorts, device_points, district_terms, feeder_terms, open_reaches, point_terms,
-- with_feeder_places.
-- Empty without: open_reaches where coalesce(customer_id, load_point_id, device_id, feeder_id, district_id) is not null.
with named as materialized (
    select reach, customer_id, load_point_id, device_id, feeder_id, district_id, first_day, last_day
    from open_reaches
    where coalesce(customer_id, load_point_id, device_id, feeder_id, district_id) is not null
        and not (customer_id is not null and level is not distinct from 'customer')
),

known_links as (
    select cohort, load_point_id, feeder_id, phase, district_id, first_day, last_day
    from cohort_links
    where exists (from named) and (cohort > 0 or load_point_id in (select load_point_id from point_terms))
),

links as materialized (
    select * from with_feeder_places('known_links')
),

areas as (
    select distinct feeder_id, district_id, substation from feeder_terms
    union all by name
    select distinct district_id from district_terms
    union all by name
    -- With no list, a name is known by the rows that use it.
    select feeder_id
    from named
    where not exists (from feeder_terms union all by name from links where feeder_id is not null)
    union all by name
    select district_id
    from named
    where not exists (
        from district_terms
        union all by name from feeder_terms where district_id is not null
        union all by name from links where district_id is not null
    )
),

by_name as (
    select reach, 1 as rank, links.* from links join cohorts using (cohort) join named using (customer_id)
    union all by name
    select reach, 2 as rank, links.* from links join named using (load_point_id)
    union all by name
    select reach, 3 as rank, links.*
    from links
    join device_points using (load_point_id)
    join named on named.device_id = device_points.device_id and local_day between named.first_day and named.last_day
),

narrow as materialized (
    select by_name.*
    from by_name
    join named using (reach)
    where by_name.first_day <= named.last_day and by_name.last_day >= named.first_day
    qualify rank = min(rank) over (partition by reach)
),

wide_names as materialized (
    select * from named anti join narrow using (reach)
),

places as (
    select * from links union all by name select * from areas
),

by_area as (
    select reach, 4 as rank, places.* from places join wide_names using (feeder_id)
    union all
    select reach, 5, places.* from places join wide_names using (district_id)
),

wide as materialized (
    select by_area.*
    from by_area
    join named using (reach)
    qualify rank = min(rank) over (partition by reach)
        and coalesce(by_area.first_day <= named.last_day and by_area.last_day >= named.first_day, true)
),

every_place as (
    select * from narrow
    union all by name
    select * from wide
    union all by name
    select reach, cohort from (from links where feeder_id is null), (select distinct reach from wide where rank = 4)
    union all by name
    select reach, cohort from (from links where district_id is null), (select distinct reach from wide where rank = 5)
    union all by name
    select reach, feeder_id, district_id
    from named
    where reach in (select reach from narrow union select reach from wide)
)

select distinct reach, cohort, load_point_id, feeder_id, phase, district_id, substation from every_place
