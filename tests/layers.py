"""Writing GIS files."""

import warnings

import pyarrow as pa
import pyogrio
import shapely


def write_layer(path, name, rows, crs="EPSG:4326"):
    """Each row's `shape` is WKT. The file's ending gives its format."""
    path.parent.mkdir(parents=True, exist_ok=True)
    names = dict.fromkeys(key for row in rows for key in row if key != "shape")
    columns = {key: pa.array([row.get(key) for row in rows]) for key in names}
    table, more = pa.table({key: one.cast("double") if one.type == "null" else one for key, one in columns.items()}), {}
    if "shape" in rows[0]:
        shapes = shapely.from_wkt([row["shape"] for row in rows])
        table = table.append_column("shape", pa.array(shapely.to_wkb(shapes)))
        more = {"geometry_name": "shape", "geometry_type": shapes[0].geom_type, "crs": crs}
    driver = {".gdb": "OpenFileGDB"}.get(path.suffix)
    # It tells of names and types that the format cannot hold.
    with warnings.catch_warnings(action="ignore"):
        pyogrio.write_arrow(table, str(path), layer=name, driver=driver, **more)
    return path
