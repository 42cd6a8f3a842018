"""Writing the declared tables as parquet files and as one DuckDB file, reusing what the last release has of them."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from schemas.columns import Table
from schemas.errors import ReconciliationError
from schemas.tables import TABLES, VIEWS
from warehouse import parquet_parts
from warehouse.engine import sql
from warehouse.engine.connection import Connection, identifier, literal
from warehouse.files import sha256

WAREHOUSE = "warehouse.duckdb"
# The oldest format that is still current, so that a regulator's client of any age opens the file.
_STORAGE_VERSION = "v1.0.0"
Entry = dict[str, Any]


@dataclass(frozen=True)
class Part:
    """Some rows of a table, already written as they are published."""

    path: Path
    rows: int
    sha256: str


@dataclass(frozen=True)
class Earlier:
    """A sound release that this same code wrote, and its manifest's tables."""

    folder: Path
    tables: dict[str, Entry]


def _comment(db: Connection, kind: str, table: Table) -> None:
    name = identifier(table.name)
    statements = [f"comment on {kind} {name} is {literal(table.meaning)}"]
    statements += [f"comment on column {name}.{identifier(c.name)} is {literal(c.comment)}" for c in table.columns]
    db.execute(";".join(statements))


def published_rows(table: Table, condition: str = "true") -> str:
    """The query that gives a model its declared columns, types and order."""
    columns = ", ".join(f"{identifier(c.name)}::{c.sql_type} as {identifier(c.name)}" for c in table.columns)
    order = ", ".join(map(identifier, table.grain)) or "all"
    return f"select {columns} from {identifier(table.name)} where {condition} order by {order}"


def _share(earlier: Path, path: Path) -> None:
    """One copy on the disk, where the file system allows it."""
    path.unlink(missing_ok=True)
    try:
        os.link(earlier, path)
    except OSError:
        shutil.copyfile(earlier, path)


def _write_parquet(
    db: Connection, table: Table, folder: Path, parts: list[Part] | None, earlier: Earlier | None
) -> Entry:
    path, before = folder / f"{table.name}.parquet", earlier.tables[table.name] if earlier else {}
    if parts is None:
        with db.cursor() as writer:
            rows = writer.execute(
                f"copy ({published_rows(table)}) to {literal(path)} (format parquet, compression zstd)"
            ).fetchall()[0][0]
        parts = [Part(path, rows, sha256(path))]
    entry = {
        "file": path.name,
        "rows": sum(part.rows for part in parts),
        "parts": [[part.rows, part.sha256] for part in parts],
    }
    if earlier and before["parts"] == entry["parts"]:
        _share(earlier.folder / path.name, path)
        return before
    if not path.exists():
        parquet_parts.join([part.path for part in parts], path)
    return entry | {"sha256": sha256(path)}


def _load(db: Connection, table: Table, entry: Entry, folder: Path, before: Entry | None) -> None:
    """From the parquet file, so that the two can never differ. The parts that lead both old and new are kept."""
    name, kept = identifier(table.name), 0
    for old, new in zip(before["parts"] if before else [], entry["parts"], strict=False):
        if old != new:
            break
        kept += old[0]
    source = sql.parquet_file(folder / entry["file"])
    if not kept:
        db.execute(f"create or replace table {name} as from {source}")
        _comment(db, "table", table)
    else:
        db.execute(f"delete from {name} where rowid >= (select rowid from {name} limit 1 offset {kept})")
        db.execute(f"insert into {name} from {source} where file_row_number >= {kept}")
    if db.execute(f"select count(*) from {name}").fetchall()[0][0] != entry["rows"]:
        raise ReconciliationError(f"{table.name} has other rows in {WAREHOUSE} than in its parquet file.")


def write_tables(
    db: Connection, folder: Path, parts: dict[str, list[Part]], earlier: Earlier | None
) -> dict[str, Entry]:
    """Gives each table's entry in the manifest."""
    if earlier:
        shutil.copyfile(earlier.folder / WAREHOUSE, folder / WAREHOUSE)
    db.execute(f"attach {literal(folder / WAREHOUSE)} as release (storage_version {literal(_STORAGE_VERSION)})")
    entries = {}
    try:
        with db.cursor() as loader, ThreadPoolExecutor(1) as ahead:
            loader.execute("use release; begin")
            written = {
                name: ahead.submit(_write_parquet, db, table, folder, parts.get(name), earlier)
                for name, table in TABLES.items()
            }
            for name, table in TABLES.items():
                entries[name], before = written[name].result(), earlier.tables[name] if earlier else None
                if entries[name] != before:
                    _load(loader, table, entries[name], folder, before)
            for name, text in () if earlier else sql.files("views").items():
                loader.execute(f"create view {identifier(name)} as\n{text}")
                _comment(loader, "view", VIEWS[name])
            loader.execute("commit; checkpoint release")
    finally:
        db.execute("detach release")
    return entries
