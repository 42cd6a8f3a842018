"""What the SQL models start from: rows as read, the files that they came from, and the settings."""

import glob
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path

import polars as pl

from schemas import limits
from schemas.columns import Column, Dataset
from schemas.datasets import DATASETS, INTERRUPTIONS
from schemas.errors import InputError
from schemas.findings import Finding, catalogue
from schemas.frames import frame
from schemas.network_datasets import PARAMETERS
from schemas.record_tables import FINDINGS, REJECTED_ROWS, SOURCE
from schemas.settings import Settings
from warehouse.engine.connection import Connection, identifier, literal

_FATE = (
    Column("batch", "count", "The file, or the member of an archive, in the order of delivery."),
    Column("status", "code", "What reading made of the row.", values=("valid", "skipped", "duplicate", "rejected")),
    *(column for column in REJECTED_ROWS.columns if column.name != "dataset"),
    SOURCE,
)
_EVENT = (
    Column("local_day", "date", "The local day of the start."),
    Column("content", "count", "A hash of the raw cells, which identifies a row that has no event_id."),
)
_REPEAT = {
    "row_id": pl.Int64,
    "batch": pl.Int64,
    "source_sheet": pl.String,
    "source_row": pl.Int64,
    "dataset": pl.String,
    "record_id": pl.String,
}
_BATCH = {
    "dataset": pl.String,
    "batch": pl.Int64,
    "delivery": pl.Int64,
    "source_file": pl.String,
    "source": pl.String,
    "sha256": pl.String,
    "conventions": pl.String,
    "restates": pl.String,
    "rows_read": pl.Int64,
}


def read_columns(dataset: Dataset) -> tuple[Column, ...]:
    return (*dataset.columns, *(_EVENT if dataset is INTERRUPTIONS else ()), *_FATE)


@dataclass(frozen=True)
class Batch:
    """The rows that one source reads from one file, or from one member of an archive."""

    dataset: str
    batch: int
    delivery: int
    source_file: str
    source: str | None
    sha256: str
    restates: str
    conventions: str = ""
    rows_read: int = 0


@dataclass(frozen=True)
class ReadDelivery:
    rows: Path
    batches: list[Batch]
    findings: list[Finding]
    newest_record: str | None


def put(db: Connection, name: str, rows: pl.DataFrame) -> None:
    db.execute(f"drop table if exists {identifier(name)}")
    db.from_arrow(rows.to_arrow()).create(name)


def add_findings(db: Connection, findings: list[Finding]) -> None:
    db.from_arrow(frame(FINDINGS.columns, map(asdict, findings)).to_arrow()).insert_into("found")


def _repeats(db: Connection, dataset: Dataset) -> pl.DataFrame:
    """Rows of a reference dataset that another of its files gives too. Where the two differ, neither can be chosen."""
    rows: pl.DataFrame = db.view(f"read_{dataset.name}").filter("status = 'valid'").pl()
    rows = rows.sort("row_id")
    is_first = pl.struct(dataset.column_names).is_first_distinct()
    clashes = (
        rows.filter(is_first)
        .filter(pl.struct(dataset.key or dataset.column_names).is_duplicated())
        .sort(*dataset.key, "row_id")
    )
    if clashes.height:
        one, other = clashes.head(2).iter_rows(named=True)
        key = ", ".join(f"{name} {one[name]}" for name in dataset.key if one[name])
        raise InputError(
            f"{dataset.name}/{one['source_file']}: row {one['source_row']} gives {key}, and so does "
            f"{other['source_file']}, row {other['source_row']}, with other values. Keep one of them in the inbox."
        )
    return rows.filter(~is_first).select(
        *list(_REPEAT)[:4], dataset=pl.lit(dataset.name), record_id=pl.col(dataset.columns[0].name).cast(pl.String)
    )


