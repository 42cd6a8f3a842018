-- What the classes in schemas/packs/ say of each formula and incentive.

-- What a formula needs of the bills: their money, only their energy, or nothing.
create macro goes_by_money(formula) as formula in {{ names(formulas | selectattr("billed", "in", billed_money)) }};

create macro goes_by_energy(formula) as formula in {{ names(formulas | selectattr("billed", "==", "kwh")) }};

create macro pays_for_limits(formula) as formula in {{ names(formulas | selectattr("pays_for_limits")) }};

create macro values_areas(formula) as formula in {{ names(formulas | selectattr("values_areas")) }};

create macro has_district_targets(incentive) as incentive in {{ names(incentives | selectattr("by_district")) }};
