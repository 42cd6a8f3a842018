"""One delivery, from its file to its judged rows. It can run on any machine that sees the site."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from pipelines.ingest.formats.containers import Member, Unpacker
from pipelines.ingest.formats.headers import Wanted
from pipelines.ingest.ledger import Delivery
from pipelines.ingest.sources import sources_for
from schemas.datasets import DATASETS
from schemas.errors import InputError
from schemas.findings import Finding
from schemas.record_tables import ROWS_PER_DELIVERY
from schemas.settings import Settings, Source
from warehouse import parquet_parts
from warehouse.engine.inputs import Batch
from warehouse.files import digest, move_into_place, sha256, write_json, write_parquet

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
        raise InputError(f"{label}: {error}") from None


@dataclass(frozen=True)
class Parsing:
    delivery: Delivery
    file: Path
    settings: Settings
    scratch: Path
    # Its notes are written beside it.
    target: Path

    def _sources(self, member: Member) -> dict[str | None, Source]:
        delivery = self.delivery
        if delivery.source is None:
            return sources_for(self.settings, delivery.dataset, member.name)
        source = self.settings.sources.get(delivery.source)
        if source is None or source.dataset != delivery.dataset:
            raise InputError(f"was fetched by [sources.{delivery.source}], which is gone. Put that block back.")
        return {delivery.source: source}

    def _members(self, unpacker: Unpacker) -> Iterator[Member]:
        with naming(self.delivery.label):
            yield from unpacker.members()

    def _judge(
        self, member: Member, source: Source, batch: Batch, first_id: int, folder: Path
    ) -> "tuple[Judged, list[Path]]":
        # pandera is slow to import, and a night may have nothing to judge.
        from pipelines.ingest.blocks import NeedsWholeFileError, judge_in_blocks
        from pipelines.ingest.rows import judge

        def store(rows_before: int, rows: pl.DataFrame) -> Path:
            numbers = {name: pl.lit(getattr(batch, name), pl.Int64) for name in ("batch", "delivery")}
            names = {name: pl.lit(getattr(batch, name), pl.String) for name in ("source_file", "source")}
            rows = rows.with_columns(row_id=pl.int_range(pl.len()) + first_id + rows_before, **numbers, **names)
            write_parquet(path := folder / f"{batch.batch}-{rows_before}.parquet", rows, "lz4")
            return path

        zone, resources = self.settings.utility.timezone, self.settings.resources
        block_bytes = resources.memory_bytes // resources.tasks_at_once // _GROWTH
        if member.format == "text" and member.unpacked_bytes > block_bytes:
            with suppress(NeedsWholeFileError):
                return judge_in_blocks(member.path, source, zone, block_bytes, store)
        judged = judge(member.read(Wanted.by(source), folder, source.sheet, source.encoding), source, zone)
        return replace(judged, rows=judged.rows.clear()), [store(0, judged.rows)]

    def _newest(self, rows: Path) -> str | None:
        """The day of the newest record, leaving out any dated after their delivery."""
        if (column := DATASETS[self.delivery.dataset].dated_by) is None:
            return None
        is_dated = pl.col(column) <= pl.lit(self.delivery.received_at[:10]).str.to_date()
        dated = pl.scan_parquet(rows, glob=False, hive_partitioning=False).filter(is_dated, status="valid")
        newest: str | None = dated.select(pl.col(column).max().cast(pl.String)).collect().item()
        return newest

    def _write(self, folder: Path) -> None:
        delivery, batches, parts, findings = self.delivery, list[Batch](), list[Path](), list[Finding]()
        unpacker, first = Unpacker(self.file, delivery.name, folder), delivery.number * ROWS_PER_DELIVERY
        for member in self._members(unpacker):
            with naming(f"{delivery.dataset}/{member.name}"):
                for name, source in self._sources(member).items():
                    batch = Batch(
                        delivery.dataset,
                        first + len(batches),
                        delivery.number,
                        member.name,
                        name,
                        delivery.sha256,
                        source.restates,
                    )
                    judged, files = self._judge(
                        member, source, batch, first + 1 + sum(one.rows_read for one in batches), folder
                    )
                    batches.append(replace(batch, conventions=judged.conventions, rows_read=judged.rows_read))
                    parts += files
                    findings += [
                        replace(
                            f, message=f"{member.name} {f.message}", dataset=delivery.dataset, source_file=member.name
                        )
                        for f in judged.findings
                    ]
        if not parts:
            raise InputError(f"{delivery.label}: holds no file in a known format. Take it out of the inbox.")
        for name in unpacker.not_understood:
            message = f"{name} is not in a known format, and was not read."
            findings.append(Finding("file_not_understood", message, delivery.dataset, name))
        if len(parts) > 1:
            parquet_parts.join(parts, folder / "whole.parquet")
        rows = parts[0] if len(parts) == 1 else folder / "whole.parquet"
        content = {
            "rows": sha256(rows),
            "batches": list(map(asdict, batches)),
            "findings": list(map(asdict, findings)),
            "newest": self._newest(rows),
        }
        move_into_place(rows, self.target)
        write_json(self.target.with_suffix(".json"), content | {"sha256": digest(content)})

    def __call__(self) -> str | None:
        """Why the file is refused, if it is."""
        try:
            with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
                self._write(Path(folder))
        except InputError as error:
            return str(error)
        return None
