"""Connections to DuckDB."""

from dataclasses import dataclass
from pathlib import Path

import duckdb

Connection = duckdb.DuckDBPyConnection

_OFFLINE = {"autoinstall_known_extensions": "false", "autoload_known_extensions": "false"}


@dataclass(frozen=True)
class Room:
    """What one database may take. Past its memory, it spills to disk."""

    memory_bytes: int
    threads: int

    def shared_by(self, jobs: int) -> "Room":
        at_once = max(1, min(jobs, self.threads))
        return Room(self.memory_bytes // at_once, self.threads // at_once)


def connect(spill: Path | None = None, room: Room | None = None) -> Connection:
    """An empty database in memory, whose results do not depend on the machine's time zone."""
    limits = {"memory_limit": f"{room.memory_bytes}B", "threads": str(room.threads)} if room else {}
    db = duckdb.connect(config={**_OFFLINE, **limits, "temp_directory": str(spill or "")})
    db.execute("set timezone = 'UTC'; set enable_progress_bar = false; set parquet_metadata_cache = true")
    db.execute("set enable_external_file_cache = false")
    return db


def open_read_only(path: Path, timezone: str) -> Connection:
    db = duckdb.connect(path, read_only=True, config={**_OFFLINE, "temp_directory": ""})
    db.execute("set timezone = ?", [timezone])
    db.execute("set enable_progress_bar = false; set enable_external_access = false; set lock_configuration = true")
    return db


def literal(text: str | Path) -> str:
    """For the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
