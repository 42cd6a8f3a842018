"""Computing a large site in slices, and keeping each for as long as what it was computed from stays the same.

A slice is known by a hash of the content of its inputs on its own days. So nothing has to guess what a delivery or a
setting touches: whatever would give another result has another name.
"""

import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any

from schemas.periods import Period
from warehouse.engine import sql
from warehouse.engine.connection import Room, identifier, literal
from warehouse.engine.inputs import ReadDelivery
from warehouse.engine.version import code_version
from warehouse.files import Checksums, digest, read_json_if_sound
from warehouse.jobs import NOTES, Job, Print, as_number, prints_of
from warehouse.release.publish import Part
from warehouse.stages import HANDED_IN, Extent, Key, Stage

# A slice has at least about this many outage rows or bills, since each costs a fixed time too.
OUTAGE_ROWS = 100_000
BILL_ROWS = 900_000
RunJobs = Callable[[str, list[Job]], object]
_EARLIEST, _LATEST = date(2, 1, 1), date(9998, 12, 31)


@dataclass(frozen=True)
class Slice:
    own: tuple[date, date] | None = None
    # With the days round it whose rows can merge with its own.
    reach: tuple[Key, Key] | None = None


@dataclass(frozen=True)
class Stored:
    """A table that is in files, each with the prints of its rows."""

    extent: Extent | None
    files: dict[Path, list[Print]]


def is_large(deliveries: list[ReadDelivery]) -> bool:
    rows = [(batch.dataset, batch.rows_read) for delivery in deliveries for batch in delivery.batches]
    return sum(count / (BILL_ROWS if dataset == "billing" else OUTAGE_ROWS) for dataset, count in rows) > 2


def _runs(sizes: list[tuple[Any, int]], enough: int) -> Iterator[tuple[Any, Any]]:
    """From the first on, so that what is added at the end leaves the earlier ones as they were."""
    first, total = None, 0
    for place, (key, size) in enumerate(sizes, 1):
        first, total = key if first is None else first, total + size
        if total >= enough or place == len(sizes):
            yield first, key
            first, total = None, 0


def _within(prints: list[Print], days: tuple[Key, Key] | None) -> list[Print]:
    low, high = (as_number(key) or 0 for key in days or (0, 0))
    return [one for one in prints if not days or one[0] is None or one[1] is None or (one[1] >= low and one[0] <= high)]


