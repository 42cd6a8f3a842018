-- Sources of customers served or installed kVA that disagree, are missing, or are incomplete.
with yearly as (
    select *
    from given_totals
    semi join periods using (period_kind, period_start)
    where period_kind = 'year' and scope in ('system', 'feeder', 'district')
),

differing as (
    select used.*, other.origin as other_origin, other.total as other_total
    from yearly as used
    join yearly as other using (scope, scope_id, period_start, measure)
    where abs(other.total - used.total) > 0.05 * least(used.total, other.total) and other.precedence > used.precedence
    qualify used.precedence = min(used.precedence) over (partition by scope, scope_id, period_start, measure)
),

lacking as (
    select
        scope, scope_id, measure,
        string_agg(year_name(year(period_start), month(period_start)), ', ' order by period_start) as years
    from (
        select *, unnest(['customers', 'kVA']) as measure
        from unmarked_indices
        semi join periods using (period_kind, period_start)
        where period_kind = 'year' and basis = 'all' and scope in ('system', 'feeder', 'district')
    )
    where case measure
        when 'customers' then coalesce(customers_served, 0) = 0 and (scope = 'system' or customer_interruptions > 0)
        else coalesce(kva_installed, 0) = 0 and kva_interrupted > 0 and scope != 'district'
    end
    group by all
),

-- A blank in an earlier snapshot lowers the totals of its days.
stated as (
    select 'load_points' as dataset, load_point_id as name, customers, kva from load_points_history
    union all
    select 'feeders', feeder_id, customers, kva from feeders_history
),

blanks as (
    select dataset, measure, count(*) as listed, count(*) filter (is_blank) as blank, bool_or(is_given) as is_given
    from (
        select dataset, name, measure, bool_or(figure is null) as is_blank, bool_or(figure is not null) as is_given
        from (select *, unnest(['customers', 'kva']) as measure, unnest([customers, kva]) as figure from stated)
        group by all
    )
    group by all
)

select
    'denominators_differ' as code,
    format(
        '{} of {} in {}: {:.0f} by {}, which is used, but {:.0f} by {}.',
        if(measure = 'kva', 'Installed kVA', 'Customers served'),
        if(scope = 'system', 'the system', scope || ' ' || scope_id),
        year_name(year(period_start), month(period_start)), total, origin, other_total, other_origin
    ) as message,
    scope_id as subject
from differing
union all by name
select
    'no_denominator' as code,
    format(
        'Nothing gives {} for {}, so the indices that divide by it are empty.',
        if(measure = 'kVA', 'kva_installed', 'customers_served'),
        if(scope = 'system', 'the system in ' || min(years),
            format('{} {}, such as {}', count(*), plural(count(*), scope || '{|s}'), min(scope_id)))
    ) as message,
    min(scope_id) as subject
from lacking
group by scope, measure
union all by name
select
    'partial_denominator' as code,
    format('{:t,} of {:t,} {} give no {}, so totals from them are too low.', blank, listed, dataset, measure)
        as message,
    dataset
from blanks
where blank > 0 and is_given
