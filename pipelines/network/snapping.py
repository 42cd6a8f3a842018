"""Nodes for what has only a shape: lines join where they end together, and points join the nearest node."""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from pipelines.network.findings import NetworkFinding
from pipelines.network.shapes import end_points, in_metres, node_places, vertices
from pipelines.network.topology import build_network, numbers
from schemas.messages import Message
from warehouse.engine.trees import Floats, islands

_SNAP_METRES = 0.5
# A point that lies further from its node is probably on a line that is missing.
_FAR_METRES = 100
_ENDS = {"from_node": "start", "to_node": "end"}


@dataclass(frozen=True)
class Snapped:
    components: pl.DataFrame
    points: pl.DataFrame
    feeders: pl.DataFrame
    doubts: tuple[NetworkFinding, ...] = ()


def _on_earth(rows: pl.DataFrame) -> pl.DataFrame:
    return vertices(rows["geometry"]).filter("on_earth")


def _line_ends(components: pl.DataFrame, corners: pl.DataFrame) -> pl.DataFrame:
    """Each end of each line, with its `node`. A node with no id is named after the first line that ends there."""
    from scipy.spatial import KDTree

    rows = components.select("component_id", *_ENDS, "snap_metres").with_row_index("row")
    lines = end_points(corners.filter(~pl.col("is_point"))).join(rows, on="row", maintain_order="left")
    loose = pl.concat(
        lines.filter(pl.col(end).is_null()).select(
            "row", "snap_metres", x=f"{at}x", y=f"{at}y", end=pl.lit(end), name=pl.col("component_id") + f":{word}"
        )
        for (end, word), at in zip(_ENDS.items(), ("", "last_"), strict=True)
    )
    named = node_places(components, corners).select("x", "y", given="node")
    ends = pl.concat([loose, named], how="diagonal")
    space, reach = in_metres(ends), numbers(loose, "snap_metres", _SNAP_METRES)
    reach = np.append(reach, np.zeros(named.height))
    one, other = KDTree(space).query_pairs(reach.max(initial=0) + 1e-6, output_type="ndarray").T
    is_near = np.linalg.norm(space[one] - space[other], axis=1) <= np.maximum(reach[one], reach[other]) + 1e-6
    # Two nodes that have ids stay two.
    joined = is_near & (one < loose.height)
    return ends.with_columns(cluster=islands(ends.height, one[joined], other[joined])).with_columns(
        node=pl.coalesce("given", pl.col("given").min().over("cluster"), pl.col("name").min().over("cluster"))
    )


def _with_ends(components: pl.DataFrame, changes: pl.DataFrame) -> pl.DataFrame:
    """`changes` has `row`, `end` and the new `node`."""
    for end in _ENDS:
        own = changes.filter(end=end).sort("row")
        components = components.with_columns(components[end].clone().scatter(own["row"], own["node"]))
    return components


def _nearest(rows: pl.DataFrame, is_loose: pl.Expr, ends: pl.DataFrame) -> pl.DataFrame:
    """The loose rows that are points, each with the nearest `node` and how many `metres` away it is."""
    from scipy.spatial import KDTree

    found = _on_earth(rows.select(geometry=pl.when(is_loose).then("geometry"))).filter("is_point")
    metres, nearest = KDTree(in_metres(ends)).query(in_metres(found))
    return found.select("row", "x", "y").with_columns(node=ends["node"].gather(nearest), metres=pl.Series(metres))


def _attached(rows: pl.DataFrame, column: str, ends: pl.DataFrame, dataset: str) -> tuple[pl.DataFrame, NetworkFinding]:
    found, named = _nearest(rows, pl.col(column).is_null(), ends), ends.drop_nulls("name")
    nodes = rows[column].replace(named["name"], named["node"]).scatter(found["row"], found["node"])
    return rows.with_columns(nodes), _far(rows, found, dataset)


def _far(rows: pl.DataFrame, found: pl.DataFrame, dataset: str) -> NetworkFinding:
    far = rows[found.filter(pl.col("metres") > _FAR_METRES)["row"]]
    return NetworkFinding("far_from_network", dataset, Message("far_from_network", metres=_FAR_METRES), far)


def _metres_to_line(pairs: pl.DataFrame, corners: pl.DataFrame) -> Floats:
    """From each device to its `host`."""
    steps = corners.select("x", "y", "part", host="row").with_columns(
        pl.col("x", "y").shift(-1).over("part").name.prefix("to_")
    )
    steps = pairs.select("host", at_x="x", at_y="y").with_row_index("pair").join(steps.drop_nulls(), on="host")
    at, start, stop = (in_metres(steps.select(x=f"{of}x", y=f"{of}y")) for of in ("at_", "", "to_"))
    along = stop - start
    share = (((at - start) * along).sum(axis=1) / np.maximum((along**2).sum(axis=1), 1e-12)).clip(0, 1)
    metres = np.full(pairs.height, np.inf)
    np.minimum.at(metres, steps["pair"].to_numpy(), np.linalg.norm(start + share[:, None] * along - at, axis=1))
    return metres


