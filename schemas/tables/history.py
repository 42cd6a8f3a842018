"""Published tables of indices, and the columns that many tables share."""

from schemas import indices
from schemas.columns import Column, Table, numbers

BASES = ("all", "forced", "planned", "excluding_major_events")
SCOPE = Column("scope", "code", "The kind of area.", values=("system", "substation", "feeder", "phase", "district"))
SCOPE_ID = Column("scope_id", "text", "The substation, feeder, phase or district; all for the system.")
PERIOD_KIND = Column("period_kind", "code", "The period's length.", values=("month", "quarter", "semester", "year"))
PERIOD_START = Column("period_start", "date", "The period's first day.")
BASIS = Column("basis", "code", "Which rows are counted.", values=BASES)
COMPLETE = Column("complete", "flag", "Whether every day of the period was observed.")
PROVISIONAL = Column("provisional", "flag", "Whether an open doubt reaches the row, so that its figures may change.")
CAVEAT = Column("caveat", "text", "Why it is provisional. The table doubts has the details.")
YEAR = Column("year", "count", "The year, by the calendar year in which it starts.")
FEEDER_ID = Column("feeder_id", "text", "The feeder.")
DISTRICT_ID = Column("district_id", "text", "The district.")
CUSTOMERS_SERVED = Column("customers_served", "number", "Customers served: the mean over the observed days.")
EVENTS = Column("events", "count", "Distinct events with a sustained span.")
CUSTOMER_INTERRUPTIONS = Column("customer_interruptions", "count", "Customers interrupted, over all sustained spans.")
CUSTOMER_MINUTES = Column("customer_minutes", "number", "Customers x minutes, over all sustained spans.")
SAIFI, SAIDI = indices.BY_NAME["saifi"].declared, indices.BY_NAME["saidi"].declared
# The indices of energy stand apart, round lost_sales.
_RATIOS = [index.declared for index in indices.INDICES.values() if index.unit != "kwh"]
_ENS, *_ENS_RATIOS = (index.declared for index in indices.INDICES.values() if index.unit == "kwh")
_CELL = (SCOPE, SCOPE_ID, PERIOD_KIND, PERIOD_START, BASIS)
_CELL_GRAIN = tuple(column.name for column in _CELL)

INDICES = Table(
    "indices",
    "Reliability indices for each scope, observed period and basis.",
    _CELL_GRAIN,
    (
        *_CELL,
        COMPLETE,
        Column("observed_minutes", "number", "The observed days of the period x 1,440."),
        CUSTOMERS_SERVED,
        Column("kva_installed", "number", "Installed capacity, in kVA."),
        Column("customers_source", "text", "Where customers_served comes from: a dataset, or the settings."),
        Column("kva_source", "text", "Where kva_installed comes from."),
        Column("load_points_installed", "number", "Load points installed."),
        Column("kw_demanded", "number", "Mean load, in kW."),
        EVENTS,
        CUSTOMER_INTERRUPTIONS,
        CUSTOMER_MINUTES,
        Column("customers_affected", "count", "Distinct customers interrupted. Empty unless every span names who."),
        Column("kva_interrupted", "number", "kVA interrupted, over all sustained spans."),
        Column("kva_minutes", "number", "kVA x minutes, over all sustained spans."),
        *_RATIOS,
        _ENS,
        Column("lost_sales", "number", "That energy x the mean price billed in the year, in the site's currency."),
        *_ENS_RATIOS,
        Column("tma_minutes", "number", "Mean minutes from an event's start to its last restoration."),
        PROVISIONAL,
        CAVEAT,
    ),
)

SPANS = Table(
    "spans",
    "What every index sums: one stretch without supply for one group of customers, and the rows behind it.",
    ("row_id", "cohort", *(f"in_{basis}" for basis in BASES)),
    (
        *(Column(f"in_{basis}", "flag", f"Whether the span counts under the basis {basis}.") for basis in BASES),
        Column("row_id", "count", "The row of interruptions that began the span."),
        Column("cohort", "count", "The group in the table cohorts. Empty for a row that entered as stated."),
        Column("row_ids", "integers", "Every row of interruptions that was merged into the span."),
        Column("local_day", "date", "The local day of the start."),
        Column("started_at", "instant", "The start."),
        Column("ended_at", "instant", "The end."),
        Column("minutes", "number", "Elapsed time, in minutes."),
        Column("sustained", "flag", "Whether it is longer than sustained_minutes."),
        Column("substation", "text", "The substation."),
        FEEDER_ID,
        Column("phase", "text", "The phase."),
        DISTRICT_ID,
        Column("customers", "count", "Customers off."),
        Column("customer_minutes", "number", "As stated, else customers x minutes."),
        Column("kva", "number", "Capacity off, in kVA."),
        Column("kva_minutes", "number", "kVA x minutes."),
        Column("load_points", "count", "Load points off."),
        Column("ens_kwh", "number", "Energy not supplied, in kWh."),
        Column("operations", "count", "Reclosing operations."),
        Column("momentary_events", "count", "For MAIFI_E: the customers for whom this span began a momentary event."),
    ),
)

