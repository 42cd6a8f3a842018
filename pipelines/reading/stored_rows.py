"""A delivery's judged rows on disk: a folder of parquet parts, and the notes that list them."""

import shutil
import tempfile
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

import polars as pl

from pipelines.reading.formats.raw import ROW
from schemas.datasets import BILLING, DATASETS
from schemas.frames import conform
from schemas.messages.findings import Finding
from warehouse.engine.read_rows import Batch, Part, ReadDelivery, read_columns, scan, valid_columns
from warehouse.files import Checksums, move_into_place, read_json_if_sound, sha256, write_json, write_parquet
from warehouse.stored_json import sealed, unsealed

_NOTES = "notes.json"


def _months(bills: pl.DataFrame) -> dict[str, str]:
    by_day = bills.group_by("period_start").agg(pl.col("period_end").max())
    by_month = by_day.group_by(pl.col("period_start").dt.month_start()).agg(pl.col("period_end").max())
    return dict(sorted(by_month.cast(pl.String).rows()))


@dataclass
class BatchRows:
    """Takes the rows of one batch a block at a time, in any order. A block's place is the count of rows before it."""

    batch: Batch
    first_id: int
    folder: Path
    valid: dict[int, Part] = field(default_factory=dict)
    unused: dict[int, Part] = field(default_factory=dict)

    def write(self, place: int, rows: pl.DataFrame) -> None:
        """Takes the place of whatever was written there before."""
        batch, dataset = self.batch, DATASETS[self.batch.dataset]
        numbers = {name: pl.lit(getattr(batch, name), pl.Int64) for name in ("batch", "delivery")}
        names = {name: pl.lit(getattr(batch, name), pl.String) for name in ("source_file", "source", "family")}
        rows = rows.with_columns(row_id=pl.int_range(pl.len()) + self.first_id + place, **numbers, **names)
        is_valid = rows["status"] == "valid"
        for kind, parts, chosen, columns in (
            ("valid", self.valid, rows.filter(is_valid), valid_columns(dataset)),
            ("unused", self.unused, rows.filter(~is_valid), read_columns(dataset)),
        ):
            parts.pop(place, None)
            (path := self.folder / f"{kind}-{batch.batch}-{place}.parquet").unlink(missing_ok=True)
            if chosen.height:
                write_parquet(path, chosen.select(column.name for column in columns))
                part = Part(path, sha256(path), chosen.height, batch.batch)
                if dataset is BILLING and kind == "valid":
                    part = replace(part, months=_months(chosen), has_negative_bills=bool((chosen["kwh"] < 0).any()))
                parts[place] = part

    def clear(self) -> None:
        for parts in (self.valid, self.unused):
            while parts:
                parts.popitem()[1].path.unlink()

    def read(self, place: int) -> pl.DataFrame:
        columns = read_columns(DATASETS[self.batch.dataset])
        frames = [
            conform(scan([parts[place]]).collect(), columns) for parts in (self.valid, self.unused) if place in parts
        ]
        return pl.concat(frames).with_columns(pl.col("status").fill_null("valid")).sort(ROW)


def _write_notes(folder: Path, read: ReadDelivery) -> None:
    notes = asdict(read)
    for part in notes["valid"] + notes["unused"] + notes["ends"]:
        part["path"] = part["path"].name
    write_json(folder / _NOTES, sealed(notes))


def save(target: Path, scratch: Path, write_parts: Callable[[Path], ReadDelivery]) -> None:
    """`write_parts` fills a folder in `scratch`. That folder then replaces the target, whole or not at all."""
    with tempfile.TemporaryDirectory(dir=scratch) as name:
        (draft := Path(name) / "rows").mkdir()
        _write_notes(draft, write_parts(draft))
        shutil.rmtree(target, ignore_errors=True)
        move_into_place(draft, target)


def whole_lists(read: ReadDelivery) -> list[Part]:
    """The valid rows of a dated file, as read. They are deleted once their changes are stored."""
    dated = {batch.batch for batch in read.batches if batch.is_dated and batch.snapshot_day is None}
    return [part for part in read.valid if part.batch in dated]


def are_sound(parts: list[Part], checksums: Checksums) -> bool:
    return all(checksums.matches(part.path, part.sha256) for part in parts)


def load(folder: Path, checksums: Checksums) -> ReadDelivery | None:
    """None if anything is missing or damaged."""
    if (notes := unsealed(read_json_if_sound(folder / _NOTES))) is None:
        return None
    valid, unused, ends = (
        [Part(**one | {"path": folder / one["path"]}) for one in notes[key]] for key in ("valid", "unused", "ends")
    )
    batches, findings = [Batch(**one) for one in notes["batches"]], [Finding(**one) for one in notes["findings"]]
    read = ReadDelivery(batches, valid, unused, findings, notes["newest_record"], ends, notes["sampled_bills"])
    needed = [part for part in valid + unused + ends if part not in whole_lists(read)]
    return read if are_sound(needed, checksums) else None
