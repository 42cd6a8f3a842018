"""The steps of a night. Each takes what it needs, returns what it made, and can run again after a temporary fault."""

from dataclasses import asdict, dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from pipelines.ledger import arrivals, feeds, order
from pipelines.ledger.deliveries import Delivery, Ledger
from pipelines.nightly.changed_readings import changed_readings
from pipelines.nightly.night import Night
from pipelines.reading import reaches
from pipelines.sources import database, inbox
from pipelines.sources.remote import collecting, copying
from pipelines.sources.remote.connection import RemoteLocation
from schemas.datasets import BILLING, DATASETS
from schemas.errors import InputError
from schemas.frames import frame
from schemas.messages import Message
from schemas.messages.findings import Finding
from schemas.tables import TABLES
from schemas.tables.doubts import DOUBTS
from schemas.tables.predictions import PREDICTION_TABLES
from schemas.tables.regulations import REGULATION_TABLES
from warehouse.engine import compute as engine
from warehouse.engine import doubts
from warehouse.engine.bills import KeptBills
from warehouse.engine.compute import TableFiles
from warehouse.engine.empty_models import known_columns, save_columns
from warehouse.engine.models import Models
from warehouse.engine.read_rows import Part, ReadDelivery, RefusedError, valid_parts
from warehouse.engine.reconcile import reconcile as check_tables
from warehouse.engine.table_files import TableFile
from warehouse.engine.version import code_version
from warehouse.engine.workers import Workers
from warehouse.release import contents, filings, releases, upkeep
from warehouse.release.releases import Release

if TYPE_CHECKING:
    from pipelines.reading.reader import Reader

Tables = dict[str, TableFile]


@dataclass(frozen=True)
class Collected:
    # With tonight's deliveries, which are not recorded yet.
    ledger: Ledger
    left: list[Finding]
    # About the order of the deliveries.
    doubts: list[Finding]
    mended: list[str]


@dataclass(frozen=True)
class Read:
    deliveries: dict[Delivery, ReadDelivery]
    # Undated lists that have been replaced.
    former: dict[Delivery, ReadDelivery]
    reader: "Reader"

    @property
    def set_aside(self) -> list[Finding]:
        found = []
        for one, why in self.reader.refused.items():
            if one not in self.reader.succeeded:
                message = Message("file_set_aside", file=one.label, why=why)
                found.append(Finding("file_set_aside", message, one.dataset, one.name, key=f"{one.name} {one.sha256}"))
        return found

    @property
    def feeds(self) -> list[feeds.Feed]:
        return feeds.describe({delivery: read.newest_record for delivery, read in self.deliveries.items()})

    @property
    def ledgers(self) -> dict[str, list[Part]]:
        every = list(self.deliveries.values())
        return {name: valid_parts(every, dataset) for name, dataset in DATASETS.items() if dataset.ledger}

    @property
    def bills(self) -> list[Part]:
        return self.ledgers[BILLING.name]


@dataclass(frozen=True)
class History:
    """What the SQL models made."""

    tables: Tables
    # The first day on which the same records would give other tables.
    changes_on: date | None


@dataclass(frozen=True)
class Predicted:
    frames: dict[str, pl.DataFrame]
    findings: list[Finding]
    # The text of network.geojson.
    network_map: str = ""


def _tables_folder(night: Night) -> Path:
    (folder := night.site.scratch / "tables").mkdir(exist_ok=True)
    return folder


def _refuse_lost_history(night: Night, ledger: Ledger) -> None:
    held = {entry.sha256 for entry in ledger.entries}
    for entry in night.previous.manifest["inputs"] if night.previous else []:
        if entry["ledger"] and entry["sha256"] not in held:
            raise InputError(
                f"The last release was built on {entry['dataset']}/{entry['file']}, which the ledger no longer "
                f"holds. Restore {night.site.ledger} from a backup, or remove published/ to start afresh."
            )


def _left_last_time(night: Night, ledger: Ledger) -> list[Finding]:
    """A rebuild does not look at the inbox, so the files that were left there stay in doubt."""
    unread = [Finding(**one) for one in night.previous.manifest["unread"]] if night.previous else []
    judged_again = {("file_set_aside", one.dataset, one.name) for one in ledger.entries}
    return [one for one in unread if (one.code, one.dataset, one.source_file) not in judged_again]


