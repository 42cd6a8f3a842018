"""The formulas of a filing's workbook. Each cell also stores its value, for programs that do not calculate."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl
from xlsxwriter.utility import xl_col_to_name

from pipelines.report.totals import IEEE, IEEE_INDICES
from schemas.indices import BY_NAME

# By table, then by the row within the table and the column's name.
Formulas = dict[str, dict[tuple[int, str], str]]
_Cell = tuple[tuple[int, str], str]


def sheet_name(table: str, part: int) -> str:
    return table if part == 0 else f"{table} {part + 1}"


def _equals(cells: str, wanted: str, kind: pl.DataType) -> str:
    """For text, SUMIF and = would ignore case, or take a star for a pattern. EXACT fails on dates in LibreOffice."""
    return f"--EXACT({cells},{wanted})" if kind == pl.String else f"--({cells}={wanted})"


@dataclass(frozen=True)
class _Book:
    tables: dict[str, pl.DataFrame]
    sheet_rows: int

    def _letter(self, table: str, column: str) -> str:
        return str(xl_col_to_name(self.tables[table].columns.index(column)))

    def cell(self, table: str, row: int, column: str) -> str:
        """As the table's own sheet names it."""
        return f"{self._letter(table, column)}{row % self.sheet_rows + 2}"

    def sum(self, table: str, column: str, where: dict[str, str]) -> str:
        """Over every sheet of a table. `where` maps a column to the cell that it must equal."""
        terms, rows = [], self.tables[table]
        for part, first in enumerate(range(0, rows.height, self.sheet_rows)):
            last = min(self.sheet_rows, rows.height - first) + 1
            sheet = sheet_name(table, part)
            whole = {n: f"'{sheet}'!${(c := self._letter(table, n))}$2:${c}${last}" for n in (column, *where)}
            tests = ",".join(_equals(whole[name], wanted, rows.schema[name]) for name, wanted in where.items())
            terms.append(f"SUMPRODUCT({tests},{whole[column]})")
        return "=" + ("+".join(terms) or "0")

    def ratios(self, table: str, column: str, numerator: str, denominator: str) -> Iterator[_Cell]:
        for row in self.tables[table][column].is_not_null().arg_true():
            yield (row, column), f"={self.cell(table, row, numerator)}/{self.cell(table, row, denominator)}"

    def places(self, table: str, **where: str) -> list[int]:
        return self.tables[table].with_row_index().filter(**where)["index"].to_list()


def _totals(book: _Book) -> Iterator[_Cell]:
    for row, column in enumerate(book.tables["totals"]["sum_of"]):
        yield (row, "numerator"), book.sum("counted_interruptions", column, {"rule": book.cell("totals", row, "rule")})
    yield from book.ratios("totals", "value", "numerator", "denominator")


def _from_totals(book: _Book, rule: str, indicator: str, rows: list[int], column: str) -> Iterator[_Cell]:
    for total in book.places("totals", rule=rule, indicator=indicator):
        yield from (((row, column), f"=totals!{book.cell('totals', total, 'numerator')}") for row in rows)


def _indices(book: _Book) -> Iterator[_Cell]:
    whole_year = book.places("indices", scope="system", period_kind="year", basis="all")
    for index in (*IEEE_INDICES, BY_NAME["caidi"]):
        yield from book.ratios("indices", index.column, index.numerator, *index.divisors)
        yield from _from_totals(book, IEEE, index.column, whole_year, index.numerator)


def _regulation_indices(book: _Book) -> Iterator[_Cell]:
    table = "regulation_indices"
    yield from book.ratios(table, "value", "numerator", "denominator")
    for row in book.places(table, scope="system", period_kind="year"):
        rule, indicator = book.tables[table].select("regulation", "indicator").row(row)
        yield from _from_totals(book, rule, indicator, [row], "numerator")


def _penalty_totals(book: _Book) -> Iterator[_Cell]:
    """A public filing does not list the customers' penalties, so their totals are plain numbers there."""
    totals, listed = book.tables["penalty_totals"], set(book.tables["penalties"]["level"].unique())
    for row in totals.select(pl.col("level").is_in(listed) & pl.col("amount").is_not_null()).to_series().arg_true():
        key = ("regulation", "level", "period_start", "provisional")
        where = {name: book.cell("penalty_totals", row, name) for name in key}
        yield (row, "amount"), book.sum("penalties", "amount", where)


def formulas(tables: dict[str, pl.DataFrame], sheet_rows: int) -> Formulas:
    book = _Book(tables, sheet_rows)
    makers = {
        "totals": _totals,
        "indices": _indices,
        "regulation_indices": _regulation_indices,
        "penalty_totals": _penalty_totals,
    }
    return {table: dict(make(book)) for table, make in makers.items() if table in tables}
