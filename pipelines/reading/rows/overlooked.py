"""Unread columns that would change the outages of a whole file: a status, or the times of day.

A new file with one is refused. A file that the ledger already holds stays, and its figures are provisional.
"""

import re
from dataclasses import dataclass, field, replace

import polars as pl

from pipelines.reading.cells.evidence import Evidence
from pipelines.reading.cells.text import read_codes
from pipelines.reading.cells.values import read_values
from pipelines.reading.formats.raw import DEFECT, RawTable
from pipelines.reading.rows.doubts import VALID, Counts, finding_rows, is_all_at_midnight
from pipelines.reading.rows.meanings import as_meant, within_limits
from pipelines.reading.rows.tallies import Tally, tally
from schemas.datasets import INTERRUPTIONS
from schemas.messages import Message
from schemas.messages.findings import Finding
from schemas.settings import Source
from schemas.text import fold
from schemas.toml_file import toml_text

_CANCELLED = (
    r"cancel|cancell?ed|void|voided|annulled|merged"
    r"|(?:cancel|anul|invalid|fusion|agrup|combin|unific|mescl)ad[oa]s?|nul[oa]"
)
_STATUS = re.compile(r"status|state|estado|estatus|situaci|situacao|disposition")
_FREE_TEXT = re.compile(
    r"caus|reason|motivo|razon|razao|comment|coment|remark|note|nota|observ|obs$|descri|detail|detal"
)
_MOST_STATUSES = 20
_FIRST_LOOK = 1000
# Under a header that does not say status, a longer value shows that the column is free text.
_LONGEST_STATUS = 30
_CLOCK = (
    r"(?i)^(?:(?:1899-12-3[01]|1900-01-01)[ T])?(?:[01]?\d|2[0-4])"
    r"(?:[:h][0-5]\d(?::[0-5]\d(?:[.,]\d+)?)?(?:\s*[ap]\.?\s?m\.?)?|\s*[ap]m)$"
)
# 830, 8.30 and a spreadsheet's 0.354 are times only under a header that says so.
_BARE_CLOCK = r"^(?:(?:[01]?\d|2[0-3])\.?[0-5]\d(?:[0-5]\d)?|0[.,]\d+)$"
_CLOCK_HEADER = re.compile(r"time$|^time|hora(?!s)|hr$|hhmm")


@dataclass(frozen=True)
class Status:
    """What an unread column holds, as far as it may be a status."""

    # One more than a status has, at most.
    values: frozenset[str]
    cancelling: frozenset[str] = frozenset()
    rows: Tally | None = None

    def __add__(self, other: "Status") -> "Status":
        rows = self.rows + other.rows if self.rows and other.rows else self.rows or other.rows
        return Status(self.values | other.values, self.cancelling | other.cancelling, rows)

    @property
    def words(self) -> list[str]:
        return sorted({value.lower() for value in self.cancelling})

    @property
    def pattern(self) -> str:
        return f"(?i)^({'|'.join(map(pl.escape_regex, self.words))})$"


def _status(header: str, cells: pl.Series, rows: pl.DataFrame) -> Status:
    values = cells.head(_FIRST_LOOK).drop_nulls().unique()
    if len(values) > _MOST_STATUSES or len(values := cells.drop_nulls().unique()) > _MOST_STATUSES:
        return Status(frozenset(values.head(_MOST_STATUSES + 1)))
    if re.fullmatch(rf"(?:is|es|e)?(?:{_CANCELLED})\??", fold(header)):
        cancelling = frozenset(values.filter(read_codes(values, INTERRUPTIONS.column("cancelled")) == "true"))
    else:
        cancelling = frozenset(value for value in values if re.fullmatch(_CANCELLED, fold(value)))
    return Status(
        frozenset(values), cancelling, tally(rows, pl.lit(cells.is_in(list(cancelling)))) if cancelling else None
    )


def _holds_clocks(header: str, cells: pl.Series) -> bool:
    cells = cells.drop_nulls()
    is_clock = cells.str.contains(_CLOCK)
    if _CLOCK_HEADER.search(fold(header)):
        is_clock |= cells.str.contains(_BARE_CLOCK)
    is_midnight = cells.str.contains(r"(?i)(?:^|[ T])(?:[0:.,h]+|12:00(?::00)? ?am)$")
    return 2 * is_clock.sum() > len(cells) and bool((is_clock & ~is_midnight).any())


def setting_line(key: str, value: list[str] | dict[str, str]) -> str:
    """As it is written in a [sources] block."""
    if isinstance(value, list):
        return f"{key} = [{', '.join(map(toml_text, value))}]"
    return f"{key} = {{ {', '.join(f'{toml_text(name)} = {toml_text(text)}' for name, text in value.items())} }}"


