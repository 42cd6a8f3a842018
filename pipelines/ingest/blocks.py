"""A large text file, judged a block at a time, so that memory does not grow with it. The result is that of the whole.

Conventions are decided from the evidence of all blocks, and a block that was read under others is read again. Rows that
may repeat a row of another block are judged once more, together.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipelines.ingest.cells.values import Evidence
from pipelines.ingest.formats.delimited import count_of, parse_delimited, plain_text
from pipelines.ingest.formats.headers import Wanted
from pipelines.ingest.formats.raw import ROW, RawTable, check_size, stack
from pipelines.ingest.rows import Judged, judge, merged
from pipelines.ingest.turns import in_memory
from schemas import limits
from schemas.settings import Source
from schemas.text import is_bytewise

# The rows' hashes are compared one range at a time, so that they are never all copied.
_HASH_RANGES = 16


class Store(Protocol):
    """Keeps each block's rows. A block's place is the count of rows before it."""

    def write(self, place: int, rows: pl.DataFrame) -> None: ...
    def read(self, place: int) -> pl.DataFrame: ...


class NeedsWholeFileError(Exception):
    """Its rows depend on the lines above them, so it cannot be cut."""


@dataclass(frozen=True)
class _Block:
    offset: int
    size: int
    lines_before: int


def _cut(path: Path, block_bytes: int) -> Iterator[_Block]:
    with path.open("rb") as file:
        offset = lines = 0
        while data := file.read(block_bytes):
            data += file.readline(limits.LINE_BYTES)
            # After an odd number of quotes, the cut may lie inside a cell.
            if (len(data) >= block_bytes and not data.endswith(b"\n") and file.peek(1)) or count_of('"', data) % 2:
                raise NeedsWholeFileError
            yield _Block(offset, len(data), lines)
            offset, lines = offset + len(data), lines + count_of("\n", data)
            check_size(lines, 1)


class _File:
    def __init__(self, path: Path, source: Source, zone: str) -> None:
        self.path, self.source, self.zone = path, source, zone
        self.head, self.format = b"", ""

    def raw(self, block: _Block) -> RawTable:
        with self.path.open("rb") as file:
            file.seek(block.offset)
            data = file.read(block.size)
        if not block.offset and (self.source.fill_down or not is_bytewise(data, self.source.encoding)):
            raise NeedsWholeFileError
        head = self.head if block.offset else b""
        if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
            raise NeedsWholeFileError
        table = parse_delimited(*plain_text(head + data, self.source.encoding), Wanted.by(self.source))
        if not block.offset:
            self.head, self.format = (
                b"".join(line + b"\n" for line in data.split(b"\n", table.header_row)[:-1]),
                table.format,
            )
        if table.has_several_layouts or table.format != self.format or self.head.count(b'"') % 2:
            raise NeedsWholeFileError
        table.rows = table.rows.with_columns(pl.col(ROW) + (block.lines_before - head.count(b"\n")))
        table.check_cell_lengths()
        return table

    def identities(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Rows that repeat or contradict each other share one."""
        dataset = self.source.target
        read = rows.filter(pl.col("status").is_in(["valid", "rejected"]))
        return read.select(ROW, identity=pl.struct(dataset.key or dataset.column_names).hash())


@dataclass(frozen=True)
class _Taken:
    """A block once its rows are in the store."""

    block: _Block
    place: int
    judged: Judged
    evidence: Evidence
    # Sorted, and each one once.
    identities: NDArray[np.uint64]

    @property
    def next_place(self) -> int:
        return self.place + self.judged.rows_read


def _take(file: _File, block: _Block, place: Callable[[], int], evidence: Evidence, store: Store) -> _Taken:
    judged = judge(file.raw(block), file.source, file.zone, evidence := deepcopy(evidence))
    identities = file.identities(judged.rows)["identity"].sort().unique(maintain_order=True).to_numpy()
    store.write(place(), judged.rows)
    return _Taken(block, place(), replace(judged, rows=judged.rows.clear()), evidence, identities)


def _take_all(file: _File, blocks: list[_Block], store: Store, at_once: int) -> list[_Taken]:
    """The first block gives the header, and its evidence spares most other blocks a second reading."""
    turns = in_memory(at_once)
    with turns:
        first = _take(file, blocks[0], lambda: 0, Evidence(), store)
    futures: list[Future[_Taken]] = []

    def take(block: _Block, before: Future[_Taken] | None) -> _Taken:
        try:
            return _take(file, block, lambda: (before.result() if before else first).next_place, first.evidence, store)
        finally:
            turns.release()

    with ThreadPoolExecutor(at_once) as pool:
        for block in blocks[1:]:
            if any(future.done() and future.exception() for future in futures[-at_once - 1 :]):
                break
            # Turns are taken in order, since a block waits for the place where the one before it ends.
            turns.acquire()
            futures.append(pool.submit(take, block, futures[-1] if futures else None))
    return [first, *(future.result() for future in futures)]


def _shared_identities(taken: list[_Taken]) -> NDArray[np.uint64]:
    """Those that several blocks have."""
    starts = np.arange(_HASH_RANGES, dtype=np.uint64) * np.uint64(2**64 // _HASH_RANGES)
    pieces = [np.split(one.identities, one.identities.searchsorted(starts[1:])) for one in taken]
    shared = []
    for in_range in zip(*pieces, strict=True):
        every = np.sort(np.concatenate(in_range))
        shared.append(np.unique(every[1:][every[1:] == every[:-1]]))
    return np.concatenate(shared)


def _judge_repeats(file: _File, taken: list[_Taken], evidence: Evidence, store: Store) -> None:
    """Rows that may repeat a row of another block are judged once more, together."""
    shared, suspects, tables = pl.Series(_shared_identities(taken)), {}, []
    for one in taken if len(shared) else ():
        if pl.Series(one.identities).is_in(shared.implode()).any():
            rows = file.identities(store.read(one.place)).filter(pl.col("identity").is_in(shared.implode()))
            suspects[one.place], table = pl.col(ROW).is_in(rows[ROW].implode()), file.raw(one.block)
            tables.append(replace(table, rows=table.rows.filter(suspects[one.place])))
    again = judge(stack(tables), file.source, file.zone, evidence).rows if tables else pl.DataFrame()
    for place, is_suspect in suspects.items():
        others = store.read(place).select(again.columns).filter(~is_suspect)
        store.write(place, pl.concat([others, again.filter(is_suspect)]).sort(ROW))


def judge_in_blocks(path: Path, source: Source, zone: str, block_bytes: int, store: Store, at_once: int) -> Judged:
    """Gives all but the rows, which go to the store."""
    file = _File(path, source, zone)
    taken = _take_all(file, list(_cut(path, block_bytes)), store, at_once)
    evidence = Evidence.of_all([one.evidence for one in taken])
    decided = evidence.decide(source)

    def as_decided(one: _Taken) -> _Taken:
        is_right = (one.judged.decimal, one.judged.date_order) == decided
        return one if is_right else _take(file, one.block, lambda: one.place, evidence, store)

    with in_memory(at_once):
        taken = list(map(as_decided, taken))
        _judge_repeats(file, taken, evidence, store)
    return merged([one.judged for one in taken], taken[-1].next_place)
