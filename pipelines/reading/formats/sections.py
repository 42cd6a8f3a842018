"""From a grid of cells to a table: each row is read under the nearest header above it."""

import re
from dataclasses import replace

import polars as pl

from pipelines.reading.formats.expected_headers import Cells, ExpectedHeaders
from pipelines.reading.formats.headers import Header, as_repeated, later_headers, records_above
from pipelines.reading.formats.merges import with_merges_filled
from pipelines.reading.formats.raw import (
    DEFECT,
    NO_RECORDS,
    ROW,
    TITLE,
    TOTAL,
    WIDTH,
    NoRecordsError,
    RawTable,
    cell,
    cell_columns,
    named_table,
    native,
    plain_columns,
    stack,
)
from pipelines.reading.formats.record_shapes import filled
from schemas import limits
from schemas.errors import InputError
from schemas.messages import Message, fault

_QUIET_LINES = 6


def _usual_width(rows: pl.DataFrame, header_width: int) -> int | None:
    """Some programs end every record with a separator. A record that has more cells than the others is shifted."""
    if rows.is_empty() or rows.select((pl.col(WIDTH) == header_width).all()).item():
        return header_width if rows.height else None
    cells = pl.col(cell_columns(rows)).str.strip_chars().replace("", None)
    is_record = (pl.sum_horizontal(cells.is_not_null()) > min(1, header_width - 1)) & pl.col(DEFECT).is_null()
    is_record &= ~pl.coalesce(cells).str.contains(rf"{TOTAL}\b") & ~(
        pl.col(TITLE) if TITLE in rows.columns else pl.lit(False)
    )
    narrowest = rows.filter(is_record).select(pl.col(WIDTH).min()).item()
    return None if narrowest is None else max(header_width, int(narrowest))


def _with_shapes_judged(rows: pl.DataFrame, header_width: int, usual_width: int, named: int) -> pl.DataFrame:
    is_filled = [pl.col(column).str.strip_chars() != "" for column in cell_columns(rows)]
    is_shifted = pl.any_horizontal(False, *is_filled[header_width:])
    if rows.select((pl.col(WIDTH) > usual_width).any()).item():
        is_shifted |= (pl.col(WIDTH) > usual_width) & pl.any_horizontal(is_filled)
    widths = rows.filter(is_shifted)[WIDTH].unique().drop_nulls()
    reasons = {width: fault("too_many_cells", "quote_text", cells=width, headers=header_width).json for width in widths}
    reason = pl.col(WIDTH).replace_strict(reasons, default=None, return_dtype=pl.String)
    return rows.with_columns(
        pl.when(is_shifted).then(reason).otherwise(DEFECT).alias(DEFECT), short=pl.col(WIDTH) < named
    ).drop(WIDTH)


def _section(cells: Cells, width: int | None, rows: pl.DataFrame, format: str, plain: frozenset[str]) -> RawTable:
    """`width` is that of the header, in a format whose rows can have more cells or fewer."""
    names, usual_width = [(text or "").strip() for text in cells], None
    if width is not None:
        named = max((position + 1 for position, name in enumerate(names) if name), default=0)
        rows = _with_shapes_judged(rows, width, (usual_width := _usual_width(rows, width)) or width, named)
    # Notes beside a table have no header, and are no part of its rows.
    kept = [n for n, name in enumerate(names) if name or (format == "text" and rows[cell(n)].is_not_null().any())]
    renames = {cell(old): cell(new) for new, old in enumerate(kept)}
    renames |= {native(old): native(new) for old, new in renames.items() if native(old) in rows.columns}
    others = [name for name in rows.columns if not name.startswith(("cell_", "native_"))]
    rows = rows.select(*others, *(pl.col(old).alias(new) for old, new in renames.items()))
    table = named_table([names[n] for n in kept], rows, format, frozenset(renames[c] for c in plain & renames.keys()))
    return replace(table, usual_width=usual_width)


