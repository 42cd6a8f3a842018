-- Merges the hits of each selection into spans. A span takes its place from the row that began it.
create macro spans_of_hits(selected_hits) as table
    with overlapping as materialized (
        select * from with_span(selected_hits)
    ),

    -- Where overlapping rows state different loads, each minute takes the largest.
    piece_loads as (
        select
            selection, cohort, span,
            max(kva) * minutes_between(piece_from, piece_to) as kva_minutes,
            max(kw) * minutes_between(piece_from, piece_to) / 60 as ens_kwh
        from covering_hits('overlapping')
        group by selection, cohort, span, piece_from, piece_to
    ),

    span_loads as (
        select selection, cohort, span, exact_sum(kva_minutes) as kva_minutes, exact_sum(ens_kwh) as ens_kwh
        from piece_loads
        group by all
    ),

    joined as (
        select
            selection, cohort, span,
            list_sort(list(row_id)) as row_ids,
            min(local_day) as local_day,
            min(started_at) as started_at,
            max(ended_at) as ended_at,
            max(feeder_id) filter (row_id = span) as feeder_id,
            max(phase) filter (row_id = span) as phase,
            max(district_id) filter (row_id = span) as district_id,
            max(customers) as customers,
            max(kva) as kva,
            max(load_points) as load_points,
            max(operations) as operations
        from overlapping
        group by all
    )

    select
        joined.* rename (span as row_id), kva_minutes, ens_kwh,
        minutes_between(started_at, ended_at) as minutes,
        minutes > sustained_minutes as sustained,
        customers * minutes as customer_minutes
    from joined
    left join span_loads using (selection, cohort, span)
    cross join settings;
