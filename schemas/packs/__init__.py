"""Every parameter of a regulation pack."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from schemas.fields import Day, Listed, Lower, Month, Number, Positive, Section, Share, Whole, Year
from schemas.packs import checks
from schemas.packs.entries import Band, Exclusion, Kind, Limit, Origin, Payment, Prices, Target, Voltage, Weight

Formula = Literal[
    "none", "excess_energy", "excess_minutes", "scaled_energy", "bill_discount", "wires_charge", "fixed_sums"
]


class Pack(Section):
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
    formula: Annotated[Formula, Lower] = "none"
    """One of none, excess_energy, excess_minutes, scaled_energy, bill_discount, wires_charge, fixed_sums."""
    currency: str | None = None
    """The currency of amounts. Default: the utility's. One set under [utility] wins for shares of bills or revenue."""
    price: Prices | None = None
    """Money per kWh: a number, or a list such as [{ size = "small", value = 0.5 }], of which the first fit applies."""
    energy_period: Annotated[Literal["same", "previous", "twelve_months"], Lower] = "same"
    """Whose bills give the energy: the same period, the previous one, or the twelve_months that end with it."""
    energy_voltages: Listed[Voltage] | None = None
    """The customers whose bills give the kW of a feeder or the system. Default: all."""
    load_factor: Annotated[Share, Field(gt=0)] | None = None
    """Where a subject has no bill, its kW is its kVA x load_factor x power_factor. Default: the utility's."""
    power_factor: Annotated[Share, Field(gt=0)] | None = None
    """See load_factor."""
    long_hours: Positive | None = None
    """For scaled_energy: after a forced interruption longer than this, the factor changes form."""
    long_base_hours: Positive = 24
    """The hours that count in full in that form."""
    hours_factor: Positive | None = None
    """For bill_discount: how many times the mean price an excess hour costs."""
    count_divisor: Positive | None = None
    """For bill_discount: what the excess count is divided by."""
    multiplier: Prices | None = None
    """For wires_charge: a number or a list, as for price."""
    month_hours: Positive | None = None
    """For wires_charge: the hours over which the charge is spread."""
    cap: Positive | None = None
    """The most that is owed, as a multiple of the amount billed (bill_discount) or of the wires charge."""
    least_amount: Number = 0
    """For wires_charge: the least that one payment is."""
    payments: list[Payment] = Field(default=[])
    """What single interruptions pay. The first that fits an interruption decides, even if it pays nothing."""
    emergency_from: Day | None = None
    """The first day on which an interruption in an emergency is paid for."""
    emergency_surely_from: Day | None = None
    """Where sources disagree on that day: the latest that any gives. A payment for an earlier day is provisional."""
    repeat_amount: Positive | None = None
    """For fixed_sums: paid once a period for repeat_interruptions of repeat_hours or more that paid nothing else."""
    repeat_interruptions: Whole = 4
    """See repeat_amount."""
    repeat_hours: Number = 3
    """See repeat_amount."""
    sums_year: Year | None = None
    """For fixed_sums: the year whose sums the pack holds. Any other year needs an indexation."""
    indexation: Annotated[Positive, Field(le=100)] | dict[Year, Annotated[Positive, Field(le=100)]] | None = Field(
        default=None, examples=["{ 2024 = 1.0417 }"]
    )
    """Multiplies each fixed sum: a number, or one for each year. Default: 1."""
    sums_rounded_to: Positive | None = None
    """Each indexed sum is rounded to the nearest multiple of this."""
    incentive: Annotated[Literal["none", "minutes_saved", "district_targets"], Lower] = "none"
    """The yearly reward or penalty of the utility: none, minutes_saved or district_targets."""
    incentive_cap: Share | None = None
    """The total of the incentive is held within this share of revenue, either way."""
    revenue: Annotated[float, Field(gt=0, le=1e15, strict=True)] | None = Field(default=None, examples=["400000000"])
    """The year's revenue."""
    incentive_rate: Positive | None = Field(default=None, examples=["84519"])
    """For minutes_saved: money for each minute of SAIDI."""
    saidi_target: Number | None = Field(default=None, examples=["89.28"])
    """For minutes_saved: the target of the normalised SAIDI, in minutes."""
    planned_target: Number | None = Field(default=None, examples=["39.03"])
    """For minutes_saved: the target of the planned SAIDI, in minutes."""
    planned_rate_share: Share = 0.5
    """A planned minute is worth this share of incentive_rate."""
    planned_cap_targets: Positive = 3
    """Planned SAIDI counts up to this many times its target."""
    targets: list[Target] = Field(
        default=[],
        examples=['[{ district_id = "urban", saidi = 70, saifi = 0.8, saidi_rate = 0.01, saifi_rate = 0.6 }]'],
    )
    """For district_targets: each district's targets and rates."""

    @property
    def judges_customers(self) -> bool:
        levels = {limit.level for limit in self.limits}
        return "customer" in levels or bool(self.bands or self.payments) or (self.formula != "none" and not levels)

    @property
    def judges_areas(self) -> bool:
        """In each of its periods. Limits and targets by the year come on top."""
        relative = (self.system_percent_above, self.feeder_percent_above)
        return relative != (None, None) or any(limit.level != "customer" for limit in self.limits)

    @property
    def judges_years(self) -> bool:
        return self.district_limits or self.normalising_hours is not None or self.incentive != "none"

    @property
    def pays_in_site_money(self) -> bool:
        """Its amounts are shares of the site's bills or revenue, and not prices or sums of its own."""
        return self.formula in ("bill_discount", "wires_charge") or (
            self.formula == "none" and self.incentive != "none"
        )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        checks.check_consistent(self)
        return self
