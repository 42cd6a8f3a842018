-- The ticket numbers that two families of sources both hold, at overlapping times.
-- Grain: one row per family, event_id, other_family.
-- Rule: They are one ticket if they have the same start, or name the same place.
-- Inputs: outage_files, row_contents, valid_interruptions.
-- Empty without: outage_files having count(distinct coalesce(family, '')) > 1.
with candidates as materialized (
    select
        row_id, coalesce(family, '') as family, event_id, "start", coalesce("end", 'infinity') as until,
        if(coalesce(feeder_id, district_id, device_id, load_point_id, customer_id) is null, null, place_of(outage))
            as place
    from valid_interruptions as outage
    anti join row_contents using (row_id)
    semi join (
        select event_id from valid_interruptions group by all having count(distinct coalesce(family, '')) > 1
    ) using (event_id)
)

select
    one.family, event_id, other.family as other_family, max(one.row_id) as row_id,
    coalesce(bool_or(one."start" = other."start" or one.place = other.place), false) as is_one_ticket
from candidates as one
join candidates as other using (event_id)
where one.family != other.family and one."start" <= other.until and other."start" <= one.until
group by one.family, event_id, other.family
