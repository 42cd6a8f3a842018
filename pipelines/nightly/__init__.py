"""One full pass, as plain steps. The command line and the Prefect flow differ only in how they call a step."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from datetime import date
from functools import partial
from typing import Any

import polars as pl

from pipelines.ingest import database, feeds, inbox
from pipelines.ingest.ledger import Ledger
from pipelines.ingest.reading import Reader
from pipelines.nightly.cluster import workers_for
from pipelines.nightly.run_record import recording
from pipelines.report.engine import ENGINE
from schemas.errors import InputError, classified
from schemas.findings import Finding
from schemas.settings import Settings
from warehouse.engine.build import Build
from warehouse.engine.packs import packs_of
from warehouse.engine.version import code_version
from warehouse.engine.workers import Workers
from warehouse.files import Checksums, digest
from warehouse.release import filings, releases
from warehouse.release.publish import Earlier, write_tables
from warehouse.release.releases import Release
from warehouse.site import Site

StepRunner = Callable[[str, Callable[[], None]], None]


@dataclass(frozen=True)
class Outcome:
    release: Release
    published: bool
    # What was left in the inbox, and what was mended.
    notices: list[str] = field(default_factory=list)


def directly(name: str, step: Callable[[], None]) -> None:
    step()


class _Night:
    """Each step can be run again after a passing fault."""

    def __init__(self, site: Site, workers: Callable[[Site, Settings], Workers], *, rebuild: bool) -> None:
        self.site, self.rebuild = site, rebuild
        self.settings = site.settings()
        self.workers = workers(site, self.settings)
        self.packs = packs_of(site, self.settings)
        self.filings = filings.read(site)
        self.filed = [[one.release, str(one.first_day), str(one.last_day)] for one in self.filings]
        self.today = self.settings.today()
        self.checksums = Checksums(site.state / "checksums.json", trust=not rebuild)
        self.previous = releases.newest(site)
        self.left: list[Finding] = []
        self.mended: list[str] = []
        self.unused_build: Build | None = None

    def collect(self) -> None:
        self.ledger = ledger = Ledger.open(self.site)
        held = list(ledger.deliveries)
        if not self.rebuild:
            self.left = inbox.collect(ledger, self.settings, self.checksums)
            self.mended = [f"The ledger's copy of {d.label} failed its checksum, and was restored from the inbox."
                           for d in held if d.sha256 in ledger.staged]  # fmt: skip
        ledger.verify(ledger.in_force(), self.checksums)
        for name, source in self.settings.sources.items():
            if source.query and not self.rebuild:
                database.fetch(ledger, name, source)
        self._refuse_lost_history()

    def _refuse_lost_history(self) -> None:
        held = {delivery.sha256 for delivery in self.ledger.deliveries}
        for entry in self.previous.manifest["inputs"] if self.previous else []:
            if entry["ledger"] and entry["sha256"] not in held:
                raise InputError(
                    f"The last release was built on {entry['dataset']}/{entry['file']}, which the ledger no longer "
                    f"holds. Restore {self.site.ledger} from a backup, or remove published/ to start afresh."
                )

    @property
    def fingerprint(self) -> str:
        entries = self.ledger.deliveries + self.ledger.references
        return digest(
            [
                [(d.dataset, d.number, d.name, d.sha256, bool(d.withdrawn_at)) for d in entries],
                [finding.message for finding in self.left if finding.code != "file_waiting"],
                self.settings.model_dump(exclude={"schedule", "publish", "planning", "resources", "cluster"}),
                [pack.model_dump() for pack in self.packs],
                code_version(),
            ]
        )

    def current_release(self) -> Release | None:
        """The newest release, if this run would only publish it again."""
        if self.rebuild or self.previous is None or self.previous.manifest.get("fingerprint") != self.fingerprint:
            return None
        # Filing the newest release changes nothing in it, unless that settles a finding of an earlier filing.
        compared = self.previous.manifest.get("filings", [])
        if self.filed != compared and (compared or any(one[0] != self.previous.id for one in self.filed)):
            return None
        expires_on = self.previous.manifest.get("expires_on")
        if expires_on and self.today >= date.fromisoformat(expires_on):
            return None
        if not self.previous.is_intact(self.checksums):
            self.mended.append(f"Release {self.previous.id} fails its checksums, so a new one is published.")
            return None
        return self.previous

    def read(self) -> None:
        self.reader = Reader(self.ledger, self.settings, self.checksums, afresh=self.rebuild)
        self.read_deliveries = self.reader.read_all(self.workers)
        self.feeds = feeds.describe({delivery: read.newest_record for delivery, read in self.read_deliveries.items()})

    def _new_build(self) -> Build:
        return Build(self.site, self.settings, self.packs, list(self.read_deliveries.values()), self.today)

    def correct(self) -> None:
        self.unused_build = self._new_build()
        self.unused_build.refuse_unusable()

    def record(self) -> None:
        staged = list(self.ledger.staged)
        self.ledger.commit()
        self.checksums.remember({self.ledger.path(checksum): checksum for checksum in staged})
        self.reader.sweep()

    def compute(self) -> None:
        self.build, self.unused_build = self.unused_build or self._new_build(), None
        withdrawn = [
            Finding("delivery_withdrawn", f"{d.name} (delivery {d.number}) was withdrawn.", d.dataset, d.name)
            for d in self.ledger.deliveries
            if d.withdrawn_at
        ]
        silent = [finding for feed in self.feeds if (finding := feed.silence(self.settings))]
        self.build.slice(self.workers, self.checksums, afresh=self.rebuild)
        self.build.compare_with(self.filings)
        self.build.compute([*self.left, *withdrawn, *silent])

    def _predictions(self) -> tuple[dict[str, pl.DataFrame], list[Finding]]:
        if not self.build.rows("from components where from_node is not null or to_node is not null limit 1"):
            return {}, [
                Finding("missing_input", "No component has nodes. A network would give predictions.", "components")
            ]
        from pipelines.predict.publishing import predicted_tables

        try:
            return predicted_tables(self.build.table, self.settings, self.today)
        except (ArithmeticError, LookupError, MemoryError, ValueError, pl.exceptions.PolarsError) as error:
            return {}, [Finding("prediction_failed", f"The network could not be predicted: {error!r}", "components")]

    def predict(self) -> None:
        self.build.add_predictions(*self._predictions())

    def reconcile(self) -> None:
        self.build.reconcile()

    def _description(self) -> dict[str, Any]:
        counted = self.build.rows("select dataset, delivery, sum(rows_read) from file_accounts group by all")
        rows = {(dataset, number): count for dataset, number, count in counted}
        changes = [
            self.build.rows("from next_calendar_change")[0][0],
            *(f.silent_from(self.settings) for f in self.feeds),
        ]
        return {
            "fingerprint": self.fingerprint,
            "code": code_version(),
            "day": self.today,
            "expires_on": min((day for day in changes if day and day > self.today), default=None),
            "settings": self.settings.model_dump(mode="json"),
            "regulations": [pack.model_dump(mode="json", exclude_none=True) for pack in self.packs],
            "filings": self.filed,
            "inputs": [
                {
                    "dataset": delivery.dataset,
                    "delivery": delivery.number,
                    "file": delivery.name,
                    "sha256": delivery.sha256,
                    "rows": rows[delivery.dataset, delivery.number],
                    "received_at": delivery.received_at,
                    "ledger": delivery in self.ledger.deliveries,
                }
                for delivery in self.read_deliveries
            ],
            "feeds": [asdict(feed) for feed in self.feeds],
        }

    def publish(self) -> None:
        from pipelines.report.morning import morning_report

        report = partial(morning_report, previous=self.previous)
        last, earlier = self.previous, None
        if last and not self.rebuild and last.manifest.get("code") == code_version() and last.is_intact(self.checksums):
            earlier = Earlier(last.folder, last.manifest["tables"])
        tables = partial(write_tables, self.build.db, parts=self.build.parts, earlier=earlier)
        self.release = releases.write(self.site, tables, self._description(), report)
        self.build.db.close()

    def finish(self) -> None:
        releases.link(self.site, self.release)
        releases.prune(self.site, self.settings.publish.keep_releases, {filing.release for filing in self.filings})
        self.checksums.remember(self.release.files)
        self.checksums.save()


def run(
    site: Site,
    runner: StepRunner = directly,
    workers: Callable[[Site, Settings], Workers] = workers_for,
    *,
    rebuild: bool = False,
) -> Outcome:
    """With `rebuild`, reads the ledger alone, trusts no cache, and always publishes."""

    def step(name: str, action: Callable[[], None]) -> None:
        runner(name, classified()(action))

    with classified(), site.locked(), recording(site) as record, classified():
        night = _Night(site, workers, rebuild=rebuild)
        releases.clear_debris(site)
        step("Collect deliveries", night.collect)
        current = night.current_release()
        if current:
            night.release = current
            night.ledger.commit()
        else:
            ENGINE.start()
            step("Read and validate", night.read)
            step("Apply corrections", night.correct)
            step("Record in the ledger", night.record)
            step("Compute tables", night.compute)
            step("Predict", night.predict)
            step("Reconcile", night.reconcile)
            step("Write the release", night.publish)
        # A crash may have left a whole release that was never linked.
        published = night.release.folder != site.latest.resolve()
        step("Link and prune", night.finish)
        outcome = Outcome(night.release, published, [finding.message for finding in night.left] + night.mended)
        record.update(result="published" if published else "nothing new", notices=outcome.notices)
    return outcome
