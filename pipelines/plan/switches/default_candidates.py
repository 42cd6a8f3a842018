"""With no switch_candidates: each kind of device that the settings price, wherever it could go."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from pipelines.network.topology import Network, numbers
from schemas.datasets.network import SIDE_CAPACITIES
from schemas.errors import InputError
from schemas.frames import conform
from schemas.settings.network import Planning
from schemas.tables.records import CLEANED
from warehouse.engine.trees import Flags

_COLUMNS = CLEANED["switch_candidates"].columns


def _starts_a_lateral(network: Network) -> Flags:
    """At a junction, the main line is the branch with the most customers, or else the most nodes."""
    tree = network.tree
    customers = tree.sums_below(np.bincount(network.point_places, numbers(network.points, "customers"), len(tree)))
    by_size = np.lexsort((np.arange(len(tree)) - tree.last, -customers, tree.parent))
    is_main = np.zeros(len(tree), bool)
    is_main[by_size[np.unique(tree.parent[by_size], return_index=True)[1]]] = True
    starts: Flags = ~is_main[network.lower] & ~network.is_supply[network.upper]
    return starts


def _priced(places: pl.DataFrame, kind: str, role: str, cost: float | None, **more: float) -> pl.DataFrame:
    name = pl.format("{} at {}", "component_id", "node") + kind
    rows = places.select("component_id", "node", "order", candidate_id=name)
    return rows.with_columns(role=pl.lit(role), annual_cost=cost, **more)


def _remote_controls(rows: pl.DataFrame, planning: Planning) -> Iterator[pl.DataFrame]:
    """Each is a faster twin of its switch: beside a closed one in the line, and in parallel with a tie."""
    slow = rows.filter(pl.col("switching_hours") > planning.remote_switch_hours, role="switch").with_columns(
        candidate_id="remote control of " + pl.col("component_id"),
        switching_hours=planning.remote_switch_hours,
        annual_cost=planning.remote_control_annual_cost,
    )
    shared = ["candidate_id", "order", "switching_hours", "switching_probability", "annual_cost"]
    yield slow.filter("is_radial").select(*shared, "component_id", "node", "role")
    of_tie = ["from_node", "to_node", "phase", "capacity_kw", "resistance_ohm", "reactance_ohm", "rating_amps"]
    yield slow.filter("is_tie").select(*shared, *of_tie, *SIDE_CAPACITIES, role=pl.lit("tie"))


def default_candidates(network: Network, planning: Planning, *, priced: bool) -> pl.DataFrame:
    others = (planning.recloser_annual_cost, planning.fuse_annual_cost, planning.remote_control_annual_cost)
    has_others = any(cost is not None for cost in others)
    if priced and planning.switch_annual_cost is None and not has_others:
        raise InputError(
            "There are no switch_candidates, so a switch is tried at both ends of each conductor. "
            "Set its cost as switch_annual_cost under [planning], or deliver switch_candidates."
        )
    # A device must cut all phases, so none goes into one strand of a bank.
    is_open_to_devices = network.is_radial.copy()
    is_open_to_devices[network.banks.members] = False
    rows = network.components.with_row_index("order").with_columns(
        node=pl.when(pl.Series(network.ends[0] == network.upper)).then("from_node").otherwise("to_node"),
        is_radial=is_open_to_devices,
        is_tie=network.is_tie,
        is_lateral=_starts_a_lateral(network),
    )
    upper_ends, kinds = rows.filter("is_radial", role="conductor"), []
    for ends in (upper_ends.with_columns(node=end) for end in ("from_node", "to_node")):
        if planning.switch_annual_cost is not None or not has_others:
            kinds.append(
                _priced(ends, "", "switch", planning.switch_annual_cost, switching_hours=planning.switch_hours)
            )
        if (cost := planning.remote_switch_annual_cost) is not None:
            kinds.append(_priced(ends, " remote", "switch", cost, switching_hours=planning.remote_switch_hours))
    if (cost := planning.recloser_annual_cost) is not None:
        kinds.append(_priced(upper_ends, " recloser", "recloser", cost, switching_hours=planning.switch_hours))
    if (cost := planning.fuse_annual_cost) is not None:
        kinds.append(_priced(upper_ends.filter("is_lateral"), " fuse", "fuse", cost, repair_hours=planning.fuse_hours))
    if planning.remote_control_annual_cost is not None:
        kinds += _remote_controls(rows, planning)
    return conform(pl.concat(kinds, how="diagonal_relaxed").sort("order", maintain_order=True), _COLUMNS)
