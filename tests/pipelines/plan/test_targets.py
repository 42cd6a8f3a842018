"""Plans with targets, phases and reclosing, against the best of all subsets by the literal method."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import polars as pl
import pytest

from pipelines.plan.clock import Clock
from pipelines.plan.pages import switches_page
from pipelines.plan.switches import search, targets
from pipelines.plan.switches.candidates import candidates_of
from pipelines.plan.switches.placement import place
from pipelines.plan.switches.problem import Limits, Part, Problem
from pipelines.plan.switches.study import Study
from pipelines.plan.switches.targets import Target, meet
from schemas.frames import frame
from schemas.settings.network import Planning
from schemas.tables.records import CLEANED
from tests.pipelines.plan.studies import released, solved, study_of
from tests.pipelines.plan.test_placement import literal_figures, problem_of, random_candidates, site
from tests.pipelines.predict.networks import (
    in_strands,
    line,
    model_of,
    part,
    point,
    random_network,
    with_reclosing_and_phases,
)


@pytest.mark.parametrize("kind", ["tie", "recloser", "fuse", "all"])
def test_targets_and_objectives_agree_with_brute_force(kind, monkeypatch):
    monkeypatch.setattr(search, "_FEW_PLANS", 0)
    monkeypatch.setattr(targets, "FIRST_REACH", 1)
    for seed in range(3):
        rng = random.Random(f"{kind}{seed}")
        network = with_reclosing_and_phases(rng, random_network(rng, 12, unsure=seed == 2, ties=seed, devices=0.35))
        rows, served = random_candidates(rng, network[0], kind, 5), sum(p["customers"] for p in network[1])
        subsets = [c for n in range(6) for c in combinations(range(5), n) if len({site(rows[i]) for i in c}) == n]
        values = {chosen: literal_figures(network, [rows[i] for i in chosen]) for chosen in subsets}
        costs = {chosen: sum(rows[i]["annual_cost"] for i in chosen) for chosen in subsets}
        problem, today = problem_of(network, rows, "cost"), model_of(*in_strands(network)).predict()
        best = place(problem, Limits(), Clock()).best
        least = min(one["cost"] for one in values.values())
        assert (values[tuple(np.flatnonzero(best.plan))]["cost"], best.slack) == (pytest.approx(least), 0), seed
        lowest = {name: min(one[name] for one in values.values()) for name in ("saidi", "saifi")}
        for shares in ({"saidi": 0.4}, {"saifi": 0.1}, {"saidi": -0.01}, {"saidi": 0.7, "saifi": 1}):
            most = {name: lowest[name] + share * values[()][name] * (share < 0) for name, share in shares.items()}
            most = {name: low + max(0, shares[name]) * (values[()][name] - low) for name, low in most.items()}
            wanted = [Target(name.replace("saidi", "saidi_minutes"), total / served) for name, total in most.items()]
            found = meet(problem, wanted, today, Limits(), Clock()).best
            reach = {name: max(total, lowest[name]) * (1 + 1e-9) for name, total in most.items()}
            fitting = [c for c in subsets if all(values[c][name] <= reach[name] for name in reach)]
            if fitting:
                chosen = tuple(np.flatnonzero(found.plan))
                assert (chosen in fitting, costs[chosen], found.slack) == (True, min(map(costs.get, fitting)), 0), seed


def two_feeders():
    """Each has two sections with a fault of 5 h a year, so SAIDI is 600. A switch between them makes it 480."""
    components = [line(f"{f}{n}", f"{f}n{n - 1}", f"{f}n{n}", 1, 5) for f in "FG" for n in (1, 2)]
    points = [point(f"{f}n{n}", feeder_id=f, average_kw=1) for f in "FG" for n in (1, 2)]
    rows = [
        {"candidate_id": f, "component_id": f"{f}2", "node": f"{f}n1", "switching_hours": 1, "annual_cost": cost}
        for f, cost in (("F", 10), ("G", 20))
    ]
    return model_of(components, points, [("F", "Fn0"), ("G", "Gn0")]), rows


@pytest.mark.parametrize(
    ("wanted", "chosen", "is_met"),
    [
        ([Target("saidi_minutes", 600)], [], True),
        ([Target("saidi_minutes", 540)], ["F"], True),
        ([Target("saidi_minutes", 540, "G")], ["G"], True),
        ([Target("saidi_minutes", 479, "G")], ["G"], False),
        ([Target("saifi", 1)], [], False),
    ],
)
def test_a_target_for_the_system_or_a_feeder(wanted, chosen, is_met):
    study = study_of(*two_feeders(), "target")
    study.targets = wanted
    tables, remarks = solved(study)
    assert (tables["plan"]["candidate_id"].to_list(), *tables["summary"].select("target_met", "gap").row(0)) == (
        chosen,
        is_met,
        0,
    )
    assert ("comes closest" in switches_page(released(study.model), study.model, tables, remarks)) != is_met


def test_with_no_time_left_a_known_plan_that_meets_the_target_is_kept():
    study, both = study_of(*two_feeders(), "target"), np.ones(2, bool)
    problem = Problem.of(study.model, study.candidates, "target")
    found = meet(problem, [Target("saidi_minutes", 540)], study.model.predict(), Limits(), Clock(0), both).best
    assert (found.plan.tolist(), found.slack) == ([True, True], 30)


def test_an_open_switch_with_nothing_behind_it_is_no_source():
    components = [line("L1", "src", "a", 1, 5), line("L2", "a", "b", 0.5, 5)]
    components.append(part("spare", "b", "nowhere", "switch", normally_open=True, switching_hours=1))
    rows = [{"candidate_id": host, "component_id": host, "node": "a", "switching_hours": 1} for host in ("L1", "L2")]
    tables, _ = solved(study_of(model_of(components, [point("a"), point("b")]), rows, "saidi"), Limits(most=1))
    assert tables["plan"]["candidate_id"].to_list() == ["L2"]
    assert [tables[name]["saidi_minutes"].item() for name in ("summary", "greedy")] == pytest.approx([390, 390])


def test_nothing_is_proven_if_the_predictor_values_the_plan_otherwise(monkeypatch):
    figures = Part.figures
    monkeypatch.setattr(Part, "figures", lambda *given: [value * 0.9 for value in figures(*given)])
    tables, remarks = solved(study_of(*two_feeders(), "saidi"))
    assert (tables["summary"].select("saidi_minutes", "gap").row(0), remarks[0]) == (
        (pytest.approx(480), None),
        "The plan is not proven best.",
    )


def test_a_greedy_plan_that_ran_out_of_time_has_no_figures():
    study = study_of(*two_feeders(), "saidi")
    tables, remarks = solved(study, clock=Clock(0))
    assert tables["greedy"].select("devices", "saidi_minutes", "finished").row(0) == (None, None, False)
    assert "<strong>Not finished</strong>" in switches_page(released(study.model), study.model, tables, remarks)


@pytest.mark.parametrize(("source_pu", "saidi"), [(None, 180), (1.04, 60)])
def test_each_direction_of_a_tie_is_derated_by_itself(source_pu, saidi):
    """1 MW through 8 ohms at 11 kV drops 7%, so Weak can take no more load unless its source is set higher."""
    components = [
        line("LA", "SA", "A1", 1, 5, resistance_ohm=0.1),
        line("LB", "SB", "B1", 1, 5, resistance_ohm=8),
        *(part(f"SW{f}", f"{f}1", f"{f}2", "switch", switching_hours=1) for f in "AB"),
        part("TIE", "A2", "B2", "switch", normally_open=True, switching_hours=1),
    ]
    points = [point("A2", feeder_id="Strong", average_kw=50), point("B2", feeder_id="Weak", average_kw=1000)]
    model = model_of(components, points, [("Strong", "SA"), ("Weak", "SB")])
    feeders = model.feeders.with_columns(voltage_kv=11.0, source_voltage_pu=pl.lit(source_pu, pl.Float64))
    study = study_of(replace(model, feeders=feeders), [], "saidi")
    tables, remarks = solved(study, Limits(most=0))
    system = tables["indices"].filter(scope="system", figure="saidi_minutes")
    assert system.select("released", "before").row(0) == pytest.approx((60, saidi))
    assert tables["back_feeds"].filter(passes=False)["towards"].to_list() == ["A2"] * (saidi == 180)
    page = switches_page(released(model), study.model, tables, remarks)
    assert ("SAIDI is 180 here and 60 in the release" in page, "release: 60.0" in page) == (saidi == 180,) * 2


def test_the_settings_price_reclosers_lateral_fuses_and_remote_control():
    components = [
        line("trunk", "src", "a", 1, 5),
        line("lateral", "side", "a", 2, 5),
        part("S", "a", "b", "switch", switching_hours=2),
        line("rest", "b", "c", 1, 5),
        part("T", "c", "other", "switch", normally_open=True, switching_hours=2),
    ]
    model = model_of(components, [point("side"), point("c", customers=9)], [("F", "src"), ("G", "other")])
    prices = Planning(recloser_annual_cost=900, fuse_annual_cost=10, remote_control_annual_cost=100)
    candidates = candidates_of(frame(CLEANED["switch_candidates"].columns), model, prices, priced=True)
    assert dict(candidates.select("candidate_id", "annual_cost").rows()) == {
        "trunk at src recloser": 900,
        "lateral at a recloser": 900,
        "lateral at a fuse": 10,
        "rest at b recloser": 900,
        "remote control of S": 100,
        "remote control of T": 100,
    }
    tables, _ = solved(Study(model, candidates, "saidi"), Limits(budget=210))
    # The side waits for the trunk and the lateral, and the nine for the rest. Remote control ends all else.
    assert tables["summary"].select("devices", "saidi_minutes").row(0) == (2, pytest.approx((15 + 9 * 5) * 6))