COHORTS = Table(
    "cohorts",
    "Groups that share a history: a load point with those who never leave it, or customers with the same moves.",
    ("cohort", "customer_id"),
    (
        Column("cohort", "count", "The group's number, within this release."),
        Column("customer_id", "text", "A customer in it."),
        Column("load_point_id", "text", "The load point, where the group is the load point itself."),
    ),
)

DAILY_INDICES = Table(
    "daily_indices",
    "The system's indices on each observed day, and major event days by the 2.5 beta method of IEEE 1366.",
    ("day",),
    (
        Column("day", "date", "The local day."),
        CUSTOMERS_SERVED,
        CUSTOMER_INTERRUPTIONS,
        CUSTOMER_MINUTES,
        SAIFI,
        SAIDI,
        Column("threshold_minutes", "number", "The daily SAIDI above which a day of this year is major."),
        Column(
            "threshold_provisional", "flag", "Whether under twelve months, or twenty usable days, precede the year."
        ),
        Column("major_event", "flag", "Whether the day's SAIDI is above the threshold."),
        *numbers(
            saifi_365_days="SAIFI over the 365 days that end with this one. Empty until that many are observed.",
            saidi_minutes_365_days="SAIDI over those days, in minutes.",
            saifi_365_days_excluding_major_events="That SAIFI, without major event days.",
            saidi_minutes_365_days_excluding_major_events="That SAIDI, without major event days.",
        ),
    ),
)

CUSTOMER_EXPERIENCE = Table(
    "customer_experience",
    "CEMI and CELID for each year, and for each shorter period of the system. Needs rows that name who was off.",
    (*_CELL_GRAIN, "indicator", "threshold"),
    (
        *_CELL,
        Column("indicator", "code", "What is counted.", values=("cemi", "celid_s", "celid_t")),
        Column("threshold", "number", "At least this many interruptions, hours at once, or hours in all."),
        Column("customers", "count", "Customers at or above it. Empty unless every span names who."),
        Column("share", "number", "Their share of customers served."),
    ),
)

BREAKDOWNS = Table(
    "breakdowns",
    "The system's sustained interruptions by cause, place and other traits. A merged span follows its first row.",
    ("dimension", "period_kind", "period_start", "basis", "value"),
    (
        Column(
            "dimension",
            "code",
            "What is told apart.",
            values=("cause", "component_class", "weather", "fault_voltage", "origin", "feeder", "district"),
        ),
        Column("value", "text", "The cause, class, feeder or other value. Empty where the rows give none."),
        PERIOD_KIND,
        PERIOD_START,
        BASIS,
        Column("events", "count", "Distinct events that began a sustained span."),
        CUSTOMER_INTERRUPTIONS,
        CUSTOMER_MINUTES,
        Column("share_of_minutes", "number", "The share of the period's customer minutes."),
        *(column for column in INDICES.columns if column.name in ("kva_interrupted", "kva_minutes", "ens_kwh")),
    ),
)

RESTORATION_STAGES = Table(
    "restoration_stages",
    "How long each stage of restoration took, over the forced events that give both of its times.",
    (*_CELL_GRAIN, "stage"),
    (
        *_CELL,
        Column(
            "stage",
            "code",
            "From the start to dispatch, arrival, location and the end.",
            values=("preparation", "travel", "location", "repair"),
        ),
        Column("events", "count", "Events that give both times, in order."),
        *numbers(mean_minutes="The mean length, in minutes.", p90_minutes="The 90th percentile, interpolated."),
    ),
)

_FIRST_DAY = Column("first_day", "date", "The first day of the run of major event days.")
MAJOR_EVENTS = Table(
    "major_events",
    "Each run of major event days: its peak, and how long restoration took.",
    ("first_day",),
    (
        *(_FIRST_DAY, Column("last_day", "date", "Its last day."), CUSTOMER_INTERRUPTIONS, CUSTOMER_MINUTES, SAIDI),
        Column("peak_customers", "count", "The most customers off at one time. An open row adds only a stated count."),
        Column("peak_at", "instant", "When that was first reached."),
        *numbers(
            hours_to_half="Hours from the peak until half of that count were back.",
            hours_to_90_percent="Hours until 90% were back.",
            hours_to_all="Hours until all were back. It is empty while an outage of those days is open.",
        ),
    ),
)

MAJOR_EVENT_CURVES = Table(
    "major_event_curves",
    "The customers off during each major event, from the interruptions that began on its days.",
    ("first_day", "moment"),
    (
        _FIRST_DAY,
        Column("moment", "instant", "A moment at which the count changes."),
        Column("customers_off", "count", "The count from then on."),
    ),
)

