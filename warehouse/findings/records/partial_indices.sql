-- An index that only some rows can feed is computed from those. The rest put it in doubt.
with of_rows as (
    select
        row_id,
        min(local_day) as local_day,
        count(customers) = count(*) as has_customers,
        count(kva) > 0 and count(*) filter (load_points = 1 and kva is null) = 0 as has_kva,
        count(load_points) > 0 as has_load_points,
        count(ens_kwh) > 0 and count(*) filter (ens_kwh is null and customers is distinct from 0) = 0 as has_kw,
        count(kva) > 0 as some_kva,
        count(ens_kwh) > 0 as some_kw,
        only_one(spans.feeder_id) as on_feeder,
        bool_or(feeder_id is not null) as has_feeder,
        count(*) filter (district_id is null and customers is distinct from 0) = 0 as has_district
    from spans
    where in_all and (sustained or customers is null)
        and (cohort is not null or customers is distinct from 0 or kva > 0)
    group by row_id
),

row_figures as materialized (
    select * exclude (row_id), count(*) as rows from of_rows group by all
),

figures as materialized (
    select year_of(local_day, year_starts) as year, year_starts, local_day, on_feeder, rows, figure.*
    from (
        select *, unnest([
            {'name': 'customers', 'feeds': 'SAIFI, SAIDI and MAIFI', 'whole': has_customers, 'some': true},
            {'name': 'kVA', 'feeds': 'ASIFI and ASIDI', 'whole': has_kva, 'some': some_kva},
            {'name': 'load point', 'feeds': 'FMIT and TTIT', 'whole': has_load_points, 'some': has_load_points},
            {'name': 'kW', 'feeds': 'ENS and TIEPED', 'whole': has_kw, 'some': some_kw},
            {'name': 'feeder', 'feeds': 'the indices per feeder', 'whole': has_feeder,
                'some': has_feeder or exists (from known_scopes where scope = 'feeder')},
            {'name': 'district', 'feeds': 'the indices per district', 'whole': has_district,
                'some': exists (from known_scopes where scope = 'district')}
        ]) as figure
        from row_figures
        cross join (select year_starts from settings)
    )
),

yearly as (
    select
        year, name, bool_or(whole) as has_whole_rows,
        message.partial_index(
            year := year_name(year, year_starts), lacking := sum(rows) filter (not whole)::bigint,
            rows := sum(rows)::bigint, figure := name, indices := feeds
        ) as message,
        concat_ws(' ', year, name, sum(rows) filter (not whole)) as key
    from figures
    group by year, year_starts, name, feeds
    having bool_or("some") and not bool_and(whole)
)

select distinct
    'partial_index' as code, message, key, 'interruptions' as dataset, year::varchar as subject,
    local_day as first_day, local_day as last_day,
    if(name in ('feeder', 'district'), null, on_feeder) as feeder_id,
    unnest(case name when 'feeder' then ['feeder', 'substation'] when 'district' then ['district'] else ['area'] end)
        as level,
    case
        when name = 'customers' and has_whole_rows then 'counts'
        when name = 'feeder' or (name = 'district' and has_whole_rows) then 'outages'
        when name = 'kVA' then 'kva'
        -- These figures are empty already.
        when name in ('customers', 'district') or (name = 'load point' and not exists (from load_points_history))
            then 'nothing'
        else 'indices'
    end as touches
from figures
join yearly using (year, name)
where not whole
