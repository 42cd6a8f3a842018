-- What the components contribute adds up to the system's prediction.
with parts as (
    select coalesce(sum(saifi), 0) as saifi, coalesce(sum(saidi_minutes), 0) as saidi_minutes,
        coalesce(sum(ens_kwh), 0) as ens_kwh
    from predicted_contributions
)

select whole.saifi, parts.saifi
from predicted_indices as whole
cross join parts
where scope = 'system' and (
    abs(whole.saifi - parts.saifi) > 1e-6 * (1 + whole.saifi)
    or abs(whole.saidi_minutes - parts.saidi_minutes) > 1e-6 * (1 + whole.saidi_minutes)
    or abs(whole.ens_kwh - parts.ens_kwh) > 1e-6 * (1 + whole.ens_kwh)
)
