"""One ticket as the latest release has it, and writing an adjustment of it into the inbox."""

import json
import tempfile
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

import polars as pl

from pipelines.ingest.formats.json_records import read_json
from pipelines.ingest.formats.wanted import Wanted
from pipelines.ingest.rows import judge
from pipelines.ingest.sources import source_of
from pipelines.report.console import Block, Grid
from pipelines.trace.adjustments import adjustment_blocks
from pipelines.trace.reader import Record, clock, has_table, place, records
from schemas.datasets import ADJUSTMENTS, INTERRUPTIONS
from schemas.errors import InputError, suggestion
from warehouse.files import move_into_place
from warehouse.release.releases import Release
from warehouse.site import Site

_NAMES = ("customer_id", "load_point_id", "device_id")
_CANCELLED = "from set_aside_rows where dataset = 'interruptions' and record_id = ? and ground like 'cancelled%'"


@dataclass(frozen=True)
class Ticket:
    site: Site
    event_id: str
    who: str | None
    day: date | None
    # In the shape of the dataset. A cancelled ticket has none.
    rows: list[Record]
    adjustments: list[Record]

    @classmethod
    def in_latest(cls, site: Site, event_id: str, who: str | None, day: date | None) -> "Ticket":
        query = 'select *, started_at as start, ended_at as "end" from interruptions where event_id = ? order by row_id'
        with Release.latest(site).connect() as db:
            rows, is_recent = records(db, query, event_id), has_table(db, "adjusted_rows")
            adjustments = records(db, "from adjusted_rows where event_id = ?", event_id) if is_recent else []
            if not rows and not (is_recent and records(db, _CANCELLED, event_id)):
                raise InputError(f"The latest release has no ticket {event_id}. Check the number, or run first.")
        events = {row["event_key"] for row in rows if day in (None, row["local_day"])}
        chosen = [row for row in rows if row["event_key"] in events and who in (None, *map(row.get, _NAMES))]
        days = ", ".join(sorted({str(row["local_day"]) for row in rows}))
        if rows and not events:
            raise InputError(f"Ticket {event_id} has no row on {day}. It has rows on {days}.")
        if len({row["event_key"] for row in chosen}) > 1:
            raise InputError(f"Ticket {event_id} is several events, on {days}. Choose one with --day.")
        if rows and not chosen:
            named = sorted({row[name] for row in rows for name in _NAMES if row[name]})
            raise InputError(f"No row of ticket {event_id} names {who}. {suggestion(who or '', named)}")
        return cls(site, event_id, who, day, chosen, adjustments)

    def blocks(self) -> list[Block]:
        given = [name for name in INTERRUPTIONS.column_names[1:] if any(row.get(name) for row in self.rows)]

        def shown(value: object) -> object:
            return clock(value) if isinstance(value, datetime) else value

        lines = [[place(row), *(shown(row.get(name)) for name in given)] for row in self.rows]
        ticket = Grid(["File and line", *given], lines) if lines else "It is cancelled."
        return [f"Ticket {self.event_id}", ticket, *adjustment_blocks(self.adjustments)]

    def _text(self, values: dict[str, str], decision: dict[str, str]) -> str:
        subject = {"event_id": self.event_id, "who": self.who, "event_day": self.day and str(self.day)}
        made = {"made_at": datetime.now(UTC).isoformat()}
        rows = [subject | {"field": field, "value": value} | decision | made for field, value in values.items()]
        return "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows)

    def _as_a_run_reads(self, name: str, text: str) -> pl.DataFrame:
        settings = self.site.settings()
        block, source = source_of(settings, ADJUSTMENTS.name, name)
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder) / name).write_text(text, "utf-8")
            table = read_json(path, Wanted(), None, "utf-8")
        if Wanted.by(source).missing(table.headers):
            raise InputError(f"[sources.{block}] would read the new file with its own columns. Narrow its `files`.")
        rows = judge(table, source, settings.utility.timezone).rows
        for row in rows.iter_rows(named=True):
            impossible = row["impossibility"] and f"{row['field']} {row['value']!r} {row['impossibility']}"
            if fault := row["fault"] or impossible:
                raise InputError(f"Nothing was written: {fault}.")
        return rows

    def check(self, values: dict[str, str]) -> None:
        """Finds now what the next run would report."""
        fields = ADJUSTMENTS.column("field").values
        for field in values.keys() - set(fields):
            raise InputError(f"{field} is not a field that can be adjusted. {suggestion(field, fields)}")
        read = self._as_a_run_reads("adjust.jsonl", self._text(values, {"reason": "?", "author": "?"}))
        times = read.filter(pl.col("field").is_in(["start", "end"])).select("field", "new_value").rows()
        for row in self.rows:
            new = row | {field: value and datetime.fromisoformat(value) for field, value in times}
            has_new_length = "duration_minutes" in values and "end" not in values
            if new["start"] is None or (new["end"] and new["end"] < new["start"] and not has_new_length):
                raise InputError(f"Nothing was written: {place(row)} would have no start, or end before it.")

    def write(self, values: dict[str, str], decision: dict[str, str]) -> Path:
        name, text = f"adjust-{datetime.now(UTC):%Y%m%dT%H%M%S%fZ}.jsonl", self._text(values, decision)
        self._as_a_run_reads(name, text)
        (folder := self.site.inbox / ADJUSTMENTS.name).mkdir(parents=True, exist_ok=True)
        # A run passes over a hidden file, so it never sees half of this one.
        (draft := folder / f".{name}").write_text(text, "utf-8")
        move_into_place(draft, folder / name)
        return folder / name
