"""The process that runs one query. No other imports a database library."""

from importlib import import_module

import polars as pl

from pipelines.sources.database import faults
from pipelines.sources.database.request import Request

_READERS = ("postgresql", "mysql", "sqlite", "mssql", "oracle")


def answer(request: Request) -> pl.DataFrame:
    """Raises only InputError and PassingError, and neither holds a secret."""
    try:
        reader = request.scheme if request.scheme in _READERS else "others"
        rows: pl.DataFrame = import_module(f"pipelines.sources.database.{reader}").read(request)
        return rows
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a column type that ConnectorX lacks is a panic, which is no Exception
        raise faults.explained(error, request) from None


def packed_answer(request: Request) -> bytes:
    """Both processes hold the rows for a moment, so they travel compressed."""
    return answer(request).write_ipc(None, compression="lz4").getvalue()
