"""Gathering what was found, for the models that turn it into doubts and readings."""

from collections.abc import Iterable
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path

import polars as pl

from schemas.findings import FOUND, Finding, catalogue
from schemas.findings.kinds import TABLES_OF
from schemas.frames import conform, frame, schema
from schemas.tables import TABLES
from schemas.tables.doubts import DOUBT_TABLES
from warehouse.engine.connection import Connection, ResourceBudget, connect, literal, parquet_files
from warehouse.engine.models import Models, Task, is_known_empty
from warehouse.engine.sql_files import SqlFile, definitions
from warehouse.engine.table_files import TableFile, write_table

# What the last tables are made from, once the night's database is closed.
_KEPT = ("placed_findings", "standing_acceptances", "amounts_at_stake")
_LATE = "late-"


def _rows(findings: Iterable[Finding]) -> pl.DataFrame:
    days = [column.name for column in FOUND if column.kind == "date"]
    rows = pl.DataFrame(list(map(asdict, findings)), dict(schema(FOUND)) | dict.fromkeys(days, pl.String))
    return rows.with_columns(pl.col(days).str.to_date("%Y-%m-%d"))


def _declare(models: Models) -> None:
    models.provide("finding_kinds", pl.DataFrame(catalogue(), infer_schema_length=None))
    touched = [(touches, name) for touches, names in TABLES_OF.items() for name in names]
    models.provide("touched_tables", pl.DataFrame(touched, ["touches", "figures"], orient="row"))


def _add(query: SqlFile, db: Connection) -> None:
    if not is_known_empty(query, db):
        db.execute(f"insert into found by name (\n{query.text}\n)")


def gathering(models: Models, queries: Iterable[SqlFile], others: Iterable[Finding]) -> list[Task]:
    """The tasks that fill the table `found`. They must end before a model that needs it begins."""
    _declare(models)
    models.provide("found", _rows(others))
    return [Task(query.path.name, query.reads, partial(_add, query)) for query in queries]


@cache
def _reads_found(name: str) -> bool:
    return name == "found" or (name in definitions() and needs_findings(definitions()[name].reads))


def needs_findings(names: Iterable[str]) -> bool:
    """Whether any of these tables is made from what was found."""
    return any(map(_reads_found, names))


def keeping(folder: Path) -> list[Task]:
    def copy(name: str, db: Connection) -> None:
        db.execute(f"copy {name} to {literal(folder / f'{name}.parquet')} (format parquet, compression lz4)")

    return [Task(f"keeping {name}", frozenset([name]), partial(copy, name)) for name in _KEPT]


def keeping_late(queries: Iterable[SqlFile], folder: Path) -> list[Task]:
    """For findings about figures that are already marked. They can be no doubts."""

    def copy(query: SqlFile, db: Connection) -> None:
        db.execute(f"copy (\n{query.text}\n) to {literal(folder / f'{_LATE}{query.name}.parquet')} (format parquet)")

    return [Task(query.path.name, query.reads, partial(copy, query)) for query in queries]


def _marked(name: str) -> str:
    """A prediction has no period. A doubt reaches those of its feeder, or all if it names none."""
    columns = TABLES[name].column_names
    feeder = "feeder_id" if "feeder_id" in columns else "null"
    feeder = "if(scope = 'feeder', scope_id, null)" if "scope" in columns else feeder
    return f"""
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
        left join of_feeders on of_feeders.its_feeder is not distinct from predicted.its_feeder"""


def write_last_tables(
    predicted: dict[str, pl.DataFrame], findings: Iterable[Finding], folder: Path, budget: ResourceBudget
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
        models.frame("from doubt_reaches limit 0")
        for name, rows in predicted.items():
            if "caveat" in TABLES[name].column_names and rows.height:
                models.provide(f"unmarked_{name}", conform(rows, TABLES[name].columns))
                db.execute(f"create view {name} as {_marked(name)}")
            else:
                models.provide(name, rows if rows.height else frame(TABLES[name].columns))
        tables = [*(TABLES[name] for name in predicted), *DOUBT_TABLES]
        files = models.run([write_table(table, folder) for table in tables])
        return {table.name: file for table, file in zip(tables, files, strict=True)}