def _hosts(snapped: Snapped, devices: pl.DataFrame, corners: pl.DataFrame) -> pl.DataFrame:
    """The line into which each device is cut, and whether others would have done as well.

    Where lines meet, it is the one on which the device is drawn. If that does not tell, a fuse or an open switch goes
    into the smallest branch, and any other device into the line from the source.
    """
    rows = snapped.components.with_row_index("host").drop_nulls(list(_ENDS)).cast({"host": pl.Int64})
    network = build_network(rows, snapped.points.clear(), snapped.feeders)
    below = (network.tree.last - np.arange(len(network.tree)))[network.lower]
    touching = pl.concat(
        rows.select("host", "role", node=end, end=pl.lit(end))
        .with_columns(below=below, feeds=network.ends[side] > network.ends[1 - side])
        .filter(rows["from_node"] != rows["to_node"])
        for side, end in enumerate(_ENDS)
    )
    pairs = devices.join(touching.filter(role="conductor").drop("role"), on="node")
    is_junction, feeds = pl.len().over("row") > 2, pl.col("feeds")
    pairs = pairs.with_columns(apart=_metres_to_line(pairs, corners).round(2))
    # Two lines that leave a source are two branches, though only two meet there.
    pairs = pairs.with_columns(is_choice=is_junction | ((pl.len().over("row") == 2) & ~feeds.any().over("row")))
    pairs = pairs.filter(pl.col("apart") == pl.col("apart").min().over("row"))
    on_branch = pl.col("is_choice") & (pl.col("normally_open") | (pl.col("role") == "fuse"))
    parts_load = pl.col("normally_open") & pl.col("node").is_in(snapped.points["node"].implode())
    pairs = pairs.with_columns(is_doubtful=(pl.col("is_choice") | parts_load) & (pl.len().over("row") > 1))
    return pairs.sort("row", feeds == on_branch, "below", "host").unique("row", keep="first", maintain_order=True)


def _cut_in(snapped: Snapped, devices: pl.DataFrame, corners: pl.DataFrame) -> Snapped:
    """Several devices at one end of a line are put in a row."""
    if devices.is_empty():
        return snapped
    hosts = _hosts(snapped, devices, corners).with_columns(inner=pl.col("component_id") + ":end")
    hosts = hosts.with_columns(outer=pl.col("inner").shift().over("host", "end").fill_null(pl.col("node")))
    changes = [
        hosts.select("row", end=pl.lit("from_node"), node="outer"),
        hosts.select("row", end=pl.lit("to_node"), node="inner"),
        hosts.unique(["host", "end"], keep="last").select(row="host", end="end", node="inner"),
    ]
    components = snapped.components
    doubtful = components[hosts.filter("is_doubtful")["row"]]
    hostless = components[devices.join(hosts, on="row", how="anti")["row"]]
    doubts = (
        NetworkFinding("device_at_junction", "components", Message("device_at_junction"), doubtful),
        NetworkFinding("unsupplied_component", "components", Message("no_conductor_near"), hostless),
    )
    return replace(snapped, components=_with_ends(components, pl.concat(changes)), doubts=snapped.doubts + doubts)


def snap(components: pl.DataFrame, points: pl.DataFrame, feeders: pl.DataFrame) -> Snapped:
    lists = ((components, "from_node"), (components, "to_node"), (points, "node"), (feeders, "source_node"))
    if not any((rows[node].is_null() & rows["geometry"].is_not_null()).any() for rows, node in lists):
        return Snapped(components, points, feeders)
    corners = _on_earth(components)
    if corners["is_point"].all():
        return Snapped(components, points, feeders)
    ends = _line_ends(components, corners)
    components = _with_ends(components, ends.drop_nulls("end"))
    points, far_points = _attached(points, "node", ends, "load_points")
    feeders, far_feeders = _attached(feeders, "source_node", ends, "feeders")
    is_loose, is_device = pl.all_horizontal(pl.col(*_ENDS).is_null()), (pl.col("role") != "conductor")
    devices = _nearest(components, is_loose & (is_device | pl.col("normally_open")), ends)
    far = _far(components, devices, "components")
    devices = devices.hstack(components[devices["row"]].select("component_id", "role", "normally_open"))
    what = Message("conductor_as_point")
    idle = components[_nearest(components, is_loose, ends).join(devices, on="row", how="anti")["row"]]
    doubts = (far_points, far_feeders, far, NetworkFinding("unsupplied_component", "components", what, idle))
    snapped = Snapped(components, points, feeders, doubts)
    # The open ones first, since they decide which way is upstream.
    for is_open in (True, False):
        snapped = _cut_in(snapped, devices.filter(normally_open=is_open), corners)
    return snapped
