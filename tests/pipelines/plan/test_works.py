"""Sets of works with penalties, limits and the crew's cost, against all subsets."""

import random
from itertools import combinations

import polars as pl
import pytest

from pipelines.plan.clock import Clock
from pipelines.plan.economics import Venture, present_value
from pipelines.plan.works import portfolio
from pipelines.plan.works import study as works
from pipelines.plan.works.appraisal import Appraiser
from pipelines.plan.works.area_limits import AreaLimits, cheapest_set
from pipelines.predict.simulation.judging import Judge
from schemas.settings.network import Planning
from tests.pipelines.plan.test_studies import NETWORK, listed, study_table
from tests.pipelines.predict.networks import line, model_of, point

# Each work halves the faults of one line. A load point ends each of two feeders.
RATES = {"F1": 4, "F2": 2, "G1": 3, "G2": 1, "G3": 2}
SUBSETS = [frozenset(chosen) for n in range(6) for chosen in combinations(RATES, n)]


def appraiser_of(prices, kind=Appraiser, **planning):
    lines = [line(name, f"{name[0]}{int(name[1]) - 1}", name, rate, 1) for name, rate in RATES.items()]
    points = [point(node, feeder_id=node[0], average_kw=10) for node in ("F2", "G3")]
    model = model_of(lines, points, [("F", "F0"), ("G", "G0")])
    halving = {"action": "scale", "parameter": "failure_rate", "value": 0.5}
    rows = [{"work_id": name, "investment": price} for name, price in prices.items()]
    changes = [halving | {"work_id": name, "component_id": name} for name in prices]
    settings = Planning(discount_rate=0, **planning)
    return kind(model, listed(model, rows, changes), settings, 1, Judge([], model.settings, {}, None), 2, 1)


def faults(chosen, feeder=""):
    return sum(rate / (2 if name in chosen else 1) for name, rate in RATES.items() if name.startswith(feeder))


class WithAFine(Appraiser):
    """A fine that only many works together avoid, so that no single work shows its worth."""

    def expected_penalty(self, chosen):
        return 60.0 * (faults(chosen) > 7.5)


def test_the_set_is_proven_or_bounded_when_penalties_count():
    prices = dict(zip(RATES, (31, 17, 26, 9, 18), strict=True))
    values = {c: 10 * (12 - faults(c)) + 60 * (faults(c) <= 7.5) - sum(map(prices.get, c)) for c in SUBSETS}
    best, appraiser = (
        max(v for c, v in values.items() if sum(map(prices.get, c)) <= 90),
        appraiser_of(prices, WithAFine),
    )
    found = portfolio.best_set(appraiser, 90, {}, Clock())
    assert (found.npv, values[found.chosen], found.doubt, found.gap) == (pytest.approx(best), best, None, 0)
    cut_short = portfolio.best_set(appraiser, 90, {}, Clock(), most_sets=4)
    assert (cut_short.npv < best <= cut_short.npv + cut_short.gap, "simulated for" in cut_short.doubt) == (True, True)


@pytest.mark.parametrize("most", [(6, 6, 6), (4, 5, 6), (6, 6, 4), (2, 5, 6)])
def test_the_cheapest_set_that_meets_the_limits(most):
    rng = random.Random(sum(most))
    prices = {name: rng.randint(1, 30) for name in RATES}
    rows = pl.DataFrame({"level": ["feeder", "feeder", "system"], "subject_id": ["F", "G", "all"], "limit_value": most})
    columns = dict.fromkeys(("load_point_id", "zone_id", "district_id"), pl.String) | {"part": pl.Float64}
    limits = AreaLimits(rows.with_columns(indicator=pl.lit("saifi"), share=1.0), pl.DataFrame(schema=columns), [])

    def merit(chosen):
        figures = faults(chosen, "F"), faults(chosen, "G"), faults(chosen) / 2
        return sum(max(0, one / limit - 1) for one, limit in zip(figures, most, strict=True)), sum(
            map(prices.get, chosen)
        )

    found = cheapest_set(appraiser_of(prices), limits, float("inf"), Clock())
    assert (merit(found.chosen), found.doubt) == (min(map(merit, SUBSETS)), None)


def test_a_work_saves_the_crews_visits():
    tables = works.study(appraiser_of({"F1": 100}, cost_per_failure=70), 100, Clock())[0]
    assert tables["summary"].select("failures_change", "crew_cost_change", "npv").row(0) == (-2, -140, 140 + 20 - 100)


def test_upkeep_is_in_the_sensitivity_table():
    venture = Venture(101_125, 31_508, 5, 0.12, 0.04, 1755 / present_value(1, 0.12, 5))
    varied = [row["npv"] for row in works._sensitivity("w", venture) if row["factor"] == "upkeep"]
    assert varied == pytest.approx([19_247, 18_896], abs=1.5)


def test_the_limits_come_from_the_sites_packs(site):
    """Three faults of 4 h a year are 1.5 and 360 minutes in a semester."""
    limits = '[{ level = "feeder", feeder_id = "F", saifi = 1.3, fes = 1 }, { level = "system", saidi = 280 }]'
    (site.root / "own.toml").write_text(f'title = "Own"\nchecked_against = "-"\nperiod = "semester"\nlimits = {limits}')
    site.configure('[[regulation]]\npack = "own.toml"').datasets(
        **NETWORK | {"damage_curves": None},
        works="work_id,investment,life_years\ntrim,50,2\ncover,120,2\ncrew,10,1",
        work_changes="work_id,action,component_id,parameter,value\n"
        "trim,scale,1,failure_rate,0.5\ncover,scale,1,failure_rate,0.1\ncrew,set,2,repair_hours,3",
    ).run()
    ended = site.command("plan works", "--meet-limits")
    assert ("proven the cheapest" in ended.out, "left out: fes of level feeder" in ended.out) == (True, True), (
        ended.text
    )
    assert sorted(study_table(site, "works/plan")["work_id"]) == ["crew", "trim"]
    assert study_table(site, "works/limits").select("before", "after", "met").rows() == [
        (1.5, 1.25, True),
        (360, 270, True),
    ]
    assert site.command("plan works").status == 2


def test_a_districts_limit_goes_by_where_its_customers_are(site):
    """A has one fault of an hour a year, and B has three. One of B's customers lives in A's district."""
    site.configure('[[regulation]]\npack = "brazil-prodist-8"').datasets(
        feeders="feeder_id,source_node,district_id\nF,f,North\nG,g,North",
        load_points="load_point_id,feeder_id,node,district_id\nA,F,a,\nB,G,b,South",
        customers="customer_id,load_point_id,district_id\n1,A,\n2,B,\n3,B,North",
        districts="district_id,saidi_limit_minutes,saifi_limit\nNorth,100,9\nSouth,200,9",
        components="component_id,from_node,to_node,failure_rate,repair_hours\nLA,f,a,1,1\nLB,g,b,3,1",
        works="work_id,investment,life_years\ntrim,50,2",
        work_changes="work_id,action,component_id,parameter,value\ntrim,scale,LB,failure_rate,0.5",
    ).run()
    ended = site.command("plan works", "--meet-limits", "--years", 2)
    assert "every area keeps to its limits" in ended.out, ended.text
    limits = study_table(site, "works/limits").filter(indicator="saidi").sort("subject_id")
    assert limits.select("subject_id", "before", "after").rows() == [("North", 120, 75), ("South", 180, 90)]
    assert "<td>DEC, h</td>" in (site.root / "studies/works/report.html").read_text("utf-8")
