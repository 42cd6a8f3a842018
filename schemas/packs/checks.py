"""What the parameters of a pack must satisfy together. Each message names the setting and the remedy."""

from collections import Counter
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from schemas.packs import Pack

# The parameters that each formula cannot do without, and those that it may have.
_FORMULA_NEEDS: dict[str, tuple[str, ...]] = {
    "excess_energy": ("price",),
    "excess_minutes": ("price",),
    "scaled_energy": ("price",),
    "bill_discount": ("hours_factor", "count_divisor", "cap"),
    "wires_charge": ("multiplier", "month_hours", "cap"),
}
_FORMULA_OPTIONS = {
    "excess_energy": ("energy_voltages",),
    "scaled_energy": ("long_hours", "long_base_hours"),
    "wires_charge": ("least_amount", "payments", "emergency_from", "emergency_surely_from"),
    "fixed_sums": (
        "payments", "emergency_from", "repeat_amount", "repeat_interruptions", "repeat_hours", "sums_year",
        "indexation", "sums_rounded_to", "emergency_surely_from",
    ),
}  # fmt: skip
# The regulator sets these for each utility, so the site gives them.
BOUNDARIES, NORMALISED_LIMITS = ("saidi_boundary", "saifi_boundary"), ("saidi_limit", "saifi_limit")
INCENTIVE_TERMS = {
    "none": (),
    "minutes_saved": ("incentive_rate", "saidi_target", "planned_target", "revenue"),
    "district_targets": ("revenue", "targets"),
}


def check_given(pack: "Pack", keys: set[str]) -> None:
    """A parameter that would change nothing is a mistake."""
    of_formulas = {key for uses in (_FORMULA_NEEDS, _FORMULA_OPTIONS) for used in uses.values() for key in used}
    own = {*_FORMULA_NEEDS.get(pack.formula, ()), *_FORMULA_OPTIONS.get(pack.formula, ())}
    if idle := keys & of_formulas - own:
        raise ValueError(f"{min(idle)}: has no effect in {pack.name}, whose formula is {pack.formula}. Remove it.")
    of_incentives = {key for terms in INCENTIVE_TERMS.values() for key in terms}
    idle = keys & of_incentives - set(INCENTIVE_TERMS[pack.incentive])
    for is_used, options in (
        (pack.system_percent_above is not None, ("standard_saifi", "standard_saidi_minutes")),
        (pack.feeder_percent_above is not None, ("worst_tenth", "feeder_minimum_customers")),
        (pack.normalising_hours, BOUNDARIES + NORMALISED_LIMITS),
        (pack.incentive != "none", ("incentive_cap",)),
        (pack.incentive == "minutes_saved", ("planned_rate_share", "planned_cap_targets")),
    ):
        idle |= set() if is_used else keys.intersection(options)
    if idle:
        raise ValueError(f"{min(idle)}: has no effect in {pack.name}. Remove it.")


def _lacking(pack: "Pack", keys: tuple[str, ...]) -> list[str]:
    return [key for key in keys if getattr(pack, key) in (None, [])]


def check_set_by_site(pack: "Pack") -> None:
    """For the pack with the site's own settings. An incentive has all its terms, or none."""
    if pack.normalising_hours and (lacking := _lacking(pack, BOUNDARIES)):
        raise ValueError(f"{' and '.join(lacking)}: {pack.name} needs this to normalise. Add the regulator's figure.")
    terms = INCENTIVE_TERMS[pack.incentive]
    if len(lacking := _lacking(pack, terms)) not in (0, len(terms)):
        raise ValueError(
            f"{' and '.join(lacking)}: the incentive needs all of {', '.join(terms)}. Add what is missing."
        )
    if pack.incentive_rate and pack.saidi_limit is None:
        raise ValueError("saidi_limit: the incentive counts SAIDI only up to this limit. Add it.")


