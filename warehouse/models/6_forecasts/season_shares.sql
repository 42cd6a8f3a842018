-- The share of a year's figure that is still to come, up to the end of each month of the year that is forecast.
-- Grain: one row per basis, figure, until.
-- Rule: It is the share that the same months had in the system's earlier years. The share of events is drawn toward
-- that of the days, and each other share toward that of events: the more so, the fewer days make the figure and the
-- fewer years there are. The days of a gap in the records are still to come.
-- Inputs: area_histories, forecast_years, observed_days, periods, settings, unmarked_indices.
-- Empty without: forecast_years where is_newest.
with coming_year as (
    select distinct make_date(target, year_starts, 1) as first_day, end_of_period('year', first_day) as last_day
    from forecast_years
    cross join settings
    where is_newest
),

coming_months as (
    select
        month(day) as month_number, last_day(day) as until, count(*) as days,
        count(*) filter (day not in (select day from observed_days)) as days_to_come
    from (select unnest(generate_series(first_day, last_day, interval 1 day))::date as day from coming_year)
    group by all
),

learnt_from as (
    select year, weight, year_starts from forecast_years cross join settings where is_newest
),

earlier_months as (
    select
        basis, month(period_start) as month_number, weight, days_observed,
        unnest(['events', 'customer_interruptions', 'customer_minutes']) as figure,
        unnest([events, customer_interruptions, customer_minutes]) as total
    from (from unmarked_indices
        where scope = 'system' and period_kind = 'month' and basis in ('all', 'excluding_major_events'))
    join (select period_start, days_observed from periods where period_kind = 'month') using (period_start)
    join learnt_from on year = year_of(period_start, year_starts)
),

paces as (
    select basis, figure, month_number, exact_sum(weight * total) / exact_sum(weight * days_observed) as pace
    from earlier_months
    group by all
),

evidence as (
    select
        basis, figure, coalesce(ratio(total, weighty_day), 0) as days_that_matter, full_years,
        ratio(total * evenness, full_years * 365) as usual_pace
    from area_histories
    where scope = 'system' and target = (select year(first_day) from coming_year)
),

own_shares as (
    select
        basis, figure, until, days, days_to_come, days / sum(days) over same_figure as of_days,
        coalesce(pace, usual_pace) * days as in_month,
        coalesce(ratio(in_month, (sum(in_month::decimal(38, 9)) over same_figure)::double), of_days) as own,
        greatest(days_that_matter / (days_that_matter + 24), full_years / (full_years + 1)) as own_weight
    from coming_months
    cross join evidence
    left join paces using (basis, figure, month_number)
    window same_figure as (partition by basis, figure)
),

of_events as (
    select basis, until, own_weight * own + (1 - own_weight) * of_days as event_share
    from own_shares
    where figure = 'events'
),

shares as (
    select
        basis, figure, until,
        if(figure = 'events', event_share, own_weight * own + (1 - own_weight) * event_share) as of_month,
        of_month * days_to_come / days as share
    from own_shares
    join of_events using (basis, until)
)

select
    basis, figure, until,
    (sum(share::decimal(38, 18)) over up_to_then)::double as share,
    (sum(of_month::decimal(38, 18)) over up_to_then)::double as share_of_all_days,
    until = max(until) over () as is_year_end
from shares
window up_to_then as (partition by basis, figure order by until)
