"""A regulation pack: its rules, with the formula and the incentive that it selects by name."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Field, create_model, model_validator
from pydantic_core import from_json, to_json

from schemas.fields import Lower, Share
from schemas.packs.entries import Payment
from schemas.packs.formulas import BILLED_MONEY, FORMULAS, Formula, PaysInterruptions
from schemas.packs.incentives import INCENTIVES, Incentive
from schemas.packs.rules import BOUNDARIES, Mechanism, Rules
from schemas.toml_file import Model, models_in

Selected = TypeVar("Selected", bound=Mechanism)

# By the key that selects one.
MECHANISMS: dict[str, Mapping[str, type[Mechanism]]] = {"formula": FORMULAS, "incentive": INCENTIVES}
MECHANISM_KEYS = {
    kind: {key: field for mechanism in known.values() for key, field in mechanism.model_fields.items()}
    for kind, known in MECHANISMS.items()
}
# The column regulations.parameters is text, so its order of keys is fixed. Keys that are not here come last.
_PUBLISHED_ORDER = (
    *Rules.model_fields, "formula", "currency", "price", "energy_period", "energy_voltages", "load_factor",
    "power_factor", "long_hours", "long_base_hours", "hours_factor", "count_divisor", "multiplier", "month_hours",
    "cap", "least_amount", *MECHANISM_KEYS["formula"], "incentive",
)  # fmt: skip


def _with_keys_of_mechanisms(pack: type[Model]) -> type[Model]:
    """TOML files, manifests and the table packs are flat. There, a mechanism's keys are optional keys of the pack."""
    fields: dict[str, Any] = {}
    for kind, known in MECHANISMS.items():
        meaning = f"{pack.model_fields[kind].description} One of {', '.join(known)}."
        fields[kind] = Annotated[Literal[*known], Lower], Field("none", description=meaning)
        for key, field in MECHANISM_KEYS[kind].items():
            optional = field.rebuild_annotation() | None, Field(None, description=field.description)
            fields[key] = optional if field.is_required() else (field.annotation, field)
    return create_model(pack.__name__, __base__=pack, __module__=__name__, **fields)


@_with_keys_of_mechanisms
class Pack(Rules):
    formula: str = "none"
    """The formula of its penalties."""
    incentive: str = "none"
    """The yearly reward or penalty of the utility."""
    currency: str | None = None
    """The currency of amounts. Default: the utility's. One set under [utility] wins for shares of bills or revenue."""
    energy_period: Annotated[Literal["same", "previous", "twelve_months"], Lower] = "same"
    """Whose bills give the energy: the same period, the previous one, or the twelve_months that end with it."""
    load_factor: Annotated[Share, Field(gt=0)] | None = None
    """Where a subject has no bill, its kW is its kVA x load_factor x power_factor. Default: the utility's."""
    power_factor: Annotated[Share, Field(gt=0)] | None = None
    """See load_factor."""

    def _selected(self, kind: str, known: Mapping[str, type[Selected]]) -> Selected:
        mechanism = known[getattr(self, kind)]
        for key, field in mechanism.model_fields.items():
            if field.is_required() and getattr(self, key) is None:
                raise ValueError(f"{key}: is required by the {kind} {mechanism.name}. Add it.")
        return mechanism.model_validate({key: getattr(self, key) for key in mechanism.model_fields})

    @property
    def penalty(self) -> Formula:
        return self._selected("formula", FORMULAS)

    @property
    def incentive_scheme(self) -> Incentive:
        return self._selected("incentive", INCENTIVES)

    @property
    def interruption_payments(self) -> list[Payment]:
        return formula.payments if isinstance(formula := self.penalty, PaysInterruptions) else []

    @property
    def judges_customers(self) -> bool:
        levels = {limit.level for limit in self.limits}
        is_stated = "customer" in levels or bool(self.bands or self.interruption_payments)
        return is_stated or (self.formula != "none" and not levels)

    @property
    def judges_years(self) -> bool:
        return self.district_limits or self.normalising_hours is not None or self.incentive != "none"

    @property
    def pays_in_site_money(self) -> bool:
        """Its amounts are shares of the site's bills or revenue, and not prices or sums of its own."""
        return self.penalty.billed in BILLED_MONEY or (self.formula == "none" and self.incentive != "none")

    def as_json(self) -> str:
        values = from_json(self.model_dump_json(exclude_none=True))
        return to_json({key: values[key] for key in _PUBLISHED_ORDER if key in values} | values).decode()

    @model_validator(mode="after")
    def _mechanisms_fit(self) -> Self:
        self.penalty.check(self)
        if (self.normalising_hours or self.incentive != "none") and self.period != "year":
            raise ValueError('period: normalising and incentives go by the year. Set it to "year".')
        self.incentive_scheme.check(self)
        if (self.load_factor is None) != (self.power_factor is None):
            raise ValueError("load_factor and power_factor: each needs the other. Set both.")
        if not (self.judges_customers or self.judges_areas or self.judges_years):
            raise ValueError("limits: is required. Add at least one.")
        return self

    def check_given(self, keys: set[str]) -> None:
        """A key that would change nothing is a mistake."""
        unused = keys - {*FORMULAS[self.formula].model_fields, *INCENTIVES[self.incentive].model_fields}
        if idle := unused.intersection(MECHANISM_KEYS["formula"]):
            raise ValueError(f"{min(idle)}: has no effect in {self.name}, whose formula is {self.formula}. Remove it.")
        if idle := unused & {*MECHANISM_KEYS["incentive"], *self.idle_keys}:
            raise ValueError(f"{min(idle)}: has no effect in {self.name}. Remove it.")

    def check_set_by_site(self) -> None:
        """Once the site's own settings are in."""
        if self.normalising_hours and (lacking := " and ".join(key for key in BOUNDARIES if not getattr(self, key))):
            raise ValueError(f"{lacking}: {self.name} needs this to normalise. Add the regulator's figure.")
        self.incentive_scheme.check_terms(self)


# The keys that hold a list of entries, with the kind of entry.
ENTRY_LISTS = {key: entry for key, field in Pack.model_fields.items() for entry in models_in(field.annotation)}