def _check_formula(pack: "Pack") -> None:
    for key in _lacking(pack, _FORMULA_NEEDS.get(pack.formula, ())):
        raise ValueError(f"{key}: is required by the formula {pack.formula}. Add it.")
    if pack.weights and pack.formula == "excess_minutes":
        raise ValueError("weights: the formula excess_minutes takes every minute as it is. Remove them.")
    if pack.hours_limit != "total" and pack.formula not in ("none", "excess_minutes"):
        raise ValueError(f'hours_limit: the formula {pack.formula} needs "total". Remove it.')
    for number, limit in enumerate(pack.limits, 1):
        if pack.formula in ("scaled_energy", "wires_charge") and 0 in (limit.interruptions, limit.hours):
            raise ValueError(f"limits.{number}: the formula {pack.formula} divides by limits. Make them above 0.")
        if pack.formula == "wires_charge" and limit.interruptions and not limit.hours:
            raise ValueError(f"limits.{number}.hours: the formula wires_charge values the count by it. Add it.")
        if limit.longest_hours is not None and pack.formula not in ("none", "wires_charge"):
            raise ValueError(f"limits.{number}.longest_hours: the formula {pack.formula} has no such term. Remove it.")
    if any(band.longest_hours for band in pack.bands) and pack.formula not in ("none", "wires_charge"):
        raise ValueError(f"bands: the formula {pack.formula} has no term for longest_hours. Remove it.")


def _check_payments(pack: "Pack") -> None:
    if pack.formula == "fixed_sums":
        if not pack.payments and not pack.repeat_amount:
            raise ValueError("payments: is required by the formula fixed_sums. Add at least one.")
        if pack.bands or any(limit.level == "customer" for limit in pack.limits):
            raise ValueError(
                "limits: the formula fixed_sums pays by payments, and not by customers' limits. Remove them."
            )
    needed = "amount" if pack.formula == "fixed_sums" else "multiplier"
    for number, payment in enumerate(pack.payments, 1):
        if getattr(payment, needed) is None:
            raise ValueError(f"payments.{number}.{needed}: is required by the formula {pack.formula}. Add it.")
        if payment.name in (pack.formula, "multiple"):
            raise ValueError(f"payments.{number}.name: penalty_items uses {payment.name} itself. Choose another.")
        if payment.occasion == "no_notice" and "planned" in pack.kinds:
            raise ValueError(
                f'payments.{number}: no_notice pays for work that counts nowhere else. Set kinds = "forced".'
            )


def _check_years(pack: "Pack") -> None:
    if (pack.normalising_hours or pack.incentive != "none") and pack.period != "year":
        raise ValueError('period: normalising and incentives go by the year. Set it to "year".')
    if pack.incentive == "minutes_saved" and not (pack.normalising_hours and pack.planned_apart):
        raise ValueError("incentive: minutes_saved needs normalising_hours and planned_apart. Add them.")
    if pack.planned_apart and any(weight.overrun_hours is not None for weight in pack.weights):
        raise ValueError("weights: planned_saidi_minutes has no weight for an overrun. Remove overrun_hours.")
    if pack.district_limits and any(limit.level == "district" for limit in pack.limits):
        raise ValueError("limits: the dataset districts gives these. Remove them, or set district_limits = false.")
    for district, count in Counter(target.district_id for target in pack.targets).items():
        if count > 1:
            raise ValueError(f"targets: {district} has two entries. Keep one of them.")


def check_consistent(pack: "Pack") -> None:
    _check_formula(pack)
    _check_payments(pack)
    _check_years(pack)
    if pack.applies_from and pack.applies_to and pack.applies_to < pack.applies_from:
        raise ValueError("applies_to: is before applies_from. Correct one of them.")
    if (pack.load_factor is None) != (pack.power_factor is None):
        raise ValueError("load_factor and power_factor: each needs the other. Set both.")
    if pack.typical_sector not in (sectors := {1} | {limit.typical_sector or 1 for limit in pack.limits}):
        raise ValueError(f"typical_sector: has no limits. Known: {', '.join(map(str, sorted(sectors)))}.")
    for level, key in (("system", "system_percent_above"), ("feeder", "feeder_percent_above")):
        fixed = any(one.level == level and (one.saifi, one.saidi) != (None, None) for one in pack.limits)
        if fixed and getattr(pack, key) is not None:
            raise ValueError(f"{key}: limits also sets saifi or saidi at level {level}. Keep one of them.")
    if not (pack.judges_customers or pack.judges_areas or pack.judges_years):
        raise ValueError("limits: is required. Add at least one.")
