-- What the utility gains or loses in each year. A reward is positive.
-- Grain: one row per rule, period_start, part.
-- Rule: Each part is rounded once. The total is their sum, held within a share of the revenue. It has no amount if a
-- part has none.
-- Inputs: incentive_parts, pack_periods, packs.
-- Empty without: packs where revenue is not null.
with parts as (
    select
        *,
        to_signed_cents(earned) as amount,
        case when target is null then 'targets has no entry for it' when result is null then 'its index is unknown' end
            as missing
    from incentive_parts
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
)

select
    rule, packs.regulation, period_start, period_end, part, scope, scope_id, indicator, target, result, amount,
    currency, working as formula, missing
from (select * from parts union all by name select * from totals)
join pack_periods using (rule, period_start)
join packs using (rule)
