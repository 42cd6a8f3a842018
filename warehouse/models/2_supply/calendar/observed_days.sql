-- Each day of the window that lies in no gap.
-- Grain: one row per day.
-- Rule: A day with no record is perfect supply, unless it lies in a gap. An accepted gap is a quiet time.
-- Inputs: gaps, observed, standing_acceptances.
with days as (
    select unnest(generate_series(first_day, last_day, interval 1 day))::date as day from observed
),

unobserved as (
    select day
    from days
    semi join gaps on day between first_day and last_day
    anti join (from standing_acceptances where code = 'gap_in_records') on day between first_day and last_day
)

select day from days anti join unobserved using (day)
