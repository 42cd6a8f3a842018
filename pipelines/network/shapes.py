"""The column geometry as numbers. It is read with no GIS library, so a night does not need one."""

import numpy as np
import polars as pl

from schemas.datasets.network import OF_A_DRAWING
from warehouse.engine.trees import Floats

_KIND = r"(?i)^(?:SRID=(?:0|4326);)?\s*(?:POINT|(?:MULTI)?LINESTRING)\s*[ZM]*\s*\(.*\)$"
_EQUATOR_METRES, _FLATTENING = 6_378_137, 1 / 298.257223563


def vertices(geometry: pl.Series) -> pl.DataFrame:
    """`row`, `part`, `x`, `y`, `is_point` and `on_earth`, in order. A shape that cannot be read has none."""
    text, x, y = pl.col("text"), pl.col("x"), pl.col("y")
    words = text.str.extract_all(r"\S+").list
    found = (
        geometry.to_frame("text")
        .lazy()
        .with_row_index("row")
        .filter(text.str.contains(_KIND))
        .with_columns(
            text.str.extract_all(r"\([^()]+\)"),
            is_point=text.str.contains("(?i)POINT"),
            on_earth=~text.str.starts_with(OF_A_DRAWING),
        )
        .explode("text")
        .with_row_index("part")
        .with_columns(text.str.strip_chars("()").str.split(","))
        .explode("text")
        .with_columns(x=words.get(0, null_on_oob=True), y=words.get(1, null_on_oob=True))
        .with_columns(pl.col("x", "y").cast(pl.Float64, strict=False), pl.col("row").cast(pl.Int64))
        .drop("text")
        .collect()
    )
    is_sound = x.is_finite() & y.is_finite() & (~pl.col("on_earth") | ((x.abs() <= 180) & (y.abs() <= 90)))
    is_whole = pl.col("is_point") == (pl.len().over("part") == 1)
    return found.filter((is_sound.fill_null(False) & is_whole).all().over("row"))


def end_points(corners: pl.DataFrame) -> pl.DataFrame:
    """One row a shape, which runs from `x`, `y` to `last_x`, `last_y`."""
    return corners.group_by("row", maintain_order=True).agg(
        pl.col("x", "y", "is_point", "on_earth").first(), pl.col("x", "y").last().name.prefix("last_")
    )


def in_metres(places: pl.DataFrame) -> Floats:
    """Longitude and latitude as points in space, so that near ones are their true distance apart."""
    longitude, latitude = np.radians(places["x"].to_numpy()), np.radians(places["y"].to_numpy())
    squared = _FLATTENING * (2 - _FLATTENING)
    radius = _EQUATOR_METRES / np.sqrt(1 - squared * np.sin(latitude) ** 2)
    across = radius * np.cos(latitude)
    height = radius * (1 - squared) * np.sin(latitude)
    return np.column_stack([across * np.cos(longitude), across * np.sin(longitude), height])


def node_places(components: pl.DataFrame, corners: pl.DataFrame) -> pl.DataFrame:
    """`node`, `x`, `y` and `on_earth`. A line may be drawn against its nodes: the lines that it meets show that."""
    shapes = end_points(corners).join(components.select("from_node", "to_node").with_row_index("row"), on="row")
    sides = [
        shapes.select("row", "is_point", "on_earth", node=node, x=f"{end}x", y=f"{end}y", is_turned=pl.lit(turned))
        for node, end, turned in (
            ("from_node", "", False),
            ("to_node", "last_", False),
            ("from_node", "last_", True),
            ("to_node", "", True),
        )
    ]
    votes = pl.concat(sides).with_columns(
        votes=pl.col("row").n_unique().over("node", pl.col("x").round(5), pl.col("y").round(5))
    )
    lean = (pl.col("votes").cast(pl.Int64) * (pl.col("is_turned") * 2 - 1)).sum().over("row")
    placed = votes.filter(pl.col("is_turned") == (lean > 0)).drop_nulls("node").sort("is_point", "row")
    return placed.unique("node", keep="first", maintain_order=True).select("node", "x", "y", "on_earth")
