"""What the values of one column look like."""

from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from pipelines.reading.cells import moments, pointed_clocks
from pipelines.reading.cells.text import without_blank_words
from pipelines.reading.formats.expected_headers import numbered
from pipelines.reading.formats.raw import RawTable
from pipelines.reading.inspecting.vocabulary import TIME_WORDS, ideas
from schemas import dates

SAMPLE_ROWS = 1000
# Real columns have some bad cells.
_MOST = 0.6
_NUMBER = r"^[(+-]?\D{0,4}\d[\d.,' ]*(?:[eE][+-]?\d+)? ?[A-Za-z]{0,7}[)-]?$"
_WHOLE = r"^\d+(?:[.,]0+)?$|^\d{1,3}(?:[., ']\d{3})+$"


def _mostly(found: pl.Series) -> bool:
    return bool(len(found)) and found.sum() >= _MOST * len(found)


@dataclass(frozen=True)
class Profile:
    header: str
    # All its cells.
    cells: pl.Series

    @property
    def words(self) -> frozenset[str]:
        return ideas(self.header)

    @cached_property
    def values(self) -> pl.Series:
        """A sample of those that are not blank."""
        filled = without_blank_words(self.cells).drop_nulls()
        return filled.gather_every(len(filled) // SAMPLE_ROWS + 1)

    @cached_property
    def codes(self) -> list[str]:
        return without_blank_words(self.cells).drop_nulls().unique().sort().to_list()

    @property
    def is_blank(self) -> bool:
        return self.values.is_empty()

    @cached_property
    def has_numbers(self) -> bool:
        return _mostly(self.values.str.contains(_NUMBER) & ~self.values.str.contains(r"^[A-Za-z]+[-_]?\d"))

    @cached_property
    def has_whole_numbers(self) -> bool:
        return _mostly(self.values.str.contains(_WHOLE))

    @cached_property
    def numbers_the_rows(self) -> bool:
        """Totals and remarks have no number, and do not break the count."""
        numbers = self.cells.cast(pl.Float64, strict=False).drop_nulls()
        if len(numbers) < _MOST * len(self.cells) or numbers.is_empty() or numbers.min() not in (0, 1):
            return False
        return bool((numbers.sort().diff().drop_nulls() == 1).all())

    @cached_property
    def _pieces(self) -> pl.DataFrame:
        return moments.take_apart(moments.join_parts([self.values]), "UTC")

    @cached_property
    def has_dates(self) -> bool:
        """A plain number is a date only if the header says that it is one."""
        is_named = self.words & TIME_WORDS or (
            self.words & {"start", "end", "from", "to", "updated"} and "read" not in self.words
        )
        if self.has_whole_numbers and not is_named:
            return False
        found = {text: bool(dates.readings(text)) for text in self._pieces["date"].drop_nulls().unique()}
        return _mostly(self._pieces["date"].replace_strict(found, default=False, return_dtype=pl.Boolean))

    @cached_property
    def has_days_without_year(self) -> bool:
        written = self._pieces.filter(pl.col("clock").is_not_null())["date"].drop_nulls()
        return not self.is_blank and sum(bool(dates.readings_without_year(text)) for text in written) >= _MOST * len(
            self.values
        )

    @cached_property
    def has_months(self) -> bool:
        return _mostly(pl.Series([dates.read_month(text) is not None for text in self.values], dtype=pl.Boolean))

    @cached_property
    def has_times_of_day(self) -> bool:
        """Beside its dates."""
        return bool((self._pieces["clock"] != 0).any())

    @cached_property
    def has_clocks(self) -> bool:
        """Times of day with no date. Whole numbers are counts, unless they look like 0930 under a word for time."""
        if pointed_clocks.are_clocks(pointed_clocks.signs_in(self.values)):
            return _mostly(pointed_clocks.with_colons(self.values) != self.values)
        if self.has_whole_numbers:
            is_named = "time" in self.words and not self.words & {"number", "customers", "customer", "total"}
            return is_named and bool(self.values.str.contains(r"^(?:[01]?\d|2[0-4])[0-5]\d$").all())
        day = self._pieces["date"]
        return _mostly(self._pieces["clock"].is_not_null() & (day.is_null() | day.str.contains("^(?:1899|1900)-")))


def with_distinct_headers(table: RawTable) -> RawTable:
    return replace(table, headers=[name or "" for name in numbered(table.headers)])


def profiles_of(table: RawTable) -> list[Profile]:
    return [Profile(header, table.rows[at]) for header, at in zip(table.headers, table.cells, strict=True) if header]
