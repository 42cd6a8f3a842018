-- The sum of rows of `exposures`. It is unknown if more than a hundredth of the components have no length.
create macro known_exposure(exposure_years, component_years, unmeasured_years) as
    if(exact_sum(unmeasured_years) > 0.01 * exact_sum(component_years), null, exact_sum(exposure_years));
