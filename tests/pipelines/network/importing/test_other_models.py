import json
import shutil
from datetime import date

import pytest

from tests.layers import write_layer
from tests.pipelines.network.importing.inbox import imported, model_in, rows_in
from tests.pipelines.predict.networks import figures


def pandapower_file(path, **tables):
    """As pandapower.to_json writes it: each table is JSON within JSON."""

    def packed(rows):
        split = {"columns": list(rows[0]), "index": list(range(len(rows))), "data": [list(r.values()) for r in rows]}
        return {"_module": "pandas.core.frame", "_class": "DataFrame", "_object": json.dumps(split), "orient": "split"}

    content = {name: packed(rows) for name, rows in tables.items()} | {"name": ""}
    path.write_text(json.dumps({"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": content}))
    return path


def test_a_pandapower_ring_with_an_open_switch(site, tmp_path):
    cable = {"std_type": "cable", "length_km": 2, "r_ohm_per_km": 0.5, "x_ohm_per_km": 0.1, "max_i_ka": 0.2}
    switches = [(1, 0, "CB", True), (1, 1, "CB", True), (2, 0, "LBS", True), (3, 2, "LBS", False)]
    net = pandapower_file(
        tmp_path / "ring.json",
        bus=[
            {"vn_kv": kv, "in_service": True, "geo": json.dumps({"type": "Point", "coordinates": [7.7 + n / 99, 48.4]})}
            for n, kv in enumerate((110, 20, 20, 20))
        ],
        ext_grid=[{"bus": 0, "vm_pu": 1.02, "in_service": True}],
        trafo=[{"hv_bus": 0, "lv_bus": 1, "vn_hv_kv": 110, "vn_lv_kv": 20, "in_service": True}],
        line=[
            cable | {"from_bus": one, "to_bus": other, "in_service": (one, other) != (0, 3)}
            for one, other in ((1, 2), (1, 3), (2, 3), (0, 3))
        ],
        switch=[{"bus": b, "element": e, "et": "l", "type": kind, "closed": on} for b, e, kind, on in switches],
        load=[{"bus": bus, "p_mw": 0.25, "scaling": 0.6, "in_service": True} for bus in (2, 3)],
        sgen=[{"bus": 2, "in_service": True}],
    )
    said = imported(site, net, "--split-feeders")
    assert [text in said for text in ("out of service: line.3", "sgen.0", "class_defaults: cable, transformer")] == [
        1
    ] * 3
    model = model_in(site).change(["line.0", "line.1"], failure_rate=1, repair_hours=5)
    assert model.feeders.select("feeder_id", "voltage_kv").rows() == [("switch.0", 20), ("switch.1", 20)]
    # Only bus 2 has a switch between it and its line.
    assert figures(model, "ens_kwh", "feeder_id") == {"bus.2": (150, "switch.0"), "bus.3": (750, "switch.1")}
    assert model.components.filter(component_id="line.0").select("resistance_ohm", "rating_amps").row(0) == (1, 200)
    assert model.components["geometry"].null_count() == 0
    net.write_text('{"type": "FeatureCollection"}')
    ended = site.command("import-network", net)
    assert (ended.status, "not a whole pandapower network" in ended.err) == (2, True)


def test_the_types_of_pandapower_switches(site, tmp_path):
    roles = dict.fromkeys(("CB", "CB_DTOC", "CB_IDMT", "CB_IDTOC"), "breaker") | {"fuse": "fuse"}
    roles |= dict.fromkeys(("LBS", "LS", "DS", None, "CBX"), "switch")
    net = pandapower_file(
        tmp_path / "row.json",
        bus=[{"vn_kv": 20}] * (len(roles) + 1),
        ext_grid=[{"bus": 0}],
        switch=[{"bus": n, "element": n + 1, "et": "b", "type": kind, "closed": True} for n, kind in enumerate(roles)],
        load=[{"bus": len(roles), "p_mw": 1}],
    )
    assert "1 unknown type of switch clears no fault: CBX\n" in imported(site, net)
    assert rows_in(site, "components")["role"].to_list() == list(roles.values())


def branch(name, one, other, shape, **more):
    return {"COD_ID": name, "PAC_1": one, "PAC_2": other, "CTMT": "F", "FAS_CON": "ABC", "shape": shape} | more


def switch(name, one, other, kind, state="F", remote=0):
    return branch(name, one, other, "POINT (-52 -28)", TIP_UNID=kind, P_N_OPE=state, TLCD=remote, SIT_ATIV="AT")


def customer(name, state, billed=range(1, 13), **more):
    """The energy of a month is its number."""
    months = {f"ENE_{month:02}": float(month if month in billed else 0) for month in range(1, 13)}
    return {"COD_ID": name, "SIT_ATIV": state, "CTMT": "F", "CONJ": 12.0, "ARE_LOC": "NU"} | months | more


