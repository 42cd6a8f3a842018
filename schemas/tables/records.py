"""Published tables of records: the cleaned inputs, and what became of every row."""

from schemas.columns import Column, Dataset, Table, json_of
from schemas.datasets import ADJUSTMENTS, BILLING, CUSTOMERS, DATASETS, INTERRUPTIONS

DATASET = Column("dataset", "text", "The input dataset.")
DELIVERY = Column("delivery", "count", "The file's number within its dataset. It tells versions of one file apart.")
SOURCE = Column("source", "text", "The [sources] block that read the file. Empty for a file under none.")
SOURCE_FILE = Column("source_file", "text", "The file, within inbox/<dataset>/. In an archive: archive/member.")
SOURCE_SHEET = Column("source_sheet", "text", "The sheet, in a workbook.")
SOURCE_ROW = Column("source_row", "count", "The line or row, as an editor or spreadsheet numbers it.")
ROW_ID = Column("row_id", "count", "Identifies the row in its dataset: delivery x 1,000,000,000, plus its place.")
PROVENANCE = (ROW_ID, DELIVERY, SOURCE_FILE, SOURCE_SHEET, SOURCE_ROW)
ROWS_PER_DELIVERY = 1_000_000_000

VALID_FROM = Column("valid_from", "date", "The first day of this version. Empty means always.")
VALID_TO = Column("valid_to", "date", "The last day of this version. Empty means that the newest list has it.")
_ENDED_BY = Column("ended_by", "count", "The delivery of the snapshot that changed it, or that no longer lists it.")

_RENAMED = {"start": "started_at", "end": "ended_at"}
_DERIVED = {
    INTERRUPTIONS.name: (
        Column("local_day", "date", "The local day of the start. The row belongs wholly to it."),
        Column("event_key", "count", "Identifies the event, even if its ticket is reused or absent: its least row_id."),
        SOURCE,
        Column(
            "edited_by", "text", "Why it differs from its source row: stages, peak, names, merged, minutes, adjustment."
        ),
    ),
    ADJUSTMENTS.name: (Column("outcome", "text", "applied, claimed or refused; or why it could not be applied."),),
    CUSTOMERS.name: (
        Column("valid_to", "date", "The last day of this version: it left, or the next one began."),
        VALID_FROM,
        _ENDED_BY,
    ),
}


def _cleaned(dataset: Dataset) -> Table:
    columns = tuple(column.named(_RENAMED.get(column.name, column.name)) for column in dataset.columns)
    meaning = f"The current, valid rows of the input. {dataset.meaning}"
    return Table(dataset.name, meaning, ("row_id",), (*columns, *_DERIVED.get(dataset.name, ()), *PROVENANCE))


CLEANED = {name: _cleaned(dataset) for name, dataset in DATASETS.items()}
HISTORIES = {
    name: Table(
        f"{name}_history",
        f"Every version of {name}. A dated snapshot adds one only where something changed.",
        ("row_id",),
        (*dataset.columns, VALID_FROM, VALID_TO, _ENDED_BY, *PROVENANCE),
    )
    for name, dataset in DATASETS.items()
    if dataset.listed_by and not dataset.ledger
}

_ACCOUNT = (
    DATASET,
    DELIVERY,
    SOURCE_FILE,
    SOURCE,
    Column("sha256", "text", "The checksum of the file as delivered. Its copy is ledger/files/<sha256>.zst."),
    Column("rows_read", "count", "The sum of the five counts that follow. Empty rows and headers are not counted."),
    Column("rows_current", "count", "Rows in force."),
    Column("rows_superseded", "count", "Rows replaced or deleted by another delivery."),
    Column("rows_duplicate", "count", "Rows that repeat an earlier one, or the snapshot before."),
    Column("rows_skipped", "count", "Rows left out by skip or only, and totals."),
    Column("rows_rejected", "count", "Rows that cannot be true."),
    Column("conventions", "text", "How the file was read: format, decimal mark, date order and unused columns."),
    Column("snapshot_day", "date", "In a dated source: the day on which the file was true."),
)
_ACCOUNT_GRAIN = ("dataset", "delivery", "source_file", "source")

