"""The nightly run as a Prefect flow."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any

from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.assets import Asset, AssetProperties, materialize
from prefect.cache_policies import NO_CACHE
from prefect.context import TaskRunContext
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.utilities.annotations import opaque

from pipelines import nightly
from pipelines.nightly import summary
from pipelines.nightly.cluster import on_cluster, workers_for
from pipelines.nightly.sequence import WRITE_THE_RELEASE
from pipelines.runtime.console import markdown, show, with_progress
from schemas.errors import InputError, PassingError, classified
from schemas.settings import Settings
from schemas.text import fold
from warehouse.engine.workers import Result, Workers, call
from warehouse.files import digest
from warehouse.site import Site

RETRY_DELAYS_SECONDS: list[float] = [10, 60, 300]
_ARTIFACT_KEY = "gridledger-run-summary"
# The ledger and the releases are the only stores. A step's inputs and results never leave the process.
_NOT_KEPT: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}


@dataclass(frozen=True)
class FlowResult:
    release: str
    folder: str
    # False if there was nothing new, so that the release is the one from before.
    published: bool


def name_on_server(site: Site) -> str:
    """Several sites may share a server, and even a name."""
    utility = "".join(filter(str.isalnum, fold(site.settings().utility.name)))
    return f"{utility}-{digest(str(site.root.resolve()))[:8]}"


def _is_temporary(_task: Any, _run: Any, state: Any) -> bool:
    return isinstance(state.data, PassingError)


def _needs_traceback(record: logging.LogRecord) -> bool:
    """Our own faults come with a message that says all there is to say."""
    return not (record.exc_info and isinstance(record.exc_info[1], InputError | PassingError))


def _as_task(site: Site, name: str, step: Callable[..., Any], /, *inputs: Any) -> Any:
    assets = []
    if name == WRITE_THE_RELEASE:
        about = AssetProperties(name="Release", description=f"The tables that {site.root} publishes.")
        assets = [Asset(key=f"gridledger://{name_on_server(site)}/release", properties=about)]

    @wraps(step)
    def perform(*inputs: Any) -> Any:
        made = with_progress(name, classified()(step), *inputs)
        for asset in assets:
            asset.add_metadata({"release": made.id, "folder": str(made.folder)})
        return made

    retries = {"retries": len(RETRY_DELAYS_SECONDS), "retry_delay_seconds": RETRY_DELAYS_SECONDS}
    options = {"name": name, "retry_condition_fn": _is_temporary, **retries, **_NOT_KEPT}
    declare: Any = materialize(*assets, **options) if assets else task(**options)
    # Prefect would search every row of the ledger for the results of other tasks.
    return declare(perform)(*map(opaque, inputs))


def _workers(site: Site, settings: Settings) -> Workers:
    """With a cluster, each file and partition of the bills is a task of this flow, which prefect-dask runs there."""
    if not (cluster := settings.cluster):
        return workers_for(site, settings)

    def gather(_client: Any, name: str, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        from prefect_dask.task_runners import DaskTaskRunner

        as_task, step = task(name=name, **_NOT_KEPT)(call), TaskRunContext.get()
        assert step
        # A task is sent with the context of its step, whose inputs hold an open database.
        with step.model_copy(update={"parameters": {}}), DaskTaskRunner(address=cluster.address) as runner:
            # As a partial, the work is not taken apart in search of other tasks' results.
            futures = [runner.submit(as_task, {"task": partial(work)}) for work in tasks]
            return [future.result() for future in futures]

    return on_cluster(cluster, site, gather)


@flow(name="gridledger-nightly", persist_result=False)
def nightly_flow(site: str, rebuild: bool = False) -> FlowResult:
    """Takes what is new in the site's inbox, and publishes a release."""
    for logger in ("prefect.flow_runs", "prefect.task_runs"):
        logging.getLogger(logger).addFilter(_needs_traceback)
    try:
        opened = Site.at(site)
        outcome = nightly.run(opened, partial(_as_task, opened), _workers, rebuild=rebuild)
        blocks = summary.of_run(outcome)
    except (InputError, PassingError) as error:
        create_markdown_artifact(markdown("The run failed, and the last release stands.", str(error)), _ARTIFACT_KEY)
        raise
    create_markdown_artifact(markdown(*blocks), _ARTIFACT_KEY)
    show(*blocks)
    return FlowResult(outcome.release.id, str(outcome.release.folder), outcome.published)


def flush_logs() -> None:
    """Prefect sends logs and events in the background, and would wait at exit for a server that is gone."""
    APILogWorker.drain_all()
    EventsWorker.drain_all()
