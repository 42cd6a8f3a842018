"""What one snapshot changes in a list. Only that is kept, so a year of nightly lists stays small."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cached_property
from pathlib import Path

import polars as pl

from pipelines.ledger.deliveries import Ledger
from pipelines.reading.lists.snapshots import Rows, Snapshot
from pipelines.reading.reaches import reaching
from schemas import limits
from schemas.columns import Dataset
from schemas.datasets import CUSTOMERS, DATASETS
from schemas.frames import conform
from schemas.messages import Message
from schemas.messages.findings import Finding
from warehouse.engine.read_rows import (
    ENDS,
    Batch,
    Part,
    ReadDelivery,
    Refusal,
    RefusedError,
    read_columns,
    scan,
    valid_columns,
)
from warehouse.files import sha256, write_parquet


def _outline(parts: Iterable[Part], dataset: Dataset) -> pl.DataFrame:
    """Enough of each row to compare it with another."""
    rows = scan(parts, valid_columns(dataset))
    return rows.select("row_id", *dataset.key, "valid_to", content=pl.struct(dataset.column_names).hash()).collect()


def _written(rows: pl.DataFrame, path: Path, batch: int) -> list[Part]:
    if rows.is_empty():
        return []
    write_parquet(path, rows)
    return [Part(path, sha256(path), rows.height, batch)]


def is_too_many(dropped: int, before: int, max_share: float) -> bool:
    return dropped > max(limits.TOLERATED_ROWS, max_share * before)


def refuse_if_new(last: Snapshot, snapshot: Snapshot, dropped: int, before: int, ledger: Ledger) -> None:
    """An older snapshot that arrives late is at fault, and not the one that was already accepted."""
    names = ", ".join(batch.source_file for _, batch in snapshot.standing)
    what = Message("snapshot_drops_too_many", day=snapshot.day, dropped=dropped, before=before, earlier_day=last.day)
    message = Message("in_file", file=f"{snapshot.files[0][0].dataset}/{names}", what=what)
    for files in (snapshot.standing, last.standing):
        if at_fault := {delivery for delivery, _ in files if not ledger.was_accepted(delivery)}:
            raise RefusedError([Refusal(message, one.dataset, one.number) for one in at_fault])


@dataclass(frozen=True)
class Comparison:
    snapshot: Snapshot
    # As read, with the whole lists of the snapshot.
    rows: Rows
    # Each earlier snapshot of the source, with its changes.
    earlier: list[tuple[Snapshot, ReadDelivery]]
    ledger: Ledger

    @property
    def _dataset(self) -> Dataset:
        return DATASETS[self.snapshot.files[0][0].dataset]

    @property
    def _id(self) -> str:
        return self._dataset.listed_by or ""

    def _parts(self, batch: Batch, kind: str) -> list[Part]:
        (delivery,) = (delivery for delivery, own in self.snapshot.files if own.batch == batch.batch)
        return [part for part in getattr(self.rows[delivery], kind) if part.batch == batch.batch]

    def _standing_parts(self, kind: str) -> list[Part]:
        return [part for _, batch in self.snapshot.standing for part in self._parts(batch, kind)]

    @cached_property
    def _before(self) -> pl.DataFrame:
        stored = _outline((part for _, changes in self.earlier for part in changes.valid), self._dataset)
        ended = scan((part for _, changes in self.earlier for part in changes.ends), ENDS).collect()
        return stored.join(ended, on="row_id", how="anti")

    @cached_property
    def _given(self) -> pl.DataFrame:
        """Where two files give one key, the later one counts."""
        rows, key = _outline(self._standing_parts("valid"), self._dataset), self._dataset.key
        if len(self.snapshot.standing) == 1:
            return rows.with_columns(is_overruled=False, is_last=True)
        return rows.with_columns(
            is_overruled=pl.col("content") != pl.col("content").last().over(key),
            is_last=pl.struct(key).is_last_distinct(),
        )

    @cached_property
    def _listed(self) -> pl.DataFrame:
        rows = self._given.filter("is_last")
        if self._dataset is not CUSTOMERS or rows[self._id].n_unique() == rows.height:
            return rows
        following = pl.col("connected_from").shift(-1).over(self._id, order_by="connected_from")
        return rows.with_columns(valid_to=following.dt.offset_by("-1d"))

    @cached_property
    def _rejected(self) -> pl.DataFrame:
        unused = scan(self._standing_parts("unused"), read_columns(self._dataset))
        return unused.filter(status="rejected").select(self._id).collect()

    def _unlike(self, rows: pl.DataFrame, others: pl.DataFrame) -> pl.DataFrame:
        return rows.join(others, on=[self._id, "content", "valid_to"], how="anti", nulls_equal=True)

    def _ended(self) -> pl.DataFrame:
        """What a rejected row was about has not gone: its last version goes on."""
        gone = self._unlike(self._before, self._listed)
        spared = gone.join(self._rejected, on=self._id, how="semi")
        spared = spared.join(self._listed, on=self._dataset.key, how="anti", nulls_equal=True)
        return gone.join(spared, on="row_id", how="anti")

    def _cut_short(self, ended: pl.DataFrame, max_share: float) -> list[Finding]:
        dropped = ended.join(self._listed, on=self._id, how="anti")[self._id].n_unique()
        if not is_too_many(dropped, before := self._before[self._id].n_unique(), max_share):
            return []
        refuse_if_new(self.earlier[-1][0], self.snapshot, dropped, before, self.ledger)
        message = Message("snapshot_cut_short", day=self.snapshot.day, dropped=dropped, before=before)
        name = self.snapshot.standing[-1][1].source_file
        return [Finding("snapshot_cut_short", message, self._dataset.name, name, key=self.snapshot.key)]

    def _valid_from(self, new: pl.DataFrame) -> pl.Expr:
        """The first snapshot stands for all earlier days. A newcomer may have started since the snapshot before."""
        day = pl.lit(self.snapshot.day if self.earlier else None, pl.Date)
        if not (self.earlier and self._dataset.ordered):
            return day
        own_start = pl.col(self._dataset.ordered[0][0])
        newcomers = new.join(self._before, on=self._id, how="anti")["row_id"]
        started_since = pl.col("row_id").is_in(newcomers.implode()) & (own_start > self.earlier[-1][0].day)
        return pl.when(started_since).then(pl.min_horizontal(own_start, day)).otherwise(day)

    def _stored(self, batch: Batch, new: pl.DataFrame, valid_from: pl.Expr, folder: Path) -> tuple[Batch, list[Part]]:
        parts, columns = self._parts(batch, "valid"), valid_columns(self._dataset)
        valid, batch = sum(part.rows for part in parts), replace(batch, snapshot_day=str(self.snapshot.day))
        if all(batch.batch != standing.batch for _, standing in self.snapshot.standing):
            return replace(batch, rows_corrected=valid, is_corrected=True), []
        rows = scan(parts, columns)
        overruled = rows.select("row_id").join(self._given.filter("is_overruled").lazy(), on="row_id", how="semi")
        changed = rows.drop("valid_to").join(
            new.select("row_id", "valid_to").lazy(), on="row_id", maintain_order="left"
        )
        stored, corrected = changed.with_columns(valid_from=valid_from).collect(), overruled.collect().height
        batch = replace(batch, rows_corrected=corrected, rows_unchanged=valid - corrected - stored.height)
        return batch, _written(conform(stored, columns), folder / f"changes-{batch.batch}.parquet", batch.batch)

    def _disagreements(self) -> list[Finding]:
        if (overruled := self._given.filter("is_overruled")).is_empty():
            return []
        name, example = self.snapshot.files[-1][1].source_file, overruled[self._id][0]
        message = Message(
            "snapshot_files_disagree", day=self.snapshot.day, rows=overruled.height, example=example, file=name
        )
        key = self.snapshot.key
        doubt = Finding("snapshot_files_disagree", message, self._dataset.name, name, subject=example, key=key)
        both = self._given.join(overruled, on=self._id, how="semi").select("row_id").lazy()
        rows = scan(self._standing_parts("valid")).join(both, on="row_id", how="semi").collect()
        return reaching(doubt, rows, self._dataset)

    def changes(self, folder: Path, max_share: float) -> ReadDelivery:
        """Writes them into the folder. A small list that has no valid row changes nothing."""
        ended, new = self._ended(), self._unlike(self._listed, self._before)
        doubts = self._cut_short(ended, max_share) + self._disagreements()
        valid_from, (last, last_batch) = self._valid_from(new), self.snapshot.files[-1]
        stored = [self._stored(batch, new, valid_from, folder) for _, batch in self.snapshot.files]
        last_day = self.snapshot.day - timedelta(days=1)
        ended = ended.with_columns(dataset=pl.lit(last.dataset), last_day=last_day, ended_by=last.number)
        ends = _written(conform(ended, ENDS), folder / "ends.parquet", last_batch.batch) if self._listed.height else []
        batches, valid = [batch for batch, _ in stored], [part for _, parts in stored for part in parts]
        return ReadDelivery(batches, valid, [], doubts, None, ends)
