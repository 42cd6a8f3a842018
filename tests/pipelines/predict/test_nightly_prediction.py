import random
from datetime import date, timedelta

import opendssdirect
import pytest

from pipelines.predict import Model, publishing
from tests.pipelines.network.importing.inbox import model_in

FEEDERS = "feeder_id,source_node\nF,src"


def test_each_parameter_comes_from_the_first_source_that_has_it(site):
    site.datasets(
        feeders=FEEDERS,
        load_points="load_point_id,feeder_id,node\nP,F,e",
        customers="customer_id,load_point_id,connected_to\nA,P,\nB,P,\nGONE,P,2023-12-31",
        billing="customer_id,period_start,kwh\nA,202301,744\nB,202301,1488\nGONE,202301,99999",
        components="component_id,from_node,to_node,component_class,length_km,quantity,failure_rate,in_service_to\n"
        "own,src,a,line,1,,7,\nseen,a,b,line,3,,,\nbook,b,c,cable,2,,,\nunits,c,d,pole,,10,,\nnone,d,e,other,1,,,\n"
        "retired,src,e,,,,1,2020-01-01",
        class_defaults="component_class,unit,rate,repair_hours\nline,km,9,9\ncable,km,0.5,10\npole,unit,0.01,5",
        interruptions="start,duration_minutes,customers,component_class\n2023-01-05,60,1,line\n2023-03-05,180,1,line",
    ).run()
    assert site.rows(
        "select component_id, failure_rate, repair_hours, rate_source, repair_source from component_parameters"
    ) == [
        ("book", 1, 10, "class_defaults", "class_defaults"),
        ("none", None, None, None, None),
        ("own", 7, 2, "components", "component_rates"),
        ("seen", 1.5, 2, "component_rates", "component_rates"),
        ("units", 0.1, 5, "class_defaults", "class_defaults"),
    ]
    assert site.rows("select customers_served, ens_kwh from predicted_indices where scope = 'system'") == [
        (2, pytest.approx(27.5 * 3))
    ]
    assert site.findings("missing_parameter") == ["Component none has no failure rate, so it is taken never to fail."]
    published = site.table("predicted_load_points")
    assert Model.load(site.root).predict().load_points.equals(published.drop("provisional", "caveat"))
    assert published["caveat"].to_list() == ["a component lacks a rate or a time"]


def test_bad_rows_are_refused_one_by_one_and_the_history_stands(site):
    fuses = "".join(f"FU{n},a,f{n},fuse,,,90,\n" for n in range(12))
    site.datasets(
        feeders=FEEDERS,
        load_points="load_point_id,feeder_id,node,customers\nP,F,a,1\nCUT,F,f0,4\nLOST,F,nowhere,1",
        components="component_id,from_node,to_node,role,failure_rate,repair_hours,protection_probability,normally_open\n"
        f"L,src,a,,1,2,,\nNEG,a,b,,-1,2,,\nTIE,a,src,switch,,,,true\nTWIN,a,c,,1,1,,\nTWIN,a,d,,1,1,,\nEND,a,z,,1,,,\n{fuses}",
        interruptions="start,duration_minutes,device_id\n2023-01-05,60,FU0",
    ).run()
    rejected = site.rows("select source_row, column_name from rejected_rows limit 4")
    assert rejected == [
        (3, "failure_rate"),
        (5, "component_id"),
        (6, "component_id"),
        (8, "protection_probability"),
    ]
    assert site.index("customer_minutes") == 240
    assert site.rows("select load_point_id, hours from predicted_load_points") == [("P", 2)]
    assert site.column("select subject from findings where code = 'island' order by 1") == ["CUT", "LOST"]
    end, tie = sorted(site.findings("missing_parameter"))
    assert ("END has a rate and no repair time" in end, "TIE has no switching_hours" in tie) == (True, True)
    assert "END ends at a node" in site.findings("dangling_node")[0]


@pytest.mark.parametrize("missing", ["feeders", "load_points", "nothing"])
def test_half_a_network_gives_findings_and_no_prediction(unpublished, missing):
    site = unpublished
    given = {
        "feeders": FEEDERS,
        "load_points": "load_point_id,node\nP,",
        "components": "component_id,from_node,to_node\nL,src,a\nH,a,",
    }
    site.datasets(**(given | {missing: None})).run()
    assert (site.rows("from predicted_indices"), site.findings("prediction_failed")) == ([], [])
    assert site.findings("unsupplied_component")


def test_a_sector_spelled_in_two_ways_is_a_finding(unpublished):
    unpublished.datasets(damage_curves="sector,hours,cost_per_kw\nHomes,1,2\nhomes,4,9").run()
    assert unpublished.findings("similar_names") == ["These count as different sector names: Homes, homes."]


