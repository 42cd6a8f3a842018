-- Gives rows that last from first_day to last_day the substation of their feeder, and its district if they have none.
-- It cuts them where the feeder changes.
create macro with_feeder_places(lasting) as table
    select
        lasting_rows.* replace (
            greatest(first_day, term_from) as first_day, least(last_day, term_to) as last_day,
            coalesce(lasting_rows.district_id, feeder_terms.district_id) as district_id
        ),
        substation
    from query_table(lasting) as lasting_rows
    left join feeder_terms
        on feeder_terms.feeder_id = lasting_rows.feeder_id and term_from <= last_day and term_to >= first_day;
