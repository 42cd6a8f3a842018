"""Reading the deliveries into rows, through a cache that can be deleted at any time."""

from pathlib import Path

from pipelines.ingest.ledger import Delivery, Ledger
from pipelines.ingest.parsing import Parsing
from schemas.datasets import DATASETS
from schemas.errors import InputError
from schemas.findings import Finding
from schemas.settings import Settings
from warehouse.engine.inputs import Batch, ReadDelivery
from warehouse.engine.version import code_version
from warehouse.engine.workers import Workers
from warehouse.files import Checksums, digest, read_json_if_sound


class Reader:
    def __init__(self, ledger: Ledger, settings: Settings, checksums: Checksums, *, afresh: bool = False) -> None:
        self._ledger, self._settings, self._checksums, self._afresh = ledger, settings, checksums, afresh
        self._folder = ledger.site.state / "read"
        self._paths = {delivery: self._folder / f"{self._key(delivery)}.parquet" for delivery in ledger.in_force()}

    def _key(self, delivery: Delivery) -> str:
        sources = {n: s.model_dump() for n, s in self._settings.sources.items() if s.dataset == delivery.dataset}
        zone = self._settings.utility.timezone
        identity = [delivery.dataset, delivery.number, delivery.name, delivery.sha256, delivery.source]
        return digest([identity, sources, zone, code_version()])

    def _cached(self, rows: Path) -> ReadDelivery | None:
        content = read_json_if_sound(rows.with_suffix(".json"))
        if content.pop("sha256", None) != digest(content) or not self._checksums.matches(rows, content["rows"]):
            return None
        batches, findings = [Batch(**b) for b in content["batches"]], [Finding(**f) for f in content["findings"]]
        return ReadDelivery(rows, batches, findings, content["newest"])

    def read_all(self, workers: Workers) -> dict[Delivery, ReadDelivery]:
        """Reports every file that is refused, so that one morning can mend them all."""
        ledger, refusals = self._ledger, []
        read = {delivery: None if self._afresh else self._cached(path) for delivery, path in self._paths.items()}
        unread = [delivery for delivery, found in read.items() if found is None]
        tasks = [Parsing(d, ledger.path(d.sha256), self._settings, ledger.site.scratch, self._paths[d]) for d in unread]
        for delivery, refusal in zip(unread, workers("Read a file", tasks), strict=True):
            if refusal:
                is_held = DATASETS[delivery.dataset].ledger and delivery.sha256 not in ledger.staged
                refusals.append(refusal + " The ledger holds it: `gridledger withdraw` takes it back." * is_held)
            elif (found := self._cached(self._paths[delivery])) is None:
                raise OSError(f"the rows read from {delivery.label} are missing or damaged")
            else:
                read[delivery] = found
        if refusals:
            raise InputError("\n".join(refusals))
        return {delivery: found for delivery, found in read.items() if found}

    def sweep(self) -> None:
        used = {path.stem for path in self._paths.values()}
        for path in self._folder.glob("*"):
            if path.stem not in used:
                path.unlink()
