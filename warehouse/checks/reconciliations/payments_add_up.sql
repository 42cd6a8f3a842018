-- The payments of a customer add up to their penalty.
with summed as (
    select
        regulation, subject_id, period_start, true as has_items, if(count(amount) = count(*), sum(amount), null) as paid
    from penalty_items
    group by all
)

select regulation, subject_id, period_start
from (from penalties where level = 'customer')
full join summed using (regulation, subject_id, period_start)
where amount is distinct from paid or has_items is null or level is null
