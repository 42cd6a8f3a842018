"""Published tables of limits and penalties."""

from schemas.columns import Column, Table, json_of, numbers
from schemas.indices import PACK_INDICES
from schemas.tables.history import CAVEAT, DAILY_INDICES, DISTRICT_ID, FEEDER_ID, PERIOD_KIND, PERIOD_START, PROVISIONAL

REGULATION = Column("regulation", "text", "The pack's name.")
LEVEL = Column("level", "code", "Who is judged.", values=("system", "zone", "district", "feeder", "customer"))
SUBJECT_ID = Column(
    "subject_id", "text", "The customer, feeder or district; province/area for a zone; all for the system."
)
INDICATOR = Column("indicator", "text", "What is limited. Any SAIDI is in minutes, and every other time in hours.")
LIMIT_VALUE = Column("limit_value", "number", "The limit, in the indicator's unit.")
CURRENCY = Column("currency", "text", "The currency of the amount.")
PERIOD_END = Column("period_end", "date", "The period's last day.")
CUSTOMER_ID = Column("customer_id", "text", "The customer.")
_COHORT = Column("cohort", "count", "The group in the table cohorts.")
ROW_ID = Column("row_id", "count", "The row of interruptions.")
_FIRST_ROW = Column("row_id", "count", "The row of interruptions that began the span.")
_VALUE = Column("value", "number", "The indicator's value.")
_EXCEEDED = Column("exceeded", "flag", "Whether the rule is broken. Empty if the value or the limit is unknown.")
_COUNT_LIMIT = Column("interruptions_limit", "number", "The limit on the count (N').")
_HOURS_LIMIT = Column("hours_limit", "number", "The limit on the hours (D').")
_TARIFF = Column("tariff", "text", "The customer's tariff, which chooses the load shape.")
TREATMENT = Column("treatment", "text", "counted, merged or momentary; or left out, and why.")
MERGED_INTO = Column("merged_into", "count", "The row that began a span which this one joined, for some or all.")
EVENT_ID = Column("event_id", "text", "The outage system's ticket.")
STARTED_AT = Column("started_at", "instant", "The start.")
ENDED_AT = Column("ended_at", "instant", "The end.")
_FORMULA = Column("formula", "text", "The formula in symbols, then = and the same in numbers.")
_COMPLETE = Column("complete", "flag", "Whether the whole period was observed, and under the pack.")
SUBJECT = (REGULATION, LEVEL, SUBJECT_ID, PERIOD_START)
SUBJECT_GRAIN = tuple(column.name for column in SUBJECT)

REGULATIONS = Table(
    "regulations",
    "The site's packs, with its overrides. A pack is a reading of a rule, and not a statement of today's law.",
    ("regulation", "applies_from"),
    (
        REGULATION,
        Column("title", "text", "The rule in words."),
        Column("checked_against", "text", "What the pack was checked against."),
        Column("not_checked", "text", "What in it was not checked, or is not modelled."),
        Column("status", "code", "Whether the rule still holds.", values=("in force", "replaced", "unknown")),
        PERIOD_KIND,
        Column("year_starts", "count", "The month in which its years start."),
        Column("minimum_minutes", "number", "A span counts if it is longer than this."),
        Column("minimum_inclusive", "flag", "Whether a span of exactly that length counts too."),
        Column("applies_from", "date", "The first day on which it applies. Empty means always."),
        Column("applies_to", "date", "The last day."),
        Column("formula", "text", "The formula of its penalties."),
        Column("judges_customers", "flag", "Whether it sets limits for single customers."),
        Column("parameters", "text", "Every parameter, as a JSON object."),
    ),
)

CUSTOMER_CONTINUITY = Table(
    "customer_continuity",
    "What each interrupted customer went through in each period, as each pack counts it.",
    ("regulation", "period_start", "customer_id"),
    (
        REGULATION,
        CUSTOMER_ID,
        PERIOD_START,
        Column("interruptions", "number", "The count, with the pack's weights (N)."),
        Column("hours", "number", "Hours without supply, with the pack's weights (D)."),
        Column(
            "longest_hours", "number", "The longest interruption that the pack does not spare, in hours, unweighted."
        ),
        Column("unweighted_hours", "number", "Hours without supply."),
        _COUNT_LIMIT,
        _HOURS_LIMIT,
        Column("longest_limit", "number", "The limit on the longest interruption, in hours."),
        Column("customer_row_id", "count", "The row of customers that chose the limits: the period's last version."),
        _COHORT,
    ),
)

