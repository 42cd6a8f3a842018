-- Gives rows of area_moments their interval, for a `share` of the year on top of what has happened `so_far`.
-- A count of events follows a negative binomial law. The other figures are zero if there is no event, and else
-- lognormal. Each figure comes a second time for each customer, as SAIFI or SAIDI, where the customers are known.
create macro with_intervals(moments) as table
    with spread as (
        select
            *,
            mean * share as to_come,
            lumps / greatest(events * share, 1e-9) + doubt as relative_variance,
            max(if(figure = 'events', chance_of_no_event(to_come, relative_variance), null))
                over (partition by target, scope, scope_id, basis, until) as chance_of_none
        from query_table(moments)
    ),

    totals as (
        select
            *,
            so_far + case
                when to_come <= 0 then 0
                when figure = 'events'
                    then count_quantile(to_come, relative_variance * to_come ** 2 - to_come, probability)
                else total_quantile(to_come, relative_variance, chance_of_none, probability)
            end as quantile
        from (select *, unnest([0.05, 0.5, 0.95])::double as probability from spread)
    ),

    of_each_basis as (
        select
            target, scope, scope_id, basis, figure, until, served, so_far, so_far + to_come as expected,
            max(quantile) filter (probability = 0.05) as low,
            max(quantile) filter (probability = 0.5) as median,
            max(quantile) filter (probability = 0.95) as high
        from totals
        group by all
    ),

    -- Major event days can only add to a year.
    intervals as (
        select * replace (
            max(expected) over calm_first as expected, max(low) over calm_first as low,
            max(median) over calm_first as median, max(high) over calm_first as high
        )
        from of_each_basis
        window calm_first as (partition by target, scope, scope_id, figure, until order by basis = 'all')
    )

    select * exclude (served) from intervals
    union all
    select
        target, scope, scope_id, basis, if(figure = 'customer_minutes', 'saidi_minutes', 'saifi'), until,
        so_far / served, expected / served, low / served, median / served, high / served
    from intervals
    where figure != 'events' and served > 0;
