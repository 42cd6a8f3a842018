"""Finding a cell that is far too long, before a parser takes many times its size in memory."""

import re
from dataclasses import dataclass
from pathlib import Path

from schemas import limits
from schemas.errors import InputError
from schemas.messages import Message

_CHUNK_BYTES = 2**20
# A shorter one is found once the file is read, and is then named by its row and column.
_FAR_TOO_LONG = 2 * limits.LINE_BYTES
_CONTEXT_BYTES = 16


@dataclass(frozen=True)
class _Syntax:
    # What stands on both sides of a cell, and the ways to write that inside one.
    mark: bytes
    escapes: tuple[bytes, ...] = ()
    # What stands before the first mark, and after the second. A stray quote has other neighbours.
    before: bytes = b""
    after: bytes = b""


_SYNTAX = {
    "text": _Syntax(b'"', (b'""',), rb"(?:^|[,;\t|\n]) *\Z", rb" *(?:[,;\t|\r\n]|\Z)"),
    "json": _Syntax(b'"', (b"\\\\", b'\\"'), rb"[:\[,]\s*\Z"),
    "markup": _Syntax(b"<"),
}


def check_cell_sizes(path: Path, format: str) -> None:
    if (syntax := _SYNTAX.get(format)) is None or path.stat().st_size <= _FAR_TOO_LONG:
        return
    with path.open("rb") as file:
        # The bytes since the last mark, where that stands, and whether it opens a cell.
        length, opened_by, is_open = 0, 0, False
        while chunk := file.read(_CHUNK_BYTES) + file.readline(_CHUNK_BYTES):
            for escape in syntax.escapes:
                chunk = chunk.replace(escape, b"__") if escape[:1] in chunk else chunk
            if (first := chunk.find(syntax.mark)) < 0:
                length += len(chunk)
                continue
            if is_open and length + first > _FAR_TOO_LONG and re.match(syntax.after, chunk[first + 1 :]):
                raise InputError(Message("cell_runs_on", limit=limits.CELL_CHARACTERS, line=_line_at(path, opened_by)))
            last = chunk.rfind(syntax.mark)
            length = len(chunk) - last
            opened_by = file.tell() - length
            is_open = bool(re.search(syntax.before, chunk[max(0, last - _CONTEXT_BYTES) : last]))


def _line_at(path: Path, offset: int) -> int:
    with path.open("rb") as file:
        sizes = (min(_CHUNK_BYTES, offset - start) for start in range(0, offset, _CHUNK_BYTES))
        return 1 + sum(file.read(size).count(b"\n") for size in sizes)
