"""Making the tables of a release again from the ledger, in a folder of their own."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from pipelines.ledger.deliveries import Delivery, Ledger
from pipelines.nightly import steps
from pipelines.nightly.night import Night
from schemas.errors import InputError
from schemas.messages.findings import Finding
from warehouse.engine.workers import on_threads
from warehouse.files import Checksums
from warehouse.release.releases import Release
from warehouse.site import Site


def _delivery(entry: dict[str, Any], held: Ledger) -> Delivery:
    fetched = (one.source for one in held.entries if (one.name, one.sha256) == (entry["file"], entry["sha256"]))
    file = Delivery(entry["dataset"], entry["delivery"], entry["file"], entry["sha256"], entry["received_at"])
    source = entry["source"] or next(fetched, None)
    return replace(file, source=source, run=entry["run"], retired_in=entry["retired_in"])


def _ledger_of(release: Release, site: Site, elsewhere: Site, checksums: Checksums) -> Ledger:
    held, inputs = Ledger.open(site), release.manifest["inputs"]
    deliveries, references = (
        [_delivery(one, held) for one in inputs if one["ledger"] is kind] for kind in (True, False)
    )
    former = [Delivery(**one) for one in release.manifest["former"]]
    ledger = Ledger(elsewhere, deliveries, references, former=former)
    ledger.copies.folder = held.copies.folder
    if lost := [one for one in ledger.in_force() if not ledger.copies.is_sound(one.sha256, checksums)]:
        lines = [f"  {one.label}: {ledger.copies.path(one.sha256)}" for one in lost]
        remedy = "Restore them from a backup. An older gridledger did not keep a file of the network once it changed."
        raise InputError(
            "\n".join([f"Release {release.id} was built on files that are missing or damaged:", *lines, remedy])
        )
    return ledger


def rebuilt_tables(site: Site, release: Release, folder: Path) -> steps.Tables:
    """With the inputs, settings, packs and day of its manifest. Nothing in the site is written."""
    elsewhere, settings = Site(folder), release.settings
    elsewhere.scratch.mkdir(parents=True)
    checksums = Checksums(elsewhere.state / "checksums.json", trust=False)
    night = Night(elsewhere, settings, release.packs, [], release.day, None, checksums, rebuild=True)
    unread = [Finding(**one) for one in release.manifest["unread"]]
    collected = steps.Collected(_ledger_of(release, site, elsewhere, checksums), unread, [], [])
    workers = on_threads(settings.resources.tasks_at_once)
    read, models = steps.open_models(night, steps.read(night, collected.ledger, workers))
    with models.db:
        history = steps.compute(night, collected, read, models, workers)
    return steps.reconcile(night, history, steps.predict(night, history.tables))
