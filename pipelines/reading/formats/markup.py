"""Web pages, the spreadsheet XML of 2003, and XML with one element for each record."""

import codecs
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import polars as pl

from pipelines.reading.formats import xml_trees
from pipelines.reading.formats.delimited import encoding_doubts, plain_text
from pipelines.reading.formats.expected_headers import ExpectedHeaders
from pipelines.reading.formats.merges import MERGES
from pipelines.reading.formats.raw import (
    DEFECT,
    NO_RECORDS,
    ROW,
    WIDTH,
    NoRecordsError,
    RawTable,
    cell,
    check_size,
    named_table,
    native,
)
from pipelines.reading.formats.sheets import Choice, Sheet, matching
from pipelines.reading.formats.workbook import tidy_times
from schemas import limits
from schemas.errors import InputError
from schemas.messages import Message

_DECLARED = re.compile(rb"""(?:<\?xml[^>]*encoding|<meta[^>]*charset)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_SPREADSHEET = "{urn:schemas-microsoft-com:office:spreadsheet}Workbook"


def _declared_encoding(data: bytes) -> str | None:
    """Programs often declare one encoding and write another, so text that is valid UTF-8 is taken as that."""
    with suppress(UnicodeDecodeError):
        data.decode()
        return None
    with suppress(LookupError):
        if found := _DECLARED.search(data[:4096]):
            b"a".decode(name := codecs.lookup(found[1].decode()).name, "ignore")
            # Browsers read Latin-1 as Windows-1252, so pages that declare it are written in that.
            return None if name.startswith(("utf", "ascii")) else {"iso8859-1": "cp1252"}.get(name, name)
    return None


def _lines(tree: xml_trees.Tree, stylesheet: str, *fields: str) -> pl.DataFrame:
    """What the stylesheet writes. `sheet` and `line` count the sheets and the rows so far."""
    parts = pl.col("line").str.splitn("\t", len(fields) + 1).struct.rename_fields(["kind", *fields]).struct.unnest()
    lines = pl.read_lines(xml_trees.transform(tree, stylesheet) or b"\n").select(parts)
    return lines.with_columns(
        sheet=(pl.col("kind") == "sheet").cum_sum().cast(pl.Int64), line=(pl.col("kind") == "row").cum_sum()
    )


def _whole(name: str) -> pl.Expr:
    return pl.col(name).cast(pl.Int64, strict=False).clip(0, limits.ROWS)


def _spread(cells: pl.DataFrame, height: int, width: int) -> pl.DataFrame:
    """A grid from cells that each have a `row`, a `column` and a `text`, and perhaps `is_number`."""
    check_size(height, width)
    columns, parts = [], cells.sort("row").partition_by("column", as_dict=True)
    for position in range(width):
        part = parts.get((position,), cells.clear())
        for name, given in ((cell(position), "text"), (native(cell(position)), "is_number")):
            if given in cells.columns:
                columns.append(cells[given].clear(height).alias(name).scatter(part["row"] - 1, part[given]))
    return pl.DataFrame(columns).with_columns(pl.int_range(1, height + 1).alias(ROW))


def _sheet(cells: pl.DataFrame) -> Sheet:
    merges = cells.filter(pl.col("height") * pl.col("width") > 1).select(MERGES.names()).cast(MERGES)
    height, last_column = cells.select(pl.col("row", "column").max()).row(0)
    return Sheet(_spread(cells.filter(pl.col("text") != ""), height or 0, (last_column or 0) + 1), merges)


def _beside_tall_cells(cells: pl.DataFrame) -> pl.DataFrame:
    """A row leaves out the cells that reach into it from above, so its own cells stand further right."""
    taken: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    last_row = cells.select(pl.col("row").max()).item()
    for row, column, height, width in cells.filter(pl.col("height") > 1).select(MERGES.names()).iter_rows():
        for start, size in sorted(taken[row]):
            column += size * (column >= start)
        for below in range(row + 1, min(row + height, last_row + 1)):
            taken[below].append((column, width))
    spans = pl.DataFrame(
        [(row, rank, *span) for row, found in taken.items() for rank, span in enumerate(sorted(found))],
        dict.fromkeys(("row", "rank", "start", "size"), pl.Int64),
        orient="row",
    )
    cells = cells.with_columns(right=pl.lit(0))
    for part in spans.sort("rank").partition_by("rank", include_key=False):
        shift = pl.when(pl.col("column") >= pl.col("start")).then("size").otherwise(0)
        cells = cells.join(part, on="row", how="left", maintain_order="left").select(
            pl.exclude("column", "right", "start", "size"),
            column=pl.col("column") + shift,
            right=pl.max_horizontal("right", pl.col("start") + pl.col("size")),
        )
    return cells


def _table_of_page(cells: pl.DataFrame) -> Sheet:
    cells = _beside_tall_cells(cells)
    sheet = _sheet(cells)
    right = pl.max_horizontal("right", pl.col("column") + pl.col("width")).max()
    widths = cells.group_by(pl.col("row").alias(ROW)).agg(right.alias(WIDTH))
    grid = sheet.grid.join(widths, on=ROW, maintain_order="left").with_columns(
        pl.col(WIDTH).clip(None, sheet.grid.width - 1), pl.lit(None, pl.String).alias(DEFECT)
    )
    return Sheet(grid, sheet.merges)


def _read_web_page(data: bytes, expected: ExpectedHeaders, pattern: str | None) -> RawTable:
    tree, lowered = xml_trees.parse_html(data), data.lower()
    if lowered.rfind(b"<td") > lowered.rfind(b"</table"):
        raise InputError(Message("page_cut_short"))
    lines = _lines(tree, "web_page", "height", "width", "text")
    width = _whole("width").fill_null(1).clip(1, limits.COLUMNS)
    cells = (
        lines.with_columns(row=(pl.col("line") - pl.col("line").first().over("sheet")).cast(pl.Int64))
        .filter(pl.col("kind") == "cell", pl.col("row") > 0)
        .with_columns(height=_whole("height").fill_null(1).replace(0, limits.ROWS), width=width)
        .with_columns(column=pl.col("width").cum_sum().over("line") - pl.col("width"))
    )
    if cells.is_empty():
        is_quiet = any(re.search(NO_RECORDS, str(text).strip()) for text in tree.getroot().itertext())
        raise (NoRecordsError if is_quiet else InputError)(Message("page_without_table"))
    tables = {str(number): part for (number,), part in cells.partition_by("sheet", as_dict=True).items()}
    sheets = {name: _table_of_page(tables[name]) for name in matching(tables, pattern, "table")}
    return replace(Choice(expected, pattern, "table").read_grids(sheets, "web page"), is_for_display=True)


def _places(index: pl.Expr, size: pl.Expr, within: str) -> pl.Expr:
    """Each item follows the one before it, unless it gives its own index. The first is 1."""
    running = size.cum_sum() - size + 1
    return (running + (index - running).forward_fill().fill_null(0)).over(within)


def _read_spreadsheet(tree: xml_trees.Tree, expected: ExpectedHeaders, pattern: str | None) -> RawTable:
    lines = _lines(tree, "spreadsheet", "index", "down", "across", "type", "text")
    names = dict(lines.filter(kind="sheet").select("index", "sheet").iter_rows())
    if not names:
        raise InputError(Message("no_sheet"))
    height, width = (_whole(name).fill_null(0) + 1 for name in ("down", "across"))
    rows = lines.filter(kind="row").select("line", row=_places(_whole("index").clip(1), height, "sheet"))
    is_time = pl.col("type") == "DateTime"
    cells = lines.filter(kind="cell").join(rows, on="line", maintain_order="left")
    cells = cells.with_columns(
        column=_places(_whole("index").clip(1), width, "line") - 1,
        height=height,
        width=width,
        is_number=pl.col("type") == "Number",
        text=pl.when(is_time).then(pl.col("text").str.replace("T", " ")).otherwise("text"),
    )
    sheets = {name: _sheet(cells.filter(sheet=names[name])) for name in matching(names, pattern, "sheet")}
    table = Choice(expected, pattern, "sheet").read_grids(sheets, "spreadsheet XML")
    return replace(table, rows=table.rows.with_columns(map(tidy_times, table.cells)))


def _read_records(tree: xml_trees.Tree, expected: ExpectedHeaders, pattern: str | None) -> RawTable:
    lines = _lines(tree, "records", "name", "text")
    records = lines.filter(kind="row").select("line", path="name", row=pl.int_range(1, pl.len() + 1).over("name"))
    fields = lines.filter(kind="cell").join(records, on="line", maintain_order="left")
    names = dict(fields.group_by("path", maintain_order=True).agg(pl.col("name").unique(maintain_order=True)).rows())
    root = tree.getroot()
    if not len(root) and expected.score(fields["name"].to_list()) <= 1 and not (root.text or "").strip():
        raise NoRecordsError
    if not names:
        raise InputError(Message("xml_without_records"))

    def read_one(path: str) -> RawTable:
        expected.require(names[path])
        columns = {name: position for position, name in enumerate(names[path])}
        # A field that a record repeats keeps all its values, which then read as no number and no time.
        cells = fields.filter(path=path).group_by("row", "name").agg(pl.col("text").str.join("; "))
        cells = cells.with_columns(column=pl.col("name").replace_strict(columns))
        return named_table(names[path], _spread(cells, records.filter(path=path).height, len(columns)), "XML")

    fits = {path: expected.fit(names[path]) for path in matching(names, pattern, "list")}
    return Choice(expected, pattern, "list").read(fits, read_one)


def read_markup(path: Path, expected: ExpectedHeaders, pattern: str | None, encoding: str | None) -> RawTable:
    data = path.read_bytes()
    data, guessed = plain_text(data, encoding or _declared_encoding(data))
    if re.search(rb"(?i)<(?:!doctype html|html|t[dh])[\s>]", data[: 2**20]):
        table = _read_web_page(data, expected, pattern)
    else:
        tree = xml_trees.parse_xml(data)
        table = (_read_spreadsheet if tree.getroot().tag == _SPREADSHEET else _read_records)(tree, expected, pattern)
    return replace(table, doubts=encoding_doubts(guessed))
