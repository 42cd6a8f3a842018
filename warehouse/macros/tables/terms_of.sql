-- Gives each id one row for every day. On the days when no list has it, the version before stands in, or else the
-- first. The first and last days of the calendar stand for always and for ever.
create macro terms_of(history) as table
    with stretched as (
        select
            *,
            coalesce(valid_from, date '0001-01-01') as listed_from,
            coalesce(valid_to, date '999999-12-31') as listed_to,
            if(row_number() over in_order = 1, date '0001-01-01', listed_from) as stands_from,
            coalesce(lead(valid_from) over in_order - 1, date '999999-12-31') as stands_to
        from query_table(history)
        window in_order as (partition by listed_id order by valid_from nulls first)
    )

    select * exclude (listed_from, listed_to, stands_from, stands_to)
    from (
        select
            *,
            unnest([false, true, false]) as is_listed,
            unnest([stands_from, listed_from, listed_to + 1]) as term_from,
            unnest([listed_from - 1, listed_to, stands_to]) as term_to
        from stretched
    )
    where term_from <= term_to;
