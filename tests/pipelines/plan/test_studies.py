import math
import os
import random
import signal
from itertools import combinations

import polars as pl
import pytest

from pipelines.plan.clock import Clock
from pipelines.plan.economics import Venture, annual_cost, present_value
from pipelines.plan.switches import study as switches
from pipelines.plan.works import portfolio
from pipelines.plan.works.appraisal import Appraiser
from pipelines.plan.works.work_list import works_of
from pipelines.predict import Model
from pipelines.predict.simulation.judging import Judge
from schemas.errors import InputError
from schemas.frames import frame
from schemas.settings.network import Planning
from schemas.tables.records import CLEANED
from tests.pipelines.plan.studies import study_of
from tests.pipelines.predict.networks import CURVES, model_of, random_network

NETWORK = {
    "feeders": "feeder_id,source_node,voltage_kv\nF,src,10\nG,other,10",
    "load_points": "load_point_id,feeder_id,node,customers,average_kw\nA,F,a,1,1000\nB,F,b,1,1000\nC,F,c,1,1000",
    "components": "component_id,from_node,to_node,failure_rate,repair_hours,role,normally_open,switching_hours,"
    "resistance_ohm\n"
    "1,src,a,1,4,,,,0.1\n2,a,b,1,4,,,,0.1\n3,b,c,1,4,,,,0.1\nT,c,other,,,switch,true,1,3",
    "damage_curves": "sector,hours,cost_per_kw\nall,1,1",
}


def study_table(site, name):
    return pl.read_parquet((site.root / "studies" / f"{name}.parquet").read_bytes())


def test_the_published_economics():
    upkeep = 1755 / present_value(1, 0.12, 5)
    venture = Venture(101_125, 31_508, 5, 0.12, 0.04, upkeep)
    # The saving is printed to the unit, and each unit of it is worth 3.87.
    assert (venture.npv, round(venture.benefit_cost, 2)) == (pytest.approx(19_072, abs=1), 1.19)
    assert round(Venture(3681.94, 720.74, math.inf, 0.12).payback_years, 2) == 8.38
    assert Venture(3681.94, 400, math.inf, 0.12).payback_years is None
    assert Venture(3681.94, 720.74, 8, 0.12).payback_years is None
    assert Venture(100, 60, 2, 0.1).irr == pytest.approx((60 + math.sqrt(3600 + 24000)) / 200 - 1)
    assert Venture(100, 0, 2, 0.1).irr is None
    assert (annual_cost(210, 0.1, 2), annual_cost(100, 0, 4)) == pytest.approx((121, 25))


def test_a_tie_that_fails_the_power_flow_is_derated(site):
    site.configure("[planning]\nswitch_annual_cost = 100\npower_factor = 1").datasets(**NETWORK).run()
    assert site.command("plan switches", "--no-power-flow").status == 0
    # Each load point waits an hour for each of three faults.
    assert study_table(site, "switches/summary").select("devices", "total_cost").row(0) == (5, 9500)
    ended = site.command("plan switches")
    assert "Tie T failed the power flow" in ended.out, ended.text
    # 1 MW through 3 ohms at 10 kV: v (1 - v) = 0.03. Two would drop over 5%, so only C is fed back.
    passed = study_table(site, "switches/back_feeds").filter("passes")
    assert (passed["load_kw"].unique().item(), passed["lowest_voltage"].max()) == pytest.approx(
        (1000, 0.5 + math.sqrt(0.22)), abs=1e-4
    )
    assert study_table(site, "switches/summary").select("devices", "ens_kwh", "gap").row(0) == (3, 18_000, 0)


def test_ctrl_c_and_the_time_limit_keep_the_best_plan_so_far(site, monkeypatch):
    site.configure("[planning]\nswitch_annual_cost = 100").datasets(**NETWORK).run()
    ended = site.command("plan switches", "--time-limit", 0)
    assert (ended.status, "time limit" in ended.out, study_table(site, "switches/summary")["gap"].item() > 0) == (
        0,
        True,
        True,
    )
    place = switches.place
    monkeypatch.setattr(switches, "place", lambda *a, **k: (os.kill(os.getpid(), signal.SIGINT), place(*a, **k))[1])
    ended = site.command("plan switches")
    assert (ended.status, "interrupted" in ended.out) == (0, True)


def test_bad_candidates_exit_2_and_name_the_row(site):
    head = "candidate_id,component_id,node,switching_hours,annual_cost\nfine,1,a,1,5\n"
    site.datasets(**NETWORK | {"damage_curves": None}).run()
    for arguments, says in (((), "damage_curves"), (("--objective", "ens", "--budget", 5), "switch_annual_cost")):
        ended = site.command("plan switches", *arguments)
        assert (ended.status, says in ended.err) == (2, True), ended.text
    site.datasets(damage_curves="sector,hours,cost_per_kw\nfarms,1,1", switch_candidates=head + "S,1,a,1,-5").run()
    assert "row 2: sector all has no damage curve" in site.command("plan switches").err
    ended = site.command("plan switches", "--objective", "ens")
    assert (ended.status, "switch_candidates.csv, row 3" in ended.err, "negative" in ended.err) == (2, True, True)
    for host, node, says in (("9", "a", "component_id 9 is unknown"), ("1", "c", "src or a")):
        row = {"candidate_id": "S", "component_id": host, "node": node, "source_file": "f.csv", "source_row": 3}
        with pytest.raises(InputError, match=f"switch_candidates/f.csv, row 3: .*{says}"):
            study_of(Model.load(site.root), [row], "ens")


