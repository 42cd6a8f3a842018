import json
from pathlib import Path

import polars as pl
import pytest

from pipelines.network.importing import opendss
from pipelines.network.importing.imported import Options, without_empty_columns
from pipelines.predict.geojson import network_geojson
from tests.pipelines.network.importing.inbox import imported, model_in
from tests.pipelines.predict.networks import figures

FAULTS = "length=1 units=km pctperm=100 repair=5 faultrate"
SUBSTATION = f"""
new circuit.town basekv=115 bus1=grid pu=1.03
new line.high bus1=grid bus2=hv r1=100 x1=0 r0=100 x0=0 {FAULTS}=0
new transformer.sub buses=[hv bar] kvs=[115 11.5] faultrate=0
new line.a1 bus1=bar bus2=a1 {FAULTS}=1
new relay.north monitoredobj=line.a1
new line.cut bus1=a1 bus2=a2 switch=yes
new load.a bus1=a2 kv=11.5 kw=3000 numcust=100
new line.b1 bus1=b1 bus2=bar {FAULTS}=2
new energymeter.south element=line.b1 terminal=2
new load.b bus1=b1 kv=11.5 kw=10 numcust=100
new line.tie bus1=a2 bus2=b1 switch=yes enabled=no
new line.spare bus1=a2 bus2=nowhere switch=yes enabled=no
new line.retired bus1=a1 bus2=b1 enabled=no
"""


def read_model(path):
    return {name: without_empty_columns(rows) for name, rows in opendss.read(path, Options(1)).tables.items()}


def script(folder, text, name="master.dss"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text)
    return folder / name


def small(name, rate):
    return f"new circuit.{name}\nnew line.l1 bus1=sourcebus bus2=x {FAULTS}={rate}\nnew load.x bus1=x numcust=10"


def test_only_stated_rates_are_taken_and_from_any_working_folder(tmp_path, monkeypatch):
    script(tmp_path / "m", "new circuit.c bus1=s\nredirect parts/lines.dss\nnew load.x bus1=d")
    lines = """new linecode.bare r1=1 units=km
        new linecode.rated r1=1 units=mi faultrate=0.5 pctperm=50 repair=7
        new line.plain bus1=s bus2=a linecode=bare length=5280 units=ft
        new line.coded bus1=a bus2=b linecode=rated length=10560 units=ft
        new line.own bus1=b bus2=c linecode=rated length=3 faultrate=0.1
        new transformer.t buses=[c d]"""
    script(tmp_path / "m/parts", lines, "lines.dss")
    monkeypatch.chdir(tmp_path / "m/parts")
    rows = read_model(Path("../master.dss"))["components"]
    assert Path.cwd() == tmp_path / "m/parts"
    assert rows.select("failure_rate", "repair_hours", "length_km").rows() == [
        (None, None, pytest.approx(1.609344)),
        pytest.approx((0.5, 7, 2 * 1.609344)),
        pytest.approx((0.15, 7, 3 * 1.609344)),
        (None, None, None),
    ]


def test_a_substation_with_a_disabled_tie_as_one_feeder_or_two(site, tmp_path):
    master = script(tmp_path, SUBSTATION)
    said = imported(site, master)
    assert "2 disabled elements: line.spare, line.retired" in said
    model = model_in(site)
    assert model.feeders.select("feeder_id", "voltage_kv", "source_voltage_pu").rows() == [("town", 11.5, 1.03)]
    assert model.components.filter(component_id="line.high")["resistance_ohm"].item() == pytest.approx(1)
    # The south has no breaker, so its faults put the north off too. The north's own is over in an hour, by the tie.
    assert figures(model, "hours") == {"a2": pytest.approx(1 + 2 * 5), "b1": 10}
    assert "a breaker was put there: line.b1" in imported(site, master, "--replace", "--split-feeders")
    feeders = model_in(site).predict().indices.filter(scope="feeder").sort("scope_id")
    assert feeders.select("scope_id", "saidi_minutes").rows() == [("north", 60), ("south", 600)]


def test_per_phase_fuses_and_a_split_phase_service(site, tmp_path):
    text = "new circuit.c basekv=12.47 bus1=tee\nnew load.farm bus1=spur numcust=10\n"
    for n in (1, 2, 3):
        text += (
            f"new line.c{n} phases=1 bus1=tee.{n} bus2=spur.{n} {FAULTS}={n}\nnew fuse.c{n} monitoredobj=line.c{n}\n"
        )
    text += """new transformer.t phases=1 windings=3 buses=[spur.3 x.1.0 x.0.2] kvs=[7.2 .12 .12]
        new line.drop phases=2 bus1=x.1.2 bus2=home.1.2
        new load.left phases=1 bus1=home.1 kv=.12 kw=1
        new load.right phases=1 bus1=home.2 kv=.12 kw=2"""
    imported(site, script(tmp_path, text))
    model = model_in(site)
    assert model.supply_points.filter(node="home").select("customers", "phase", "average_kw").row(0) == (1, "C", 3)
    assert (figures(model, "rate"), model.feeders["voltage_kv"].item()) == ({"spur": 6, "home": 3}, 12.47)


def test_models_with_the_same_names_stay_apart(site, tmp_path):
    masters = [script(tmp_path / str(rate), small(name, rate)) for rate, name in enumerate(("east", "west", "west"), 1)]
    said = [imported(site, master) for master in masters]
    assert ["begin with" in text for text in said] == [False, True, True]
    expected = {"x": 1, "west/x": 2, "west-2/x": 3}
    assert figures(model_in(site), "rate") == expected
    assert "--replace" in site.command("import-network", masters[2]).err
    for master in masters:
        imported(site, master, "--replace")
    assert figures(model_in(site), "rate") == expected
    assert model_in(site).feeders["feeder_id"].sort().to_list() == ["east", "west", "west-2/west"]


