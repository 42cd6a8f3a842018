-- The feeders that were interrupted in each year, from the worst.
-- Grain: one row per year, basis, feeder_id.
-- Rule: They are ranked by SAIDI. Feeders of unknown size follow, by their customer minutes.
-- Inputs: unmarked_indices.
select
    year(period_start) as year,
    scope_id as feeder_id,
    * exclude (scope_id),
    rank() over (
        partition by period_start, basis
        order by saidi_minutes desc nulls last, case when saidi_minutes is null then customer_minutes end desc
    ) as rank,
    case when saifi is not null then rank() over (partition by period_start, basis order by saifi desc nulls last) end
        as saifi_rank,
    case
        when customer_minutes is not null
            then rank() over (partition by period_start, basis order by customer_minutes desc nulls last)
    end as customer_minutes_rank
from unmarked_indices
where scope = 'feeder' and period_kind = 'year' and events > 0
