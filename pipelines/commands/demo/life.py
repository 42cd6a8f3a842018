"""What happens to the demo's records after they are first written: new lists, a rebill, adjustments and acceptances."""

from collections.abc import Iterator
from datetime import date, timedelta

import polars as pl

from pipelines.commands.demo.network import Row
from pipelines.commands.demo.outages import YEARS, ZONE
from warehouse.engine.connection import connect
from warehouse.engine.models import create_macros

_MOVERS_A_MONTH = 3
_TIME = "%d/%m/%Y %H:%M:%S"


def monthly_lists(customers: pl.DataFrame) -> Iterator[tuple[date, pl.DataFrame]]:
    """The billing system's list on the first of each month. It knows of a departure a month ahead."""
    months = pl.date_range(date(YEARS[-1], 2, 1), date(YEARS[-1] + 1, 1, 1), "1mo", eager=True)
    since, until, point = pl.col("connected_from"), pl.col("connected_to"), pl.col("load_point_id")
    for number, day in enumerate(months):
        # Only the first list has those who left in earlier years.
        is_listed = (since.is_null() | (since <= day)) & (until.is_null() | (until >= day) | (number == 0))
        yield day, customers.with_columns(pl.when(until <= day + timedelta(days=31)).then(until)).filter(is_listed)
        moves = pl.int_range(pl.len()) % (customers.height // _MOVERS_A_MONTH) == 50 * number
        customers = customers.with_columns(pl.when(moves).then(point.shift(-40)).otherwise(point).fill_null(point))


def misread_meter(bills: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The bills with one that is ten times too large, and the two lines that cancel it and bill it again."""
    is_wrong = pl.int_range(pl.len()) == bills["period_start"].search_sorted(date(YEARS[-1], 9, 1))
    figures, right = pl.col("kwh", "amount"), bills.filter(is_wrong)
    lines = [right.with_columns(figures * -10, bill_line=pl.lit("CN-1")), right.with_columns(bill_line=pl.lit("RB-1"))]
    return bills.with_columns(pl.when(is_wrong).then(figures * 10).otherwise(figures)), pl.concat(lines)


def adjustments(outages: pl.DataFrame) -> list[Row]:
    """An engineer moves the end of a fault on a transformer. A claim about a crash waits for its ruling."""
    faults = outages.filter(pl.col("Failed asset").str.starts_with("TX"), pl.col("Reason") != "Planned work")
    fault = faults.with_columns(end=pl.col("Time on").str.to_datetime(_TIME)).row(-2, named=True)
    signed = {"reason": "The meters show that supply came back earlier.", "author": "Reliability office"}
    moved = {"event_id": fault["Ticket"], "field": "end", "value": str(fault["end"] - timedelta(minutes=20))} | signed
    claim = {"field": "exclusion", "value": "third_party", "ruling": "claimed", "author": "Regulatory affairs"}
    claimed = outages.filter(Reason="Vehicle")["Ticket"].head(1)
    return [moved, *(claim | {"event_id": ticket, "reason": "A lorry hit the pole."} for ticket in claimed)]


def edited_after(outages: pl.DataFrame, days: int) -> pl.DataFrame:
    return outages.with_columns(
        Edited=(pl.col("Time off").str.to_datetime(_TIME) + timedelta(days)).dt.to_string(_TIME)
    )


def acceptances(rejected: list[Row]) -> list[Row]:
    """What `gridledger accept` would write for these rows. Each has no start that can be read, or ends before it."""
    doubt_id = """
        with typed as (select timezone($zone, try_strptime($start, $form)) as started_at)
        select doubt_id_of('rows_rejected', 'interruptions', null, concat($ticket, members(rejected_facts(
            started_at, timezone($zone, strptime($end, $form)), null, if(started_at is null, 'start', 'end')
        ))))
        from typed"""
    signed = {"reason": "A slip in copying another ticket. Nobody was off.", "author": "Control room"}
    with connect() as db:
        create_macros(db)
        named = ({"ticket": row["Ticket"], "start": row["Time off"], "end": row["Time on"]} for row in rejected)
        ids = [db.execute(doubt_id, one | {"zone": ZONE, "form": _TIME}).fetchall()[0][0] for one in named]
    return [{"doubt_id": one, "code": "rows_rejected"} | signed for one in ids]
