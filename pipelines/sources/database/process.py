"""Each query runs in a process of its own, since only that can be stopped whatever the driver is waiting for."""

import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path

import polars as pl

from pipelines.sources.database.request import Request
from schemas.errors import PassingError

ROWS, FAULT = "rows.arrow", "fault"


def read(request: Request, scratch: Path) -> pl.DataFrame:
    # The same code as this process runs, wherever that was found.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"}
    with tempfile.TemporaryDirectory(dir=scratch) as name:
        try:
            # The URL goes by a pipe, which other users cannot see. What the drivers print may quote it.
            ended = subprocess.run(
                [sys.executable, "-P", "-m", "pipelines.sources.database.worker", name],
                input=pickle.dumps(request),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                timeout=request.seconds,
                env=environment,
            )
        except subprocess.TimeoutExpired:
            raise PassingError(
                f"the query was stopped after {request.seconds:g} seconds. Check the server, or raise timeout_seconds."
            ) from None
        if ended.returncode:
            raise PassingError(
                f"the query's process ended with status {ended.returncode}. Check the machine's memory and disk "
                "space, then run again."
            )
        if (fault := Path(name) / FAULT).exists():
            raise pickle.loads(fault.read_bytes())
        return pl.read_ipc((Path(name) / ROWS).read_bytes())
