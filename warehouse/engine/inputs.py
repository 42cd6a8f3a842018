"""What the SQL models start from: rows as read, the files that they came from, and the settings."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, fields
from datetime import date

import polars as pl

from schemas import limits
from schemas.columns import Column, Dataset
from schemas.datasets import BILLING, DATASETS, INTERRUPTIONS
from schemas.datasets.network import PARAMETERS
from schemas.frames import dtype_of, frame
from schemas.settings import Settings
from schemas.tables.records import HISTORIES
from warehouse.engine.connection import Connection, identifier, literal, parquet_files, put
from warehouse.engine.list_names import IN_ORDER, Speller, respell_view, spelled
from warehouse.engine.read_rows import (
    ENDS,
    FATE,
    ORIGIN,
    Batch,
    Part,
    ReadDelivery,
    read_columns,
    scan,
    valid_columns,
    valid_parts,
)

_RECORD = (Column("dataset", "text", "The row's dataset."), Column("record_id", "text", "What the row names."))
_DAYS_OF_A_BATCH = ("received_on", "snapshot_day", "named_day")


def _put_parts(db: Connection, name: str, parts: list[Part], columns: Sequence[Column]) -> None:
    if parts:
        db.execute(f"create view {identifier(name)} as from {parquet_files(part.path for part in parts)}")
    else:
        put(db, name, frame(columns))


def _load_reference(db: Connection, dataset: Dataset, deliveries: list[ReadDelivery], speller: Speller) -> pl.DataFrame:
    """Makes the dataset's table. Gives the rows that were left out because another of its files gives them too."""
    parts = valid_parts(deliveries, dataset)
    rows = scan(parts, valid_columns(dataset)).collect()
    spellings = speller.spellings(dataset, rows.lazy()) if parts else {}
    rows, repeats = spelled(rows, spellings), rows.clear()
    if spellings or len({part.batch for part in parts}) > 1:
        is_first = pl.struct(*dataset.column_names, "^valid_from$").is_first_distinct()
        rows, repeats = rows.filter(is_first), rows.filter(~is_first)
    if dataset.listed_by:
        put(db, f"listed_{dataset.name}", rows.with_columns(listed_id=dataset.listed_by))
    else:
        put(db, dataset.name, rows)
    record_id = pl.col(dataset.columns[0].name).cast(pl.String)
    return repeats.select(*(column.name for column in ORIGIN), dataset=pl.lit(dataset.name), record_id=record_id)


def _load_unused(db: Connection, deliveries: list[ReadDelivery]) -> None:
    put(db, "unused_rows", frame((*_RECORD, *ORIGIN, *FATE)))
    common = ", ".join(identifier(column.name) for column in (*ORIGIN, *FATE))
    for name, dataset in DATASETS.items():
        parts = [part for delivery in deliveries if delivery.dataset == name for part in delivery.unused]
        if parts:
            record, rows = identifier(dataset.columns[0].name), parquet_files(part.path for part in parts)
            db.execute(f"insert into unused_rows select {literal(name)}, {record}, {common} from {rows}")
        if dataset.listed_by or dataset in (BILLING, INTERRUPTIONS):
            _put_parts(db, f"unused_{name}", parts, read_columns(dataset))


def _load_former(db: Connection, dataset: Dataset, former: list[ReadDelivery], speller: Speller) -> None:
    lists = [frame(valid_columns(dataset)).with_columns(run=pl.lit(0, pl.Int64))]
    for read in former:
        if parts := valid_parts([read], dataset):
            lists.append(scan(parts).collect().with_columns(run=pl.lit(read.batches[0].run, pl.Int64)))
    rows = pl.concat(lists)
    spellings = speller.spellings(dataset, rows.lazy(), counts=False) if rows.height else {}
    put(db, f"former_{dataset.name}", spelled(rows, spellings))


def _once_rejected(lists: list[ReadDelivery]) -> pl.DataFrame:
    """The ids of rejected rows. A later file that mends one adds nothing new."""
    names = [pl.DataFrame(schema={"dataset": pl.String, "name": pl.String})]
    for read in lists:
        if read.unused and (name := DATASETS[read.dataset].listed_by):
            rejected = scan(read.unused).filter(status="rejected")
            names.append(rejected.select(dataset=pl.lit(read.dataset), name=name).drop_nulls().collect())
    return pl.concat(names)


