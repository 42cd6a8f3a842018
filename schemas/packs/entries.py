"""The entries in the lists of a regulation pack: limits, prices, weights, payments and targets."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from schemas.fields import Listed, Lower, Number, Positive, Section, Texts, Whole

Level = Literal["system", "zone", "district", "feeder", "customer"]
Voltage = Annotated[Literal["LV", "MV", "HV"], BeforeValidator(lambda value: str(value).upper())]
Area = Annotated[Literal["urban", "semi_urban", "rural", "rural_dispersed"], Lower]
Size = Annotated[Literal["small", "medium", "large"], Lower]
Kind = Annotated[Literal["forced", "planned"], Lower]
Origin = Annotated[Literal["internal", "external"], Lower]
Exclusion = Annotated[
    Literal["force_majeure", "load_shedding", "rationing", "third_party", "customer", "critical_day", "emergency"],
    Lower,
]

AREA_INDICES = ("fmik", "ttik", "fmit", "ttit", "saifi", "saidi")
INDICATORS: dict[str, tuple[str, ...]] = {
    "customer": ("interruptions", "hours", "longest_hours"),
    "system": AREA_INDICES,
    "district": AREA_INDICES,
    "feeder": (*AREA_INDICES, "fes", "des"),
    "zone": ("niepi", "tiepi", "p80"),
}
_SELECTORS = {"system": (), "district": ("district_id",), "feeder": ("area", "feeder_id"), "zone": ("area", "province")}


class Match(Section):
    voltage: Listed[Voltage] | None = None
    """The voltage levels that it is for. A key that is left out fits all."""
    area: Listed[Area] | None = None
    """The kinds of area."""
    size: Listed[Size] | None = None
    """The sizes of demand."""
    tariff: Texts | None = None
    """The tariffs."""
    province: Texts | None = None
    """The provinces."""
    municipality: Texts | None = None
    """The municipalities."""
    feeder_id: Texts | None = None
    """The feeders."""
    district_id: Texts | None = None
    """The districts."""


class Price(Match):
    value: Number
    """The price or multiplier."""


class Limit(Match):
    level: Annotated[Level, Lower] = "customer"
    """Who is judged: customer, feeder, district, zone or system."""
    typical_sector: Whole | None = None
    """It holds only where the pack's typical_sector is this."""
    interruptions: Number | None = None
    """A customer's weighted count."""
    hours: Number | None = None
    """A customer's weighted hours."""
    longest_hours: Number | None = None
    """A customer's longest interruption, in hours."""
    fmik: Number | None = None
    """Interruptions per kVA installed, for the system, a district or a feeder."""
    ttik: Number | None = None
    """Hours per kVA installed."""
    fmit: Number | None = None
    """Interruptions per load point."""
    ttit: Number | None = None
    """Hours per load point."""
    saifi: Number | None = None
    """Interruptions per customer served."""
    saidi: Number | None = None
    """Minutes per customer served."""
    fes: Number | None = None
    """The times that any part of a feeder was off."""
    des: Number | None = None
    """The hours that any part of a feeder was off."""
    niepi: Number | None = None
    """A zone's interruptions per kVA installed, counting a load point once an event."""
    tiepi: Number | None = None
    """A zone's hours per kVA installed."""
    p80: Number | None = None
    """The TIEPI of the zone's municipality at the 80% rank, in hours."""

    @model_validator(mode="after")
    def _fits_its_level(self) -> Self:
        allowed = ("level", "typical_sector", *_SELECTORS.get(self.level, Match.model_fields), *INDICATORS[self.level])
        if misplaced := sorted(self.model_fields_set - set(allowed)):
            raise ValueError(f"{misplaced[0]} is not for level {self.level}, which takes {', '.join(allowed[2:])}.")
        return self


class Weight(Section):
    kind: Kind | None = None
    """The kind of row that it is for. A key that is left out fits all."""
    purpose: Annotated[Literal["maintenance", "expansion"] | None, Lower] = None
    """The purpose of planned work."""
    origin: Origin | None = None
    """Where the fault lay."""
    notice: StrictBool | None = None
    """Whether it was planned work with notice."""
    count: Annotated[Number, Field(le=100)] = 1
    """The row's weight in a customer's count."""
    hours: Annotated[Number, Field(le=100)] = 1
    """Its weight in their hours."""
    overrun_hours: Annotated[Number, Field(le=100)] | None = None
    """The weight of time past planned_end. Default: the same as hours."""


def _as_prices(value: object) -> object:
    return value if isinstance(value, list) else [{"value": value}]


Prices = Annotated[list[Price], BeforeValidator(_as_prices), Field(min_length=1)]


class Band(Match):
    up_to: Number | None = None
    """The highest limit of a district that it is for: in hours of SAIDI, or in SAIFI. Default: any."""
    interruptions: Positive
    """A customer's count, where the district's SAIFI limit is in this band."""
    hours: Positive
    """A customer's hours, where the district's SAIDI limit is in this band."""
    longest_hours: Positive | None = None
    """A customer's longest interruption, likewise."""


class Payment(Match):
    name: str = Field(min_length=1)
    """What penalty_items calls it."""
    occasion: Annotated[Literal["critical", "emergency", "storm_1", "storm_2", "no_notice"] | None, Lower] = None
    """A class of day, or no_notice for planned work without notice. Default: any interruption that the pack counts."""
    event_customers: Positive | None = None
    """It is only for events that put at least this many customers off."""
    district_hours_above: Positive | None = None
    """It is only for a district whose SAIDI limit, in hours, is above this."""
    after_hours: Number = 0
    """It is paid for an interruption that is longer than this."""
    multiplier: Positive | None = None
    """For wires_charge: it pays hours x the wires charge / month_hours x this."""
    amount: Positive | None = None
    """For fixed_sums: the sum."""
    business_amount: Positive | None = None
    """The sum for a customer who is not domestic. Default: the same."""
    step_hours: Positive | None = None
    """Each further whole step of this length pays step_amount."""
    step_amount: Positive | None = None
    """See step_hours."""
    cap_amounts: Positive | None = None
    """The most that one interruption pays, as a multiple of amount."""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.multiplier is None) == (self.amount is None):
            raise ValueError("needs either amount or multiplier. Give one of them.")
        if (self.step_hours is None) != (self.step_amount is None):
            raise ValueError("step_hours and step_amount: each needs the other. Set both.")
        if self.multiplier and (idle := self.model_fields_set & {"business_amount", "step_hours", "cap_amounts"}):
            raise ValueError(f"{min(idle)} is for a payment with an amount. Remove it.")
        return self


class Target(Section):
    district_id: str = Field(min_length=1)
    """The district."""
    saidi: Number
    """Its target for the year's SAIDI, in minutes."""
    saifi: Number
    """Its target for the year's SAIFI."""
    saidi_rate: Annotated[Number, Field(le=100)]
    """The percent of revenue for each minute."""
    saifi_rate: Annotated[Number, Field(le=100)]
    """The percent of revenue for each interruption."""
