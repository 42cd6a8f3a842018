"""Series-parallel reduction to one equivalent unit, with the same frequency and unavailability as the whole."""

import math
from collections import defaultdict

import numpy as np

from pipelines.network.scopes import YEAR_HOURS
from pipelines.predict.markov import Unit
from pipelines.predict.model import Model
from schemas.errors import InputError

_PERFECT = Unit(0, 1)


def _equivalent(frequency: float, unavailability: float) -> Unit:
    return Unit(frequency / (1 - unavailability), unavailability * YEAR_HOURS / frequency) if frequency else _PERFECT


def in_series(*units: Unit) -> Unit:
    unavailability = -math.expm1(sum(math.log1p(-unit.unavailability) for unit in units))
    return _equivalent((1 - unavailability) * sum(unit.rate for unit in units), unavailability)


def in_parallel(*units: Unit) -> Unit:
    unavailability = math.prod(unit.unavailability for unit in units)
    return _equivalent(unavailability * sum(unit.repair_rate for unit in units), unavailability)


def reduce_network(model: Model, load_point_id: str) -> Unit:
    """The closed components between the sources and a load point. Protection and switching play no part."""
    network = model.network
    if (target := network.points["load_point_id"].index_of(load_point_id)) is None:
        raise InputError(f"Load point {load_point_id} is unknown, or has no path to a source.")
    merged = np.where(network.is_supply, 0, np.arange(len(network.tree)))
    load, links = merged[network.point_places[target]], defaultdict[int, dict[int, Unit]](dict)

    def join(one: int, other: int, unit: Unit) -> None:
        links[one][other] = links[other][one] = in_parallel(unit, links[one][other]) if other in links[one] else unit

    for component in np.flatnonzero(network.is_radial | network.in_loop):
        rate, hours = float(network.traits.rate[component]), float(network.traits.repair_hours[component])
        join(merged[network.upper[component]], network.lower[component], Unit(rate, hours) if hours else _PERFECT)
    waiting = list(links)
    while waiting:
        if (node := waiting.pop()) not in (0, load) and 0 < len(links[node]) <= 2:
            around, links[node] = links[node], {}
            for neighbour in around:
                del links[neighbour][node]
            if len(around) == 2:
                one, other = around
                join(one, other, in_series(*around.values()))
            waiting += around
    if load and set(links[load]) != {0}:
        raise InputError(f"The network that feeds {load_point_id} is not series-parallel. Use its cut sets instead.")
    return links[load][0] if load else _PERFECT
