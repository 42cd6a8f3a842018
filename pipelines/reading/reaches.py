"""What a doubt about a file, or about rows of a list, can touch."""

from dataclasses import replace
from datetime import date, timedelta

import polars as pl

from pipelines.ledger import file_dates
from pipelines.ledger.deliveries import Delivery
from pipelines.ledger.file_names import final_name, holds_no_records
from pipelines.ledger.source_blocks import source_of
from schemas.columns import Dataset
from schemas.datasets import DATASETS
from schemas.messages.findings import Finding
from schemas.messages.kinds import Figures
from schemas.settings import Settings
from warehouse.engine.read_rows import ReadDelivery

# Any other dataset, or none, can touch every figure of the history.
_TOUCHES: dict[str | None, tuple[Figures, ...]] = {
    "billing": ("energy",),
    "special_days": ("regulated",),
    "load_shapes": ("amounts",),
    **dict.fromkeys(("feeders", "load_points", "components"), ("outages", "predictions")),
    **dict.fromkeys(("weather_days", "class_defaults", "damage_curves", "load_curves"), ("predictions",)),
    **dict.fromkeys(("energy_received", "switch_candidates", "works", "work_changes", "acceptances"), ("nothing",)),
}
_PLACES = ("load_point_id", "feeder_id", "district_id")
# A doubt about more rows than this reaches everybody.
_MOST_NAMES = 10_000


def _of_dataset(doubt: Finding) -> list[Finding]:
    return [replace(doubt, touches=touches) for touches in _TOUCHES.get(doubt.dataset, ("outages",))]


def reaching(doubt: Finding, rows: pl.DataFrame, dataset: Dataset) -> list[Finding]:
    """The doubt, for the customers of these rows, and for the areas in which any of the rows puts them."""
    if not dataset.listed_by or rows.height > _MOST_NAMES:
        return _of_dataset(doubt)
    places = [name for name in _PLACES if name in dataset.column_names]
    own = [dataset.listed_by] if dataset.listed_by in (*places, "customer_id") else places
    of_customers, of_areas = (rows.select(names).unique(maintain_order=True).to_dicts() for names in (own, places))
    return [
        *(replace(doubt, level="customer", **names) for names in of_customers),
        *(replace(doubt, level="area", **names) for names in of_areas),
        *(one for one in _of_dataset(doubt) if one.touches == "predictions"),
    ]


def _first_day(doubt: Finding, rows: dict[Delivery, ReadDelivery], settings: Settings) -> str | None:
    """A file that waits follows what its source has delivered. A snapshot stands for no day before its own."""
    if doubt.dataset is None or doubt.source_file is None:
        return None
    source = source_of(settings, doubt.dataset, final_name(doubt.source_file))[0]
    own = [read for one, read in rows.items() if one.dataset == doubt.dataset and read.batches[0].source == source]
    snapshot_days = [batch.snapshot_day for read in own for batch in read.batches if batch.snapshot_day]
    named_day = str(min(file_dates.readings(doubt.source_file).values(), default=""))
    if snapshot_days and named_day > min(snapshot_days) and own[0].batches[0].as_of == "file_name":
        return named_day
    if doubt.code != "file_waiting":
        return None
    if DATASETS[doubt.dataset].dated_by:
        newest = max((read.newest_record for read in own if read.newest_record), default=None)
    else:
        newest = max((read.batches[0].snapshot_day or read.batches[0].received_on or "" for read in own), default=None)
    return str(date.fromisoformat(newest) + timedelta(days=1)) if newest else None


def of_unread_files(findings: list[Finding], rows: dict[Delivery, ReadDelivery], settings: Settings) -> list[Finding]:
    """Gives each finding about a file that counts nowhere its reach. The others pass as they are."""
    reached = []
    for one in findings:
        if one.code not in ("file_not_understood", "file_set_aside", "file_waiting") or one.touches:
            reached.append(one)
        elif one.code != "file_set_aside" and holds_no_records(one.source_file or ""):
            reached.append(replace(one, touches="nothing"))
        else:
            reached += _of_dataset(replace(one, first_day=_first_day(one, rows, settings)))
    return reached
