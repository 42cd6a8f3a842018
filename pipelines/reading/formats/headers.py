"""Finding the header of a grid among its titles, and the rows that repeat it."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import polars as pl

from pipelines.reading.formats.expected_headers import Cells, ExpectedHeaders, Fit, folded, respelled, without_footnote
from pipelines.reading.formats.raw import cell_columns
from schemas import limits
from schemas.text import fold

_LIKE_A_VALUE = re.compile(r"\s*[-+]?\d")


@dataclass(frozen=True)
class Header:
    """The row of a grid that is most like the header. If the header has two rows, its position is the lower."""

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
        return Header(lowest, cells, expected.fit(cells), lowest - position + 1)

    single = header(rows[position], position)
    lower = rows[position + 1] if position + 1 < len(rows) else ()
    if not any(rows[position]) or not any(lower) or any(_LIKE_A_VALUE.match(text) for text in lower if text):
        return single
    double = header(_joined(rows[position], lower, expected), position + 1)
    best_alone = max(single.fit, header(lower, position).fit)
    return double if (double.fit.complete, double.fit.score) > (best_alone.complete, best_alone.score) else single


def find_header(grid: pl.DataFrame, expected: ExpectedHeaders) -> Header:
    rows: list[Cells] = list(grid.select(cell_columns(grid)).head(limits.ROWS_ABOVE_HEADER + 2).iter_rows())
    best = Header(0, (), Fit(complete=False, score=-1, names=0))
    for position in range(min(len(rows), limits.ROWS_ABOVE_HEADER + 1)):
        header = _header_at(rows, position, expected)
        # One known name alone may be a label among the titles, so the search goes on.
        if header.fit.complete and expected.needs and header.fit.score > 1:
            return header
        if header.fit > best.fit:
            best = header
    return best


def _pattern(headers: Iterable[str]) -> str:
    """Matches at least the spellings that fold to these headers, with any footnote; cheap enough for every cell."""
    gap = r"[\s_.\-\u{300}-\u{36f}]*"
    words = (
        gap.join(f"[{c}{c.upper()}[:^ascii:]]" if c.isalnum() and c.isascii() else "." for c in h) for h in headers
    )
    return rf"^[\u{{feff}} ]*(?:{'|'.join(words)}){gap}[[:^alpha:]]{{0,4}}$"


def as_repeated(cells: Cells, header: Header) -> Cells:
    return respelled(cells, filter(None, header.cells), is_repeat=True)


def later_headers(body: pl.DataFrame, header: Header, expected: ExpectedHeaders, plain: frozenset[str]) -> pl.DataFrame:
    """The rows of the body that are headers too."""
    columns, known = cell_columns(body), [name for name in header.cells if name and expected.knows(name)]
    if not known:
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
        expected.score(cells) >= 1 and expected.score(as_repeated(cells, header)) >= needed
        for cells in layouts.iter_rows()
    ]
    confirmed = layouts.filter(pl.Series(is_header, dtype=pl.Boolean))
    return likely.join(confirmed, on=columns, how="semi", nulls_equal=True, maintain_order="left")
