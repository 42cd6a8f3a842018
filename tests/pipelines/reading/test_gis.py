import json
import math
import shutil
import sqlite3
import struct
from contextlib import closing
from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pyogrio
import pytest

from pipelines.reading.formats import layers
from schemas.errors import InputError
from tests.layers import write_layer
from tests.support import read

# On the equator, at the middle of UTM zone 31, where 999.6 m of the grid are 1 km of the earth.
LINES = [
    {"component_id": "007", "failure_rate": 1.5, "length_km": None, "shape": "LINESTRING (500000 0, 500999.6 0)"},
    {"component_id": "é", "failure_rate": 2.0, "length_km": 9.0, "shape": "LINESTRING (500000 0, 500000 499.8)"},
]
UTM = "EPSG:32631"


def content(path):
    if path.suffix in (".shp", ".gdb"):
        return (path.parent.parent / shutil.make_archive(str(path.parent), "zip", path.parent)).read_bytes(), "net.zip"
    return path.read_bytes(), path.name


@pytest.mark.parametrize("ending", ["gpkg", "shp", "gdb", "geojson"])
def test_each_format_gives_fields_degrees_and_lengths(tmp_path, ending):
    path = write_layer(tmp_path / f"gis/lines.{ending}", "lines", LINES, UTM)
    rows = read(*content(path), dataset="components", snap_metres=2, decimal=",").rows
    assert rows.select(
        "source_row", "component_id", "failure_rate", "length_km", "measured_km", "snap_metres"
    ).rows() == [
        (1, "007", 1.5, pytest.approx(1), pytest.approx(1), 2),
        (2, "é", 2, 9, pytest.approx(0.5), 2),
    ]
    assert rows["geometry"][0] == "LINESTRING (3 0, 3.00898315 0)"


def test_sheet_chooses_the_layer(tmp_path):
    for name, rows in (("overhead", LINES[:1]), ("cable", LINES[1:]), ("towns", [{"name": "x"}])):
        path = write_layer(tmp_path / "net.gpkg", name, rows, UTM)
    assert read(*content(path), dataset="components", sheet="*").rows["source_sheet"].to_list() == ["overhead", "cable"]
    for sheet, says in ((None, "several layers: overhead, cable"), ("wires", "no layer .* It has: overhead, cable")):
        with pytest.raises(InputError, match=says):
            read(*content(path), dataset="components", sheet=sheet)


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
def test_a_layer_with_no_coordinate_system(tmp_path, ending):
    path = write_layer(tmp_path / f"loose/lines.{ending}", "lines", LINES, None)
    with pytest.raises(InputError, match="no coordinate system and no node ids"):
        read(*content(path), dataset="components")
    named = [row | {"from_node": "a", "to_node": "b"} for row in LINES]
    judged = read(*content(write_layer(tmp_path / f"named/lines.{ending}", "lines", named, None)), dataset="components")
    assert ([one.code for one in judged.findings], judged.rows["length_km"][0]) == (["no_coordinate_system"], None)


def test_damaged_and_doubtful_files_are_refused(tmp_path):
    package = write_layer(tmp_path / "a.gpkg", "lines", LINES, UTM).read_bytes()
    lone = write_layer(tmp_path / "lone/a.shp", "a", LINES, UTM)
    lone.with_suffix(".dbf").unlink()
    vague = write_layer(tmp_path / "vague/a.shp", "a", [LINES[0] | {"switching_hours": 1}], UTM)
    for file, says in (
        ((package[:3000], "a.gpkg"), "cannot be read as a GIS file"),
        (content(lone), "without its .dbf"),
        (content(vague), "switching_hours or switching_probability cut short"),
        (content(write_layer(tmp_path / "b.gpkg", "lines", LINES, "EPSG:4326")), "do not fit the coordinate system"),
    ):
        with pytest.raises(InputError, match=says):
            read(*file, dataset="components")


def test_without_the_extra_geojson_keeps_its_fields(monkeypatch):
    monkeypatch.setattr(layers, "has_libraries", lambda: False)
    feature = {
        "type": "Feature",
        "properties": {"load_point_id": "P"},
        "geometry": {"type": "Point", "coordinates": [1, 2]},
    }
    judged = read(json.dumps({"features": [feature]}), "a.geojson", dataset="load_points")
    assert (judged.rows["load_point_id"].item(), judged.findings[0].code) == ("P", "shapes_not_read")


