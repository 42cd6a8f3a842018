"""Printing. Text from users' files is never read as markup or as terminal codes."""

import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING, ParamSpec, TypeVar

from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    import polars as pl

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_UNBOUNDED = 100_000
Given = ParamSpec("Given")
Made = TypeVar("Made")


@dataclass(frozen=True)
class Grid:
    headers: Sequence[str]
    rows: Iterable[Sequence[object]]

    @classmethod
    def of(cls, table: "pl.DataFrame", digits: int) -> "Grid":
        """With numbers to so many significant digits."""
        rows = [[float(f"{v:.{digits}g}") if isinstance(v, float) else v for v in row] for row in table.iter_rows()]
        return cls(table.columns, rows)


Block = str | Grid


def plain(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"  # hides binary noise, and nothing that a person reads
    return "" if value is None else _CONTROL.sub("\ufffd", str(value))


def show(*blocks: Block, error: bool = False) -> None:
    console = Console(stderr=error, highlight=False, soft_wrap=True)
    for block in blocks:
        if isinstance(block, str):
            console.print(Text(plain(block)))
            continue
        table, rows = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False), list(block.rows)
        for position, header in enumerate(block.headers):
            is_number = any(isinstance(row[position], int | float | Decimal) for row in rows)
            table.add_column(Text(plain(header)), justify="right" if is_number else "left")
        for row in rows:
            table.add_row(*(Text(plain(value)) for value in row))
        # A table wider than the terminal runs on, since a cut figure would be a wrong one.
        Console(stderr=error, highlight=False, width=_UNBOUNDED).print(table)


def markdown(*blocks: Block) -> str:
    def escaped(value: object) -> str:
        return re.sub(r"[\\`*_\[\]<>|#!&]", r"\\\g<0>", plain(value)).replace("\n", " ")

    def lines(grid: Grid) -> list[str]:
        rows = [list(map(escaped, grid.headers)), ["---"] * len(grid.headers), *(map(escaped, r) for r in grid.rows)]
        return [f"| {' | '.join(row)} |" for row in rows]

    return "\n\n".join(
        escaped(block) if isinstance(block, str) else "\n".join(lines(block)) for block in blocks if block
    )


@contextmanager
def counting(what: str, total: int) -> Iterator[Callable[[int], None]]:
    """A bar, on a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task(what, total=total)
        yield lambda steps: progress.advance(task, steps)


def with_progress(name: str, step: Callable[Given, Made], /, *args: Given.args, **kwargs: Given.kwargs) -> Made:
    started = time.monotonic()
    with Console(stderr=True).status(name):
        made = step(*args, **kwargs)
    show(f"{name:<24}{time.monotonic() - started:6.1f} s", error=True)
    return made
