"""Which product wrote a result."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

_PACKAGES = ("schemas", "warehouse", "pipelines")
_LIBRARIES = ("polars", "duckdb", "fastexcel")


@cache
def product_version() -> str:
    return version("gridledger")


@cache
def code_version() -> str:
    """Changes with the code and its engines, so that no result outlives what computed it."""
    checksum = hashlib.sha256(" ".join(map(version, _LIBRARIES)).encode())
    for package in _PACKAGES:
        for path in sorted((Path(__file__).parents[2] / package).rglob("*")):
            if path.suffix in (".py", ".sql", ".toml"):
                checksum.update(path.read_bytes())
    return checksum.hexdigest()
