-- Each account's bills in each billing window. The run keeps this model from night to night, a window at a time.
-- Grain: one row per billed_from, billed_to, customer_id.
-- Rule: A bill that crosses an edge of the window is split by days. A credit note has energy, but covers no day.
-- Inputs: billing_windows, whole_bills.
with pieces as (
    select
        customer_id, billed_from, billed_to,
        greatest(period_start, billed_from) as piece_from,
        least(period_end, billed_to) as piece_to,
        if(
            period_start >= billed_from and period_end <= billed_to,
            kwh,
            kwh * (piece_to - piece_from + 1) / (period_end - period_start + 1)
        ) as piece_kwh,
        covers_days
    from whole_bills()
    join billing_windows on period_start <= billed_to and period_end >= billed_from
)

select
    customer_id, billed_from, billed_to,
    exact_sum(piece_kwh) as kwh,
    sum(if(covers_days, piece_to - piece_from + 1, null))::integer as days,
    min(if(covers_days, piece_from, null)) as first_day,
    max(if(covers_days, piece_to, null)) as last_day,
    -- Where one bill starts on the day after another ends, the two hashes of that day cancel. See billed_accounts.
    bit_xor(if(covers_days, xor(hash(piece_from), hash(piece_to + 1)), null)) as seams
from pieces
group by customer_id, billed_from, billed_to
