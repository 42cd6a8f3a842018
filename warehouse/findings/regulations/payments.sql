-- Payments and incentives for which the records or the settings lack something.
select
    'no_notices' as code,
    message.no_notices(
        rows := planned_rows, period := period_kind, day := period_start, regulation := regulation
    ) as message,
    regulation as subject, period_start::varchar as key, row_id as outage_row_id, regulation, 'customer' as level
from (select rule, period_start, row_id from pack_rows where occasion = 'no_notice')
join years_without_notices using (rule, period_start)
join pack_periods using (rule, period_start)
union all by name
select distinct
    'sums_not_indexed' as code,
    message.sums_not_indexed(
        regulation := packs.regulation, year := year_name(year, year_starts),
        sums_year := year_name(sums_year, year_starts)
    ) as message,
    packs.regulation as subject, year::varchar as key, packs.regulation, first_day, last_day
from pack_periods
join packs using (rule)
where in_force and year != sums_year and not exists (
    from pack_indexations as given where given.rule = packs.rule and coalesce(given.year = pack_periods.year, true)
)
union all by name
select distinct
    'incentive_without_amount' as code,
    message.incentive_without_amount(
        regulation := regulation, part := word_or_name(part, ['planned', 'unplanned']), day := period_start,
        why := if(
            scope = 'district' and scope_id not in (select scope_id from known_scopes where scope = 'district'),
            message.unknown_target(district := scope_id), message.phrase(text := missing)
        )
    ) as message,
    regulation as subject, regulation, period_start as first_day, period_end as last_day, missing as caveat,
    unnest(['system', scope]) as level, if(scope = 'district', scope_id, null) as district_id
from unmarked_incentives
where missing is not null and part != 'total'
union all by name
select
    if(has_district_targets(incentive), 'incentive_without_amount', 'missing_input') as code,
    case incentive
        {% for one in incentives %}
        when '{{ one.name }}' then message.no_incentive(
            regulation := regulation, last_setting := '{{ one.terms[-1] }}',
            settings := [message.verbatim(text := term) for term in {{ one.terms[:-1] | list }}]
        )
        {% endfor %}
    end as message,
    regulation as subject, 'nothing' as touches
from packs
where incentive != 'none' and revenue is null
union all by name
select
    'no_planned_work' as code,
    message.no_planned_work(regulation := packs.regulation, year := year_name(year, year_starts)) as message,
    'interruptions' as dataset, packs.regulation as subject, year::varchar as key, packs.regulation,
    'system' as level, period_start as first_day, period_end as last_day
from unmarked_incentives
join (select rule, period_start, year from pack_periods where complete) using (rule, period_start)
join packs using (rule)
where indicator = 'planned_saidi_minutes' and result = 0 and amount > 0
union all by name
select
    'emergency_start_doubted' as code,
    message.emergency_start_doubted(
        regulation := regulation, first_day := emergency_from, day := min(local_day) over (partition by rule),
        surely_from := emergency_surely_from
    ) as message,
    regulation as subject, 'emergencies' as key, row_id as outage_row_id, regulation, 'customer' as level
from (select distinct rule, row_id, local_day from paid_spans where payment.occasion = 'emergency')
join packs using (rule)
where local_day < emergency_surely_from
union all by name
select distinct
    'payment_limit_assumed' as code,
    message.payment_limit_assumed(
        regulation := regulation, payment := payment.name,
        hours := shown(arg_min(minutes, (local_day, minutes)) over alike / 60), day := min(local_day) over alike,
        limit_hours := shown(stricter.district_hours_above), paid_hours := shown(stricter.after_hours)
    ) as message,
    'districts' as dataset, regulation as subject, payment.name as key, row_id as outage_row_id, regulation,
    'customer' as level
from paid_spans
join placed_classes using (class_id)
join (select rule, regulation from packs) using (rule)
join (from pack_payments where district_hours_above is not null) as stricter using (rule)
where district_hours is null and local_day between class_from and class_to
    and stricter.position < payment.position and stricter.occasion is not distinct from payment.occasion
    and fits_customer(stricter, class) and not above(minutes, stricter.after_hours * 60)
window alike as (partition by regulation, payment.name, stricter.district_hours_above, stricter.after_hours)
