"""CSV and other delimited text."""

import re
from pathlib import Path

import numpy as np
import polars as pl

from pipelines.reading.formats.expected_headers import ExpectedHeaders, Fit
from pipelines.reading.formats.headers import find_header
from pipelines.reading.formats.raw import DEFECT, ROW, WIDTH, NoRecordsError, RawTable, cell, check_size
from pipelines.reading.formats.sections import split
from schemas import limits
from schemas.errors import InputError
from schemas.messages import Message, fault
from schemas.text import to_utf8

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "pipes"}
_HEAD_BYTES = 2**18
_QUOTED = r'"(?:[^"]|"")*"'


def encoding_doubts(was_guessed: bool) -> dict[str, Message]:
    return {"encoding_assumed": Message("encoding_assumed")} if was_guessed else {}


def count_of(character: str, data: bytes) -> int:
    """Several times quicker than `bytes.count`, and other threads run meanwhile."""
    codes, expected = np.frombuffer(data, np.uint8), ord(character)
    starts = range(0, len(data), _HEAD_BYTES) if character.encode() in data else ()
    return sum(int(np.count_nonzero(codes[start : start + _HEAD_BYTES] == expected)) for start in starts)


def read_text(path: Path, encoding: str | None) -> tuple[bytes, bool]:
    """The file as UTF-8. Its lines are measured first, so that an absurd file is never held in memory."""
    lines = 0
    with path.open("rb") as file:
        while chunk := file.read(limits.LINE_BYTES):
            ends = count_of("\n", chunk) or count_of("\r", chunk)
            if not ends and len(chunk) == limits.LINE_BYTES:
                raise InputError(
                    Message("in_row", row=lines + 1, what=Message("line_too_long", limit=limits.LINE_BYTES))
                )
            lines += ends
            check_size(lines, 1)
    return plain_text(path.read_bytes(), encoding)


def plain_text(data: bytes, encoding: str | None) -> tuple[bytes, bool]:
    data, guessed = to_utf8(data, encoding)
    # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
    data = (data.replace(b"\0", b"") if b"\0" in data else data).removesuffix(b"\x1a")
    if not data or data.isspace():
        raise NoRecordsError(Message("empty_file"))
    return data, guessed


def _field(separator: str) -> str:
    # A quote opens a cell only if one closes it; any other is an ordinary character, as in 5" pipe.
    return rf"(?: *{_QUOTED} *|[^{re.escape(separator)}\n]*)"


def _any_grid(data: bytes, separator: str) -> pl.DataFrame:
    """Copes with ragged rows, stray quotes and line breaks inside cells."""
    field, mark = _field(separator), re.escape(separator)
    text = pl.Series("record", [data.decode(errors="ignore").removesuffix("\n") + "\n"])
    records = text.str.extract_all(rf"(?:{field}{mark})*{field}\n").explode().to_frame()
    lines = pl.col("record").str.count_matches("\n", literal=True).cast(pl.Int64)
    records = records.with_columns((lines.cum_sum() - lines + 1).alias(ROW)).filter(pl.col("record") != "\n")
    check_size(records.height, 1)
    records = records.select(ROW, fields=pl.col("record").str.extract_all(rf"{field}[{mark}\n]"))
    records = records.with_columns(pl.col("fields").list.len().cast(pl.Int64).alias(WIDTH))
    width = max(1, records.select(pl.col(WIDTH).max()).item() or 0)
    check_size(records.height, width)
    columns = [cell(position) for position in range(width)]
    grid = records.select(
        ROW, WIDTH, *(pl.col("fields").list.get(n, null_on_oob=True).str.head(-1).alias(cell(n)) for n in range(width))
    )
    value = pl.col(columns)
    unquoted = value.str.strip_chars(" ").str.slice(1).str.head(-1).str.replace_all('""', '"', literal=True)
    return grid.with_columns(pl.when(value.str.contains(rf"^ *{_QUOTED} *$")).then(unquoted).otherwise(value))


def _regular_grid(data: bytes, separator: str) -> pl.DataFrame | None:
    """The fast path, for files in which every line is one record with the same number of cells."""
    mark = re.escape(separator)
    first = re.match(rb"[^\n]*", data)
    width = re.sub(_QUOTED.encode(), b"", first[0] if first else b"").count(separator.encode()) + 1
    lines = count_of("\n", data) + (not data.endswith(b"\n"))
    if not 1 < width <= limits.COLUMNS or lines * width > limits.CELLS:
        return None
    if b'"' in data:
        field = rf'(?:{_QUOTED}|[^{mark}"]*)'
        if not pl.read_lines(data).to_series().str.contains(rf"^(?:{field}{mark}){{{width - 1}}}{field}$").all():
            return None
    elif count_of(separator, data) != lines * (width - 1):
        return None
    try:
        grid = pl.read_csv(
            data, has_header=False, separator=separator, schema={cell(n): pl.String for n in range(width)}
        )
    except pl.exceptions.PolarsError:  # a long row, evened out by a short one
        return None
    if grid.height != lines:
        return None
    return grid.rechunk().with_columns(pl.int_range(1, lines + 1).alias(ROW), pl.lit(width, pl.Int64).alias(WIDTH))


