"""What a pack counts, and the limits that it judges against. What that costs is left to its formula and incentive."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, StrictBool, model_validator

from schemas.fields import Day, Listed, Lower, Month, Number, Positive, Section, Share, Whole
from schemas.packs.entries import Band, Exclusion, Kind, Limit, Origin, Voltage, Weight

# The regulator sets these for each utility, so the site gives them.
BOUNDARIES, NORMALISED_LIMITS = ("saidi_boundary", "saifi_boundary"), ("saidi_limit", "saifi_limit")
STANDARDS = ("standard_saifi", "standard_saidi_minutes")


class Rules(Section):
    name: str = Field(min_length=1)
    """What the tables call it. Default: the file's name."""
    title: str = ""
    """The rule in words."""
    checked_against: str = Field(min_length=1)
    """What the pack was checked against. Reports repeat it."""
    not_checked: str | None = None
    """What in the pack was not checked against a source, or is not modelled."""
    status: Annotated[Literal["in force", "replaced", "unknown"], Lower] = "unknown"
    """Whether the rule still holds: in force, replaced or unknown."""
    names: dict[
        Literal["saifi", "saidi", "caidi", "asifi", "asidi", "interruptions", "hours", "longest_hours"], str
    ] = Field(default={})
    """The regulator's own names, for reports, such as { saidi = "DEC", hours = "DIC" }."""
    period: Annotated[Literal["month", "quarter", "semester", "year"], Lower]
    """One of month, quarter, semester, year."""
    year_starts: Month = 1
    """The month in which its years start. Its semesters and quarters are counted from that month."""
    applies_from: Day | None = None
    """The first day on which it applies."""
    applies_to: Day | None = None
    """The last day."""
    kinds: Listed[Kind] = Field(default=["forced", "planned"])
    """The kinds of row that count."""
    origins: Listed[Origin] = Field(default=["internal", "external"])
    """The origins that count."""
    counted_exclusions: list[Exclusion] = Field(default=[])
    """The exclusions that count all the same."""
    index_fault_voltages: Listed[Voltage] = Field(default=["LV", "MV", "HV"])
    """The faults that count above the level of a customer."""
    minimum_minutes: Number = 3
    """A span counts if it is longer than this."""
    minimum_inclusive: StrictBool = False
    """Whether a span of exactly that length counts too."""
    notice_hours: Number = 48
    """Planned work has notice if notice_at is at least this long before its start."""
    major_event_share: Share | None = None
    """Leaves out each event that puts this share of customers off, and outlasts major_event_hours."""
    major_event_hours: Number = 24
    """See major_event_share."""
    critical_day_sigmas: Number | None = None
    """Leaves out a district's days with forced events this many deviations above the mean of the two years before."""
    leaves_out_emergencies: StrictBool = False
    """Leaves out the days of class emergency in special_days."""
    major_day_beta: Annotated[Positive, Field(le=10)] | None = Field(default=None, examples=["2.5"])
    """Leaves out the pack's own major event days, found with this beta on the rows that it counts."""
    planned_apart: StrictBool = False
    """SAIFI and SAIDI are of forced rows only. Planned rows give planned_saidi_minutes, with their hour weights."""
    longest_spares_announced: StrictBool = False
    """Planned work with notice that ended by its planned_end is not a customer's longest interruption."""
    weights: list[Weight] = Field(default=[])
    """Weights for customers' figures and planned SAIDI. The first that fits a row applies; with none, it weighs 1."""
    limits: list[Limit] = Field(default=[])
    """The first that fits a subject applies. One with no figure exempts those whom it fits."""
    bands: list[Band] = Field(default=[])
    """Limits by the limits of the customer's district, for those whom no entry of limits fits."""
    district_limits: StrictBool = False
    """Judges each district's yearly SAIDI and SAIFI against its limits in the dataset districts."""
    normalising_hours: Annotated[Whole, Field(le=240)] | None = None
    """Normalises SAIDI and SAIFI: the half-hours of any run this long whose sum is above the boundary are cut down."""
    saidi_boundary: Positive | None = Field(default=None, examples=["4.83"])
    """For normalising: the boundary of SAIDI, in minutes."""
    saifi_boundary: Positive | None = Field(default=None, examples=["0.0371"])
    """For normalising: the boundary of SAIFI."""
    saidi_limit: Positive | None = Field(default=None, examples=["104.83"])
    """The limit on the year's normalised SAIDI, in minutes."""
    saifi_limit: Positive | None = Field(default=None, examples=["1.3366"])
    """The limit on the year's normalised SAIFI."""
    typical_sector: Whole = 1
    """Chooses among limits that name a typical_sector."""
    hours_limit: Annotated[Literal["total", "per_interruption"], Lower] = "total"
    """Whether a customer's limit of hours is on their total, or per_interruption."""
    municipal_years: Whole = 2
    """The years running for which a municipality may exceed its zone's p80."""
    system_percent_above: Number | None = None
    """Limits the system's SAIFI and SAIDI to this far above the standard."""
    standard_saifi: Positive | None = Field(default=None, examples=["1.2"])
    """The standard of the system's SAIFI. Default: the mean of the first three complete years."""
    standard_saidi_minutes: Positive | None = Field(default=None, examples=["110"])
    """The standard of its SAIDI, likewise."""
    feeder_percent_above: Number | None = None
    """A feeder fails on being more than this far above the system in two periods running."""
    feeder_minimum_customers: Number = 10
    """Smaller feeders are not compared with the system."""
    worst_tenth: StrictBool = False
    """A feeder also fails on being among the worst tenth in two periods running."""
    significant_hours: Positive | None = None
    """Lists events that put a critical customer, or significant_share of all, off for this long."""
    significant_share: Share = 0.2
    """See significant_hours."""
    significant_customers: Positive = 20_000
    """Replaces significant_share where more than large_utility_customers are served."""
    large_utility_customers: Positive = 200_000
    """See significant_customers."""
    significant_planned_hours: Positive | None = None
    """Lists planned events without notice that are longer than this."""
    warning_share: Share = 0.8
    """A subject at this share of a limit is in early_warnings."""

    @property
    def judges_areas(self) -> bool:
        """In each of its periods. Limits and targets by the year come on top."""
        relative = (self.system_percent_above, self.feeder_percent_above)
        return relative != (None, None) or any(limit.level != "customer" for limit in self.limits)

    @property
    def sizes_events(self) -> bool:
        return (self.major_event_share, self.significant_hours, self.significant_planned_hours) != (None, None, None)

    @property
    def idle_keys(self) -> set[str]:
        """Those that only refine a rule which is turned off."""
        refining = (
            (self.system_percent_above, STANDARDS),
            (self.feeder_percent_above, ("worst_tenth", "feeder_minimum_customers")),
            (self.normalising_hours, BOUNDARIES + NORMALISED_LIMITS),
        )
        return {key for switch, keys in refining if switch is None for key in keys}

    @model_validator(mode="after")
    def _rules_agree(self) -> Self:
        if self.planned_apart and any(weight.overrun_hours is not None for weight in self.weights):
            raise ValueError("weights: planned_saidi_minutes has no weight for an overrun. Remove overrun_hours.")
        if self.district_limits and any(limit.level == "district" for limit in self.limits):
            raise ValueError("limits: the dataset districts gives these. Remove them, or set district_limits = false.")
        if self.applies_from and self.applies_to and self.applies_to < self.applies_from:
            raise ValueError("applies_to: is before applies_from. Correct one of them.")
        if self.typical_sector not in (sectors := {1} | {limit.typical_sector or 1 for limit in self.limits}):
            raise ValueError(f"typical_sector: has no limits. Known: {', '.join(map(str, sorted(sectors)))}.")
        for level, key in (("system", "system_percent_above"), ("feeder", "feeder_percent_above")):
            fixed = any(one.level == level and (one.saifi, one.saidi) != (None, None) for one in self.limits)
            if fixed and getattr(self, key) is not None:
                raise ValueError(f"{key}: limits also sets saifi or saidi at level {level}. Keep one of them.")
        return self


class Mechanism(Section):
    """A calculation that a pack selects by name. Its fields are keys of the pack, and columns of the table packs."""

    name: ClassVar[str] = "none"
    # What it does, for `gridledger packs`. It may name fields in braces.
    summary: ClassVar[str] = ""

    def check(self, rules: Rules) -> None:
        """Raises ValueError, with the key and the remedy, where it cannot work with the pack's rules."""

    def in_words(self, rules: Rules) -> Iterator[str]:
        if self.summary:
            yield self.summary.format(**dict(self))

    @property
    def site_keys(self) -> dict[str, bool]:
        """The keys that a site sets in its [[regulation]] block, and whether it must."""
        return {}
