"""GeoPackage, shapefile, file geodatabase and GeoJSON as tables. A network's layers also give their shapes."""

import json
import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from pipelines.reading.formats import layers
from pipelines.reading.formats.delimited import encoding_doubts, plain_text
from pipelines.reading.formats.expected_headers import ExpectedHeaders
from pipelines.reading.formats.parquet import read_parquet
from pipelines.reading.formats.raw import ROW, RawTable, cell, native
from pipelines.reading.formats.sheets import Choice, matching
from schemas.errors import InputError
from schemas.messages import Message
from schemas.settings import Source
from schemas.text import fold, to_utf8

_NODES = {"components": "from_node", "load_points": "node", "feeders": "source_node"}
# The byte of a .dbf file that names its code page: none, or "ANSI", which is whatever the exporting machine had.
_CODE_PAGE_BYTE, _UNSTATED = 29, (b"\x00", b"\x57")


def _unstated_encoding(shapefile: Path) -> str | None:
    """None where the shapefile states one, which GDAL then follows."""
    table = shapefile.with_suffix(".dbf").read_bytes()
    if shapefile.with_suffix(".cpg").exists() or table[_CODE_PAGE_BYTE : _CODE_PAGE_BYTE + 1] not in _UNSTATED:
        return None
    # After the first 32 bytes, each field has 32 that begin with its name. Then come the rows, which are text.
    rows_start = int.from_bytes(table[8:10], "little")
    names = [table[at : at + 11].partition(b"\0")[0] for at in range(32, rows_start - 32, 32)]
    return "cp1252" if to_utf8(b" ".join([*names, table[rows_start:].replace(b"\0", b"")]))[1] else "utf-8"


def _keeps_shapes(source: Source | None) -> bool:
    return source is not None and source.dataset in _NODES


def _has(table: RawTable, source: Source, name: str) -> bool:
    return all(table.find(header) for header in source.columns.get(name, [name]))


def _with_shapes(table: RawTable, layer: layers.Layer, source: Source) -> RawTable:
    """Row n of the file is shape n of the layer."""
    if not layer.crs and not _has(table, source, _NODES[source.dataset]):
        raise InputError(Message("shapes_cannot_join"))
    added = {"geometry": layer.geometry()}
    if layer.crs and source.dataset == "components":
        added |= {
            "measured_km": layer.lengths_km(),
            "snap_metres": pl.Series(np.full(len(layer.shapes), source.snap_metres)),
        }
    # A field of one of these names says less than the shape itself.
    headers = [f"{name} (field)" if fold(name) in map(fold, added) else name for name in table.headers]
    rows, shape = table.rows, table.rows[ROW] - 1
    for place, values in enumerate(added.values(), len(headers)):
        rows = rows.with_columns(values.gather(shape).cast(pl.String).alias(cell(place)))
        rows = rows.with_columns([pl.lit(True).alias(native(cell(place)))] if values.dtype.is_numeric() else [])
    doubts = table.doubts | ({} if layer.crs else {"no_coordinate_system": Message("no_coordinate_system")})
    if len(lost := table.rows[ROW].filter(added["geometry"].gather(shape).is_null())):
        doubts["geometry_not_understood"] = Message("rows_without_shape", rows=len(lost), first_row=lost[0])
    return replace(table, headers=[*headers, *added], rows=rows, doubts=doubts)


def read_gis(path: Path, expected: ExpectedHeaders, source: Source | None, scratch: Path) -> RawTable:
    pattern, encoding = (source.sheet, source.encoding) if source else (None, None)
    doubts: dict[str, Message] = {}
    if path.suffix != ".shp":
        encoding = None
    elif not encoding:
        encoding = _unstated_encoding(path)
        doubts |= encoding_doubts(encoding == "cp1252")

    def read_one(name: str) -> RawTable:
        layer = layers.read_layer(str(path), name, encoding=encoding)
        # Fields become text as those of a parquet file do.
        with tempfile.TemporaryDirectory(dir=scratch) as folder:
            with (fields := Path(folder) / "fields").open("wb") as file:
                layer.fields.write_parquet(file, compression="uncompressed")
            table = replace(read_parquet(fields), format="GIS layer")
        if path.suffix == ".shp":
            table.headers = [_whole_name(header, table.headers, expected) for header in table.headers]
        expected.require(table.headers)
        if source and _keeps_shapes(source) and layer.shapes is not None:
            table = _with_shapes(table, layer, source)
        doubts.update({code: Message("about_layer", layer=name, what=what) for code, what in table.doubts.items()})
        return table

    names = matching(layers.layer_names(str(path)), pattern, "layer")
    fits = {name: expected.fit(layers.field_names(str(path), name, encoding)) for name in names}
    return replace(Choice(expected, pattern, "layer").read(fits, read_one), doubts=doubts)


def _whole_name(header: str, headers: list[str], expected: ExpectedHeaders) -> str:
    """A shapefile cuts the names of fields to ten characters. One that can stand for two of ours is refused."""
    if len(header) != 10 or expected.knows(header):
        return header
    whole = sorted({name for name in expected.spellings if name.casefold().startswith(header.casefold())})
    whole = [name for name in whole if fold(name) not in map(fold, headers)]
    # A second field that is cut to the same name is numbered. With no second, it is the one that every file needs.
    needed = [name for name in whole if len(expected.missing([*headers, name])) < len(expected.missing(headers))]
    if needed and f"{header[:8]}_1" not in headers:
        return needed[0]
    if len(whole) > 1:
        raise InputError(Message("field_cut_short", header=header, names=whole))
    return whole[0] if whole else header


def _features(text: bytes) -> tuple[list[Any], Any]:
    """In the order of the file's rows, with the `crs` of the collection."""
    try:
        document = json.loads(text)
    except ValueError:
        return [json.loads(line) if line.strip() else {} for line in text.splitlines()], None
    return (
        (document, None) if isinstance(document, list) else (document.get("features", [document]), document.get("crs"))
    )


def with_geojson_shapes(table: RawTable, path: Path, source: Source | None) -> RawTable:
    """The table is what the reader of JSON made of the file, which needs no extra."""
    if not source or not _keeps_shapes(source):
        return table
    text = plain_text(path.read_bytes(), source.encoding)[0]
    if not (re.search(rb'"type"\s*:\s*"Feature', text) and b'"coordinates"' in text):
        return table
    if not layers.has_libraries():
        return replace(table, doubts=table.doubts | {"shapes_not_read": Message("shapes_not_read")})
    import shapely

    try:
        features, crs = _features(text)
        texts = [json.dumps(one["geometry"]) if one.get("geometry") else None for one in features]
        if table.rows.select((pl.col(ROW) > len(texts)).any()).item():
            raise LookupError("the rows are not the features")
        # Only a name is taken, since a link would lead to an outside host.
        name = crs["properties"]["name"] if crs else "EPSG:4326"
    except (ValueError, LookupError, AttributeError, TypeError):
        what = Message("unsound_geojson")
        return replace(table, doubts=table.doubts | {"geometry_not_understood": what})
    shapes = shapely.from_geojson(np.array(texts, object), on_invalid="ignore")
    is_projected = not crs and (np.abs(shapely.get_coordinates(shapes)) > (180, 90)).any()
    return _with_shapes(table, layers.Layer(pl.DataFrame(), shapes, None if is_projected else name), source)
