-- The findings that reach figures.
-- Grain: one row per doubt_id.
-- Rule: A doubt shows its newest acceptance, also if that covers only some of its days.
-- Inputs: amounts_at_stake, standing_acceptances, whole_findings.
with newest as (
    select distinct on (doubt_id) doubt_id, reason, author, made_at as accepted_at
    from standing_acceptances
    order by made_at desc nulls first, row_id desc
)

select *
from whole_findings
left join newest using (doubt_id)
left join amounts_at_stake using (doubt_id)
where status is not null
