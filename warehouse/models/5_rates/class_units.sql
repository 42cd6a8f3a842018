-- Every component class, with the unit of its exposure if it has an inventory.
-- Grain: one row per component_class.
-- Rule: A class in which any component has a length is measured in km. Any other is counted in units.
-- Inputs: assets, failures, observed.
-- Empty without: assets; failures.
with inventory as (
    select component_class, if(count(length_km) > 0, 'km', 'unit') as unit
    from assets
    where component_class is not null and exists (from observed)
    group by all
)

select component_class, unit
from inventory
full join (select distinct component_class from failures) using (component_class)
