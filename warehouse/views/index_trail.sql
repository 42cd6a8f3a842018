with lines as (
    select basis, local_day, substation, feeder_id, phase, district_id, sustained, row_id as span,
        unnest(row_ids) as row_id, customers, customer_minutes, kva, kva_minutes, load_points, minutes, ens_kwh,
        operations, momentary_events
    from spans
    cross join (values ('all'), ('forced'), ('planned'), ('excluding_major_events')) as bases (basis)
    where case basis
        when 'all' then in_all when 'forced' then in_forced when 'planned' then in_planned
            else in_excluding_major_events
    end
),

left_out as (
    select
        bases.basis, interruptions.local_day, lines.substation, lines.feeder_id, lines.phase, lines.district_id,
        lines.row_id, case when bases.basis = 'excluding_major_events' then 'major event day' else kind end as reason
    from lines
    join interruptions on interruptions.row_id = lines.row_id
    join daily_indices on day = interruptions.local_day
    cross join (values ('forced'), ('planned'), ('excluding_major_events')) as bases (basis)
    where lines.basis = 'all' and case when bases.basis = 'excluding_major_events' then major_event
        else kind != bases.basis end
    union all
    select basis, local_day, substation, interruptions.feeder_id, phase,
        coalesce(interruptions.district_id, feeders.district_id), interruptions.row_id,
        case when ended_at is null then 'still open' else 'outside the observed window' end
    from interruptions
    left join feeders_history as feeders
        on feeders.feeder_id = interruptions.feeder_id
        and local_day between coalesce(valid_from, local_day) and coalesce(valid_to, local_day)
    cross join (values ('all'), ('forced'), ('planned'), ('excluding_major_events')) as bases (basis)
    where ended_at is null or local_day not in (select day from daily_indices)
),

placed as (
    select
        every_line.*, scope, period_kind,
        case scope when 'system' then 'all' when 'substation' then substation when 'feeder' then feeder_id
            when 'phase' then phase else district_id end as scope_id,
        (date_trunc('month', local_day) - to_months(((month(local_day) - year_starts + 12) % months)::integer))::date
            as period_start,
        sustained and row_id = span as is_long,
        not sustained and row_id = span as is_brief
    from (select * from lines union all by name select * from left_out) as every_line
    cross join (values ('system'), ('substation'), ('feeder'), ('phase'), ('district')) as scopes (scope)
    cross join (select coalesce(month(min(period_start)), 1) as year_starts from indices where period_kind = 'year')
    cross join (values ('month', 1), ('quarter', 3), ('semester', 6), ('year', 12)) as kinds (period_kind, months)
),

summed as (
    select
        scope, scope_id, period_kind, period_start, basis, row_id,
        case
            when min(reason) is not null then 'left out: ' || min(reason)
            when bool_or(is_long) then 'counted'
            when bool_or(is_brief) then 'momentary'
            else 'merged'
        end as treatment,
        min(span) filter (where span != row_id) as merged_into,
        sum(customers) filter (where is_long)::bigint as customer_interruptions,
        sum(customer_minutes) filter (where is_long) as customer_minutes,
        sum(kva) filter (where is_long) as kva_interrupted,
        sum(kva_minutes) filter (where is_long) as kva_minutes,
        sum(load_points) filter (where is_long)::bigint as load_points_interrupted,
        sum(load_points * minutes) filter (where is_long) as load_point_minutes,
        sum(ens_kwh) filter (where is_long) as ens_kwh,
        sum(momentary_events) filter (where is_brief)::bigint as momentary_events,
        sum(customers * operations) filter (where is_brief)::bigint as momentary_operations
    from placed
    where scope_id is not null
    group by scope, scope_id, period_kind, period_start, basis, row_id
)

select summed.*, event_id, source_file, source_sheet, source_row, started_at, ended_at
from summed
join interruptions on interruptions.row_id = summed.row_id
