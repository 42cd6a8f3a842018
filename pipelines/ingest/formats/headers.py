"""Finding the header among titles, and the sections under repeated headers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import polars as pl

from pipelines.ingest.formats.raw import (
    DEFECT,
    NO_RECORDS,
    ROW,
    TITLE,
    WIDTH,
    NoRecordsError,
    RawTable,
    cell,
    named_table,
    native,
    plain_columns,
    stack,
)
from schemas import limits
from schemas.errors import InputError
from schemas.settings import Source
from schemas.text import fold

Cells = Sequence[str | None]
_QUIET_LINES = 6


@dataclass(frozen=True)
class Need:
    """A file must have one of these headers."""

    headers: tuple[str, ...]
    purpose: str = ""
    # Sets of other headers, each of which makes these needless.
    unless: tuple[tuple[str, ...], ...] = ()

    def is_met_by(self, present: set[str]) -> bool:
        return any(set(map(fold, headers)) <= present for headers in (*zip(self.headers), *self.unless))

    def __str__(self) -> str:
        return " or ".join(self.headers) + self.purpose


@dataclass(frozen=True)
class Wanted:
    """The headers that a reader looks for."""

    known: frozenset[str]
    needs: tuple[Need, ...] = ()

    @classmethod
    def by(cls, source: Source) -> "Wanted":
        dataset = source.target

        def theirs(names: Iterable[str]) -> tuple[str, ...]:
            return tuple(source.columns.get(name, [name])[0] for name in names)

        needs = [
            Need(theirs(group), unless=tuple(theirs(others) for name, others in dataset.spared_by if name in group))
            for group in dataset.needs
            if not any(name in source.columns and name not in source.optional for name in group)
        ]
        for name, headers in source.columns.items():
            if name not in source.optional:
                needs += [Need((header,), f" (mapped to {name})") for header in headers]
        for key, named in (("fill_down", source.fill_down), ("skip", source.skip), ("only", source.only)):
            needs += [Need((header,), f" (named in {key})") for header in named]
        known = [header for name in dataset.column_names for header in source.columns.get(name, [name])]
        return cls(frozenset(map(fold, known + [h for need in needs for h in need.headers])), tuple(needs))

    def score(self, cells: Cells) -> int:
        return len(self.known & _folded(cells))

    def missing(self, cells: Cells) -> list[Need]:
        present = _folded(cells)
        return [need for need in self.needs if not need.is_met_by(present)]

    def require(self, cells: Cells, row: int | None = None) -> None:
        if missing := self.missing(cells):
            found = ", ".join(name[:40] for name in [name for name in cells if name][:40]) or "nothing"
            raise InputError(
                f"{f'row {row}: ' if row else ''}has no column {'; no column '.join(map(str, missing))}. "
                f"Found: {found}. Map their headers under [sources.NAME.columns] (`gridledger inspect` proposes "
                "the block), or take the file out of the inbox."
            )


def _folded(cells: Cells) -> set[str]:
    return {fold(text) for text in cells if text and len(text) < 200}


@dataclass(frozen=True)
class Header:
    """The row of a grid that is most like the header."""

    position: int
    cells: Cells
    complete: bool
    score: int

    @property
    def merit(self) -> tuple[bool, int, int]:
        return self.complete, self.score, sum(map(bool, self.cells))


def _cell_columns(grid: pl.DataFrame) -> list[str]:
    return [name for name in grid.columns if name.startswith("cell_")]


def find_header(grid: pl.DataFrame, wanted: Wanted) -> Header:
    head = grid.select(_cell_columns(grid)).head(limits.ROWS_ABOVE_HEADER + 1)
    best = Header(0, (), complete=False, score=-1)
    for position, cells in enumerate(head.iter_rows()):
        score = wanted.score(cells)
        header = Header(position, cells, score > 0 and not wanted.missing(cells), score)
        # One known name alone may be a label among the titles, so the search goes on.
        if header.complete and wanted.needs and score > 1:
            return header
        if header.merit > best.merit:
            best = header
    return best


def _pattern(headers: Iterable[str]) -> str:
    """Matches at least the spellings that fold to these headers; cheap enough for every cell."""
    gap = r"[\s_.\-\u{300}-\u{36f}]*"
    words = (
        gap.join(f"[{c}{c.upper()}[:^ascii:]]" if c.isalnum() and c.isascii() else "." for c in h) for h in headers
    )
    return rf"^[\u{{feff}} ]*(?:{'|'.join(words)}){gap}$"


def _later_headers(body: pl.DataFrame, header: Header, wanted: Wanted, plain: frozenset[str]) -> pl.DataFrame:
    columns = _cell_columns(body)
    anchors = sorted(wanted.known & _folded(header.cells), key=len)
    if not anchors:
        return body.clear()
    pattern = _pattern(anchors)
    # A plain cell ends in a digit.
    searched = columns if any(name[-1:].isdigit() for name in anchors) else [c for c in columns if c not in plain]
    suspects = [column for column in searched if body[column].str.contains(pattern).any()]
    if not suspects:
        return body.clear()
    likely = body.filter(pl.any_horizontal(pl.col(suspects).str.contains(pattern)))
    layouts = likely.select(columns).unique(maintain_order=True)
    is_header = [wanted.score(cells) >= min(2, header.score) for cells in layouts.iter_rows()]
    confirmed = layouts.filter(pl.Series(is_header, dtype=pl.Boolean))
    return likely.join(confirmed, on=columns, how="semi", nulls_equal=True, maintain_order="left")


def _section(header: dict[str, object], rows: pl.DataFrame, format: str, plain: frozenset[str]) -> RawTable:
    columns = _cell_columns(rows)
    names = [str(header[column] or "").strip() for column in columns]
    if WIDTH in rows.columns:
        width = int(str(header[WIDTH]))
        beyond = [pl.col(column).str.strip_chars() != "" for column in columns[width:]]
        reason = pl.format("has {} cells where the header has {}; put quotes around text that holds the separator",
                           WIDTH, pl.lit(width))  # fmt: skip
        named = max((position + 1 for position, name in enumerate(names) if name), default=0)
        rows = rows.with_columns(
            pl.when(pl.any_horizontal(False, *beyond)).then(reason).otherwise(DEFECT).alias(DEFECT),
            short=pl.col(WIDTH) < named,
        ).drop(WIDTH)
    # Notes beside a table have no header, and are no part of its rows.
    kept = [n for n, name in enumerate(names) if name or (format == "text" and rows[cell(n)].is_not_null().any())]
    renames = {cell(old): cell(new) for new, old in enumerate(kept)}
    renames |= {native(old): native(new) for old, new in renames.items() if native(old) in rows.columns}
    others = [name for name in rows.columns if not name.startswith(("cell_", "native_"))]
    rows = rows.select(*others, *(pl.col(old).alias(new) for old, new in renames.items()))
    return named_table(
        [names[position] for position in kept], rows, format, frozenset(renames[c] for c in plain & renames.keys())
    )


def _is_quiet(grid: pl.DataFrame) -> bool:
    """Whether it is empty, or has only a few lines of text of which one says that there are no records."""
    if grid.height > _QUIET_LINES:
        return False
    lines = [[text for text in cells if text and text.strip()] for cells in grid.select(_cell_columns(grid)).rows()]
    says_so = any(re.search(NO_RECORDS, line[0]) for line in lines if line)
    return not any(lines) or (says_so and all(len(line) <= 1 for line in lines))


def split(grid: pl.DataFrame, header: Header, wanted: Wanted, format: str) -> RawTable:
    """The rows under the header, each read under the nearest header above it."""
    if not header.complete and wanted.needs and _is_quiet(grid):
        raise NoRecordsError("holds no records. Export it again, or take it out of the inbox.")
    wanted.require(header.cells, grid[ROW][header.position] if grid.height else None)
    columns = _cell_columns(grid)
    body = grid.slice(header.position + 1)
    if header.position:
        line = pl.concat_str(pl.col(columns).str.strip_chars(), ignore_nulls=True)
        titles = grid.head(header.position).select(line).to_series()
        body = body.with_columns(line.is_in(titles.implode()).alias(TITLE))
    plain = plain_columns(body.select(columns))
    later = _later_headers(body, header, wanted, plain)
    if later.is_empty():
        return _section(grid.row(header.position, named=True), body, format, plain)
    starts = pl.concat([grid.slice(header.position, 1), later.drop(TITLE, strict=False)])
    starts = starts.with_columns(layout=pl.col(ROW).min().over(columns))
    body = body.join(later.select(ROW), on=ROW, how="anti", maintain_order="left")
    body = body.join_asof(starts.select(ROW, "layout"), on=ROW)
    layouts = starts.filter(pl.col(ROW) == pl.col("layout"))
    if layouts.height > limits.LAYOUTS:
        raise InputError(f"has more than {limits.LAYOUTS} different header rows. Split the file.")
    sections = []
    for layout in layouts.iter_rows(named=True):
        wanted.require([layout[column] for column in columns], layout[ROW])
        sections.append(_section(layout, body.filter(pl.col("layout") == layout[ROW]).drop("layout"), format, plain))
    return replace(stack(sections), has_several_layouts=len(sections) > 1)
