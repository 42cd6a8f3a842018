"""Who comes back before the repair, and by which way.

A way serves a range of load points, and the ranges of one fault nest. Along a path, only a device that is faster than
those before it can matter. So the work is a few ranges for each fault and each tie in its dark area, and never one
for each fault and load point.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipelines.network.topology import Network
from pipelines.predict.failures.effects import Stretches
from warehouse.engine.trees import Floats, Integers, expand, skip_to_smaller

# Faults are taken in batches of about this many pairs with ties, which bounds memory.
_PAIRS_AT_ONCE = 200_000
CAPACITY_MARGIN = 1 + 1e-9


class Faults(NamedTuple):
    position: Integers
    above: Integers
    opened: Integers
    hours: Floats


class BackFeeds(NamedTuple):
    """Each tie, in each direction, with each device that can be opened so that the tie picks up what is below."""

    tie: Integers
    near: Integers
    far: Integers
    device: Integers


def back_feeds(network: Network) -> BackFeeds:
    """In order of near end, and from the source down."""
    tree, hours = network.tree, network.devices.switching_hours
    ties = np.flatnonzero(network.is_tie & ~np.isnan(hours))
    capacity = network.traits.capacity_kw[:, ties].ravel()
    near, far, ties = network.ends[:, ties].ravel(), network.ends[::-1, ties].ravel(), np.tile(ties, 2)
    order = np.argsort(near, kind="stable")
    near, far, ties, capacity = near[order], far[order], ties[order], capacity[order]
    operable, supplies = np.flatnonzero(~np.isnan(network.at_nodes(hours, np.nan))), np.flatnonzero(network.is_supply)
    supply = supplies[np.searchsorted(supplies, near, "right") - 1]
    index, end = expand(np.searchsorted(operable, supply), np.searchsorted(operable, near, "right"))
    on_path = tree.last[operable[index]] >= near[end]
    device, end = operable[index[on_path]], end[on_path]
    fits = network.picked_up_kw(ties[end], device) <= capacity[end] * CAPACITY_MARGIN + 1e-9
    usable = fits & ~tree.holds(device, far[end])
    end = end[usable]
    return BackFeeds(ties[end], near[end], far[end], device[usable])


@dataclass(frozen=True)
class _Routes:
    """Back-feeds in routes: those of one tie, direction and chance of working. Each route's rows run downward."""

    near: Integers
    far: Integers
    chance: Floats
    stop: Integers
    device: Integers
    hours: Floats
    # For each row, the next of its route that is faster, or one past all rows.
    faster: Integers
    by_first_node: Integers
    by_last_node: Integers

    @classmethod
    def of(cls, network: Network) -> "_Routes":
        tie, near, far, device = back_feeds(network)
        hours, chances, own = network.devices.switching_hours, network.traits.switching_chance, network.feeding[device]
        chance = chances[own] * chances[tie]
        order = np.lexsort((device, chance, tie, near))
        tie, near, far, device, own = (column[order] for column in (tie, near, far, device, own))
        chance = chance[order]
        opens = np.ones(len(tie) + 1, bool)
        opens[1:-1] = (np.diff(tie) != 0) | (np.diff(near) != 0) | (np.diff(chance) != 0)
        first, route, size = np.flatnonzero(opens), np.cumsum(opens[:-1]) - 1, len(network.tree)
        slowest = np.append(np.maximum(hours[own], hours[tie]), -np.inf)
        following = np.append(np.where(opens[1:], len(tie), np.arange(1, len(tie) + 1)), len(tie))
        return cls(
            near=near[first[:-1]],
            far=far[first[:-1]],
            chance=chance[first[:-1]],
            stop=first[1:],
            device=device,
            hours=slowest,
            faster=skip_to_smaller(following, slowest),
            by_first_node=route * size + device,
            by_last_node=route * size + size - 1 - network.tree.last[device],
        )

    def within(self, network: Network, top: Integers) -> tuple[Integers, Integers]:
        return np.searchsorted(self.near, top), np.searchsorted(self.near, network.tree.last[top], "right")


def _joined(parts: list[tuple[Integers, Integers]]) -> tuple[Integers, Integers]:
    empty = np.zeros(0, np.int64)
    return np.concatenate([empty, *(part[0] for part in parts)]), np.concatenate([empty, *(part[1] for part in parts)])


def _isolators(network: Network, faults: Faults, hours: Floats, chance: Floats) -> tuple[Integers, Integers]:
    """Each fault with the devices between it and what opened that are faster than any nearer and as sure."""
    tree, operable, found = network.tree, ~np.isnan(hours), []
    # One that spares these phases restores them all, so no nearer device of the other sort can stand for it.
    kinds = chance if network.sparing is None else chance + 2 * network.sparing
    for kind in np.unique(kinds[operable]):
        alike = operable & (kinds == kind)
        nearest = tree.nearest(alike)
        faster = skip_to_smaller(np.where(alike, nearest[tree.parent], 0), np.where(alike, hours, -np.inf))
        fault, device = np.arange(len(faults.above)), nearest[faults.above]
        while (inside := device > faults.opened[fault]).any():
            fault, device = fault[inside], device[inside]
            found.append((fault, device))
            device = faster[device]
    fault, device = _joined(found)
    order = np.argsort(fault, kind="stable")
    return fault[order], device[order]


