"""Failure modes and their effects, in the one form that sums, simulation and planning all read."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from warehouse.engine.trees import Flags, Floats, Integers, running_total

# What an interruption of some hours adds to a figure.
Measure = Callable[[Floats], Floats]


class Sources(NamedTuple):
    """Components that fail with the same effects share a cause."""

    component: Integers
    cause: Integers
    rate: Floats


class Outcomes(NamedTuple):
    """The ways in which a cause can end, in order of cause. Whoever is not switched back waits for `hours`."""

    cause: Integers
    probability: Floats
    hours: Floats


class Stretches(NamedTuple):
    """The ranges of load points that an outcome puts off, in order of outcome. One outcome's never overlap."""

    outcome: Integers
    first: Integers
    stop: Integers
    switched_hours: Floats
    switched_chance: Floats


@dataclass(frozen=True)
class Effects:
    mode: str
    sources: Sources
    outcomes: Outcomes
    stretches: Stretches
    # The only load points in those ranges that are meant, where phases matter.
    felt_by: Flags | None = None
    # The outcomes whose hours are a time to switch, which a simulation does not vary.
    is_fixed: Flags | None = None

    @classmethod
    def unswitched(
        cls, mode: str, sources: Sources, hours: Floats, cause: Integers, first: Integers, stop: Integers
    ) -> "Effects":
        """Each cause has one outcome, and everyone in its ranges waits it out."""
        kept = np.flatnonzero(first < stop)
        never = np.zeros(len(kept))
        outcomes = Outcomes(np.arange(len(hours)), np.ones(len(hours)), hours)
        return cls(mode, sources, outcomes, Stretches(cause[kept], first[kept], stop[kept], never, never))

    @classmethod
    def one_each(
        cls, mode: str, component: Integers, rate: Floats, hours: Floats, first: Integers, stop: Integers
    ) -> "Effects":
        each = np.arange(len(component))
        return cls.unswitched(mode, Sources(component, each, rate), hours, each, first, stop)

    @cached_property
    def cause_rates(self) -> Floats:
        return np.bincount(self.sources.cause, self.sources.rate, self.outcomes.cause.max(initial=-1) + 1).astype(float)

    @cached_property
    def stretch_causes(self) -> Integers:
        return self.outcomes.cause[self.stretches.outcome]

    def expected(self, measure: Measure) -> Floats:
        """What each stretch's load points can expect from one occurrence of its cause."""
        outcome, _, _, hours, chance = self.stretches
        waiting = measure(self.outcomes.hours)[outcome]
        return self.outcomes.probability[outcome] * (chance * measure(hours) + (1 - chance) * waiting)

    def at_points(self, expected: Floats, points: int) -> Floats:
        yearly = expected * self.cause_rates[self.stretch_causes]
        if not len(felt := np.flatnonzero(yearly)):
            return np.zeros(points)
        first, stop, yearly = self.stretches.first[felt], self.stretches.stop[felt], yearly[felt]
        total = np.cumsum(np.bincount(first, yearly, points + 1) - np.bincount(stop, yearly, points + 1))
        # Where every range has ended, rounding must not leave a trace.
        covering = np.cumsum(np.bincount(first, minlength=points + 1) - np.bincount(stop, minlength=points + 1))
        return self._felt(np.where(covering > 0, np.maximum(total, 0), 0.0)[:-1])

    def _felt(self, values: Floats) -> Floats:
        return values if self.felt_by is None else values * self.felt_by

    def _weighted(self, expected: Floats, weights: Floats) -> Floats:
        total = running_total(self._felt(weights))
        weighted: Floats = expected * (total[self.stretches.stop] - total[self.stretches.first])
        return weighted

    def total(self, expected: Floats, weights: Floats) -> float:
        """The yearly sum over load points, each with its weight."""
        return float(self._weighted(expected, weights) @ self.cause_rates[self.stretch_causes])

    def by_outcome(self, expected: Floats, weights: Floats) -> Floats:
        """Each outcome's part of that sum."""
        yearly = self._weighted(expected, weights) * self.cause_rates[self.stretch_causes]
        return np.bincount(self.stretches.outcome, yearly, len(self.outcomes.cause)).astype(float)

    def by_component(self, expected: Floats, weights: Floats, components: int) -> Floats:
        """Each component's part of that sum."""
        per_fault = np.bincount(self.stretch_causes, self._weighted(expected, weights), len(self.cause_rates))
        return np.bincount(
            self.sources.component, self.sources.rate * per_fault[self.sources.cause], components
        ).astype(float)
