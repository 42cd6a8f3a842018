"""JSON files that gridledger reads back: their format versions, and their checksums."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from schemas.errors import InputError
from warehouse.files import digest


class NewerFormatError(InputError):
    """A newer product wrote this, so nothing here may be changed."""


@contextmanager
def opened(path: Path, newest_format: int, damaged: str) -> Iterator[dict[str, Any]]:
    """`damaged` is the error if the file cannot be read, or if the block finds a key or a value wrong."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["format_version"] > newest_format:
            raise NewerFormatError(
                f"{path} has format version {stored['format_version']}, and this gridledger reads up to "
                f"{newest_format}. It was written by a newer one: upgrade gridledger."
            )
        yield stored
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        raise InputError(damaged) from None


def sealed(content: dict[str, Any]) -> dict[str, Any]:
    return content | {"sha256": digest(content)}


def unsealed(stored: dict[str, Any]) -> dict[str, Any] | None:
    """None if the checksum fails."""
    return stored if stored.pop("sha256", None) == digest(stored) else None
