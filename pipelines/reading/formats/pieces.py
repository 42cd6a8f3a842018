"""Cutting a large file into blocks of whole rows, each of which can be read by itself, and again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import polars as pl

from pipelines.reading.formats import json_records, parquet
from pipelines.reading.formats.delimited import count_of, encoding_doubts, parse_delimited, plain_text
from pipelines.reading.formats.expected_headers import ExpectedHeaders
from pipelines.reading.formats.raw import ROW, RawTable, check_size
from schemas import limits
from schemas.text import is_bytewise
from warehouse.engine.connection import connect

# Reads its rows. The first block of a file must be read before the others.
Block = Callable[[], RawTable]


class NeedsWholeFileError(Exception):
    """Its rows depend on the lines above them, so it cannot be cut."""


@dataclass(frozen=True)
class _Lines:
    path: Path
    offset: int
    size: int
    lines_before: int

    def read(self) -> bytes:
        with self.path.open("rb") as file:
            file.seek(self.offset)
            return file.read(self.size)


def _cut(path: Path, block_bytes: int, encoding: str | None, *, has_quoted_lines: bool) -> Iterator[_Lines]:
    with path.open("rb") as file:
        offset = lines = 0
        while data := file.read(block_bytes):
            data += file.readline(limits.LINE_BYTES)
            if (
                (len(data) >= block_bytes and not data.endswith(b"\n") and file.peek(1))
                # After an odd number of quotes, the cut may lie inside a cell.
                or (has_quoted_lines and count_of('"', data) % 2)
                or (not offset and not is_bytewise(data, encoding))
            ):
                raise NeedsWholeFileError
            yield _Lines(path, offset, len(data), lines)
            offset, lines = offset + len(data), lines + count_of("\n", data)
            check_size(lines, 1)


def _plain(data: bytes, encoding: str | None) -> tuple[bytes, bool]:
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        raise NeedsWholeFileError
    return plain_text(data, encoding)


class _Delimited:
    """Each block is read under the titles and the header of the first."""

    def __init__(self, expected: ExpectedHeaders, encoding: str | None) -> None:
        self.expected, self.encoding = expected, encoding
        self.head, self.format, self.widths = b"", "", set[int | None]()

    def read(self, lines: _Lines) -> RawTable:
        data, head = lines.read(), self.head if lines.offset else b""
        table = parse_delimited(*_plain(head + data, self.encoding), self.expected)
        if not lines.offset:
            self.head = b"".join(line + b"\n" for line in data.split(b"\n", table.header_row)[:-1])
            self.format = table.format
        self.widths.add(table.usual_width)
        is_alike = table.format == self.format and len(self.widths - {None}) <= 1
        if table.has_several_layouts or table.rows_above_header or not is_alike or self.head.count(b'"') % 2:
            raise NeedsWholeFileError
        return replace(table, rows=table.rows.with_columns(pl.col(ROW) + (lines.lines_before - head.count(b"\n"))))


def of_delimited(path: Path, block_bytes: int, expected: ExpectedHeaders, encoding: str | None) -> list[Block]:
    file = _Delimited(expected, encoding)
    return [partial(file.read, lines) for lines in _cut(path, block_bytes, encoding, has_quoted_lines=True)]


def of_json_lines(path: Path, block_bytes: int, expected: ExpectedHeaders, encoding: str | None) -> list[Block]:
    """A first pass finds the keys, since a block may lack some."""
    parts, keys = list(_cut(path, block_bytes, encoding, has_quoted_lines=False)), dict[json_records.Keys, None]()
    with connect() as db:
        for lines in parts:
            records = json_records.records_by_line(db, _plain(lines.read(), encoding)[0])
            if not lines.offset and records["record"][0] is None:
                raise NeedsWholeFileError
            keys |= dict.fromkeys(json_records.keys_of(db, records))
    columns = json_records.columns_from(list(keys), expected)
    if not expected.fit(list(columns)).complete:
        raise NeedsWholeFileError

    def read(lines: _Lines) -> RawTable:
        data, guessed = _plain(lines.read(), encoding)
        with connect() as db:
            records = json_records.records_by_line(db, data).with_columns(pl.col(ROW) + lines.lines_before)
            table = json_records.table_of(db, records, columns, "JSON Lines")
        return replace(table, doubts=encoding_doubts(guessed))

    return [partial(read, lines) for lines in parts]


def of_parquet(path: Path, block_bytes: int, expected: ExpectedHeaders, scratch: Path) -> list[Block]:
    """A row group can be read only from its start, so the blocks are written out first."""

    def read(empty: RawTable, stored: Path) -> RawTable:
        return replace(empty, rows=pl.read_ipc(stored.read_bytes()))

    blocks: list[Block] = []
    for table in parquet.in_tables(path, block_bytes):
        expected.require(table.headers)
        with (stored := scratch / f"block-{len(blocks)}").open("wb") as file:
            table.rows.write_ipc(file, compression="lz4")
        blocks.append(partial(read, replace(table, rows=pl.DataFrame()), stored))
    return blocks
