"""One delivery, from its file to its judged rows. It can run on any machine that sees the site."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from pipelines.ingest import stored_rows
from pipelines.ingest.copies import unpacked
from pipelines.ingest.formats.containers import Member, Unpacker
from pipelines.ingest.formats.headers import Wanted
from pipelines.ingest.formats.raw import NoRecordsError
from pipelines.ingest.ledger import Delivery
from pipelines.ingest.signs import ticket_signs
from pipelines.ingest.sources import sources_for
from pipelines.ingest.stored_rows import BatchRows
from pipelines.ingest.turns import in_memory
from schemas.datasets import DATASETS
from schemas.errors import InputError
from schemas.findings import Finding
from schemas.record_tables import ROWS_PER_DELIVERY
from schemas.settings import Settings, Source
from warehouse.engine.read_rows import Batch, Part, ReadDelivery
from warehouse.files import move_into_place

if TYPE_CHECKING:
    from pipelines.ingest.rows import Judged

# A block takes about this many times its size in memory while it is judged.
_GROWTH = 40


@contextmanager
def naming(label: str) -> Iterator[None]:
    """Puts the file's name before what the readers say of it."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{label}: {error}") from None


def _signs(parts: list[Part], source: Source) -> list[Finding]:
    if not parts:
        return []
    rows = pl.scan_parquet([part.path for part in parts], glob=False, hive_partitioning=False)
    return [sign.finding for sign in ticket_signs(rows, source)]


@dataclass(frozen=True)
class Parsing:
    delivery: Delivery
    file: Path
    settings: Settings
    scratch: Path
    # The folder of its rows, which appears whole or not at all.
    target: Path

    def _sources(self, member: Member) -> dict[str | None, Source]:
        delivery = self.delivery
        with naming(f"{delivery.dataset}/{member.name}"):
            if delivery.source is None:
                return sources_for(self.settings, delivery.dataset, member.name)
            source = self.settings.sources.get(delivery.source)
            if source is None or source.dataset != delivery.dataset:
                raise InputError(f"was fetched by [sources.{delivery.source}], which is gone. Put that block back.")
        return {delivery.source: source}

    def _members(self, unpacker: Unpacker) -> Iterator[Member]:
        with naming(self.delivery.label):
            yield from unpacker.members()

    def _judge(self, member: Member, source: Source, stored: BatchRows, scratch: Path) -> "Judged":
        # pandera is slow to import, and a night may have nothing to judge.
        from pipelines.ingest.blocks import NeedsWholeFileError, judge_in_blocks
        from pipelines.ingest.rows import judge

        zone, resources = self.settings.utility.timezone, self.settings.resources
        block_bytes = resources.memory_bytes // resources.tasks_at_once // _GROWTH
        if member.format == "text" and member.unpacked_bytes > block_bytes:
            try:
                return judge_in_blocks(member.path, source, zone, block_bytes, stored, resources.tasks_at_once)
            except (NeedsWholeFileError, NoRecordsError):
                stored.clear()
        with in_memory(resources.tasks_at_once):
            judged = judge(member.read(Wanted.by(source), scratch, source.sheet, source.encoding), source, zone)
            stored.write(0, judged.rows)
            return replace(judged, rows=judged.rows.clear())

    def _newest(self, parts: list[Part]) -> str | None:
        """The day of the newest record, leaving out any dated after their delivery."""
        if (column := DATASETS[self.delivery.dataset].dated_by) is None or not parts:
            return None
        rows = pl.scan_parquet([part.path for part in parts], glob=False, hive_partitioning=False)
        dated = rows.filter(pl.col(column) <= pl.lit(self.delivery.received_at[:10]).str.to_date())
        newest: str | None = dated.select(pl.col(column).max().cast(pl.String)).collect().item()
        return newest

    def _batch(self, number: int, member: Member, name: str | None, source: Source) -> Batch:
        delivery, family = self.delivery, self.settings.family_of(name)
        batch = Batch(delivery.dataset, number, delivery.number, member.name, name, delivery.sha256, family)
        return replace(
            batch,
            styles=[*source.rows] if source.rows else None,
            restates=source.restates,
            count=source.count,
            end_day=source.end_day,
            as_of=source.as_of,
        )

    def _read(self, folder: Path, scratch: Path) -> ReadDelivery:
        delivery, batches, findings = self.delivery, list[Batch](), list[Finding]()
        valid, unused = list[Part](), list[Part]()
        unpacker, first = (
            Unpacker(unpacked(self.file, scratch), delivery.name, scratch),
            delivery.number * ROWS_PER_DELIVERY,
        )
        for member in self._members(unpacker):
            for name, source in self._sources(member).items():
                number, first_id = first + len(batches), first + 1 + sum(one.rows_read for one in batches)
                batch = self._batch(number, member, name, source)
                stored = BatchRows(batch, first_id, folder)
                try:
                    with naming(f"{delivery.dataset}/{member.name}"):
                        judged = self._judge(member, source, stored, scratch)
                except NoRecordsError as error:
                    batches.append(replace(batch, conventions="no records", emptiness=str(error)))
                    continue
                batches.append(replace(batch, conventions=judged.conventions, rows_read=judged.rows_read))
                valid += [part for _, part in sorted(stored.valid.items())]
                unused += [part for _, part in sorted(stored.unused.items())]
                findings += [
                    replace(
                        one, message=f"{member.name} {one.message}", dataset=delivery.dataset, source_file=member.name
                    )
                    for one in judged.findings + _signs(list(stored.valid.values()), source)
                ]
        if not batches:
            raise InputError(f"{delivery.label}: holds no file in a known format. Take it out of the inbox.")
        for name in unpacker.not_understood:
            message = f"{name} is not in a known format, and was not read."
            findings.append(Finding("file_not_understood", message, delivery.dataset, name))
        return ReadDelivery(batches, valid, unused, findings, self._newest(valid))

    def __call__(self) -> str | None:
        """Why the file is refused, if it is. It may be run twice, as when a worker is lost."""
        with tempfile.TemporaryDirectory(dir=self.scratch) as name:
            (draft := Path(name) / "rows").mkdir()
            try:
                stored_rows.save(draft, self._read(draft, Path(name)))
            except InputError as error:
                return str(error)
            shutil.rmtree(self.target, ignore_errors=True)
            move_into_place(draft, self.target)
        return None
