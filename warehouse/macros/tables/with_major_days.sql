-- The 2.5 beta method of IEEE 1366, for each selection of rows (selection, day, saidi_minutes, year_starts, beta).
-- A day is major if its SAIDI is above exp(alpha + beta x spread). Alpha and the spread are the mean and the standard
-- deviation of the logarithms of daily SAIDI in the five years before, without the zero days. With fewer than twenty
-- such days, the year's own days are added. The threshold is provisional unless the five years before have
-- 365 observed days, and twenty such days.
create macro with_major_days(every_day) as table
    with dated as materialized (
        select *, year_of(day, year_starts) as year
        from query_table(every_day)
    ),

    logarithms as (
        select selection, year as year_seen, ln(saidi_minutes) as logarithm, saidi_minutes
        from dated
        where saidi_minutes > 0
    ),

    observed_years as (
        select
            selection, year, year_starts, beta,
            coalesce(sum(count(*)) over years_before, 0) as days_before
        from dated
        group by selection, year, year_starts, beta
        window years_before as (partition by selection order by year range between 5 preceding and 1 preceding)
    ),

    years as (
        select
            known.selection, year, beta,
            count(logarithm) < 20 as adds_own_days,
            adds_own_days or days_before < 365 as threshold_provisional
        from observed_years as known
        left join logarithms on logarithms.selection = known.selection and year_seen between year - 5 and year - 1
        group by known.selection, year, beta, days_before
    ),

    samples as (
        select selection, year, beta, logarithm, saidi_minutes
        from years
        join logarithms using (selection)
        where year_seen between year - 5 and if(adds_own_days, year, year - 1)
    ),

    means as (
        select selection, year, exact_mean(logarithm) as alpha from samples group by all having count(*) >= 2
    ),

    thresholds as (
        select
            selection, year,
            -- With no spread, rounding in exp(ln(x)) must not decide whether a day is above x.
            case
                when min(saidi_minutes) = max(saidi_minutes) then min(saidi_minutes)
                else exp(alpha + beta * sqrt(exact_sum((logarithm - alpha) ** 2) / (count(*) - 1)))
            end as threshold_minutes
        from samples
        join means using (selection, year)
        group by selection, year, alpha, beta
    )

    select
        dated.* exclude (year_starts, beta), threshold_minutes, threshold_provisional,
        coalesce(saidi_minutes > threshold_minutes, false) as major_event
    from dated
    join years using (selection, year)
    left join thresholds using (selection, year);
