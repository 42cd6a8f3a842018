"""The DuckDB file of a release: the declared tables and views with their comments, filled from its parquet files."""

import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schemas.columns import Table
from schemas.datasets import BILLING
from schemas.errors import ReconciliationError
from schemas.record_tables import ROWS_PER_DELIVERY
from schemas.tables import TABLES, VIEWS
from warehouse.engine.connection import Connection, Room, connect, identifier, literal, parquet_files
from warehouse.engine.sql_files import files_in

WAREHOUSE = "warehouse.duckdb"
# The oldest format that is still current, so that a regulator's client of any age opens the file.
_STORAGE_VERSION = "v1.0.0"
# The manifest's entry for each table.
Entries = dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Earlier:
    """A sound release that this same code wrote."""

    folder: Path
    tables: Entries


def comments(kind: str, table: Table) -> Iterator[str]:
    name = identifier(table.name)
    yield f"comment on {kind} {name} is {literal(table.meaning)}"
    for column in table.columns:
        yield f"comment on column {name}.{identifier(column.name)} is {literal(column.comment)}"


def view_statements() -> Iterator[str]:
    for name, file in files_in("views").items():
        yield f"create view {identifier(name)} as\n{file.text}"
        yield from comments("view", VIEWS[name])


def _only_gained_bills(before: dict[str, Any], now: dict[str, Any]) -> bool:
    """Then a bill that was replaced stays replaced, and each new one comes after all the old ones."""
    return bool(before["rows"]) and now["parts"][: len(before["parts"])] == before["parts"]


def _update_bills(db: Connection, folder: Path, entries: Entries) -> None:
    bills, set_aside = (parquet_files([folder / entries[name]["file"]]) for name in ("billing", "set_aside_rows"))
    last = db.execute("select max(row_id) from billing").fetchall()[0][0]
    db.execute(
        f"delete from billing where row_id in (select row_id from {set_aside} where dataset = 'billing' "
        f"and superseded_by >= {last // ROWS_PER_DELIVERY})"
    )
    db.execute(f"insert into billing from {bills} where row_id > {last}")


def _load(db: Connection, table: Table, parquet: Path) -> None:
    db.execute(f"create table {identifier(table.name)} as from {parquet_files([parquet])}")
    db.execute(";".join(comments("table", table)))


def write(folder: Path, entries: Entries, earlier: Earlier | None, room: Room) -> None:
    """Loading all bills takes as long as the rest of a night. So the file starts as a copy of the earlier one."""
    before = earlier.tables if earlier else {}
    changed = [name for name, entry in entries.items() if entry["sha256"] != before.get(name, {}).get("sha256")]
    updates_bills = BILLING.name in {*changed} & {*before} and _only_gained_bills(before["billing"], entries["billing"])
    loaded = [name for name in changed if not (name == BILLING.name and updates_bills)]
    if earlier:
        shutil.copyfile(earlier.folder / WAREHOUSE, folder / WAREHOUSE)
    with connect(room) as db:
        db.execute(f"attach {literal(folder / WAREHOUSE)} as release (storage_version {literal(_STORAGE_VERSION)})")
        db.execute("use release")
        if earlier:
            # The checkpoint frees their blocks, which the new tables then take.
            db.execute(
                ";".join(["begin", *(f"drop table {identifier(name)}" for name in loaded), "commit; checkpoint"])
            )
        db.execute("begin")
        for name in loaded:
            _load(db, TABLES[name], folder / entries[name]["file"])
        if updates_bills:
            _update_bills(db, folder, entries)
        if not earlier:
            db.execute(";".join(view_statements()))
        db.execute("commit; checkpoint")
        for name in changed:
            if db.execute(f"select count(*) from {identifier(name)}").fetchall()[0][0] != entries[name]["rows"]:
                raise ReconciliationError(f"{name} has other rows in {WAREHOUSE} than in its parquet file.")
