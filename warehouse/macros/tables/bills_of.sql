-- Adds up the lines of each bill. Lines that end on different days stay apart, so that each is spread over its own.
-- One row of a bill covers its days: the longest that is not cancelled out. A credit note covers none, and nor
-- does a bill whose lines cancel each other.
create macro bills_of(lines) as table
    with summed as (
        select
            customer_id, period_start, period_end,
            exact_sum(kwh) as kwh, exact_sum(amount) as amount, exact_sum(wires_charge) as wires_charge,
            max(billed_kw) as billed_kw, min(kwh) < 0 and round(exact_sum(kwh), 6) = 0 as is_cancelled,
            arg_min({'delivery': delivery, 'source_file': source_file, 'source_row': source_row}, row_id) as first_line
        from query_table(lines)
        group by customer_id, period_start, period_end
    )

    select
        summed.* replace (
            if(is_credit_note = false, 0, summed.kwh) as kwh, max(billed_kw) over one_bill as billed_kw
        ),
        is_credit_note is not true and not bool_and(is_cancelled) over one_bill and summed.period_end
            = arg_max(summed.period_end, (round(summed.kwh, 6) > 0, summed.period_end)) over one_bill
            as covers_days
    from summed
    left join negative_bills using (customer_id, period_start)
    window one_bill as (partition by customer_id, period_start);
