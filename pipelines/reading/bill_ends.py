"""Whether the bills of a source run from one reading to the next, so that their last day is not billed.

That shows only across files, and a site has too many bills to compare them all every night. So each file keeps the days
of the accounts with the least hashes. Those that are least in the whole source are then known from every file.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import polars as pl

from pipelines.ledger.deliveries import Delivery
from pipelines.reading import stored_rows
from schemas.datasets import BILLING
from schemas.messages import Message
from schemas.messages.findings import READING, Finding
from warehouse.engine.read_rows import Part, ReadDelivery, scan
from warehouse.engine.workers import Workers
from warehouse.files import Checksums, digest

if TYPE_CHECKING:
    from pipelines.reading.parsing import Parsing

_ACCOUNTS = 200
# So few bills could as well overlap by mistake.
_TOO_FEW = 2
_COLUMNS = {"account": pl.UInt64, "first_day": pl.Int32, "last_day": pl.Int32}

Rows = dict[Delivery, ReadDelivery]


def _of_least_accounts(bills: pl.DataFrame) -> pl.DataFrame:
    least = bills["account"].unique().bottom_k(_ACCOUNTS)
    return bills.filter(pl.col("account").is_in(least.implode())).unique()


def sampled(parts: list[Part]) -> list[list[int]]:
    """A part at a time, so that memory does not grow with the file."""
    days = {"first_day": pl.col("period_start").cast(pl.Int32), "last_day": pl.col("period_end").cast(pl.Int32)}
    bills = (scan([part]).select(account=pl.col("customer_id").hash(), **days).collect() for part in parts)
    samples = list(map(_of_least_accounts, bills))
    return [list(row) for row in _of_least_accounts(pl.concat(samples)).sort(pl.all()).rows()] if samples else []


@dataclass(frozen=True)
class Seams:
    """How many bills start on the last day of another, and how many on the day after."""

    shared: int
    apart: int

    @classmethod
    def of(cls, sample: pl.DataFrame) -> "Seams":
        bills = _of_least_accounts(sample)
        starts, on = bills.select("account", "first_day").unique(), ["account", "first_day"]
        longer = bills.filter(pl.col("last_day") > pl.col("first_day"))
        shared = starts.join(longer.select("account", first_day="last_day"), on=on, how="semi")
        apart = starts.join(bills.select("account", first_day=pl.col("last_day") + 1), on=on, how="semi")
        return cls(shared.height, apart.join(shared, on=on, how="anti").height)

    @property
    def exclude_the_end(self) -> bool:
        return self.apart * 10 < self.shared


def _findings(source: str | None, seams: Seams, parts: list[Part]) -> list[Finding]:
    message = Message("bills_share_a_day", shared=seams.shared, apart=seams.apart)
    key = f"{source}:end_day"
    found = [Finding(READING, message, BILLING.name, key=key, source=source, setting="end_day", value="excluded")]
    if seams.shared <= _TOO_FEW:
        months = [pair for part in parts for pair in part.months.items()]
        first_day, last_day = min(first for first, _ in months), max(last for _, last in months)
        found.append(
            Finding("bills_share_a_day", message, BILLING.name, key=key, first_day=first_day, last_day=last_day)
        )
    return found


def _read_to_read(rows: Rows) -> dict[str | None, Seams]:
    samples = defaultdict[str | None, list[list[int]]](list)
    for read in rows.values():
        for source, bills in read.sampled_bills:
            samples[source] += bills
    seams = {
        source: Seams.of(pl.DataFrame(bills, _COLUMNS, orient="row")) for source, bills in samples.items() if bills
    }
    return {source: own for source, own in seams.items() if own.exclude_the_end}


def with_end_days(
    rows: Rows, parsing_of: Callable[[Delivery], "Parsing"], workers: Workers, checksums: Checksums
) -> Rows:
    """The files of such a source are read once more, as with end_day = "excluded", into a folder inside their own."""
    sources, tasks = _read_to_read(rows), {}
    for delivery, read in rows.items():
        if own := frozenset(source for source, _ in read.sampled_bills if source in sources):
            parsing = parsing_of(delivery)
            tasks[delivery] = replace(parsing, read_to_read=own, target=parsing.target / digest(sorted(map(str, own))))
    if unread := [task for task in tasks.values() if stored_rows.load(task.target, checksums) is None]:
        workers("Read a file", unread)
    settled = dict(rows)
    for delivery, task in tasks.items():
        if (again := stored_rows.load(task.target, checksums)) is None:
            raise OSError(f"the rows read from {delivery.label} are missing or damaged")
        settled[delivery] = replace(rows[delivery], valid=again.valid, unused=again.unused)
    for source, seams in sources.items():
        batches = {one: {b.batch for b in settled[one].batches if b.source == source} for one in tasks}
        parts = [part for one, own in batches.items() for part in settled[one].valid if part.batch in own]
        first = next(one for one, own in batches.items() if own)
        settled[first] = replace(settled[first], findings=settled[first].findings + _findings(source, seams, parts))
    return settled
