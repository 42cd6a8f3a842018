"""One layer of a GIS file, with its shapes in longitude and latitude. It needs the extra gis."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from schemas.datasets.network import OF_A_DRAWING
from schemas.errors import InputError
from schemas.messages import Message

# About a millimetre.
_DECIMALS = 8
_POINT, _MULTIPOINT, _MULTILINE, _AREAS = 0, 4, 5, (3, 6)


def has_libraries() -> bool:
    return all(map(find_spec, ("pyogrio", "pyproj", "shapely")))


def _require_libraries() -> None:
    if not has_libraries():
        raise InputError(Message("needs_gis"))


def to_degrees(crs: str) -> Callable[[Any, Any], tuple[Any, Any]]:
    _require_libraries()
    import pyproj

    # PROJ could otherwise fetch a grid of corrections from an outside host.
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(Message("unknown_crs", crs=crs[:80])) from None

    def transform(x: Any, y: Any) -> tuple[Any, Any]:
        longitude, latitude = transformer.transform(np.asarray(x, float), np.asarray(y, float))
        if not ((np.abs(longitude) <= 180).all() and (np.abs(latitude) <= 90).all()):
            raise InputError(Message("outside_crs", crs=crs[:80]))
        return longitude, latitude

    return transform


@dataclass(frozen=True)
class Layer:
    fields: pl.DataFrame
    # An array of shapely's objects, or None for a plain table.
    shapes: Any
    crs: str | None

    @cached_property
    def _simple(self) -> Any:
        """Flat points and lines, in degrees if that is possible. A building or a plot is a point inside it."""
        import shapely

        shapes = shapely.force_2d(self.shapes)
        shapes[shapely.is_empty(shapes)] = None
        kinds = shapely.get_type_id(shapes)
        in_parts, spread = kinds == _MULTILINE, np.isin(kinds, (_MULTIPOINT, *_AREAS))
        shapes[in_parts] = np.where(
            shapely.get_num_geometries(shapes[in_parts]) == 1,
            shapely.get_geometry(shapes[in_parts], 0),
            shapely.line_merge(shapes[in_parts]),
        )
        shapes[spread] = shapely.point_on_surface(shapes[spread])
        if not self.crs:
            return shapes
        transform = to_degrees(self.crs)
        return shapely.transform(shapes, lambda places: np.column_stack(transform(*places.T)))

    def geometry(self) -> pl.Series:
        if self.shapes is None:
            return pl.Series("geometry", [None] * self.fields.height, pl.String)
        import shapely

        text = pl.Series("geometry", shapely.to_wkt(self._simple, rounding_precision=_DECIMALS).tolist(), pl.String)
        return text if self.crs else (OF_A_DRAWING + text).alias("geometry")

    def lengths_km(self) -> pl.Series:
        """On the ellipsoid. A point has none."""
        import pyproj
        import shapely

        parts, owner = shapely.get_parts(self._simple, return_index=True)
        places, part = shapely.get_coordinates(parts, return_index=True)
        steps = np.flatnonzero(np.diff(part) == 0)
        metres = pyproj.Geod(ellps="WGS84").inv(*places[steps].T, *places[steps + 1].T)[2]
        total = np.bincount(owner[part[steps]], metres, len(self._simple)) / 1000
        return pl.Series(np.where(shapely.get_type_id(self._simple) > _POINT, total, np.nan)).fill_nan(None)


@contextmanager
def _gdal() -> Iterator[Any]:
    _require_libraries()
    import pyogrio
    import shapely

    try:
        with warnings.catch_warnings():
            # It remarks on the names of files, and on heights and measures, none of which matter here.
            warnings.simplefilter("ignore")
            yield pyogrio
    except (RuntimeError, ValueError, OSError, NotImplementedError, shapely.errors.ShapelyError) as error:
        detail = str(error).rpartition("' ")[2].partition("\n")[0][:200]
        raise InputError(Message("unreadable_gis", error=detail)) from None


def layer_names(address: str) -> list[str]:
    with _gdal() as gdal:
        return [str(name) for name, _ in gdal.list_layers(address)]


def field_names(address: str, name: str, encoding: str | None = None) -> list[str]:
    with _gdal() as gdal:
        about = gdal.read_info(address, layer=name, encoding=encoding)
    return [*map(str, about["fields"]), *([about["fid_column"]] if about["fid_column"] else [])]


def _described(field: pa.ChunkedArray) -> pl.Series:
    """A field with a coded domain gives each code's description. A code that has none stays as it is."""
    descriptions = dict(enumerate(field.chunk(0).dictionary.to_pylist())) if field.num_chunks else {}
    codes = pl.Series(pa.chunked_array([chunk.indices for chunk in field.chunks], field.type.index_type))
    return codes.replace_strict(descriptions, default=None, return_dtype=pl.String).fill_null(codes.cast(pl.String))


def read_layer(address: str, name: str, columns: list[str] | None = None, encoding: str | None = None) -> Layer:
    with _gdal() as gdal:
        import shapely

        # Arrow's own type would take a time with no offset for UTC.
        about, table = gdal.read_arrow(
            address, layer=name, columns=columns, encoding=encoding, return_fids=not columns, datetime_as_string=True
        )
        for place, field in enumerate(table.schema):
            if pa.types.is_dictionary(field.type):
                table = table.set_column(place, field.name, _described(table[place]).to_arrow())
        table.validate(full=True)
        shapes, column = None, about["geometry_name"] or "wkb_geometry"
        if about["geometry_type"] and column in table.column_names:
            # Only this way of reading turns true curves, which shapely lacks, into short straight lines.
            straightened = gdal.raw.read(address, layer=name, columns=[], encoding=encoding)[2]
            shapes = shapely.from_wkb(straightened, on_invalid="ignore")
            table = table.drop_columns(column)
        crs = None if not about["crs"] or "Undefined" in about["crs"] else about["crs"]
        return Layer(pl.DataFrame(table), shapes, crs)
