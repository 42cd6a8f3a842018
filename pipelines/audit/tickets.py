"""One ticket or row as the latest release has it, and writing an adjustment of it."""

import re
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

import polars as pl

from pipelines.audit import decisions
from pipelines.audit.adjustments import adjustment_blocks
from pipelines.audit.reader import Record, clock, place, records
from pipelines.runtime.console import Block, Grid
from schemas.datasets import ADJUSTMENTS, INTERRUPTIONS, WHO
from schemas.errors import InputError, suggestion
from warehouse.engine.connection import connect
from warehouse.engine.models import create_macros
from warehouse.release.releases import Release
from warehouse.site import Site

_NAMES = ("customer_id", "load_point_id", "device_id")
_TIMES = {"start", "end", "duration_minutes"}
_MOVING_MINUTES = {*_TIMES, "customers"}
_ROWS = 'select *, started_at as start, ended_at as "end" from interruptions'
_REJECTED = "from rejected_rows where dataset = 'interruptions'"
_CANCELLED = "from set_aside_rows where dataset = 'interruptions' and ground like 'cancelled%'"
_AT = "source_file = $1 and source_row = $2 and coalesce(source_sheet = $3, true)"
_FILE = "select sha256 from deliveries where dataset = 'interruptions' and delivery = ? and source_file = ?"


def _file_and_line(text: str) -> tuple[str, int, str | None]:
    if not (found := re.fullmatch(r"(?:(?:.*/)?interruptions/)?(.+?)(?:(?<=\w)\[(.+)\])?:([0-9]{1,18})", text)):
        raise InputError(f"{text!r} is not FILE:LINE. An example: --row outages.csv:17.")
    return found[1], int(found[3]), found[2]


