"""The files of each dated source, as one snapshot for each day."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, timedelta

from pipelines.ledger import file_dates
from pipelines.ledger.deliveries import Delivery, Ledger
from schemas.messages import Message
from schemas.messages.findings import Finding
from warehouse.engine.read_rows import Batch, ReadDelivery, Refusal, RefusedError
from warehouse.files import digest

Rows = dict[Delivery, ReadDelivery]
Files = list[tuple[Delivery, Batch]]


@dataclass(frozen=True)
class Snapshot:
    day: date
    # In the order of delivery.
    files: Files

    @property
    def key(self) -> str:
        """For a doubt about it. A corrected snapshot is another one."""
        return digest([self.day, sorted(delivery.sha256 for delivery, _ in self.standing)])

    @property
    def standing(self) -> Files:
        """A changed file with the same name and day corrects the one before."""
        newest = {delivery.name: delivery for delivery, _ in self.files}
        return [(delivery, batch) for delivery, batch in self.files if newest[delivery.name] == delivery]


def _day(delivery: Delivery, batch: Batch, was_accepted: bool) -> date | Refusal:
    if batch.as_of == "file_name" and batch.named_day:
        return date.fromisoformat(batch.named_day)
    if batch.as_of == "received" or was_accepted:
        return date.fromisoformat(batch.received_on or "")
    days = sorted(set(file_dates.readings(batch.source_file).values()))
    what = Message.taking(
        "name_of_several_days" if len(days) > 1 else "name_without_date", days=days, source=batch.source
    )
    message = Message("in_file", file=f"{batch.dataset}/{batch.source_file}", what=what)
    return Refusal(message, delivery.dataset, delivery.number)


def by_source(rows: Rows) -> Iterable[Files]:
    """In the order of delivery. The files of a dataset that no block reads are one source."""
    sources = defaultdict(list)
    for delivery in sorted(rows, key=lambda delivery: delivery.number):
        for batch in rows[delivery].batches:
            sources[batch.dataset, batch.source].append((delivery, batch))
    return sources.values()


def by_day(files: Files, ledger: Ledger) -> list[Snapshot]:
    """Oldest first."""
    days, refusals = defaultdict(list), []
    for delivery, batch in files:
        if isinstance(day := _day(delivery, batch, ledger.was_accepted(delivery)), Refusal):
            refusals.append(day)
        else:
            days[day].append((delivery, batch))
    if refusals:
        raise RefusedError(refusals)
    return [Snapshot(day, days[day]) for day in sorted(days)]


def for_its_days(doubt: Finding, series: list[Snapshot], place: int) -> Finding:
    """A doubt about a snapshot reaches the days for which it stands."""
    last_day = next((str(one.day - timedelta(days=1)) for one in series[place + 1 :]), None)
    return replace(doubt, first_day=str(series[place].day) if place else None, last_day=last_day)


def with_reach(changes: ReadDelivery, series: list[Snapshot], place: int) -> ReadDelivery:
    doubts = [for_its_days(one, series, place) for one in changes.findings]
    for _, batch in series[place].standing:
        if batch.as_of == "file_name" and not batch.named_day:
            message = Message("list_without_day", file=batch.source_file)
            doubts.append(Finding("list_without_day", message, batch.dataset, batch.source_file))
    return replace(changes, findings=doubts)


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
