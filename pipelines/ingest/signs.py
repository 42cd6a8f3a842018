"""Signs, within one file, that its rows are not groups of customers restored together."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from pipelines.ingest.formats.raw import ROW
from schemas.datasets import INTERRUPTIONS
from schemas.findings import Finding
from schemas.plurals import counted
from schemas.settings import Source

_PLACE = ("feeder_id", "device_id", "load_point_id", "customer_id")
_SHOWN = {
    "versions": "differing from another row of the ticket in updated_at, but not in start, place or count",
    "repeats": "repeating another row of the ticket in every column that is read",
    "stages": "starting when another row of the ticket ends, with fewer customers",
}


@dataclass(frozen=True)
class Sign:
    # The value of the setting `rows` that reads such a file.
    style: str
    rows: int
    first_row: int
    event_id: str

    @property
    def finding(self) -> Finding:
        message = (
            f"has {counted(self.rows, 'row')} {_SHOWN[self.style]}. The first is row {self.first_row}, "
            f"of ticket {self.event_id}. The rows are added up."
        )
        return Finding(f"rows_may_be_{self.style}", message, source_row=self.first_row, subject=self.event_id)


def _of_several_rows(rows: pl.LazyFrame) -> pl.LazyFrame:
    return rows.filter(pl.col("event_id").is_duplicated())


def _suspects(rows: pl.LazyFrame) -> Iterator[tuple[str, pl.LazyFrame]]:
    stamped = _of_several_rows(rows.filter(pl.col("updated_at").is_not_null()))
    same_group = ("event_id", "step_id", "start", "customers", "kva", *_PLACE)
    yield "versions", stamped.filter(pl.col("updated_at") != pl.col("updated_at").first().over(same_group))

    # Rows that only name who was off are merged, so repeating them does no harm.
    stated = _of_several_rows(rows.filter(pl.any_horizontal(pl.col("customers", "kva", "customer_minutes") > 0)))
    yield "repeats", stated.filter(~pl.struct("event_id", "values_hash", "updated_at").is_first_distinct())

    stages = stated.with_columns(off=pl.coalesce("customers", "kva"))
    before = stages.group_by("event_id", start="end").agg(off_before=pl.col("off").max())
    yield "stages", stages.join(before, on=["event_id", "start"]).filter(pl.col("off") < pl.col("off_before"))


def ticket_signs(valid: pl.LazyFrame, source: Source) -> list[Sign]:
    """None if the source says what its rows are."""
    if source.target is not INTERRUPTIONS or source.rows:
        return []
    signs = []
    for style, suspects in _suspects(valid.filter(pl.col("event_id").is_not_null(), ~pl.col("cancelled"))):
        if (found := suspects.select(ROW, "event_id").collect().sort(ROW)).height:
            signs.append(Sign(style, found.height, *found.row(0)))
    return signs