WORST_FEEDERS = Table(
    "worst_feeders",
    "The feeders interrupted in each year, ranked from the worst.",
    ("year", "basis", "rank", "feeder_id"),
    (
        YEAR,
        BASIS,
        Column("rank", "count", "1 is worst: by SAIDI, then by customer minutes for feeders of unknown size."),
        FEEDER_ID,
        Column("saifi_rank", "count", "The rank by SAIFI."),
        Column("customer_minutes_rank", "count", "The rank by customer minutes."),
        CUSTOMERS_SERVED,
        EVENTS,
        CUSTOMER_INTERRUPTIONS,
        CUSTOMER_MINUTES,
        SAIFI,
        SAIDI,
    ),
)

LOSSES = Table(
    "losses",
    "Energy received and not billed, for the system and for each feeder that is metered.",
    _CELL_GRAIN[:-1],
    (
        *_CELL[:-1],
        Column("complete", "flag", "Whether meters and bills both cover the whole period."),
        Column("received_kwh", "number", "Energy received, in kWh."),
        Column("billed_kwh", "number", "Energy billed, in kWh."),
        Column("lost_kwh", "number", "Their difference, in kWh."),
        Column("loss_share", "number", "The difference / energy received."),
    ),
)

WORST_CUSTOMERS = Table(
    "worst_customers",
    "The hundred customers with the most hours off in each year, over all sustained interruptions.",
    ("year", "rank"),
    (
        YEAR,
        Column("rank", "count", "1 is the worst."),
        Column("customer_id", "text", "The customer."),
        Column("load_point_id", "text", "The load point, where its customers are not listed."),
        FEEDER_ID,
        Column("interruptions", "count", "Sustained interruptions."),
        *numbers(hours="Their hours.", longest_hours="The longest, in hours."),
    ),
)

EIA_861 = Table(
    "eia_861",
    "The system's IEEE figures that form EIA-861 asks for. Loss of supply is an external origin.",
    ("year", "events"),
    (
        Column("year", "count", "The calendar year."),
        Column("events", "text", "With or without major event days, or with them and minus loss of supply."),
        *(COMPLETE, CUSTOMERS_SERVED, SAIFI, SAIDI),
        *numbers(caidi_minutes="Minutes per customer interruption.", sustained_minutes="The setting. IEEE 1366 has 5."),
        *(PROVISIONAL, CAVEAT),
    ),
)

HISTORY_TABLES = (
    WORST_CUSTOMERS,
    EIA_861,
    INDICES,
    DAILY_INDICES,
    SPANS,
    COHORTS,
    CUSTOMER_EXPERIENCE,
    BREAKDOWNS,
    RESTORATION_STAGES,
    MAJOR_EVENTS,
    MAJOR_EVENT_CURVES,
    WORST_FEEDERS,
    LOSSES,
)

_VIEW_KEY = (*_CELL, COMPLETE)


def _view(name: str, meaning: str, **columns: str) -> Table:
    return Table(name, meaning, _CELL_GRAIN, (*_VIEW_KEY, *numbers(**columns)))


REGIONAL_VIEWS = (
    _view(
        "indices_latin_america",
        "The IEEE figures of indices, under Spanish-American names. A pack's own are in regulation_indices.",
        fmik="ASIFI.",
        ttik_hours="ASIDI, in hours.",
        fmit="Interruptions per load point.",
        ttit_hours="Hours per load point.",
        fc="SAIFI.",
        tc_hours="SAIDI, in hours.",
        dc_hours="CAIDI, in hours.",
        fs="ASIFI.",
        ts_hours="ASIDI, in hours.",
        ds_hours="ASIDI / ASIFI, in hours.",
        iis="ASUI.",
        iss="ASIDI / observed minutes.",
        tma_hours="Mean hours from an event's start to its last restoration.",
        dmr_hours="The same as tma_hours.",
    ),
    _view(
        "indices_spain",
        "The IEEE figures of indices, under Spanish names. A pack's own are in regulation_indices.",
        niepi="ASIFI.",
        tiepi_hours="ASIDI, in hours.",
        nia="SAIFI.",
        tieb_hours="SAIDI, in hours.",
        tieped_hours="Hours of interruption per kW demanded.",
    ),
    _view(
        "indices_brazil",
        "The IEEE figures of indices, under Brazilian names. A pack's own are in regulation_indices.",
        fec="SAIFI.",
        dec_hours="SAIDI, in hours.",
        tma_minutes="Mean minutes from an event's start to its last restoration.",
    ),
    _view(
        "indices_uk",
        "The IEEE figures of indices, under British names. A pack's own are in regulation_indices.",
        ci="Interruptions per 100 customers: SAIFI x 100.",
        cml="Customer minutes lost: SAIDI, in minutes.",
    ),
)
