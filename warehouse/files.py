"""Writing files so that a crash leaves the old state or the new one, and checksums."""

import hashlib
import io
import json
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from warehouse.privacy import private

if TYPE_CHECKING:
    import polars as pl

IS_WINDOWS = os.name == "nt"
_RECHECK_SECONDS = 7 * 86400
# A file written again within one tick of the file system's clock keeps its times.
_CLOCK_TICK_SECONDS = 2


def sync(path: Path) -> None:
    # Windows cannot open a folder, and flushes only a file that is open for writing.
    if IS_WINDOWS and path.is_dir():
        return
    try:
        descriptor = os.open(path, os.O_RDWR if IS_WINDOWS else os.O_RDONLY)
    except PermissionError:
        # A reader holds it under its name in an earlier release, with which it was flushed.
        if IS_WINDOWS and path.stat().st_nlink > 1:
            return
        raise
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def move_into_place(draft: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if not draft.is_symlink():
        sync(draft)
    draft.replace(target)
    sync(target.parent)


def make_read_only(path: Path) -> None:
    """Not on Windows, where a read-only file cannot be deleted."""
    if not IS_WINDOWS:
        with private() as umask:
            path.chmod(0o444 & ~umask)


def write_text(target: Path, text: str) -> None:
    """The draft has a fixed name, so the next write clears what a crash left."""
    draft = target.with_name(f".{target.name}.draft")
    with private():
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(text, "utf-8", newline="\n")
    move_into_place(draft, target)


def write_json(target: Path, content: object) -> None:
    write_text(target, json.dumps(content, indent=1, default=str) + "\n")


class _File(io.FileIO):
    fault: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            left = view = memoryview(data).cast("B")
            while left:
                left = left[super().write(left) :]
        except OSError as fault:
            self.fault = fault
            raise
        return len(view)


@contextmanager
def writing(target: Path) -> Iterator[IO[bytes]]:
    """A file for polars, which would report a full disk as a fault of the data."""
    with _File(target, "w") as file:
        try:
            yield file
        finally:
            if file.fault:
                raise file.fault


def write_parquet(target: Path, rows: "pl.DataFrame") -> None:
    with writing(target) as file:
        rows.write_parquet(file, compression_level=1)


def share(source: Path, target: Path) -> None:
    """One copy on the disk, where the file system allows it."""
    target.parent.mkdir(exist_ok=True)
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def read_json_if_sound(path: Path) -> dict[str, Any]:
    """For state that can be made again: what is absent or damaged reads as empty."""
    try:
        content = json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}
    return content if isinstance(content, dict) else {}


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()


def signature(path: Path) -> list[int]:
    """Changes whenever the file is written."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]


class Checksums:
    """Remembers checksums, so that an untouched file is read once a week and not every night."""

    def __init__(self, store: Path, *, trust: bool = True) -> None:
        self._store = store
        self._known = read_json_if_sound(store) if trust else {}

    def of(self, path: Path, work_out: Callable[[Path], str] = sha256) -> str:
        now, current = time.time(), signature(path)
        match self._known.get(str(path)):
            case [known, str(checksum), float(at)] if known == current and 0 <= now - at < _RECHECK_SECONDS:
                pass
            case _:
                checksum, at = work_out(path), now
        if at - path.stat().st_ctime > _CLOCK_TICK_SECONDS:
            self._known[str(path)] = [current, checksum, at]
        return checksum

    def remember(self, files: dict[Path, str]) -> None:
        """For read-only files that this run has just written or checked."""
        for path, checksum in files.items():
            match self._known.get(str(path)):
                case [known, _, _] if known == signature(path):
                    pass
                case _:
                    self._known[str(path)] = [signature(path), checksum, time.time()]

    def matches(self, path: Path, checksum: str, work_out: Callable[[Path], str] = sha256) -> bool:
        return path.is_file() and self.of(path, work_out) == checksum

    def save(self) -> None:
        write_json(self._store, {path: entry for path, entry in self._known.items() if Path(path).exists()})
