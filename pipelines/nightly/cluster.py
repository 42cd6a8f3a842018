"""Where the per-file and per-slice tasks run: on this machine's cores, or on a Dask cluster that sees the site."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pipelines.nightly.prefect_settings import opt_out
from schemas.errors import InputError, PassingError
from schemas.settings import Cluster, Settings
from warehouse.engine.version import code_version
from warehouse.engine.workers import Result, Workers, call, on_threads
from warehouse.site import Site


def _fitness(settings_file: Path) -> tuple[str, bool]:
    opt_out()
    return code_version(), settings_file.is_file()


@contextmanager
def cluster_client(cluster: Cluster, site: Site) -> Iterator[Any]:
    if not find_spec("prefect_dask"):
        raise InputError("[cluster] needs the extra cluster: pip install 'gridledger[cluster]'")
    from distributed import Client, KilledWorker

    client: Any
    try:
        client = Client(cluster.address, timeout=cluster.wait_seconds, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise PassingError(
            f"No Dask scheduler answers at {cluster.address}: {error}. Start it, or remove [cluster]."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=cluster.wait_seconds)
        except TimeoutError:
            raise PassingError(f"The Dask scheduler at {cluster.address} has no worker. Start some.") from None
        for worker, (version, sees_site) in client.run(_fitness, site.settings_file).items():
            if version != code_version():
                raise InputError(
                    f"The worker {worker} has another gridledger, polars or DuckDB. Install the same ones."
                )
            if not sees_site:
                raise InputError(f"The worker {worker} does not see {site.root}. Share the folder under that path.")
        try:
            yield client
        except KilledWorker as error:
            raise PassingError(f"A task took down one worker after another: {error}") from None


def on_cluster(cluster: Cluster, site: Site) -> Workers:
    def run(name: str, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        if not tasks:
            return []
        with cluster_client(cluster, site) as client:
            # The scheduler gives a lost worker's tasks to another.
            return list(client.gather([client.submit(call, task, pure=False) for task in tasks]))

    return run


def workers_for(site: Site, settings: Settings) -> Workers:
    return on_cluster(settings.cluster, site) if settings.cluster else on_threads(settings.resources.tasks_at_once)