@dataclass
class Slicer:
    models: sql.Models
    deliveries: list[ReadDelivery]
    folder: Path
    scratch: Path
    checksums: Checksums
    run_jobs: RunJobs
    room: Room
    afresh: bool
    stored: dict[str, Stored] = field(default_factory=dict)
    parts: dict[str, list[Part]] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
    _prints: dict[str, list[Print]] = field(default_factory=dict)
    _months: list[Slice] | None = None

    def __post_init__(self) -> None:
        for dataset in ("billing", "customers"):
            own = [read for read in self.deliveries if read.batches[0].dataset == dataset]
            files: dict[Path, list[Print]] = {
                read.rows: [(read.batches[0].delivery,) * 2 + (read.rows.name,)] for read in own
            }
            if files:
                self.stored[f"read_{dataset}"] = Stored(Extent("delivery", "delivery"), files)

    def _rows(self, query: str) -> list[tuple[Any, ...]]:
        return self.models.db.execute(self.models.prepare(query)).fetchall()

    def _by_period(self, kind: str) -> list[tuple[date, date]]:
        """Together they cover all time."""
        days = self._rows("from record_days order by 1")
        sizes = [
            (start, sum(rows for _, rows in group))
            for start, group in groupby(days, lambda day: Period.holding(kind, day[0]).start)
        ]
        starts = [_EARLIEST, *[first for first, _ in _runs(sizes, OUTAGE_ROWS)][1:]]
        return list(zip(starts, [*(start - timedelta(days=1) for start in starts[1:]), _LATEST], strict=True))

    def _slices(self, stage: Stage) -> list[Slice]:
        if stage.by == "delivery":
            bills = [read.batches for read in self.deliveries if read.batches[0].dataset == "billing"]
            sizes = sorted((batches[0].delivery, sum(batch.rows_read for batch in batches)) for batches in bills)
            return [Slice(None, numbers) for numbers in _runs(sizes, BILL_ROWS)] or [Slice()]
        if stage.by == "year":
            return [Slice(days, days) for days in self._by_period("year")]
        if stage.by == "month" and self._months is None:
            periods = self._by_period("month")
            self.models.db.execute(
                "create table slice_edges as select unnest(?::date[]) as edge", [[first for first, _ in periods]]
            )
            crossing = {
                edge: (first, last) for edge, first, last in self._rows(sql.files("queries")["spans_across_edges"])
            }
            self._months = [
                Slice(
                    (first, last),
                    (crossing.get(first, (first,))[0], crossing.get(last + timedelta(days=1), (last,))[-1]),
                )
                for first, last in periods
            ]
        return self._months or [] if stage.by == "month" else [Slice()]

    def _extent(self, name: str, stage: Stage) -> Extent | None:
        extent = self.stored[name].extent if name in self.stored else HANDED_IN.get(name)
        return (
            extent
            if extent and stage.by != "whole" and (extent.first == "delivery") == (stage.by == "delivery")
            else None
        )

    def _days(self, name: str, stage: Stage, piece: Slice) -> tuple[Key, Key] | None:
        if not (extent := self._extent(name, stage)) or not piece.reach:
            return None
        low, high = piece.reach
        return (max(low, date(3, 1, 1)) - timedelta(days=extent.days_before) if isinstance(low, date) else low), high

    def _content(self, name: str, days: tuple[Key, Key] | None) -> list[Print]:
        if name in self.stored:
            return [one for prints in self.stored[name].files.values() for one in _within(prints, days)]
        if name not in self._prints:
            self.models.build(name)
            self._prints[name] = prints_of(self.models.db, f"from {identifier(name)}", HANDED_IN.get(name))
        return _within(self._prints[name], days)

    def _input(self, name: str, stage: Stage, days: tuple[Key, Key] | None) -> tuple[list[Path], str]:
        extent = self._extent(name, stage)
        condition = extent.overlaps(*days) if extent and days else "true"
        if name in self.stored:
            files = self.stored[name].files
            return [path for path, prints in files.items() if _within(prints, days)] or [next(iter(files))], condition
        path = self.scratch / f"{name}-{digest(condition)[:16]}.parquet"
        if not path.exists():
            rows = f"from {identifier(name)} where {condition}"
            self.models.db.execute(
                f"copy ({rows}) to {literal(path)} (format parquet, compression lz4, write_bloom_filter false)"
            )
        return [path], "true"

    def _notes(self, folder: Path) -> dict[str, Any] | None:
        notes = read_json_if_sound(folder / NOTES)
        if notes.pop("sha256", None) != digest(notes):
            return None
        files = [table[form] for table in notes["tables"].values() for form in ("kept", "published") if form in table]
        return notes if all(self.checksums.matches(folder / file["file"], file["sha256"]) for file in files) else None

    def run(self, stage: Stage, *, has_packs: bool) -> None:
        """Afterwards the stage's outputs stand in for their models."""
        outputs = stage.outputs | (stage.for_packs if has_packs else {})
        checks = sql.files(f"checks/{stage.name}") if has_packs or stage.name != "years" else {}
        plain = {name for (name,) in self.models.db.execute("show tables").fetchall() if not sql.is_model(name)}
        given = {*HANDED_IN, *self.stored, *plain}
        texts = [f"from {name}" if name in given else sql.definition(name) for name in outputs]
        names, folders, stale = sorted(sql.inputs_of([*texts, *checks.values()], given)), [], []
        for piece in self._slices(stage):
            days = {name: self._days(name, stage, piece) for name in names}
            key = digest(
                [code_version(), list(outputs), piece.own, {name: self._content(name, days[name]) for name in names}]
            )
            folders.append(folder := self.folder / key)
            if self.afresh or self._notes(folder) is None:
                inputs = {name: self._input(name, stage, days[name]) for name in names}
                stale.append(
                    Job(inputs, outputs, stage.as_published, checks, piece.own, folder, self.scratch, self.room)
                )
        self.folder.mkdir(parents=True, exist_ok=True)
        self.run_jobs(stage.name, [replace(job, room=self.room.shared_by(len(stale))) for job in stale])
        self._take(outputs, folders)

    def _take(self, outputs: dict[str, Extent | None], folders: list[Path]) -> None:
        notes = {folder: self._notes(folder) for folder in folders}
        if not all(notes.values()):
            raise OSError(f"a result in {self.folder} is missing or damaged")
        self.used.update(folder.name for folder in folders)
        self.failures += [failure for found in notes.values() if found for failure in found["failures"]]
        for name, extent in outputs.items():
            tables = {folder: found["tables"][name] for folder, found in notes.items() if found}
            files = {
                folder / table["kept"]["file"]: [tuple(one) for one in table["prints"]]
                for folder, table in tables.items()
            }
            if name not in HANDED_IN:
                self.stored[name] = Stored(extent, files)
                self.models.view_files(name, files)
            if published := {folder: table["published"] for folder, table in tables.items() if "published" in table}:
                self.parts[name] = [
                    Part(folder / one["file"], one["rows"], one["sha256"]) for folder, one in published.items()
                ]

    def sweep(self) -> None:
        for path in self.folder.glob("*"):
            if path.name not in self.used:
                shutil.rmtree(path)
