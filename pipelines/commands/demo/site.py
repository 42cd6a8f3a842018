"""Writing the demo's site."""

from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from pipelines.commands.demo import life
from pipelines.commands.demo.accounts import generate_bills, generate_customers
from pipelines.commands.demo.network import RECONFIGURED_ON, Row, generate_network, reconfigured
from pipelines.commands.demo.options import generate_candidates, generate_works
from pipelines.commands.demo.outages import STORM_HOURS, STORMS_A_YEAR, TRUTH, YEARS, ZONE, generate_outages
from schemas.errors import InputError
from warehouse.site import Site

_SETTINGS = f"""
[utility]
name = "Riverside Light and Power"
timezone = "{ZONE}"
observed_from = {YEARS[0]}-01-01
observed_to = {YEARS[-1]}-12-31

[quality]
settle_seconds = 0
silent_days = 30

[weather]
normal_hours = {8766 / STORMS_A_YEAR - STORM_HOURS}
adverse_hours = {STORM_HOURS}

[[regulation]]
pack = "ecuador-004-01-stage-1"

[[regulation]]
pack = "peru-ntcse"

[sources.customer_lists]
dataset = "customers"
as_of = "file_name"

[sources.gis_components]
dataset = "components"
as_of = "file_name"

[sources.gis_load_points]
dataset = "load_points"
as_of = "file_name"

[sources.oms]
dataset = "interruptions"
date_order = "dmy"

[sources.oms.columns]
event_id = "Ticket"
start = "Time off"
end = "Time on"
feeder_id = "Circuit"
device_id = "Opened device"
load_point_id = "Transformer"
component_id = "Failed asset"
cause = "Reason"
kind = "Reason"
origin = "Reason"
weather = "Conditions"
operations = "Shots"
notice_at = "Notified"
updated_at = "Edited"

[sources.oms.values]
kind = {{ "Planned work" = "planned", "*" = "forced" }}
origin = {{ "Loss of supply" = "external", "*" = "internal" }}
weather = {{ STORM = "adverse", FAIR = "normal" }}
"""

_COSTS_PER_KW = {"residential": (0.1, 1.5, 8, 20), "commercial": (1, 9, 35, 85), "industrial": (3, 10, 26, 55)}
_DAMAGE_CURVES = [
    {"sector": sector, "hours": hours, "cost_per_kw": cost}
    for sector, costs in _COSTS_PER_KW.items()
    for hours, cost in zip((0.05, 1, 4, 8), costs, strict=True)
]


def _write(site: Site, name: str, rows: pl.DataFrame | list[Row]) -> None:
    (site.inbox / name).parent.mkdir(parents=True, exist_ok=True)
    pl.DataFrame(rows, infer_schema_length=None).write_csv(site.inbox / name)


def _with_dirt(rows: pl.DataFrame) -> pl.DataFrame:
    """Adds what every real export has: a repeated row, an impossible date, and swapped times."""
    repeated, impossible, swapped = (rows.slice(place, 1) for place in (3, 7, 11))
    impossible = impossible.with_columns(pl.col("Ticket") + "A", pl.col("Time off").str.replace(r"^\d+/\d+", "31/02"))
    swapped = swapped.with_columns(
        pl.col("Ticket") + "B", pl.col("Time on").alias("Time off"), pl.col("Time off").alias("Time on")
    )
    return pl.concat([rows, repeated, impossible, swapped])


def _write_outages(site: Site, outages: pl.DataFrame) -> None:
    """The last ticket of each year is still open in that year's export. A later file closes all but the newest.

    It also corrects the first ticket of each year, whose end was typed as its start. All the rejected rows but the
    last have been looked at.
    """
    outages = life.edited_after(outages, days=1)
    is_last = pl.col("Ticket") == pl.col("Ticket").last().over("year")
    is_first = pl.col("Ticket") == pl.col("Ticket").first().over("year")
    exported = outages.with_columns(pl.when(is_first).then("Time off").when(~is_last).then("Time on").alias("Time on"))
    rejected: list[Row] = []
    for (year,), rows in exported.partition_by("year", as_dict=True, include_key=False).items():
        _write(site, f"interruptions/{year}.csv", dirty := _with_dirt(rows))
        rejected += dirty.tail(2).to_dicts()
    corrected = outages.filter(is_first | (is_last & (pl.col("year") < YEARS[-1])))
    _write(site, "interruptions/corrections.csv", life.edited_after(corrected, days=10).drop("year"))
    _write(site, "acceptances/review.csv", life.acceptances(rejected[:-1]))


def _write_accounts(site: Site, customers: pl.DataFrame, bills: pl.DataFrame) -> None:
    for day, listed in life.monthly_lists(customers.drop("kw", "price")):
        _write(site, f"customers/list-{day:%Y-%m}.csv", listed)
    bills, rebill = life.misread_meter(bills)
    for (year,), rows in bills.group_by(pl.col("period_start").dt.year()):
        _write(site, f"billing/{year}.csv", rows)
    _write(site, "billing/rebill.csv", rebill)


def generate(folder: Path, seed: int) -> Site:
    """A folder that already holds this demo is used as it is, with whatever was changed in it."""
    site, mark = Site(folder.absolute()), f"# Made by `gridledger demo --seed {seed}`.\n"
    if site.settings_file.is_file() and site.settings_file.read_bytes().startswith(mark.encode()):
        return site
    if site.root.exists() and any(site.root.iterdir()):
        raise InputError(f"{site.root} is not empty, and was left as it is. Give the demo a new folder.")
    rng = np.random.default_rng(seed)
    network = generate_network(rng)
    outages = generate_outages(network, rng)
    _write_outages(site, outages)
    _write(site, "adjustments/review.csv", life.adjustments(outages))
    customers = generate_customers(network, rng)
    _write_accounts(site, customers, generate_bills(customers, rng))
    _write(site, "feeders/feeders.csv", network.feeders)
    for component in network.components:
        if (truth := TRUTH.get(component.get("component_class", ""))) and truth.temporary:
            component["temporary_failure_rate"] = round(truth.temporary * component["length_km"], 3)
    states = {date(YEARS[0], 1, 1): (network.components, network.load_points), RECONFIGURED_ON: reconfigured(network)}
    for day, (components, points) in states.items():
        _write(site, f"components/gis-{day}.csv", components)
        _write(site, f"load_points/gis-{day}.csv", pl.DataFrame(points).drop("customers"))
    _write(site, "damage_curves/damage_curves.csv", _DAMAGE_CURVES)
    _write(site, "switch_candidates/switch_candidates.csv", generate_candidates(network))
    for name, rows in zip(("works", "work_changes"), generate_works(), strict=True):
        _write(site, f"{name}/{name}.csv", rows)
    site.settings_file.write_text(mark + _SETTINGS, "utf-8")
    return site
