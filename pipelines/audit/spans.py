"""A customer's merged interruptions, and the source rows that made each one."""

from collections.abc import Iterator

from pipelines.audit.reader import Record, clock, places_of, records, refuse_unknown_customer
from pipelines.runtime.console import Block, Grid
from schemas.periods import Period
from warehouse.engine.connection import Connection

_OF_A_PACK = """
    select spans.*, weighted_minutes / 60 as weighted_hours
    from customer_spans as spans join cohorts using (cohort)
    where regulation = ? and customer_id = ? and period_start = ? order by started_at"""
_OF_IEEE = """
    select spans.*, sustained as counted from spans join cohorts using (cohort)
    where customer_id = $1 and local_day between $2 and $3
        and case $4 when 'all' then in_all when 'forced' then in_forced when 'planned' then in_planned
            else in_excluding_major_events end
    order by started_at"""
_STATED = """
    select count(*) as count from interruptions
    where coalesce(customers, customer_minutes) is not null and local_day between $2 and $3 and (
        customer_id = $1 or load_point_id in (select load_point_id from customers where customer_id = $1)
    )"""


def _grid(db: Connection, spans: list[Record], *weights: str) -> Grid:
    places = places_of(db, [row_id for span in spans for row_id in span["row_ids"]])
    lines = []
    for span in spans:
        line = [clock(span["started_at"]), clock(span["ended_at"]), span["minutes"] / 60]
        line += ["yes", *(span[name] for name in weights)] if span["counted"] else ["too short", *[None] * len(weights)]
        lines.append([*line, ", ".join(places[row_id] for row_id in span["row_ids"])])
    return Grid(["Span from", "to", "hours", "Counts", *weights, "Made of the rows"], lines)


def spans_under_pack(db: Connection, regulation: str, customer_id: str, period: Period) -> Iterator[Block]:
    if spans := records(db, _OF_A_PACK, regulation, customer_id, period.start):
        yield "Rows that overlap or touch are merged into one span:"
        yield from (_grid(db, spans, "count_weight", "weighted_hours"), "")


def explain_spans(db: Connection, customer_id: str, period: Period, basis: str) -> Iterator[Block]:
    """As IEEE 1366 merges them, with no pack."""
    refuse_unknown_customer(db, customer_id)
    spans = records(db, _OF_IEEE, customer_id, period.start, period.end, basis)
    yield from (f"The spans of customer {customer_id} in {period}, basis {basis}, by IEEE 1366", "")
    yield _grid(db, spans) if spans else "No row that names the customer was merged into a span."
    if records(db, _STATED, customer_id, period.start, period.end)[0]["count"]:
        yield "Some rows of this customer state their own count. They enter the indices unmerged, and are not shown."
