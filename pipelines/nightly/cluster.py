"""Where files are read and partitions of the bills are worked on: this machine's cores, or a Dask cluster."""

import logging
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pipelines.runtime.prefect_settings import opt_out
from pipelines.runtime.time_limits import in_background
from schemas.errors import InputError, PassingError
from schemas.settings import Cluster, Settings
from warehouse.engine.version import code_version
from warehouse.engine.workers import Result, Workers, call, on_threads
from warehouse.site import Site

# Given a Dask client, the name of the work and its tasks, gives their results.
Gather = Callable[[Any, str, Sequence[Callable[[], Any]]], list[Any]]
_SECONDS_BETWEEN_LOOKS = 0.5


def _fitness(settings_file: Path) -> tuple[str, bool]:
    opt_out()
    return code_version(), settings_file.is_file()


def _refuse_unfit_workers(client: Any, site: Site) -> None:
    for worker, answer in client.run(_fitness, site.settings_file, on_error="return").items():
        if isinstance(answer, OSError):  # it has just gone, and so gets no task
            continue
        if isinstance(answer, Exception) or answer[0] != code_version():
            raise InputError(
                f"The worker {worker} has another version of gridledger, polars or DuckDB. Install the same versions."
            )
        if not answer[1]:
            raise InputError(f"The worker {worker} does not see {site.root}. Share the folder under that path.")


@contextmanager
def _client(cluster: Cluster) -> Iterator[Any]:
    if not find_spec("prefect_dask"):
        raise InputError("[cluster] needs the extra cluster: pip install '.[cluster]'")
    from distributed import Client

    # Dask would log a traceback for each connection that it loses. Our own message says what to do.
    for logger in ("distributed", "distributed.client"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)
    client: Any
    try:
        client = Client(cluster.address, timeout=cluster.wait_seconds, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise PassingError(
            f"No Dask scheduler answers at {cluster.address}: {error}. Start it, or remove [cluster]."
        ) from None
    try:
        yield client
    finally:
        with suppress(OSError, CancelledError):
            client.close(timeout=cluster.wait_seconds)


def _scheduler_lost(cluster: Cluster) -> PassingError:
    return PassingError(f"The Dask scheduler at {cluster.address} stopped answering. Start it, and run again.")


def _has_workers(client: Any, cluster: Cluster) -> bool:
    if (scheduler := client.scheduler) is None:
        raise _scheduler_lost(cluster)
    try:
        return bool(client.sync(scheduler.ncores, callback_timeout=cluster.wait_seconds))
    except (OSError, RuntimeError, CancelledError):
        raise _scheduler_lost(cluster) from None


def _watch(client: Any, cluster: Cluster, is_done: Callable[[], bool]) -> None:
    """Dask itself waits for ever, for a scheduler that hangs or for a worker that never comes."""
    last_seen = time.monotonic()
    while not is_done():
        if _has_workers(client, cluster):
            last_seen = time.monotonic()
        elif time.monotonic() - last_seen > cluster.wait_seconds:
            raise PassingError(f"The Dask scheduler at {cluster.address} has no worker. Start one, and run again.")


def _gather(client: Any, name: str, tasks: Sequence[Callable[[], Any]]) -> list[Any]:
    return list(client.gather([client.submit(call, task, pure=False) for task in tasks]))


def on_cluster(cluster: Cluster, site: Site, gather: Gather = _gather) -> Workers:
    """The scheduler gives a lost worker's tasks to another. What is lost for good is a temporary fault."""

    def run(name: str, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        if not tasks:
            return []
        with _client(cluster) as client:
            from distributed import KilledWorker
            from distributed.comm.core import CommClosedError

            def work() -> list[Result]:
                client.wait_for_workers(1)
                _refuse_unfit_workers(client, site)
                return gather(client, name, tasks)

            results = in_background(work)
            _watch(client, cluster, lambda: bool(wait([results], _SECONDS_BETWEEN_LOOKS).done))
            try:
                return results.result()
            except KilledWorker as error:
                raise PassingError(
                    f"Several workers died on one task: {error} Check their memory, then run again."
                ) from None
            except (CommClosedError, CancelledError):
                raise _scheduler_lost(cluster) from None
            except Exception:
                # A client that loses its scheduler fails in many ways, so ask before blaming the task.
                _has_workers(client, cluster)
                raise

    return run


def workers_for(site: Site, settings: Settings) -> Workers:
    return on_cluster(settings.cluster, site) if settings.cluster else on_threads(settings.resources.tasks_at_once)
