"""The map on a study's page: true where the network has coordinates, and a schematic where it has none."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from pipelines.network.shapes import end_points, node_places, vertices
from pipelines.network.topology import Network, flags
from pipelines.plan.schematic import schematic
from pipelines.predict import Model, Prediction
from warehouse.engine.trees import Flags, Integers

# A browser stays quick with this many. Feeders with changes come first, and are never left out.
_NODES_DRAWN = 20_000
_SIZE, _MARGIN = 1000, 30
_WORST_LISTED = 10
# The sections of each shade, from the darkest, cause these shares of the minutes together.
_SHADES = (0.25, 0.5, 0.75)
_KM_A_DEGREE = 111.2
Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Map:
    width: float
    height: float
    # Of one unit. None for a schematic, and for coordinates in an unknown unit.
    km: float | None
    is_schematic: bool
    # Each has a `name`, a `path`, its `x` and `y`, its `minutes` and `shade`, its `role`, and `is_changed`.
    sections: Rows
    worst: Rows
    # The least minutes of each shade that is used.
    shades: list[tuple[int, float]]
    # Each has a `role`, a `name`, `x` and `y`.
    symbols: Rows
    # The new devices, with `number`. One that cannot be placed has no `x`.
    devices: Rows
    feeders_left_out: int
    sections_unplaced: int


def _supplies_shown(network: Network, matters: Flags) -> Integers:
    supplies = np.flatnonzero(network.is_supply & (network.tree.last > np.arange(len(network.tree))))
    is_wanted = np.isin(supplies, network.supply[network.ends[:, matters]])
    order = np.argsort(~is_wanted, kind="stable")
    fits = np.cumsum((network.tree.last[supplies] - supplies)[order]) <= _NODES_DRAWN
    return np.sort(supplies[order][is_wanted[order] | fits | (np.arange(len(order)) == 0)])


def _schematic_shapes(network: Network, supplies: Integers, shown: Flags) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The corners of each component, and the place of each node."""
    drawn, corners = schematic(network.tree, supplies), []
    is_drawn = np.isin(network.supply[network.ends], supplies)
    for row in np.flatnonzero(shown & is_drawn.any(axis=0)).tolist():
        upper, lower = int(network.upper[row]), int(network.lower[row])
        if network.tree.parent[lower] == upper and not network.is_tie[row]:
            way = [(drawn.x[upper], drawn.y[upper]), *drawn.bends.get(lower, ()), (drawn.x[lower], drawn.y[lower])]
            corners += [(row, 2 * row, *place) for place in way]
        else:
            # A line across the page would hide the rest, so a tie or the last link of a loop is a stub at each end.
            for side in np.flatnonzero(is_drawn[:, row]).tolist():
                x, y = drawn.x[network.ends[side, row]], drawn.y[network.ends[side, row]]
                corners += [(row, 2 * row + side, x, y), (row, 2 * row + side, x + 0.4, y + 0.4)]
    places = pl.concat(
        network.components.select(node=end, x=drawn.x[network.ends[side]], y=drawn.y[network.ends[side]]).filter(
            is_drawn[side]
        )
        for side, end in enumerate(("from_node", "to_node"))
    )
    types = {"row": pl.Int64, "part": pl.Int64, "x": pl.Float64, "y": pl.Float64}
    return pl.DataFrame(corners, types, orient="row"), places.unique("node", keep="first")