def load_rows(db: Connection, deliveries: list[ReadDelivery]) -> None:
    batches = [asdict(batch) for delivery in deliveries for batch in delivery.batches]
    put(db, "batches", pl.DataFrame(batches, schema=_BATCH))
    repeats = [pl.DataFrame(schema=_REPEAT)]
    for name, dataset in DATASETS.items():
        if files := [glob.escape(str(read.rows)) for read in deliveries if read.batches[0].dataset == name]:
            db.read_parquet(files, hive_partitioning=False).create_view(f"read_{name}")
        else:
            put(db, f"read_{name}", frame(read_columns(dataset)))
        if len(files) and not dataset.ledger and sum(batch["dataset"] == name for batch in batches) > 1:
            repeats.append(_repeats(db, dataset))
    fate = ", ".join(identifier(column.name) for column in _FATE)
    every_row = (
        f"select {literal(name)} as dataset, {identifier(dataset.columns[0].name)}::varchar as record_id, {fate} "
        f"from read_{name}"
        for name, dataset in DATASETS.items()
    )
    db.execute(f"create view read_rows as {' union all '.join(every_row)}")
    put(db, "repeated_references", pl.concat(repeats))
    put(db, "found", frame(FINDINGS.columns))
    add_findings(db, [finding for delivery in deliveries for finding in delivery.findings])


def load_settings(db: Connection, settings: Settings, today: date) -> None:
    utility, weather, quality = settings.utility, settings.weather, settings.quality
    thresholds = settings.indices.celid_single_hours + settings.indices.celid_total_hours
    put(db, "run_day", pl.DataFrame({"today": [today]}))
    scalars = {
        "timezone": pl.lit(utility.timezone),
        "observed_from": pl.lit(utility.observed_from, pl.Date),
        "observed_to": pl.lit(utility.observed_to, pl.Date),
        "sustained_minutes": pl.lit(settings.indices.sustained_minutes, pl.Float64),
        "max_rejected_share": pl.lit(quality.max_rejected_share, pl.Float64),
        "implausible_days": pl.lit(quality.implausible_days, pl.Float64),
        "silent_days": pl.lit(quality.silent_days),
        "normal_hours": pl.lit(weather.normal_hours if weather else None, pl.Float64),
        "adverse_hours": pl.lit(weather.adverse_hours if weather else None, pl.Float64),
        "threshold_step": pl.lit(math.gcd(*(round(hours * 3600e6) or 1 for hours in thresholds)) or 1, pl.Int64),
        "tolerated_rows": pl.lit(limits.TOLERATED_ROWS),
        "stray_years": pl.lit(limits.STRAY_YEARS),
        "window_years": pl.lit(limits.WINDOW_YEARS),
    }
    put(db, "settings", pl.select(value.alias(name) for name, value in scalars.items()))
    totals = [
        (measure, year, value)
        for measure, given in (("customers", utility.customers_served), ("kva", utility.kva_installed))
        for year, value in (given if isinstance(given, dict) else {None: given}).items()
        if value is not None
    ]
    put(
        db,
        "set_totals",
        pl.DataFrame(totals, {"measure": pl.String, "year": pl.Int64, "total": pl.Float64}, orient="row"),
    )
    indices = settings.indices
    levels: dict[str, Sequence[float]] = {
        "cemi": indices.cemi,
        "celid_s": indices.celid_single_hours,
        "celid_t": indices.celid_total_hours,
    }
    pairs = [(name, float(level)) for name, listed in levels.items() for level in set(listed)]
    put(db, "experience_levels", pl.DataFrame(pairs, {"indicator": pl.String, "threshold": pl.Float64}, orient="row"))
    put(db, "prediction_columns", pl.DataFrame({"name": [column.name for column in PARAMETERS]}))
    put(db, "finding_kinds", pl.DataFrame(catalogue()))
    declared = [{"dataset": d.name, "ledger": d.ledger, "unlocks": d.unlocks} for d in DATASETS.values()]
    put(db, "datasets", pl.DataFrame(declared))
