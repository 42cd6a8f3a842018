-- The count of forced events above which a day is critical in a district.
-- Grain: one row per rule, year, district_id.
-- Rule: It is the mean of the district's observed days in the two years before, plus the pack's number of standard
-- deviations. A district with no event in those years has no threshold, since each of its events would be critical. In
-- a year whose events have no district, the utility is one, with no name. A year in which the site supplies a critical
-- day, or marks one in its rows, has none. A district is observed from the first month in which it has customers or an
-- event.
-- Inputs: current_outages, denominators, district_days, observed_days, packs, special_days.
-- Empty without: packs where critical_day_sigmas is not null.
with years as (
    select rule, year_starts, critical_day_sigmas, year_of(day, year_starts) as year
    from (from packs where critical_day_sigmas is not null)
    cross join observed_days
    group by all
),

sums as (
    select rule, year, district_id, sum(events) as total, sum(events * events) as squares
    from district_days
    join years on year = year_of(day, year_starts)
    group by all
),

judged as (
    select rule, year, district_id
    from sums
    qualify district_id is not null or count(district_id) over (partition by rule, year) = 0
),

supplied as (
    select rule, year from years join special_days on class = 'critical' and year = year_of(day, year_starts)
    union
    select rule, year_of(local_day, year_starts)
    from (select distinct local_day from current_outages where exclusion = 'critical_day')
    join packs on not list_contains(counted_exclusions, 'critical_day')
),

starts as (
    select scope_id as district_id, min(period_start) as first_served
    from denominators
    where scope = 'district' and period_kind = 'month' and customers_served > 0
    group by all
),

lengths as (
    select rule, year, district_id, count(day) as days_known
    from judged
    join years using (rule, year)
    left join starts using (district_id)
    left join (select district_id, min(day) as first_event from district_days group by all) using (district_id)
    left join observed_days
        on year_of(day, year_starts) between year - 2 and year - 1
        and (first_served is null or day >= least(first_served, first_event))
    group by all
),

histories as (
    select lengths.*, sum(total) as total, sum(squares) as squares
    from lengths
    left join sums
        on sums.rule = lengths.rule and sums.district_id is not distinct from lengths.district_id
        and sums.year between lengths.year - 2 and lengths.year - 1
    group by all
)

select
    rule, year, year_starts, district_id, days_known,
    total / days_known
        + critical_day_sigmas * sqrt(ratio(days_known * squares - total * total, days_known * (days_known - 1)))
        as threshold
from histories
join years using (rule, year)
anti join supplied using (rule, year)