def test_a_fault_in_prediction_never_holds_back_the_history(site, monkeypatch):
    monkeypatch.setattr(publishing, "predicted", lambda *_: [][0])
    site.datasets(
        components="component_id,from_node,to_node\nL,src,a",
        interruptions="start,duration_minutes,customers\n2023-01-05,60,50",
    ).run()
    assert (site.index("saifi"), len(site.findings("prediction_failed"))) == (0.5, 1)


def test_the_back_test_fits_on_earlier_years_only(site):
    counts = {("F", 2021): 2, ("G", 2021): 4, ("F", 2022): 1, ("G", 2022): 1, ("F", 2023): 9, ("G", 2023): 2}
    rows = [
        {
            "start": date(year, 1, 1) + timedelta(n),
            "duration_minutes": 60,
            "load_point_id": feeder,
            "component_id": feeder,
        }
        for (feeder, year), count in counts.items()
        for n in range(count)
    ]
    site.configure(utility="observed_from = 2021-01-01\nobserved_to = 2024-03-31").datasets(
        feeders="feeder_id,source_node\nF,s1\nG,s2",
        load_points="load_point_id,feeder_id,node,customers\nF,F,f,1\nG,G,g,1",
        components="component_id,feeder_id,from_node,to_node,component_class,length_km\nF,F,s1,f,line,1\nG,G,s2,g,line,3",
        interruptions=rows,
    ).run()
    # Eight failures in eight km-years. The intervals are those of a negative binomial with n = 8.5.
    assert site.rows("select * exclude (level, component_class) from backtest where level != 'class_and_feeder'") == [
        (2023, None, 4, 0, 10, 11, False, 2),
        (2023, "F", 1, 0, 4, 9, False, 1),
        (2023, "G", 3, 0, 8, 2, True, 1),
    ]
    assert site.rows("select coverage, mean_error, naive_mean_error from backtest_scores where level = 'feeder'") == [
        (0.5, 4.5, 4.5)
    ]
    row = site.rows(
        """select * exclude (scope, scope_id, figure, provisional, caveat) from predicted_vs_observed
        where scope_id = 'F' and figure = 'saifi'"""
    )
    assert row == [pytest.approx((19 / (4 * (3 + 91 / 366)), 12 / (1186 / 365), 2023, 1, 9, 1, None))]


def dss_feeder(rng):
    script = [
        "new circuit.town basekv=12.47 bus1=src",
        "new linecode.ol nphases=3 r1=0.3 x1=0.6 r0=0.9 x0=1.5 units=km",
    ]
    buses = ["src"]
    for n in range(40):
        above = rng.choice(buses[1:][-4:] or buses)
        facts = f"faultrate={rng.choice([0.1, 0.3])} pctperm={rng.choice([20, 100])} repair={rng.choice([2, 5])}"
        script.append(f"new line.l{n} bus1={above} bus2=b{n} linecode=ol length={rng.randint(1, 9)} units=kft {facts}")
        script.append(f"new load.d{n} bus1=b{n} kv=12.47 kw=10 numcust={rng.randint(1, 30)}")
        if n == 0 or rng.random() < 0.3:
            script.append(f"new fuse.f{n} monitoredobj=line.l{n} monitoredterm=1 ratedcurrent=9999")
        buses.append(f"b{n}")
    return "\n".join([*script, "new energymeter.m element=line.l0", "solve"])


def test_an_imported_feeder_gives_the_indices_of_opendss(site, tmp_path):
    (master := tmp_path / "my model.dss").write_text(script := dss_feeder(random.Random(1)))
    dss = opendssdirect.NewContext()
    dss.Text.Commands(script + "\nrelcalc")
    dss.Meters.First()
    assert site.command("import-network", master).status == 0
    site.run()
    found = site.rows("select saifi, saidi_minutes / 60 from predicted_indices where scope_id = 'town'")
    assert found == [pytest.approx((dss.Meters.SAIFI(), dss.Meters.SAIDI()))]
    assert site.column("select resistance_ohm / length_km from components where component_id = 'line.l3'") == [
        pytest.approx(0.3)
    ]
    assert "--replace" in site.command("import-network", master).err
    master.write_text(script + "\nnew line.tie bus1=b39 bus2=b1 switch=yes\nopen line.tie 1")
    site.command("import-network", master, "--replace")
    assert model_in(site).predict().parameters.filter(component_id="line.tie")["position"].item() == "tie"
    master.write_text("new circuit.x\nnew lime.y")
    ended = site.command("import-network", master)
    assert (ended.status, "line: 2" in ended.err) == (2, True)
