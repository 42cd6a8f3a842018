"""The order of the files that one run first saw: by name, but those with dates in their names by date."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from itertools import product

from pipelines.ledger import file_dates
from pipelines.ledger.deliveries import Delivery, Ledger
from pipelines.ledger.source_blocks import source_of
from schemas.messages import Message
from schemas.messages.findings import Finding
from schemas.settings import Settings


def _arrivals(ledger: Ledger) -> list[list[int]]:
    """The places in the ledger of the files that came together. Those of format 1 keep the order that they had."""
    places = defaultdict(list)
    for place, delivery in enumerate(ledger.deliveries):
        if delivery.run and delivery.source is None:
            places[delivery.dataset, delivery.run].append(place)
    return [together for together in places.values() if len(together) > 1]


def _orders(ledger: Ledger, settings: Settings) -> dict[Delivery, tuple[str | None, list[str]]]:
    """For each file whose date depends on the order of day and month: its block, and the orders that may be its own."""
    by_block = defaultdict(list)
    for file in ledger.deliveries:
        if (found := file_dates.readings(file.name)) and "" not in found:
            by_block[file.dataset, source_of(settings, file.dataset, file.name)[0]].append(file)
    orders: dict[Delivery, tuple[str | None, list[str]]] = {}
    for (_, block), files in by_block.items():
        date_order = settings.sources[block].date_order if block else None
        orders |= dict.fromkeys(files, (block, file_dates.possible_orders((one.name for one in files), date_order)))
    return orders


def _by_date(files: list[Delivery], days: dict[Delivery, date | None]) -> tuple[Delivery, ...]:
    """The files with a day share out the places that their names give them."""
    by_name = sorted(files, key=lambda file: file_dates.by_numbers(file.name))
    dated = iter(sorted((file for file in by_name if days[file]), key=lambda file: days[file] or date.min))
    return tuple(next(dated) if days[file] else file for file in by_name)


def _sequences(
    files: list[Delivery], orders: dict[Delivery, tuple[str | None, list[str]]]
) -> Iterator[tuple[Delivery, ...]]:
    """One for each way in which the dates in the names can be read."""
    of_blocks = dict(orders[file] for file in files if file in orders)
    for choice in product(*of_blocks.values()):
        chosen = dict(zip(of_blocks, choice, strict=True))
        days = {file: file_dates.day_of(file.name, chosen[orders[file][0]] if file in orders else "") for file in files}
        yield _by_date(files, days)


def put_in_order(ledger: Ledger, settings: Settings) -> list[Finding]:
    """Every run does this again, so that a new `date_order` applies to the deliveries already held."""
    doubts, orders = [], _orders(ledger, settings)
    for places in _arrivals(ledger):
        files = [ledger.deliveries[place] for place in places]
        sequence, *others = set(_sequences(files, orders))
        if others:
            days = {file: file_dates.sure_day(file.name, orders.get(file, (None, [""]))[1]) for file in files}
            sequence = _by_date(files, days)
            message = Message("file_order_unknown", files=len(files), example=sequence[0].name)
            doubts.append(Finding("file_order_unknown", message, files[0].dataset, sequence[0].name))
        for place, number, file in zip(places, [file.number for file in files], sequence, strict=True):
            ledger.deliveries[place] = replace(file, number=number)
    return doubts
