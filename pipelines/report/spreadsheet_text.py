"""Keeping users' text as text in a CSV file that a spreadsheet may open."""

import polars as pl


def without_formulas(rows: pl.DataFrame) -> pl.DataFrame:
    """An apostrophe before any text that a spreadsheet would run."""
    text = pl.col(pl.String)
    is_formula = text.str.contains(r"^\s*[=+\-@]|^[\t\r]") & ~text.str.contains(r"^[+-]?[0-9.]*$")
    return rows.with_columns(pl.when(is_formula).then(text.str.replace("^", "'")).otherwise(text))
