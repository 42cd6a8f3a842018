-- The totals that can serve as denominators.
-- Grain: one row per scope, scope_id, period_kind, period_start, measure, precedence.
-- Rule: A total that leaves out a feeder with outages is of no use to the system, to a phase, or to a district of that
-- feeder.
-- Inputs: feeder_terms, feeders_left_out, given_totals, point_terms, stated_spans.
-- Not stored: it is nearly always the same as its input.
with districts_of_feeders as (
    select feeder_id, district_id from feeder_terms
    union select feeder_id, district_id from point_terms semi join feeders_left_out using (feeder_id)
    union select feeder_id, district_id from stated_spans semi join feeders_left_out using (feeder_id)
),

spoilt as (
    select distinct origin, measure, month, district_id
    from feeders_left_out
    left join districts_of_feeders using (feeder_id)
)

select given_totals.*
from given_totals
anti join spoilt
    on spoilt.origin = given_totals.origin and spoilt.measure = given_totals.measure
    and month between date_trunc('month', period_start)
        and coalesce(end_of_period(period_kind, period_start), period_start)
    and (scope in ('system', 'phase') or (scope = 'district' and scope_id = district_id))
