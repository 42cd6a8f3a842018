"""A fetch as the ledger keeps it: a parquet file, with notes in its metadata."""

import io
import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path

import polars as pl

from pipelines.ledger.copies import Copies
from pipelines.ledger.deliveries import Delivery
from schemas.messages import Message
from schemas.messages.findings import Finding
from warehouse.engine.read_rows import ReadDelivery
from warehouse.files import writing

_KEY = "gridledger"
_IN_FUTURE, _BILL_GONE = "watermark_in_future", "bill_left_database"


@dataclass(frozen=True)
class Notes:
    """Every fetch with a watermark has them, except those of versions that trusted any watermark."""

    # It holds all rows, and what it lacks is deleted.
    is_full: bool = False
    # What to say of its watermarks that lie in the future.
    future_marks: str | None = None
    future_marks_json: str | None = None
    # For a full fetch that no setting asked for: how many of its first rows are left over from a time that the
    # database no longer keeps. It deletes nothing before the next row.
    stragglers: int | None = None
    # The latest start of a ticket that the database let go for its age, on the clock of the fetched starts.
    purged_until: str | None = None
    # The bills that the last fetch of all rows lacked: each one's customer, first day and last day, as far as known.
    lost_bills: list[list[str | None]] | None = None

    def as_json(self) -> str:
        """Most fetches need only the first two, and the same rows must give the bytes that they always gave."""
        stated = {name: value for name, value in asdict(self).items() if value is not None}
        if isinstance(self.future_marks, Message):
            stated["future_marks_json"] = self.future_marks.json
        return json.dumps({"is_full": self.is_full, "future_marks": self.future_marks} | stated)

    def findings(self, fetch: Delivery) -> list[Finding]:
        found = [_lost(fetch, *bill) for bill in self.lost_bills or []]
        if self.future_marks:
            what = Message.restored(self.future_marks, self.future_marks_json)
            found.append(
                Finding(_IN_FUTURE, Message("about", subject=fetch.name, what=what), fetch.dataset, fetch.name)
            )
        return found


def _lost(fetch: Delivery, customer: str | None, first_day: str | None, last_day: str | None) -> Finding:
    code = "bills_left_database" if customer is None else _BILL_GONE
    message = Message.taking(code, source=fetch.source, customer=customer)
    key = json.dumps([fetch.source, customer, first_day, last_day])
    bill = Finding(_BILL_GONE, message, fetch.dataset, fetch.name, subject=customer, key=key)
    return replace(bill, first_day=first_day, last_day=last_day, customer_id=customer)


def without_old_warnings(rows: dict[Delivery, ReadDelivery]) -> dict[Delivery, ReadDelivery]:
    """Every fetch notes a watermark in the future, or a lost bill, until it is mended. So only the last one tells."""
    fetches = sorted((one for one in rows if one.query), key=lambda one: one.number)
    last = {one.source: one for one in fetches}
    return rows | {
        one: replace(
            rows[one], findings=[found for found in rows[one].findings if found.code not in (_IN_FUTURE, _BILL_GONE)]
        )
        for one in fetches
        if one != last[one.source]
    }


def write(path: Path, rows: pl.DataFrame, notes: Notes | None) -> None:
    metadata = {_KEY: notes.as_json()} if notes else None
    with writing(path) as file:
        # A database returns rows in any order, and the same rows must give the same bytes.
        rows.sort(pl.all()).write_parquet(file, compression_level=1, metadata=metadata)


def _notes(file: io.BufferedIOBase) -> Notes | None:
    text = pl.read_parquet_metadata(file).get(_KEY)  # type: ignore[arg-type]
    return Notes(**json.loads(text)) if text else None


def notes_of(path: Path) -> Notes:
    with path.open("rb") as file:
        return _notes(file) or Notes()


@dataclass
class Fetch:
    entry: Delivery
    copies: Copies

    def _file(self) -> io.BytesIO:
        return io.BytesIO(self.copies.read(self.entry.sha256))

    @property
    def began(self) -> datetime:
        return datetime.fromisoformat(self.entry.received_at)

    @cached_property
    def notes(self) -> Notes | None:
        return _notes(self._file())

    @cached_property
    def schema(self) -> pl.Schema:
        return pl.Schema(pl.read_parquet_schema(self._file()))

    def rows(self) -> pl.DataFrame:
        return pl.read_parquet(self._file())

    def rows_like(self, others: pl.DataFrame) -> pl.DataFrame:
        """In the types of the others where they fit, since a column's type can depend on the values that came."""
        rows = self.rows()
        with suppress(pl.exceptions.PolarsError):
            return rows.cast(others.schema)
        return rows

    def column(self, name: str) -> pl.Series:
        return pl.read_parquet(self._file(), columns=[name]).to_series() if name in self.schema else pl.Series()
