"""From rows as read to a parquet file for each published table, in a database that is thrown away afterwards."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import polars as pl

from schemas.columns import Table
from schemas.findings import Finding, catalogue
from schemas.frames import conform, frame
from schemas.packs import Pack
from schemas.record_tables import FINDINGS
from schemas.settings import Settings
from schemas.tables import TABLES
from warehouse.engine import inputs
from warehouse.engine.connection import Room, connect
from warehouse.engine.models import Models, reading
from warehouse.engine.packs import load_packs
from warehouse.engine.read_rows import ReadDelivery, Refusal, RefusedError
from warehouse.engine.sql_files import files_in
from warehouse.engine.table_files import TableFile, write_table

# A second statement keeps the cores busy while the first is planned, or works on one thread.
_STATEMENTS_AT_ONCE = 2


@dataclass(frozen=True)
class Computed:
    tables: dict[str, TableFile]
    findings: pl.DataFrame


def open_models(
    deliveries: list[ReadDelivery],
    former: list[ReadDelivery],
    settings: Settings,
    packs: list[Pack],
    today: date,
    room: Room,
) -> Models:
    """Applies the corrections, and raises if any delivery must be refused."""
    db = connect(room)
    # DuckDB guesses that a filter leaves a fifth of the rows, and then holds millions of them in a join's hash table.
    # So joins run as they are written: the large table first, and the smaller ones after it.
    db.execute("set global disabled_optimizers = 'join_order, build_side_probe_side'")
    try:
        inputs.load_rows(db, deliveries, former)
        inputs.load_settings(db, settings, today)
        load_packs(db, packs)
        models = Models(db, min(room.threads, _STATEMENTS_AT_ONCE))
        _refuse_unusable(models)
    except BaseException:
        db.close()
        raise
    return models


def _refuse_unusable(models: Models) -> None:
    found = models.frames(files_in("checks/refusals").values())
    if refusals := [Refusal(*row) for rows in found for row in rows.rows()]:
        raise RefusedError(refusals)


def trace_devices(models: Models) -> None:
    """Walking a network is the one calculation that SQL does badly."""
    from warehouse.engine import topology

    if (opened := models.frame("from opened_devices")).is_empty():
        return models.provide("device_nodes", topology.NOTHING_FED)
    queries = (
        "from network_to_trace",
        "select source_node as node, term_from, term_to from feeder_terms where is_listed and node is not null",
        "select distinct node from point_terms where node is not null",
    )
    components, sources, loaded = map(models.frame, queries)
    return models.provide("device_nodes", topology.reach(components, sources, opened, loaded))


def compute(models: Models, tables: list[Table], topics: Iterable[str], folder: Path) -> Computed:
    """`topics` are the folders of findings that apply."""
    queries = [file for topic in topics for file in files_in(f"findings/{topic}").values()]
    results = models.run([*(write_table(table, folder) for table in tables), *map(reading, queries)])
    files, found = results[: len(tables)], results[len(tables) :]
    return Computed(
        {table.name: file for table, file in zip(tables, files, strict=True)},
        pl.concat([frame(FINDINGS.columns), *(conform(rows, FINDINGS.columns) for rows in found if rows.height)]),
    )


def write_frames(frames: dict[str, pl.DataFrame], folder: Path, room: Room) -> dict[str, TableFile]:
    """For the tables that no SQL model makes."""
    with connect(room) as db:
        models = Models(db)
        for name, rows in frames.items():
            models.provide(name, rows)
        return dict(zip(frames, models.run([write_table(TABLES[name], folder) for name in frames]), strict=True))


def all_findings(of_models: pl.DataFrame, others: Iterable[Finding]) -> pl.DataFrame:
    """With the severity and remedy of each. A code that is not declared is an error."""
    kinds, code = pl.DataFrame(catalogue()), pl.col("code")
    rows = pl.concat(
        [
            of_models,
            frame(
                FINDINGS.columns, ({name: getattr(one, name, None) for name in FINDINGS.column_names} for one in others)
            ),
        ]
    )
    # SQL gives a null message if one of its values is null. That must not hold back a release.
    return rows.with_columns(pl.col("message").fill_null(code)).with_columns(
        code.replace_strict(kinds["code"], kinds[name], return_dtype=pl.String).alias(name)
        for name in ("severity", "remedy")
    )
