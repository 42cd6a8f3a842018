-- The same as experience_of, for the periods of so many months. A row with no figures counts the customers affected.
-- Figures with no place are the system's. Times are cut down to a step that divides every threshold, so that few
-- different ones remain.
create macro experience_in(months, is_counted) as table
    with of_cohorts as (
        select
            cohort, place, customers, (month_number // months * months)::smallint as first_month,
            count(*) as interruptions, sum(microseconds)::bigint as total, max(microseconds) as longest
        from settled_spans
        where is_counted
        group by all
    ),

    stepped as (
        select
            first_month, place, customers, if(months = 12, place, null) as place_of_figures, interruptions,
            total // threshold_step * threshold_step as total,
            longest // threshold_step * threshold_step as longest
        from of_cohorts
        cross join settings
    )

    select
        first_month, coalesce(place, place_of_figures) as place, interruptions, total, longest,
        sum(customers)::bigint as customers
    from stepped
    group by first_month, grouping sets ((place), (place_of_figures, interruptions, total, longest));
