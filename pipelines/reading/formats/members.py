"""One file with any packing taken off: reading it whole or in blocks, and the memory that this takes."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

from pipelines.reading.formats import parquet, pieces
from pipelines.reading.formats.delimited import parse_delimited, read_text
from pipelines.reading.formats.expected_headers import ExpectedHeaders
from pipelines.reading.formats.gis import read_gis, with_geojson_shapes
from pipelines.reading.formats.json_records import read_json
from pipelines.reading.formats.long_cells import check_cell_sizes
from pipelines.reading.formats.markup import read_markup
from pipelines.reading.formats.pieces import Block, NeedsWholeFileError
from pipelines.reading.formats.raw import RawTable
from pipelines.reading.formats.workbook import read_workbook
from schemas.errors import InputError
from schemas.messages import Message
from schemas.settings import Resources, Source

Format = Literal["text", "json", "markup", "workbook", "binary workbook", "parquet", "gis"]

# Reading and judging takes at most about this many times a file's size. For parquet, its size as text.
GROWTH: dict[Format, int] = {
    "text": 40,
    "json": 35,
    "markup": 50,
    "workbook": 8,
    "binary workbook": 20,
    "parquet": 40,
    "gis": 20,
}
# What Python and the libraries take before any file is read.
_OWN_BYTES = 300_000_000


@dataclass(frozen=True)
class Request:
    """What to look for in a file, and the room for it."""

    expected: ExpectedHeaders
    scratch: Path
    resources: Resources
    sheet: str | None = None
    encoding: str | None = None
    source: Source | None = None

    @classmethod
    def of(cls, source: Source, scratch: Path, resources: Resources) -> "Request":
        return cls(ExpectedHeaders.by(source), scratch, resources, source.sheet, source.encoding, source)


@dataclass(frozen=True)
class Member:
    name: str
    path: Path
    format: Format
    unpacked_bytes: int

    @cached_property
    def memory_bytes(self) -> int:
        """To read it whole."""
        size = parquet.size_as_text(self.path) if self.format == "parquet" else self.unpacked_bytes
        return size * GROWTH[self.format]

    def check_fits(self, resources: Resources) -> None:
        """Delimited text is not refused: where it cannot be cut, it is read whole."""
        if self.format != "text" and (needed := self.memory_bytes + _OWN_BYTES) > resources.memory_bytes:
            raise InputError(Message("needs_more_memory", gigabytes=needed / 1e9, limit=repr(resources.memory_limit)))

    def read(self, request: Request) -> RawTable:
        check_cell_sizes(self.path, self.format)
        self.check_fits(request.resources)
        path, expected, sheet, encoding = self.path, request.expected, request.sheet, request.encoding
        match self.format:
            case "text":
                table = parse_delimited(*read_text(path, encoding), expected)
            case "json":
                table = with_geojson_shapes(read_json(path, expected, sheet, encoding), path, request.source)
            case "gis":
                table = read_gis(path, expected, request.source, request.scratch)
            case "markup":
                table = read_markup(path, expected, sheet, encoding)
            case "parquet":
                expected.require((table := parquet.read_parquet(path)).headers)
            case _:
                table = read_workbook(path, expected, sheet, self.unpacked_bytes)
        table.check_cell_lengths()
        return table

    def blocks(self, request: Request, memory_bytes: int) -> list[Block]:
        """Each can be judged within this memory."""
        check_cell_sizes(self.path, self.format)
        size = memory_bytes // GROWTH[self.format]
        match self.format:
            case "text":
                return pieces.of_delimited(self.path, size, request.expected, request.encoding)
            case "json":
                return pieces.of_json_lines(self.path, size, request.expected, request.encoding)
            case "parquet":
                return pieces.of_parquet(self.path, size, request.expected, request.scratch)
        raise NeedsWholeFileError