def _lists_of_several_days(deliveries: list[ReadDelivery], former: list[ReadDelivery]) -> pl.DataFrame:
    """The files with no as_of written out, in the lists that have had more than one file."""
    batches = [batch for read in deliveries for batch in read.batches if DATASETS[batch.dataset].listed_by]
    replaced = {(batch.dataset, batch.source) for read in former for batch in read.batches}
    counts = Counter([*(batch.dataset for batch in batches), *(dataset for dataset, _ in replaced)])
    chosen = [
        (batch.dataset, batch.batch)
        for batch in batches
        if (batch.dataset, batch.source) in replaced or (batch.as_of is None and counts[batch.dataset] > 1)
    ]
    return pl.DataFrame(chosen, {"dataset": pl.String, "batch": pl.Int64}, orient="row")


def _batches(deliveries: list[ReadDelivery]) -> pl.DataFrame:
    schema = {field.name: dtype_of(field.type) for field in fields(Batch)}
    batches = pl.DataFrame([asdict(batch) for delivery in deliveries for batch in delivery.batches], schema=schema)
    return batches.with_columns(pl.col(_DAYS_OF_A_BATCH).str.to_date("%Y-%m-%d"))


def load_rows(db: Connection, deliveries: list[ReadDelivery], former: list[ReadDelivery]) -> None:
    """Every version of a row is in `valid_<dataset>` for a ledger, and in `listed_<dataset>` for a list.

    Outage rows are in `read_interruptions`, since the models add those that were mended.
    Any other dataset has its own name. `former_<dataset>` has the undated files that were replaced.
    """
    put(db, "batches", _batches(deliveries))
    _put_parts(db, "snapshot_ends", [part for delivery in deliveries for part in delivery.ends], ENDS)
    repeats, speller = [], Speller(db)
    for name, dataset in ({name: DATASETS[name] for name in IN_ORDER} | DATASETS).items():
        if dataset.ledger:
            table = f"read_{name}" if dataset is INTERRUPTIONS else f"valid_{name}"
            parts, columns = valid_parts(deliveries, dataset), valid_columns(dataset)
            _put_parts(db, table, parts, columns)
            respell_view(db, table, speller.spellings(dataset, scan(parts)) if parts else {})
        else:
            repeats.append(_load_reference(db, dataset, deliveries, speller))
    for name in HISTORIES:
        _load_former(db, DATASETS[name], former, speller)
    put(db, "lists_of_several_days", _lists_of_several_days(deliveries, former))
    put(db, "once_rejected", _once_rejected(deliveries + former))
    put(db, "respelled_names", speller.respelled())
    put(db, "repeated_references", pl.concat(repeats))
    _load_unused(db, deliveries)


def load_settings(db: Connection, settings: Settings, today: date) -> None:
    utility, weather, quality = settings.utility, settings.weather, settings.quality
    thresholds = settings.indices.celid_single_hours + settings.indices.celid_total_hours
    scalars = {
        "today": pl.lit(today),
        "timezone": pl.lit(utility.timezone),
        "year_starts": pl.lit(utility.year_starts, pl.Int64),
        "observed_from": pl.lit(utility.observed_from, pl.Date),
        "observed_to": pl.lit(utility.observed_to, pl.Date),
        "sustained_minutes": pl.lit(settings.indices.sustained_minutes, pl.Float64),
        "max_rejected_share": pl.lit(quality.max_rejected_share, pl.Float64),
        "implausible_days": pl.lit(quality.implausible_days, pl.Float64),
        "silent_days": pl.lit(quality.silent_days),
        "normal_hours": pl.lit(weather.normal_hours if weather else None, pl.Float64),
        "adverse_hours": pl.lit(weather.adverse_hours if weather else None, pl.Float64),
        "adverse_gust_kmh": pl.lit(weather.adverse_gust_kmh if weather else None, pl.Float64),
        "adverse_rain_mm": pl.lit(weather.adverse_rain_mm if weather else None, pl.Float64),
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
    declared = [{"dataset": d.name, "unlocks": d.unlocks, "is_list": bool(d.listed_by)} for d in DATASETS.values()]
    put(db, "datasets", pl.DataFrame(declared))
