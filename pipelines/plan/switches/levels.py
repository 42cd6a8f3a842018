"""A fault's cost as layers: so much if a load point is dark at all, so much more if no fast way serves it, and so on.

The layers never add up to more than the true cost. They equal it unless ways can fail, or there are very many speeds.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from pipelines.plan.switches.problem import Part
from pipelines.plan.switches.zones import Speed, Zone, together
from pipelines.predict.failures import radial
from warehouse.engine.trees import Floats

_MOST_LEVELS = 6


class Layer(NamedTuple):
    """Paid by those whom a fault leaves dark, unless a way of one of these speeds serves them."""

    position: int
    above: int
    opened: int
    speeds: frozenset[Speed]


def _speeds(zones: dict[int, Zone]) -> list[Speed]:
    isolating = {zone.speed for zone in zones.values() if zone.speed}
    supplies = [zone for zone in zones.values() if not zone.parent]
    tying, needing_help = set(), set()
    for zone in zones.values():
        for route in zone.routes:
            tying.add(route.speed)
            if any(supply.holds(zone.node) and supply.holds(route.far) for supply in supplies):
                needing_help.add(route.speed)
    return sorted(isolating | tying | {together(one, other) for one in needing_help for other in isolating})


def _shortest_repairs(part: Part) -> Iterator[tuple[int, int, int, float, float]]:
    """Each outcome among the devices that exist. A new protective device may spare it the delays of those that fail."""
    network = part.network
    existing = part.with_plan(np.zeros(len(part.components), bool)).devices.protects
    sources, causes = radial.causes_of(network)
    outcomes, opened = radial.clear(network, causes, existing)
    rates = np.bincount(sources.cause, sources.rate, len(causes.above))[outcomes.cause] * outcomes.probability
    first_new = network.tree.nearest(network.at_nodes(network.devices.protects & ~existing, False) > 0)[causes.above]
    for cause, node, hours, rate in zip(
        outcomes.cause.tolist(), opened.tolist(), outcomes.hours.tolist(), rates, strict=True
    ):
        if first_new[cause] > node:
            hours = float(causes.repair_hours[cause])
        yield int(causes.position[cause]), int(causes.above[cause]), node, hours, rate


def layers_of(part: Part, zones: dict[int, Zone]) -> dict[Layer, Floats]:
    """What each layer costs a year, for each unit of each term's weight."""
    speeds, layers = _speeds(zones), defaultdict[Layer, Floats](lambda: np.zeros(len(part.terms)))
    hours, chance = np.array(speeds).reshape(-1, 2).T

    def measured(lengths: Floats) -> Floats:
        return np.array([measure(lengths) for measure, _ in part.terms]).reshape(len(part.terms), len(lengths)).T

    @cache
    def steps(repair: float) -> list[tuple[frozenset[Speed], Floats]]:
        saving, waiting = np.round(chance * (repair - hours), 12), measured(np.array([repair]))
        costs = chance[:, None] * measured(hours) + (1 - chance[:, None]) * waiting
        distinct = np.unique(saving[saving > 0])[::-1]
        groups = np.array_split(distinct, min(len(distinct), _MOST_LEVELS)) if len(distinct) else []
        cheapest = np.vstack([*(costs[np.isin(saving, group)].min(axis=0) for group in groups), waiting])
        rising = np.minimum.accumulate(cheapest[::-1])[::-1]
        enough = [frozenset(speeds[n] for n in np.flatnonzero(saving >= group[-1])) for group in groups]
        return list(zip([frozenset(), *enough], np.diff(rising, axis=0, prepend=0), strict=True))

    for position, above, opened, repair, rate in _shortest_repairs(part):
        for fast_enough, step in steps(repair):
            if step.any():
                layers[Layer(position, above, opened, fast_enough)] += rate * step
    return layers


def rises_with_time(part: Part) -> bool:
    """The layers are a bound only if a longer interruption never costs less."""
    lengths = np.unique(np.concatenate([[0, 1e6], part.measures.damage_curves["hours"].to_numpy()]))
    return all((np.diff(measure(lengths)) >= 0).all() for measure, _ in part.terms)
