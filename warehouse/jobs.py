"""One slice of one stage: parquet files in, parquet files out. It can run on any machine that sees the site."""

import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from schemas.columns import Table
from schemas.tables import TABLES
from warehouse.engine import sql
from warehouse.engine.connection import Connection, Room, connect, identifier, literal
from warehouse.files import digest, sha256, write_json
from warehouse.release.publish import published_rows
from warehouse.stages import Extent, Key

NOTES = "notes.json"
# The first and last day or delivery of some rows, and a hash of their content, whatever their order.
Print = tuple[int | None, int | None, str]


def as_number(key: Key | None) -> int | None:
    return key.toordinal() if isinstance(key, date) else key


def prints_of(db: Connection, rows: str, extent: Extent | None) -> list[Print]:
    ends = f"{extent.first}, {extent.last}" if extent else "null, null"
    found = db.execute(
        f"select {ends}, count(*) || ' ' || sum(hash(*columns(*))) from ({rows}) group by 1, 2 order by 1, 2"
    )
    return [(as_number(first), as_number(last), content) for first, last, content in found.fetchall()]


def breaches(db: Connection, table: Table, rows: str) -> Iterator[str]:
    """What no published table may hold."""
    if not db.execute(f"select 1 from ({rows}) limit 1").fetchall():
        return
    relation = db.sql(rows)
    if grain := ", ".join(map(identifier, table.grain)):
        repeats = relation.aggregate(f"{grain}, count(*) as copies", grain).filter("copies > 1")
        yield from (f"{table.name} repeats {row}" for row in repeats.limit(1).fetchall())
    if numbers := [identifier(column.name) for column in table.columns if column.kind == "number"]:
        odd = relation.select(", ".join(numbers)).filter(" or ".join(f"not isfinite({name})" for name in numbers))
        yield from (f"{table.name} holds a number that is not finite: {row}" for row in odd.limit(1).fetchall())


@dataclass(frozen=True)
class Job:
    # For each table that it reads: its files, and the rows of them that it may see.
    inputs: dict[str, tuple[list[Path], str]]
    outputs: dict[str, Extent | None]
    as_published: tuple[str, ...]
    checks: dict[str, str]
    # Of what it works out, it keeps these days.
    own: tuple[date, date] | None
    folder: Path
    scratch: Path
    room: Room

    def _write(self, db: Connection, rows: str, path: Path, compression: str) -> dict[str, Any]:
        options = f"format parquet, compression {compression}, write_bloom_filter false"
        # Statistics would mark a column as required in one part and not in the next, and those could not be joined.
        db.execute("set disabled_optimizers = 'statistics_propagation'")
        count = db.execute(f"copy ({rows}) to {literal(path)} ({options})").fetchall()[0][0]
        db.execute("reset disabled_optimizers")
        return {"file": path.name, "rows": count, "sha256": sha256(path)}

    def _output(self, models: sql.Models, name: str, extent: Extent | None, draft: Path) -> dict[str, Any]:
        models.build(name)
        db, notes = models.db, dict[str, Any](failures=[])
        own = extent.overlaps(*self.own) if extent and self.own else "true"
        rows = f"select * from {identifier(name)} where {own}"
        if name in TABLES:
            path = draft / f"{name}.parquet"
            notes["published"] = notes["kept"] = self._write(db, published_rows(TABLES[name], own), path, "zstd")
            notes["failures"] = list(breaches(db, TABLES[name], f"from {sql.parquet_file(path)}"))
        if name not in self.as_published:
            notes["kept"] = self._write(db, rows, draft / f"{name}.kept.parquet", "lz4")
        if name in self.as_published and extent:
            # It is large, and changes whenever the job's inputs do.
            ends = db.execute(f"select min({extent.first}), max({extent.last}) from ({rows})").fetchall()[0]
            return notes | {"prints": [(*map(as_number, ends), self.folder.name)] * (ends[0] is not None)}
        return notes | {"prints": prints_of(db, rows, extent)}

    def __call__(self) -> None:
        """It may be run twice, as when a worker is lost. Its folder appears whole or not at all."""
        with tempfile.TemporaryDirectory(dir=self.scratch) as scratch:
            (draft := Path(scratch) / "result").mkdir()
            with connect(Path(scratch) / "spill", self.room) as db:
                models = sql.Models(db)
                for name, (paths, condition) in self.inputs.items():
                    models.view_files(name, paths, condition)
                tables = {name: self._output(models, name, extent, draft) for name, extent in self.outputs.items()}
                found = {name: db.execute(models.prepare(text)).fetchall() for name, text in self.checks.items()}
            failures = [f"{name}: {rows[0]}" for name, rows in found.items() if rows]
            notes = {
                "tables": tables,
                "failures": failures + [text for one in tables.values() for text in one.pop("failures")],
            }
            write_json(draft / NOTES, notes | {"sha256": digest(notes)})
            shutil.rmtree(self.folder, ignore_errors=True)
            draft.rename(self.folder)
