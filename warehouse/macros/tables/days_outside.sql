-- Cuts stretches of days (cut_by, first_day, last_day) to the parts that no stretch of `covers` with their cut_by
-- holds.
create macro days_outside(stretches, covers) as table
    with covered as (
        select cut_by, first_day, last_day from query_table(covers)
    ),

    between_covers as (
        select cut_by, max(last_day) over earlier + 1 as free_from, first_day - 1 as free_to
        from covered
        window earlier as (partition by cut_by order by first_day rows between unbounded preceding and 1 preceding)
        union all
        select cut_by, max(last_day) + 1, null from covered group by cut_by
    )

    select * from (
        select stretch.* replace (greatest(first_day, free_from) as first_day, least(last_day, free_to) as last_day)
        from query_table(stretches) as stretch
        left join between_covers using (cut_by)
    )
    where first_day <= last_day;
