-- The exact 95% interval of a Poisson rate. A gamma quantile is half the chi-square one with twice the shape.
create macro poisson_low(failures, exposure) as
    case when exposure > 0 then
        case when failures = 0 then 0 else gamma_quantile(failures::double, 0.025::double) / exposure end
    end;

create macro poisson_high(failures, exposure) as
    case when exposure > 0 then gamma_quantile(failures::double + 1, 0.975::double) / exposure end;
