"""Reading the deliveries into rows, through a cache that can be deleted at any time."""

import shutil
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path

from pipelines.ledger import file_dates
from pipelines.ledger.deliveries import Delivery, Ledger
from pipelines.ledger.fetches import without_old_warnings
from pipelines.reading import bill_ends, stored_rows
from pipelines.reading.lists import references, snapshots
from pipelines.reading.lists.changes import Comparison
from pipelines.reading.lists.dated_names import Evidence, Overlap
from pipelines.reading.lists.snapshots import Rows, Snapshot
from pipelines.reading.parsing import Parsing
from schemas.messages import Message
from schemas.settings import Settings
from schemas.tables.records import HISTORIES
from warehouse.engine.read_rows import ReadDelivery, Refusal, RefusedError
from warehouse.engine.version import code_version
from warehouse.engine.workers import Workers
from warehouse.files import Checksums, digest, read_json_if_sound, write_json
from warehouse.stored_json import sealed, unsealed


@dataclass
class Reader:
    ledger: Ledger
    settings: Settings
    checksums: Checksums
    workers: Workers
    # Trusts nothing that an earlier night kept.
    afresh: bool
    # The months in which the years of the regulations start.
    year_starts: frozenset[int] = frozenset({1})
    # As the last release.
    has_same_settings: bool = False
    # The files that have left the inbox, and whose place others have taken.
    succeeded: set[Delivery] = field(default_factory=set)
    # Why each file that was set aside is refused.
    refused: dict[Delivery, Message] = field(default_factory=dict)
    _loaded: Rows = field(default_factory=dict)
    _changes: set[Path] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._cache = self.ledger.site.state / "read"

    def _folder(self, delivery: Delivery) -> Path:
        """It is named by all that decides its rows."""
        sources = {n: s.model_dump() for n, s in self.settings.sources.items() if s.dataset == delivery.dataset}
        identity = [delivery.dataset, delivery.number, delivery.name, delivery.sha256, delivery.source]
        return self._cache / digest([identity, sources, self.settings.utility.timezone, code_version()])

    def _load(self, delivery: Delivery) -> bool:
        if found := stored_rows.load(self._folder(delivery), self.checksums):
            is_ledger = delivery not in self.ledger.references + self.ledger.stand_ins
            day, is_held = str(delivery.received_on(self.settings.utility.timezone)), self.ledger.was_accepted(delivery)
            batches = [
                replace(batch, ledger=is_ledger, run=delivery.run, received_on=day, is_held=is_held)
                for batch in found.batches
            ]
            self._loaded[delivery] = replace(found, batches=batches)
        return found is not None

    def _with_names(self, rows: Rows) -> Rows:
        """A day that depends on the order of day and month is known only if the source's names prove that order."""
        named = {}
        for files in snapshots.by_source(rows):
            source = files[0][1].source
            date_order = self.settings.sources[source].date_order if source else None
            orders = file_dates.possible_orders((batch.source_file for _, batch in files), date_order)
            for _, batch in files:
                day = None if batch.is_fetch else file_dates.sure_day(batch.source_file, orders)
                series = source if batch.is_fetch else file_dates.series_of(batch.source_file)
                named[batch.dataset, batch.batch] = replace(batch, named_day=str(day) if day else None, series=series)
        return {
            delivery: replace(read, batches=[named[batch.dataset, batch.batch] for batch in read.batches])
            for delivery, read in rows.items()
        }

    def _parsing(self, one: Delivery) -> Parsing:
        ledger = self.ledger
        return Parsing(one, ledger.copies.path(one.sha256), self.settings, ledger.site.scratch, self._folder(one))

    def _parse(self, deliveries: list[Delivery]) -> list[Refusal]:
        ledger, refusals = self.ledger, []
        tasks = list(map(self._parsing, deliveries))
        for delivery, fault in zip(deliveries, self.workers("Read a file", tasks), strict=True):
            if fault:
                if ledger.was_accepted(delivery) and (delivery in ledger.deliveries or delivery.retired_in):
                    fault = Message("held_by_ledger", refusal=fault)
                refusals.append(Refusal(fault, delivery.dataset, delivery.number))
            elif not self._load(delivery):
                raise OSError(f"the rows read from {delivery.label} are missing or damaged")
        return refusals

    def _unread(self, deliveries: list[Delivery]) -> list[Delivery]:
        return [one for one in deliveries if one not in self._loaded and (self.afresh or not self._load(one))]

    def _counting(self) -> list[Delivery]:
        places = {(delivery.dataset, delivery.number) for delivery in self.refused}
        stand_ins = [one for one in self.ledger.stand_ins if (one.dataset, one.number) in places]
        return [one for one in self.ledger.in_force() + stand_ins if one not in self.refused]

    def _never_stops(self, delivery: Delivery) -> bool:
        """What was once accepted stops a run only if the settings have changed, since they are then at fault."""
        return bool(delivery.retired_in) or (self.has_same_settings and self.ledger.was_accepted(delivery))

    def set_aside(self, error: RefusedError) -> None:
        """Raises the error again, unless the settings let the run go on without those files."""
        counting = {(one.dataset, one.number): one for one in self._counting()}
        at_fault = {
            counting[one.dataset, one.delivery]: one.message for one in error.refusals if one.dataset and one.delivery
        }
        spared = {one: why for one, why in at_fault.items() if self._never_stops(one)}
        if self.settings.quality.on_bad_file == "stop":
            at_fault = spared
        if not at_fault:
            raise error
        self.refused |= at_fault

    def _parse_all(self, deliveries: list[Delivery]) -> None:
        """Reports every file that is refused, so that one morning can mend them all."""
        if deliveries and (refusals := self._parse(deliveries)):
            raise RefusedError(refusals)

    def _compare(self, snapshot: Snapshot, earlier: list[tuple[Snapshot, ReadDelivery]], target: Path) -> ReadDelivery:
        deliveries = list(dict.fromkeys(delivery for delivery, _ in snapshot.standing))
        lists = {one: stored_rows.whole_lists(self._loaded[one]) for one in deliveries}
        self._parse_all([one for one in deliveries if not stored_rows.are_sound(lists[one], self.checksums)])
        comparison = Comparison(snapshot, self._loaded, earlier, self.ledger)
        share = self.settings.quality.max_rejected_share
        stored_rows.save(target, self.ledger.site.scratch, partial(comparison.changes, max_share=share))
        if (changes := stored_rows.load(target, self.checksums)) is None:
            raise OSError(f"the changes in {target} are missing or damaged")
        return changes

    def _as_changes(self, rows: Rows) -> Rows:
        """The changes of a snapshot are kept under a hash of its files, and of the hash of the snapshot before."""
        for dated in [files for files in snapshots.by_source(rows) if files[0][1].is_dated]:
            series = snapshots.by_day(dated, self.ledger)
            earlier, key = list[tuple[Snapshot, ReadDelivery]](), str(self.settings.quality.max_rejected_share)
            for place, snapshot in enumerate(series):
                files = [(self._folder(one).name, batch.batch, one.received_at) for one, batch in snapshot.files]
                folder = self._cache / (key := digest([key, snapshot.day, files]))
                kept = None if self.afresh and folder not in self._changes else stored_rows.load(folder, self.checksums)
                changes = kept or self._compare(snapshot, earlier, folder)
                self._changes.add(folder)
                rows |= snapshots.with_changes(rows, snapshot, snapshots.with_reach(changes, series, place))
                if any(batch.rows_unchanged for batch in changes.batches) or changes.valid:
                    earlier.append((snapshot, changes))
        return rows

    def _overlap(self, earlier: Snapshot, later: Snapshot) -> Overlap:
        """Kept, since a source may hold a year of long lists."""
        files = [
            [(self._folder(delivery).name, batch.batch) for delivery, batch in one.standing] for one in (earlier, later)
        ]
        path = self._cache / f"{digest(files)}.json"
        kept = None if self.afresh and path not in self._changes else unsealed(read_json_if_sound(path))
        if kept is None:
            kept = asdict(Overlap.of(earlier, later, self._loaded))
            write_json(path, sealed(kept))
        self._changes.add(path)
        return Overlap(**kept)

    def _dated(self, rows: Rows) -> Rows:
        """An old list stays if it proves to be a snapshot. And one that goes may leave only snapshots behind."""
        evidence = Evidence(self.ledger, self._overlap, self.settings.quality.max_rejected_share)
        dated = evidence.dated(self._with_names(rows))
        self.succeeded = references.succeeded(dated, self.refused, self.ledger, self.year_starts)
        if not self.succeeded:
            return dated
        return evidence.dated(self._with_names({one: read for one, read in rows.items() if one not in self.succeeded}))

    def read(self) -> Rows:
        while True:
            try:
                self._parse_all(self._unread(self._counting()))
                rows = without_old_warnings({delivery: self._loaded[delivery] for delivery in self._counting()})
                rows = bill_ends.with_end_days(rows, self._parsing, self.workers, self.checksums)
                rows = self._as_changes(self._dated(rows))
                return references.as_one_list(rows, self.ledger, self.year_starts)
            except RefusedError as error:
                self.set_aside(error)

    def read_former(self, rows: Rows) -> Rows:
        """Of the undated files that were replaced: the first and the last, as far as they can still be read."""
        ledger, chosen = self.ledger, []
        # What was overwritten tonight is retired only once the new file is known to be sound.
        tonight = [replace(one, retired_in=ledger.run) for one in ledger.stand_ins if one not in rows]
        tonight += [replace(one, retired_in=ledger.run) for one in ledger.references if one in self.succeeded]
        # These changes were meant: a list that is withdrawn, and a snapshot that is corrected.
        meant = {one.label for one in ledger.references if one.withdrawn_at}
        meant |= {one.label for one, read in rows.items() if read.batches[0].is_dated}
        for dataset in HISTORIES:
            first_run = min((one.run for one in ledger.entries if one.dataset == dataset), default=0)
            own = [one for one in ledger.former + tonight if one.dataset == dataset and one.label not in meant]
            last_change = max((one.retired_in or 0 for one in own), default=0)
            chosen += [one for one in own if one.run == first_run or one.retired_in == last_change]
        chosen = [one for one in chosen if self.ledger.copies.is_sound(one.sha256, self.checksums)]
        if unread := self._unread(chosen):
            self._parse(unread)
        read = {one: self._loaded[one] for one in chosen if one in self._loaded}
        return {one: rows for one, rows in read.items() if all(batch.as_of is None for batch in rows.batches)}

    def sweep(self) -> None:
        """Removes what later nights do not need."""
        for path in set(self._cache.glob("*")) - set(map(self._folder, self._loaded)) - self._changes:
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        for read in self._loaded.values():
            for part in stored_rows.whole_lists(read):
                part.path.unlink(missing_ok=True)
