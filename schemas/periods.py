"""Months, quarters, semesters and years, as people name them. A year can start in any month."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from schemas import limits
from schemas.errors import InputError

MONTHS = {"month": 1, "quarter": 3, "semester": 6, "year": 12}
_MARKS = {"": "month", "Q": "quarter", "S": "semester", "H": "semester"}


def _months_later(day: date, months: int) -> date:
    years, month = divmod(day.month - 1 + months, 12)
    return date(day.year + years, month + 1, 1)


def start_of_period(kind: str, day: date, year_starts: int = 1) -> date:
    return _months_later(day, -((day.month - year_starts) % MONTHS[kind]))


def year_name(year: int, year_starts: int) -> str:
    return str(year) if year_starts == 1 else f"{year}-{(year + 1) % 100:02}"


def _without_second_year(text: str) -> str:
    """2024-25 is the year 2024. But 2011-12 alone is December."""
    found = re.fullmatch(r"([0-9]{4})[-/]([0-9]{2})(-?[QSH][0-9])?", text)
    if found and int(found[2]) == (int(found[1]) + 1) % 100 and (found[3] or not 1 <= int(found[2]) <= 12):
        return found[1] + (found[3] or "")
    return text


@dataclass(frozen=True)
class Period:
    kind: str
    start: date
    year_starts: int = 1

    @classmethod
    def named(cls, text: str) -> "Period":
        found = re.fullmatch(r"([0-9]{4})(?:-?([QSH]?)([0-9]{1,2}))?", _without_second_year(text.strip().upper()))
        if found and limits.FIRST_YEAR <= int(found[1]) <= limits.LAST_YEAR:
            kind = _MARKS[found[2]] if found[3] else "year"
            if 1 <= (month := (int(found[3] or 1) - 1) * MONTHS[kind] + 1) <= 12:
                return cls(kind, date(int(found[1]), month, 1))
        raise InputError(f"{text!r} is not a period. Write it as 2023, 2023-S2, 2023-Q3 or 2023-07.")

    @classmethod
    def between(cls, start: date, end: date, year_starts: int = 1) -> "Period":
        months = (end.month - start.month) % 12 + 1
        return cls(next(kind for kind, length in MONTHS.items() if length == months), start, year_starts)

    def with_years_from(self, year_starts: int) -> "Period":
        """The period that has this name where years start in that month. A month keeps its days."""
        shift = 0 if self.kind == "month" else year_starts - self.year_starts
        return Period(self.kind, _months_later(self.start, shift), year_starts)

    def meets(self, named: "Period") -> bool:
        """Whether it shares a day with the period of that name, by its own years."""
        other = named.with_years_from(self.year_starts)
        return self.start <= other.end and self.end >= other.start

    @property
    def end(self) -> date:
        return _months_later(self.start, MONTHS[self.kind]) - timedelta(days=1)

    def __str__(self) -> str:
        if self.kind == "month":
            return f"{self.start:%Y-%m}"
        if self.kind == "year":
            return year_name(self.start.year, self.start.month)
        year = start_of_period("year", self.start, self.year_starts).year
        number = (self.start.month - self.year_starts) % 12 // MONTHS[self.kind] + 1
        return f"{year_name(year, self.year_starts)}-{self.kind[0].upper()}{number}"
