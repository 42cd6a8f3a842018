"""Active failures in a loop: the breakers round the component trip, and one of them may stick."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from pipelines.network.topology import Network, numbers
from pipelines.predict.failures.effects import Effects, Sources
from warehouse.engine.trees import Flags, Integers, islands


class _Areas:
    """The parts of the network between breakers. All sources together are the area of the root."""

    def __init__(self, network: Network) -> None:
        closed = network.is_radial | network.in_loop
        upper, lower = np.where(network.is_supply[network.upper], 0, network.upper), network.lower
        bounds = closed & (network.devices.recloses | (upper == 0))
        supplies = np.flatnonzero(network.is_supply)
        inner = closed & ~bounds
        self.of_node = islands(
            len(network.tree), np.append(upper[inner], supplies * 0), np.append(lower[inner], supplies)
        )
        self.count, self.live = int(self.of_node.max()) + 1, self.of_node[0]
        self.boundary = np.flatnonzero(bounds)
        self.sides = self.of_node[[upper[bounds], lower[bounds]]]
        self.of_point = self.of_node[network.point_places]

    def dark_points(self, dead: Integers) -> Flags:
        dead = dead[dead != self.live]
        reach = islands(self.count, *self.sides[:, ~np.isin(self.sides, dead).any(axis=0)])
        dark: Flags = (reach != reach[self.live])[self.of_point]
        return dark


def _consequences(network: Network, areas: _Areas, dead: Integers) -> Iterator[tuple[float, Flags]]:
    """Those who are cut off in any case; then, for each breaker that can stick, its chance and those it adds."""
    yield 1.0, (dark := areas.dark_points(dead))
    sticks = (1 - network.traits.protection_chance[areas.boundary]) * network.devices.recloses[areas.boundary]
    bordering = np.isin(areas.sides, dead[dead != areas.live]).sum(axis=0) == 1
    for place in np.flatnonzero(bordering & (sticks > 0)):
        yield sticks[place], areas.dark_points(np.append(dead, areas.sides[:, place])) & ~dark


def active_failures(network: Network) -> Iterator[Effects]:
    rate = numbers(network.components, "active_failure_rate")
    failing = np.flatnonzero(network.in_loop & (rate > 0))
    if not len(failing):
        return
    areas, hours = _Areas(network), numbers(network.components, pl.coalesce("isolation_hours", "repair_hours"))
    dead_areas, group = np.unique(areas.of_node[network.ends[:, failing]].T, axis=0, return_inverse=True)
    causes: list[tuple[int, float]] = []
    ranges = []
    for number, dead in enumerate(dead_areas):
        for chance, dark in _consequences(network, areas, dead):
            edges = np.flatnonzero(np.diff(dark, prepend=False, append=False)).reshape(-1, 2)
            for component in failing[group == number]:
                ranges.append(np.column_stack([np.full(len(edges), len(causes)), edges]))
                causes.append((component, chance))
    components, chances = (np.array(column) for column in zip(*causes, strict=True))
    sources = Sources(components, np.arange(len(causes)), rate[components] * chances)
    yield Effects.unswitched("active", sources, hours[components], *np.concatenate(ranges).T)
