"""A part as zones between its devices and candidates, for walking outward from a fault."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from pipelines.plan.switches.problem import Part
from pipelines.predict.failures.restoring import back_feeds

# How a way of restoring works: its hours, and its chance.
Speed = tuple[float, float]


def together(one: Speed, other: Speed) -> Speed:
    return max(one[0], other[0]), one[1] * other[1]


class Route(NamedTuple):
    """A back-feed through a tie. `candidate` is None for a tie that exists."""

    speed: Speed
    far: int
    candidate: int | None


@dataclass
class Zone:
    """It is named by its top node, and described by the device above that."""

    node: int
    last: int
    candidate: int | None
    protects: bool
    speed: Speed | None
    # The weights of all load points below, for each term of the figure.
    below: list[float]
    # The same, less those below `tied`: the children through which some tie can be reached.
    own: list[float]
    parent: "Zone | None" = None
    tied: list["Zone"] = field(default_factory=list)
    is_tied: bool = False
    routes: list[Route] = field(default_factory=list)
    # The node of the nearest protective candidate at or above it, or 0.
    new_protection: int = 0

    def holds(self, node: int) -> bool:
        return self.node <= node <= self.last


def zones_of(part: Part) -> dict[int, Zone]:
    network = part.network
    tree, hours, chances = network.tree, network.devices.switching_hours, network.traits.switching_chance
    number = dict(zip(part.components.tolist(), part.candidates.tolist(), strict=True))
    is_head = network.is_supply | (network.at_nodes(network.devices.protects | ~np.isnan(hours), False) > 0)
    nearest, routes = tree.nearest(is_head), defaultdict(list)
    below = np.zeros((len(tree), len(part.terms)))
    for term, (_, weights) in enumerate(part.terms):
        below[:, term] = tree.sums_below(np.bincount(network.point_places, weights, len(tree)))

    def speed(component: int) -> Speed:
        return float(hours[component]), float(chances[component])

    for tie, _, far, device in zip(*(column.tolist() for column in back_feeds(network)), strict=True):
        routes[device].append(Route(together(speed(tie), speed(network.feeding[device])), far, number.get(tie)))
    zones: dict[int, Zone] = {}
    for node in np.flatnonzero(is_head).tolist():
        device = network.feeding[node]
        own_speed = speed(device) if device >= 0 and not np.isnan(hours[device]) else None
        protects, weight = bool(device < 0 or network.devices.protects[device]), below[node].tolist()
        zone = Zone(node, int(tree.last[node]), number.get(device), protects, own_speed, below=weight, own=list(weight))
        zone.parent, zone.routes, zones[node] = zones.get(nearest[tree.parent[node]]), routes[node], zone
        is_new = protects and zone.candidate is not None
        zone.new_protection = node if is_new else zone.parent.new_protection if zone.parent else 0
    for zone in reversed(zones.values()):
        zone.is_tied = bool(zone.routes or zone.tied)
        if zone.is_tied and zone.parent:
            zone.parent.tied.append(zone)
            zone.parent.own = np.maximum(np.subtract(zone.parent.own, zone.below), 0).tolist()
    return zones
