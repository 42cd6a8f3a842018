"""A large file, judged a block at a time, so that memory does not grow with it. The result is that of the whole.

Conventions are decided from the evidence of all blocks, and a block that was read under others is read again. Rows that
may repeat a row of another block are judged once more, together.
"""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipelines.reading.cells.evidence import Evidence
from pipelines.reading.formats.pieces import Block, NeedsWholeFileError
from pipelines.reading.formats.raw import ROW, RawTable, stack
from pipelines.reading.rows.list_rows import is_list
from pipelines.reading.rows.validation import POSSIBLE_TOTALS, SUBTOTALS, Judged, judge, merged
from pipelines.runtime.memory_gate import in_memory
from schemas.settings import Source

# The rows' hashes are compared one range at a time, so that they are never all copied.
_HASH_RANGES = 16


class Store(Protocol):
    """Keeps each block's rows. A block's place is the count of rows before it."""

    def write(self, place: int, rows: pl.DataFrame) -> None: ...
    def read(self, place: int) -> pl.DataFrame: ...


@dataclass(frozen=True)
class _File:
    source: Source
    zone: str

    def judge(self, table: RawTable, evidence: Evidence) -> Judged:
        table.check_cell_lengths()
        judged = judge(table, self.source, self.zone, evidence)
        if judged.counts.keys() & {SUBTOTALS, POSSIBLE_TOTALS}:
            # The rows that such a row adds up may be in any block.
            raise NeedsWholeFileError
        return judged

    def identities(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Rows that repeat or contradict each other share one."""
        dataset = self.source.target
        # A list's repeats are among them, since a row of another block may contradict them all.
        is_repeat = (pl.col("status") == "duplicate") & is_list(dataset)
        read = rows.filter(pl.col("status").is_in(["valid", "rejected"]) | is_repeat)
        return read.select(ROW, identity=pl.struct(dataset.key or dataset.column_names).hash())


@dataclass(frozen=True)
class _Taken:
    """A block once its rows are in the store."""

    block: Block
    place: int
    judged: Judged
    evidence: Evidence
    # Sorted, and each one once.
    identities: NDArray[np.uint64]

    @property
    def next_place(self) -> int:
        return self.place + self.judged.rows_read


def _take(file: _File, block: Block, place: Callable[[], int], evidence: Evidence, store: Store) -> _Taken:
    judged = file.judge(block(), evidence := deepcopy(evidence))
    identities = file.identities(judged.rows)["identity"].sort().unique(maintain_order=True).to_numpy()
    store.write(place(), judged.rows)
    return _Taken(block, place(), replace(judged, rows=judged.rows.clear()), evidence, identities)


def _take_all(file: _File, blocks: list[Block], store: Store, at_once: int) -> list[_Taken]:
    """The first block gives the header, and its evidence spares most other blocks a second reading."""
    turns = in_memory(at_once)
    with turns:
        first = _take(file, blocks[0], lambda: 0, Evidence(), store)
    futures: list[Future[_Taken]] = []

    def take(block: Block, before: Future[_Taken] | None) -> _Taken:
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
            suspects[one.place], table = pl.col(ROW).is_in(rows[ROW].implode()), one.block()
            tables.append(replace(table, rows=table.rows.filter(suspects[one.place])))
    again = file.judge(stack(tables), evidence).rows if tables else pl.DataFrame()
    for place, is_suspect in suspects.items():
        others = store.read(place).select(again.columns).filter(~is_suspect)
        store.write(place, pl.concat([others, again.filter(is_suspect)]).sort(ROW))


def judge_in_blocks(blocks: list[Block], source: Source, zone: str, store: Store, at_once: int) -> Judged:
    """Gives all but the rows, which go to the store."""
    if source.fill_down:
        raise NeedsWholeFileError
    file = _File(source, zone)
    taken = _take_all(file, blocks, store, at_once)
    evidence = Evidence.of_all([one.evidence for one in taken])
    decided = evidence.decide(source)

    def as_decided(one: _Taken) -> _Taken:
        is_right = one.judged.decided == decided
        return one if is_right else _take(file, one.block, lambda: one.place, evidence, store)

    with in_memory(at_once):
        taken = list(map(as_decided, taken))
        _judge_repeats(file, taken, evidence, store)
    return merged([one.judged for one in taken], taken[-1].next_place)
