"""Money over time. Savings and upkeep fall at the end of each year."""

import math
from dataclasses import dataclass, replace

import numpy as np

from warehouse.engine.trees import Floats


def present_value(first: float, rate: float, years: float, growth: float = 0) -> float:
    """Of a yearly amount that starts at `first`. The years may be a fraction, or infinite."""
    step = math.log1p(growth) - math.log1p(rate)
    return first / (1 + rate) * (math.expm1(step * years) / math.expm1(step) if step else years)


def annual_cost(investment: float, rate: float, years: float) -> float:
    return investment / present_value(1, rate, years)


@dataclass(frozen=True)
class Venture:
    investment: float
    first_saving: float
    years: float
    rate: float
    growth: float = 0
    upkeep: float = 0

    @property
    def benefit(self) -> float:
        return present_value(self.first_saving, self.rate, self.years, self.growth)

    @property
    def cost(self) -> float:
        return self.investment + present_value(self.upkeep, self.rate, self.years)

    @property
    def npv(self) -> float:
        return self.benefit - self.cost

    @property
    def benefit_cost(self) -> float | None:
        return self.benefit / self.cost if self.cost else None

    @property
    def irr(self) -> float | None:
        """None where no rate, or more than one, makes the NPV zero."""
        from scipy.optimize import brentq

        rates: Floats = np.expm1(np.linspace(np.log(0.05), np.log(1e6), 400))
        positive = [replace(self, rate=rate).npv > 0 for rate in rates]
        if len(crossings := np.flatnonzero(np.diff(positive))) != 1:
            return None
        return float(brentq(lambda rate: replace(self, rate=rate).npv, *rates[crossings[0] :][:2]))

    @property
    def payback_years(self) -> float | None:
        """When the discounted savings have repaid it. None if that is not within its life."""
        from scipy.optimize import brentq

        if not self.investment and self.first_saving > self.upkeep:
            return 0
        for end in (*range(1, math.ceil(min(self.years, 1000))), min(self.years, 1000)):
            if replace(self, years=end).npv > 0:
                return float(brentq(lambda years: replace(self, years=years).npv, max(1e-12, math.ceil(end) - 1), end))
        return None
