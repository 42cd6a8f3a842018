"""What a source makes of a file: its first rows, its faults and its totals."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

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


def _totals(judged: Judged, rejected: int, outages: pl.DataFrame | None) -> str:
    status = judged.rows["status"]
    totals = [f"{len(status):,} rows", f"{rejected:,} rejected"]
    totals += [f"{count:,} {fate}" for fate in ("skipped", "duplicate") if (count := (status == fate).sum())]
    remark = ""
    if outages is not None:
        minutes = outages.select(
            pl.coalesce("customer_minutes", pl.col("customers") * pl.col("duration_minutes")).sum()
        )
        totals += [f"{outages['customers'].sum():,} customers", f"{minutes.item():,.0f} customer-minutes"]
        if uncounted := outages["customers"].null_count():
            remark = f" A run adds the customers of the rows that state no count, of which there are {uncounted:,}."
    if judged.source.target is BILLING:
        totals.append(f"{judged.rows.filter(status='valid')['kwh'].sum():,.0f} kWh")
    return f"Totals: {', '.join(totals)}.{remark}"


def preview(judged: Judged, member: Member, name: str, settings: Settings, scratch: Path) -> Iterator[Block]:
    """`name` is that of the source in the settings."""
    source, zone = settings.sources[name], settings.utility.timezone
    rows, dataset = judged.rows, source.target
    yield f"Read as {dataset.name}: {judged.conventions}."
    valid = rows.filter(status="valid")
    given = [c.name for c in dataset.columns if (valid[c.name].cast(pl.String) != (c.default or "")).any()]
    local = pl.col(pl.Datetime(time_zone="UTC")).dt.convert_time_zone(zone).dt.to_string("%Y-%m-%d %H:%M:%S%:z")
    if valid.height:
        yield Grid(["row", *given], valid.head(_ROWS_SHOWN).select(ROW, *given).with_columns(local).rows())
    rejected, outages = rows.filter(status="rejected").select(ROW, "fault"), None
    if dataset is INTERRUPTIONS and valid.height:
        outages, impossible = _outages_in_force(judged, member, name, settings, scratch)
        rejected = pl.concat([rejected, impossible]).sort(ROW)
    for row, reason in rejected.head(_REASONS_SHOWN).iter_rows():
        yield f"Row {row} would be rejected: {reason}."
    yield from dict.fromkeys(f"The file {one.message} {kinds()[one.code].remedy}" for one in judged.findings)
    if judged.refusal:
        yield f"A run would refuse it, if it is new. The file {judged.refusal}"
    for setting, (value, why) in judged.readings.items():
        yield f"A run settles {setting}: {value}. {why}"
    yield _totals(judged, rejected.height, outages)
