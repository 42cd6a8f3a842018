"""The columns of a file that nothing reads. Their cells stay in the ledger, and are quoted nowhere."""

import polars as pl

from pipelines.reading.formats.raw import DEFECT, RawTable
from schemas.settings import Source
from schemas.text import fold

Places = dict[str, list[str]]


def read_cells(table: RawTable, source: Source, places: Places) -> list[str]:
    """The raw columns that are mapped, or that a rule names, in the file's order."""
    named = {fold(header) for header in (*source.skip, *source.only, *source.fill_down)}
    mapped = {at for columns in places.values() for at in columns}
    return [at for header, at in zip(table.headers, table.cells, strict=True) if at in mapped or fold(header) in named]


def unread_columns(table: RawTable, source: Source, places: Places) -> dict[str, str]:
    """Each raw column with its header, unless `ignore` says that it is left unread on purpose."""
    read, ignored = read_cells(table, source, places), set(map(fold, source.ignore))
    pairs = zip(table.cells, table.headers, strict=True)
    return {at: header for at, header in pairs if header and at not in read and fold(header) not in ignored}


def may_be_foreign(table: RawTable, read: list[str], at: str) -> pl.Expr:
    """The rows in which this cell may have slid over from an unread column: to the left if short, else to the right."""
    place = table.cells.index(at)
    unread = [n for n, other in enumerate(table.cells) if other not in read]
    is_short = pl.col("short") if "short" in table.rows.columns else pl.lit(False)
    from_left, from_right = any(n < place for n in unread), any(n > place for n in unread)
    return (pl.col(DEFECT).is_not_null() & from_left) | (is_short.fill_null(False) & from_right)
