"""The ledger's copies of the files. Each is compressed with zstd, and named by the checksum of the file as it came."""

import hashlib
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from warehouse.files import Checksums, make_read_only, move_into_place, writing

_PACKED = ".zst"
_CHUNK_BYTES = 2**22
_PIECES_AT_ONCE = 32


def _opened(path: Path) -> Any:
    # Here, since a night with nothing new spends most of its time on imports.
    import pyarrow as pa

    return pa.input_stream(path, compression="zstd" if path.suffix == _PACKED else None)


def _checksum_of_content(path: Path) -> str:
    checksum = hashlib.sha256()
    try:
        with _opened(path) as content:
            while chunk := content.read(_CHUNK_BYTES):
                checksum.update(chunk)
    except OSError as error:
        # Arrow reports damage as an OSError with no number.
        if error.errno is not None:
            raise
        return ""
    return checksum.hexdigest()


def _frame(plain: Path, start: int) -> Any:
    import pyarrow as pa

    with plain.open("rb") as file:
        file.seek(start)
        return pa.compress(file.read(_CHUNK_BYTES), "zstd")


def unpacked(copy: Path, scratch: Path) -> Path:
    """A file with the bytes that were delivered."""
    if copy.suffix != _PACKED:
        return copy
    with _opened(copy) as content, (path := scratch / copy.stem).open("wb") as file:
        shutil.copyfileobj(content, file, _CHUNK_BYTES)
    return path


@dataclass
class Copies:
    folder: Path
    scratch: Path
    # Tonight's files, which wait in the scratch folder.
    staged: dict[str, Path] = field(default_factory=dict)

    def path(self, sha256: str) -> Path:
        """Format 1 kept its copies plain. They are read as they are until `store` has compressed them."""
        plain = self.folder / sha256
        return self.staged.get(sha256) or (plain if plain.exists() else plain.with_suffix(_PACKED))

    def is_sound(self, sha256: str, checksums: Checksums) -> bool:
        return sha256 in self.staged or checksums.matches(self.path(sha256), sha256, _checksum_of_content)

    def read(self, sha256: str) -> bytes:
        with _opened(self.path(sha256)) as content:
            return bytes(content.read())

    def _compress(self, sha256: str, at_once: int) -> None:
        """The plain copy goes last, so that a kill at any moment leaves a whole copy."""
        plain, draft = self.path(sha256), self.scratch / f"{sha256}{_PACKED}"
        with writing(draft) as file, ThreadPoolExecutor(at_once) as pool:
            # A zstd file may be several frames in a row, so its pieces can be compressed side by side.
            starts = range(0, max(1, plain.stat().st_size), _CHUNK_BYTES)
            for first in range(0, len(starts), _PIECES_AT_ONCE):
                pieces = starts[first : first + _PIECES_AT_ONCE]
                file.writelines(pool.map(partial(_frame, plain), pieces))
        make_read_only(draft)
        move_into_place(draft, self.folder / draft.name)
        (self.folder / sha256).unlink(missing_ok=True)
        self.staged.pop(sha256, None)

    def store(self, at_once: int) -> None:
        for sha256 in list(self.staged):
            self._compress(sha256, at_once)

    def compress_plain(self, at_once: int) -> None:
        for path in sorted(self.folder.glob("?" * 64)):
            self._compress(path.name, at_once)

    def sweep(self, kept: set[str]) -> None:
        for path in self.folder.glob("?" * 64 + "*"):
            if path.stem not in kept:
                path.unlink()
