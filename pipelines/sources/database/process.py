"""Each query runs in a process of its own, since only that can be stopped whatever the driver is waiting for."""

import polars as pl

from pipelines.runtime.worker import Worker, WorkerDiedError, WorkerTimeoutError
from pipelines.sources.database.request import Request
from schemas.errors import PassingError


def read(request: Request) -> pl.DataFrame:
    try:
        with Worker("pipelines.sources.database.worker:packed_answer", environment={"RUST_BACKTRACE": "0"}) as worker:
            return pl.read_ipc(worker.call(request, seconds=request.seconds))
    except WorkerTimeoutError:
        raise PassingError(
            f"the query was stopped after {request.seconds:g} seconds. Check the server, or raise timeout_seconds."
        ) from None
    except WorkerDiedError as error:
        raise PassingError(
            f"the query's process ended with status {error.status}. Check the machine's memory, then run again."
        ) from None
