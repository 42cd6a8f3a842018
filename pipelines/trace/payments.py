"""The rule, the interruption and the arithmetic of each payment within a customer's penalty."""

from collections.abc import Iterator

from pipelines.report.console import Block
from pipelines.trace.reader import Record, clock, confirm, has_table, money, number, places_of, records
from schemas.plurals import plural
from warehouse.engine.connection import Connection

_ITEMS = """from penalty_items where regulation = ? and subject_id = ? and period_start = ?
    order by paid_rows is not null, started_at, rule"""


def _payment(db: Connection, item: Record, currency: str) -> Iterator[str]:
    rows = ", ".join(places_of(db, (item["paid_rows"] or "").split()).values())
    if item["started_at"]:
        event = f"event {item['event_id']}, " if item["event_id"] else ""
        beyond = f", which is over {number(item['after_hours'])}" if item["after_hours"] else ""
        yield (
            f"Payment {item['rule']}: {event}from {clock(item['started_at'])} to {clock(item['ended_at'])} ({rows}). "
            f"It lasted {number(item['hours'])} {plural(item['hours'], '{hour|hours}')}{beyond}."
        )
    else:
        yield f"Payment {item['rule']}: for {rows or 'exceeding a limit'}."
    yield f"  {item['formula']} = {money(item['amount'], currency)}"


def payment_blocks(db: Connection, penalty: Record) -> Iterator[Block]:
    """Nothing where the penalty is one payment for exceeding a limit, since its own formula says all."""
    if penalty["level"] != "customer" or not has_table(db, "penalty_items"):
        return
    items = records(db, _ITEMS, penalty["regulation"], penalty["subject_id"], penalty["period_start"])
    if any(item["paid_rows"] for item in items):
        if penalty["amount"] is not None:
            confirm("the penalty", float(sum(item["amount"] for item in items)), float(penalty["amount"]))
        for item in items:
            yield from _payment(db, item, penalty["currency"])
        yield ""