COMPLIANCE = Table(
    "compliance",
    "Each limit against its figure. Customers appear only where they are over it.",
    (*SUBJECT_GRAIN, "indicator"),
    (
        *SUBJECT,
        PERIOD_END,
        INDICATOR,
        _VALUE,
        LIMIT_VALUE,
        _EXCEEDED,
        _COMPLETE,
        Column("numerator", "number", "For an area: the sum over its rows."),
        Column("denominator", "number", "For an area: the customers, kVA or load points that it serves."),
        Column("note", "text", "What else decided it, for rules that look at other periods or areas."),
        *(PROVISIONAL, CAVEAT),
        json_of("note"),
    ),
)

PENALTIES = Table(
    "penalties",
    "What is owed where a limit with a penalty is exceeded. Never add different levels or packs together.",
    SUBJECT_GRAIN,
    (
        *SUBJECT,
        PERIOD_END,
        Column("ens_kwh", "number", "Energy not supplied, in kWh, as the formula has it. Empty if it uses none."),
        Column("amount", "money", "The amount, rounded once, half up. Empty if it cannot be worked out."),
        CURRENCY,
        _FORMULA,
        PROVISIONAL,
        CAVEAT,
        Column("interruptions", "number", "The count or frequency index (N)."),
        _COUNT_LIMIT,
        Column("hours", "number", "The hours or duration index (D)."),
        _HOURS_LIMIT,
        Column("billed_from", "date", "The first day whose bills value the penalty."),
        Column("billed_to", "date", "The last such day."),
        Column("billed_voltages", "texts", "The voltage levels of the customers whose bills count."),
        Column("billed_kwh", "number", "Energy billed for those days, in kWh."),
        Column("kw", "number", "Mean load, in kW. For bill_discount, the power P."),
        Column("price", "number", "Money per kWh. For wires_charge, the multiplier."),
        _COHORT,
        _TARIFF,
    ),
)

PENALTY_ITEMS = Table(
    "penalty_items",
    "The payments within each customer's penalty. They add up to its amount.",
    ("regulation", "period_start", "subject_id", "rule", "row_id"),
    (
        REGULATION,
        Column("subject_id", "text", "The customer."),
        PERIOD_START,
        Column("rule", "text", "The payment's name. For exceeding a limit, it is the name of the pack's formula."),
        Column("event_id", "text", "The ticket, where the payment is for one interruption."),
        Column("amount", "money", "The payment, rounded half up. Empty if it cannot be worked out."),
        _FORMULA,
        _FIRST_ROW,
        Column(
            "paid_rows", "text", "Each row_id that it is paid for, with spaces between. Empty for exceeding a limit."
        ),
        STARTED_AT,
        ENDED_AT,
        *numbers(hours="The interruption's length, in hours.", after_hours="The hours that it had to outlast."),
    ),
)

_AREA = (
    Column("scope", "code", "The kind of area.", values=("system", "district", "feeder")),
    Column("scope_id", "text", "The district or feeder; all for the system."),
)
_INDEX = Column("indicator", "code", "The index.", values=tuple(PACK_INDICES))

REGULATION_INDICES = Table(
    "regulation_indices",
    "Each pack's own indices, from the rows that it counts: by month, by its year, and by the period that it judges.",
    ("regulation", "scope", "scope_id", "period_kind", "period_start", "indicator"),
    (
        *(REGULATION, *_AREA, PERIOD_KIND, PERIOD_START, PERIOD_END, _INDEX, _VALUE, _COMPLETE),
        *numbers(numerator="The sum over regulation_trail.", denominator="The customers or the kVA served."),
        *(PROVISIONAL, CAVEAT),
    ),
)

INCENTIVES = Table(
    "incentives",
    "What the utility gains or loses in each year. A reward is positive.",
    ("regulation", "period_start", "part"),
    (
        *(REGULATION, PERIOD_START, PERIOD_END),
        Column("part", "text", "What it is for. The part total is the sum of the others, held within the cap."),
        *(*_AREA, _INDEX),
        *numbers(target="The target, in the unit of the index.", result="The year's value of the index."),
        Column("amount", "money", "The amount, rounded half away from zero. Empty if it cannot be worked out."),
        *(CURRENCY, _FORMULA, PROVISIONAL, CAVEAT),
    ),
)

CREDITS = Table(
    "credits",
    "What is due to customers: the penalties that are above zero and not provisional.",
    ("regulation", "period_start", "customer_id"),
    (
        Column("credit_id", "text", "regulation/period_start/customer_id. It is the same in every release."),
        CUSTOMER_ID,
        REGULATION,
        PERIOD_START,
        PERIOD_END,
        Column("amount", "money", "The amount."),
        CURRENCY,
    ),
)

