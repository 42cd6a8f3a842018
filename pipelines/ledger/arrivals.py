"""What tonight's files mean for the ledger: which are new deliveries, and which references they replace."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from pipelines.ledger import file_dates
from pipelines.ledger.deliveries import Delivery, Ledger, now
from pipelines.ledger.source_blocks import source_of
from schemas.datasets import DATASETS, SPECIAL_DAYS
from schemas.settings import Settings, Source
from schemas.tables.records import HISTORIES


@dataclass(frozen=True)
class FoundFile:
    """A file in the inbox, or the rows that a query gave."""

    dataset: str
    name: str
    # None while it is being written.
    sha256: str | None
    written_at: float = 0
    source: str | None = None
    query: str | None = None

    def entry(self, run: int, received_at: str) -> Delivery:
        return Delivery(self.dataset, 0, self.name, self.sha256 or "", received_at, None, self.source, self.query, run)


def _block(settings: Settings, file: FoundFile | Delivery) -> tuple[str | None, Source]:
    if file.source in settings.sources:
        return file.source, settings.sources[file.source]
    return source_of(settings, file.dataset, file.name)


def _is_ledger(settings: Settings, file: FoundFile | Delivery) -> bool:
    return DATASETS[file.dataset].ledger or _block(settings, file)[1].is_dated


def apply_settings(ledger: Ledger, settings: Settings) -> None:
    """A source that has become dated is a ledger from now on, with every list that is still held. And the reverse."""

    def becomes_dated(file: Delivery) -> bool:
        as_of = _block(settings, file)[1].as_of
        return as_of == "received" or (as_of == "file_name" and bool(file_dates.readings(file.name)))

    for file in [one for one in ledger.deliveries if not _is_ledger(settings, one)]:
        ledger.deliveries.remove(file)
        if not file.set_aside:
            ledger.former.append(replace(file, retired_in=ledger.run))
    lists, adopted = (ledger.former, ledger.stand_ins, ledger.references), {}
    for files in lists:
        for file in list(filter(becomes_dated, files)):
            files.remove(file)
            adopted[file.dataset, file.name, file.sha256, file.received_at] = replace(file, retired_in=None)
    for file in sorted(adopted.values(), key=lambda file: (file.run, file.received_at)):
        ledger.append(file)


def _content(settings: Settings, file: FoundFile | Delivery) -> tuple[object, ...]:
    """Files with the same content are one delivery. If a list may be dated, its day or name is part of that."""
    as_of = _block(settings, file)[1].as_of
    may_be_dated = DATASETS[file.dataset].listed_by and as_of != "always"
    day = tuple(file_dates.readings(file.name).values()) if may_be_dated else None
    return file.dataset, file.sha256, file.name if as_of == "received" else day


def _new_deliveries(ledger: Ledger, settings: Settings, files: list[FoundFile]) -> Iterator[FoundFile]:
    newest = {(one.dataset, one.name): one for one in ledger.deliveries}
    versions = {(one.dataset, one.name, one.sha256) for one in ledger.deliveries}
    changed = [one for one in files if getattr(newest.get((one.dataset, one.name)), "sha256", None) != one.sha256]
    held, renewed = {_content(settings, one) for one in ledger.deliveries} if changed else set(), set()
    for file in changed:
        goes_back = (file.dataset, file.name, file.sha256) in versions
        if goes_back or _content(settings, file) not in held:
            held.add(_content(settings, file))
            block, source = _block(settings, file)
            renewed |= {block} if source.as_of == "received" else set()
            yield file
    # An export of several files is one snapshot, even if some were written again with the same bytes.
    for file in [one for one in files if one not in changed] if renewed else ():
        last = newest[file.dataset, file.name]
        is_rewritten = file.written_at > datetime.fromisoformat(last.received_at).timestamp() + 1
        is_old = last.received_on(settings.utility.timezone) < settings.today() and not last.withdrawn_at
        if _block(settings, file)[0] in renewed and is_rewritten and is_old:
            yield file


def _retire(ledger: Ledger, settings: Settings, file: Delivery) -> None:
    if file.dataset in HISTORIES and _block(settings, file)[1].as_of is None:
        ledger.former.append(replace(file, retired_in=ledger.run))


def _present(ledger: Ledger, files: list[FoundFile], received_at: str) -> Iterator[Delivery]:
    before = {(one.dataset, one.name): one for one in ledger.references if not one.retired_in}
    no_longer_dated = [one for one in reversed(ledger.former) if one.retired_in == ledger.run]
    sound = [one for one in ledger.references if not one.set_aside] + ledger.stand_ins + no_longer_dated
    for file in files:
        known = before.get((file.dataset, file.name))
        # A file that is only renamed, or put back, is as old as its content.
        same = [one for one in sound if (one.dataset, one.sha256) == (file.dataset, file.sha256)]
        if known and file.sha256 in (None, known.sha256):
            yield known
        elif same:
            withdrawn_at = next((one.withdrawn_at for one in same if one.name == file.name), None)
            yield replace(file.entry(same[0].run, same[0].received_at), withdrawn_at=withdrawn_at)
        elif file.sha256:
            yield file.entry(ledger.run, received_at)


def _renew_references(ledger: Ledger, settings: Settings, files: list[FoundFile], received_at: str) -> None:
    """A file that has left the inbox stays a reference, until reading shows that others have taken its place."""
    numbers, held = Counter({one.dataset: one.number for one in ledger.deliveries}), {}
    for entry in _present(ledger, files, received_at):
        if (content := _content(settings, entry)) not in held:
            numbers[entry.dataset] += 1
            held[content] = replace(entry, number=numbers[entry.dataset])
    # An older gridledger retired special days that no later file had replaced.
    old_days = [replace(one, number=0) for one in ledger.former if one.dataset == SPECIAL_DAYS.name]
    ledger.former = [one for one in ledger.former if one.dataset != SPECIAL_DAYS.name]
    sound = [one for one in ledger.references if not one.set_aside] + ledger.stand_ins + old_days
    ledger.references, ledger.stand_ins = list(held.values()), []
    present = {(one.dataset, one.name): one for one in ledger.references}
    for gone in sorted(sound, key=lambda one: not one.retired_in):
        successor = present.get((gone.dataset, gone.name))
        if _content(settings, gone) in held or (successor and gone.withdrawn_at and not gone.retired_in):
            continue
        if successor and gone.dataset != SPECIAL_DAYS.name:
            if not gone.withdrawn_at:
                ledger.stand_ins.append(replace(gone, number=successor.number, retired_in=None))
        elif gone.source:
            _retire(ledger, settings, gone)
        else:
            # It keeps the number that it had last night if it can, since that is part of each row_id.
            number = numbers[gone.dataset] = max(numbers[gone.dataset] + 1, gone.number if gone.retired_in else 0)
            ledger.references.append(replace(gone, number=number, retired_in=gone.retired_in or ledger.run))


def forget_mended(ledger: Ledger, files: list[FoundFile]) -> None:
    """A delivery that was set aside leaves no trace once it is changed or removed."""
    present = {(file.dataset, file.name, file.sha256) for file in files}
    ledger.deliveries = [
        one for one in ledger.deliveries if not one.set_aside or (one.dataset, one.name, one.sha256) in present
    ]


def take_in(ledger: Ledger, settings: Settings, files: list[FoundFile]) -> None:
    """Changes the ledger in memory."""
    received_at, is_ledger = now(), {file: _is_ledger(settings, file) for file in files}
    for file in list(_new_deliveries(ledger, settings, [one for one in files if is_ledger[one] and one.sha256])):
        ledger.append(file.entry(ledger.run, received_at))
    _renew_references(ledger, settings, [one for one in files if not is_ledger[one]], received_at)


def settle(
    ledger: Ledger, settings: Settings, refused: Collection[Delivery], succeeded: Collection[Delivery] = ()
) -> None:
    """Once it is known which files are sound, and which of those that left the inbox have been `succeeded` by others.

    A file that an earlier run accepted is never marked as set aside, so it is never lost.
    """
    for file in [one for one in ledger.references if one in succeeded]:
        ledger.references.remove(file)
        _retire(ledger, settings, file)
    for files in (ledger.deliveries, ledger.references):
        files[:] = [replace(one, set_aside=one in refused and not ledger.was_accepted(one)) for one in files]
    waiting = {(one.dataset, one.name) for one in ledger.references if one.set_aside}
    for file in [one for one in ledger.stand_ins if (one.dataset, one.name) not in waiting]:
        ledger.stand_ins.remove(file)
        _retire(ledger, settings, file)
