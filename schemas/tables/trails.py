"""The published views that trace a figure to its rows."""

from schemas.columns import Column, Table, numbers
from schemas.tables.history import BASIS, DISTRICT_ID, FEEDER_ID, PERIOD_KIND, PERIOD_START, SCOPE, SCOPE_ID
from schemas.tables.records import SOURCE_FILE, SOURCE_ROW, SOURCE_SHEET
from schemas.tables.regulations import (
    CUSTOMER_ID,
    ENDED_AT,
    EVENT_ID,
    INDICATOR,
    LOCAL_DAY,
    MERGED_INTO,
    PERIOD_END,
    REGULATION,
    ROW_ID,
    SPAN_SUMS,
    STARTED_AT,
    SUBJECT,
    SUBJECT_GRAIN,
    TREATMENT,
)

_SOURCE = (EVENT_ID, SOURCE_FILE, SOURCE_SHEET, SOURCE_ROW, STARTED_AT, ENDED_AT)

INDEX_TRAIL = Table(
    "index_trail",
    "The rows behind each row of indices. Each sum here, over what was served, is an index.",
    ("scope", "scope_id", "period_kind", "period_start", "basis", "row_id"),
    (
        *(SCOPE, SCOPE_ID, PERIOD_KIND, PERIOD_START, BASIS, ROW_ID, TREATMENT, MERGED_INTO),
        Column("customer_interruptions", "count", "Customers in the sustained spans that the row began."),
        Column("customer_minutes", "number", "Their minutes."),
        Column("kva_interrupted", "number", "Capacity in those spans, in kVA."),
        Column("kva_minutes", "number", "kVA x minutes."),
        Column("load_points_interrupted", "count", "Load points in those spans."),
        Column("load_point_minutes", "number", "Their minutes."),
        Column("ens_kwh", "number", "Energy not supplied, in kWh."),
        Column("momentary_events", "count", "Customers for whom the row began a momentary event."),
        Column("momentary_operations", "count", "The same, times reclosing operations."),
        *_SOURCE,
    ),
)

REGULATION_TRAIL = Table(
    "regulation_trail",
    "The rows behind regulation_indices. Each sum here, over some days and a place, is the numerator of an index.",
    ("regulation", "row_id", "local_day", "feeder_id", "district_id"),
    (
        *(REGULATION, ROW_ID, LOCAL_DAY, FEEDER_ID, DISTRICT_ID, TREATMENT, MERGED_INTO, *SPAN_SUMS),
        *numbers(
            normalised_customers="Its share of the customers that are left after normalising.",
            normalised_customer_minutes="Its share of the minutes that are left.",
        ),
        *_SOURCE,
    ),
)

PENALTY_TRAIL = Table(
    "penalty_trail",
    "The rows behind each figure that a pack judges.",
    (*SUBJECT_GRAIN, "indicator", "row_id"),
    (
        *(*SUBJECT, INDICATOR, ROW_ID, TREATMENT, MERGED_INTO),
        Column("contribution", "number", "The row's part of the value in compliance or customer_continuity."),
        *_SOURCE,
    ),
)

BILL_TRAIL = Table(
    "bill_trail",
    "The bills behind each penalty, each cut to the days that count.",
    (*SUBJECT_GRAIN, "row_id"),
    (
        *SUBJECT,
        Column("row_id", "count", "The row of billing."),
        Column("days", "count", "Its days that count."),
        CUSTOMER_ID,
        Column("bill_from", "date", "The bill's first day."),
        Column("bill_to", "date", "Its last day."),
        Column("share", "number", "days / all its days."),
        Column("kwh", "number", "That share of its energy, in kWh."),
        Column("amount", "number", "That share of its money."),
        Column("wires_charge", "number", "That share of its wires charge."),
        Column("billed_kw", "number", "Its power, in kW."),
        *(SOURCE_FILE, SOURCE_SHEET, SOURCE_ROW),
    ),
)

FIGURES = Table(
    "figures",
    "The main figures in one long list. They are what a filing fixes, and what `gridledger diff` compares.",
    ("source", "regulation", "level", "subject_id", "period_kind", "period_start", "basis", "figure"),
    (
        Column(
            "source",
            "code",
            "The table that holds it.",
            values=("indices", "regulation_indices", "compliance", "penalties", "penalty_items", "incentives"),
        ),
        Column("regulation", "text", "The pack's name. An empty text for an index."),
        Column("level", "text", "The scope or level."),
        Column("subject_id", "text", "The area or customer."),
        *(PERIOD_KIND, PERIOD_START, PERIOD_END),
        Column("basis", "text", "An index's basis. An empty text for a pack's figure."),
        Column("figure", "text", "The column or indicator."),
        Column("value", "number", "Its value. Whether a limit is exceeded is 1 or 0."),
    ),
)

TRAIL_VIEWS = (INDEX_TRAIL, REGULATION_TRAIL, PENALTY_TRAIL, BILL_TRAIL, FIGURES)