_CHANCE = Column(
    "chance_of_exceeding", "number", "For an area: the chance, from 0 to 1, that it ends the period over the limit."
)
EARLY_WARNINGS = Table(
    "early_warnings",
    "In the period under way: who has reached warning_share of a limit, and areas that may well pass one.",
    (*SUBJECT_GRAIN, "indicator"),
    (
        *SUBJECT,
        INDICATOR,
        _VALUE,
        LIMIT_VALUE,
        Column("share_of_limit", "number", "value / limit_value."),
        _EXCEEDED,
        Column("projected_value", "number", "For an area: the value at the period's end, at the pace so far."),
        Column("amount_so_far", "money", "The subject's penalty so far. It repeats for each of its indicators."),
        CURRENCY,
        _CHANCE,
    ),
)

LIMIT_CHANCES = Table(
    "limit_chances",
    "Every limit and target of an area in the period under way, also those that are not at risk.",
    (*SUBJECT_GRAIN, "indicator"),
    (
        *(*SUBJECT, PERIOD_END, INDICATOR, _VALUE, LIMIT_VALUE, _EXCEEDED, _CHANCE),
        Column("expected_value", "number", "The mean of the value at the period's end."),
    ),
)

SIGNIFICANT_INTERRUPTIONS = Table(
    "significant_interruptions",
    "The events that a pack requires to be reported one by one.",
    ("regulation", "event_key"),
    (
        REGULATION,
        Column("event_key", "count", "The event, in interruptions."),
        EVENT_ID,
        Column("local_day", "date", "The local day of its start."),
        Column("hours", "number", "Hours from its first start to its last end."),
        Column("customers", "count", "Customers off."),
        Column("critical_customers", "count", "Critical customers off for significant_hours or more."),
        Column("widespread", "flag", "Whether the significant share of customers was off for that long."),
        Column("planned_without_notice", "flag", "Whether it was long planned work with no notice."),
    ),
)

CRITICAL_DAYS = Table(
    "critical_days",
    "The days that a pack leaves out as critical: those of special_days, or those with too many events.",
    ("regulation", "day", "district_id"),
    (
        REGULATION,
        Column("day", "date", "The local day."),
        Column("district_id", "text", "The district in which it is critical. Empty means all."),
        Column("events", "count", "Forced events that began on it. Empty for a day of special_days."),
        Column("threshold", "number", "The mean of the two years before, plus the pack's standard deviations."),
    ),
)

_OF_A_DAY = ("day", "saidi_minutes", "threshold_minutes", "threshold_provisional", "major_event")
REGULATION_DAYS = Table(
    "regulation_days",
    "Each day's SAIDI under the packs that find major event days of their own, before those days are left out.",
    ("regulation", "day"),
    (REGULATION, *(c for c in DAILY_INDICES.columns if c.name in _OF_A_DAY)),
)

NORMALISED_HALF_HOURS = Table(
    "normalised_half_hours",
    "For the packs that normalise: each half-hour in which a counted interruption starts.",
    ("regulation", "indicator", "starts_at"),
    (
        *(REGULATION, PERIOD_START, _INDEX),
        Column("starts_at", "instant", "The start of the half-hour."),
        *numbers(
            value="The part of the year's index that starts in it.",
            largest_run="The largest sum of a run of half-hours that holds it. Above the boundary, it is cut down.",
            normalised_value="What it adds to the normalised index.",
        ),
    ),
)

LOCAL_DAY = Column("local_day", "date", "The local day on which the span starts.")
SPAN_SUMS = numbers(
    minutes="The length of the spans that the row began, in minutes: the longest, if they differ.",
    customers="Customers in those spans.",
    customer_minutes="Their minutes.",
    kva="Capacity in those spans, in kVA.",
    kva_minutes="kVA x minutes.",
    planned_customer_minutes="For planned work that the pack keeps apart: the customer minutes, weighted.",
)
REGULATION_MERGES = Table(
    "regulation_merges",
    "The parts of rows that a pack merges with others for its indices, or leaves out. Read it as regulation_trail.",
    ("regulation", "row_id", "cohort"),
    (REGULATION, ROW_ID, _COHORT, TREATMENT, MERGED_INTO, LOCAL_DAY, FEEDER_ID, DISTRICT_ID, *SPAN_SUMS),
)