DELIVERIES = Table("deliveries", "What became of the rows of each ledger file.", _ACCOUNT_GRAIN, _ACCOUNT)
REFERENCE_FILES = Table(
    "reference_files", "The same account for the datasets that are not ledgers.", _ACCOUNT_GRAIN, _ACCOUNT
)

REJECTED_ROWS = Table(
    "rejected_rows",
    "The quarantine: rows that cannot be true, and count nowhere.",
    ("dataset", "row_id"),
    (
        DATASET,
        *PROVENANCE,
        Column("column_name", "text", "Our name of the column at fault, if it is one column."),
        Column("reason", "text", "What is wrong, and the remedy."),
        Column("raw", "text", "The row as delivered: a JSON object of headers and cells."),
        Column("resolved", "flag", "Whether a later delivery gave its ticket, bill or customer right."),
        Column("record_id", "text", "The event, customer or asset that the row names."),
        Column("first_day", "date", "The first day that an outage row or a bill gives. Empty if none can be read."),
        Column("last_day", "date", "The last day that it gives."),
        json_of("reason"),
    ),
)

SET_ASIDE_ROWS = Table(
    "set_aside_rows",
    "Rows that were read and are neither current nor rejected. "
    "The unchanged and the corrected rows of a snapshot are not listed, and deliveries only counts them.",
    ("dataset", "row_id"),
    (
        DATASET,
        *PROVENANCE,
        Column("status", "code", "Why the row does not count.", values=("superseded", "duplicate", "skipped")),
        Column("record_id", "text", "The event, customer or asset that the row names."),
        Column("superseded_by", "count", "The delivery that holds the version in force, or that deleted the event."),
        Column("ground", "text", "For an outage row that is superseded or repeated: the rule that set it aside."),
    ),
)

NEGATIVE_BILLS = Table(
    "negative_bills",
    "The bills whose lines add up to less than zero, and how they count.",
    ("customer_id", "period_start"),
    (
        *map(BILLING.column, ("customer_id", "period_start", "period_end")),
        Column("kwh", "number", "The sum of its lines, in kWh."),
        Column(
            "is_credit_note", "flag", "If other bills cover its days, it is subtracted. If not, it counts as 0 kWh."
        ),
    ),
)

ADJUSTED_ROWS = Table(
    "adjusted_rows",
    "Each current adjustment against each outage row that it is about, also one that it cancelled.",
    ("adjustment_row_id", "row_id"),
    (
        Column("adjustment_row_id", "count", "The row of adjustments."),
        Column("row_id", "count", "The outage row: in interruptions or, if it is cancelled, in set_aside_rows."),
        Column("event_id", "id", "The ticket."),
        Column("local_day", "date", "The local day of the row's start, before any adjustment."),
        *map(INTERRUPTIONS.column, ("feeder_id", "device_id", "load_point_id", "customer_id")),
        ADJUSTMENTS.column("field"),
        Column("old_value", "text", "As the outage system now gives it. Times are local."),
        Column("new_value", "text", "As the adjustment gives it. Times are local."),
        *_DERIVED[ADJUSTMENTS.name],
        *map(ADJUSTMENTS.column, ("reason", "author")),
        SOURCE_FILE,
        SOURCE_SHEET,
        SOURCE_ROW,
        json_of("outcome"),
    ),
)

RECORD_TABLES = (
    *CLEANED.values(),
    *HISTORIES.values(),
    DELIVERIES,
    REFERENCE_FILES,
    REJECTED_ROWS,
    SET_ASIDE_ROWS,
    NEGATIVE_BILLS,
    ADJUSTED_ROWS,
)