def test_a_shape_that_cannot_be_read_is_a_finding():
    features = [
        {
            "type": "Feature",
            "properties": {"load_point_id": "P"},
            "geometry": {"type": "Point", "coordinates": ["1", 2]},
        }
    ]
    for document, says in (({"features": features}, "first row 1"), ({"answer": features * 2}, "were not read")):
        judged = read(json.dumps(document), "a.geojson", dataset="load_points")
        assert [says in one.message for one in judged.findings if one.code == "geometry_not_understood"] == [True]


def edited(package, statements):
    with closing(sqlite3.connect(package)) as db:
        db.executescript(statements)
    return content(package)


def test_a_time_with_no_offset_is_local(tmp_path):
    rows = [{"start": datetime(2024, 1, 1, 2), "duration_minutes": 60, "customers": count} for count in (1, 2, 3)]
    stored = """update log set start = '2024-01-01T02:00:00.000Z' where fid = 2;
        update log set start = '2024-01-01T02:00:00.000+01:00' where fid = 3"""
    judged = read(*edited(write_layer(tmp_path / "log.gpkg", "log", rows), stored), timezone="America/Bogota")
    assert judged.rows["start"].to_list() == [datetime(2024, 1, 1, hour, tzinfo=UTC) for hour in (7, 2, 1)]


@pytest.mark.parametrize(("ending", "kind"), [("gpkg", "Unknown"), ("gdb", "MultiLineString")])
def test_a_true_curve_is_measured_along_its_arc(tmp_path, ending, kind):
    # In WKB, type 2 is a line, and type 8 an arc through three points. Type 11 holds several of either.
    line = struct.pack("<BII4d", 1, 2, 2, 500000, 0, 500999.6, 0)
    arc = struct.pack("<BII6d", 1, 8, 3, 500000, 0, 500999.6, 999.6, 501999.2, 0)
    table = pa.table(
        {"component_id": ["line", "arc"], "shape": [struct.pack("<BII", 1, 11, 1) + one for one in (line, arc)]}
    )
    (path := tmp_path / f"gis/lines.{ending}").parent.mkdir()
    driver = {"gdb": "OpenFileGDB"}.get(ending)
    pyogrio.write_arrow(table, str(path), driver=driver, geometry_name="shape", geometry_type=kind, crs=UTM)
    assert read(*content(path), dataset="components").rows["length_km"].to_list() == pytest.approx(
        [1, math.pi], rel=1e-3
    )


def test_a_value_outside_a_coded_domain_stays_as_its_code(tmp_path):
    codes = [1, 3, 2, 99, -1, None]
    rows = [{"component_id": f"L{code}", "component_class": code and np.int32(code)} for code in codes]
    domain = """create table gpkg_data_columns
            (table_name, column_name, name, title, description, mime_type, constraint_name);
        create table gpkg_data_column_constraints
            (constraint_name, constraint_type, value, min, min_is_inclusive, max, max_is_inclusive, description);
        insert into gpkg_data_columns (table_name, column_name, constraint_name)
            values ('l', 'component_class', 'kind');
        insert into gpkg_data_column_constraints (constraint_name, constraint_type, value, description)
            values ('kind', 'enum', '1', 'overhead'), ('kind', 'enum', '3', 'cable')"""
    judged = read(*edited(write_layer(tmp_path / "l.gpkg", "l", rows), domain), dataset="components")
    assert judged.rows["component_class"].to_list() == ["overhead", "cable", "2", "99", "-1", None]


@pytest.mark.parametrize(
    ("encoding", "code_page", "findings"),
    [("cp1252", 0, ["encoding_assumed"]), ("cp1252", 0x57, ["encoding_assumed"]), ("utf-8", 0, []), ("cp850", 2, [])],
)
def test_a_shapefile_with_no_cpg(tmp_path, encoding, code_page, findings):
    name = "Peñón" if encoding == "cp850" else "Peñón €"
    path = write_layer(tmp_path / "gis/a.shp", "a", [{"HEADER____": "VALUE_______", "shape": LINES[0]["shape"]}], UTM)
    path.with_suffix(".cpg").unlink()
    table = bytearray(path.with_suffix(".dbf").read_bytes())
    table[29] = code_page
    table = table.replace(b"HEADER____", "CÓDIGO".encode(encoding).ljust(10, b"\0"))
    path.with_suffix(".dbf").write_bytes(table.replace(b"VALUE_______", name.encode(encoding).ljust(12)))
    judged = read(*content(path), dataset="components", columns={"component_id": "CÓDIGO"})
    assert (judged.rows["component_id"].item(), [one.code for one in judged.findings]) == (name, findings)