REGULATION_ROWS = Table(
    "regulation_rows",
    "What each pack makes of each outage row in its periods.",
    ("regulation", "row_id"),
    (
        REGULATION,
        ROW_ID,
        PERIOD_START,
        Column("counted", "flag", "Whether the pack takes it. Its span may still be too short."),
        Column("left_out", "text", "Why not."),
        Column("left_out_of_indices", "text", "Why it counts in no index of an area. It may count for customers."),
        Column("is_apart", "flag", "Whether it is planned work that counts only in planned_saidi_minutes."),
        Column("count_weight", "number", "Its weight in a customer's count."),
        Column("hours_weight", "number", "Its weight in their hours."),
        Column("overrun_weight", "number", "The weight of its time past planned_end."),
    ),
)

CUSTOMER_REACH = Table(
    "customer_reach",
    "The customers that each outage row put off. Filled where a pack judges customers.",
    ("cohort", "row_id"),
    (_COHORT, ROW_ID),
)

CUSTOMER_SPANS = Table(
    "customer_spans",
    "What customer_continuity sums: one stretch without supply for one group of customers.",
    ("regulation", "cohort", "row_id"),
    (
        REGULATION,
        _COHORT,
        PERIOD_START,
        _FIRST_ROW,
        Column("row_ids", "integers", "Every row that was merged into the span."),
        STARTED_AT,
        ENDED_AT,
        Column("minutes", "number", "Elapsed time, in minutes."),
        Column("counted", "flag", "Whether it is long enough to count."),
        Column("count_weight", "number", "The largest count weight of its rows."),
        Column("weighted_minutes", "number", "Its minutes, each with the largest weight that covers it."),
    ),
)

PENALISED_SPANS = Table(
    "penalised_spans",
    "For excess_minutes: the part of each span that is paid for. Join penalties on the columns that they share.",
    ("regulation", "cohort", "tariff", "interruptions_limit", "hours_limit", "row_id"),
    (
        REGULATION,
        PERIOD_START,
        _COHORT,
        _TARIFF,
        _COUNT_LIMIT,
        _HOURS_LIMIT,
        _FIRST_ROW,
        Column("penalised_from", "instant", "When the paid part begins. It runs to the span's end."),
        Column("minutes", "number", "Its length, in minutes."),
        Column("shaped_minutes", "number", "Its minutes, each multiplied by the load shape's factor K."),
    ),
)

AREA_ROWS = Table(
    "area_rows",
    "What each outage row adds to each limited indicator of an area, in the periods that the pack judges.",
    (*SUBJECT_GRAIN, "indicator", "row_id"),
    (
        *SUBJECT,
        INDICATOR,
        ROW_ID,
        Column("amount", "number", "Its part of the numerator. A span's figures stand on the row that began it."),
        TREATMENT,
        MERGED_INTO,
    ),
)

ZONES = Table(
    "zones",
    "Where each load point lies. Filled where a pack judges zones.",
    ("load_point_id",),
    (
        Column("load_point_id", "text", "The load point."),
        Column("zone_id", "text", "province/area."),
        Column("municipality_id", "text", "province/area/municipality."),
        Column("kva", "number", "Installed capacity, in kVA."),
    ),
)

ZONE_PLACES = Table(
    "zone_places",
    "Where each load point lay at the end of each period, and its mean kVA in it. The zones' indices rest on this.",
    ("regulation", "period_start", "load_point_id"),
    (*(column for column in COMPLIANCE.columns if column.name in ("regulation", "period_start")), *ZONES.columns),
)

HELD_CUSTOMERS = Table(
    "held_customers",
    "The customers whom an open doubt reaches in each period, whether or not they are owed anything.",
    ("regulation", "period_start", "customer_id"),
    (REGULATION, PERIOD_START, Column("customer_id", "text", "The customer. Empty means everybody.")),
)

REGULATION_TABLES = (
    REGULATIONS,
    CUSTOMER_CONTINUITY,
    COMPLIANCE,
    REGULATION_INDICES,
    PENALTIES,
    PENALTY_ITEMS,
    INCENTIVES,
    CREDITS,
    HELD_CUSTOMERS,
    EARLY_WARNINGS,
    LIMIT_CHANCES,
    SIGNIFICANT_INTERRUPTIONS,
    CRITICAL_DAYS,
    REGULATION_DAYS,
    NORMALISED_HALF_HOURS,
    REGULATION_ROWS,
    REGULATION_MERGES,
    CUSTOMER_REACH,
    CUSTOMER_SPANS,
    PENALISED_SPANS,
    AREA_ROWS,
    ZONES,
    ZONE_PLACES,
)
