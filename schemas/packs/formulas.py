"""The formulas of penalties. The SQL model of the same name works each one out."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from schemas.fields import Day, Listed, Number, Positive, Whole, Year
from schemas.packs.entries import Payment, Price, Prices, Voltage
from schemas.packs.rules import Mechanism, Rules

BILLED_MONEY = ("amount", "wires_charge")
_Factor = Annotated[Positive, Field(le=100)]


class Formula(Mechanism):
    # The column of billing that its amounts are worked out from.
    billed: ClassVar[Literal["kwh", "amount", "wires_charge"] | None] = "kwh"
    # Whether its model values each row of penalty_cases, and whether feeders and the system are among them.
    pays_for_limits: ClassVar[bool] = True
    values_areas: ClassVar[bool] = False
    # What it can make of limits.
    takes_longest_hours: ClassVar[bool] = False
    takes_hours_per_interruption: ClassVar[bool] = False
    divides_by_limits: ClassVar[bool] = False
    prices_title: ClassVar[str] = "Prices for each kWh."

    @property
    def prices(self) -> list[Price]:
        """The first that fits a subject is its price in penalty_cases."""
        return []

    def check(self, rules: Rules) -> None:
        if rules.hours_limit != "total" and not self.takes_hours_per_interruption:
            raise ValueError(f'hours_limit: the formula {self.name} needs "total". Remove it.')
        for number, limit in enumerate(rules.limits, 1):
            if self.divides_by_limits and 0 in (limit.interruptions, limit.hours):
                raise ValueError(f"limits.{number}: the formula {self.name} divides by limits. Make them above 0.")
            if limit.longest_hours is not None and not self.takes_longest_hours:
                raise ValueError(f"limits.{number}.longest_hours: the formula {self.name} has no such term. Remove it.")
        if any(band.longest_hours for band in rules.bands) and not self.takes_longest_hours:
            raise ValueError(f"bands: the formula {self.name} has no term for longest_hours. Remove it.")


class NoFormula(Formula):
    billed = None
    pays_for_limits = False
    takes_longest_hours = takes_hours_per_interruption = True


class PricedEnergy(Formula):
    price: Prices
    """Money per kWh: a number, or a list such as [{ size = "small", value = 0.5 }], of which the first fit applies."""

    @property
    def prices(self) -> list[Price]:
        return self.price


class ExcessEnergy(PricedEnergy):
    name = "excess_energy"
    summary = "The hours over a limit are paid as energy, at the mean billed load and the price."
    values_areas = True

    energy_voltages: Listed[Voltage] | None = None
    """The customers whose bills give the kW of a feeder or the system. Default: all."""


class ExcessMinutes(PricedEnergy):
    name = "excess_minutes"
    summary = "Every minute after a limit is passed is paid as energy, at the mean billed load and the price."
    takes_hours_per_interruption = True

    def check(self, rules: Rules) -> None:
        if rules.weights:
            raise ValueError("weights: the formula excess_minutes takes every minute as it is. Remove them.")
        super().check(rules)


class ScaledEnergy(PricedEnergy):
    name = "scaled_energy"
    summary = "All the energy not supplied is paid at the price, times a factor that grows with the excess."
    divides_by_limits = True

    long_hours: Positive | None = None
    """After a forced interruption longer than this, the factor changes form."""
    long_base_hours: Positive = 24
    """The hours that count in full in that form."""


class BillDiscount(Formula):
    name = "bill_discount"
    summary = "A customer over a limit gets a discount on the year's bills, of at most {cap:.0%} of them."
    billed = "amount"

    hours_factor: Positive
    """How many times the mean price an excess hour costs."""
    count_divisor: Positive
    """What the excess count is divided by."""
    cap: Positive
    """The most that is owed, as a multiple of the amount billed."""


class PaysInterruptions(Formula):
    # The key by which each of its payments is valued.
    valued_by: ClassVar[str]

    payments: list[Payment] = Field(default=[])
    """What single interruptions pay. The first that fits an interruption decides, even if it pays nothing."""
    emergency_from: Day | None = None
    """The first day on which an interruption in an emergency is paid for."""
    emergency_surely_from: Day | None = None
    """Where sources disagree on that day: the latest that any gives. A payment for an earlier day is provisional."""

    def check(self, rules: Rules) -> None:
        super().check(rules)
        for number, payment in enumerate(self.payments, 1):
            key = f"payments.{number}"
            if getattr(payment, self.valued_by) is None:
                raise ValueError(f"{key}.{self.valued_by}: is required by the formula {self.name}. Add it.")
            if payment.name in (self.name, "multiple"):
                raise ValueError(f"{key}.name: penalty_items uses {payment.name} itself. Choose another.")
            if payment.occasion == "no_notice" and "planned" in rules.kinds:
                raise ValueError(f'{key}: no_notice pays for work that counts nowhere else. Set kinds = "forced".')


class WiresCharge(PaysInterruptions):
    name = "wires_charge"
    summary = (
        "The largest exceeded figure is paid in hours, each at the wires charge / {month_hours:g} x the multiplier. "
        "One payment is at most {cap:g} wires charges."
    )
    billed = "wires_charge"
    takes_longest_hours = divides_by_limits = True
    prices_title = "Multipliers."
    valued_by = "multiplier"

    multiplier: Prices
    """How many times its share of the wires charge an hour costs: a number or a list, as for price."""
    month_hours: Positive
    """The hours over which the charge is spread."""
    cap: Positive
    """The most that one payment is, as a multiple of the wires charge."""
    least_amount: Number = 0
    """The least that one payment is."""

    @property
    def prices(self) -> list[Price]:
        return self.multiplier

    def check(self, rules: Rules) -> None:
        super().check(rules)
        for number, limit in enumerate(rules.limits, 1):
            if limit.interruptions and not limit.hours:
                raise ValueError(f"limits.{number}.hours: the formula wires_charge values the count by it. Add it.")


class FixedSums(PaysInterruptions):
    name = "fixed_sums"
    summary = "Customers are paid fixed sums, which need no bills."
    billed = None
    pays_for_limits = False
    valued_by = "amount"

    repeat_amount: Positive | None = None
    """Paid once a period for repeat_interruptions of repeat_hours or more that paid nothing else."""
    repeat_interruptions: Whole = 4
    """See repeat_amount."""
    repeat_hours: Number = 3
    """See repeat_amount."""
    sums_year: Year | None = None
    """The year whose sums the pack holds. Any other year needs an indexation."""
    indexation: _Factor | dict[Year, _Factor] | None = Field(default=None, examples=["{ 2024 = 1.0417 }"])
    """Multiplies each fixed sum: a number, or one for each year. Default: 1."""
    sums_rounded_to: Positive | None = None
    """Each indexed sum is rounded to the nearest multiple of this."""

    @property
    def factors(self) -> dict[int | None, float]:
        """The indexation by year. A factor with no year is for every year."""
        given = self.indexation.items() if isinstance(self.indexation, dict) else [(None, self.indexation)]
        return {year: factor for year, factor in given if factor}

    @property
    def site_keys(self) -> dict[str, bool]:
        return {"indexation": False} if self.sums_year else {}

    def check(self, rules: Rules) -> None:
        if not self.payments and not self.repeat_amount:
            raise ValueError("payments: is required by the formula fixed_sums. Add at least one.")
        if rules.bands or any(limit.level == "customer" for limit in rules.limits):
            raise ValueError(
                "limits: the formula fixed_sums pays by payments, and not by customers' limits. Remove them."
            )
        super().check(rules)

    def in_words(self, rules: Rules) -> Iterator[str]:
        yield self.summary
        if self.repeat_amount:
            yield (
                f"{self.repeat_interruptions} or more interruptions of {self.repeat_hours:g} hours or more, which paid "
                f"nothing else, pay {self.repeat_amount:g} once a {rules.period}."
            )


FORMULAS: dict[str, type[Formula]] = {
    formula.name: formula
    for formula in (NoFormula, ExcessEnergy, ExcessMinutes, ScaledEnergy, BillDiscount, WiresCharge, FixedSums)
}
