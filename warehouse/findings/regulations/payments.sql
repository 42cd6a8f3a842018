-- Payments and incentives for which the records or the settings lack something.
select
    'no_notices' as code,
    format(
        plural(
            planned_rows,
            'There {is|are} {:t,} planned {row|rows} in the {} from {}, with no notice_at. So {} pays nothing for '
            || 'lack of notice.'
        ),
        planned_rows, period_kind, period_start, regulation
    ) as message,
    'interruptions' as dataset, regulation as subject
from years_without_notices
join pack_periods using (rule, period_start)
union all by name
select distinct
    'sums_not_indexed' as code,
    format(
        '{} has no indexation for {}, so it pays the sums of {}.', packs.regulation, year_name(year, year_starts),
        year_name(sums_year, year_starts)
    ) as message,
    packs.regulation as subject
from pack_periods
join packs using (rule)
where in_force and year != sums_year and not exists (
    from pack_indexations as given where given.rule = packs.rule and coalesce(given.year = pack_periods.year, true)
)
union all by name
select distinct
    'incentive_without_amount' as code,
    format(
        '{} has no amount for {} from {}: {}.', regulation, part, period_start,
        if(
            scope = 'district' and scope_id not in (select scope_id from known_scopes where scope = 'district'),
            format('targets names the district {}, which no dataset has', scope_id),
            missing
        )
    ) as message,
    regulation as subject
from incentives
where missing is not null and part != 'total'
union all by name
select
    if(incentive = 'district_targets', 'incentive_without_amount', 'missing_input') as code,
    format(
        '{} has no incentive. It needs {} in its [[regulation]] block.', regulation,
        if(incentive = 'district_targets', 'revenue and targets',
            'incentive_rate, saidi_target, planned_target and revenue')
    ) as message,
    regulation as subject
from packs
where incentive != 'none' and revenue is null
union all by name
select
    'no_planned_work' as code,
    format(
        '{} counts no planned work in {}, so it gives the largest reward for planned SAIDI.', packs.regulation,
        year_name(year, year_starts)
    ) as message,
    'interruptions' as dataset, packs.regulation as subject
from incentives
join (select rule, period_start, year from pack_periods where complete) using (rule, period_start)
join packs using (rule)
where indicator = 'planned_saidi_minutes' and result = 0 and amount > 0
union all by name
select
    'emergency_start_doubted' as code,
    format(
        '{} pays for emergencies from {}, such as that of {}. Some sources say that these payments start on {}.',
        regulation, emergency_from, min(local_day), emergency_surely_from
    ) as message,
    regulation as subject
from paid_spans
join packs using (rule)
where payment.occasion = 'emergency' and local_day < emergency_surely_from
group by regulation, emergency_from, emergency_surely_from
union all by name
select
    'payment_limit_assumed' as code,
    format(
        '{} pays {} where the SAIDI limit of the district is unknown, such as for {} hours on {}. If that limit is '
        || 'above {} hours, only an interruption of over {} hours is paid for.',
        regulation, payment.name, shown(arg_min(minutes, (local_day, minutes)) / 60), min(local_day),
        shown(stricter.district_hours_above), shown(stricter.after_hours)
    ) as message,
    'districts' as dataset, regulation as subject
from paid_spans
join placed_classes using (class_id)
join (select rule, regulation from packs) using (rule)
join (from pack_payments where district_hours_above is not null) as stricter using (rule)
where district_hours is null and local_day between class_from and class_to
    and stricter.position < payment.position and stricter.occasion is not distinct from payment.occasion
    and fits_customer(stricter, class) and not above(minutes, stricter.after_hours * 60)
group by regulation, payment.name, stricter.district_hours_above, stricter.after_hours
