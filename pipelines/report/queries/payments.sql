-- Only the packs that pay for single interruptions have more than one kind of payment.
select
    regulation, year_under(regulation, period_start) as year, rule, count(*) as payments,
    sum(penalty_items.amount) as amount, min(currency) as currency, bool_or(provisional) as provisional
from penalty_items
join (from penalties where level = 'customer') using (regulation, subject_id, period_start)
where regulation in (select regulation from penalty_items where paid_rows is not null)
    and year > year_under(regulation, $last_day) - 2
group by all
order by regulation, year desc, rule
