"""Rows with shapes as GeoJSON, which QGIS and web maps open."""

import polars as pl

from pipelines.network.shapes import vertices
from pipelines.predict.results import Prediction

_FIGURES = ("saifi", "saidi_minutes", "ens_kwh", "interruption_cost")


def _listed(items: pl.Expr) -> pl.Expr:
    return "[" + items.str.join(",") + "]"


def features(rows: pl.DataFrame) -> pl.Series:
    """One for each row that has a geometry in longitude and latitude. The other columns are its properties."""
    corners = vertices(rows["geometry"]).filter("on_earth")
    at, count = pl.col("at"), pl.len()
    parts = (
        corners.with_columns(at=pl.format("[{},{}]", "x", "y"))
        .group_by("row", "part", "is_point", maintain_order=True)
        .agg(line=_listed(at), at=at.first())
    )
    shapes = parts.group_by("row", "is_point", maintain_order=True).agg(
        at.first(), parts=count, line=pl.col("line").first(), lines=_listed(pl.col("line"))
    )
    shape = (
        pl.when("is_point")
        .then('"Point","coordinates":' + at)
        .when(pl.col("parts") == 1)
        .then('"LineString","coordinates":' + pl.col("line"))
        .otherwise('"MultiLineString","coordinates":' + pl.col("lines"))
    )
    properties = rows.drop("geometry")[shapes["row"]].select(pl.struct(pl.all()).struct.json_encode()).to_series()
    feature = '{"type":"Feature","geometry":{"type":' + shape + '},"properties":' + pl.lit(properties) + "}"
    return shapes.select(feature=feature).to_series()


def collection(*layers: pl.Series) -> str:
    return '{"type":"FeatureCollection","features":[\n' + pl.concat(layers).str.join(",\n").item() + "\n]}\n"  # type: ignore[no-any-return]


def network_geojson(prediction: Prediction) -> str:
    """Each component with its part of the system's figures, and each load point with its own. Empty with no shapes."""
    network = prediction.network
    points = pl.concat([network.points, network.unsupplied_points])
    if not network.components["geometry"].count() + points["geometry"].count():
        return ""
    own = network.components.select("feeder_id", "phase", "length_km", "normally_open", "geometry")
    sections = (
        prediction.parameters.drop("rate_source", "repair_source", "overload_probability")
        .hstack(own)
        .join(prediction.contributions.select("component_id", *_FIGURES), on="component_id", how="left")
        .select(pl.lit("component").alias("kind"), pl.all())
    )
    loads = points.select(
        pl.lit("load_point").alias("kind"), "load_point_id", "feeder_id", "phase", "customers", "kva", "geometry"
    )
    loads = loads.join(prediction.load_points.drop("feeder_id"), on="load_point_id", how="left")
    layers = features(sections.sort("component_id")), features(loads.sort("load_point_id"))
    return collection(*layers) if any(map(len, layers)) else ""
