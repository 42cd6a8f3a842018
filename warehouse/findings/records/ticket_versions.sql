-- Versions of a ticket that nothing orders, that seem to hold only some of its steps, or that undo a correction.
-- Empty without: repeated_versions where batch_before is not null or is_echo.
with steps as materialized (
    select row_id, event_key, batch, "start", "end", customers, step_id, place_of(outage) as place
    from event_rows as outage
    semi join (from repeated_versions where batch_before is not null) using (event_key)
    anti join outdated_rows using (row_id)
),

versions as materialized (
    select
        version.*, closed_steps, customers, step_ids,
        max(batch) filter (not only_adds) over before_it as whole_batch,
        content = arg_max(content, batch) over (partition by event_key) or batch >= newest_batch as is_current,
        arg_max(steps, batch) over (partition by event_key) > steps as was_completed
    from (from repeated_versions where not stale) as version
    join (
        select event_key, batch, count("end") as closed_steps, sum(customers) as customers, list(step_id) as step_ids
        from steps
        group by all
    ) using (event_key, batch)
    window before_it as (partition by event_key order by batch rows between unbounded preceding and 1 preceding)
),

changes as materialized (
    select later.*, earlier
    from versions as later
    join versions as earlier on earlier.event_key = later.event_key and earlier.batch = later.batch_before
    where later.content != earlier.content
),

replacing as materialized (
    select *
    from changes
    where restates is null and not (only_adds or is_cancelled or earlier.is_cancelled or is_fetch or was_completed)
        and customers is distinct from 0
        and batch not in (select batch from whole_files)
),

-- The closed steps that stood before a version replaced them.
stood as (
    select
        event_key, by_batch as batch, count(*) as stood_steps, sum(customers) as stood_customers,
        list(step_id) filter (step_id is not null) as stood_ids
    from (
        select distinct steps.event_key, replacing.batch as by_batch, "start", "end", steps.customers, place, step_id
        from steps
        join replacing
            on replacing.event_key = steps.event_key and steps.batch >= whole_batch and steps.batch < replacing.batch
        where "end" is not null
    )
    group by all
),

judged as materialized (
    select
        event_key, batch, family, source_file, event_id,
        (last_end > earlier.last_end and closed_steps > 0 and customers < earlier.customers)
            or (last_end <= earlier.first_start and customers != earlier.customers)
            or not list_has_all(step_ids, stood_ids)
            or (
                steps < greatest(stood_steps, earlier.steps)
                and coalesce(customers < greatest(stood_customers, earlier.customers), true)
            ) as looks_partial,
        steps <= stood_steps as may_be_partial
    from replacing
    join stood using (event_key, batch)
),

-- Where files often hold only some steps, any row in place of a closed one may be another step.
partial_families as (
    select [family] as family
    from (
        select family, looks_partial from judged
        union all
        select family, true from versions semi join (from added_versions where not repeats_a_step)
            using (event_key, batch)
    )
    group by all
    having count(*) filter (looks_partial) >= greatest(3, count(*) / 10)
),

signs as (
    select
        event_key, batch, 'steps_replaced' as code,
        message.steps_replaced(file := source_file, ticket := event_id)
            as message
    from judged
    where looks_partial or (may_be_partial and [family] in (from partial_families))
    union all
    select
        event_key, batch, 'steps_replaced',
        message.step_may_correct(file := source_file, ticket := event_id)
    from versions
    semi join (from added_versions where doubted_row_id is not null) using (event_key, batch)
    where is_current
    union all
    select
        event_key, batch, 'versions_unordered',
        message.versions_unordered(earlier_file := earlier.source_file, file := source_file, ticket := event_id)
    from changes
    where is_current and ((run = earlier.run and run > 0) or is_belated)
        and not (only_adds or is_newer or is_fetch or source_file = earlier.source_file)
        and (earlier.last_end < 'infinity' or last_end = 'infinity' or is_cancelled) and event_id is not null
        and (is_belated or not are_in_order(earlier.named_day, earlier.series, named_day, series))
    union all
    -- The system that made the correction may have taken it back.
    select
        echo.event_key, echo.batch, 'correction_undone',
        message.correction_undone(file := echo.source_file, ticket := echo.event_id)
    from (from repeated_versions where is_echo) as echo
    join versions as standing
        on standing.event_key = echo.event_key and standing.batch = standing.newest_batch
            and standing.batch < echo.batch
    where echo.source_file = standing.source_file
        or (echo.series = standing.series and standing.batch in (select batch from whole_files))
)

select code, message, outage.row_id as outage_row_id
from event_rows as outage
join signs using (event_key)
anti join (from adjusted_rows where outcome = 'applied' and field in ('start', 'end', 'cancelled')) using (event_key)
