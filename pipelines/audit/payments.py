"""The rule, the interruption and the arithmetic of each payment within a customer's penalty."""

from collections.abc import Iterator

from pipelines.audit.reader import Record, clock, confirm, money, number, places_of, records
from pipelines.runtime.console import Block
from schemas.packs import Pack
from schemas.packs.entries import Payment
from schemas.packs.formulas import PaysInterruptions
from warehouse.engine.connection import Connection

_ITEMS = """from penalty_items where regulation = ? and subject_id = ? and period_start = ?
    order by paid_rows is not null, started_at, rule"""
_OCCASIONS = {
    None: "an interruption that the pack counts",
    "critical": "an interruption on a critical day",
    "emergency": "an interruption in an emergency",
    "storm_1": "an interruption that starts on a day of class storm_1",
    "storm_2": "an interruption that starts on a day of class storm_2",
}


def _hours(hours: float) -> str:
    return "1 hour" if hours == 1 else f"{number(hours)} hours"


def _condition(pack: Pack, payment: Payment) -> str:
    if payment.occasion == "no_notice":
        what = f"planned work with less than {_hours(pack.notice_hours)} of notice"
    else:
        what = _OCCASIONS[payment.occasion]
    formula = pack.penalty
    if payment.occasion == "emergency" and isinstance(formula, PaysInterruptions) and formula.emergency_from:
        what += f" from {formula.emergency_from} on"
    if payment.event_customers:
        what += f", in an event that put at least {number(payment.event_customers)} customers off"
    return what


def _rule(pack: Pack, name: str) -> str:
    entries = [payment for payment in pack.interruption_payments if payment.name == name]
    what = ", or ".join(dict.fromkeys(_condition(pack, payment) for payment in entries))
    least, most = (pick(payment.after_hours for payment in entries) for pick in (min, max))
    if least < most:
        district = " and their district's limit" if any(payment.district_hours_above for payment in entries) else ""
        return f"{what}, if it lasts over {number(least)} to {_hours(most)}, by the customer's class{district}"
    return f"{what}, if it lasts over {_hours(most)}" if most else what


def payment_rules(pack: Pack) -> dict[str, str]:
    """What each payment for one interruption is for."""
    return {payment.name: _rule(pack, payment.name) for payment in pack.interruption_payments}


def unearned(rules: dict[str, str]) -> Iterator[str]:
    """For a customer who has no payment for an interruption."""
    if rules:
        yield "No interruption earns a payment of its own. The pack has these:"
        yield from (f"  {name}: for {rule}." for name, rule in rules.items())


def _payment(db: Connection, item: Record, currency: str, rules: dict[str, str]) -> Iterator[str]:
    rows = ", ".join(places_of(db, (item["paid_rows"] or "").split()).values())
    if item["started_at"]:
        event = f"event {item['event_id']}, " if item["event_id"] else ""
        beyond = f", which is over {number(item['after_hours'])}" if item["after_hours"] else ""
        yield (
            f"Payment {item['rule']}: {event}from {clock(item['started_at'])} to {clock(item['ended_at'])} ({rows}). "
            f"It lasted {_hours(item['hours'])}{beyond}."
        )
        yield f"  The pack pays this for {rules[item['rule']]}."
    else:
        yield f"Payment {item['rule']}: for {rows or 'exceeding a limit'}."
    yield f"  {item['formula']} = {money(item['amount'], currency)}"


def payment_blocks(db: Connection, penalty: Record, rules: dict[str, str]) -> Iterator[Block]:
    """Nothing where the penalty is one payment for exceeding a limit, since its own formula says all."""
    if penalty["level"] != "customer":
        return
    items = records(db, _ITEMS, penalty["regulation"], penalty["subject_id"], penalty["period_start"])
    if any(item["paid_rows"] for item in items):
        if penalty["amount"] is not None:
            confirm("the penalty", float(sum(item["amount"] for item in items)), float(penalty["amount"]))
        for item in items:
            yield from _payment(db, item, penalty["currency"], rules)
        yield ""
    if rules and not any(item["started_at"] for item in items):
        yield from (*unearned(rules), "")
