-- What the utility gains or loses in each year. A reward is positive.
-- Grain: one row per rule, period_start, part.
-- Rule: Each part is rounded once. The total is their sum, held within a share of the revenue. It has no amount if a
-- part has none.
-- Inputs: district_targets, doubted_periods, doubted_rows, major_days, minutes_saved, pack_periods, pack_sums, packs.
-- Empty without: packs where revenue is not null.
with parts as (
    select
        *,
        to_signed_cents(earned) as amount,
        case when target is null then 'targets has no entry for it' when result is null then 'its index is unknown' end
            as missing
    from (select * from minutes_saved union all by name select * from district_targets)
),

sums as (
    select
        rule, period_start,
        if(count(amount) = count(*), sum(amount), null) as total,
        string_agg(coalesce(amount::varchar, '?'), ' + ' order by part) as terms
    from parts
    group by all
),

totals as (
    select
        rule, period_start, 'total' as part,
        incentive_cap * revenue as most,
        to_signed_cents(if(total is null, null, least(greatest(total, -most), most))) as amount,
        if(total is null, 'a part has no amount', null) as missing,
        if(
            incentive_cap is null,
            'the parts = ' || terms,
            format('the parts, within the cap = min(max({0}, -{1}), {1})', terms, shown(most))
        ) as working
    from sums
    join packs using (rule)
),

doubts as (
    select rule, period_start, 'a claim waits for its ruling' as doubt from doubted_rows where is_claimed
    union
    select rule, period_start, period_doubt from doubted_periods
    union
    select rule, period_start, 'the threshold of major event days is provisional'
    from pack_periods
    join major_days using (rule)
    where day = first_day and threshold_provisional
    union
    select rule, period_start, 'some rows name no district'
    from pack_sums
    join pack_periods using (rule)
    semi join (from packs where incentive = 'district_targets') using (rule)
    where local_day between first_day and last_day and district_id is null and customers is distinct from 0
)

select
    rule, packs.regulation, period_start, period_end, part, scope, scope_id, indicator, target, result, amount,
    currency, working as formula, missing,
    nullif(concat_ws('; ', missing, if(complete, null, 'the year is incomplete'), doubts), '') as caveat,
    caveat is not null as provisional
from (select * from parts union all by name select * from totals)
join pack_periods using (rule, period_start)
join packs using (rule)
left join (select rule, period_start, string_agg(doubt, '; ' order by doubt) as doubts from doubts group by all)
    using (rule, period_start)
