"""Dynamic programming on the tree, for parts where a fault's cost depends only on the nearest device chosen above it.

That holds for protective devices, and for switches that are all alike, as long as none of them can serve a back-feed.
The costs come from the predictor itself: it is run once for each depth, with every candidate of that depth chosen.
"""

from dataclasses import dataclass

import numpy as np

from pipelines.plan.clock import Clock
from pipelines.plan.switches.problem import Part, Problem
from pipelines.predict.failures.radial import can_trip_above
from pipelines.predict.failures.restoring import back_feeds
from warehouse.engine.trees import Flags, Floats, Integers

_MOST_CELLS = 60_000_000


def _nearest_decides(part: Part, sites: Integers) -> bool:
    network, own = part.network, part.components
    devices, traits = network.devices, network.traits
    if network.is_tie[own].any() or part.moves_active_failures or len(np.unique(sites[part.candidates])) < len(own):
        return False
    if np.isin(network.feeding[back_feeds(network).device], own).any():
        return False
    if devices.protects[own].all():
        has_trips = traits.temporary_rate.any() or can_trip_above(network)
        return not has_trips or len(np.unique(devices.is_fuse[own])) == 1
    kinds = np.unique(np.column_stack([devices.switching_hours[own], traits.switching_chance[own]]), axis=0)
    return not devices.protects[own].any() and len(kinds) == 1


@dataclass(frozen=True)
class Table:
    """The part's candidates as a tree, whose last row is the root. Rows are in the order of `Part.candidates`."""

    parent: Integers
    depth: Integers
    # What the faults just below each one cost, if the nearest device chosen is the one at that depth above them.
    own: Floats
    ancestors: Integers

    @classmethod
    def of(cls, part: Part, sites: Integers, clock: Clock) -> "Table | None":
        if not _nearest_decides(part, sites):
            return None
        network, count = part.network, len(part.components)
        at_node, is_radial = np.full(len(network.tree), count), network.is_radial[part.components]
        at_node[network.lower[part.components[is_radial]]] = np.flatnonzero(is_radial)
        owner = at_node[network.tree.nearest(at_node < count)][network.upper.clip(0)]
        parent = np.append(np.where(is_radial, owner[part.components], count), count)
        depth = np.zeros(count + 1, np.int64)
        downward = np.argsort(network.lower[part.components], kind="stable")
        for row in downward:
            depth[row] = depth[parent[row]] + 1
        if (depth.astype(float) ** 2).sum() > _MOST_CELLS or count * depth.max() > _MOST_CELLS / 10:
            return None
        ancestors = np.full((count + 1, depth.max() + 1), count)
        for row in downward:
            ancestors[row, : depth[row] + 1] = [*ancestors[parent[row], : depth[row]], row]
        columns = []
        for level in range(depth.max() + 1):
            if not clock.left:
                return None
            columns.append(np.bincount(owner, part.by_component(depth[:-1] == level), count + 1))
        return cls(parent, depth, np.column_stack(columns), ancestors)

    def gains(self, chosen: Flags) -> Floats:
        """What each further device would save."""
        levels = np.arange(self.own.shape[1])
        nearest = (np.append(chosen, False)[self.ancestors] * levels).max(axis=1, keepdims=True)
        saved = (np.take_along_axis(self.own, nearest, axis=1) - self.own) * (levels > nearest)
        return np.bincount(self.ancestors.ravel(), saved.ravel(), len(self.parent))[:-1].astype(float)


def _combined(one: Floats, other: Floats, most: int) -> tuple[Floats, Integers]:
    """For each count, the best way to share it between two, and how many the second gets."""
    width = min(one.shape[1] + other.shape[1] - 1, most + 1)
    best, share = np.full((len(one), width), np.inf), np.zeros((len(one), width), np.int32)
    swapped = other.shape[1] > one.shape[1]
    wide, narrow = (other, one) if swapped else (one, other)
    for count in range(narrow.shape[1]):
        tried = wide[:, : width - count] + narrow[:, count : count + 1]
        window = slice(count, count + tried.shape[1])
        np.copyto(share[:, window], count, where=tried < best[:, window])
        np.minimum(best[:, window], tried, out=best[:, window])
    return best, (np.arange(width) - share if swapped else share.astype(np.int64))


def best_by_count(problem: Problem, tables: list[Table], most: int) -> tuple[Floats, Flags]:
    """The value of the best plan with each number of devices from 0, and those plans."""
    root = len(problem.costs)
    parent, depth, below = np.full(root, root), np.zeros(root, np.int64), {root: np.zeros((1, 1))}
    for part, table in zip(problem.parts, tables, strict=True):
        parent[part.candidates] = np.append(part.candidates, root)[table.parent[:-1]]
        depth[part.candidates] = table.depth[:-1]
        below |= {number: table.own[row, : table.depth[row] + 1, None] for row, number in enumerate(part.candidates)}
        below[root] = below[root] + table.own[-1, 0]
    steps = []
    for number in problem.candidates[np.argsort(-depth[problem.candidates], kind="stable")]:
        # Rows are the depth of the nearest device chosen above, and columns the count below.
        costs = below.pop(number)
        without = np.column_stack([costs[:-1], np.full(len(costs) - 1, np.inf)])[:, : most + 1]
        taken = np.append(np.inf, costs[-1] + problem.charges[number])[: most + 1]
        below[parent[number]], share = _combined(below[parent[number]], np.minimum(without, taken), most)
        steps.append((number, taken < without, share))
    values = below[root][0]
    plans = np.zeros((len(values), root), bool)
    # All the plans are read back at once.
    state = {root: (np.zeros(len(values), np.int64), np.arange(len(values)))}
    for number, is_taken, share in reversed(steps):
        nearest, count = state[parent[number]]
        given = share[nearest, count]
        state[parent[number]], plans[:, number] = (nearest, count - given), is_taken[nearest, given]
        state[number] = np.where(plans[:, number], depth[number], nearest), given - plans[:, number]
    return values, plans