@dataclass(frozen=True)
class Ticket:
    site: Site
    title: str
    # The columns of adjustments that say what is meant.
    subject: dict[str, object]
    # In the shape of the dataset. A cancelled ticket has none.
    rows: list[Record]
    rejected: list[Record]
    adjustments: list[Record]

    @classmethod
    def by_number(cls, site: Site, event_id: str, who: str | None, day: date | None) -> "Ticket":
        with Release.latest(site).connect() as db:
            rows = records(db, f"{_ROWS} where event_id = ? order by row_id", event_id)
            adjustments = records(db, "from adjusted_rows where event_id = ?", event_id)
            rejected = [row for row in records(db, _REJECTED) if row.get("record_id") == event_id]
            if not (rows or rejected or records(db, f"{_CANCELLED} and record_id = ?", event_id)):
                raise InputError(f"The latest release has no ticket {event_id}. Check the number, or run first.")
        events = {row["event_key"] for row in rows if day in (None, row["local_day"])}
        chosen = [row for row in rows if row["event_key"] in events and who in (None, *map(row.get, _NAMES))]
        rejected = [row for row in rejected if not row["resolved"]]
        days = ", ".join(sorted({str(row["local_day"]) for row in rows}))
        if rows and not (events or rejected):
            raise InputError(f"Ticket {event_id} has no row on {day}. It has rows on {days}.")
        if len({row["event_key"] for row in chosen}) > 1:
            raise InputError(f"Ticket {event_id} is several events, on {days}. Choose one with --day.")
        if rows and not (chosen or rejected):
            named = sorted({row[name] for row in rows for name in _NAMES if row[name]})
            raise InputError(f"No row of ticket {event_id} names {who}. {suggestion(who or '', named)}")
        subject: dict[str, object] = {"event_id": event_id, "who": who, "event_day": day}
        return cls(site, f"Ticket {event_id}", subject, chosen, rejected, adjustments)

    @classmethod
    def by_row(cls, site: Site, file_and_line: str) -> "Ticket":
        at = _file_and_line(file_and_line)
        with Release.latest(site).connect() as db:
            rows, rejected, cancelled = (
                records(db, query, *at)
                for query in (f"{_ROWS} where {_AT}", f"{_REJECTED} and {_AT}", f"{_CANCELLED} and {_AT}")
            )
            if not (found := rows + rejected + cancelled):
                raise InputError(
                    f"No outage row of the latest release is at {file_and_line}. `gridledger review` gives the file "
                    "and line of each doubt."
                )
            row = max(found, key=lambda row: row["row_id"])
            if any(one["delivery"] == row["delivery"] and one is not row for one in found):
                raise InputError(f"Several sheets of {at[0]} have a row {at[1]}. Adjust it by its ticket instead.")
            sha256 = records(db, _FILE, row["delivery"], row["source_file"])[0]["sha256"]
            adjustments = records(db, "from adjusted_rows where row_id = ?", row["row_id"])
        subject = {
            "event_id": row.get("event_id") or row.get("record_id"),
            "outage_file": row["source_file"],
            "outage_row": row["source_row"],
            "outage_sha256": sha256,
        }
        rows, rejected = ([row] if row in kind else [] for kind in (rows, rejected))
        return cls(site, f"Row {place(row)}", subject, rows, rejected, adjustments)

    def blocks(self) -> list[Block]:
        given = [name for name in INTERRUPTIONS.column_names[1:] if any(row.get(name) for row in self.rows)]

        def shown(value: object) -> object:
            return clock(value) if isinstance(value, datetime) else value

        lines = [[place(row), *(shown(row.get(name)) for name in given)] for row in self.rows]
        blocks: list[Block] = [Grid(["File and line", *given], lines)] if lines else []
        blocks += [f"{place(row)} is rejected: {row['reason']}. It reads {row['raw']}" for row in self.rejected]
        return [self.title, *(blocks or ["It is cancelled."]), *adjustment_blocks(self.adjustments)]

    def _decisions(self, values: dict[str, str], decision: dict[str, str]) -> decisions.Decisions:
        return [self.subject | {"field": field, "value": value} | decision for field, value in values.items()]

    def needs_minutes(self, values: dict[str, str]) -> bool:
        """Whether a row states customer minutes that cannot follow these changes."""
        if "customer_minutes" in values or not _MOVING_MINUTES & values.keys():
            return False
        stated = [row for row in self.rows if row["customer_minutes"] is not None]
        with connect() as db:
            create_macros(db)
            figures = ([row[name] for name in ("customer_minutes", "customers", "duration_minutes")] for row in stated)
            return not all(db.execute("select is_product(?, ?, ?)", one).fetchall()[0][0] for one in figures)

    def check(self, values: dict[str, str]) -> None:
        """Finds now what the next run would report."""
        fields = ADJUSTMENTS.column("field").values
        for field in values.keys() - set(fields):
            raise InputError(f"{field} is not a field that can be adjusted. {suggestion(field, fields)}")
        beside_sound_rows = [one for one in self.rejected if one["delivery"] in {row["delivery"] for row in self.rows}]
        if beside_sound_rows and _MOVING_MINUTES & values.keys() and not self.subject.get("who"):
            raise InputError(
                "Nothing was written, since that would change the ticket's sound rows too. "
                f"Mend the rejected one with --row {place(beside_sound_rows[-1])}."
            )
        for row in self.rejected if not self.rows else ():
            menders = _TIMES if row["column_name"] in _TIMES else {row["column_name"]}
            if not values.keys() & {"cancelled", *menders, *(WHO if row["column_name"] == "customers" else ())}:
                raise InputError(f"Nothing was written: {place(row)} would still be rejected, since {row['reason']}.")
        unsigned = self._decisions(values, {"reason": "?", "author": "?"})
        read = decisions.as_a_run_reads(self.site, ADJUSTMENTS, "adjust", unsigned)
        times = read.filter(pl.col("field").is_in(["start", "end"])).select("field", "new_value").rows()
        for row in self.rows:
            new = row | {field: value and datetime.fromisoformat(value) for field, value in times}
            has_new_length = "duration_minutes" in values and "end" not in values
            if new["start"] is None or (new["end"] and new["end"] < new["start"] and not has_new_length):
                raise InputError(f"Nothing was written: {place(row)} would have no start, or end before it.")

    def write(self, values: dict[str, str], decision: dict[str, str]) -> Path:
        return decisions.write(self.site, ADJUSTMENTS, "adjust", self._decisions(values, decision))
