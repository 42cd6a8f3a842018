-- The lines again, by load point, for the packs that judge zones.
-- Grain: one row per rule, row_id, cohort, load_point_id.
-- Rule: A row that enters as stated is shared among the load points that it names. NIEPI counts a load point's kVA at
-- most once in an event.
-- Inputs: area_limits, area_lines, cohorts, counted_rows, customer_terms, rows_at_load_points, zone_places.
-- Empty without: area_limits where level = 'zone'.
with zoned as (
    select * from area_lines where rule in (select rule from area_limits where level = 'zone')
),

shares as (
    select row_id, load_point_id, share from rows_at_load_points
    union all
    select counted_rows.row_id, customer_terms.load_point_id, 1
    from counted_rows
    join customer_terms on customer_terms.customer_id = counted_rows.customer_id and local_day between term_from
        and term_to
),

placed as (
    select zoned.*, cohorts.load_point_id from zoned join cohorts using (cohort) where cohorts.load_point_id is not null
    union all by name
    select zoned.* replace (kva * coalesce(share, 1) as kva, kva_minutes * coalesce(share, 1) as kva_minutes),
        load_point_id
    from zoned
    left join shares using (row_id)
    where cohort is null or (kva is not null
        and cohort not in (select cohort from cohorts where load_point_id is not null))
),

running as (
    select
        placed.*, zone_id, municipality_id,
        greatest(zone_places.kva, max(placed.kva) over same_event) as most,
        coalesce(
            sum(if(contributes, placed.kva, 0))
                over (same_event order by started_at, row_id, cohort rows between unbounded preceding and 1 preceding),
            0
        ) as before
    from placed
    left join zone_places using (rule, period_start, load_point_id)
    window same_event as (partition by rule, period_start, load_point_id, event_key)
)

select *, if(kva is null, null, greatest(0, least(kva, most - before))) as kva_once from running
