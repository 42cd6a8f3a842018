-- Gives `provisional` and `caveat` to figures (regulation, level, subject_id, period_start, period_end, cohort) of the
-- table that `of_table` names.
create macro with_caveats(unmarked, of_table) as table
    with of_customers as (
        select * exclude (figures), 'customer' as level from customer_caveats where figures = of_table
    ),

    named as (
        select *, regulation::varchar as pack from query_table(unmarked)
    )

    select
        named.* exclude (pack),
        coalesce(of_area.caveat, of_one.caveat, of_cohort.caveat, of_all.caveat) as caveat,
        coalesce(of_area.caveat, of_one.caveat, of_cohort.caveat, of_all.caveat) is not null as provisional
    from named
    left join (select * rename (regulation as pack) from area_caveats where figures = of_table) as of_area
        using (pack, level, subject_id, period_start, period_end)
    left join (select * rename (regulation as pack, customer_id as subject_id) from of_customers) as of_one
        using (pack, level, subject_id, period_start)
    left join (select * rename (regulation as pack) from of_customers where cohort is not null) as of_cohort
        on of_cohort.pack = named.pack and of_cohort.level = named.level
        and of_cohort.period_start = named.period_start and of_cohort.cohort = named.cohort
    left join (from of_customers where cohort is null and customer_id is null) as of_all
        on of_all.regulation = named.pack and of_all.level = named.level and of_all.period_start = named.period_start;
