-- The outage rows that another row of their own file stands for.
-- Grain: one row per row_id.
-- Rule: With rows = "versions", only the rows with a ticket's newest updated_at count, or else its last row. Where the
-- evidence shows versions, each step is judged by itself, and of two equally new rows the last counts. With repeats,
-- the rows of a ticket that agree in every value count once.
-- Inputs: repeat_evidence, sibling_rows, version_evidence.
-- Empty without: sibling_rows.
with styled as materialized (
    select
        *,
        coalesce(list_contains(styles, 'versions'), false) as has_versions,
        styles is null and source_name in (select source_name from version_evidence where holds) as has_step_versions,
        coalesce(list_contains(styles, 'repeats'), source_name in (select source_name from repeat_evidence where holds))
            as has_repeats
    from sibling_rows
    where has_versions or has_step_versions or has_repeats
),

-- Two rows that stand side by side in an older version too are two groups.
paired as (
    select event_key, batch, step, "start", customers, true as is_paired
    from (select event_key, batch, step, "start", customers, updated_at, count(*) as rows from styled group by all)
    group by all
    having count(*) > 1 and min(rows) > 1
),

judged as (
    select
        row_id, styled.event_key, styled.batch, has_versions, updated_at,
        has_repeats
            and row_id > min(row_id) over (partition by styled.event_key, styled.batch, values_hash, updated_at)
            as is_repeat,
        case
            when has_versions and max(updated_at) over ticket is null then row_id < max(row_id) over ticket
            when has_versions then updated_at is distinct from max(updated_at) over ticket
            when has_step_versions and updated_at is not null
                then updated_at < max(updated_at) over own_step
                    or (is_paired is null and values_hash != arg_max(values_hash, row_id) over equally_new)
            else false
        end as is_older
    from styled
    left join paired
        on (paired.event_key, paired.batch, paired.step, paired."start", paired.customers)
            is not distinct from (styled.event_key, styled.batch, styled.step, styled."start", styled.customers)
    window
        ticket as (partition by styled.event_key, styled.batch),
        own_step as (partition by styled.event_key, styled.batch, styled.step),
        equally_new as (partition by styled.event_key, styled.batch, styled.step, styled."start", styled.customers,
            updated_at)
)

select row_id, event_key, batch, is_repeat, is_older
from judged
where is_older or (is_repeat and not (has_versions and updated_at is null))