def _with_clocks(source: Source, clocks: list[str]) -> dict[str, list[str]]:
    """The first two are taken for those of the start and the end."""
    return {name: [*source.columns.get(name, [name]), at] for name, at in zip(("start", "end"), clocks, strict=False)}


@dataclass(frozen=True)
class Overlooked:
    statuses: dict[str, Status] = field(default_factory=dict)
    # The headers of the times of day, and the customer minutes if those were read.
    clocks: tuple[str, ...] = ()
    minutes_with_clocks: int = 0
    has_tickets: bool = False

    @classmethod
    def in_file(
        cls, table: RawTable, rows: pl.DataFrame, unread: dict[str, str], counts: Counts, source: Source, ours: set[str]
    ) -> "Overlooked":
        """`ours` are our columns that the file has."""
        sound = table.rows.select(pl.when(pl.col(DEFECT).is_null()).then(pl.col(list(unread))))
        statuses = {
            header: _status(header, sound[at], rows)
            for at, header in unread.items()
            if "cancelled" not in ours and (_STATUS.search(fold(header)) or not _FREE_TEXT.search(fold(header)))
        }
        found = cls(statuses, has_tickets="event_id" in ours)
        if not is_all_at_midnight(counts):
            return found
        clocks = [header for at, header in unread.items() if _holds_clocks(header, sound[at])]
        minutes = 0
        if len(clocks) > 1:
            other = source.model_copy(update={"columns": source.columns | _with_clocks(source, clocks)})
            timed = within_limits(as_meant(read_values(table, other, "UTC", Evidence()), other), INTERRUPTIONS)
            elapsed = (pl.col("end") - pl.col("start")).dt.total_seconds().clip(0) / 60
            minutes = timed.select(pl.coalesce("customer_minutes", pl.col("customers") * elapsed).round().sum()).item()
        return replace(found, clocks=tuple(clocks), minutes_with_clocks=int(minutes))

    def __add__(self, other: "Overlooked") -> "Overlooked":
        both = {
            header: one + other.statuses[header] for header, one in self.statuses.items() if header in other.statuses
        }
        clocks = tuple(dict.fromkeys(self.clocks + other.clocks))
        minutes = self.minutes_with_clocks + other.minutes_with_clocks
        return Overlooked(self.statuses | other.statuses | both, clocks, minutes, self.has_tickets)

    @property
    def status(self) -> tuple[str, Status, Tally] | None:
        """The first column that marks tickets as cancelled."""
        for header, one in self.statuses.items():
            is_terse = _STATUS.search(fold(header)) or all(len(value) <= _LONGEST_STATUS for value in one.values)
            if one.rows and len(one.values) <= _MOST_STATUSES and is_terse:
                return header, one, one.rows
        return None

    def findings(self, counts: Counts) -> list[Finding]:
        found = []
        if status := self.status:
            header, _, rows = status
            message = Message("status_not_read", rows=rows.rows, header=header, first_row=rows.first_row)
            found += finding_rows("status_not_read", message, rows, INTERRUPTIONS, source_row=rows.first_row)
        if self.clocks and is_all_at_midnight(counts):
            message = Message("clocks_not_read", headers=", ".join(self.clocks))
            found += finding_rows("clocks_not_read", message, counts[VALID], INTERRUPTIONS)
        return found

    def _of_status(self, header: str, status: Status, rows: Tally, counts: Counts) -> Message:
        every = counts[VALID].customer_minutes if VALID in counts else 0
        if self.has_tickets:
            mapping = dict.fromkeys(status.words, "true") | {"*": "false"}
            line = "\n  ".join([setting_line("columns.cancelled", [header]), setting_line("values.cancelled", mapping)])
        else:
            line = setting_line("skip", {header: status.pattern})
        return Message(
            "unread_status",
            rows=rows.rows,
            header=header,
            first_row=rows.first_row,
            with_them=every,
            without_them=max(0, every - rows.customer_minutes),
            leave_out=line,
            count=setting_line("ignore", [header]),
        )

    def _of_clocks(self, counts: Counts, source: Source) -> Message:
        clocks = list(self.clocks)
        line = "\n  ".join(setting_line(f"columns.{name}", own) for name, own in _with_clocks(source, clocks).items())
        return Message.taking(
            "unread_clocks" if len(clocks) > 1 else "unread_clock",
            headers=", ".join(clocks),
            by_days=counts[VALID].customer_minutes,
            with_times=self.minutes_with_clocks,
            read=line,
            ignore=setting_line("ignore", clocks),
        )

    def refusal(self, counts: Counts, source: Source) -> Message | None:
        if self.clocks and is_all_at_midnight(counts):
            return self._of_clocks(counts, source)
        return self._of_status(*status, counts) if (status := self.status) else None
