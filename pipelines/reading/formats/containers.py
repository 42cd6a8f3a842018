"""Telling formats apart, and unpacking archives within limits."""

import errno
import gzip
import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

from pipelines.ledger.bundles import bundles
from pipelines.ledger.file_names import BINARY_SUFFIXES, JSON_SUFFIXES, has_known_suffix, is_clutter
from pipelines.reading.formats.members import Format, Member
from schemas import limits
from schemas.errors import InputError
from schemas.messages import Message
from schemas.text import opening_text

_DEEPEST = 3
_BROKEN = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError, NotImplementedError, ValueError)
_HEAD_BYTES = 2**16
# A title or a header can stand in angle brackets too, but nothing closes it.
_MARKUP = re.compile(r"\s*<(?:[?!]|html|table|[a-z].*(?:</[a-z]|/>))", re.IGNORECASE | re.DOTALL)
_JSON = re.compile(r'\s*(?:\{\s*"|\[\s*\{\s*"|\[\s*\]\s*$)')


def _format_of_text(head: bytes, name: str) -> Format:
    if _MARKUP.match(text := opening_text(head)):
        return "markup"
    return "json" if name.endswith(JSON_SUFFIXES) or _JSON.match(text) else "text"


def _check_shapefile(path: Path) -> None:
    present = {one.suffix.lower() for one in path.parent.iterdir() if one.stem == path.stem}
    if lacking := [suffix for suffix in (".shx", ".dbf") if suffix not in present]:
        raise InputError(Message("incomplete_shapefile", lacking=" and ".join(lacking)))
    with path.open("rb") as file:
        if file.read(4) != b"\x00\x00\x27\x0a":
            raise InputError(Message("not_as_named"))


class Unpacker:
    """Opens one delivered file. All that it unpacks shares one budget."""

    def __init__(self, path: Path, name: str, scratch: Path) -> None:
        self._path, self._name, self._scratch = path, name, scratch
        by_ratio = max(limits.UNPACKED_RATIO_FROM_BYTES, limits.UNPACKED_RATIO * path.stat().st_size)
        self._limit = min(limits.UNPACKED_BYTES, by_ratio)
        self._spent = 0
        self.not_understood: list[str] = []

    def members(self) -> Iterator[Member]:
        """Each member's path holds only until the next is asked for."""
        try:
            yield from self._open(self._path, self._name, depth=0)
        except (*_BROKEN, OSError) as error:
            # The unpacking libraries report damage as an OSError with no number, or as a seek before the start.
            if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
                raise
            raise InputError(Message("damaged_archive", error=error)) from None

    def _spend(self, size: int) -> None:
        self._spent += size
        if self._spent > self._limit:
            raise InputError(Message("unpacks_too_far", limit=self._limit))

    def _unpack(self, packed: IO[bytes] | BufferedIOBase, name: str, depth: int) -> Iterator[Member]:
        if depth >= _DEEPEST:
            raise InputError(Message("packed_too_deep", limit=_DEEPEST))
        with tempfile.TemporaryDirectory(dir=self._scratch) as folder:
            self._copy(packed, path := Path(folder) / "unpacked")
            yield from self._open(path, name, depth + 1)

    def _copy(self, packed: IO[bytes] | BufferedIOBase, path: Path) -> None:
        with path.open("wb") as unpacked:
            while chunk := packed.read(2**20):
                self._spend(len(chunk))
                unpacked.write(chunk)

    def _open_bundle(self, archive: zipfile.ZipFile, parts: list[str], main: str, name: str) -> Iterator[Member]:
        """The parts get names of ours, so that none can lead out of the folder."""
        with tempfile.TemporaryDirectory(dir=self._scratch) as folder:
            is_shapefile, before = main.lower().endswith(".shp"), self._spent
            stem = re.sub(r"[^\w -]", "_", PurePosixPath(main).stem)
            path = Path(folder) / f"{stem}{main[-4:].lower()}"
            if not is_shapefile:
                path.mkdir()
            for part in map(PurePosixPath, parts):
                target = (
                    path.with_suffix(part.suffix.lower()) if is_shapefile else path / re.sub(r"[^\w.]", "_", part.name)
                )
                with archive.open(str(part)) as packed:
                    self._copy(packed, target)
            if is_shapefile:
                _check_shapefile(path)
            yield Member(name, path, "gis", self._spent - before)

    def _open_geopackage(self, path: Path, name: str) -> Iterator[Member]:
        # GDAL goes by the ending, which the ledger's copy lacks.
        with tempfile.TemporaryDirectory(dir=self._scratch) as folder:
            shutil.copyfile(path, named := Path(folder) / "layers.gpkg")
            yield Member(name, named, "gis", path.stat().st_size)

    def _open_zip(self, path: Path, name: str, depth: int) -> Iterator[Member]:
        with zipfile.ZipFile(path) as archive:
            entries = sorted(archive.infolist(), key=lambda entry: entry.filename)
            if len(entries) > limits.ARCHIVE_MEMBERS:
                raise InputError(Message("too_many_members", limit=limits.ARCHIVE_MEMBERS))
            if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
                size = sum(entry.file_size for entry in entries)
                self._spend(size)
                is_binary = "xl/workbook.bin" in archive.namelist()
                yield Member(name, path, "binary workbook" if is_binary else "workbook", size)
                return
            if len(set(archive.namelist())) < len(entries):
                raise InputError(Message("members_share_name"))
            entries = [entry for entry in entries if not (entry.is_dir() or is_clutter(entry.filename))]
            sets = bundles(entry.filename for entry in entries)
            for main, parts in sets.items():
                is_itself = name.lower().endswith((".shp", ".gdb"))
                yield from self._open_bundle(archive, parts, main, name if is_itself else f"{name}/{main}")
            bundled = {part for parts in sets.values() for part in parts}
            for entry in entries:
                if entry.filename in bundled:
                    continue
                if not has_known_suffix(entry.filename):
                    self.not_understood.append(f"{name}/{entry.filename}")
                    continue
                with archive.open(entry) as packed:
                    yield from self._unpack(packed, f"{name}/{entry.filename}", depth)

    def _open(self, path: Path, name: str, depth: int) -> Iterator[Member]:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        plain_name, size = name.lower().removesuffix(".gz"), path.stat().st_size
        if head.startswith(b"\x1f\x8b"):
            with gzip.open(path) as packed:
                yield from self._unpack(packed, name, depth)
        elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            yield from self._open_zip(path, name, depth)
        elif head.startswith(b"\xd0\xcf\x11\xe0"):
            yield Member(name, path, "binary workbook", size)
        elif head.startswith(b"PAR1"):
            yield Member(name, path, "parquet", size)
        elif head.startswith(b"SQLite format 3") and (plain_name.endswith(".gpkg") or head[68:70] == b"GP"):
            yield from self._open_geopackage(path, name)
        elif path.suffix.lower() == ".shp":
            _check_shapefile(path)
            yield Member(name, path, "gis", size)
        elif head[257:262] == b"ustar":
            raise InputError(Message("tar_archive"))
        elif size and plain_name.endswith(BINARY_SUFFIXES):
            raise InputError(Message("not_as_named"))
        else:
            yield Member(name, path, _format_of_text(head, plain_name), size)
