"""The rows of a file that are not read: totals, titles, bills for gas, and those that `skip` and `only` leave out."""

import polars as pl

from pipelines.reading.cells.stated_units import ColumnOfUnits
from pipelines.reading.formats.raw import DEFECT, NO_RECORDS, SHEET, TITLE, TOTAL, RawTable
from schemas.columns import Dataset
from schemas.settings import Source


def _header_column(table: RawTable, header: str) -> pl.Expr:
    return pl.col(table.find(header) or "")


def _is_total(table: RawTable, dataset: Dataset, places: dict[str, list[str]]) -> pl.Expr:
    """A row that says Total, and has no key of its own."""
    first_required = next(column for column in dataset.columns if column.required)
    if first_required.name not in places:
        return pl.lit(False)
    key = table.rows[places[first_required.name][0]]
    if key.name in table.plain:
        keyless = key.is_null()
    elif first_required.kind == "id":
        keyless = key.is_null() | key.str.contains(rf"{TOTAL}\W*$")
    else:
        keyless = key.is_null() | key.str.contains(TOTAL) | key.str.contains(r"^\D*$")
    says_total = pl.coalesce(table.cells).str.contains(rf"{TOTAL}\b")
    return (says_total & keyless).fill_null(False) if keyless.any() else pl.lit(False)


def _says_no_records(table: RawTable) -> pl.Expr:
    """The one line under a header."""
    if table.rows.height != 1:
        return pl.lit(False)
    is_one_cell = pl.sum_horizontal(pl.col(table.cells).is_not_null()) == 1
    return is_one_cell & pl.coalesce(table.cells).str.contains(NO_RECORDS).fill_null(False)


def mark_skipped(
    table: RawTable, source: Source, places: dict[str, list[str]], units: list[ColumnOfUnits]
) -> pl.DataFrame:
    rows = table.rows.with_columns(total=_is_total(table, source.target, places))
    rows = rows.with_columns(_header_column(table, header).forward_fill().over(SHEET) for header in source.fill_down)
    skip, only = (
        [_header_column(table, header).fill_null("").str.contains(pattern) for header, pattern in rules.items()]
        for rules in (source.skip, source.only)
    )
    # A row of the wrong shape has its cells under the wrong headers, so no rule can speak for it.
    by_only = pl.when(~pl.all_horizontal(True, *only)).then(pl.lit("only"))
    setting = by_only.when(pl.any_horizontal(False, *skip)).then(pl.lit("skip"))
    rows = rows.with_columns(skipped_by=pl.when(pl.col(DEFECT).is_null()).then(setting))
    on_purpose = pl.col("skipped_by").is_not_null()
    rows = rows.with_columns(total=pl.col("total") & ~on_purpose, quiet=_says_no_records(table))
    others = [pl.col(one.cells).is_in(one.of_other_services) for one in units if one.of_other_services]
    other_service = (pl.any_horizontal(False, *others) & pl.col(DEFECT).is_null()).fill_null(False)
    return rows.with_columns(skipped=pl.any_horizontal(on_purpose, other_service, "total", "quiet", TITLE))
