-- The valid bill lines that are not in force. The run keeps this model from night to night, a month at a time.
-- Grain: one row per row_id.
-- Rule: The rows of one line have the same customer, first day and bill_line. A credit that equals a charge of its line
-- cancels it, and both go. Any other charge is replaced by a later one. Any other credit is subtracted, until a later
-- file repeats it or charges the line anew. Where only one of two files names the meter, their rows are of one line.
-- No later file brings a row back, which the update of warehouse.duckdb relies on.
-- Inputs: valid_billing.
with lines as materialized (
    select
        row_id, batch, source_sheet, source_row, customer_id, period_start, period_end, bill_line, line_parts, kwh,
        amount, document_hash, is_credit(kwh, amount) as is_credit
    from valid_billing
    semi join (select customer_id, period_start from valid_billing group by all having count(*) > 1)
        using (customer_id, period_start)
),

cancellations as materialized (
    select charge.row_id, charge.batch, credit.row_id as credit_id, credit.batch as credit_batch
    from lines as charge
    join (from lines where kwh < 0) as credit using (customer_id, period_start, period_end)
    where charge.kwh = -credit.kwh and charge.batch <= credit.batch
        and (charge.bill_line is not distinct from credit.bill_line or charge.line_parts != credit.line_parts)
    -- The energy may be billed again unchanged, at another price or after the credit.
    qualify rank() over (
        partition by credit.row_id
        order by coalesce(charge.amount = -credit.amount, false) desc, charge.row_id < credit.row_id desc
    ) = 1
),

cancelled as materialized (
    select row_id, min(credit_batch) as by_batch
    from (select row_id, credit_batch from cancellations union all select credit_id, credit_batch from cancellations)
    group by row_id
),

newest_charges as materialized (
    select
        customer_id, period_start, bill_line, line_parts, row_id as by_row_id, batch as by_batch, source_row as by_row,
        period_end as by_end, kwh as by_kwh, amount as by_amount, document_hash as by_document
    from lines
    semi join (
        select max(row_id) as row_id
        from lines
        anti join (from cancellations where batch = credit_batch) using (row_id)
        where not is_credit
        group by customer_id, period_start, bill_line
    ) using (row_id)
),

charges as not materialized (
    from lines anti join cancelled using (row_id) where not is_credit
),

successions as (
    select earlier.*, newest.* exclude (customer_id, period_start, bill_line, line_parts)
    from charges as earlier
    join newest_charges as newest
        on newest.customer_id = earlier.customer_id and newest.period_start = earlier.period_start
        and newest.bill_line is not distinct from earlier.bill_line
    where row_id < by_row_id
    union all (
        select distinct on (row_id) earlier.*, newest.* exclude (customer_id, period_start, bill_line, line_parts)
        from (
            from charges
            anti join newest_charges as own
                on own.customer_id = charges.customer_id and own.period_start = charges.period_start
                and own.bill_line is not distinct from charges.bill_line and row_id < by_row_id
            where (select min(line_parts) < max(line_parts) from lines)
        ) as earlier
        join newest_charges as newest using (customer_id, period_start)
        where earlier.line_parts != newest.line_parts and batch < by_batch
        order by row_id, by_row_id
    )
),

rebilled as (
    select
        *,
        period_end is distinct from by_end or kwh is distinct from by_kwh or amount is distinct from by_amount
            as differs,
        coalesce(document_hash != by_document, false) as has_other_document
    from successions
),

credited as materialized (
    select
        *,
        bool_or(not is_credit) over (partition by customer_id, period_start, bill_line, batch) as is_beside_charge,
        arg_max(kwh, row_id) filter (not is_credit)
            over (partition by customer_id, period_start, bill_line order by batch) as charged_kwh
    from lines
    semi join (from lines where is_credit) using (customer_id, period_start)
),

restated as (
    select distinct on (earlier.row_id)
        earlier.*, later.batch as by_batch, later.row_id as by_row_id, later.source_row as by_row, later.kwh as by_kwh,
        (earlier.period_end, earlier.kwh, earlier.amount) is distinct from (later.period_end, later.kwh, later.amount)
            as differs,
        coalesce(earlier.document_hash != later.document_hash, false) as has_other_document,
        not later.is_credit as is_overtaken
    from (from credited anti join cancelled using (row_id) where is_credit) as earlier
    join (from credited anti join (from cancellations where batch = credit_batch) using (row_id)) as later
        using (customer_id, period_start)
    where later.batch > earlier.batch and later.bill_line is not distinct from earlier.bill_line
        and if(
            later.is_credit,
            later.row_id not in (select credit_id from cancellations)
                and (not differs or later.is_beside_charge or later.charged_kwh is null),
            later.kwh != earlier.charged_kwh
        )
    order by earlier.row_id, is_overtaken, differs, later.row_id desc
)

select
    row_id, batch, source_sheet, source_row, customer_id as record_id, period_start, period_end, bill_line, kwh,
    by_batch,
    -- These are empty for the rows of a cancellation.
    by_row_id, by_row, by_kwh, differs, has_other_document, is_overtaken
from (
    from rebilled
    union all by name
    from restated
    union all by name
    from lines join cancelled using (row_id)
)
