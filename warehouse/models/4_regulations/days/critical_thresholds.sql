-- The count of forced events above which a day is critical in a district.
-- Grain: one row per rule, year, district_id.
-- Rule: It is the mean of the district's observed days in the two years before, plus the pack's number of standard
-- deviations. A district with no event in those years has no threshold, since each of its events would be critical. In
-- a year whose events have no district, the utility is one, with no name. A year in which the site supplies a critical
-- day has none.
-- Inputs: district_days, observed_days, packs, special_days.
-- Empty without: packs where critical_day_sigmas is not null.
with years as (
    select rule, year_starts, critical_day_sigmas, year_of(day, year_starts) as year, count(*) as days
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
),

histories as (
    select
        judged.*,
        (
            select coalesce(sum(days), 0) from years
            where years.rule = judged.rule and years.year between judged.year - 2 and judged.year - 1
        )::bigint as days_known,
        sum(total) as total, sum(squares) as squares
    from judged
    left join sums
        on sums.rule = judged.rule and sums.district_id is not distinct from judged.district_id
        and sums.year between judged.year - 2 and judged.year - 1
    group by judged.rule, judged.year, judged.district_id
)

select
    rule, year, year_starts, district_id, days_known,
    total / days_known
        + critical_day_sigmas * sqrt(ratio(days_known * squares - total * total, days_known * (days_known - 1)))
        as threshold
from histories
join years using (rule, year)
anti join supplied using (rule, year)
