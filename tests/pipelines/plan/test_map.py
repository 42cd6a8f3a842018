"""From GIS files to a plan on a map, and that map in a browser."""

import json
import random
import re
import shutil
from textwrap import dedent

import pytest
import shapely
from playwright.sync_api import sync_playwright

from pipelines.plan.drawing import map_of
from pipelines.plan.pages import switches_page
from pipelines.plan.switches.problem import Limits
from tests.layers import write_layer
from tests.pipelines.plan.studies import released, solved, study_of
from tests.pipelines.predict.networks import line, model_of, point
from tests.support import ROOT

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
HOSTILE = "</script><img src=x onerror=alert(1)>"


def branching(size, seed=1, *, drawn=False):
    """Mostly one line after another, with a branch now and then."""
    rng, places, headings, components = random.Random(seed), [complex(-52, -28)], [1 + 0j], []
    for n in range(1, size + 1):
        above = rng.randrange(1, n) if n > 1 and rng.random() < 0.12 else n - 1
        headings.append(headings[above] * 1j ** (rng.uniform(-0.2, 0.2) + (above != n - 1) * rng.choice([-1, 1])))
        places.append(places[above] + headings[n] * 4e-4)
        shape = "LINESTRING ({0.real} {0.imag}, {1.real} {1.imag})".format(places[above], places[n])
        rate = rng.lognormvariate(0, 1) * 2 / size
        components.append(line(f"L{n}", f"n{above}", f"n{n}", rate, 4, geometry=shape if drawn else None))
    return components, [point(f"n{n}", average_kw=5) for n in range(1, size + 1, 3)], [("F", "n0")]


def test_no_two_lines_of_a_schematic_cross():
    model = model_of(*branching(700))
    drawn = map_of(model, model.predict())
    paths = [[tuple(map(float, at.split())) for at in row["path"][1:].split("L")] for row in drawn.sections]
    lines = [shapely.LineString(path) for path in paths]
    assert (len(lines), len({end for path in paths for end in (path[0], path[-1])})) == (700, 701)
    assert shapely.STRtree(lines).query(lines, predicate="crosses").size == 0
    assert 0.4 < drawn.width / drawn.height < 4


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_a_reader_zooms_and_finds_each_device_and_the_worst_section(tmp_path):
    components, points, sources = branching(300, drawn=True)
    components[41] |= {"failure_rate": 1, "component_id": HOSTILE}
    rows = [
        {"candidate_id": f"{HOSTILE}{n}", "component_id": f"L{n}", "node": f"n{n}", "role": "recloser"}
        for n in (20, 150, 260)
    ]
    study = study_of(model_of(components, points, sources), rows, "saidi")
    tables, remarks = solved(study, Limits())
    (file := tmp_path / "page.html").write_text(
        switches_page(released(study.model), study.model, tables, remarks), "utf-8"
    )
    with sync_playwright() as browsers:
        quiet = ["--no-sandbox", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
        page, troubles = browsers.chromium.launch(executable_path=CHROMIUM, args=quiet).new_page(offline=True), []
        for event in ("pageerror", "console", "dialog"):
            page.on(event, lambda trouble: troubles.append(trouble))
        page.goto(file.as_uri())

        def width():
            return page.evaluate("document.getElementById('map').viewBox.baseVal.width")

        def middle(selector):
            box = page.locator(selector).bounding_box()
            return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

        whole = width()
        page.click("[data-zoom='2']")
        assert width() == pytest.approx(whole / 2)
        assert tables["plan"].height >= 2
        for number, name in enumerate(tables["plan"]["candidate_id"], 1):
            page.get_by_role("button", name=name).click()
            assert middle(f"#device-{number}") == pytest.approx(middle("#map"), abs=2)
            assert page.locator(f"#device-{number}").bounding_box()["width"] == pytest.approx(19, abs=2)
        page.get_by_role("button", name=" min").first.click()
        assert page.locator("#map .shade4 title").all_text_contents()[0].startswith(HOSTILE)
        x, y = middle("#map")
        assert middle("#map .shade4") == pytest.approx((x, y), abs=2)
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 50, y - 20)
        page.mouse.up()
        assert middle("#map .shade4") == pytest.approx((x + 50, y - 20), abs=2)
        before = width()
        page.mouse.wheel(0, -100)
        page.locator("#map").press("+")
        assert (width(), page.inner_text("#map-scale")[-2:]) == (pytest.approx(before / 2.8), " m")
        page.click("[data-zoom='0']")
        assert (width(), troubles) == (pytest.approx(whole), [])


def test_from_gis_files_to_a_plan_on_a_map(site):
    """The analyst's walk, on three kilometres in a row on the equator, with 0.1 faults of 5 h a year on each."""
    inbox, utm = site.site.inbox, "EPSG:32631"
    east = [500_000 + 999.6 * km for km in range(4)]
    lines = [{"ID": f"L{n}", "KIND": "line", "shape": f"LINESTRING ({east[n]} 0, {east[n + 1]} 0)"} for n in range(3)]
    write_layer(inbox / "components/lines.shp", "lines", lines, utm)
    fuse = {"component_id": "FU", "role": "fuse", "shape": f"POINT ({east[2]} 0)"}
    write_layer(inbox / "components/devices.gdb", "devices", [fuse], utm)
    loads = [{"load_point_id": f"P{n}", "customers": 10, "shape": f"POINT ({east[n]} 9)"} for n in (1, 3)]
    write_layer(inbox / "load_points/loads.gpkg", "loads", loads, utm)
    write_layer(inbox / "feeders/source.geojson", "source", [{"feeder_id": "F", "shape": "POINT (3 0)"}])
    page = (ROOT / "docs/analyst.md").read_text("utf-8")
    settings, rates = (dedent(re.findall(rf"(?s)```{kind}\n(.*?) *```", page)[0]) for kind in ("toml", "csv"))
    site.configure(settings).datasets(class_defaults=rates).run()
    assert site.column("select hours from predicted_load_points order by 1") == pytest.approx([1, 1.5])
    assert site.column("select code from findings where severity = 'warning'") == []
    assert not site.run().published
    features = json.loads((site.site.latest / "network.geojson").read_bytes())["features"]
    assert [one["properties"].get("saidi_minutes") for one in features] == pytest.approx([None, 30, 30, 15, None, None])
    told = site.command("explain", "--load-point", "P3").out
    assert "L0:start (source) > L0 > L1 > FU (fuse) > L2" in told
    assert told.split()[-4:] == ["Total", "0.3", "1.5", "0"]
    assert site.command("explain", "--load-point", "P9").status == 2
    assert "61: met" in site.command("plan switches", "--saidi-target", 61).out
    (device,) = json.loads((site.root / "studies/switches/plan.geojson").read_bytes())["features"]
    assert device["geometry"] == {"type": "Point", "coordinates": [pytest.approx(3.00898315), 0]}
    assert device["properties"]["candidate_id"] == "L1 at L0:end recloser"
