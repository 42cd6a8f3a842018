import json
import shutil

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
