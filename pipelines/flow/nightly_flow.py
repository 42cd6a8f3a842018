"""The nightly run as a Prefect flow. `python -m pipelines.flow.nightly_flow SITE` serves it on the site's schedule."""

# ruff: noqa: E402
from pipelines.runtime.prefect_settings import opt_out

opt_out()

import asyncio
import logging
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from threading import Thread
from typing import Any
from uuid import UUID

from prefect import flow, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.runner import Runner
from prefect.types.entrypoint import EntrypointType

from pipelines import nightly
from pipelines.flow import booking
from pipelines.nightly import summary
from pipelines.nightly.cluster import on_cluster, workers_for
from pipelines.runtime.console import markdown, show, with_progress
from schemas.errors import InputError, PassingError
from schemas.settings import Settings
from schemas.text import fold
from warehouse.engine.workers import Result, Workers, call
from warehouse.files import digest
from warehouse.site import Site

RETRY_DELAYS_SECONDS: list[float] = [10, 60, 300]
# A task is sent to the cluster with the tasks above it, so they must not hold the state of the run.
_STEP: ContextVar[Callable[[], None]] = ContextVar("step")
_ARTIFACT_KEY = "gridledger-run-summary"


def _is_passing(_task: Any, _run: Any, state: Any) -> bool:
    return isinstance(state.data, PassingError)


def _needs_traceback(record: logging.LogRecord) -> bool:
    """Our own faults come with a message that says all there is to say."""
    return not (record.exc_info and isinstance(record.exc_info[1], InputError | PassingError))


def _run_step(name: str) -> None:
    with_progress(name, _STEP.get())


def _as_task(name: str, step: Callable[[], None]) -> None:
    as_task = task(
        name=name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS_SECONDS),
        retry_delay_seconds=RETRY_DELAYS_SECONDS,
        retry_condition_fn=_is_passing,
    )
    token = _STEP.set(step)
    try:
        as_task(_run_step)(name)
    finally:
        _STEP.reset(token)


def _workers(site: Site, settings: Settings) -> Workers:
    """With a cluster, each file and partition of the bills is a task of this flow, which prefect-dask runs there."""
    if not (cluster := settings.cluster):
        return workers_for(site, settings)

    def gather(_client: Any, name: str, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        from prefect_dask.task_runners import DaskTaskRunner

        as_task = task(name=name, cache_policy=NO_CACHE, persist_result=False)(call)
        with DaskTaskRunner(address=cluster.address) as runner:
            # As a partial, the work is not taken apart in search of other tasks' results.
            futures = [runner.submit(as_task, {"task": partial(work)}) for work in tasks]
            return [future.result() for future in futures]

    return on_cluster(cluster, site, gather)


@flow(name="gridledger-nightly", persist_result=False)
def nightly_flow(site: str, rebuild: bool = False) -> None:
    """Takes what is new in the site's inbox, and publishes a release."""
    for logger in ("prefect.flow_runs", "prefect.task_runs"):
        logging.getLogger(logger).addFilter(_needs_traceback)
    try:
        blocks = summary.of_run(nightly.run(Site.at(site), _as_task, _workers, rebuild=rebuild))
    except (InputError, PassingError) as error:
        create_markdown_artifact(markdown("The run failed, and the last release stands.", str(error)), _ARTIFACT_KEY)
        raise
    create_markdown_artifact(markdown(*blocks), _ARTIFACT_KEY)
    show(*blocks)


def flush_logs() -> None:
    """Prefect sends logs and events in the background, and would wait at exit for a server that is gone."""
    APILogWorker.drain_all()
    EventsWorker.drain_all()


def serve(site: Site) -> None:
    settings = site.settings()
    # Several sites may share a server, and even a name.
    name = "".join(filter(str.isalnum, fold(settings.utility.name))) + "-" + digest(str(site.root.resolve()))[:8]
    booking.drop_older_deployment(f"{nightly_flow.name}/{name}")
    # The site's lock keeps runs apart. A concurrency limit would stay taken if the server stopped during a run.
    runner = Runner(name=name, limit=1, pause_on_shutdown=False)
    deployment = runner.add_flow(
        nightly_flow,
        name=name,
        description=f"`gridledger serve` books its runs: {settings.schedule.cron!r} in {settings.utility.timezone}.",
        parameters={"site": str(site.root)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    assert isinstance(deployment, UUID)
    bookings = booking.Bookings(settings, deployment)
    is_late, due = bookings.begin(site)
    late = " A run was missed or cut short, and starts now." if is_late else ""
    show(f"Serving {site.root} on {settings.schedule.cron!r}.{late} Next run: {due:%Y-%m-%d %H:%M %Z}. Ctrl-C stops.")

    async def until_either_ends() -> None:
        keeper = Thread(target=bookings.keep_up, args=[due], daemon=True)
        keeper.start()
        running = asyncio.create_task(runner.start())
        while keeper.is_alive() and not running.done():
            await asyncio.wait([running], timeout=1)

    with suppress(KeyboardInterrupt):
        asyncio.run(until_either_ends())


if __name__ == "__main__":
    # A deployment names its flow by module, and here that would be __main__.
    from pipelines.flow.nightly_flow import serve as serve_by_module

    serve_by_module(Site.at(sys.argv[1]))
