"""From rows as read to a parquet file for each published table, in a database that is thrown away afterwards."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from pathlib import Path

from schemas.datasets import BILLING, INTERRUPTIONS
from schemas.packs import Pack
from schemas.settings import Settings
from schemas.tables import TABLES
from warehouse.engine import doubts, inputs
from warehouse.engine.connection import ResourceBudget, connect
from warehouse.engine.models import Models, Task
from warehouse.engine.packs import load_packs
from warehouse.engine.read_rows import Part, ReadDelivery, Refusal, RefusedError
from warehouse.engine.sql_files import files_in
from warehouse.engine.table_files import TableFile, write_bills, write_outages, write_table

# A second statement keeps the cores busy while the first is planned, or works on one thread.
_STATEMENTS_AT_ONCE = 2
# Up to here, planning takes longer than running. So every model is stored, and no statement is shared between threads.
_SMALL_SITE_ROWS = 5_000
_STREAMED = {BILLING.name: write_bills, INTERRUPTIONS.name: write_outages}


def open_models(
    deliveries: list[ReadDelivery],
    former: list[ReadDelivery],
    settings: Settings,
    packs: list[Pack],
    today: date,
    budget: ResourceBudget,
    columns: dict[str, str] | None = None,
) -> Models:
    """Applies the corrections, and raises if any delivery must be refused."""
    is_small = sum(part.rows for read in deliveries for part in read.valid + read.unused) <= _SMALL_SITE_ROWS
    db = connect(replace(budget, threads=1) if is_small else budget)
    # DuckDB guesses that a filter leaves a fifth of the rows, and then holds millions of them in a join's hash table.
    # So joins run as they are written: the large table first, and the smaller ones after it.
    db.execute("set global disabled_optimizers = 'join_order, build_side_probe_side'")
    try:
        inputs.load_rows(db, deliveries, former)
        inputs.load_settings(db, settings, today)
        load_packs(db, packs)
        models = Models(db, min(budget.threads, _STATEMENTS_AT_ONCE), columns, stores_all=is_small)
        if refusals := [Refusal.of(*row) for row in models.rows_of(files_in("checks/refusals").values())]:
            raise RefusedError(refusals)
    except BaseException:
        db.close()
        raise
    return models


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


class TableFiles(dict[str, TableFile]):
    """The tables that the models make. Each is written when it is first asked for, with only the models it needs."""

    def __init__(self, models: Models, ledgers: dict[str, list[Part]], keeping: list[Task], folder: Path) -> None:
        self.models, self.folder, self._ledgers, self._keeping = models, folder, ledgers, keeping

    def __missing__(self, name: str) -> TableFile:
        self.write([name])
        return self[name]

    def write(self, names: Iterable[str], *, with_findings: bool = False) -> None:
        """`with_findings` also keeps what the last tables are made from."""
        tasks = {}
        for name in (name for name in names if name not in self):
            if name in _STREAMED and self._ledgers[name]:
                self[name] = _STREAMED[name](self.models, self._ledgers[name], self.folder)
            else:
                tasks[name] = write_table(TABLES.get(name) or doubts.UNMARKED[name], self.folder)
        beside = self._keeping if with_findings else []
        self.update(zip(tasks, self.models.run([*tasks.values(), *beside]), strict=False))
