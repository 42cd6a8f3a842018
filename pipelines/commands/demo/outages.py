"""The demo's outages, drawn from known rates, as its outage system would export them."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import polars as pl

from pipelines.commands.demo.network import FEEDERS, RECONFIGURED_ON, SWITCHING_HOURS, Network, Row, is_handed_over

YEARS = range(2021, 2026)
ZONE = "America/Guayaquil"
STORM_HOURS = 12
STORMS_A_YEAR = 1
_FIRST = datetime(YEARS[0], 1, 1, tzinfo=ZoneInfo(ZONE)).astimezone(UTC)
_HOURS = (datetime(YEARS[-1] + 1, 1, 1, tzinfo=ZoneInfo(ZONE)) - _FIRST).total_seconds() / 3600
_SPREAD_OF_REPAIRS = 0.45
_LOSSES_OF_SUPPLY_A_YEAR = 0.4


@dataclass(frozen=True)
class Truth:
    """Rates are per km-year for a line, and per unit-year otherwise."""

    permanent: float
    temporary: float
    maintenance: float
    repair_hours: float
    share_in_storms: float
    causes: tuple[str, ...]


_OVERHEAD = ("Vegetation", "Vegetation", "Equipment", "Animal", "Vehicle", "Unknown")
TRUTH = {
    "overhead_trunk": Truth(0.4, 0.4, 0, 3.0, 0.2, _OVERHEAD),
    "overhead_lateral": Truth(0.6, 0, 0.05, 2.5, 0.25, _OVERHEAD),
    "underground_trunk": Truth(0.12, 0, 0, 7.0, 0, ("Equipment", "Excavation")),
    "transformer": Truth(0.03, 0, 0.06, 6.0, 0.1, ("Equipment", "Overload", "Animal")),
}


class _Log:
    def __init__(self, network: Network, rng: np.random.Generator) -> None:
        self.network, self.rng = network, rng
        self.rows: list[Row] = []
        self.events = 0
        self.handed_over = {row["component_id"] for row in network.components if is_handed_over(row)}
        # Storms come in the wet season, and start early enough to end on their day.
        self.storms = [
            (year - YEARS[0]) * 8766 // 24 * 24 + 24 * int(rng.integers(30, 120)) + 8
            for year in YEARS
            for _ in range(STORMS_A_YEAR)
        ]

    def add(self, hour: float, steps: list[tuple[float, Row]], **facts: object) -> None:
        self.events += 1
        start = _FIRST + timedelta(minutes=int(hour * 60))
        if facts.get("component") in self.handed_over and start.astimezone(ZoneInfo(ZONE)).date() >= RECONFIGURED_ON:
            first, second = FEEDERS[0][0], FEEDERS[1][0]
            facts["feeder"] = second
            steps = [
                (hours, {"device": f"CB-{second}"} if who == {"device": f"CB-{first}"} else who) for hours, who in steps
            ]
        for hours, who in steps:
            end = start + timedelta(seconds=round(hours * 3600))
            self.rows.append({"event": self.events, "start": start, "end": end, **facts, **who})

    def steps(self, component: Row, hours: float) -> list[tuple[float, Row]]:
        """A fuse drops all below it. On the trunk, the other zones come back by switching."""
        name = component["component_id"]
        if name in self.network.cleared_by:
            return [(hours, {"device": self.network.cleared_by[name]})]
        points = [p["load_point_id"] for p in self.network.load_points if p["feeder_id"] == component["feeder_id"]]
        zones = self.network.zones
        waiting = [(hours, {"load_point": point}) for point in points if zones[point] == zones[name]]
        return [(min(hours, SWITCHING_HOURS), {"device": f"CB-{component['feeder_id']}"}), *waiting]

    def fail(self, component: Row, truth: Truth) -> None:
        rng, exposure = self.rng, component.get("length_km", 1) * len(YEARS)
        facts = {"feeder": component["feeder_id"], "component": component["component_id"]}
        for _ in range(rng.poisson(truth.permanent * exposure)):
            in_storm = rng.random() < truth.share_in_storms
            hour = rng.choice(self.storms) + rng.uniform(0, STORM_HOURS) if in_storm else rng.uniform(0, _HOURS)
            hours = truth.repair_hours * rng.lognormal(-(_SPREAD_OF_REPAIRS**2) / 2, _SPREAD_OF_REPAIRS)
            cause = rng.choice(("Wind", "Lightning", "Vegetation") if in_storm else truth.causes)
            self.add(hour, self.steps(component, hours), cause=str(cause), storm=in_storm, **facts)
        for _ in range(rng.poisson(truth.temporary * exposure)):
            reclosed = [(1 / 120, {"device": f"CB-{component['feeder_id']}"})]
            self.add(rng.uniform(0, _HOURS), reclosed, cause="Transient", shots=int(rng.integers(1, 4)), **facts)
        for _ in range(rng.poisson(truth.maintenance * exposure)):
            hour = 24 * int(rng.integers(int(_HOURS) // 24)) + 8
            notice = _FIRST + timedelta(hours=hour - int(rng.choice([24, 96, 168])))
            self.add(hour, self.steps(component, rng.uniform(2, 5)), cause="Planned work", notice=notice, **facts)

    def lose_supply(self, substation: str) -> None:
        feeders = [feeder["feeder_id"] for feeder in self.network.feeders if feeder["substation"] == substation]
        # The loop has no one breaker, so the outage system names its load point.
        who = [{"device": f"CB-{name}"} if name != "Hospital" else {"load_point": "LP-HOS"} for name in feeders]
        for _ in range(self.rng.poisson(_LOSSES_OF_SUPPLY_A_YEAR * len(YEARS))):
            hours = self.rng.uniform(0.2, 1.5)
            steps = [(hours, named | {"feeder": feeder}) for feeder, named in zip(feeders, who, strict=True)]
            self.add(self.rng.uniform(0, _HOURS), steps, cause="Loss of supply")


def generate_outages(network: Network, rng: np.random.Generator) -> pl.DataFrame:
    log = _Log(network, rng)
    for component in network.components:
        if truth := TRUTH.get(component.get("component_class", "")):
            log.fail(component, truth)
    for substation in sorted({feeder["substation"] for feeder in network.feeders}):
        log.lose_supply(substation)

    def local(name: str) -> pl.Expr:
        return pl.col(name).dt.convert_time_zone(ZONE).dt.to_string("%d/%m/%Y %H:%M:%S")

    rows = pl.DataFrame(log.rows, infer_schema_length=None).sort("start", "event", maintain_order=True)
    return rows.select(
        pl.col("start").dt.convert_time_zone(ZONE).dt.year().alias("year"),
        pl.format("OMS-{}", pl.col("event").rle_id() + 10_001).alias("Ticket"),
        local("start").alias("Time off"),
        local("end").alias("Time on"),
        pl.col("feeder").alias("Circuit"),
        pl.col("device").alias("Opened device"),
        pl.col("load_point").alias("Transformer"),
        pl.col("component").alias("Failed asset"),
        pl.col("cause").alias("Reason"),
        pl.when("storm").then(pl.lit("STORM")).otherwise(pl.lit("FAIR")).alias("Conditions"),
        pl.col("shots").alias("Shots"),
        local("notice").alias("Notified"),
    )
