"""The interruptions of simulated years."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import polars as pl

from pipelines.network.scopes import YEAR_HOURS
from pipelines.predict.failures.effects import Effects
from pipelines.predict.results import Prediction
from pipelines.predict.simulation.hashed_random import Keys, arrivals, mixed, uniform
from pipelines.predict.simulation.storms import Storms
from warehouse.engine.trees import Floats, Integers, expand, running_total

Shape = Literal["exponential", "lognormal", "observed"]
FEWEST_OBSERVED = 5
_TIME, _OUTCOME, _REPAIR, _SWITCHING = range(2, 6)
_COLUMNS = {"year": pl.Int64, "event": pl.UInt64, "start_hour": pl.Float64, "point": pl.Int64, "hours": pl.Float64}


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
    storms: Storms | None = None

    @property
    def _every(self) -> list[Effects]:
        return [*self.prediction.forced, *self.prediction.planned]

    @property
    def rows_a_year(self) -> float:
        """About how much one year holds in memory."""
        rows = 0.0
        for effects in self._every:
            yearly = effects.expected(np.ones_like) * effects.cause_rates[effects.stretch_causes]
            rows += float(yearly @ (effects.stretches.stop - effects.stretches.first))
        rows += self.storms.rows_a_year if self.storms else 0
        return rows + sum(len(effects.sources.rate) for effects in self._every) + self.prediction.network.points.height

    def _occurrences(self, effects: Effects, years: range) -> tuple[Integers, Integers, Keys]:
        component, _, rate = effects.sources
        names = self.prediction.network.components["component_id"].hash(self.seed).to_numpy()
        keys = mixed(names[component], zlib.crc32(effects.mode.encode()))
        if len(np.unique(component)) < len(component):
            keys = mixed(keys, np.arange(len(keys)))
        return arrivals(keys, rate, years)

    def _rows(self, years: range) -> Iterator[pl.DataFrame]:
        prediction = self.prediction
        shortest = prediction.settings.indices.sustained_minutes / 60 * (1 + 2e-8)
        for effects in self._every:
            outcomes, stretches = effects.outcomes, effects.stretches
            source, year, keys = self._occurrences(effects, years)
            cause, total = effects.sources.cause[source], running_total(outcomes.probability)
            lowest, stop = np.searchsorted(outcomes.cause, cause), np.searchsorted(outcomes.cause, cause, "right")
            outcome = np.clip(np.searchsorted(total, total[lowest] + uniform(keys, _OUTCOME)) - 1, lowest, stop - 1)
            classes = prediction.network.components["component_class"].gather(effects.sources.component[source])
            classes = classes if effects.mode == "permanent" else classes.clear(len(classes))
            repair = self.repairs.hours(outcomes.hours[outcome], shortest, uniform(keys, _REPAIR), classes)
            if effects.is_fixed is not None:
                repair = np.where(effects.is_fixed[outcome], outcomes.hours[outcome], repair)
            stretch, event = expand(
                np.searchsorted(stretches.outcome, outcome), np.searchsorted(stretches.outcome, outcome, "right")
            )
            is_switched = uniform(keys, _SWITCHING)[event] < stretches.switched_chance[stretch]
            hours = np.where(is_switched, stretches.switched_hours[stretch], repair[event])
            point, owner = expand(stretches.first[stretch], stretches.stop[stretch])
            if effects.felt_by is not None:
                point, owner = point[effects.felt_by[point]], owner[effects.felt_by[point]]
            event = event[owner]
            columns = [year[event], keys[event], (uniform(keys, _TIME) * YEAR_HOURS)[event], point, hours[owner]]
            yield pl.DataFrame(columns, _COLUMNS, orient="col").with_columns(
                planned=effects.mode == "maintenance", external=False
            )
        if self.storms:
            yield self.storms.interruptions(self.seed, years)

    def interruptions(self, years: range) -> pl.DataFrame:
        """One row for each event and load point."""
        nothing = pl.DataFrame(schema=_COLUMNS | {"planned": pl.Boolean, "external": pl.Boolean})
        return pl.concat([nothing, *self._rows(years)])