def _is_quiet(grid: pl.DataFrame) -> bool:
    """Whether it is empty, or has only a few lines of text of which one says that there are no records."""
    if grid.height > _QUIET_LINES:
        return False
    lines = [[text for text in cells if text and text.strip()] for cells in grid.select(cell_columns(grid)).rows()]
    says_so = any(re.search(NO_RECORDS, line[0]) for line in lines if line)
    return not any(lines) or (says_so and all(len(line) <= 1 for line in lines))


def _body(grid: pl.DataFrame, header: Header) -> pl.DataFrame:
    """The rows under the header, with repeats of the titles marked. A repeat of a header of two rows is left out."""
    body, top = grid.slice(header.position + 1), header.position + 1 - header.height
    line = pl.concat_str(pl.col(cell_columns(grid)).str.strip_chars(), ignore_nulls=True)
    if header.height > 1:
        body = body.filter(~line.is_in(grid.slice(top, header.height).select(line).to_series().implode()))
    if not top:
        return body
    is_record = pl.int_range(pl.len()).is_in(records_above(grid, header))
    titles, records = grid.head(top).filter(~is_record), grid.head(top).filter(is_record)
    body = body.with_columns(line.is_in(titles.select(line).to_series().implode()).alias(TITLE))
    if records.is_empty():
        return body
    # They may be of another table, so they are not read under this header.
    records = records.with_columns(
        pl.lit(fault("above_header", "move_header").json).alias(DEFECT), pl.lit(False).alias(TITLE)
    )
    return pl.concat([records, body], how="diagonal")


def split(
    grid: pl.DataFrame, header: Header, expected: ExpectedHeaders, format: str, merges: pl.DataFrame | None = None
) -> RawTable:
    if not header.fit.complete and (expected.needs or grid.is_empty()) and _is_quiet(grid):
        raise NoRecordsError
    expected.require(header.cells, grid[ROW][header.position] if grid.height and header.height else None)
    columns, body = cell_columns(grid), _body(grid, header)
    own_rows = grid.slice(header.position + 1 - header.height, header.height)
    widths = (own_rows[WIDTH].to_list() or [filled(header.cells)]) if WIDTH in grid.columns else []
    width = max(widths, default=None)
    plain = plain_columns(body.select(columns)) if merges is None or merges.is_empty() else frozenset[str]()
    above = int((body[ROW] < own_rows[ROW][0]).sum()) if own_rows.height else 0
    later = later_headers(body, header, expected, plain)
    if later.is_empty():
        table = _section(header.cells, width, with_merges_filled(body, merges), format, plain)
        return replace(table, has_header=header.height > 0, rows_above_header=above)
    starts = pl.concat([own_rows.tail(1), later.drop(TITLE, strict=False)])
    starts = starts.with_columns(layout=pl.col(ROW).min().over(columns))
    body = with_merges_filled(body.join(later.select(ROW), on=ROW, how="anti", maintain_order="left"), merges)
    body = body.join_asof(starts.select(ROW, "layout"), on=ROW).with_columns(pl.col("layout").fill_null(starts[ROW][0]))
    layouts = starts.filter(pl.col(ROW) == pl.col("layout"))
    if layouts.height > limits.LAYOUTS:
        raise InputError(Message("too_many_headers", limit=limits.LAYOUTS))
    sections: list[RawTable] = []
    for layout in layouts.iter_rows(named=True):
        cells = as_repeated([layout[column] for column in columns], header, expected) if sections else header.cells
        expected.require(cells, layout[ROW])
        rows = body.filter(pl.col("layout") == layout[ROW]).drop("layout")
        sections.append(_section(cells, layout.get(WIDTH) if sections else width, rows, format, plain))
    return replace(
        stack(sections),
        has_several_layouts=len(sections) > 1,
        usual_width=sections[0].usual_width,
        rows_above_header=above,
    )
