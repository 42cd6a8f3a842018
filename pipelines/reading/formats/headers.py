"""Finding the header of a grid among its titles, and the rows that repeat it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import polars as pl

from pipelines.reading.formats.expected_headers import Cells, ExpectedHeaders, Fit, folded, respelled, without_footnote
from pipelines.reading.formats.raw import cell_columns
from pipelines.reading.formats.record_shapes import filled, has_values, like_records
from schemas import limits
from schemas.text import fold

_LIKE_A_VALUE = re.compile(r"\s*[-+]?\d")
_RECORDS_SAMPLED = 30


@dataclass(frozen=True)
class Header:
    """The row of a grid that is most like the header. If the header has two rows, its position is the lower.

    A grid with no header has one of no height above its first row, which names each column by its place.
    """

    position: int
    cells: Cells
    fit: Fit
    height: int = 1


def _joined(upper: Cells, lower: Cells, expected: ExpectedHeaders) -> Cells:
    """An upper cell also stands over the blanks to its right, where the name below needs it."""
    repeats = Counter(fold(text) for text in lower if text)
    names, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        above, below = (above or "").strip(), (below or "").strip()
        group = above or group
        is_under_group = below and (repeats[fold(below)] > 1 or expected.groups(group, below))
        names.append(f"{group if is_under_group else above} {below}".strip())
    return names


def _header_at(rows: list[Cells], position: int, expected: ExpectedHeaders) -> Header:
    def header(cells: Cells, lowest: int) -> Header:
        if expected.score(cells):
            cells = respelled(cells, expected.spellings)
        cells = expected.told_apart(cells)
        return Header(lowest, cells, expected.fit(cells), lowest - position + 1)

    single = header(rows[position], position)
    lower = rows[position + 1] if position + 1 < len(rows) else ()
    if not any(rows[position]) or not any(lower) or any(_LIKE_A_VALUE.match(text) for text in lower if text):
        return single
    double = header(_joined(rows[position], lower, expected), position + 1)
    best_alone = max(single.fit, header(lower, position).fit)
    # Where no word is known, a second row shows itself by the names that it completes, and by the records below it.
    if not expected.needs and double.fit > best_alone and any(map(has_values, rows[position + 2 : position + 4])):
        return double if filled(rows[position]) > 1 else single
    return double if (double.fit.complete, double.fit.score) > (best_alone.complete, best_alone.score) else single


def _by_place(rows: Sequence[Cells], expected: ExpectedHeaders) -> Header:
    widths = [max((n for n, text in enumerate(cells, 1) if text is not None), default=0) for cells in rows]
    usual = Counter(widths).most_common(1)[0][0] if rows else 0
    # The last cells of a record may be empty in most rows.
    width = max([usual, *(width for width in widths if widths.count(width) > 1)])
    cells = [f"column {n}" if n <= width else None for n in range(1, len(rows[0]) + 1)] if rows else []
    return Header(-1, cells, expected.fit(cells), height=0)


def _guessed_header(rows: list[Cells], expected: ExpectedHeaders) -> Header:
    """With no names to look for. One known word proves nothing below the first records, since it may be a value."""
    best, full_rows, width = None, 0, max(map(filled, rows), default=0)
    for position, cells in enumerate(rows[: limits.ROWS_ABOVE_HEADER + 1]):
        header = _header_at(rows, position, expected)
        is_known = header.fit.score > 1 and 3 * header.fit.score > filled(cells)
        is_possible = is_known or not (has_values(cells) or full_rows > 2)
        if is_possible and (best is None or header.fit > best.fit):
            best = header
        full_rows += 3 * filled(cells) > 2 * width
    is_a_title = best is None or (best.fit.score < 2 and 2 * best.fit.names < width)
    has_records = any(has_values(cells) and filled(cells) > 1 for cells in rows)
    if is_a_title and has_records:
        return _by_place(rows, expected)
    return best or Header(0, rows[0] if rows else (), Fit(complete=False, score=-1, names=0))


def _first_rows(grid: pl.DataFrame, count: int) -> list[Cells]:
    return list(grid.select(cell_columns(grid)).head(count).iter_rows())


def find_header(grid: pl.DataFrame, expected: ExpectedHeaders) -> Header:
    rows = _first_rows(grid, limits.ROWS_ABOVE_HEADER + 2)
    if not expected.has_header:
        return _by_place(rows, expected)
    if not expected.needs:
        return _guessed_header(rows, expected)
    best = Header(0, (), Fit(complete=False, score=-1, names=0))
    for position in range(min(len(rows), limits.ROWS_ABOVE_HEADER + 1)):
        header = _header_at(rows, position, expected)
        # One known name alone may be a label among the titles, so the search goes on.
        if header.fit.complete and header.fit.score > 1:
            return header
        if header.fit > best.fit:
            best = header
    return best


def records_above(grid: pl.DataFrame, header: Header) -> list[int]:
    """The places of the rows above the header that have the shape of those below it."""
    if not (top := header.position + 1 - header.height):
        return []
    return like_records(_first_rows(grid, top), _first_rows(grid.slice(header.position + 1), _RECORDS_SAMPLED))


def _pattern(headers: Iterable[str]) -> str:
    """Matches at least the spellings that fold to these headers, with any footnote; cheap enough for every cell."""
    gap = r"[\s_.\-\u{300}-\u{36f}]*"
    words = (
        gap.join(f"[{c}{c.upper()}[:^ascii:]]" if c.isalnum() and c.isascii() else "." for c in h) for h in headers
    )
    return rf"^[\u{{feff}} ]*(?:{'|'.join(words)}){gap}[[:^alpha:]]{{0,4}}$"


def as_repeated(cells: Cells, header: Header, expected: ExpectedHeaders) -> Cells:
    return respelled(expected.told_apart(cells), filter(None, header.cells), is_repeat=True)


def later_headers(body: pl.DataFrame, header: Header, expected: ExpectedHeaders, plain: frozenset[str]) -> pl.DataFrame:
    """The rows of the body that are headers too."""
    columns, known = cell_columns(body), [name for name in header.cells if name and expected.knows(name)]
    if not known or not header.height:
        return body.clear()
    pattern = _pattern(sorted(set(map(without_footnote, known)), key=len))
    # A plain cell ends in a digit.
    searched = [c for c in columns if c not in plain or any(name[-1:].isdigit() for name in folded(known))]
    suspects = [column for column in searched if body[column].str.contains(pattern).any()]
    if not suspects:
        return body.clear()
    likely = body.filter(pl.any_horizontal(pl.col(suspects).str.contains(pattern)))
    # A column of values such as "Feeder 12" matches in every row, but a header has two names at least.
    needed = min(2, header.fit.score)
    likely = likely.filter(pl.sum_horizontal(pl.col(suspects).str.contains(pattern)) >= needed)
    layouts = likely.select(columns).unique(maintain_order=True)
    # With one name alone, "Feeder 12" must not pass for the header "Feeder" with a footnote.
    is_header = [
        expected.score(cells) >= 1 and expected.score(as_repeated(cells, header, expected)) >= needed
        for cells in layouts.iter_rows()
    ]
    confirmed = layouts.filter(pl.Series(is_header, dtype=pl.Boolean))
    return likely.join(confirmed, on=columns, how="semi", nulls_equal=True, maintain_order="left")