def _true_shapes(components: pl.DataFrame, corners: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The same, with north up and true angles. What has no shape is drawn straight between its nodes."""
    places = node_places(components, corners)
    ends = components.select(node=pl.concat_list("from_node", "to_node")).with_row_index("row").explode("node")
    straight = ends.cast({"row": pl.Int64}).join(corners, on="row", how="anti").join(places, on="node")
    squeeze = np.cos(np.radians(corners["y"].to_numpy().mean())) if corners["on_earth"][0] else 1
    flat = {"x": pl.col("x") * squeeze, "y": -pl.col("y")}
    both = [
        corners.select("row", pl.col("part").cast(pl.Int64), **flat),
        straight.select("row", part=-1 - pl.col("row"), **flat),
    ]
    return pl.concat(both), places.select("node", **flat)


def _sections(components: pl.DataFrame, corners: pl.DataFrame, today: Prediction) -> pl.DataFrame:
    x, y, minutes = pl.col("x"), pl.col("y"), pl.col("minutes")
    spot = pl.format("{} {}", x, y)
    parts = corners.group_by("row", "part", maintain_order=True).agg(
        path="M" + spot.str.join("L"), x=x.mean(), y=y.mean()
    )
    paths = parts.group_by("row", maintain_order=True).agg(
        pl.col("path").str.join(""), x.first(), y.first(), ends_x=x, ends_y=y
    )
    caused = today.contributions.select(name="component_id", minutes="saidi_minutes")
    rows = paths.join(components, on="row").join(caused, on="name", how="left").with_columns(minutes.fill_null(0))
    rows = rows.sort("minutes", "name", descending=[True, False])
    # Sections that cause the same minutes have the same shade.
    rows = rows.with_columns(before=(minutes.cum_sum() - minutes) / minutes.sum())
    before = pl.col("before").min().over(minutes.round_sig_figs(9))
    shade = pl.sum_horizontal(before < share - 1e-9 for share in _SHADES) + 1
    return rows.with_columns(shade=pl.when(minutes > 0).then(shade).otherwise(0))


def map_of(model: Model, today: Prediction, devices: pl.DataFrame | None = None, changed: Sequence[str] = ()) -> Map:
    """`devices` are those of `device_nodes`. The minutes are today's, before the plan."""
    network, components = model.network, model.network.components
    nodes = [] if devices is None else [*devices["one"], *devices["other"]]
    sources = model.feeders.drop_nulls("source_node")
    at_device = pl.any_horizontal(pl.col("from_node", "to_node").is_in(nodes))
    is_changed = flags(components, pl.col("component_id").is_in(list(changed)))
    supplies = _supplies_shown(network, is_changed | flags(components, at_device))
    # What has no supply is on a true map too, since that is where a reader sees the gap.
    shown = np.isin(network.supply[network.ends], supplies).any(axis=0) | (network.lower < 0)
    corners = vertices(components["geometry"].zip_with(pl.Series(shown), components["geometry"].clear(len(shown))))
    corners = corners.filter("on_earth") if corners["on_earth"].any() else corners
    conductors = flags(components, pl.col("role") == "conductor") & shown
    is_schematic = end_points(corners).height * 2 < max(1, conductors.sum())
    on_earth = not is_schematic and corners["on_earth"][0]
    corners, places = _schematic_shapes(network, supplies, shown) if is_schematic else _true_shapes(components, corners)
    corners = corners.filter(pl.Series(shown).gather(corners["row"]))
    if corners.is_empty():
        return Map(_SIZE, _MARGIN, None, True, [], [], [], [], [], 0, 0)
    (left, top), (right, bottom) = (
        edge(corners.select("x", "y")).row(0) for edge in (pl.DataFrame.min, pl.DataFrame.max)
    )
    scale = (_SIZE - 2 * _MARGIN) / (max(right - left, bottom - top) or 1)
    fitted = [((pl.col(axis) - low) * scale + _MARGIN).round(3) for axis, low in (("x", left), ("y", top))]
    corners, places = corners.with_columns(fitted), places.with_columns(fitted)
    role = pl.when("normally_open").then(pl.lit("tie")).otherwise("role")
    about = components.select(row=pl.int_range(pl.len()), name="component_id", role=role, is_changed=is_changed)
    sections = _sections(about, corners, today)
    loads = network.points.select("node", name="load_point_id", role=pl.lit("load"))
    heads = sources.select(node="source_node", name="feeder_id", role=pl.lit("source"))
    symbols = [
        loads.join(places, on="node").drop("node"),
        sections.filter(pl.col("role") != "conductor").select("name", "role", x="ends_x", y="ends_y").explode("x", "y"),
        heads.join(places, on="node").drop("node"),
    ]
    return Map(
        width=round((right - left) * scale + 2 * _MARGIN, 3),
        height=round((bottom - top) * scale + 2 * _MARGIN, 3),
        km=_KM_A_DEGREE / scale if on_earth else None,
        is_schematic=bool(is_schematic),
        sections=sections.reverse().to_dicts(),
        worst=sections.filter(pl.col("minutes") > 0).head(_WORST_LISTED).to_dicts(),
        shades=sections.filter(pl.col("shade") > 0).group_by("shade").agg(pl.col("minutes").min()).sort("shade").rows(),
        symbols=pl.concat(symbols).to_dicts(),
        devices=[] if devices is None else _placed(devices, places, sections),
        feeders_left_out=len(np.setdiff1d(network.supply[network.lower[network.is_radial]], supplies)),
        sections_unplaced=int(shown.sum()) - sections.height,
    )


def _placed(devices: pl.DataFrame, places: pl.DataFrame, sections: pl.DataFrame) -> Rows:
    """A device stands a little way into its section, so that two at one node can be told apart."""
    rows = (
        devices.join(places, left_on="one", right_on="node", how="left")
        .join(places.select(other="node", other_x="x", other_y="y"), on="other", how="left")
        .join(sections.select(component_id="name", host_x="x", host_y="y"), on="component_id", how="left")
    )
    nudged = [
        pl.coalesce(pl.col(axis) * 0.6 + pl.col(f"host_{axis}") * 0.4, axis, f"other_{axis}", f"host_{axis}")
        .round(3)
        .alias(axis)
        for axis in "xy"
    ]
    return rows.with_columns(nudged).sort("number").to_dicts()
