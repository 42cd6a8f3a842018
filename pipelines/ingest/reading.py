"""Reading the deliveries into rows, through a cache that can be deleted at any time."""

import shutil
from dataclasses import dataclass, field, replace
from pathlib import Path

from pipelines.ingest import stored_rows
from pipelines.ingest.ledger import Delivery, Ledger
from pipelines.ingest.parsing import Parsing
from schemas.settings import Settings
from warehouse.engine.read_rows import ReadDelivery, Refusal, RefusedError
from warehouse.engine.version import code_version
from warehouse.engine.workers import Workers
from warehouse.files import Checksums, digest

Rows = dict[Delivery, ReadDelivery]


@dataclass
class Reader:
    ledger: Ledger
    settings: Settings
    checksums: Checksums
    workers: Workers
    # Trusts nothing that an earlier night kept.
    afresh: bool
    # Why each file that was set aside is refused.
    refused: dict[Delivery, str] = field(default_factory=dict)
    _loaded: Rows = field(default_factory=dict)

    @property
    def _cache(self) -> Path:
        return self.ledger.site.state / "read"

    def _folder(self, delivery: Delivery) -> Path:
        """It is named by all that decides its rows."""
        sources = {n: s.model_dump() for n, s in self.settings.sources.items() if s.dataset == delivery.dataset}
        identity = [delivery.dataset, delivery.number, delivery.name, delivery.sha256, delivery.source]
        return self._cache / digest([identity, sources, self.settings.utility.timezone, code_version()])

    def _load(self, delivery: Delivery) -> bool:
        if found := stored_rows.load(self._folder(delivery), self.checksums):
            is_ledger = delivery not in self.ledger.references + self.ledger.stand_ins
            batches = [replace(batch, ledger=is_ledger, run=delivery.run) for batch in found.batches]
            self._loaded[delivery] = replace(found, batches=batches)
        return found is not None

    def _parse(self, deliveries: list[Delivery]) -> list[Refusal]:
        ledger, refusals = self.ledger, []
        tasks = [
            Parsing(one, ledger.copies.path(one.sha256), self.settings, ledger.site.scratch, self._folder(one))
            for one in deliveries
        ]
        for delivery, fault in zip(deliveries, self.workers("Read a file", tasks), strict=True):
            if fault:
                is_held = delivery in ledger.deliveries and delivery.run != ledger.run and not delivery.set_aside
                remedy = " The ledger holds it: `gridledger withdraw` takes it back." * is_held
                refusals.append(Refusal(fault + remedy, delivery.dataset, delivery.number))
            elif not self._load(delivery):
                raise OSError(f"the rows read from {delivery.label} are missing or damaged")
        return refusals

    def _unread(self, deliveries: list[Delivery]) -> list[Delivery]:
        return [one for one in deliveries if one not in self._loaded and (self.afresh or not self._load(one))]

    def _counting(self) -> list[Delivery]:
        places = {(delivery.dataset, delivery.number) for delivery in self.refused}
        stand_ins = [one for one in self.ledger.stand_ins if (one.dataset, one.number) in places]
        return [one for one in self.ledger.in_force() + stand_ins if one not in self.refused]

    def set_aside(self, error: RefusedError) -> None:
        """Raises the error again, unless the settings let the run go on without those files."""
        counting = {(one.dataset, one.number): one for one in self._counting()}
        at_fault = {
            counting[one.dataset, one.delivery]: one.message for one in error.refusals if one.dataset and one.delivery
        }
        if self.settings.quality.on_bad_file == "stop" or not at_fault:
            raise error
        self.refused |= at_fault

    def read(self) -> Rows:
        """Reports every file that is refused, so that one morning can mend them all."""
        while refusals := self._parse(self._unread(self._counting())):
            self.set_aside(RefusedError(refusals))
        return {delivery: self._loaded[delivery] for delivery in self._counting()}

    def sweep(self) -> None:
        """Removes what this night did not need, and the caches of format 1 sites, which are no longer used."""
        shutil.rmtree(self.ledger.site.state / "slices", ignore_errors=True)
        for path in set(self._cache.glob("*")) - set(map(self._folder, self._loaded)):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
