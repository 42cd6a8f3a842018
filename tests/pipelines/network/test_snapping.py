import json
from datetime import date

import pytest

from pipelines.predict import Model
from pipelines.predict.geojson import network_geojson
from tests.pipelines.predict.networks import figures, line, model_of, part, point

# A degree of the equator.
METRES = 111_319.49


def shape(*places):
    """From metres east and north."""
    return f"{'LINESTRING' if places[1:] else 'POINT'} ({', '.join(f'{x / METRES} {y / METRES}' for x, y in places)})"


def drawn(name, rate, *places, **more):
    return line(name, None, None, rate, 4, geometry=shape(*places), **more)


def snapped(components, points, source="trunk:start"):
    loads = [point(None, load_point_id=name, geometry=shape(place)) for name, place in points.items()]
    model = model_of(components, loads, [("F", source)])
    return Model.from_tables(lambda name: getattr(model, name), model.settings, date(2024, 1, 1))


def tee(gap=0.3, **more):
    """The lateral is drawn towards the trunk, and stops short of it."""
    return [
        drawn("trunk", 1, (0, 0), (1000, 0)),
        drawn("on", 2, (1000, 0), (2000, 0)),
        drawn("last", 4, (2000, 0), (3000, 0)),
        drawn("lateral", 8, (1000, 500), (1000, gap), **more),
    ]


LOADS = {"end": (3010, 10), "side": (1000, 490)}


def test_ends_within_the_distance_are_one_node():
    assert figures(snapped(tee(), LOADS), "rate") == {"end": 15, "side": 15}
    assert figures(snapped(tee(0.6, snap_metres=1), LOADS), "rate") == {"end": 15, "side": 15}
    apart = snapped(tee(0.6), LOADS | {"far": (3000, 900)})
    assert figures(apart, "rate") == {"end": 7, "far": 7}
    assert {(one.code, one.subject) for one in apart.findings()} == {
        ("far_from_network", "far"),
        ("island", "side"),
        ("unsupplied_component", "lateral"),
    }


@pytest.mark.parametrize(
    ("role", "place", "rates", "is_doubtful"),
    [
        ("fuse", (1000, 5), (7, 15), False),
        ("fuse", (1005, 0), (15, 9), False),
        ("fuse", (1000, 0), (7, 15), True),
        ("recloser", (2000, 0), (15, 11), False),
    ],
)
def test_a_device_is_cut_into_the_line_on_which_it_is_drawn(role, place, rates, is_doubtful):
    model = snapped([*tee(0), part("D", None, None, role, geometry=shape(place))], LOADS)
    assert figures(model, "rate") == dict(zip(LOADS, rates, strict=True))
    assert [one.code for one in model.findings()] == ["device_at_junction"] * is_doubtful


def test_an_open_point_opens_a_ring_and_lines_with_ids_join_those_without():
    components = [
        line("trunk", "src", "a", 1, 4, geometry=shape((100, 0), (0, 0))),
        line("more", "a", "b", 0, 4, geometry=shape((100, 0), (100, 100))),
        drawn("back", 0, (100, 100), (0, 0)),
        part("CB", None, None, "breaker", geometry=shape((3, 0))),
        part("S", None, None, "switch", switching_hours=1, geometry=shape((100, 0))),
        part("T", None, None, "switch", switching_hours=1, normally_open=True, geometry=shape((95, 95))),
    ]
    model = snapped(components, {"P": (100, 99)}, "src")
    assert figures(model, "hours") == {"P": 1}
    assert model.predict().parameters["position"].to_list() == ["radial"] * 5 + ["tie"]


def test_geojson_has_the_figures_and_leaves_out_what_it_cannot_place():
    components = [*tee(), line('odd "one"', "x", "y", 1, 1, geometry="LINESTRING (500000 0, 500100 0)")]
    components[0]["geometry"] = "MULTILINESTRING Z ((0 0 5, 0.001 0 5), (0.002 0 5, 0.008983153 0 5))"
    model = snapped(components, LOADS)
    features = {
        one["properties"].get("component_id") or one["properties"]["load_point_id"]: one
        for one in json.loads(network_geojson(model.predict()))["features"]
    }
    assert sorted(features) == ["end", "last", "lateral", "on", "side", "trunk"]
    assert (features["on"]["properties"]["saidi_minutes"], features["side"]["properties"]["hours"]) == (480, 60)
    assert features["trunk"]["geometry"]["coordinates"] == [[[0, 0], [0.001, 0]], [[0.002, 0], [0.008983153, 0]]]
    assert [one.subject for one in model.findings() if one.code == "geometry_not_understood"] == ['odd "one"']
