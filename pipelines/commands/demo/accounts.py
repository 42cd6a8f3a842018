"""The demo's customers and their monthly bills."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from pipelines.commands.demo.network import Network, Row
from pipelines.commands.demo.outages import YEARS

# Share of customers, voltage, size, mean kW and price per kWh.
_SECTORS = {
    "residential": (0.88, "LV", "small", 0.35, 0.10),
    "commercial": (0.11, "LV", "medium", 2.0, 0.11),
    "industrial": (0.01, "MV", "large", 12.0, 0.09),
}
_SHARE_THAT_JOINS = 0.06
_SHARE_THAT_LEAVES = 0.02
_FIRST, _LAST = date(YEARS[0], 1, 1), date(YEARS[-1], 12, 31)


def _some_day(rng: np.random.Generator) -> date:
    return _FIRST + timedelta(days=int(rng.integers((_LAST - _FIRST).days)))


def generate_customers(network: Network, rng: np.random.Generator) -> pl.DataFrame:
    """Also gives each load point its load and its main sector."""
    feeders = {feeder["feeder_id"]: feeder for feeder in network.feeders}
    customers: list[Row] = []
    for point in network.load_points:
        feeder, loads = feeders[point["feeder_id"]], dict.fromkeys(_SECTORS, 0.0)
        for sector in rng.choice(list(_SECTORS), point["customers"], p=[kind[0] for kind in _SECTORS.values()]):
            _, voltage, size, mean_kw, price = _SECTORS[sector]
            kw, fate = mean_kw * rng.lognormal(-0.08, 0.4), rng.random()
            loads[sector] += kw
            customers.append(
                {
                    "customer_id": f"C{len(customers) + 1:05}",
                    "load_point_id": point["load_point_id"],
                    "voltage": voltage,
                    "area": feeder["area"],
                    "size": size,
                    "sector": str(sector),
                    "municipality": feeder["substation"],
                    "connected_from": _some_day(rng) if fate < _SHARE_THAT_JOINS else None,
                    "connected_to": _some_day(rng) if fate > 1 - _SHARE_THAT_LEAVES else None,
                    "kw": kw,
                    "price": price,
                }
            )
        load = sum(loads.values())
        point |= {
            "average_kw": round(load, 2),
            "peak_kw": round(1.6 * load, 2),
            "sector": max(loads, key=loads.__getitem__),
        }
    return pl.DataFrame(customers, infer_schema_length=None)


def generate_bills(customers: pl.DataFrame, rng: np.random.Generator) -> pl.DataFrame:
    month, first, last = pl.col("month"), pl.col("period_start"), pl.col("period_end")
    bills = (
        pl.select(month=pl.date_range(_FIRST, _LAST, "1mo"))
        .join(customers, how="cross", maintain_order="left_right")
        .with_columns(
            period_start=pl.max_horizontal(month, "connected_from"),
            period_end=pl.min_horizontal(month.dt.month_end(), "connected_to"),
        )
        .filter(first <= last)
    )
    hours = ((last - first).dt.total_days() + 1) * 24
    kwh = (pl.col("kw") * hours * pl.Series(rng.uniform(0.85, 1.15, bills.height))).round()
    return bills.select("customer_id", first, last, kwh=kwh.cast(pl.Int64), amount=(kwh * pl.col("price")).round(2))
