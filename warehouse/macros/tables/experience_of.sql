-- For cohorts that stayed in one place, under one basis.
create macro experience_of(spans_in_places, is_counted) as table
    with periods_of_cohorts as (
        select
            year, semester, quarter, month, cohort,
            any_value(place) as place, any_value(customers) as customers,
            count(*) as interruptions, sum(microseconds)::bigint as total, max(microseconds) as longest
        from (
            select
                cohort, place, customers, microseconds, year(month)::smallint as year,
                (month(month) - 1)::tinyint as month,
                (month(spans_in_place.month) - 1)::tinyint // 3 as quarter,
                (month(spans_in_place.month) - 1)::tinyint // 6 as semester
            from query_table(spans_in_places) as spans_in_place
            where is_counted
        )
        group by cohort, year, rollup (semester, quarter, month)
    )

    select
        case when month is not null then 'month' when quarter is not null then 'quarter' when semester is not null
            then 'semester' else 'year' end
            as period_kind,
        make_date(year, 1 + coalesce(month, quarter * 3, semester * 6, 0), 1) as period_start,
        * exclude (year, semester, quarter, month)
    from (
        select
            year, semester, quarter, month, place, interruptions,
            total // threshold_step * threshold_step as total,
            longest // threshold_step * threshold_step as longest,
            sum(customers) as customers
        from periods_of_cohorts
        cross join settings
        group by all
    );
