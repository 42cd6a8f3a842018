"""What a file's name says about it."""

from pathlib import PurePosixPath

JSON_SUFFIXES = (".jsonl", ".ndjson", ".json", ".geojson", ".geojsonl")
MARKUP_SUFFIXES = (".xml", ".html", ".htm")
BINARY_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".ods", ".parquet", ".pq", ".zip")
_SUFFIXES = (".csv", ".tsv", ".tab", ".psv", ".txt", ".dat", ".xls", ".gz", *JSON_SUFFIXES, *BINARY_SUFFIXES)
_PARTIAL = (".part", ".partial", ".filepart", ".crdownload", ".tmp")
_CLUTTER = ("thumbs.db", "desktop.ini", "__macosx", "lost+found")


def is_clutter(name: str) -> bool:
    """Hidden files, lock files and what file managers leave."""
    return any(
        part.startswith((".", "~$")) or part.endswith((".lock", ".lck", "~")) or part in _CLUTTER
        for part in PurePosixPath(name.lower()).parts
    )


def is_partial(name: str) -> bool:
    return name.lower().endswith(_PARTIAL)


def has_known_suffix(name: str) -> bool:
    return name.lower().endswith(_SUFFIXES + MARKUP_SUFFIXES)
