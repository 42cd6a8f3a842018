"""Gathering what was found, for the models that turn it into doubts and readings."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path

import polars as pl

from schemas.frames import conform, frame, schema
from schemas.messages.findings import FOUND, Finding, catalogue
from schemas.messages.kinds import TABLES_OF
from schemas.tables import TABLES
from schemas.tables.doubts import DOUBT_TABLES
from schemas.tables.predictions import PREDICTION_TABLES
from warehouse.engine.connection import Connection, ResourceBudget, connect, literal, parquet_files, put
from warehouse.engine.messages import unpacked
from warehouse.engine.models import Models, Task, task_of
from warehouse.engine.sql_files import SqlFile, definitions, execute, files_in
from warehouse.engine.table_files import TableFile, write_table

_MARKS = ("provisional", "caveat")
# What the last tables are made from, once the night's database is closed.
_KEPT = ("placed_findings", "standing_acceptances", "amounts_at_stake")
_LATE = "late-"
LAST_TABLES = frozenset(table.name for table in (*PREDICTION_TABLES, *DOUBT_TABLES))
# The figures before any doubt marks them. They need no findings, which are a third of a small night.
UNMARKED = {
    unmarked: replace(table, name=unmarked, columns=tuple(c for c in table.columns if c.name not in _MARKS))
    for name, table in TABLES.items()
    if (unmarked := f"unmarked_{name}") in definitions()
}


def _rows(findings: Iterable[Finding]) -> pl.DataFrame:
    days = [column.name for column in FOUND if column.kind == "date"]
    rows = pl.DataFrame(list(map(asdict, findings)), dict(schema(FOUND)) | dict.fromkeys(days, pl.String))
    return rows.with_columns(pl.col(days).str.to_date("%Y-%m-%d"))


@cache
def _kinds() -> pl.DataFrame:
    return pl.DataFrame(catalogue(), infer_schema_length=None)


def _declare(models: Models) -> None:
    models.provide("finding_kinds", _kinds())
    touched = [(touches, name) for touches, names in TABLES_OF.items() for name in names]
    models.provide("touched_tables", pl.DataFrame(touched, ["touches", "figures"], orient="row"))


def _add(query: SqlFile, db: Connection) -> None:
    execute(db, f"insert into found by name ({unpacked(query.text)})")


def _nothing(db: Connection) -> None:
    pass


def _copy(rows: str, path: Path, db: Connection) -> None:
    db.execute(f"copy (\n{rows}\n) to {literal(path)} (format parquet, compression lz4)")


def gather(models: Models, topics: Iterable[str], others: Iterable[Finding], folder: Path) -> list[Task]:
    """Fills the table `found` once a model reads it. Gives the tasks that keep what the last tables are made from.

    `topics` are the folders of findings that apply, and `others` is what was found outside the models.
    """
    _declare(models)
    put(models.db, "found", _rows(others))
    keeping = [
        Task(name, frozenset([name]), partial(_copy, f"from {name}", folder / f"{name}.parquet")) for name in _KEPT
    ]
    early = []
    for query in (file for topic in topics for file in files_in(f"findings/{topic}").values()):
        if needs_findings(query.reads):
            # A finding about figures that are already marked can be no doubt.
            path = folder / f"{_LATE}{query.name}.parquet"
            keeping.append(task_of(query, partial(_copy, unpacked(query.text), path), _nothing))
        else:
            early.append(query.path.name)
            models.define(query.path.name, task_of(query, partial(_add, query), _nothing))
    models.define("found", Task("found", frozenset(early), _nothing))
    return keeping


@cache
def _reads_found(name: str) -> bool:
    return name == "found" or (name in definitions() and needs_findings(definitions()[name].reads))


def needs_findings(names: Iterable[str]) -> bool:
    """Whether any of these tables is made from what was found."""
    return any(map(_reads_found, names))


def _mark(name: str, db: Connection) -> None:
    """A prediction has no period. A doubt reaches those of its feeder, or all if it names none."""
    columns = TABLES[name].column_names
    feeder = "feeder_id" if "feeder_id" in columns else "null"
    feeder = "if(scope = 'feeder', scope_id, null)" if "scope" in columns else feeder
    db.execute(f"""
        create view {name} as
        with reached as (from doubt_reaches where is_open and touches = 'predictions'),
        predicted as (select * exclude (provisional, caveat), {feeder}::varchar as its_feeder from unmarked_{name}),
        of_feeders as (
            select its_feeder, caveats(caveat) as caveat
            from (select distinct its_feeder from predicted)
            join reached on coalesce(feeder_id = its_feeder, true)
            group by all
        )
        select predicted.*, caveat, caveat is not null as provisional
        from predicted
        left join of_feeders on of_feeders.its_feeder is not distinct from predicted.its_feeder""")


def write_last_tables(
    predicted: dict[str, pl.DataFrame],
    findings: Iterable[Finding],
    folder: Path,
    budget: ResourceBudget,
    names: Iterable[str] = LAST_TABLES,
) -> dict[str, TableFile]:
    """The predicted tables with their caveats, and the tables of doubts with what prediction found."""
    with connect(budget) as db:
        models = Models(db)
        _declare(models)
        for name in _KEPT:
            models.provide_files(name, [folder / f"{name}.parquet"])
        models.provide("found", _rows(findings))
        for path in folder.glob(f"{_LATE}*"):
            db.execute(f"insert into found by name from {parquet_files([path])}")
        earlier = f"from {parquet_files([folder / 'placed_findings.parquet'])}"
        later = "select *, -row_number() over () as place from found"
        db.execute(f"create or replace view placed_findings as {earlier} union all by name {later}")
        tables = [TABLES[name] for name in sorted(names)]
        for table in (table for table in tables if table.name in predicted):
            name, rows = table.name, predicted[table.name]
            if rows.is_empty():
                models.provide(name, frame(table.columns))
            elif "caveat" in table.column_names:
                models.provide(f"unmarked_{name}", conform(rows, table.columns))
                models.define(name, Task(name, frozenset(["doubt_reaches", "caveats("]), partial(_mark, name)))
            else:
                models.provide(name, rows)
        files = models.run([write_table(table, folder) for table in tables])
        return {table.name: file for table, file in zip(tables, files, strict=True)}
