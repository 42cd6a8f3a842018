-- Gives each hit its span: the hits on one cohort that overlap or touch, named by the first one's row.
-- Each selection is merged on its own.
create macro with_span(selected) as table
    with marked as (
        select
            *,
            coalesce(
                started_at > max(ended_at) over (
                    partition by selection, cohort order by started_at, row_id
                    rows between unbounded preceding and 1 preceding
                ),
                true
            ) as opens_span
        from query_table(selected)
    )

    select
        * exclude (opens_span),
        last_value(case when opens_span then row_id end ignore nulls) over (
            partition by selection, cohort order by started_at, row_id rows unbounded preceding
        ) as span
    from marked;
