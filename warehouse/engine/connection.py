"""Connections to DuckDB, and the few pieces of SQL that cannot be given as parameters."""

import glob
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import duckdb
import polars as pl

from schemas.columns import SQL_TYPES
from schemas.frames import DTYPES
from schemas.settings import Resources

Connection = duckdb.DuckDBPyConnection

_SQL_TYPES = {DTYPES[kind]: name for kind, name in SQL_TYPES.items()} | {pl.Int32(): "INTEGER"}
_OFFLINE = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}
# The rest of the memory limit is for what DuckDB does not count, and for Python and its libraries.
_COUNTED_SHARE, _PYTHON_BYTES = 0.85, 500_000_000


@dataclass(frozen=True)
class ResourceBudget:
    """What one database may take. Past its memory, it spills to a folder."""

    memory_bytes: int
    threads: int
    spill: Path

    @classmethod
    def within(cls, resources: Resources, scratch: Path) -> "ResourceBudget":
        memory = max(resources.memory_bytes * _COUNTED_SHARE - _PYTHON_BYTES, resources.memory_bytes / 3)
        return cls(int(memory), resources.tasks_at_once, scratch / "spill")

    def shared_by(self, tasks: int) -> "ResourceBudget":
        at_once = max(1, min(tasks, self.threads))
        return ResourceBudget(self.memory_bytes // at_once, self.threads // at_once, self.spill)


def connect(budget: ResourceBudget | None = None) -> Connection:
    """An empty database in memory, whose results do not depend on the machine's time zone."""
    limits = {"memory_limit": f"{budget.memory_bytes}B", "threads": str(budget.threads)} if budget else {}
    db = duckdb.connect(config={**_OFFLINE, **limits, "temp_directory": str(budget.spill) if budget else ""})
    db.execute("set global timezone = 'UTC'; set enable_progress_bar = false")
    db.execute("set global parquet_metadata_cache = true; set global enable_external_file_cache = false")
    # Where DuckDB guesses that a table is small, it would compare every pair of rows. Its guess may be far too low.
    db.execute("set global asof_loop_join_threshold = 0")
    return db


def cursor(db: Connection) -> Connection:
    """Another connection to the same database, for another thread."""
    return db.cursor().execute("set enable_progress_bar = false")


def lock_down(db: Connection, timezone: str) -> Connection:
    """For users' queries: no other file can be read or written, and no setting changed."""
    db.execute("set timezone = ?", [timezone])
    db.execute("set enable_progress_bar = false; set enable_external_access = false; set lock_configuration = true")
    return db


def open_read_only(path: Path) -> Connection:
    return duckdb.connect(path, read_only=True, config={**_OFFLINE, "temp_directory": ""})


def put(db: Connection, name: str, rows: pl.DataFrame) -> None:
    if rows.is_empty() and all(dtype in _SQL_TYPES for dtype in rows.dtypes):
        # Most inputs are absent, and this is five times quicker.
        columns = ", ".join(f"{identifier(column)} {_SQL_TYPES[dtype]}" for column, dtype in rows.schema.items())
        db.execute(f"create or replace table {identifier(name)} ({columns})")
    else:
        db.execute(f"drop table if exists {identifier(name)}")
        db.from_arrow(rows.to_arrow()).create(name)


def literal(text: str | Path) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def parquet_files(paths: Iterable[Path]) -> str:
    """The files as one table. A folder's name is never read as a pattern or as a partition."""
    names = ", ".join(literal(glob.escape(str(path))) for path in paths)
    return f"read_parquet([{names}], hive_partitioning = false)"