def _route_rows(
    network: Network, routes: _Routes, faults: Faults, batch: Integers
) -> tuple[Integers, Integers, Integers]:
    """Each fault with each route into its dark area, and the rows of that route that can matter."""
    route, owner = expand(*routes.within(network, faults.opened[batch]))
    fault, size = batch[owner], len(network.tree)
    # The first device that does not have the fault below it.
    row = np.minimum(
        np.searchsorted(routes.by_first_node, route * size + faults.position[fault], "right"),
        np.searchsorted(routes.by_last_node, route * size + size - 1 - faults.position[fault], "right"),
    )
    pair, found = np.arange(len(route)), []
    while (inside := row < routes.stop[route[pair]]).any():
        pair, row = pair[inside], row[inside]
        found.append((pair, row))
        row = routes.faster[row]
    pair, row = _joined(found)
    return fault[pair], route[pair], row


def _best_ways(ways: Stretches, repair_hours: Floats, points: int) -> Stretches:
    """From nested ranges to disjoint ones, each with the way that saves most. Each fault has one that holds all."""
    width = points + 1
    start, end = ((ways.outcome - ways.outcome.min()) * width + edge for edge in (ways.first, ways.stop))
    order = np.argsort(start * width + points - ways.stop, kind="stable")
    start, end, each = start[order], end[order], np.arange(len(order))
    is_whole = np.concatenate([[True], np.diff(ways.outcome[order]) != 0])
    around = skip_to_smaller(np.where(is_whole, each, each - 1), -end, or_equal=True)
    saving = (ways.switched_chance * (repair_hours[ways.outcome] - ways.switched_hours))[order]
    best, further = each, around
    while True:
        best = np.where(saving[best[further]] >= saving[best], best[further], best)
        if np.array_equal(further[further], further):
            break
        further = further[further]
    # A way that is no better than the one round it changes nothing.
    kept = np.flatnonzero(best == each)
    closing = kept[::-1]
    edges = np.concatenate([end[closing], start[kept]])
    holder = np.concatenate([np.where(is_whole[closing], -1, best[around[closing]]), kept])
    in_order = np.argsort(edges, kind="stable")
    edges, holder = edges[in_order], holder[in_order]
    live = np.flatnonzero((np.diff(edges) > 0) & (holder[:-1] >= 0))
    way = order[holder[live]]
    return _taken(ways, way)._replace(first=edges[live] % width, stop=edges[live + 1] % width)


def _stacked(parts: list[Stretches]) -> Stretches:
    return Stretches._make(np.concatenate(column) for column in zip(*parts, strict=True))


def _taken(ways: Stretches, which: Integers) -> Stretches:
    return Stretches._make(column[which] for column in ways)


def restore(network: Network, faults: Faults) -> Stretches:
    hours = network.at_nodes(network.devices.switching_hours, np.nan)
    chance = network.at_nodes(network.traits.switching_chance, 1)
    first, stop = network.points_cut_off(faults.opened)
    dark = np.flatnonzero(first < stop)
    waiting = Stretches(dark, first[dark], stop[dark], np.zeros(len(dark)), np.zeros(len(dark)))
    if not len(dark) or np.isnan(hours).all():
        return waiting
    isolated, isolator = _isolators(network, faults, hours, chance)
    routes, tree, done = _Routes.of(network), network.tree, []
    first_route, stop_route = routes.within(network, faults.opened[dark])
    load = np.cumsum(stop_route - first_route + 1) // _PAIRS_AT_ONCE
    for places in np.split(np.arange(len(dark)), np.flatnonzero(np.diff(load)) + 1):
        batch = dark[places]
        own = slice(*np.searchsorted(isolated, [batch[0], batch[-1] + 1]))
        fault, device = isolated[own], isolator[own]
        cut_from, cut_to = network.points_below(device)
        if network.sparing is not None:
            cut_from, cut_to = (np.where(network.sparing[device], stop[fault], edge) for edge in (cut_from, cut_to))
        ways = [
            Stretches(fault, first[fault], cut_from, hours[device], chance[device]),
            Stretches(fault, cut_to, stop[fault], hours[device], chance[device]),
        ]
        fault, route, row = _route_rows(network, routes, faults, batch)
        tied = Stretches(fault, *network.points_below(routes.device[row]), routes.hours[row], routes.chance[route])
        far_is_dark = tree.holds(faults.opened[fault], routes.far[route])
        ways.append(_taken(tied, np.flatnonzero(~far_is_dark)))
        # A dark far end needs a device that restores it from upstream.
        needy = np.flatnonzero(far_is_dark)
        index, owner = expand(np.searchsorted(isolated, fault[needy]), np.searchsorted(isolated, fault[needy], "right"))
        helps = ~tree.holds(isolator[index], routes.far[route[needy[owner]]])
        helped, helper = _taken(tied, needy[owner[helps]]), isolator[index[helps]]
        slower, both_work = np.maximum(helped.switched_hours, hours[helper]), helped.switched_chance * chance[helper]
        early = _stacked([*ways, helped._replace(switched_hours=slower, switched_chance=both_work)])
        useful = (early.first < early.stop) & (early.switched_hours < faults.hours[early.outcome])
        # A fault that a bank clears on other phases has isolators too, but nobody to restore.
        useful &= (first < stop)[early.outcome]
        every = _stacked([_taken(waiting, places), _taken(early, np.flatnonzero(useful))])
        done.append(_best_ways(every, faults.hours, network.points.height))
    return _stacked(done)
