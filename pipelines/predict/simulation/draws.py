"""The interruptions of simulated years.

Each random number is a hash of the seed, the component, the year and what it is for. So a year does not depend on how
the years are batched, and two versions of a network meet the same luck, which makes their difference precise.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pipelines.predict.effects import Effects
from pipelines.predict.results import Prediction
from pipelines.predict.scopes import YEAR_HOURS
from warehouse.engine.trees import Floats, Integers, expand, running_total

Keys = NDArray[np.uint64]
Shape = Literal["exponential", "lognormal", "observed"]
FEWEST_OBSERVED = 5
_ARRIVAL, _TIME, _OUTCOME, _REPAIR, _SWITCHING = range(1, 6)


def _mixed(keys: Keys, salt: Integers | int) -> Keys:
    """One step of SplitMix64."""
    mixed: Keys = keys + np.atleast_1d(salt).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


def _uniform(keys: Keys, purpose: int) -> Floats:
    return ((_mixed(keys, purpose) >> np.uint64(12)) + 0.5) / 2**52


@dataclass(frozen=True)
class Repairs:
    """The spread of repair times. Each keeps its mean, and stays longer than sustained_minutes, as its mean is."""

    shape: Shape = "exponential"
    # For lognormal: the standard deviation over the mean.
    spread: float = 0.5
    # For observed: the sorted hours of each class that has enough. Other classes are exponential.
    observed: dict[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, shape: Shape, spread: float, failures: pl.DataFrame) -> "Repairs":
        lengths = (
            failures.filter(pl.col("hours").is_not_null(), mode="permanent").group_by("component_class").agg("hours")
        )
        return cls(
            shape, spread, {name: np.sort(hours) for name, hours in lengths.rows() if len(hours) >= FEWEST_OBSERVED}
        )

    def hours(self, means: Floats, shortest: float, luck: Floats, classes: pl.Series) -> Floats:
        from scipy.special import ndtri

        factor = -np.log1p(-luck)
        if self.shape == "lognormal":
            variance = np.log1p(self.spread**2)
            factor = np.exp(np.sqrt(variance) * ndtri(luck) - variance / 2)
        for name, hours in self.observed.items() if self.shape == "observed" else ():
            members = (classes == name).fill_null(False).to_numpy()
            factor[members] = (hours[(luck[members] * len(hours)).astype(int)] - shortest) / (hours.mean() - shortest)
        return np.where(means > shortest, shortest + (means - shortest) * factor, means)


@dataclass(frozen=True)
class Draws:
    prediction: Prediction
    seed: int
    repairs: Repairs

    @property
    def _every(self) -> list[Effects]:
        return [*self.prediction.forced, *self.prediction.planned]

    @property
    def rows_a_year(self) -> float:
        """About how much one year holds in memory."""
        rows = sum(
            float(
                effects.expected(np.ones_like)
                * effects.cause_rates[effects.stretch_causes]
                @ (effects.stretches.stop - effects.stretches.first)
            )
            for effects in self._every
        )
        return rows + sum(len(effects.sources.rate) for effects in self._every) + self.prediction.network.points.height

    def _occurrences(self, effects: Effects, years: range) -> tuple[Integers, Integers, Keys]:
        """A Poisson process for each source and year. Gives the source, the year and the key of each arrival."""
        component, _, rate = effects.sources
        names = self.prediction.network.components["component_id"].hash(self.seed).to_numpy()
        keys = _mixed(names[component], zlib.crc32(effects.mode.encode()))
        if len(np.unique(component)) < len(component):
            keys = _mixed(keys, np.arange(len(keys)))
        source, year = np.arange(len(rate)).repeat(len(years)), np.tile(np.array(years, np.int64), len(rate))
        keys, left = _mixed(keys[source], year), rate[source]
        found = [(source[:0], year[:0], keys[:0])]
        while len(source):
            keys = _mixed(keys, 0x5EED)
            left = left + np.log(_uniform(keys, _ARRIVAL))
            source, year, keys, left = source[left > 0], year[left > 0], keys[left > 0], left[left > 0]
            found.append((source, year, keys))
        source, year, keys = (np.concatenate(column) for column in zip(*found, strict=True))
        return source, year, keys

    def _rows(self, years: range) -> Iterator[pl.DataFrame]:
        prediction = self.prediction
        shortest = prediction.settings.indices.sustained_minutes / 60 * (1 + 2e-8)
        for effects in self._every:
            outcomes, stretches = effects.outcomes, effects.stretches
            source, year, keys = self._occurrences(effects, years)
            cause, total = effects.sources.cause[source], running_total(outcomes.probability)
            lowest, stop = np.searchsorted(outcomes.cause, cause), np.searchsorted(outcomes.cause, cause, "right")
            outcome = np.clip(np.searchsorted(total, total[lowest] + _uniform(keys, _OUTCOME)) - 1, lowest, stop - 1)
            classes = prediction.network.components["component_class"].gather(effects.sources.component[source])
            classes = classes if effects.mode == "permanent" else classes.clear(len(classes))
            repair = self.repairs.hours(outcomes.hours[outcome], shortest, _uniform(keys, _REPAIR), classes)
            if effects.is_fixed is not None:
                repair = np.where(effects.is_fixed[outcome], outcomes.hours[outcome], repair)
            stretch, event = expand(
                np.searchsorted(stretches.outcome, outcome), np.searchsorted(stretches.outcome, outcome, "right")
            )
            is_switched = _uniform(keys, _SWITCHING)[event] < stretches.switched_chance[stretch]
            hours = np.where(is_switched, stretches.switched_hours[stretch], repair[event])
            point, owner = expand(stretches.first[stretch], stretches.stop[stretch])
            if effects.felt_by is not None:
                point, owner = point[effects.felt_by[point]], owner[effects.felt_by[point]]
            event = event[owner]
            columns = {
                "year": year[event],
                "event": keys[event],
                "start_hour": (_uniform(keys, _TIME) * YEAR_HOURS)[event],
                "point": point,
                "hours": hours[owner],
            }
            yield pl.DataFrame(columns).with_columns(planned=effects.mode == "maintenance")

    def interruptions(self, years: range) -> pl.DataFrame:
        """One row for each event and load point."""
        return pl.concat(self._rows(years))
