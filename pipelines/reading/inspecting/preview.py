"""What a source makes of a file: its first rows, its faults and its totals."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import polars as pl

from pipelines.ledger.deliveries import Delivery, now
from pipelines.reading.formats.members import Member
from pipelines.reading.formats.raw import ROW
from pipelines.reading.parsing import batch_of
from pipelines.reading.rows.validation import Judged
from pipelines.reading.stored_rows import BatchRows
from pipelines.runtime.console import Block, Grid
from schemas.datasets import BILLING, INTERRUPTIONS
from schemas.messages.kinds import kinds
from schemas.plurals import counted
from schemas.settings import Settings
from schemas.tables.records import ROWS_PER_DELIVERY
from warehouse.engine import compute
from warehouse.engine.connection import ResourceBudget
from warehouse.engine.read_rows import ReadDelivery

_ROWS_SHOWN = 8
_REASONS_SHOWN = 5


def _outages_in_force(
    judged: Judged, member: Member, name: str, settings: Settings, scratch: Path
) -> list[pl.DataFrame]:
    """From the models of a run, so that a ticket counts as it will there. Also the rows that only they reject."""
    batch = batch_of(Delivery(INTERRUPTIONS.name, 1, member.name, "", now()), ROWS_PER_DELIVERY, member, name, settings)
    stored = BatchRows(batch, ROWS_PER_DELIVERY + 1, Path(tempfile.mkdtemp(dir=scratch)))
    stored.write(0, valid := judged.rows.filter(status="valid"))
    read = ReadDelivery([replace(batch, rows_read=valid.height)], list(stored.valid.values()), [], [], None)
    models = compute.open_models(
        [read], [], settings, [], settings.today(), ResourceBudget.within(settings.resources, scratch)
    )
    with models.db:
        return [
            models.frame("select customers, customer_minutes, duration_minutes from interruptions"),
            models.frame("select source_row, reason as fault from rejected_rows order by row_id"),
        ]


@dataclass(frozen=True)
class Preview:
    judged: Judged
    zone: str
    # The row and the fault of each rejected row.
    rejected: pl.DataFrame
    outages: pl.DataFrame | None
    # Only the first part of a large file is read.
    is_partial: bool

    @classmethod
    def of(
        cls, judged: Judged, member: Member, name: str, settings: Settings, scratch: Path, *, is_partial: bool
    ) -> Self:
        """`name` is that of the source in the settings."""
        rejected, outages = judged.rows.filter(status="rejected").select(ROW, "fault"), None
        if judged.source.target is INTERRUPTIONS and (judged.rows["status"] == "valid").any():
            outages, impossible = _outages_in_force(judged, member, name, settings, scratch)
            rejected = pl.concat([rejected, impossible]).sort(ROW)
        return cls(judged, settings.utility.timezone, rejected, outages, is_partial)

    @property
    def totals(self) -> str:
        rows, remark = self.judged.rows, ""
        totals = [f"{rows.height:,} rows", f"{self.rejected.height:,} rejected"]
        totals += [
            f"{count:,} {fate}" for fate in ("skipped", "duplicate") if (count := (rows["status"] == fate).sum())
        ]
        if (outages := self.outages) is not None:
            minutes = pl.coalesce("customer_minutes", pl.col("customers") * pl.col("duration_minutes")).sum()
            totals += [
                f"{outages['customers'].sum():,} customers",
                f"{outages.select(minutes).item():,.0f} customer-minutes",
            ]
            if uncounted := outages["customers"].null_count():
                remark = f" A run adds the customers of the rows that state no count, of which there are {uncounted:,}."
        if self.judged.source.target is BILLING:
            totals.append(f"{rows.filter(status='valid')['kwh'].sum():,.0f} kWh")
        return f"{', '.join(totals)}.{remark}"

    @property
    def objection(self) -> str | None:
        """Why the block must not be written."""
        read = self.judged.rows.filter(pl.col("status").is_in(["valid", "rejected"])).height
        if self.judged.rows_above_header:
            return f"{counted(self.judged.rows_above_header, 'row')} of data would stand above the header."
        if 2 * self.rejected.height > read:
            return f"{self.rejected.height:,} of its {read:,} rows would be rejected."
        return self.judged.refusal and f"a run would refuse the file, if it is new. It {self.judged.refusal}"

    def blocks(self) -> Iterator[Block]:
        judged, dataset = self.judged, self.judged.source.target
        yield f"Read as {dataset.name}: {judged.conventions}."
        valid = judged.rows.filter(status="valid")
        given = [c.name for c in dataset.columns if (valid[c.name].cast(pl.String) != (c.default or "")).any()]
        local = (
            pl.col(pl.Datetime(time_zone="UTC")).dt.convert_time_zone(self.zone).dt.to_string("%Y-%m-%d %H:%M:%S%:z")
        )
        if valid.height:
            yield Grid(["row", *given], valid.head(_ROWS_SHOWN).select(ROW, *given).with_columns(local).rows())
        for row, reason in self.rejected.head(_REASONS_SHOWN).iter_rows():
            yield f"Row {row} would be rejected: {reason}."
        yield from dict.fromkeys(f"The file {one.message} {kinds()[one.code].remedy}" for one in judged.findings)
        if judged.refusal:
            yield f"A run would refuse it, if it is new. The file {judged.refusal}"
        for setting, (value, why) in judged.readings.items():
            yield f"A run settles {setting}: {value}. {why}"
        yield f"Totals: {self.totals}"
        if self.is_partial:
            yield "The file is large, so these totals may be those of its first part."
