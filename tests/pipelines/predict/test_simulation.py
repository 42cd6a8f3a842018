import math
import random

import numpy as np
import polars as pl
import pytest

from pipelines.predict.simulation import study
from pipelines.predict.simulation.draws import Draws, Repairs
from pipelines.predict.simulation.judging import Judge
from tests.pipelines.predict.networks import CURVES, line, model_of, point, random_network
from tests.support import YEAR_2023
from warehouse.engine.packs import built_in

LINEAR = ["saifi", "saidi_minutes", "maifi", "ens_kwh"]


def simulated(model, years, repairs, seed=1):
    return study.simulate(Draws(model.predict(), seed, repairs), Judge([], model.settings, {}, None), years)


@pytest.mark.parametrize("shape", ["exponential", "lognormal", "observed"])
def test_means_agree_with_the_analytical_ones(shape):
    components, points, sources = random_network(random.Random(len(shape)))
    components += [line(name, "own", "ring", 20, 30, active_failure_rate=1, isolation_hours=1) for name in "xy"]
    components = [component | {"component_class": "line"} for component in components]
    model = model_of(components, [*points, point("ring", feeder_id="C", average_kw=1)], sources, CURVES)
    rows = simulated(model, 3000, Repairs(shape, 1, {"line": np.array([0.2, 1, 1, 2, 9])}))["indices"]
    rows = rows.filter(pl.col("figure").is_in(LINEAR), pl.col("analytical") > 0)
    errors = (rows["mean"] - rows["analytical"]) / rows["standard_error"]
    assert rows.height >= 12
    assert errors.abs().max() < 3.5


def test_years_do_not_depend_on_the_batches_but_on_the_seed(monkeypatch):
    model = model_of(*random_network(random.Random(1)))
    whole, other = (simulated(model, 20, Repairs(), seed)["years"] for seed in (1, 2))
    monkeypatch.setattr(study, "_YEARS_AT_ONCE", 7)
    assert simulated(model, 20, Repairs())["years"]["saifi"].to_list() == pytest.approx(whole["saifi"].to_list())
    assert other["saifi"].to_list() != whole["saifi"].to_list()


def test_a_feeder_whose_mean_is_under_its_limit_still_pays(site):
    site.configure('[[regulation]]\npack = "ecuador-004-01-stage-1"\nprice = 1', utility=YEAR_2023).datasets(
        feeders="feeder_id,source_node\nF,src",
        components="component_id,from_node,to_node,failure_rate,repair_hours\nL,src,p,4,0.5",
        load_points="load_point_id,feeder_id,node,kva\nP,F,p,100",
        customers="customer_id,load_point_id\nA,P",
        billing="customer_id,period_start,period_end,kwh\nA,2023-01-01,2023-12-31,876000",
    ).run()
    ended = site.command("simulate", "--years", 2000, "--repair", "lognormal", "--spread", 0)
    assert ended.status == 0, ended.text
    limits, owed = (
        pl.read_parquet((site.root / f"studies/simulation/{name}.parquet").read_bytes())
        for name in ("limits", "penalties")
    )
    # Each interruption past the fifth costs half an hour of 100 kW.
    chances = [math.exp(-4) * 4**n / math.factorial(n) for n in range(40)]
    assert limits.filter(level="feeder", indicator="fmik")["probability"].item() == pytest.approx(
        sum(chances[6:]), abs=0.03
    )
    row = owed.filter(level="feeder").row(0, named=True)
    assert (
        abs(row["expected"] - sum(50 * max(0, n - 5) * chance for n, chance in enumerate(chances)))
        < 3 * row["standard_error"]
    )
    assert row["p95"] in (100, 150)
    assert "observed repairs" in site.command("simulate", "--repair", "observed").err


def test_a_pack_with_rules_for_declared_days_is_pointed_out():
    names = ("gb-guaranteed-standards", "brazil-prodist-8", "peru-ntcse")
    packs = [built_in(name) for name in names]
    said = " ".join(Judge(packs, None, {}, None).left_out())
    assert [name in said for name in names] == [True, True, False]


def test_a_site_with_no_network_cannot_be_simulated(site):
    site.run()
    ended = site.command("simulate")
    assert (ended.status, "no predicted load point" in ended.err) == (2, True)


def test_a_network_in_which_nothing_fails_has_years_with_no_interruption(site):
    site.configure('[[regulation]]\npack = "gb-guaranteed-standards"\n').datasets(
        feeders="feeder_id,source_node\nF,src",
        load_points="load_point_id,feeder_id,node\nP,F,a",
        customers="customer_id,load_point_id\nA,P",
        components="component_id,from_node,to_node,failure_rate,repair_hours\nL,src,a,0,30",
    ).run()
    assert site.command("simulate", "--years", 3).status == 0
    years = pl.read_parquet((site.root / "studies/simulation/years.parquet").read_bytes())
    assert years.filter(scope="system").select("year", "saifi", "asai").rows() == [(1, 0, 1), (2, 0, 1), (3, 0, 1)]


def test_simulated_years_pay_the_sums_of_the_latest_year_that_has_begun(site):
    factors = {"plain": 2, "by year": "{ 2023 = 1.5, 2024 = 2, 2095 = 9 }", "none": 1}
    block = '[[regulation]]\npack = "gb-guaranteed-standards"\nname = "{}"\nindexation = {}\n'
    site.configure("".join(block.format(*pair) for pair in factors.items())).datasets(
        feeders="feeder_id,source_node\nF,src",
        load_points="load_point_id,feeder_id,node\nP,F,a",
        customers="customer_id,load_point_id\nA,P",
        components="component_id,from_node,to_node,failure_rate,repair_hours\nL,src,a,2,30",
    ).run()
    assert site.command("simulate", "--years", 20).status == 0
    owed = pl.read_parquet((site.root / "studies/simulation/penalties.parquet").read_bytes())
    means = dict(owed.filter(level="customer").select("regulation", "expected").rows())
    assert means["by year"] == means["plain"] == 2 * means["none"] > 0


def test_a_pack_whose_year_starts_in_july_judges_districts_in_whole_simulated_years(site):
    target = '{ district_id = "D", saidi = 1, saifi = 1, saidi_rate = 0.1, saifi_rate = 0.1 }'
    packs = f'[[regulation]]\npack = "australia-stpis"\nrevenue = 1\ntargets = [{target}]\n'
    packs += '[[regulation]]\npack = "colombia-des-fes"\nyear_starts = 7\nperiod = "month"\ndistrict_limits = true\n'
    packs += '[sources.limits]\ndataset = "districts"\nas_of = "file_name"\n'
    # Only the second list holds today.
    for year, limit in ((2000, 1.5), (2020, 0.5), (2095, 2.5)):
        site.deliver(f"districts/{year}-01.csv", f"district_id,saifi_limit\nD,{limit}")
    site.configure(packs, utility=f"{YEAR_2023}\nyear_starts = 4").datasets(
        feeders="feeder_id,source_node,district_id\nF,src,D",
        load_points="load_point_id,feeder_id,node,customers\nP,F,a,10",
        components="component_id,from_node,to_node,failure_rate,repair_hours\nL,src,a,1,2",
    ).run()
    ended = site.command("simulate", "--years", 400)
    assert ended.status == 0
    assert "The incentive of australia-stpis is not simulated." in ended.text
    assert "declared storm" not in ended.text
    limits = pl.read_parquet((site.root / "studies/simulation/limits.parquet").read_bytes())
    chance = limits.filter(regulation="colombia-des-fes", level="district", indicator="saifi")["probability"].item()
    assert chance == pytest.approx(1 - math.exp(-1), abs=0.08)
