-- Between the releases old and new: the figures that moved, each with the changes that bear on its subject and period.

-- A row that went is put down to the delivery that replaced or ended it, or to the withdrawal of its own.
create table blamed_rows as
with held as (
    select 'old' as side, dataset, delivery, source_file from old.deliveries
    union all
    select 'new', dataset, delivery, source_file from new.deliveries
),

files as (
    select dataset, delivery, min(source_file) as file, if(bool_or(side = 'new'), '', ', withdrawn') as fate
    from held
    group by all
)

select
    changed_rows.*,
    case
        when replacing.file is not null then
            format('{}/{} (delivery {}{})', changed_rows.dataset, replacing.file, replacing.delivery, replacing.fate)
        when is_delivery then
            format('{}/{} (delivery {}{})', changed_rows.dataset, changed_rows.file, changed_rows.delivery, own.fate)
        else format('{}/{}', changed_rows.dataset, changed_rows.file)
    end as cause
from changed_rows
left join (select distinct side, dataset, delivery, true as is_delivery from held) using (side, dataset, delivery)
left join files as own using (dataset, delivery)
left join new.set_aside_rows as aside
    on side = 'old' and aside.dataset = changed_rows.dataset and aside.row_id = changed_rows.row_id
left join files as replacing
    on replacing.dataset = changed_rows.dataset and replacing.delivery = coalesce(ended_by, aside.superseded_by);

create table moving_deliveries as
select cause, count(*) filter (side = 'new') as rows_added, count(*) filter (side = 'old') as rows_removed
from blamed_rows
group by cause
order by cause;

create table moved as
select
    source, regulation, level, subject_id, period_kind, period_start, period_end, basis, figure,
    earlier.value as was, later.value as is_now,
    row_number() over () as figure_id
from old.figures as earlier
full join new.figures as later
    using (source, regulation, level, subject_id, period_kind, period_start, period_end, basis, figure)
semi join shared_tables using (source)
where has_moved(earlier.value, later.value)
    or (source = 'penalties' and (earlier.source is null) != (later.source is null));

-- Whom and which days each changed record touches. A subject of * is every one at that level.
create table touches as
with outages as (
    select cause, side, row_id from blamed_rows where dataset = 'interruptions'
),

span_rows as (
    select 'old' as side, unnest(row_ids) as row_id, local_day, substation, feeder_id, phase, district_id
    from old.spans
    where in_all
    union all
    select 'new', unnest(row_ids), local_day, substation, feeder_id, phase, district_id
    from new.spans
    where in_all
),

reached as (
    select 'old' as side, row_id, cohorts.customer_id, local_day
    from old.customer_reach join old.cohorts using (cohort) join old.interruptions using (row_id)
    union all
    select 'new', row_id, cohorts.customer_id, local_day
    from new.customer_reach join new.cohorts using (cohort) join new.interruptions using (row_id)
),

accounts as (
    select 'old' as side, 'billing' as dataset, row_id, customer_id, period_start as first_day, period_end as last_day
        from old.billing
    union all select 'new', 'billing', row_id, customer_id, period_start, period_end from new.billing
    union all select 'old', 'customers', row_id, customer_id, connected_from, null from old.customers
    union all select 'new', 'customers', row_id, customer_id, connected_from, null from new.customers
)

select distinct
    cause, 'interruptions' as dataset, local_day as first_day, local_day as last_day,
    unnest(['system', 'substation', 'feeder', 'phase', 'district', 'zone']) as level,
    unnest(['all', substation, feeder_id, phase, district_id, '*']) as subject_id
from outages
join span_rows using (side, row_id)
union
select cause, 'interruptions', local_day, local_day, 'customer', customer_id from outages join reached
    using (side, row_id)
union
select cause, dataset, first_day, last_day, 'customer', customer_id from blamed_rows join accounts
    using (side, dataset, row_id)
union
select
    cause, dataset, first_day, last_day, unnest(['system', 'substation', 'feeder', 'phase', 'district', 'zone']), '*'
from (select distinct cause, dataset, first_day, last_day from blamed_rows join accounts using (side, dataset, row_id))
union
select
    cause, dataset, null, null, unnest(['system', 'substation', 'feeder', 'phase', 'district', 'zone', 'customer']), '*'
from (select distinct cause, dataset from blamed_rows)
where dataset in ('feeders', 'load_points', 'components', 'districts', 'special_days', 'load_shapes', 'adjustments');

create table moved_figures as
with billed_days as (
    select regulation, period_start, min(billed_from) as billed_from, max(billed_to) as billed_to
    from (select * from old.penalties union all by name select * from new.penalties)
    group by all
),

candidates as (
    select moved.*, cause, dataset, first_day, last_day from moved join touches using (level, subject_id)
    union all
    select moved.*, cause, dataset, first_day, last_day from moved join touches using (level)
        where touches.subject_id = '*'
),

causes as (
    select figure_id, cause
    from candidates
    left join billed_days using (regulation, period_start)
    where case dataset
        when 'billing' then
            (source in ('penalties', 'penalty_items') and first_day <= billed_to and last_day >= billed_from)
            or (figure = 'ens_kwh' and year(period_start) between year(first_day) and year(last_day))
        when 'load_shapes' then source = 'penalties'
        when 'special_days' then source != 'indices'
        when 'districts' then source != 'indices' or level = 'district'
        when 'interruptions' then first_day between period_start and period_end and figure != 'customers_served'
        else coalesce(first_day <= period_end, true)
    end
    union
    select figure_id, setting
    from moved
    join changed_settings on changed_settings.regulation in ('', moved.regulation)
),

told as (
    select figure_id, string_agg(cause, '; ' order by cause) as moved_by from causes group by all
),

-- Thresholds, standards and the observed window depend on the records of other periods and areas.
elsewhere as (
    select 'records of other periods or areas: ' || string_agg(cause, '; ' order by cause) as causes
        from moving_deliveries
)

select
    moved.* exclude (figure_id),
    coalesce(moved_by, elsewhere.causes, 'the passing of time') as moved_by,
    source not like '%indices' or (level = 'system' and period_kind = 'year' and basis in ('all', '')) as is_headline
from moved
left join told using (figure_id)
cross join elsewhere
order by
    source != 'indices' or level != 'system' or period_kind != 'year' or basis != 'all',
    source = 'regulation_indices', source desc,
    level != 'system', period_end - period_start < 300, period_start, regulation, level, subject_id, basis,
    period_kind, figure;