def _unwrapped(data: bytes) -> bytes:
    """A spreadsheet that opened a file with the wrong separator saves each whole line in quotes."""
    wrapped = rf"{_QUOTED}[,;\t ]*\n"
    text = pl.Series([data.decode(errors="ignore").removesuffix("\n") + "\n"])
    line = pl.first().str.extract_all(rf"{wrapped}|[^\n]*\n").explode()
    inner = line.str.strip_chars_end(",;\t \n").str.slice(1).str.head(-1).str.replace_all('""', '"', literal=True)
    whole = pl.when(line.str.contains(f"^{wrapped}$")).then(inner + "\n").otherwise(line).str.join()
    return str(text.to_frame().select(whole).item()).encode()


def _head(data: bytes) -> bytes:
    return b"\n".join(data[:_HEAD_BYTES].split(b"\n")[: 2 * limits.ROWS_ABOVE_HEADER])


def _separator(head: bytes, expected: ExpectedHeaders) -> tuple[str, Fit]:
    """The one under which the header shows most of its names."""
    fits, refusals = {}, []
    for separator in [mark for mark in SEPARATORS if mark.encode() in head] or [","]:
        try:
            fits[separator] = find_header(_any_grid(head, separator), expected).fit
        except InputError as error:
            refusals.append(error)
    if refusals and not any(fit.complete for fit in fits.values()):
        raise refusals[0]
    return max(fits.items(), key=lambda found: found[1])


def _layout(head: bytes, expected: ExpectedHeaders) -> tuple[str, bool]:
    """The separator, and whether each line is wrapped in quotes."""
    separator, fit = _separator(head, expected)
    if re.search(rf"(?m)^{_QUOTED}[,;\t ]*$".encode(), head):
        inner_separator, inner_fit = _separator(_unwrapped(head), expected)
        if inner_fit > fit and (inner_fit.score > fit.score or not fit.complete):
            return inner_separator, True
    return separator, False


def _mark_defects(grid: pl.DataFrame, separator: str, width: int, *, ends_whole: bool) -> pl.DataFrame:
    cells = pl.col("^cell_.*$")
    # Two stray quotes on different lines would otherwise swallow the records between them.
    holds_record = cells.str.contains(rf"\n(?:[^\n{re.escape(separator)}]*{re.escape(separator)}){{{width - 1}}}")
    swallowed = grid.filter(pl.any_horizontal(holds_record)) if width > 2 else grid.clear()
    if swallowed.height:
        raise InputError(Message("in_row", row=swallowed[ROW][0], what=Message("stray_quote")))
    is_cut = (pl.col(ROW) == pl.col(ROW).max()) & (pl.col(WIDTH) < width) & (not ends_whole)
    # A footer such as "(3 rows)" would otherwise become a customer or a feeder.
    is_remark = (pl.col(WIDTH) == 1) & (width > 1) & pl.col(cell(0)).str.contains(r"\S\s+\S|^\s*[^\w\s]+\s*$")
    defect = pl.when(is_remark).then(pl.lit(fault("line_of_text", "remove_from_export").json))
    return grid.with_columns(defect.when(is_cut).then(pl.lit(fault("cut_short", "export_again").json)).alias(DEFECT))


def parse_delimited(data: bytes, guessed: bool, expected: ExpectedHeaders) -> RawTable:
    separator, is_wrapped = _layout(_head(data), expected)
    data = _unwrapped(data) if is_wrapped else data
    regular = _regular_grid(data, separator)
    grid = _any_grid(data, separator) if regular is None else regular
    header = find_header(grid, expected)
    if regular is None and grid.height:
        named = max((position + 1 for position, name in enumerate(header.cells) if name), default=1)
        grid = _mark_defects(grid, separator, named, ends_whole=data.endswith(b"\n"))
    else:
        grid = grid.with_columns(pl.lit(None, pl.String).alias(DEFECT))
    table = split(grid, header, expected, "text")
    table.format = f"text separated by {SEPARATORS[separator]}" + (", each line in quotes" if is_wrapped else "")
    table.header_row = grid[ROW][header.position] if header.height else 0
    table.comma_separated = separator == ","
    table.doubts = encoding_doubts(guessed)
    return table