def collect(night: Night) -> Collected:
    ledger, settings = Ledger.open(night.site), night.settings
    arrivals.apply_settings(ledger, settings)
    if night.rebuild:
        seen, left = list[arrivals.FoundFile](), _left_last_time(night, ledger)
    else:
        in_inbox, left = inbox.collect(ledger, settings, night.checksums)
        seen, left_elsewhere = collecting.collect(ledger, settings, night.checksums, in_inbox)
        left += left_elsewhere
    mended = [
        f"The ledger's copy of {delivery.label} failed its checksum, and was restored from the inbox."
        for delivery in ledger.deliveries
        if delivery.sha256 in ledger.copies.staged
    ]
    if not night.rebuild:
        arrivals.forget_mended(ledger, seen)
        # A fetch starts from the last one, which must be sound.
        ledger.verify([one for one in ledger.deliveries if one.source and not one.withdrawn_at], night.checksums)
        for name, source in settings.sources.items():
            seen += database.fetch(ledger, name, source) if source.query else []
        arrivals.take_in(ledger, settings, seen)
    ledger.verify(ledger.in_force() + ledger.stand_ins, night.checksums)
    _refuse_lost_history(night, ledger)
    return Collected(ledger, left, order.put_in_order(ledger, settings), mended)


def read(night: Night, ledger: Ledger, workers: Workers) -> Read:
    # Here, since a night with nothing new spends most of its time on imports.
    from pipelines.reading.reader import Reader

    years = frozenset(pack.year_starts for pack in night.packs) or frozenset({night.settings.utility.year_starts})
    return _read_with(
        Reader(ledger, night.settings, night.checksums, workers, night.rebuild, years, night.has_same_settings)
    )


def _read_with(reader: "Reader") -> Read:
    rows = reader.read()
    return Read(rows, reader.read_former(rows), reader)


def open_models(night: Night, read: Read) -> tuple[Read, Models]:
    """Gives the deliveries that count, and the night's database, in which later ones have replaced earlier ones."""
    columns = {} if night.rebuild else known_columns(night.columns_file, night.packs)
    while True:
        try:
            rows, former = list(read.deliveries.values()), list(read.former.values())
            models = engine.open_models(rows, former, night.settings, night.packs, night.today, night.budget, columns)
            return read, models
        except RefusedError as error:
            read.reader.set_aside(error)
            read = _read_with(read.reader)


def record(night: Night, ledger: Ledger, read: Read) -> None:
    staged = list(ledger.copies.staged)
    read.reader.sweep()
    arrivals.settle(ledger, night.settings, read.reader.refused, read.reader.succeeded)
    ledger.commit(night.settings.resources.tasks_at_once)
    night.checksums.remember({ledger.copies.path(checksum): checksum for checksum in staged})


def plan_tables(night: Night, collected: Collected, read: Read, models: Models, workers: Workers) -> TableFiles:
    """Gives the models what is worked out beside them. No table is written until it is asked for."""
    kept, folder = night.site.state / "bills", _tables_folder(night)
    KeptBills(read.bills, kept, night.budget, night.checksums, workers, models.columns, night.rebuild).stand_in(models)
    engine.trace_devices(models)
    topics, found = ["records"], findings_of_deliveries(night, collected, read)
    if night.packs:
        topics.append("regulations")
    else:
        # What a site does not use costs it no time.
        for table in REGULATION_TABLES:
            models.provide(table.name, frame(table.columns))
        models.provide("amounts_at_stake", frame(one for one in DOUBTS.columns if one.name in ("doubt_id", "amount")))
    if night.filings:
        topics.append("filings")
        found += filings.load(models.db, night.site, night.filings)
    files = TableFiles(models, read.ledgers, doubts.gather(models, topics, found, folder), folder)
    if read.bills and (unchanged := contents.unchanged_bills(read.bills, night.earlier())):
        files[BILLING.name] = unchanged
    return files


def compute(night: Night, collected: Collected, read: Read, models: Models, workers: Workers) -> History:
    files = plan_tables(night, collected, read, models, workers)
    files.write((name for name in TABLES if name not in doubts.LAST_TABLES), with_findings=True)
    history = History(dict(files), models.frame("from next_calendar_change").item())
    save_columns(night.columns_file, night.packs, models.columns)
    return history


def predict(night: Night, tables: Tables) -> Predicted:
    empty, components = {table.name: frame(table.columns) for table in PREDICTION_TABLES}, tables["components"].read()
    if not any(components[name].count() for name in ("from_node", "to_node", "geometry")):
        return Predicted(empty, [Finding("missing_input", Message("no_network"), "components")])
    from pipelines.predict.publishing import predicted

    try:
        return Predicted(*predicted(lambda name: tables[name].read(), night.settings, night.today))
    except (ArithmeticError, LookupError, MemoryError, ValueError, pl.exceptions.PolarsError) as error:
        message = Message("prediction_failed", error=repr(error))
        return Predicted(empty, [Finding("prediction_failed", message, "components")])


