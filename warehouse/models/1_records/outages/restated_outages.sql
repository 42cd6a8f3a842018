-- The outage rows to which the settings or the readings of their source give other values.
-- Grain: one row per row_id.
-- Rule: A stage becomes its group, a count its peak, and a name the listed one. Stated customer minutes are converted,
-- or not used.
-- Inputs: outage_files, peak_counts, renamed_rows, stage_groups, standing_outages, unit_evidence, whole_area_rows.
-- Empty without: stage_groups; peak_counts; renamed_rows; whole_area_rows; unit_evidence where holds.
with minutes as (
    select batch, case any_value(value) when 'seconds' then 1 / 60 when 'hours' then 60 end as factor, true as converts
    from outage_files
    join (select distinct source_name, value from unit_evidence where holds and setting = 'customer_minutes')
        using (source_name)
    group by batch
),

whole_areas as (
    select * from whole_area_rows anti join stage_groups using (row_id)
),

changed as (
    select standing.*, stage, peak.customers as peak_customers, renamed, whole, factor, converts
    from standing_outages as standing
    left join stage_groups as stage on stage.row_id = standing.row_id
    left join peak_counts as peak on peak.row_id = standing.row_id and stage.row_id is null
    left join renamed_rows as renamed on renamed.row_id = standing.row_id
    left join whole_areas as whole on whole.row_id = standing.row_id
    left join minutes on minutes.batch = standing.batch and customer_minutes is not null
    where coalesce(stage.row_id, peak.row_id, renamed.row_id, whole.row_id) is not null or converts
),

restated as (
    select
        * exclude (stage, peak_customers, renamed, whole, factor, converts) replace (
            if(stage.row_id is null, "start", stage."start") as "start",
            if(stage.row_id is null, coalesce(whole."end", "end"), stage."end") as "end",
            case when stage.row_id is not null then stage.customers when not whole.opens then 0
                else coalesce(peak_customers, customers) end as customers,
            case when stage.row_id is not null then stage.kva when not whole.opens then 0 * kva else kva end as kva,
            case when stage.row_id is not null then stage.kw when not whole.opens then 0 * kw else kw end as kw,
            case
                when coalesce(stage.row_id, whole.row_id) is not null then null
                when peak_customers is not null and customer_minutes = 0 then null
                when converts then customer_minutes * factor
                else customer_minutes
            end as customer_minutes,
            if(coalesce(stage.row_id, whole.row_id) is null, stated_minutes, null) as stated_minutes,
            if(renamed.row_id is null, feeder_id, renamed.feeder_id) as feeder_id,
            if(renamed.row_id is null, district_id, renamed.district_id) as district_id,
            if(renamed.row_id is null, customer_id, renamed.customer_id) as customer_id,
            if(renamed.row_id is null, component_id, renamed.component_id) as component_id,
            if(renamed.row_id is null, load_point_id, renamed.load_point_id) as load_point_id,
            if(renamed.row_id is null, device_id, renamed.device_id) as device_id
        ),
        concat_ws(
            ', ', if(stage.row_id is null, null, 'stages'), if(peak_customers is null, null, 'peak'),
            if(renamed.row_id is null, null, 'names'), if(whole.row_id is null, null, 'merged'),
            if(converts, 'minutes', null)
        ) as edited_by
    from changed
)

select * replace (minutes_between("start", "end") as duration_minutes) from restated
