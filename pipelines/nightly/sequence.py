"""The order of a night's steps. The command line and the Prefect flow differ only in how they call a step."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import ParamSpec, Protocol, TypeVar

from pipelines.nightly import steps
from pipelines.nightly.alerts.watch import watching
from pipelines.nightly.cluster import workers_for
from pipelines.nightly.next_tables import Preview
from pipelines.nightly.night import Night
from pipelines.nightly.run_record import recording
from pipelines.report.engine import ENGINE
from schemas.errors import InputError, PassingError, classified
from schemas.settings import Settings
from warehouse.engine.connection import connect
from warehouse.engine.models import Models
from warehouse.engine.workers import Workers
from warehouse.release import upkeep
from warehouse.release.releases import Release
from warehouse.site import Site

Given = ParamSpec("Given")
Made = TypeVar("Made")
WRITE_THE_RELEASE = "Write the release"


@dataclass(frozen=True)
class Outcome:
    release: Release
    published: bool
    # What was left in the inbox, and what was mended.
    notices: list[str] = field(default_factory=list)


class StepRunner(Protocol):
    """Calls a step. After a temporary fault, it may call it again."""

    def __call__(
        self, name: str, step: Callable[Given, Made], /, *args: Given.args, **kwargs: Given.kwargs
    ) -> Made: ...


def directly(name: str, step: Callable[Given, Made], /, *args: Given.args, **kwargs: Given.kwargs) -> Made:
    return step(*args, **kwargs)


@contextmanager
def _taken_in(
    night: Night, collected: steps.Collected, step: StepRunner, workers: Workers
) -> Iterator[tuple[steps.Read, Models]]:
    read = step("Read and validate", steps.read, night, collected.ledger, workers)
    read, models = step("Apply corrections", steps.open_models, night, read)
    with models.db:
        step("Record in the ledger", steps.record, night, collected.ledger, read)
        yield read, models


def _new_release(night: Night, collected: steps.Collected, step: StepRunner, workers: Workers) -> Release:
    ENGINE.start()
    with _taken_in(night, collected, step, workers) as (read, models):
        history = step("Compute tables", steps.compute, night, collected, read, models, workers)
    predicted = step("Predict", steps.predict, night, history.tables)
    tables = step("Reconcile", steps.reconcile, night, history, predicted)
    return step(WRITE_THE_RELEASE, steps.publish, night, collected, read, history, tables, predicted.network_map)


def _copy(night: Night, release: Release, step: StepRunner) -> list[str]:
    if not (address := night.settings.publish.copy_to):
        return []
    try:
        return step("Copy the release", classified()(steps.copy), night, release, address)
    except (InputError, PassingError) as error:
        # Temporary whatever the cause, since a permanent fault tells the operator that nothing was published.
        raise PassingError(
            f"Release {release.id} is published in the site, but its copy is not complete. {error} "
            "The next run completes the copy."
        ) from None


@contextmanager
def preview(site: Site) -> Iterator[Preview]:
    """Takes the inbox into the ledger as a run does, and publishes nothing. No run can start while it is open."""
    with classified(), site.locked():
        night = Night.begin(site, rebuild=False)
        upkeep.clear_debris(site)
        collected, workers = steps.collect(night), workers_for(site, night.settings)
        with _taken_in(night, collected, directly, workers) as (read, models), connect() as db:
            yield Preview(night, steps.plan_tables(night, collected, read, models, workers), db)


def run(
    site: Site,
    step: StepRunner = directly,
    workers: Callable[[Site, Settings], Workers] = workers_for,
    *,
    rebuild: bool = False,
) -> Outcome:
    """With `rebuild`, reads the ledger alone, trusts no cache, and always publishes."""
    with watching(site) as watch, classified(), site.locked(), recording(site) as record, classified():
        night = Night.begin(site, rebuild=rebuild)
        upkeep.clear_debris(site)
        collected = step("Collect deliveries", steps.collect, night)
        notices = [finding.message for finding in collected.left] + collected.mended
        release = night.up_to_date(night.fingerprint(collected.ledger, collected.left))
        if release and not night.is_sound(release):
            notices.append(f"Release {release.id} fails its checksums, so a new one is published.")
            release = None
        if release:
            collected.ledger.commit()
        else:
            release = _new_release(night, collected, step, workers(site, night.settings))
        notices += [message for message in release.set_aside if message not in notices]
        # A crash may have left a whole release that was never linked.
        published = release.folder != site.latest_folder
        step("Link and prune", steps.finish, night, collected.ledger, release)
        record.update(result="published" if published else "nothing new", notices=notices)
        watch.release = release
        notices += _copy(night, release, step)
        notices += watch.succeeded(release)
    return Outcome(release, published, notices)
