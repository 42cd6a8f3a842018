"""The process that runs one query. No other imports a database library."""

import faulthandler
import pickle
import sys
from importlib import import_module
from pathlib import Path

import polars as pl

from pipelines.sources.database import faults
from pipelines.sources.database.process import FAULT, ROWS
from pipelines.sources.database.request import Request
from schemas.errors import InputError, PassingError

_READERS = ("postgresql", "mysql", "sqlite", "mssql", "oracle")
_ORPHAN_SECONDS = 30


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


def main(folder: Path) -> None:
    request: Request = pickle.load(sys.stdin.buffer)
    # If the run is killed, nobody else is left to stop this process.
    faulthandler.dump_traceback_later(request.seconds + _ORPHAN_SECONDS, exit=True)
    try:
        rows = answer(request)
    except (InputError, PassingError) as error:
        (folder / FAULT).write_bytes(pickle.dumps(error))
    else:
        with (folder / ROWS).open("wb") as file:
            rows.write_ipc(file, compression="lz4")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