def findings_of_deliveries(night: Night, collected: Collected, read: Read) -> list[Finding]:
    withdrawn = [
        Finding("delivery_withdrawn", Message("delivery_withdrawn", file=d.name, delivery=d.number), d.dataset, d.name)
        for d in collected.ledger.deliveries + collected.ledger.references
        if d.withdrawn_at
    ]
    of_rows = [finding for delivery in read.deliveries.values() for finding in delivery.findings]
    silent = [finding for feed in read.feeds if (finding := feed.silence(night.settings))]
    found = [*collected.left, *collected.doubts, *read.set_aside, *withdrawn, *of_rows, *silent]
    return reaches.of_unread_files(found, read.deliveries, night.settings)


def reconcile(night: Night, history: History, predicted: Predicted) -> Tables:
    """Gives every table of the release, once they agree with each other."""
    tables = history.tables | doubts.write_last_tables(
        predicted.frames, predicted.findings, _tables_folder(night), night.budget
    )
    check_tables(tables, night.budget)
    return tables


def _changed_readings(night: Night, read: Read, tables: Tables) -> list[str]:
    """For the alerts. The first reading of a new source changes nothing."""
    if night.previous is None:
        return []
    try:
        before = night.previous.table("readings")
    except InputError:  # a damaged release must not hold back the one that replaces it
        return []
    known = {(one["dataset"], one["sha256"]) for one in night.previous.manifest["inputs"]}
    batches = [batch for rows in read.deliveries.values() for batch in rows.batches]
    new_sources = {(batch.dataset, batch.source) for batch in batches}
    new_sources -= {(batch.dataset, batch.source) for batch in batches if (batch.dataset, batch.sha256) in known}
    changed = changed_readings(before, tables["readings"].read())
    return [one.message for one in changed if one.was or (one.dataset, one.source) not in new_sources]


def _description(night: Night, collected: Collected, read: Read, history: History) -> dict[str, Any]:
    changes = [history.changes_on, *(feed.silent_from(night.settings) for feed in read.feeds)]
    return {
        "fingerprint": night.fingerprint(collected.ledger, collected.left),
        "code": code_version(),
        "day": night.today,
        "expires_on": min((day for day in changes if day and day > night.today), default=None),
        "settings": night.settings.model_dump(mode="json"),
        "regulations": [pack.model_dump(mode="json", exclude_none=True) for pack in night.packs],
        "filings": night.filed,
        "set_aside": [one.message for one in collected.left + read.set_aside if one.code == "file_set_aside"],
        "inputs": [
            {
                "dataset": delivery.dataset,
                "delivery": delivery.number,
                "file": delivery.name,
                "sha256": delivery.sha256,
                "rows": sum(batch.rows_read for batch in rows.batches),
                "received_at": delivery.received_at,
                "ledger": rows.batches[0].ledger,
                "run": delivery.run,
                "source": delivery.source,
                "retired_in": delivery.retired_in,
            }
            for delivery, rows in read.deliveries.items()
        ],
        # Doubts rest on these two as well, so a rebuild needs them.
        "former": [asdict(delivery) for delivery in read.former],
        "unread": [
            {name: value for name, value in asdict(one).items() if value is not None}
            for one in collected.left + read.set_aside
        ],
        "feeds": [asdict(feed) for feed in read.feeds],
    }


def publish(
    night: Night, collected: Collected, read: Read, history: History, tables: Tables, network_map: str
) -> Release:
    from pipelines.report import documents
    from pipelines.report.nightly_report import nightly_report

    def write_contents(folder: Path) -> dict[str, Any]:
        may_slim, earlier = night.settings.publish.full_releases is not None, night.earlier()
        written = contents.write(
            folder, tables, read.ledgers, earlier, night.budget, may_slim=may_slim, network_map=network_map
        )
        sound = night.previous if earlier else None
        return written | {"documents": documents.write(folder, written["tables"], night.settings, night.packs, sound)}

    description = _description(night, collected, read, history)
    description["changed_readings"] = _changed_readings(night, read, tables)
    return releases.write(night.site, write_contents, description, partial(nightly_report, previous=night.previous))


def finish(night: Night, ledger: Ledger, release: Release) -> None:
    is_new = release.folder != night.site.latest_folder
    upkeep.link(night.site, release)
    upkeep.prune(night.site, night.settings.publish, {filing.release for filing in night.filings})
    if is_new and (built_on := releases.input_checksums(night.site)) is not None:
        ledger.copies.sweep(built_on | {entry.sha256 for entry in ledger.entries})
    night.checksums.remember(release.files)
    night.checksums.save()


def copy(night: Night, release: Release, address: str) -> list[str]:
    location = RemoteLocation("[publish]", address, night.settings.publish.credentials_env, night.site.root)
    return copying.copy(night.site, location, release, night.checksums)
