"""Reading the deliveries into rows, through a cache that can be deleted at any time."""

import shutil
from pathlib import Path

from pipelines.ingest import stored_rows
from pipelines.ingest.ledger import Delivery, Ledger
from pipelines.ingest.parsing import Parsing
from schemas.errors import InputError
from schemas.settings import Settings
from warehouse.engine.read_rows import ReadDelivery
from warehouse.engine.version import code_version
from warehouse.engine.workers import Workers
from warehouse.files import Checksums, digest


def _cache(ledger: Ledger) -> Path:
    return ledger.site.state / "read"


def _folders(ledger: Ledger, settings: Settings) -> dict[Delivery, Path]:
    """Each is named by all that decides its rows."""

    def name(delivery: Delivery) -> str:
        sources = {n: s.model_dump() for n, s in settings.sources.items() if s.dataset == delivery.dataset}
        identity = [delivery.dataset, delivery.number, delivery.name, delivery.sha256, delivery.source]
        return digest([identity, sources, settings.utility.timezone, code_version()])

    return {delivery: _cache(ledger) / name(delivery) for delivery in ledger.in_force()}


def read_all(
    ledger: Ledger, settings: Settings, checksums: Checksums, workers: Workers, *, afresh: bool
) -> dict[Delivery, ReadDelivery]:
    """Reports every file that is refused, so that one morning can mend them all."""
    folders, refusals = _folders(ledger, settings), []
    read = {delivery: None if afresh else stored_rows.load(path, checksums) for delivery, path in folders.items()}
    unread = [delivery for delivery, found in read.items() if found is None]
    tasks = [Parsing(d, ledger.copies.path(d.sha256), settings, ledger.site.scratch, folders[d]) for d in unread]
    for delivery, refusal in zip(unread, workers("Read a file", tasks), strict=True):
        if refusal:
            is_held = delivery in ledger.deliveries and delivery.run != ledger.run and not delivery.set_aside
            refusals.append(refusal + " The ledger holds it: `gridledger withdraw` takes it back." * is_held)
        elif (found := stored_rows.load(folders[delivery], checksums)) is None:
            raise OSError(f"the rows read from {delivery.label} are missing or damaged")
        else:
            read[delivery] = found
    if refusals:
        raise InputError("\n".join(refusals))
    return {delivery: found for delivery, found in read.items() if found}


def sweep(ledger: Ledger, settings: Settings) -> None:
    """Removes what no delivery in force needs, and the caches of format 1 sites, which are no longer used."""
    shutil.rmtree(ledger.site.state / "slices", ignore_errors=True)
    for path in set(_cache(ledger).glob("*")) - set(_folders(ledger, settings).values()):
        shutil.rmtree(path) if path.is_dir() else path.unlink()
