"""What a file's name says about it."""

import os
import re
import unicodedata
from pathlib import PurePosixPath

JSON_SUFFIXES = (".jsonl", ".ndjson", ".json", ".geojson", ".geojsonl")
MARKUP_SUFFIXES = (".xml", ".html", ".htm")
BINARY_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".ods", ".parquet", ".pq", ".zip", ".gpkg")
_SUFFIXES = (".csv", ".tsv", ".tab", ".psv", ".txt", ".dat", ".xls", ".gz", *JSON_SUFFIXES, *BINARY_SUFFIXES)
_SHAPEFILE_PART = re.compile(r"(?i)(.*?)\.(?:shp|shx|dbf|prj|cpg|sbn|sbx|qix|qpj|qmd|shp\.xml)")
_PARTIAL = (".part", ".partial", ".filepart", ".crdownload", ".tmp")
_NO_RECORDS = (
    ".png", ".jpg", ".jpeg", ".gif", ".bmp", ".svg", ".webp", ".ico", ".css", ".js", ".md", ".rst", ".xsd", ".xsl",
    ".md5", ".sha1", ".sha256", ".sig", ".ok", ".done", ".py", ".sh", ".bat", ".ps1", ".ini", ".lnk", ".url",
)  # fmt: skip
_NOTE = re.compile(
    r"(?:.*[-_. ])?(?:read[-_ ]?me|l[eé]eme|leia[-_]?me|manifest|licen[cs]e|checksums|(?:md5|sha\d+)sums)[-_.\d]*"
)
_CLUTTER = ("thumbs.db", "desktop.ini", "__macosx", "lost+found")


def is_clutter(name: str) -> bool:
    """Hidden files, lock files and what file managers leave."""
    return any(
        part.startswith((".", "~$")) or part.endswith((".lock", ".lck", "~")) or part in _CLUTTER
        for part in PurePosixPath(name.lower()).parts
    )


def bundle_of(name: str, shapefiles: dict[str, str]) -> str | None:
    """The geodatabase or shapefile that a file is a part of. `shapefiles` are by their stems, in lower case."""
    if folder := re.match(r"(?i)(.*?\.gdb)/", name):
        return folder[1]
    part = _SHAPEFILE_PART.fullmatch(name)
    return shapefiles.get(part[1].lower()) if part else None


def is_partial(name: str) -> bool:
    return name.lower().endswith(_PARTIAL)


def final_name(name: str) -> str:
    """What a file will be called once its transfer has ended."""
    return name.rpartition(".")[0] if is_partial(name) else name


def holds_no_records(name: str) -> bool:
    """A README, a manifest, a picture, a checksum or a script."""
    path = PurePosixPath(final_name(name).lower())
    return path.suffix in _NO_RECORDS or bool(_NOTE.fullmatch(path.stem))


def has_known_suffix(name: str) -> bool:
    return name.lower().endswith(_SUFFIXES + MARKUP_SUFFIXES)


def printable(name: str) -> str:
    """A file name as text, whatever the locale and however the system stores its accents."""
    return unicodedata.normalize("NFC", os.fsencode(name).decode("utf-8", "backslashreplace"))
