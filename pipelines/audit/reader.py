"""What the explanations share: the question, reading a release as records, and showing source rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from pipelines.runtime.console import Block, Grid
from schemas.errors import InputError, ReconciliationError
from schemas.periods import Period
from schemas.plurals import counted
from warehouse.engine.connection import Connection

Record = dict[str, Any]
_OUTAGE_ROWS = "from interruptions where row_id in (select unnest(?::bigint[])) order by started_at, row_id"
_SET_ASIDE = """from set_aside_rows
    where dataset = 'interruptions' and record_id in (select unnest(?::varchar[])) order by row_id"""
_EXAMPLES = 5


@dataclass(frozen=True)
class Question:
    figure: str
    # Each level for which a subject was given, such as {"feeder": "F1"}.
    subjects: dict[str, str]
    period: Period | None
    regulation: str | None
    basis: str
    rows_shown: int | None

    def subject(self, *levels: str) -> tuple[str, str]:
        if len(self.subjects) > 1 or not self.subjects.keys() <= set(levels):
            options = f"at most one of {', '.join(f'--{level}' for level in levels)}" if levels else "no subject"
            raise InputError(f"{self.figure} takes {options}.")
        return next(iter(self.subjects.items()), ("system", "all"))

    def customer(self) -> str:
        level, customer_id = self.subject("customer")
        if level != "customer":
            raise InputError(f"{self.figure} needs a customer. Name one with --customer.")
        return customer_id


def days_of(period: Period | None) -> tuple[date, date]:
    return (period.start, period.end) if period else (date.min, date.max)


def records(db: Connection, sql: str, *parameters: object) -> list[Record]:
    result = db.execute(sql, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def place(row: Record) -> str:
    sheet = f"[{row['source_sheet']}]" if row.get("source_sheet") else ""
    return f"{row['source_file']}{sheet}:{row['source_row']}"


def places_of(db: Connection, row_ids: Sequence[int | str]) -> dict[int, str]:
    """The file and line of each outage row, in order of time."""
    return {row["row_id"]: place(row) for row in records(db, _OUTAGE_ROWS, row_ids)}


def refuse_unknown_customer(db: Connection, customer_id: str) -> None:
    if not records(db, "from cohorts where customer_id = ?", customer_id):
        raise InputError(f"No customer {customer_id} was connected in the observed window. Check the id.")


def subject_name(level: str, subject_id: str) -> str:
    return "the system" if level == "system" else f"{level} {subject_id}"


def money(amount: Decimal | None, currency: str) -> str:
    return "unknown" if amount is None else f"{amount} {currency}"


def number(value: float | None) -> str:
    return "unknown" if value is None else f"{value:.10g}"


def clock(moment: datetime | None) -> str:
    return "" if moment is None else f"{moment:%Y-%m-%d %H:%M:%S}".removesuffix(":00")


def caveat_of(figure: Record) -> list[str]:
    return [f"Provisional: {figure['caveat']}."] if figure.get("provisional") else []


def confirm(what: str, worked_out: float | None, published: float | None) -> None:
    if abs((worked_out or 0) - (published or 0)) > 1e-9 * max(1, abs(published or 0)):
        raise ReconciliationError(f"The trail gives {worked_out} for {what}, but {published} is published.")


@dataclass(frozen=True)
class Trail:
    """Outage rows, each with its treatment and its part in some sums."""

    rows: list[Record]
    sums: Sequence[str]

    def total(self, name: str) -> float:
        return float(sum(row.get(name) or 0 for row in self.rows))

    def blocks(self, db: Connection, limit: int | None) -> list[Block]:
        """With a limit, the largest rows are shown and the others summed, so that the table always adds up."""
        if not self.rows:
            return ["No outage row bears on it."]
        by_size = sorted(self.rows, key=lambda row: [-(row.get(name) or 0) for name in reversed(self.sums)])
        shown, hidden = (by_size, []) if limit is None else (by_size[:limit], by_size[limit:])
        firsts = places_of(db, [row["merged_into"] for row in shown if row["merged_into"]])
        lines: list[list[object]] = [
            [place(row), row["event_id"], clock(row["started_at"]), clock(row["ended_at"]), _treatment(row, firsts)]
            + [row.get(name) for name in self.sums]
            for row in sorted(shown, key=lambda row: (row["started_at"], row["row_id"]))
        ]
        for treatment in sorted({row["treatment"] for row in hidden}):
            rest = Trail([row for row in hidden if row["treatment"] == treatment], self.sums)
            lines.append(
                [f"{len(rest.rows):,} more", "", "", "", treatment, *(rest.total(n) or None for n in self.sums)]
            )
        lines.append(["Total", "", "", "", "", *map(self.total, self.sums)])
        grid = Grid(["File and line", "Event", "Start", "End", "Treatment", *self.sums], lines)
        return [grid, *(["--all shows every row."] if hidden else []), *self._doubts(db)]

    def _doubts(self, db: Connection) -> Iterator[str]:
        events = sorted({row["event_id"] for row in self.rows if row["event_id"]})
        if aside := records(db, _SET_ASIDE, events):
            examples = ", ".join(f"{place(row)} ({row.get('ground') or row['status']})" for row in aside[:_EXAMPLES])
            more = ", ..." if len(aside) > _EXAMPLES else ""
            yield f"These events have {counted(len(aside), 'other row')}, set aside: {examples}{more}"


def _treatment(row: Record, firsts: dict[int, str]) -> str:
    treatment: str = row["treatment"]
    if not row["merged_into"]:
        return treatment
    first = firsts[row["merged_into"]]
    return f"merged into {first}" if treatment == "merged" else f"{treatment}; part merged into {first}"
