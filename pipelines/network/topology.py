"""The network as arrays over one depth-first tree."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from pipelines.network.phases import ALL_PHASES, Banks, phase_bits, with_ties_joined
from pipelines.network.scopes import Scopes
from schemas.datasets.network import SIDE_CAPACITIES
from warehouse.engine.trees import Flags, Floats, Integers, Tree, islands, running_total


def numbers(rows: pl.DataFrame, value: str | pl.Expr, blank: float = 0) -> Floats:
    column = rows[value] if isinstance(value, str) else rows.select(value).to_series()
    return column.cast(pl.Float64).fill_null(blank).to_numpy()


def flags(rows: pl.DataFrame, condition: pl.Expr) -> Flags:
    return rows.select(condition.fill_null(False)).to_series().to_numpy()


@dataclass(frozen=True)
class Devices:
    """What each component can do. Planning switches candidates on and off here."""

    protects: Flags
    recloses: Flags
    is_fuse: Flags
    is_sectionalizer: Flags
    # NaN for what cannot be operated.
    switching_hours: Floats

    @classmethod
    def of(cls, components: pl.DataFrame) -> "Devices":
        role = pl.col("role")
        return cls(
            flags(components, ~role.is_in(["conductor", "switch"])),
            flags(components, role.is_in(["breaker", "recloser"])),
            flags(components, role == "fuse"),
            flags(components, role == "sectionalizer"),
            numbers(components, "switching_hours", np.nan),
        )

    def only(self, present: Flags) -> "Devices":
        hours = np.where(present, self.switching_hours, np.nan)
        kinds = (self.protects, self.recloses, self.is_fuse, self.is_sectionalizer)
        protects, recloses, is_fuse, is_sectionalizer = (kind & present for kind in kinds)
        return Devices(protects, recloses, is_fuse, is_sectionalizer, hours)


@dataclass(frozen=True)
class Traits:
    """Each component's numbers. One whose repair time is unknown has the rate 0, and a finding."""

    rate: Floats
    repair_hours: Floats
    temporary_rate: Floats
    maintenance_rate: Floats
    maintenance_hours: Floats
    protection_chance: Floats
    switching_chance: Floats
    reclosing_chance: Floats
    # What a tie can pick up at its from_node, and at its to_node.
    capacity_kw: Floats
    saves_fuses: Flags
    # The distinct repair times, and the place of each component's among them.
    repair_times: Floats
    repair_class: Integers

    @classmethod
    def of(cls, components: pl.DataFrame) -> "Traits":
        return cls(
            numbers(components, "failure_rate") * components["repair_hours"].is_not_null().to_numpy(),
            numbers(components, "repair_hours"),
            numbers(components, "temporary_failure_rate"),
            numbers(components, "maintenance_rate") * components["maintenance_hours"].is_not_null().to_numpy(),
            numbers(components, "maintenance_hours"),
            numbers(components, "protection_probability", 1),
            numbers(components, "switching_probability", 1),
            numbers(components, "reclosing_probability", 1),
            np.array([numbers(components, pl.min_horizontal("capacity_kw", side), np.inf) for side in SIDE_CAPACITIES]),
            flags(components, pl.col("fuse_saving")),
            *np.unique(numbers(components, "repair_hours"), return_inverse=True),
        )


@dataclass(frozen=True)
class Network:
    """The root's children are supplies: all that goes dark together when a source has to clear a fault.

    A component joins `upper` and `lower`. Load points are in the tree's order, so those below a node are one range.
    """

    components: pl.DataFrame
    traits: Traits
    devices: Devices
    tree: Tree
    # The places of from_node and to_node, or -1 where there is no path to a source.
    ends: Integers
    upper: Integers
    lower: Integers
    is_radial: Flags
    in_loop: Flags
    is_tie: Flags
    points: pl.DataFrame
    point_places: Integers
    # The load points before each node's.
    points_before: Integers
    # What a tie would have to pick up below each node.
    peak_kw_below: Floats
    unsupplied_points: pl.DataFrame
    phases: Integers
    point_phases: Integers
    banks: Banks
    # In a view of some phases: the load points that it is about, and the nodes that open without putting them off.
    felt_by: Flags | None = None
    sparing: Flags | None = None

    def with_only(self, present: Flags) -> "Network":
        """The devices that are not present neither protect nor switch."""
        return replace(self, devices=self.devices.only(present))

    def points_below(self, node: Integers) -> tuple[Integers, Integers]:
        return self.points_before[node], self.points_before[self.tree.last[node] + 1]

    def points_cut_off(self, node: Integers) -> tuple[Integers, Integers]:
        """Those that lose supply when the component above a node opens."""
        first, stop = self.points_below(node)
        return first, stop if self.sparing is None else np.where(self.sparing[node], first, stop)

    def picked_up_kw(self, tie: Integers, node: Integers) -> Floats:
        """The peak load below each node that is on the phases of its tie."""
        load, carried = self.peak_kw_below[node], self.phases[tie]
        for phases in np.unique(carried[carried != ALL_PHASES]):
            kw = numbers(self.points, pl.coalesce("peak_kw", "average_kw")) * (self.point_phases & ~phases == 0)
            total, (first, stop) = running_total(kw), self.points_below(node)
            load = np.where(carried == phases, total[stop] - total[first], load)
        return load

    @cached_property
    def scopes(self) -> Scopes:
        return Scopes.of(self.points)

    @cached_property
    def is_supply(self) -> Flags:
        is_supply: Flags = (self.tree.parent == 0) & (np.arange(len(self.tree)) > 0)
        return is_supply

    @cached_property
    def supply(self) -> Integers:
        """Each node's supply. The place -1, which has none, gives the root."""
        return np.append(self.tree.nearest(self.is_supply), 0)

    @cached_property
    def feeding(self) -> Integers:
        """The radial component directly above each node, or -1."""
        feeding = np.full(len(self.tree), -1)
        feeding[self.lower[self.is_radial]] = np.flatnonzero(self.is_radial)
        return feeding

    def heads(self, devices: Flags) -> Integers:
        """For each node, the nearest at or above it that is a supply, or is fed through one of these devices."""
        return self.tree.nearest(self.is_supply | (self.at_nodes(devices, False) > 0))

    def at_nodes(self, values: Floats | Flags, otherwise: float) -> Floats:
        """For each node, the value of the radial component directly above it."""
        return np.append(values.astype(float, copy=False), otherwise)[self.feeding]


