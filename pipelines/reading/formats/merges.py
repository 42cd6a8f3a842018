"""Merged cells, whose value fills their range."""

import polars as pl

from pipelines.reading.formats.raw import ROW, cell, cell_columns, check_size, native

# Each range by its first cell. A row is a source_row, and columns count from 0.
MERGES = pl.Schema(dict.fromkeys(("row", "column", "height", "width"), pl.Int64))


def _without_banners(merges: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """A heading or a remark across a row is one text, and not a value of each column."""
    is_alone = pl.sum_horizontal(pl.col(cell_columns(rows)).is_not_null()) == 1
    return merges.filter((pl.col("height") > 1) | ~pl.col("row").is_in(rows.filter(is_alone)[ROW].implode()))


def with_merges_filled(rows: pl.DataFrame, merges: pl.DataFrame | None) -> pl.DataFrame:
    """A range that starts above the rows, in the header, fills nothing."""
    if merges is None or merges.is_empty() or rows.is_empty():
        return rows
    width, places = len(cell_columns(rows)), rows.select(row=ROW, place=pl.int_range(pl.len()))
    merges = (
        _without_banners(merges, rows)
        .filter(pl.col("column").is_between(0, width - 1))
        .join(places.rename({"place": "first"}), on="row")
        .with_columns(
            last_row=pl.min_horizontal(pl.col("row") + pl.col("height") - 1, pl.lit(rows[ROW].max())),
            last_column=pl.min_horizontal(pl.col("column") + pl.col("width"), width) - 1,
        )
    )
    # Ranges that overlap could ask for far more cells than the grid has.
    check_size(merges.select((pl.col("last_row") - pl.col("row") + 1).sum()).item() // width, width)
    covered = (
        merges.with_columns(row=pl.int_ranges("row", pl.col("last_row") + 1)).explode("row").join(places, on="row")
    )
    filled = rows
    for (first, last), part in covered.sort("place").group_by("column", "last_column"):
        for target in range(first, last + 1):
            for origin, name in ((cell(first), cell(target)), (native(cell(first)), native(cell(target)))):
                if name in rows.columns:
                    filled = filled.with_columns(filled[name].scatter(part["place"], rows[origin][part["first"]]))
    return filled
