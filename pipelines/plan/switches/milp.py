"""The linear program: for each layer of each fault, being dark spreads from zone to zone until a device stops it.

A variable is 1 where a zone is still dark: it is at least that of the zone before, less the devices between them. The
program starts with the zones near each fault, and grows only where a solution leaves darkness at its edge. Whatever is
left out costs nothing, so at every stage its optimum is a lower bound.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from operator import mul
from typing import NamedTuple

import numpy as np

from pipelines.plan.switches.levels import Layer, layers_of
from pipelines.plan.switches.problem import Part
from pipelines.plan.switches.zones import Route, Zone, zones_of
from pipelines.predict.failures import radial
from warehouse.engine.trees import Flags

_DARK = 1e-7


class Darkness(NamedTuple):
    """A variable, or 1 where there is none, less some candidates."""

    variable: int | None
    less: tuple[int, ...]


class Step(NamedTuple):
    """Into a zone: upward out of one of its children, or downward."""

    darkness: Darkness
    zone: Zone
    upward: bool
    out_of: Zone | None = None


@dataclass
class Growth:
    """What has been added since the solver last looked. Each row is a sum that is at least its floor."""

    columns: int
    constant: float = 0
    costs: dict[int, float] = field(default_factory=dict)
    floors: list[float] = field(default_factory=list)
    starts: list[int] = field(default_factory=list)
    indices: list[int] = field(default_factory=list)
    values: list[float] = field(default_factory=list)

    def column(self) -> int:
        self.columns += 1
        return self.columns - 1

    def row(self, floor: float, plus: tuple[int, ...], minus: int | None = None) -> None:
        self.floors.append(floor)
        self.starts.append(len(self.indices))
        self.indices += plus if minus is None else (*plus, minus)
        self.values += [1.0] * len(plus) + ([-1.0] if minus is not None else [])

    def dark_unless(self, column: int, darkness: Darkness, *more: int) -> None:
        self.row(darkness.variable is None, (column, *darkness.less, *more), darkness.variable)

    def settled(self, darkness: Darkness) -> Darkness:
        if not darkness.less:
            return darkness
        self.dark_unless(column := self.column(), darkness)
        return Darkness(column, ())

    def charge(self, darkness: Darkness, cost: float) -> Darkness:
        darkness = self.settled(darkness)
        if darkness.variable is None:
            self.constant += cost
        else:
            self.costs[darkness.variable] = self.costs.get(darkness.variable, 0) + cost
        return darkness


@dataclass
class Walk:
    """One layer of one fault, as far as it has been followed."""

    layer: Layer
    prices: list[float]
    start: Zone
    edge: list[Step]
    reach: int
    _far_ends: dict[Route, int | bool] = field(default_factory=dict)

    def _price(self, weights: list[float]) -> float:
        price: float = sum(map(mul, weights, self.prices))
        return price

    def _stops_upward(self, zone: Zone) -> bool:
        return zone.speed in self.layer.speeds or (zone.protects and zone.candidate is not None)

    def _available(self, route: Route, growth: Growth) -> int | bool:
        """Whether the tie has a live far end: surely, never, or as a column says."""
        if route not in self._far_ends:
            helpers: list[int] | None = []
            zone: Zone | None = self.start
            while helpers is not None and zone and not zone.holds(route.far):
                if zone.node == self.layer.opened or (self._stops_upward(zone) and zone.candidate is None):
                    helpers = None
                elif self._stops_upward(zone) and zone.candidate is not None:
                    helpers.append(zone.candidate)
                zone = zone.parent
            if not helpers:
                self._far_ends[route] = helpers is None and (True if route.candidate is None else route.candidate)
            else:
                self._far_ends[route] = column = growth.column()
                growth.row(0, tuple(helpers), column)
                if route.candidate is not None:
                    growth.row(0, (route.candidate,), column)
        return self._far_ends[route]

    def _down(self, darkness: Darkness, zone: Zone, growth: Growth) -> Darkness | None:
        """Past the device above a zone. None if it surely restores it."""
        if not zone.routes:
            return darkness
        routes = [
            route for route in zone.routes if route.speed in self.layer.speeds and zone.node != self.layer.position
        ]
        ties = [tie for route in routes if (tie := self._available(route, growth)) is not False]
        if not ties:
            return darkness
        if any(tie is True for tie in ties):
            return None if zone.candidate is None else darkness._replace(less=(*darkness.less, zone.candidate))
        # A tie may already be in the sum, and must not be in a row twice.
        darkness, column = growth.settled(darkness), growth.column()
        growth.dark_unless(column, darkness, *set(ties))
        if zone.candidate is not None:
            growth.dark_unless(column, darkness, zone.candidate)
        return Darkness(column, ())

    def _take(self, step: Step, growth: Growth) -> Iterator[Step]:
        zone, darkness = step.zone, step.darkness if step.upward else self._down(step.darkness, step.zone, growth)
        if darkness is None:
            return
        # With no way of restoring, ties make no difference, and all below is dark as one.
        tied = zone.tied if self.layer.speeds else []
        cost = self._price(zone.own if tied else zone.below)
        if step.out_of and not (tied and step.out_of.is_tied):
            cost -= self._price(step.out_of.below)
        if cost > 0 and cost > 1e-12 * self._price(zone.below):
            darkness = growth.charge(darkness, cost)
        yield from (Step(darkness, child, False) for child in tied if child is not step.out_of)
        if step.upward and zone.node != self.layer.opened and zone.parent:
            if not self._stops_upward(zone):
                yield Step(darkness, zone.parent, True, zone)
            elif zone.candidate is not None:
                yield Step(darkness._replace(less=(*darkness.less, zone.candidate)), zone.parent, True, zone)

    def extend(self, solution: list[float] | None, growth: Growth) -> bool:
        """Goes on from each step at which the solution is still dark, twice as far as the last time."""

        def is_dark(darkness: Darkness) -> bool:
            start = 1 if solution is None or darkness.variable is None else solution[darkness.variable]
            return solution is None or start - sum(solution[column] for column in darkness.less) > _DARK

        going = [(step, self.reach) for step in self.edge if is_dark(step.darkness)]
        if not going:
            return False
        self.edge, self.reach = [step for step in self.edge if not is_dark(step.darkness)], self.reach * 2
        while going:
            step, left = going.pop()
            if left or step.darkness == (None, ()):
                going += ((further, left - (further.darkness != step.darkness)) for further in self._take(step, growth))
            else:
                self.edge.append(step)
        return True


def _new_protection(zone: Zone, top: int) -> list[Zone]:
    """The protective candidates from a zone up to a node, the nearest first."""
    found = []
    while zone.node != top and zone.parent:
        found += [zone] if zone.protects and zone.candidate is not None else []
        zone = zone.parent
    return found


def _columns(zones: Iterable[Zone]) -> tuple[int, ...]:
    return tuple(zone.candidate for zone in zones if zone.candidate is not None)


def _charge_trips(part: Part, zones: dict[int, Zone], growth: Growth) -> None:
    """What trips or blows today goes on doing so unless a new device lies nearer. A new fuse blows in its place."""
    network = part.with_plan(np.zeros(len(part.components), bool))
    if not (network.traits.temporary_rate.any() or radial.can_trip_above(network)):
        return
    heads = np.zeros(len(network.tree), bool)
    heads[list(zones)] = True
    zone_of, (sources, causes) = network.tree.nearest(heads), radial.causes_of(network)
    is_fuse = part.network.at_nodes(part.network.devices.is_fuse, False) > 0
    saves_fuses = network.at_nodes(network.traits.saves_fuses & network.devices.recloses, False) > 0
    fuse_hours = network.at_nodes(network.traits.repair_hours, 0)
    fuse_prices = np.column_stack([np.zeros((len(heads), 0)), *(measure(fuse_hours) for measure, _ in part.terms)])
    above = radial.trips_above(network, sources, causes, *radial.clear(network, causes, network.devices.protects))
    for effects, starts, tops in (radial.temporary(network), above):
        is_temporary = effects.mode == "temporary"
        costs = sum(
            (effects.by_outcome(effects.expected(measure), weights) for measure, weights in part.terms),
            np.zeros(len(tops)),
        )
        paths, path = np.unique(zone_of[starts] * len(heads) + tops, return_inverse=True)
        rates = np.bincount(path, effects.cause_rates[effects.outcomes.cause])
        for key, cost, rate in zip(paths.tolist(), np.bincount(path, costs), rates, strict=True):
            start, top = divmod(key, len(heads))
            nearer = _new_protection(zones[start], top)
            if is_temporary and saves_fuses[top]:
                nearer = [zone for zone in nearer if not is_fuse[zone.node]]
            if cost > 0:
                growth.charge(Darkness(None, _columns(nearer)), cost)
            for place, zone in enumerate(nearer if is_temporary else ()):
                if is_fuse[zone.node] and (blown := rate * float(fuse_prices[zone.node] @ zone.below)) > 0:
                    growth.charge(Darkness(zone.candidate, _columns(nearer[:place])), blown)


def _is_spared(layer: Layer, zones: dict[int, Zone], sparing: Flags | None) -> bool:
    """Whether a bank clears or isolates the fault on its own phases, and so leaves these load points on."""
    if sparing is None:
        return False
    zone = zones[layer.above]
    while zone.node != layer.opened and zone.parent and not (sparing[zone.node] and zone.speed in layer.speeds):
        zone = zone.parent
    return bool(sparing[zone.node])


def walks_of(whole: Part, growth: Growth, reach: int) -> Iterator[Walk]:
    for part in whole.views():
        zones = zones_of(part)
        _charge_trips(part, zones, growth)
        for layer, prices in layers_of(part, zones).items():
            if _is_spared(layer, zones, part.network.sparing):
                continue
            start = zones[layer.above]
            if not layer.speeds and start.new_protection <= layer.opened:
                # No plan spares anybody this layer, so there is nothing to follow.
                growth.constant += float(prices @ zones[layer.opened].below)
            else:
                yield Walk(layer, prices.tolist(), start, [Step(Darkness(None, ()), start, True)], reach)