def test_two_works_that_avoid_the_same_outage_do_not_save_twice(site):
    site.configure("[planning]\ndiscount_rate = 0\nsale_price = 0.5").datasets(
        **NETWORK,
        works="work_id,investment,life_years\ntrim,5000,2\ncover,12000,2\ncrew,100,1",
        work_changes="work_id,action,component_id,parameter,value\n"
        "trim,scale,1,failure_rate,0.5\ncover,scale,1,failure_rate,0.1\ncrew,set,2,repair_hours,3",
    ).run()
    ended = site.command("plan works", "--budget", 20_000)
    assert "proven best" in ended.out, ended.text
    # Section 1 loses 12,000 kWh a year, and each is worth 1.5.
    works = study_table(site, "works/works")
    assert works.select("work_id", "npv", "chosen").rows() == [
        ("cover", pytest.approx(20_400), True),
        ("trim", 13_000, False),
        ("crew", 4400, True),
    ]
    assert works.filter(work_id="trim").select(
        "saidi_minutes_change", "lost_sales_change", "benefit_cost", "payback_years"
    ).row(0) == pytest.approx((-120, -3000, 3.6, 5 / 9))
    assert study_table(site, "works/summary").select("npv", "proven").row(0) == (pytest.approx(24_800), True)
    assert study_table(site, "works/sensitivity").filter(work_id="trim", factor="saving")[
        "npv"
    ].to_list() == pytest.approx([11_200, 14_800])


def listed(model, works, changes):
    tables = [
        frame(
            CLEANED[name].columns,
            [row | {"row_id": n, "source_row": n, "source_file": "f.csv"} for n, row in enumerate(rows, 2)],
        )
        for name, rows in (
            ("works", [{"investment": 1, "life_years": 1} | work for work in works]),
            ("work_changes", changes),
        )
    ]
    return works_of(*tables, model)


def test_the_set_is_the_best_of_all_subsets(monkeypatch):
    for seed in range(3):
        rng = random.Random(seed)
        network = random_network(rng, 15, devices=0.3)
        model, failing = model_of(*network, CURVES), [c["component_id"] for c in network[0] if c.get("failure_rate")]
        rows = [
            {"work_id": f"w{n}", "investment": rng.randint(10, 200), "life_years": rng.choice([2, 5])} for n in range(5)
        ]
        rows[0]["requires"], rows[2]["excludes"] = "w1", "w3"
        changes = [
            {
                "work_id": row["work_id"],
                "action": "scale",
                "component_id": rng.choice(failing),
                "parameter": "failure_rate",
                "value": 0.3,
            }
            for row in rows
        ]
        works, none = listed(model, rows, changes), Judge([], model.settings, {}, None)
        values = {}
        for chosen in (set(c) for n in range(6) for c in combinations(works, n)):
            spent = sum(works[name].row["investment"] for name in chosen)
            if spent <= 350 and not {"w2", "w3"} <= chosen and ("w0" not in chosen or "w1" in chosen):
                values[frozenset(chosen)] = -spent
                for first, last in ((1, 2), (3, 5)):
                    built, alive = model, {name for name in chosen if works[name].row["life_years"] >= last}
                    for name in alive - ({"w0"} if "w1" not in alive else set()):
                        built = built.scale(works[name].changes[0]["component_id"], failure_rate=0.3)
                    saving = model.predict().system["interruption_cost"] - built.predict().system["interruption_cost"]
                    values[frozenset(chosen)] += sum(saving / 1.1**year for year in range(first, last + 1))
        appraiser = Appraiser(model, works, Planning(), None, none, 2, 1)
        found = portfolio.best_set(appraiser, 350, {}, Clock())
        assert (found.npv, values[found.chosen], found.doubt) == (
            pytest.approx(max(values.values())),
            pytest.approx(found.npv),
            None,
        )
    monkeypatch.setattr(portfolio, "SETS_IN_A_GROUP", 2)
    assert "not every set" in portfolio.best_set(appraiser, 350, {}, Clock()).doubt


SET = {"action": "set", "component_id": "c0", "parameter": "repair_hours", "value": 1}


@pytest.mark.parametrize(
    ("works", "changes", "says"),
    [
        ([{"requires": "b", "excludes": "b"}, {}], [SET, SET], "works/f.csv, row 2: work a both needs and excludes b"),
        ([{}, {"requires": "z"}], [SET, SET], "row 3: requires names z"),
        ([{}, {}], [SET, SET], "work_changes/f.csv, row 3: .*exclude the other"),
        ([{}, {}], [SET, {"action": "remove", "component_id": "c0"}], "row 3: .*exclude the other"),
        ([{}, {}], [SET], "work b has no row"),
        ([{}], [SET | {"parameter": "repair"}], "repair_hours"),
        ([{}], [SET | {"node": "n1"}], "node means nothing"),
        ([{}], [SET | {"component_id": "nope"}], "row 2: work a: no component in service fits nope"),
        ([{}], [{"action": "remove", "component_id": "nope"}], "row 2: work a: Component nope"),
    ],
)
def test_faulty_works_name_their_row(works, changes, says):
    model = model_of(*random_network(random.Random(1)))
    works, changes = (
        [row | {"work_id": name} for row, name in zip(rows, "ab", strict=False)] for rows in (works, changes)
    )
    with pytest.raises(InputError, match=says):
        Appraiser(model, listed(model, works, changes), Planning(), None, None, 2, 1).built(frozenset("a"))
