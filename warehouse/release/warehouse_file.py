"""The DuckDB file of a release: the declared tables and views with their comments, filled from its parquet files."""

import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schemas.columns import Column, Table
from schemas.datasets import BILLING, INTERRUPTIONS
from schemas.errors import ReconciliationError
from schemas.tables import TABLES, VIEWS
from warehouse.engine.connection import Connection, ResourceBudget, connect, cursor, identifier, literal, parquet_files
from warehouse.engine.sql_files import files_in

WAREHOUSE = "warehouse.duckdb"
# The oldest format that is still current, so that a regulator's client of any age opens the file.
_STORAGE_VERSION = "v1.0.0"
# No automatic checkpoints during the load. A vacuum would write most bills again, only to pack them closer.
_QUICK_WRITES = "set checkpoint_threshold = '1TB'; set max_vacuum_tasks = 0"
# Left to choose, DuckDB tries every method on every column. That takes a third of the time of a load.
_COMPRESSION = {
    "VARCHAR": "dictionary",
    "DOUBLE": "alp",
    **dict.fromkeys(("BIGINT", "DATE", "BOOLEAN", "TIMESTAMP WITH TIME ZONE"), "bitpacking"),
}
_NEARLY_UNIQUE = {"customer_id", "subject_id", "event_id", "credit_id"}
_UPDATED = (BILLING.name, INTERRUPTIONS.name)
_BLANK = bytearray()
# The manifest's entry for each table.
Entries = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class PreviousRelease:
    """A sound release that this same code wrote."""

    folder: Path
    tables: Entries


def comments(kind: str, table: Table) -> Iterator[str]:
    name = identifier(table.name)
    yield f"comment on {kind} {name} is {literal(table.meaning)}"
    for column in table.columns:
        yield f"comment on column {name}.{identifier(column.name)} is {literal(column.comment)}"


def view_definition(name: str) -> str:
    return f"create view {identifier(name)} as\n{files_in('views')[name].text}"


def view_statements() -> Iterator[str]:
    for name, view in VIEWS.items():
        yield view_definition(name)
        yield from comments("view", view)


def _only_gained_rows(db: Connection, name: str, before: dict[str, Any], now: dict[str, Any], parquet: str) -> bool:
    """Whether the earlier table needs only its replaced rows taken out, and the new ones put at its end."""
    if name not in _UPDATED or not before["rows"] or now["parts"][: len(before["parts"])] != before["parts"]:
        return False
    if before.get("edits") != now.get("edits"):
        return False
    # A bill that was replaced stays replaced. But an older outage row can join another event, or get its weather.
    changed = (
        f"select 1 from {parquet} anti join interruptions using (row_id, event_key, weather) "
        "where row_id <= (select max(row_id) from interruptions) limit 1"
    )
    return name == BILLING.name or not db.execute(changed).fetchall()


def _update(db: Connection, name: str, parquets: dict[str, str]) -> None:
    table = identifier(name)
    last = db.execute(f"select max(row_id) from {table}").fetchall()[0][0]
    # A row that counted last night can be rejected tonight.
    for fate in ("set_aside_rows", "rejected_rows"):
        gone = f"select row_id from {parquets[fate]} where dataset = {literal(name)}"
        db.execute(f"delete from {table} where row_id in ({gone})")
    db.execute(f"insert into {table} from {parquets[name]} where row_id > {last}")


def _declaration(column: Column) -> str:
    method = "fsst" if column.name in _NEARLY_UNIQUE else _COMPRESSION.get(column.sql_type)
    return f"{identifier(column.name)} {column.sql_type}" + (f" using compression {method}" if method else "")


def _declare(name: str) -> str:
    columns = ", ".join(map(_declaration, TABLES[name].columns))
    return ";".join([f"create table {identifier(name)} ({columns})", *comments("table", TABLES[name])])


def _attach(db: Connection, path: Path) -> None:
    db.execute(f"attach {literal(path)} as release (storage_version {literal(_STORAGE_VERSION)})")
    db.execute(f"use release; {_QUICK_WRITES}")


def _write_blank(path: Path) -> None:
    """Every table and view, with no rows. A process that makes several first releases declares them only once."""
    if _BLANK:
        path.write_bytes(_BLANK)
        return
    with connect() as db:
        _attach(db, path)
        db.execute(";".join(["begin", *map(_declare, TABLES), *view_statements(), "commit; checkpoint"]))
    _BLANK[:] = path.read_bytes()


def _fill(db: Connection, names: list[str], updated: list[str], parquets: dict[str, str]) -> None:
    with cursor(db) as own:
        own.execute("use release; begin")
        for name in names:
            if name in updated:
                _update(own, name, parquets)
            else:
                own.execute(f"insert into {identifier(name)} from {parquets[name]}")
        own.execute("commit")


def _make_room(
    db: Connection, changed: list[str], before: Entries, now: Entries, parquets: dict[str, str]
) -> list[str]:
    """Empties the changed tables in a copy of the earlier file. Gives those that stay, since they can be updated."""
    updated = [name for name in changed if _only_gained_rows(db, name, before[name], now[name], parquets[name])]
    emptied = [name for name in changed if name not in updated and before[name]["rows"]]
    # The checkpoint frees their blocks, which the new rows then take.
    db.execute(";".join(["begin", *(f"drop table {identifier(one)}; {_declare(one)}" for one in emptied), "commit"]))
    db.execute("checkpoint")
    return updated


def _check_counts(db: Connection, names: list[str], entries: Entries) -> None:
    for name in names:
        if db.execute(f"select count(*) from {identifier(name)}").fetchall()[0][0] != entries[name]["rows"]:
            raise ReconciliationError(f"{name} has other rows in {WAREHOUSE} than in its parquet file.")


def write(folder: Path, entries: Entries, earlier: PreviousRelease | None, budget: ResourceBudget) -> None:
    """Loading the two large ledgers takes as long as the rest of a night. So it starts from the earlier file."""
    parquets = {name: parquet_files([folder / entry["file"]]) for name, entry in entries.items()}
    if earlier:
        shutil.copyfile(earlier.folder / WAREHOUSE, folder / WAREHOUSE)
        changed = [name for name, entry in entries.items() if entry["sha256"] != earlier.tables[name]["sha256"]]
    else:
        _write_blank(folder / WAREHOUSE)
        changed = [name for name, entry in entries.items() if entry["rows"]]
    with connect(budget) as db:
        _attach(db, folder / WAREHOUSE)
        updated = _make_room(db, changed, earlier.tables, entries, parquets) if earlier else []
        # Much of a load runs on one thread, so two run side by side.
        at_once, by_size = min(budget.threads, 2), sorted(changed, key=lambda name: entries[name]["rows"])
        with ThreadPoolExecutor(at_once) as pool:
            list(pool.map(lambda turn: _fill(db, by_size[turn::at_once], updated, parquets), range(at_once)))
        db.execute("checkpoint")
        _check_counts(db, changed, entries)
