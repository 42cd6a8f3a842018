"""What a file's name says about it."""

import re
from pathlib import PurePosixPath

JSON_SUFFIXES = (".jsonl", ".ndjson", ".json", ".geojson", ".geojsonl")
MARKUP_SUFFIXES = (".xml", ".html", ".htm")
BINARY_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".ods", ".parquet", ".pq", ".zip", ".gpkg")
_SUFFIXES = (".csv", ".tsv", ".tab", ".psv", ".txt", ".dat", ".xls", ".gz", *JSON_SUFFIXES, *BINARY_SUFFIXES)
_SHAPEFILE_PART = re.compile(r"(?i)(.*?)\.(?:shp|shx|dbf|prj|cpg|sbn|sbx|qix|qpj|qmd|shp\.xml)")
_PARTIAL = (".part", ".partial", ".filepart", ".crdownload", ".tmp")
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


def has_known_suffix(name: str) -> bool:
    return name.lower().endswith(_SUFFIXES + MARKUP_SUFFIXES)
