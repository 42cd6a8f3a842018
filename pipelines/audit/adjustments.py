"""The adjustments that bear on a figure."""

from pipelines.audit.reader import Record, Trail, days_of, place, records
from pipelines.runtime.console import Block, Grid
from schemas.periods import Period
from schemas.plurals import counted
from warehouse.engine.connection import Connection

# A row that was cancelled, or moved to another period or place, is in no trail. It is shown unless it lay elsewhere.
_BEARING = """
    from adjusted_rows
    where row_id in (select unnest($1::bigint[])) or (
        outcome = 'applied' and local_day between $2 and $3
        and field in ('cancelled', 'start', 'customers', 'feeder_id', 'device_id', 'load_point_id', 'customer_id')
        and case $4
            when 'feeder' then coalesce(feeder_id = $5, true)
            when 'customer' then coalesce(
                customer_id = $5, load_point_id in (select load_point_id from customers where customer_id = $5), true
            )
            else true
        end
    )
    order by local_day, event_id, adjustment_row_id, row_id"""
_RESTATED = "from interruptions where edited_by != 'adjustment' and row_id in (select unnest(?::bigint[]))"
_SHOWN = ("event_id", "field", "old_value", "new_value", "outcome", "reason", "author")


def adjustment_blocks(rows: list[Record]) -> list[Block]:
    lines = dict.fromkeys((place(row), *(row[name] for name in _SHOWN)) for row in rows)
    headers = ["Adjustment", "Event", "Field", "was", "is", "Outcome", "Reason", "Author"]
    return ["", Grid(headers, list(lines))] if rows else []


def adjustments_of(db: Connection, trail: Trail, period: Period | None, level: str, subject_id: str) -> list[Block]:
    row_ids = [row["row_id"] for row in trail.rows]
    found = records(db, _BEARING, row_ids, *days_of(period), level, subject_id)
    restated = records(db, _RESTATED, row_ids)
    settings = " and ".join(sorted({row["edited_by"].split(",")[0] for row in restated}))
    rows_differ = counted(len(restated), "row differs", "rows differ")
    note = f"{rows_differ} from the file because the source is read with {settings}."
    return [*([note] if restated else []), *adjustment_blocks(found)]
