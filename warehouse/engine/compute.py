"""From rows as read to a parquet file for each published table, in a database that is thrown away afterwards."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path

from schemas.columns import Table
from schemas.findings import Finding
from schemas.packs import Pack
from schemas.settings import Settings
from warehouse.engine import doubts, inputs
from warehouse.engine.connection import ResourceBudget, connect
from warehouse.engine.models import Models, Task
from warehouse.engine.packs import load_packs
from warehouse.engine.read_rows import ReadDelivery, Refusal, RefusedError
from warehouse.engine.sql_files import files_in
from warehouse.engine.table_files import TableFile, write_table

# A second statement keeps the cores busy while the first is planned, or works on one thread.
_STATEMENTS_AT_ONCE = 2


def open_models(
    deliveries: list[ReadDelivery],
    former: list[ReadDelivery],
    settings: Settings,
    packs: list[Pack],
    today: date,
    budget: ResourceBudget,
) -> Models:
    """Applies the corrections, and raises if any delivery must be refused."""
    db = connect(budget)
    # DuckDB guesses that a filter leaves a fifth of the rows, and then holds millions of them in a join's hash table.
    # So joins run as they are written: the large table first, and the smaller ones after it.
    db.execute("set global disabled_optimizers = 'join_order, build_side_probe_side'")
    try:
        inputs.load_rows(db, deliveries, former)
        inputs.load_settings(db, settings, today)
        load_packs(db, packs)
        models = Models(db, min(budget.threads, _STATEMENTS_AT_ONCE))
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


def _written(models: Models, tables: Iterable[Table], folder: Path, beside: list[Task]) -> dict[str, TableFile]:
    tasks = {table.name: write_table(table, folder) for table in tables}
    return dict(zip(tasks, models.run([*tasks.values(), *beside]), strict=False))


def compute(
    models: Models, tables: list[Table], topics: Iterable[str], others: Iterable[Finding], folder: Path
) -> dict[str, TableFile]:
    """`topics` are the folders of findings that apply, and `others` is what was found outside the models."""
    queries = [file for topic in topics for file in files_in(f"findings/{topic}").values()]
    early, late = ([one for one in queries if doubts.needs_findings(one.reads) is flag] for flag in (False, True))
    plain, marked = ([one for one in tables if doubts.needs_findings({one.name}) is flag] for flag in (False, True))
    files = _written(models, plain, folder, doubts.gathering(models, early, others))
    files |= _written(models, marked, folder, doubts.keeping(folder))
    models.run(doubts.keeping_late(late, folder))
    return files
