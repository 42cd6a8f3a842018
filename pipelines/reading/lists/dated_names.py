"""Whether the files of a list with no as_of are whole lists, each of the day in its name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import polars as pl

from pipelines.ledger.deliveries import Ledger
from pipelines.reading.lists import snapshots
from pipelines.reading.lists.changes import is_too_many, refuse_if_new
from pipelines.reading.lists.snapshots import Files, Rows, Snapshot
from schemas.datasets import DATASETS
from schemas.messages import Message
from schemas.messages.findings import READING, Finding
from warehouse.engine.read_rows import read_columns, scan, valid_columns

_SUPPORTERS_FOR_A_COUNTER_EXAMPLE = 10


def _listed(snapshot: Snapshot, rows: Rows) -> pl.DataFrame:
    """The id and the content of each row. A rejected row has only its id."""
    dataset = DATASETS[snapshot.files[0][0].dataset]
    valid, unused = (
        [part for file, batch in snapshot.standing for part in getattr(rows[file], kind) if part.batch == batch.batch]
        for kind in ("valid", "unused")
    )
    name, content = pl.col(dataset.listed_by or "").alias("id"), pl.struct(dataset.column_names).hash()
    sound = scan(valid, valid_columns(dataset)).select(name, content=content)
    rejected = scan(unused, read_columns(dataset)).filter(status="rejected").select(name).drop_nulls()
    return pl.concat([sound, rejected], how="diagonal").collect()


@dataclass(frozen=True)
class Overlap:
    """How many ids two lists hold."""

    before: int
    after: int
    shared: int
    repeats_a_row: bool
    # One day has the files of the other and more, as when a region comes on a day of its own.
    lacks_a_file: bool

    @classmethod
    def of(cls, earlier: Snapshot, later: Snapshot, rows: Rows) -> "Overlap":
        one, other = _listed(earlier, rows), _listed(later, rows)
        shared = one.join(other, on="id", how="semi")["id"].n_unique()
        repeats_a_row = not one.join(other, on="content", how="semi").is_empty()
        these, those = ({batch.series for _, batch in snapshot.standing} for snapshot in (earlier, later))
        return cls(one["id"].n_unique(), other["id"].n_unique(), shared, repeats_a_row, these < those or those < these)

    @property
    def dropped(self) -> int:
        return self.before - self.shared

    @property
    def is_of_whole_lists(self) -> bool:
        """A file that leaves some out, and changes all that it names, is a file of changes."""
        if self.lacks_a_file:
            return self.before == self.shared == self.after
        is_alike = 2 * self.shared > self.before and 2 * self.shared >= self.after
        return is_alike and (self.repeats_a_row or not self.dropped)


@dataclass(frozen=True)
class Evidence:
    ledger: Ledger
    overlap: Callable[[Snapshot, Snapshot], Overlap]
    max_share: float

    def _pairs(self, files: Files) -> list[tuple[Snapshot, Snapshot, Overlap]]:
        series = snapshots.by_day(files, self.ledger)
        return [(earlier, later, self.overlap(earlier, later)) for earlier, later in pairwise(series)]

    def _proves(self, files: Files) -> bool:
        verdicts = [overlap.is_of_whole_lists for _, _, overlap in self._pairs(files)]
        return _SUPPORTERS_FOR_A_COUNTER_EXAMPLE * verdicts.count(False) < verdicts.count(True)

    def _refuse_new_if_cut_short(self, files: Files) -> None:
        """One bad export must not overturn what the earlier ones have proved."""
        accepted = [(delivery, batch) for delivery, batch in files if self.ledger.was_accepted(delivery)]
        if {batch.series for _, batch in files} == {batch.series for _, batch in accepted} and self._proves(accepted):
            for earlier, later, overlap in self._pairs(files):
                if is_too_many(overlap.dropped, overlap.before, self.max_share):
                    refuse_if_new(earlier, later, overlap.dropped, overlap.before, self.ledger)

    def _findings(self, files: Files) -> list[Finding]:
        pairs, batch = self._pairs(files), files[0][1]
        message = Message("whole_lists", days=len(pairs) + 1)
        found = [Finding(READING, message, batch.dataset, source=batch.source, setting="as_of", value="file_name")]
        series = snapshots.by_day(files, self.ledger)
        for place, (_, _, overlap) in enumerate(pairs):
            if not overlap.is_of_whole_lists:
                odd = place if 2 * overlap.shared < overlap.after and 2 * overlap.shared > overlap.before else place + 1
                message = Message("snapshot_not_whole", day=series[odd].day)
                name, key = series[odd].standing[-1][1].source_file, series[odd].key
                doubt = Finding("snapshot_cut_short", message, batch.dataset, name, key=key)
                found.append(snapshots.for_its_days(doubt, series, odd))
        return found

    def dated(self, rows: Rows) -> Rows:
        """With as_of = "file_name" wherever the files prove it."""
        rows = dict(rows)
        for undated in snapshots.by_source(rows):
            if not all(DATASETS[one.dataset].listed_by and one.named_day and not one.as_of for _, one in undated):
                continue
            files = [(delivery, replace(batch, as_of="file_name")) for delivery, batch in undated]
            if not self._proves(files):
                self._refuse_new_if_cut_short(files)
                continue
            for delivery, batch in files:
                batches = [batch if one.batch == batch.batch else one for one in rows[delivery].batches]
                rows[delivery] = replace(rows[delivery], batches=batches)
            last = files[-1][0]
            rows[last] = replace(rows[last], findings=rows[last].findings + self._findings(files))
        return rows
