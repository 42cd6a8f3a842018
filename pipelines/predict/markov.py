"""Exact continuous-time Markov solutions for small groups of repairable units."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import polars as pl

from pipelines.network.scopes import YEAR_HOURS
from schemas.errors import InputError
from schemas.settings.network import Weather
from warehouse.engine.trees import Floats

State = TypeVar("State", bound=Hashable)
_MOST_STATES = 1024


@dataclass(frozen=True)
class Unit:
    """`rate` is per year in service, in normal weather if there is an `adverse_rate`."""

    rate: float
    repair_hours: float
    adverse_rate: float | None = None

    def __post_init__(self) -> None:
        if not (0 <= self.rate < np.inf and 0 < self.repair_hours < np.inf and 0 <= (self.adverse_rate or 0) < np.inf):
            raise InputError(f"{self} needs rates of 0 or more, and repair_hours above 0.")

    @property
    def repair_rate(self) -> float:
        return YEAR_HOURS / self.repair_hours

    @property
    def unavailability(self) -> float:
        return self.rate / (self.rate + self.repair_rate)

    @property
    def frequency(self) -> float:
        """Failures per calendar year."""
        return self.unavailability * self.repair_rate


@dataclass(frozen=True)
class Solution:
    """`states` has each state's probability, its frequency a year and its mean hours. The rest is the group's."""

    states: pl.DataFrame
    rate: float
    hours: float

    @property
    def mean_hours(self) -> float | None:
        return self.hours / self.rate if self.rate else None


def _steady_state(rates: Floats) -> Floats:
    """By Grassmann, Taksar and Heyman. It never subtracts, so the rarest states keep their digits."""
    rates, size = rates.copy(), len(rates)
    for last in range(size - 1, 0, -1):
        if not (leaving := rates[last, :last].sum()):
            raise InputError("Some state can never return to the first one, so there is no steady state.")
        rates[:last, last] /= leaving
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    weights = np.ones(size)
    for state in range(1, size):
        weights[state] = weights[:state] @ rates[:state, state]
    return weights / float(weights.sum())


def solve(
    start: State, moves: Callable[[State], Iterator[tuple[State, float]]], works: Callable[[State], bool]
) -> Solution:
    """Any chain: `moves` gives the states that follow one, each with its rate a year."""
    states, places, transitions = [start], {start: 0}, []
    for state in states:
        for following, rate in moves(state):
            if rate > 0 and following != state:
                if places.setdefault(following, len(states)) == len(states):
                    states.append(following)
                transitions.append((places[state], places[following], rate))
        if len(states) > _MOST_STATES:
            raise InputError(f"The group has more than {_MOST_STATES:,} states. Reduce parts of it first.")
    rates = np.zeros((len(states), len(states)))
    for one, other, rate in transitions:
        rates[one, other] += rate
    probability, leaving, up = _steady_state(rates), rates.sum(axis=1), np.array([works(state) for state in states])
    table = pl.DataFrame(
        {"state": list(map(str, states)), "works": up, "probability": probability, "frequency": probability * leaving}
    )
    table = table.with_columns(
        mean_hours=(pl.col("probability") * YEAR_HOURS / pl.col("frequency")).replace(np.inf, None)
    )
    return Solution(
        table, float(probability[up] @ rates[up][:, ~up].sum(axis=1)), float(probability[~up].sum() * YEAR_HOURS)
    )


def group(
    units: Sequence[Unit],
    works: Callable[[tuple[bool, ...]], bool],
    weather: Weather | None = None,
    *,
    repairs_in_adverse: bool = False,
) -> Solution:
    """Units that fail and are repaired each on its own. A state is which are up, and the weather."""

    def moves(state: tuple[tuple[bool, ...], str]) -> Iterator[tuple[tuple[tuple[bool, ...], str], float]]:
        up, sky = state
        is_adverse = sky == "adverse"
        for place, unit in enumerate(units):
            failing = unit.adverse_rate if is_adverse and unit.adverse_rate is not None else unit.rate
            mending = unit.repair_rate if repairs_in_adverse or not is_adverse else 0
            yield ((*up[:place], not up[place], *up[place + 1 :]), sky), failing if up[place] else mending
        if weather:
            spell = weather.adverse_hours if is_adverse else weather.normal_hours
            yield (up, "normal" if is_adverse else "adverse"), YEAR_HOURS / spell

    if weather is None and any(unit.adverse_rate is not None for unit in units):
        raise InputError("A unit has an adverse_rate, so the group needs its weather.")
    return solve(((True,) * len(units), "normal"), moves, lambda state: works(state[0]))


def out_of(needed: int, units: Sequence[Unit], weather: Weather | None = None) -> Solution:
    if not 1 <= needed <= len(units):
        raise InputError(f"A group of {len(units)} can need from 1 to {len(units)} units, and not {needed}.")
    return group(units, lambda up: sum(up) >= needed, weather)


def series(units: Sequence[Unit], weather: Weather | None = None) -> Solution:
    return out_of(len(units), units, weather)


def parallel(units: Sequence[Unit], weather: Weather | None = None) -> Solution:
    return out_of(1, units, weather)


def standby(main: Unit, spare: Unit, start_probability: float = 1) -> Solution:
    """The spare fails only while it runs. If it does not start, it is out for its own repair."""
    if not 0 <= start_probability <= 1:
        raise InputError(f"start_probability is {start_probability}. It must be from 0 to 1.")

    def moves(up: tuple[bool, bool]) -> Iterator[tuple[tuple[bool, bool], float]]:
        if up[0]:
            yield (False, up[1]), main.rate * start_probability
            yield (False, False), main.rate * (1 - start_probability)
        else:
            yield (True, up[1]), main.repair_rate
            yield (False, False), spare.rate
        yield (up[0], True), spare.repair_rate

    return solve((True, True), moves, any)
