-- The bills of the accounts that have a gap or an overlap, each with the last day billed before it.
-- Grain: one row per customer_id, period_start.
-- Rule: A credit note covers no day, so it is left out.
-- Inputs: billed_accounts, billing, bills_of.
-- Empty without: billed_accounts where not runs_on.
with lines as (
    select * from billing semi join (from billed_accounts where not runs_on) using (customer_id)
)

select
    customer_id, period_start, period_end, first_line.*,
    max(period_end) over (
        partition by customer_id order by period_start rows between unbounded preceding and 1 preceding
    ) as billed_to,
    max(period_end) over (partition by customer_id) as last_billed
from bills_of('lines')
where covers_days
