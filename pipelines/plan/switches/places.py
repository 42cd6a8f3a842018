"""Where a plan's devices are."""

import polars as pl

from pipelines.network.shapes import node_places, vertices
from pipelines.predict import Model
from pipelines.predict.geojson import collection, features

_PROPERTIES = ("candidate_id", "role", "component_id", "node", "from_node", "to_node", "switching_hours", "annual_cost")


def device_nodes(plan: pl.DataFrame) -> pl.DataFrame:
    """The plan with each device's `number`, and its nodes as `one` and `other`, which differ only for a tie."""
    return plan.with_row_index("number", 1).with_columns(
        one=pl.coalesce("node", "from_node"), other=pl.coalesce("node", "to_node")
    )


def plan_geojson(model: Model, plan: pl.DataFrame) -> str:
    """Empty if the network has no coordinates. A device whose place is unknown is listed with no geometry."""
    components = model.network.components
    places = node_places(components, vertices(components["geometry"]).filter("on_earth"))
    if places.is_empty():
        return ""
    spots = places.select(pl.format("{} {}", "x", "y")).to_series()
    one, other = (pl.col(end).replace_strict(places["node"], spots, default=None) for end in ("one", "other"))
    line = pl.when(one != other).then(pl.format("LINESTRING ({}, {})", one, other))
    rows = device_nodes(plan).select(
        "number", *_PROPERTIES, geometry=line.otherwise(pl.format("POINT ({})", pl.coalesce(one, other)))
    )
    lost = rows.filter(pl.col("geometry").is_null()).select(pl.struct(pl.exclude("geometry")).struct.json_encode())
    return collection(features(rows), '{"type":"Feature","geometry":null,"properties":' + lost.to_series() + "}")