def bdgd(folder, without=None, **replaced):
    here, along = "POINT (-52 -28)", "MULTILINESTRING ((-52 -28, -52.01 -28))"
    layers = {
        "BASE": [{"DIST": "7", "DAT_FNL": "31/12/2024"}],
        "CTMT": [{"COD_ID": "F", "PAC_INI": "s", "TEN_NOM": "49", "SUB": " "}],
        "SSDMT": [branch("1", "a", "b", along, COMP=1500.0), branch("2", "c", "d", along, COMP=500.0, FAS_CON="BN")],
        "UNSEMT": [
            switch("CB", "s", "a", "29", remote=1),
            switch("1", "b", "c", "22"),
            switch("T", "d", "z", "19", "A"),
        ],
        "UNTRMT": [{"COD_ID": "TR", "PAC_1": "d", "CTMT": "F", "POT_NOM": 15.0, "FAS_CON_P": "B", "shape": here}],
        "UCBT_tab": [customer("gone", "DS", UNI_TR_MT="TR"), customer("home", "AT", UNI_TR_MT="TR")],
        "UCMT_tab": [customer("mill", "AT", PAC="b")],
    }
    for name, rows in (layers | replaced).items():
        if name != without:
            write_layer(folder / "base.gdb", name, rows, "EPSG:4674")
    return shutil.make_archive(str(folder / "base.gdb"), "zip", folder, "base.gdb")


def test_a_bdgd_gives_its_network_customers_and_bills(site, tmp_path):
    said = imported(site, bdgd(tmp_path))
    assert "1 customer with no row whose SIT_ATIV is AT, and 78 kWh: gone" in said
    assert rows_in(site, "components").select(
        "component_id", "role", "switching_hours", "length_km", "phase"
    ).rows() == [
        ("CB", "breaker", 0.05, None, None),
        ("1", "fuse", 1, None, None),
        ("T", "switch", 1, None, None),
        ("SSDMT.1", "conductor", None, 1.5, None),
        ("2", "conductor", None, 0.5, "B"),
        ("TR", "conductor", None, None, None),
    ]
    assert rows_in(site, "customers").select(
        "customer_id", "load_point_id", "voltage", "district_id", "area"
    ).rows() == [
        ("home", "TR", "LV", "12", "rural"),
        ("mill", "mill", "MV", "12", "rural"),
    ]
    bills = rows_in(site, "billing")
    assert (bills["kwh"].sum(), bills.row(2)) == (2 * 78, ("home", date(2024, 2, 1), 2, date(2024, 2, 29)))
    model = model_in(site).change(["SSDMT.1", "2"], failure_rate=1, repair_hours=2)
    assert (figures(model, "rate"), model.feeders["voltage_kv"].item()) == ({"mill": 1, "TR": 2}, 13.8)
    assert model.components.filter("normally_open")["component_id"].to_list() == ["T"]


@pytest.mark.parametrize(
    ("without", "says"), [("UNSEMT", "has no layer UNSEMT. It has: BASE, CTMT"), (None, "damaged")]
)
def test_a_bdgd_that_is_not_whole_writes_nothing(site, tmp_path, without, says):
    path = tmp_path / bdgd(tmp_path, without)
    path.write_bytes(path.read_bytes()[: None if without else 5000])
    ended = site.command("import-network", path)
    assert (ended.status, says in ended.err, list(site.site.inbox.rglob("*.parquet"))) == (2, True, [])


def test_a_customer_whose_record_changed_keeps_the_earlier_months(site, tmp_path):
    low = [
        customer("home", "AT", range(10, 13), UNI_TR_MT="TR", GRU_TAR="B3", DAT_CON="01/10/2024"),
        customer("home", "DS", range(1, 4), UNI_TR_MT="OLD", GRU_TAR="B1", DAT_CON="02/03/1999"),
        customer("home", "DS", range(4, 10), UNI_TR_MT="OLD", GRU_TAR="B2"),
        customer("mill", "DS", range(1, 12), UNI_TR_MT="TR", GRU_TAR="B3"),
        customer("shop", "AT", range(7, 13), UNI_TR_MT="TR", GRU_TAR="B3"),
        customer("shop", "AT", range(1, 7), UNI_TR_MT="TR", GRU_TAR="B1"),
        *(customer("copied", state, UNI_TR_MT="TR", GRU_TAR="B1") for state in ("AT", "DS")),
    ]
    said = imported(site, bdgd(tmp_path, UCBT_tab=low, UCMT_tab=[customer("mill", "AT", [12], PAC="b", GRU_TAR="A4")]))
    assert "3 customers with several rows have the energy of them all" in said
    assert rows_in(site, "customers").select("customer_id", "load_point_id", "tariff", "connected_from").rows() == [
        ("home", "TR", "B3", date(1999, 3, 2)),
        ("shop", "TR", "B3", None),
        ("copied", "TR", "B1", None),
        ("mill", "mill", "A4", None),
    ]
    bills = rows_in(site, "billing").sort("period_start").group_by("customer_id").agg("kwh")
    assert bills["kwh"].to_list() == [list(range(1, 13))] * 4


def test_the_unit_types_of_a_bdgd(site, tmp_path):
    roles = dict.fromkeys((22, 23, 24, 25, 27, 46), "fuse") | dict.fromkeys((29, 30, 53), "breaker")
    roles |= {32: "recloser", 35: "sectionalizer", 36: "sectionalizer", 19: "switch", 26: "switch", 99: "switch"}
    switches = [switch(f"S{code}", "s", f"n{code}", str(code)) for code in roles]
    said = imported(site, bdgd(tmp_path, UNSEMT=[*switches, switch("off", "s", "a", "22") | {"SIT_ATIV": "DS"}]))
    assert "1 unknown value of TIP_UNID stands for a switch that clears no fault: 99 (1 of UNSEMT)" in said
    assert "1 row of UNSEMT whose SIT_ATIV is not AT: off" in said
    assert rows_in(site, "components")["role"].head(len(roles)).to_list() == list(roles.values())
