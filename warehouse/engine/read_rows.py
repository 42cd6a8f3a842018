"""The rows of a delivery once they are read and judged. Reading writes them, and the SQL models start from them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from schemas.columns import Column, Dataset, json_of
from schemas.datasets import ADJUSTMENTS, BILLING, DATASETS, INTERRUPTIONS
from schemas.errors import InputError
from schemas.frames import frame
from schemas.messages import Message
from schemas.messages.findings import Finding
from schemas.tables.records import PROVENANCE, REJECTED_ROWS, SOURCE, VALID_FROM, VALID_TO

_REFUSALS_SHOWN = 10
_BATCH = Column("batch", "count", "The file, or the member of an archive, in the order of delivery.")
_EVENT = (
    Column("local_day", "date", "The local day of the start."),
    Column("stated_minutes", "number", "The duration as the file gives it."),
    Column("states_end", "flag", "Whether the file gives the end itself."),
    Column("values_hash", "count", "A hash of all its values but updated_at."),
    SOURCE,
    Column("family", "text", "One name for the sources that share their tickets."),
)
_DERIVED = {
    INTERRUPTIONS.name: _EVENT,
    **{name: (VALID_FROM, VALID_TO) for name, dataset in DATASETS.items() if dataset.listed_by},
    BILLING.name: (
        Column("line_parts", "count", "Where bill_line is not mapped: 1 if a meter gives it, plus 2 if a register."),
        Column("document_hash", "count", "Where bill_line is not mapped: a hash of the bill's number, if it has one."),
    ),
    ADJUSTMENTS.name: (
        Column("new_value", "text", "The value, as DuckDB reads it."),
        Column("impossibility", "text", "Why no outage row can have that value."),
        Column("value_fault", "text", "The same with its remedy, as the JSON of a message."),
    ),
}
ORIGIN = (*PROVENANCE, _BATCH)
ENDS = (
    Column("dataset", "text", "The dataset of the version."),
    Column("row_id", "count", "The version."),
    Column("last_day", "date", "The day before the snapshot."),
    Column("ended_by", "count", "The snapshot's last delivery."),
)
FATE = (
    Column("status", "code", "What reading made of the row.", values=("valid", "skipped", "duplicate", "rejected")),
    *(column for column in REJECTED_ROWS.columns if column.name in ("column_name", "raw")),
    Column("fault", "text", "Why it is rejected. For a row that is skipped on purpose: the setting, skip or only."),
    json_of("fault"),
    Column("faulty_columns", "text", "Every column that is at fault, with spaces between. * is the row's shape."),
)


def valid_columns(dataset: Dataset) -> tuple[Column, ...]:
    return (*dataset.columns, *_DERIVED.get(dataset.name, ()), *ORIGIN)


def read_columns(dataset: Dataset) -> tuple[Column, ...]:
    return (*valid_columns(dataset), *FATE)


@dataclass(frozen=True)
class Refusal:
    message: Message
    # The delivery at fault, if it is one.
    dataset: str | None = None
    delivery: int | None = None

    @classmethod
    def of(cls, message_json: str, dataset: str | None = None, delivery: int | None = None) -> "Refusal":
        """From a row of a query in checks/refusals."""
        return cls(Message.from_json(message_json), dataset, delivery)


class RefusedError(InputError):
    def __init__(self, refusals: list[Refusal]) -> None:
        messages = list(dict.fromkeys(refusal.message for refusal in refusals))
        more = [f"And {len(messages) - _REFUSALS_SHOWN} more."] if len(messages) > _REFUSALS_SHOWN else []
        super().__init__("\n".join(messages[:_REFUSALS_SHOWN] + more))
        self.refusals = refusals


@dataclass(frozen=True)
class Batch:
    """The rows that one source reads from one file, or from one member of an archive."""

    dataset: str
    batch: int
    delivery: int
    source_file: str
    source: str | None
    sha256: str
    # The settings of its source that the models need.
    family: str | None = None
    styles: list[str] | None = None
    restates: str | None = None
    count: str | None = None
    end_day: str | None = None
    as_of: str | None = None
    # Our names of the columns whose unit is written out.
    stated_units: list[str] | None = None
    is_fetch: bool = False
    has_watermark: bool = False
    # A fetch of all that its database holds.
    is_full_fetch: bool = False
    # For a full fetch that no setting asked for: how many of its first rows are older than the time that it covers.
    stragglers: int | None = None
    conventions: str = ""
    rows_read: int = 0
    # These two are the JSON of messages.
    # For a file with no records: what to say if its source has never delivered any.
    emptiness: str | None = None
    # Why it is refused, unless it is held. Its findings then put its figures in doubt.
    refusal: str | None = None
    # What the ledger knows of its delivery. These are no part of what reading keeps.
    ledger: bool = False
    run: int = 0
    # An earlier run accepted it, so it is never refused.
    is_held: bool = False
    received_on: str | None = None
    # The date in its name, and what its name has in common with those of other days.
    named_day: str | None = None
    series: str | None = None
    # For a file of a snapshot: its day, and its valid rows that are not stored since they add nothing.
    snapshot_day: str | None = None
    rows_unchanged: int = 0
    rows_corrected: int = 0
    is_corrected: bool = False

    @property
    def is_dated(self) -> bool:
        return self.as_of in ("file_name", "received")


@dataclass(frozen=True)
class Part:
    """A parquet file with some rows of one batch, in their order."""

    path: Path
    sha256: str
    rows: int
    batch: int
    # For valid bills: each month in which some start, as its first day, and the last day that those cover.
    months: dict[str, str] = field(default_factory=dict)
    has_negative_bills: bool = False


@dataclass(frozen=True)
class ReadDelivery:
    batches: list[Batch]
    valid: list[Part]
    # Skipped, duplicate and rejected rows, with the columns of their fate.
    unused: list[Part]
    findings: list[Finding]
    newest_record: str | None
    # For a snapshot: the earlier versions that it ends, with the columns of ENDS.
    ends: list[Part] = field(default_factory=list)
    # For the source of each batch of bills: the hash, first day and last day of the bills of some accounts.
    sampled_bills: list[tuple[str | None, list[list[int]]]] = field(default_factory=list)

    @property
    def dataset(self) -> str:
        return self.batches[0].dataset


def valid_parts(deliveries: list[ReadDelivery], dataset: Dataset) -> list[Part]:
    """In the order of row_id."""
    parts = [part for delivery in deliveries if delivery.dataset == dataset.name for part in delivery.valid]
    return sorted(parts, key=lambda part: part.batch)


def scan(parts: Iterable[Part], columns: Iterable[Column] = ()) -> pl.LazyFrame:
    """The rows of the parts, in their order. With no parts, an empty table of these columns."""
    paths = [part.path for part in parts]
    # A site's folder may have [brackets] or key=value in its name.
    return pl.scan_parquet(paths, glob=False, hive_partitioning=False) if paths else frame(columns).lazy()
