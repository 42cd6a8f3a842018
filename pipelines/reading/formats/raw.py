"""A file's rows as text, before any cell is interpreted."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import polars as pl

from schemas import limits
from schemas.errors import InputError
from schemas.messages import Message
from schemas.text import fold

ROW = "source_row"
SHEET = "source_sheet"
# What is wrong with the row's shape, whatever its cells say.
DEFECT = "defect"
# Cells that the row has, in a format where that can vary.
WIDTH = "width"
# A repeat of a title that stands above the first header.
TITLE = "title"
# Most of a large file is numbers, dates and codes such as C0012. Such a cell has nothing to trim or tidy, is no word
# for blank and no total, and was not rounded by a spreadsheet. One look at such a column spares those searches.
_PLAIN = r"^[A-Za-z]{0,2}[-_]?[0-9](?:[0-9A-Za-z:/_., -]*[0-9])?$"
_SAMPLE_ROWS = 2000
# What a report writes in place of its rows, in English, Spanish and Portuguese.
NO_RECORDS = (
    r"(?i)^\W*(?:there (?:are|were|is) )?(?:no|0|zero|sin|sem|nenhuma?|ning[uú]na?|n[aã]o h[aá])"
    r"(?: (?:hay|existen?|se (?:han )?encontr\w+|matching|new))?"
    r" (?:records?|rows?|data|results?|outages?|interruptions?|events?|entries|items|bills|registros?|datos|dados"
    r"|resultados?|filas|eventos?|interrup\w+)\b[\w\s.!)]*$"
)
TOTAL = r"(?i)^\W*(?:(?:grand|gran) )?(?:sub[ -]?)?(?:totals?|totales|totais|sum|suma|soma)(?: (?:general|geral))?"


class NoRecordsError(InputError):
    """The file is empty, or says that it has no records. It is a quiet day if its source has delivered before."""

    def __init__(self, message: Message | None = None) -> None:
        super().__init__(message or Message("no_records"))


def cell(position: int) -> str:
    return f"cell_{position}"


def cell_columns(grid: pl.DataFrame) -> list[str]:
    return [name for name in grid.columns if name.startswith("cell_")]


def native(column: str) -> str:
    """The mask that marks cells stored as numbers, to which no decimal mark applies."""
    return f"native_{column}"


def few_distinct(rows: pl.DataFrame) -> bool:
    """Whether the rows seem to repeat a few values, so that it pays to work on each distinct one once."""
    return rows.height >= _SAMPLE_ROWS and rows.head(_SAMPLE_ROWS).n_unique() <= _SAMPLE_ROWS / 4


def plain_columns(rows: pl.DataFrame) -> frozenset[str]:
    """Those in which every cell is blank or plain."""

    def is_plain(cells: pl.Series) -> bool:
        if not cells.head(_SAMPLE_ROWS).str.contains(_PLAIN).all():
            return False
        return bool((cells.unique() if few_distinct(cells.to_frame()) else cells).str.contains(_PLAIN).all())

    return frozenset(cells.name for cells in rows if is_plain(cells))


def trimmed(cells: pl.Series) -> pl.Series:
    text = cells.str.strip_chars()
    return text.set(is_empty.fill_null(False), None) if (is_empty := text == "").any() else text


def check_size(rows: int, columns: int) -> None:
    for found, limit, what in (
        (columns, limits.COLUMNS, "columns"),
        (rows, limits.ROWS, "rows"),
        (rows * columns, limits.CELLS, "cells"),
    ):
        if found > limit:
            raise InputError(Message("table_too_large", found=found, what=what, limit=limit))


@dataclass
class RawTable:
    """Column `cell(n)` of `rows` stands under `headers[n]`."""

    headers: list[str]
    rows: pl.DataFrame
    format: str
    comma_separated: bool = False
    doubts: dict[str, Message] = field(default_factory=dict)
    has_header: bool = True
    header_row: int = 0
    # Those of data. They are among its rows, each with a defect.
    rows_above_header: int = 0
    has_several_layouts: bool = False
    # The cells of a record, where the format lets that vary.
    usual_width: int | None = None
    # Its numbers are written for people, so a count has no decimals.
    is_for_display: bool = False
    # The sheets, tables or lists that have most of the columns too, and were not read.
    passed_over: tuple[str, ...] = ()
    # Columns that are known to be plain.
    plain: frozenset[str] = frozenset()
    # The key by which a server's answer says that it has more records.
    cut_short_by: str | None = None

    @property
    def cells(self) -> list[str]:
        return [cell(position) for position in range(len(self.headers))]

    def identities(self) -> list[str]:
        """Names that tell the columns apart, whatever their order and spelling."""
        return _numbered(fold(header) for header in self.headers)

    def labels(self) -> list[str]:
        return _numbered(header or "(unnamed)" for header in self.headers)

    def find(self, header: str) -> str | None:
        matches = [position for position, theirs in enumerate(self.headers) if fold(theirs) == fold(header)]
        if len(matches) > 1 and not all(self.rows[cell(n)].equals(self.rows[cell(matches[0])]) for n in matches):
            places = [f"{position + 1} ({self.headers[position]!r})" for position in matches]
            raise InputError(Message("repeated_header", header=header, places=places))
        return cell(matches[0]) if matches else None

    def check_cell_lengths(self) -> None:
        limit = limits.CELL_CHARACTERS
        for column, header in zip(self.cells, self.headers, strict=True):
            may_be_long = (self.rows[column].str.len_bytes() > limit).any()
            if may_be_long and (long := self.rows.filter(pl.col(column).str.len_chars() > limit)).height:
                raise InputError(Message("cell_too_long", row=long[ROW][0], header=header, limit=limit))


def _numbered(names: Iterable[str]) -> list[str]:
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return distinct


def stack(tables: list[RawTable]) -> RawTable:
    """One table from several whose columns may come in any order."""
    if len(tables) == 1:
        return tables[0]
    headers: dict[str, str] = {}
    for table in tables:
        headers |= dict(zip(table.identities(), table.headers, strict=True))
    check_size(sum(table.rows.height for table in tables), len(headers))
    places = {identity: cell(position) for position, identity in enumerate(headers)}
    frames = []
    for table in tables:
        renames = {old: places[identity] for old, identity in zip(table.cells, table.identities(), strict=True)}
        renames |= {native(old): native(new) for old, new in renames.items()}
        frames.append(table.rows.rename(renames, strict=False))
    rows = pl.concat(frames, how="diagonal").with_row_index("place")
    # Sheets keep their order, and within one the rows go back to theirs.
    rows = rows.sort(pl.col("place").min().over(SHEET), ROW).drop("place")
    above = sum(table.rows_above_header for table in tables)
    return replace(tables[0], headers=list(headers.values()), rows=rows, plain=frozenset(), rows_above_header=above)


def named_table(headers: list[str], rows: pl.DataFrame, format: str, plain: frozenset[str] = frozenset()) -> RawTable:
    """A table from a format that names its own columns. Empty rows are dropped."""
    table = RawTable(headers, rows, format, plain=plain)
    extras = {SHEET: pl.lit(None, pl.String), DEFECT: pl.lit(None, pl.String), TITLE: pl.lit(False)}
    rows = rows.with_columns(
        *(trimmed(rows[column]) for column in table.cells if column not in plain),
        **{name: value for name, value in extras.items() if name not in rows.columns},
    )
    table.rows = rows.filter(pl.any_horizontal(pl.col(*table.cells, DEFECT).is_not_null()))
    return table
