"""What an interruption adds to each figure, by its length and by who is off."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from pipelines.network.topology import numbers
from pipelines.predict.failures.effects import Effects, Measure
from warehouse.engine.trees import Flags, Floats

# A figure is a sum of terms: a measure of the duration, times each load point's weight.
Terms = list[tuple[Measure, Floats]]
# The indices that are a figure over the customers served.
PER_CUSTOMER = {"saifi": "customer_interruptions", "saidi_minutes": "customer_minutes"}


def damage_curve(hours: Floats, cost_per_kw: Floats) -> Measure:
    """Straight lines from the origin through the points, with the last slope extended."""
    if hours[0] > 0:
        hours, cost_per_kw = np.append(0, hours), np.append(0, cost_per_kw)
    slope = (cost_per_kw[-1] - cost_per_kw[-2]) / (hours[-1] - hours[-2]) if len(hours) > 1 else 0
    return lambda length: np.maximum(
        np.interp(length, hours, cost_per_kw) + slope * np.maximum(length - hours[-1], 0), 0
    )


@dataclass(frozen=True)
class Measures:
    points: pl.DataFrame
    damage_curves: pl.DataFrame
    sustained_minutes: float

    def sustained(self, hours: Floats) -> Floats:
        # The margin keeps five minutes, written as 0.0833333333 or 0.0833333334 hours, momentary.
        return (hours * 60 > self.sustained_minutes * (1 + 1e-8)).astype(float)

    def momentary(self, hours: Floats) -> Floats:
        return 1 - self.sustained(hours)

    def hours(self, hours: Floats) -> Floats:
        return hours * self.sustained(hours)

    def outlasting(self, length: float) -> Measure:
        return lambda hours: self.sustained(hours) * np.exp(-length / np.maximum(hours, 1e-9))

    @cached_property
    def curves(self) -> list[tuple[Measure, Flags]]:
        """Each damage curve that is used, with its load points."""
        if self.damage_curves.is_empty():
            return []
        curves = self.damage_curves.sort("sector", "hours").partition_by("sector", as_dict=True)
        sector = pl.col("sector")
        used = self.points.select(
            pl.when(sector.is_in([key[0] for key in curves])).then(sector).otherwise(pl.lit("all"))
        )
        return [
            (damage_curve(rows["hours"].to_numpy(), rows["cost_per_kw"].to_numpy()), members)
            for (name,), rows in curves.items()
            if (members := (used.to_series() == name).to_numpy()).any()
        ]

    @property
    def has_curve(self) -> Flags:
        none = np.zeros(self.points.height, bool)
        return np.asarray(np.any([none, *(members for _, members in self.curves)], axis=0))

    @cached_property
    def figures(self) -> dict[str, Terms]:
        customers, kw = numbers(self.points, "customers"), numbers(self.points, "average_kw")
        return {
            "customer_interruptions": [(self.sustained, customers)],
            "customer_minutes": [(self.hours, customers * 60)],
            "ens_kwh": [(self.hours, kw)],
            "interruption_cost": [(curve, kw * members) for curve, members in self.curves],
        }


def total(every: list[Effects], terms: Terms) -> float:
    return sum(effects.total(effects.expected(measure), weights) for effects in every for measure, weights in terms)


def by_component(every: list[Effects], terms: Terms, components: int) -> Floats:
    parts = (
        effects.by_component(effects.expected(measure), weights, components)
        for effects in every
        for measure, weights in terms
    )
    return sum(parts, np.zeros(components))
