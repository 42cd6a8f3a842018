"""The only results that are kept from night to night: what the models make of the bills.

There are far more bills than outage rows, and a night changes few of them. So two models run on one stretch of days at
a time: `replaced_bills` on each month, and `billed_sums` on each billing window. Each result is kept under a hash of
the files that it was made from. It is made again only when a bill of its own days comes or goes.
"""

import shutil
import tempfile
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import polars as pl

from warehouse.engine.connection import Room, connect, literal
from warehouse.engine.models import Models, Task
from warehouse.engine.read_rows import Part
from warehouse.engine.version import code_version
from warehouse.engine.workers import Workers
from warehouse.files import Checksums, digest, move_into_place, sha256

_WINDOW = {"billed_from": pl.Date, "billed_to": pl.Date}


def _stand_in(models: Models, name: str, results: list[Path]) -> None:
    if results:
        models.provide_files(name, results)
    else:
        models.leave_empty(name)


def _reaching(months: dict[str, str], first: date, last: date) -> list[str]:
    """Of the months in which bills start, those whose bills reach these days."""
    return [month for month, last_day in months.items() if month <= str(last) and last_day >= str(first)]


@dataclass(frozen=True)
class Partition:
    """One model on the bills of some days. It can run on any machine that sees the site, and may be run twice."""

    model: str
    parts: list[Path]
    # For `replaced_bills`: the month in which the bills start.
    month: str | None
    # For `billed_sums`: the window, and the files of `replaced_bills` that bear on it.
    window: tuple[date, date] | None
    replaced: list[Path]
    # The result is the one file in this folder, named by its own checksum.
    folder: Path
    room: Room

    def _models(self, room: Room) -> Models:
        models = Models(connect(room))
        in_month = f"period_start between {literal(self.month or '')} and last_day(date {literal(self.month or '')})"
        models.provide_files("valid_billing", self.parts, in_month if self.month else "true")
        if self.window:
            models.provide("billing_windows", pl.DataFrame([self.window], _WINDOW, orient="row"))
            _stand_in(models, "replaced_bills", self.replaced)
        return models

    def __call__(self) -> None:
        with tempfile.TemporaryDirectory(dir=self.room.spill.parent) as scratch:
            draft, models = Path(scratch) / "result", self._models(replace(self.room, spill=Path(scratch) / "spill"))
            options = "format parquet, compression lz4, dictionary_size_limit 2048, write_bloom_filter false"
            copy = f"copy {self.model} to {literal(draft)} ({options})"
            with models.db:
                models.run([Task(self.model, frozenset([self.model]), lambda db: db.execute(copy).fetchall())])
            move_into_place(draft, self.folder / f"{sha256(draft)}.parquet")


@dataclass(frozen=True)
class KeptBills:
    parts: list[Part]
    folder: Path
    room: Room
    checksums: Checksums
    workers: Workers
    # Trusts nothing that an earlier night kept.
    afresh: bool

    def _partition(
        self, model: str, parts: list[Part], month: str | None, window: tuple[date, date] | None, replaced: list[Path]
    ) -> Partition:
        inputs = [month, window, [part.sha256 for part in parts], [path.parent.name for path in replaced]]
        folder = self.folder / model / digest([code_version(), inputs])
        return Partition(model, [part.path for part in parts], month, window, replaced, folder, self.room)

    def _result(self, partition: Partition) -> Path | None:
        sound = (path for path in partition.folder.glob("*.parquet") if self.checksums.matches(path, path.stem))
        return next(sound, None)

    def _results(self, model: str, label: str, partitions: list[Partition]) -> list[Path]:
        stale = [one for one in partitions if self.afresh or self._result(one) is None]
        kept = {one.folder for one in partitions} - {one.folder for one in stale}
        for folder in set((self.folder / model).glob("*")) - kept:
            shutil.rmtree(folder)
        self.workers(label, [replace(one, room=self.room.shared_by(len(stale))) for one in stale])
        results = [path for one in partitions if (path := self._result(one))]
        if len(results) < len(partitions):
            raise OSError(f"a result in {self.folder} is missing or damaged")
        return results

    def _last_days(self) -> dict[str, str]:
        """Each month in which bills start, and the last day that they cover."""
        return dict(sorted(pair for part in self.parts for pair in part.months.items()))

    def _replaced(self) -> dict[str, Path]:
        """A bill can be replaced only in a month that two files have bills in."""
        by_month = defaultdict(list)
        for part in self.parts:
            for month in part.months:
                by_month[month].append(part)
        shared = {month: parts for month, parts in sorted(by_month.items()) if parts[0].batch != parts[-1].batch}
        partitions = [self._partition("replaced_bills", parts, month, None, []) for month, parts in shared.items()]
        return dict(zip(shared, self._results("replaced_bills", "Find replaced bills", partitions), strict=True))

    def _sums(self, windows: pl.DataFrame, replaced: dict[str, Path]) -> list[Path]:
        partitions, last_days = [], self._last_days()
        for first, last in windows.sort(pl.all()).rows():
            if parts := [part for part in self.parts if _reaching(part.months, first, last)]:
                files = [replaced[month] for month in _reaching(last_days, first, last) if month in replaced]
                partitions.append(self._partition("billed_sums", parts, None, (first, last), files))
        return self._results("billed_sums", "Sum the bills", partitions)

    def stand_in(self, models: Models) -> None:
        """Brings the kept results up to date, and gives them in place of their models."""
        months = pl.DataFrame(
            list(self._last_days().items()), {"month": pl.String, "last_day": pl.String}, orient="row"
        )
        models.provide("billed_months", months.select(pl.all().str.to_date("%Y-%m-%d")))
        replaced = self._replaced()
        _stand_in(models, "replaced_bills", list(replaced.values()))
        _stand_in(models, "billed_sums", self._sums(models.frame("from billing_windows"), replaced))
