"""One delivery, from its file to its judged rows. It can run on any machine that sees the site."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from pipelines.ledger.copies import unpacked
from pipelines.ledger.deliveries import Delivery
from pipelines.ledger.fetches import Notes, notes_of
from pipelines.ledger.source_blocks import is_companion, sources_for
from pipelines.reading import bill_ends, stored_rows
from pipelines.reading.formats.containers import Unpacker
from pipelines.reading.formats.members import Member, Request
from pipelines.reading.formats.pieces import NeedsWholeFileError
from pipelines.reading.formats.raw import NoRecordsError
from pipelines.reading.stored_rows import BatchRows
from pipelines.runtime.memory_gate import several_turns
from schemas.datasets import BILLING, DATASETS
from schemas.errors import InputError
from schemas.messages import Message
from schemas.messages.findings import READING, Finding
from schemas.settings import Settings, Source
from schemas.tables.records import ROWS_PER_DELIVERY
from warehouse.engine.read_rows import Batch, Part, ReadDelivery, scan

if TYPE_CHECKING:
    from pipelines.reading.rows.validation import Judged


@contextmanager
def naming(label: str) -> Iterator[None]:
    """Puts the file's name before what the readers say of it."""
    try:
        yield
    except InputError as error:
        raise type(error)(Message("in_file", file=label, what=error.args[0])) from None


def batch_of(delivery: Delivery, number: int, member: Member, name: str | None, settings: Settings) -> Batch:
    """`name` is that of the source."""
    batch = Batch(
        delivery.dataset, number, delivery.number, member.name, name, delivery.sha256, settings.family_of(name)
    )
    batch = replace(batch, is_fetch=bool(delivery.query))
    if name is None:
        return batch
    source = settings.sources[name]
    return replace(
        batch,
        styles=[*source.rows] if source.rows else None,
        restates=source.restates,
        count=source.count,
        end_day=source.end_day,
        as_of=source.as_of,
        stated_units=sorted(source.units),
        has_watermark=bool(source.watermark),
    )


def _findings_of(judged: "Judged", batch: Batch) -> list[Finding]:
    """A file that is delivered again with other rows is another doubt, which no earlier acceptance covers."""
    name, dataset, source, found = batch.source_file, batch.dataset, batch.source, []
    for one in judged.findings:
        text = Message("about", subject=name, what=one.message)
        found.append(replace(one, message=text, key=f"{batch.sha256} {text}", dataset=dataset, source_file=name))
    for setting, (value, why) in judged.readings.items():
        key = f"{source} {setting}"
        found.append(Finding(READING, why, dataset, key=key, source=source, setting=setting, value=value))
    return found


@dataclass(frozen=True)
class Parsing:
    delivery: Delivery
    file: Path
    settings: Settings
    scratch: Path
    # The folder of its rows, which appears whole or not at all.
    target: Path
    # The sources whose bills have shown that they run from one reading to the next.
    read_to_read: frozenset[str | None] = frozenset()

    def _sources(self, member: Member) -> dict[str | None, Source]:
        delivery = self.delivery
        with naming(f"{delivery.dataset}/{member.name}"):
            if delivery.source is None:
                return sources_for(self.settings, delivery.dataset, member.name)
            source = self.settings.sources.get(delivery.source)
            if source is None or source.dataset != delivery.dataset:
                raise InputError(Message("source_is_gone", source=delivery.source))
        return {delivery.source: source}

    def _members(self, unpacker: Unpacker) -> Iterator[Member]:
        with naming(self.delivery.label):
            yield from unpacker.members()

    def _judge(self, member: Member, source: Source, stored: BatchRows, scratch: Path) -> "Judged":
        # pandera is slow to import, and a night may have nothing to judge.
        from pipelines.reading.blocks import judge_in_blocks
        from pipelines.reading.rows.validation import judge

        zone, resources = self.settings.utility.timezone, self.settings.resources
        request, at_once = Request.of(source, scratch, resources), resources.tasks_at_once
        share = resources.memory_bytes // at_once
        if member.memory_bytes > share:
            try:
                return judge_in_blocks(member.blocks(request, share), source, zone, stored, at_once)
            except (NeedsWholeFileError, NoRecordsError):
                stored.clear()
        with several_turns(member.memory_bytes // share + 1, at_once):
            judged = judge(member.read(request), source, zone)
            stored.write(0, judged.rows)
            return replace(judged, rows=judged.rows.clear())

    def _newest(self, parts: list[Part]) -> str | None:
        """The day of the newest record, leaving out any dated after their delivery."""
        if (column := DATASETS[self.delivery.dataset].dated_by) is None or not parts:
            return None
        dated = scan(parts).filter(pl.col(column) <= pl.lit(self.delivery.received_at[:10]).str.to_date())
        newest: str | None = dated.select(pl.col(column).max().cast(pl.String)).collect().item()
        return newest

    def _read(self, folder: Path, scratch: Path) -> ReadDelivery:
        delivery, batches, findings = self.delivery, list[Batch](), list[Finding]()
        valid, unused, samples = list[Part](), list[Part](), []
        path, first = unpacked(self.file, scratch), delivery.number * ROWS_PER_DELIVERY
        unpacker, notes = Unpacker(path, delivery.name, scratch), notes_of(path) if delivery.query else Notes()
        findings += notes.findings(delivery)
        for member in self._members(unpacker):
            if member.name != delivery.name and is_companion(self.settings, delivery.dataset, member.name, member.path):
                message = Message("about", subject=member.name, what=Message("names_no_columns"))
                findings.append(Finding("file_not_understood", message, delivery.dataset, member.name))
                continue
            for name, source in self._sources(member).items():
                number, first_id = first + len(batches), first + 1 + sum(one.rows_read for one in batches)
                batch = batch_of(delivery, number, member, name, self.settings)
                if notes.is_full:
                    batch = replace(batch, restates="period", is_full_fetch=True, stragglers=notes.stragglers)
                if name in self.read_to_read:
                    source = source.model_copy(update={"end_day": "excluded"})
                stored, label = BatchRows(batch, first_id, folder), f"{delivery.dataset}/{member.name}"
                try:
                    with naming(label):
                        judged = self._judge(member, source, stored, scratch)
                except NoRecordsError as error:
                    batches.append(replace(batch, conventions="no records", emptiness=error.args[0].json))
                    continue
                refusal = Message("in_file", file=label, what=judged.refusal).json if judged.refusal else None
                batch = replace(batch, conventions=judged.conventions, rows_read=judged.rows_read, refusal=refusal)
                batches.append(batch)
                valid += [part for _, part in sorted(stored.valid.items())]
                unused += [part for _, part in sorted(stored.unused.items())]
                findings += _findings_of(judged, batch)
                if source.target is BILLING and source.end_day is None:
                    samples.append((name, bill_ends.sampled(list(stored.valid.values()))))
        if not batches:
            raise InputError(Message("in_file", file=delivery.label, what=Message("nothing_known_inside")))
        for name in unpacker.not_understood:
            message = Message("about", subject=name, what=Message("file_not_understood"))
            findings.append(Finding("file_not_understood", message, delivery.dataset, name))
        return ReadDelivery(batches, valid, unused, findings, self._newest(valid), sampled_bills=samples)

    def __call__(self) -> Message | None:
        """Why the file is refused, if it is. It may be run twice, as when a worker is lost."""
        with tempfile.TemporaryDirectory(dir=self.scratch) as name:
            try:
                stored_rows.save(self.target, self.scratch, partial(self._read, scratch=Path(name)))
            except InputError as error:
                return Message.of(error.args[0])
        return None
