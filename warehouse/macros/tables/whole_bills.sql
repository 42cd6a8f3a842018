-- The same as bills_of, and much quicker. Most accounts have one line a bill and none negative, and those are taken as
-- they are. A meter may be named on every bill, and still be the only one.
create macro whole_bills() as table
    with unusual_accounts as materialized (
        select customer_id from billing where bill_line is not null
        group by customer_id, period_start having count(*) > 1
        union
        select customer_id from billing where kwh < 0
        union
        select customer_id from billing where amount < 0
        union
        select customer_id from negative_bills
    ),

    unusual_lines as (
        select * from billing semi join unusual_accounts using (customer_id)
    )

    select customer_id, period_start, period_end, kwh, amount, wires_charge, billed_kw, true as covers_days
    from billing
    anti join unusual_accounts using (customer_id)
    union all
    select customer_id, period_start, period_end, kwh, amount, wires_charge, billed_kw, covers_days
    from bills_of('unusual_lines');
