"""Choosing among the parts of one file: sheets of a workbook, tables of a web page, lists of JSON or XML."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import polars as pl

from pipelines.reading.formats.expected_headers import ExpectedHeaders, Fit
from pipelines.reading.formats.headers import find_header
from pipelines.reading.formats.raw import SHEET, RawTable, stack
from pipelines.reading.formats.sections import split
from schemas import limits
from schemas.errors import InputError
from schemas.messages import Message

_NAMES_SHOWN = 20
# A part with fewer of the columns than this is a summary, or a list of something else.
_RIVAL_SHARE = 2 / 3


@dataclass(frozen=True)
class Sheet:
    grid: pl.DataFrame
    merges: pl.DataFrame


def _listed(names: Collection[str]) -> Message:
    first = ", ".join(list(names)[:_NAMES_SHOWN])
    return Message("and_more", names=first) if len(names) > _NAMES_SHOWN else Message("verbatim", text=first)


def matching(names: Collection[str], pattern: str | None, noun: str) -> list[str]:
    wished = (pattern or "*").casefold()
    found = [name for name in names if name.casefold() == wished or fnmatchcase(name.casefold().strip(), wished)]
    if not found:
        raise InputError(Message("no_matching_part", part=noun, pattern=repr(pattern), names=_listed(names)))
    return found


@dataclass(frozen=True)
class Choice:
    expected: ExpectedHeaders
    # The setting `sheet`.
    pattern: str | None
    # What the format calls a part.
    noun: str

    def _among(self, fits: Mapping[str, Fit]) -> list[str]:
        complete = [name for name, fit in fits.items() if fit.complete]
        if not self.expected.needs or not complete:
            return [max(fits, key=lambda name: fits[name])]
        if self.pattern:
            # A matching sheet with some of the columns is a fault to report, not a cover page to pass over.
            return [name for name, fit in fits.items() if fit.complete or fit.score > 1]
        if len(complete) > 1:
            raise InputError(Message("several_parts", part=self.noun, names=_listed(complete)))
        return complete

    def read(self, fits: Mapping[str, Fit], read_one: Callable[[str], RawTable]) -> RawTable:
        """The parts that have the columns, as one table. Of two that fit equally well, the first is the better."""
        chosen, tables = self._among(fits), []
        if len(chosen) > limits.LAYOUTS:
            raise InputError(Message("too_many_parts", limit=limits.LAYOUTS, part=self.noun))
        for name in chosen:
            try:
                table = read_one(name)
            except InputError as error:
                raise type(error)(Message("in_part", part=self.noun, name=name, what=error.args[0])) from None
            tables.append(replace(table, rows=table.rows.with_columns(pl.lit(name).alias(SHEET))))
        enough = max(2, _RIVAL_SHARE * max(fits[name].score for name in chosen))
        others = tuple(name for name, fit in fits.items() if name not in chosen and fit.score >= enough)
        return replace(stack(tables), passed_over=others)

    def read_grids(self, sheets: Mapping[str, Sheet], format: str) -> RawTable:
        headers = {name: find_header(sheet.grid, self.expected) for name, sheet in sheets.items()}
        names = list(sheets) if self.expected.needs else sorted(sheets, key=lambda name: -sheets[name].grid.height)
        return self.read(
            {name: headers[name].fit for name in names},
            lambda name: split(sheets[name].grid, headers[name], self.expected, format, sheets[name].merges),
        )