def _numbered(*names: pl.Series) -> tuple[int, list[Integers]]:
    """The same number for the same name in any of the series, in order of first appearance."""
    every = pl.concat(names).to_frame("name").with_row_index()
    numbered = every.select(pl.col("index").first().over("name")).to_series().to_numpy().astype(np.int64)
    return len(numbered), np.split(numbered, np.cumsum([len(series) for series in names])[:-1])


def _supplies(
    size: int, ends: Integers, closed: Flags, point_nodes: Integers, point_feeders: Integers, sources: Integers
) -> tuple[Integers, Integers, Integers]:
    """Puts a supply in place of each source node. Gives the new ends, the load points' nodes, and the supplies.

    A source of one feeder is one supply. A shared source has one for each feeder, with the branches that it loads.
    """
    sharers = np.bincount(sources, minlength=size)
    at_source = sharers[ends] > 0
    inner = closed & ~at_source.any(axis=0)
    branch = islands(size, *ends[:, inner])
    heads = np.flatnonzero(closed & (at_source[0] != at_source[1]))
    side = at_source[1, heads].astype(np.int64)
    head_source, head_branch = ends[side, heads], branch[ends[1 - side, heads]]
    is_shared = sharers[head_source] > 1
    on_shared = np.zeros(size, bool)
    on_shared[head_branch[is_shared]] = True
    on_shared[branch[sharers > 1]] = True
    # Branches are joined through their own source, or through the feeders of their load points.
    point_branch = branch[point_nodes]
    keyed = on_shared[point_branch] & (point_feeders >= 0)
    point_at_shared = sharers[point_nodes] > 1
    point_key = np.where(point_at_shared & keyed, size + point_feeders, point_branch)
    joining = keyed & ~point_at_shared
    one = np.concatenate([head_branch[~is_shared], point_branch[joining]])
    other = np.concatenate([branch[head_source[~is_shared]], size + point_feeders[joining]])
    supply = size + 1 + islands(size + len(point_nodes), one, other)
    # A tie that ends on a shared source never finds it dark, so that end goes to a supply with no branches.
    moved = np.where(at_source, supply[branch[ends]], ends + 1)
    moved[side, heads] = supply[head_branch]
    moved_points = np.where(sharers[point_nodes] > 0, supply[point_key], point_nodes + 1)
    return moved, moved_points, np.unique(np.concatenate([moved[at_source], moved_points[moved_points > size]]))


def build_network(components: pl.DataFrame, points: pl.DataFrame, feeders: pl.DataFrame) -> Network:
    """`components` are resolved, in service, and have both nodes."""
    size, (*both_ends, point_nodes, sources) = _numbered(
        components["from_node"], components["to_node"], points["node"], feeders["source_node"].drop_nulls()
    )
    point_feeders = np.where(points["feeder_id"].is_null().to_numpy(), -1, _numbered(points["feeder_id"])[1][0])
    closed = ~components["normally_open"].to_numpy()
    phases = with_ties_joined(np.array(both_ends), closed, phase_bits(components["phase"]))
    banks, nodes, size = Banks.in_series(size, np.array(both_ends), closed, phases, np.append(point_nodes, sources))
    nodes, point_nodes, supplies = _supplies(size, nodes, closed, point_nodes, point_feeders, sources)
    carries = closed & ~(nodes > size).all(axis=0) & (nodes[0] != nodes[1])
    one, other = np.concatenate([nodes[:, carries], [np.zeros_like(supplies), supplies]], axis=1)
    tree, place = Tree.spanning(2 * size + points.height + 1, one, other)
    ends, point_places = place[nodes], place[point_nodes]
    upper, lower = ends.min(axis=0), ends.max(axis=0)
    carries &= upper > 0
    is_radial = carries & (tree.parent[lower] == upper) & (tree.crossings(upper[carries], lower[carries]) == 1)[lower]
    order = np.argsort(point_places, kind="stable")
    order = order[point_places[order] > 0]
    supplied, places = points[order], point_places[order]
    peak_kw = np.bincount(places, numbers(supplied, pl.coalesce("peak_kw", "average_kw")), len(tree))
    return Network(
        components=components,
        traits=Traits.of(components),
        devices=Devices.of(components),
        tree=tree,
        ends=ends,
        upper=upper,
        lower=lower,
        is_radial=is_radial,
        in_loop=carries & ~is_radial,
        is_tie=~closed & (upper > 0),
        points=supplied,
        point_places=places,
        points_before=running_total(np.bincount(places, minlength=len(tree))),
        peak_kw_below=tree.sums_below(peak_kw),
        unsupplied_points=points.filter(pl.Series(point_places < 0)),
        phases=phases,
        point_phases=phase_bits(supplied["phase"]),
        banks=banks,
    )
