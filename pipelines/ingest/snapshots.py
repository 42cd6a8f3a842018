"""The files of each dated source, as one snapshot for each day."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from pipelines.ingest import file_dates
from pipelines.ingest.ledger import Delivery
from schemas.settings import Settings
from warehouse.engine.read_rows import Batch, ReadDelivery, Refusal, RefusedError

Rows = dict[Delivery, ReadDelivery]


@dataclass(frozen=True)
class Snapshot:
    day: date
    # In the order of delivery.
    files: list[tuple[Delivery, Batch]]

    @property
    def standing(self) -> list[tuple[Delivery, Batch]]:
        """A changed file with the same name and day corrects the one before."""
        newest = {delivery.name: delivery for delivery, _ in self.files}
        return [(delivery, batch) for delivery, batch in self.files if newest[delivery.name] == delivery]


def _day(delivery: Delivery, batch: Batch, orders: list[str]) -> date | Refusal:
    if batch.as_of == "received":
        return date.fromisoformat(batch.received_on or "")
    days = sorted({day for order in orders if (day := file_dates.day_of(batch.source_file, order))})
    if len(days) == 1:
        return days[0]
    fault = (
        f'may be of {" or ".join(map(str, days))}. Set date_order = "dmy" or "mdy" in [sources.{batch.source}].'
        if days
        else f"has no date in its name or folder, which as_of in [sources.{batch.source}] needs. Add one: 2025-06-01."
    )
    return Refusal(f"{batch.dataset}/{batch.source_file}: {fault}", delivery.dataset, delivery.number)


def of_each_source(rows: Rows, settings: Settings) -> Iterator[list[Snapshot]]:
    """Oldest first."""
    by_source = defaultdict(list)
    for delivery in sorted(rows, key=lambda delivery: delivery.number):
        for batch in rows[delivery].batches:
            if batch.is_dated and batch.source:
                by_source[batch.source].append((delivery, batch))
    for name, files in by_source.items():
        names = (batch.source_file for _, batch in files)
        orders = file_dates.possible_orders(names, settings.sources[name].date_order)
        by_day, refusals = defaultdict(list), []
        for delivery, batch in files:
            if isinstance(day := _day(delivery, batch, orders), Refusal):
                refusals.append(day)
            else:
                by_day[day].append((delivery, batch))
        if refusals:
            raise RefusedError(refusals)
        yield [Snapshot(day, by_day[day]) for day in sorted(by_day)]


def with_changes(rows: Rows, snapshot: Snapshot, changes: ReadDelivery) -> Rows:
    """The snapshot's deliveries, each with its changes in place of its whole list."""
    folded, last = {batch.batch: batch for batch in changes.batches}, snapshot.files[-1][0]
    changed = {}
    for delivery in {delivery for delivery, _ in snapshot.files}:
        read = rows[delivery]
        own = {batch.batch for batch in read.batches} & folded.keys()
        changed[delivery] = replace(
            read,
            batches=[folded.get(batch.batch, batch) for batch in read.batches],
            valid=[p for p in read.valid if p.batch not in own] + [p for p in changes.valid if p.batch in own],
            findings=read.findings + changes.findings * (delivery == last),
            ends=read.ends + changes.ends * (delivery == last),
        )
    return changed