def test_an_import_writes_over_imports_only(site, tmp_path):
    master = script(tmp_path, small("east", 1))
    (own := site.deliver("load_points/east.parquet", b"")).unlink()
    pl.DataFrame({"load_point_id": ["mine"]}).write_parquet(tmp_path / "mine")
    own.write_bytes(before := (tmp_path / "mine").read_bytes())
    ended = site.command("import-network", master, "--replace")
    assert (ended.status, "not from an import" in ended.err, own.read_bytes()) == (2, True, before)
    assert [path.name for path in site.site.inbox.rglob("*.parquet")] == ["east.parquet"]


@pytest.mark.parametrize(
    ("places", "options", "longitude"),
    [("-52.01,-28.3 -52.02,-28.3", (), -52.02), ("0,0 500000,0", ("--crs", "EPSG:32631"), 3), ("0,0 2,1", (), None)],
)
def test_bus_coordinates(site, tmp_path, places, options, longitude):
    script(tmp_path, "sourcebus,{}\nx,{}\n".format(*places.split()), "xy.csv")
    said = imported(site, script(tmp_path, small("c", 1) + "\ncalcv\nbuscoords xy.csv"), *options)
    text = network_geojson(model_in(site).predict())
    assert ("those of a drawing" in said, text == "") == (longitude is None,) * 2
    if text:
        assert json.loads(text)["features"][1]["geometry"]["coordinates"][0] == pytest.approx(longitude)


RING = """new circuit.c basekv=13.8 bus1=s
new line.l1 bus1=s bus2=a
new line.l2 bus1=s bus2=b
new line.Tie bus1=a bus2=b switch=yes
new load.a bus1=a
"""


@pytest.mark.parametrize(
    ("control", "is_open"),
    [
        ("swtcontrol.t switchedobj=Line.Tie normal=open", True),
        ("swtcontrol.t switchedobj=line.tie switchedterm=2 action=o", True),
        ("swtcontrol.t switchedobj=line.tie action=open lock=yes", True),
        ("swtcontrol.t switchedobj=line.tie normal=closed state=open", True),
        ("recloser.t monitoredobj=line.tie normal=open", True),
        ("relay.t monitoredobj=line.l1 switchedobj=line.tie normal=open", True),
        ("swtcontrol.t switchedobj=line.tie", False),
        ("swtcontrol.t switchedobj=line.tie normal=open action=close", False),
        ("swtcontrol.t switchedobj=line.tie normal=open enabled=no", False),
        ("recloser.t monitoredobj=line.tie normal=open state=closed", False),
    ],
)
def test_a_control_holds_a_tie_open_in_a_circuit_that_is_never_solved(tmp_path, control, is_open):
    rows = read_model(script(tmp_path, f"{RING}new {control}"))["components"]
    assert rows.filter("normally_open")["component_id"].to_list() == (["line.tie"] if is_open else [])


@pytest.mark.parametrize("first", ["cp1252", "utf-8"])
def test_scripts_in_windows_1252(tmp_path, first):
    for name, text, encoding in (
        ("run.dss", "compile (São Luís/master.dss)\r\ncalcv\r\nbuscoords xy.csv", first),
        ("São Luís/master.dss", 'new circuit.São bus1=s\nredirect "../común/líneas.dss"\nredirect loads.dss', first),
        ("común/líneas.dss", f"new line.año bus1=s bus2=peñón {FAULTS}=1\nnew line.aço bus1=s bus2=x", "cp1252"),
        ("São Luís/loads.dss", "new loadshape.d npts=2 mult=(file=day.csv)\nnew load.a bus1=peñón daily=d", "utf-8"),
        ("São Luís/day.csv", "1\n2\n", "ascii"),
        ("São Luís/xy.csv", "s,0,0\npeñón,3,4\n", "cp1252"),
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text.encode(encoding))
    tables = read_model(tmp_path / "run.dss")
    assert tables["components"].select("component_id", "failure_rate").rows() == [("line.año", 1), ("line.aço", None)]
    assert tables["load_points"].select("node", "feeder_id", "geometry").rows() == [
        ("peñón", "são", "SRID=0;POINT (3 4)")
    ]


def test_a_script_that_cannot_be_converted_is_refused_with_a_remedy(site, tmp_path):
    (tmp_path / "lines.dss").write_bytes("new line.a bus1=s bus2=peñón".encode("cp1252"))
    ended = site.command("import-network", script(tmp_path, f'new circuit.c bus1=s\nredirect "{tmp_path}/lines.dss"'))
    assert (ended.status, "Save that file as UTF-8" in ended.err) == (2, True)


@pytest.mark.parametrize(
    ("first", "second", "customers"),
    [
        ("BT_7_M1 model=2", "BT_7_M2 model=3", 1),
        ("BT_7_M1 numcust=5", "BT_7_M2 numcust=5", 5),
        ("801M1", "801M2", 1),
        ("9afM1 model=2", "9afM2 model=3", 1),
        ("farm1", "farm2", 2),
        ("BT_7_M1 model=2", "BT_8_M2 model=3", 2),
    ],
)
def test_a_customer_written_as_two_half_loads_counts_once(tmp_path, first, second, customers):
    text = (
        f"new circuit.c bus1=s\nnew line.l bus1=s bus2=x\nnew load.{first} bus1=x kw=4\nnew load.{second} bus1=x kw=4"
    )
    assert read_model(script(tmp_path, text))["load_points"].select("customers", "average_kw").row(0) == (customers, 8)
