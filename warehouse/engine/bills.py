"""The only results that are kept from night to night: what the models make of the bills.

There are far more bills than outage rows, and a night changes few of them. So three models run on one stretch of days
at a time: `replaced_bills` and `negative_bills` on each month, and `billed_sums` on each billing window. Each result is
kept under a hash of the files that it was made from. It is made again only when a bill of its own days comes or goes.
"""

import calendar
import shutil
import tempfile
from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path

import polars as pl

from warehouse.engine.connection import ResourceBudget, connect, literal
from warehouse.engine.models import Models, Task
from warehouse.engine.read_rows import Part
from warehouse.engine.version import code_version
from warehouse.engine.workers import Workers
from warehouse.files import Checksums, digest, move_into_place, sha256

# For each model that is kept by month: its result for each month that has one.
Kept = dict[str, dict[str, Path]]


def _days_of(month: str) -> tuple[date, date]:
    first = date.fromisoformat(month)
    return first, first.replace(day=calendar.monthrange(first.year, first.month)[1])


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
    # The first and the last day.
    days: tuple[date, date]
    # For each kept model that it reads: the results that bear on those days.
    earlier: dict[str, list[Path]]
    # The result is the one file in this folder, named by its own checksum.
    folder: Path
    budget: ResourceBudget
    # Of the models that are known to be empty.
    columns: dict[str, str]
    # Whether it reads only the bills that start on those days, and not all that reach them.
    by_first_day: bool = False

    def _models(self, budget: ResourceBudget) -> Models:
        models, (first, last) = Models(connect(budget), columns=self.columns), self.days
        starts_then = f"period_start between {literal(str(first))} and {literal(str(last))}"
        models.provide_files("valid_billing", self.parts, starts_then if self.by_first_day else "true")
        models.provide("billing_windows", pl.DataFrame({"billed_from": [first], "billed_to": [last]}))
        models.provide("billed_months", pl.DataFrame({"month": [first], "last_day": [last]}))
        for name, results in self.earlier.items():
            _stand_in(models, name, results)
        return models

    def __call__(self) -> None:
        with tempfile.TemporaryDirectory(dir=self.budget.spill.parent) as scratch:
            draft, models = Path(scratch) / "result", self._models(replace(self.budget, spill=Path(scratch) / "spill"))
            options = "format parquet, compression lz4, dictionary_size_limit 2048, write_bloom_filter false"
            copy = f"copy {self.model} to {literal(draft)} ({options})"
            with models.db:
                models.run([Task(self.model, frozenset([self.model]), lambda db: db.execute(copy).fetchall())])
            move_into_place(draft, self.folder / f"{sha256(draft)}.parquet")


@dataclass(frozen=True)
class KeptBills:
    parts: list[Part]
    folder: Path
    budget: ResourceBudget
    checksums: Checksums
    workers: Workers
    columns: dict[str, str]
    # Trusts nothing that an earlier night kept.
    afresh: bool

    def _partition(self, model: str, parts: list[Part], days: tuple[date, date], kept: Kept) -> Partition:
        months = _reaching(self._last_days, *days)
        earlier = {name: [results[one] for one in months if one in results] for name, results in kept.items()}
        inputs = [[part.sha256 for part in parts], [[path.parent.name for path in own] for own in earlier.values()]]
        folder = self.folder / model / digest([code_version(), days, inputs])
        return Partition(model, [part.path for part in parts], days, earlier, folder, self.budget, self.columns)

    def _parts_reaching(self, days: tuple[date, date]) -> list[Part]:
        return [part for part in self.parts if _reaching(part.months, *days)]

    def _result(self, partition: Partition) -> Path | None:
        sound = (path for path in partition.folder.glob("*.parquet") if self.checksums.matches(path, path.stem))
        return next(sound, None)

    def _results(self, model: str, label: str, partitions: list[Partition]) -> list[Path]:
        stale = [one for one in partitions if self.afresh or self._result(one) is None]
        kept = {one.folder for one in partitions} - {one.folder for one in stale}
        for folder in set((self.folder / model).glob("*")) - kept:
            shutil.rmtree(folder)
        self.workers(label, [replace(one, budget=self.budget.shared_by(len(stale))) for one in stale])
        results = [path for one in partitions if (path := self._result(one))]
        if len(results) < len(partitions):
            raise OSError(f"a result in {self.folder} is missing or damaged")
        return results

    @cached_property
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
        partitions = [
            replace(self._partition("replaced_bills", parts, _days_of(month), {}), by_first_day=True)
            for month, parts in shared.items()
        ]
        return dict(zip(shared, self._results("replaced_bills", "Find replaced bills", partitions), strict=True))

    def _negative(self, kept: Kept) -> dict[str, Path]:
        """Whether a bill is a credit note depends on all the bills that share a day with it."""
        months = sorted({month for part in self.parts if part.has_negative_bills for month in part.months})
        spans = [(date.fromisoformat(month), date.fromisoformat(self._last_days[month])) for month in months]
        partitions = [self._partition("negative_bills", self._parts_reaching(days), days, kept) for days in spans]
        return dict(zip(months, self._results("negative_bills", "Find credit notes", partitions), strict=True))

    def _sums(self, windows: pl.DataFrame, kept: Kept) -> list[Path]:
        reached = {days: parts for days in windows.sort(pl.all()).rows() if (parts := self._parts_reaching(days))}
        partitions = [self._partition("billed_sums", parts, days, kept) for days, parts in reached.items()]
        return self._results("billed_sums", "Sum the bills", partitions)

    def stand_in(self, models: Models) -> None:
        """Brings the kept results up to date, and gives them in place of their models."""
        months = pl.DataFrame(list(self._last_days.items()), {"month": pl.String, "last_day": pl.String}, orient="row")
        models.provide("billed_months", months.select(pl.all().str.to_date("%Y-%m-%d")))
        kept = {"replaced_bills": self._replaced()}
        kept["negative_bills"] = self._negative(kept)
        for name, results in kept.items():
            _stand_in(models, name, list(results.values()))
        _stand_in(models, "billed_sums", self._sums(models.frame("from billing_windows"), kept))
