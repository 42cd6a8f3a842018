-- Subjects that no limit of a pack fits, limits that rest on an assumption, and packs that judge nothing.
with limits as (
    select
        class_limits.* replace (has_limit or formula = 'fixed_sums' as has_limit),
        rule in (select rule from pack_bands) as has_bands
    from class_limits
    join packs using (rule)
),

judged as (
    select distinct pack_periods.regulation, customer_id, class_id, class, customer_terms.row_id, has_limit, has_bands
    from customer_terms
    join customer_classes using (class_id)
    join limits using (class_id)
    join pack_periods using (rule)
    where (not has_limit or customer_terms.row_id is null) and last_day between class_from and class_to
        and in_force and shared_days(connected_from, valid_to, first_day, last_day) > 0
),

areas as (
    select *
    from area_subjects
    join packs using (rule)
    semi join (from pack_periods where in_force) using (rule, period_start)
)

select
    'no_limit' as code,
    message.no_limit(
        regulation := regulation, customers := count(distinct judged.customer_id), voltage := class.voltage,
        area := class.area, size := class.size, examples := array_to_string(min(distinct judged.customer_id, 5), ', '),
        more := if(bool_or(has_bands), message.bands_need_district(), message.nothing_more())
    ) as message,
    'customers' as dataset,
    arg_min(source_file, judged.customer_id) as source_file,
    arg_min(source_row, judged.customer_id) as source_row,
    min(judged.customer_id) as subject
from judged
left join customers using (row_id)
where not has_limit
group by regulation, class.voltage, class.area, class.size
union all by name
select distinct
    'no_limit' as code,
    message.no_limit_for_area(regulation := regulation, level := level, name := subject_id) as message,
    subject_id as subject
from areas
where position is null
union all by name
select distinct
    'limit_assumed' as code,
    message.limit_assumed(customer := customer_id, regulation := regulation)
        as message,
    customer_id as subject, customer_id as key, regulation, 'customer' as level, customer_id
from judged
where has_limit and row_id is null
union all by name
select distinct
    'limit_assumed' as code,
    message.feeder_taken_as_urban(feeder := subject_id, regulation := regulation) as message,
    subject_id as subject, 'feeder ' || subject_id as key, regulation, 'feeder' as level, subject_id as feeder_id,
    'the feeder is not in feeders, so it is taken as urban' as caveat
from areas
where area_assumed
union all by name
select
    'pack_not_applied' as code,
    message.pack_not_applied(regulation := regulation) as message,
    regulation as subject
from packs
anti join (from pack_periods where in_force) using (rule)
union all by name
select distinct
    'pack_not_applied' as code,
    message.pack_without_areas(regulation := regulation, level := level) as message,
    regulation as subject
from pack_limits
join packs using (rule)
anti join area_subjects using (rule, level)
where (level in ('zone', 'district', 'feeder') and rule in (select rule from pack_periods))
    or (level = 'customer' and not exists (from customer_terms))
union all by name
select distinct
    'pack_not_applied' as code,
    message.pack_without_customers(regulation := regulation) as message,
    regulation as subject
from packs
where (formula = 'fixed_sums' or rule in (select rule from pack_bands)) and not exists (from customer_terms)
