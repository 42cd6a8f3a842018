"""The optimum against the best of all subsets, each valued by the literal method of prediction."""

import random
from itertools import combinations

import numpy as np
import pytest

from pipelines.plan.clock import Clock
from pipelines.plan.switches import search
from pipelines.plan.switches.candidates import candidates_of
from pipelines.plan.switches.placement import place
from pipelines.plan.switches.problem import Limits, Problem
from schemas.frames import frame
from schemas.settings.network import Planning
from schemas.tables.records import CLEANED
from tests.pipelines.predict.networks import CURVES, Literal, in_strands, model_of, part, random_network

KINDS = {
    "manual": [{"role": "switch", "switching_hours": 0.6}],
    "remote or manual": [{"role": "switch", "switching_hours": 0.6}, {"role": "switch", "switching_hours": 0.02}],
    "recloser": [{"role": "recloser"}],
    "fuse": [{"role": "fuse", "repair_hours": 0.9}],
    "tie": [{"role": "switch", "switching_hours": 0.6}, {"role": "tie", "switching_hours": 0.3, "capacity_kw": 25}],
}
KINDS["all"] = [device for devices in KINDS.values() for device in devices] + [
    {"role": "recloser", "switching_hours": 0.2}
]


def random_candidates(rng, components, kind, count=7):
    closed, rows = [c for c in components if not c["normally_open"] and not c.get("banked")], []
    nodes = sorted({c[end] for c in closed for end in ("from_node", "to_node")} - {"bus", "own"})
    while len(rows) < count:
        device, host = rng.choice(KINDS[kind]), rng.choice(closed)
        where = {"component_id": host["component_id"], "node": host[rng.choice(["from_node", "to_node"])]}
        if device["role"] == "tie":
            where = dict(zip(("from_node", "to_node"), rng.sample(nodes, 2), strict=True))
        elif len(KINDS[kind]) > 1 and rows and "node" in rows[-1] and rng.random() < 0.3:
            where = {key: rows[-1][key] for key in where}
        elif any(site(where) == site(row) for row in rows):
            continue
        rows.append({"candidate_id": f"k{len(rows)}", "annual_cost": rng.choice([3, 10, 25])} | device | where)
    return rows


def site(row):
    return row.get("component_id"), row.get("node"), frozenset([row.get("from_node"), row.get("to_node")])


def literal_figures(network, chosen):
    components, points, sources = network
    components = {c["component_id"]: dict(c) for c in components}
    for row in chosen:
        name, own = (
            row["candidate_id"],
            {key: row.get(key) for key in ("switching_hours", "repair_hours", "capacity_kw")},
        )
        if row["role"] == "tie":
            components[name] = part(name, row["from_node"], row["to_node"], "switch", normally_open=True, **own)
        else:
            host = components[row["component_id"]]
            host["from_node" if host["from_node"] == row["node"] else "to_node"] = name
            components[name] = part(name, row["node"], name, row["role"], **own)
    found = Literal(list(components.values()), points, sources).results()[0]
    return {
        "cost": sum(one["interruption_cost"] for one in found.values()) + sum(row["annual_cost"] for row in chosen),
        "ens": sum(one["ens_kwh"] for one in found.values()),
        "saifi": sum(found[p["load_point_id"]]["rate"] * p["customers"] for p in points),
        "saidi": sum(found[p["load_point_id"]]["hours"] * p["customers"] * 60 for p in points),
    }


def problem_of(network, rows, objective):
    model = model_of(*in_strands(network), CURVES)
    candidates = candidates_of(frame(CLEANED["switch_candidates"].columns, rows), model, Planning(), priced=True)
    return Problem.of(model, candidates, objective)


@pytest.mark.parametrize("kind", KINDS)
def test_the_plan_is_the_best_of_all_subsets(kind, monkeypatch):
    for seed in range(6):
        rng, unsure = random.Random(f"{kind}{seed}"), seed % 3 == 2
        network = random_network(rng, 13, unsure=unsure, ties=seed % 3, devices=0.3)
        rows = random_candidates(rng, network[0], kind)
        subsets = [c for n in range(8) for c in combinations(range(7), n) if len({site(rows[i]) for i in c}) == n]
        values = {chosen: literal_figures(network, [rows[i] for i in chosen]) for chosen in subsets}
        # The program must find it, and not the enumeration that it falls back on.
        monkeypatch.setattr(search, "_FEW_PLANS", 5000 if seed == 5 else 0)
        monkeypatch.setattr(search, "PLANS_IN_ORDER", 200)
        monkeypatch.setattr(search, "FIRST_REACH", 1)
        for objective, limits in (("cost", Limits()), ("ens", Limits(most=2)), ("saidi", Limits(most=4, budget=30))):
            allowed = [
                c for c in subsets if len(c) <= limits.most and sum(rows[i]["annual_cost"] for i in c) <= limits.budget
            ]
            found = place(problem_of(network, rows, objective), limits, Clock(), curve=True)
            best = {n: min(values[c][objective] for c in allowed if len(c) == n) for n in set(map(len, allowed))}
            plans = [tuple(np.flatnonzero(answer.plan)) for answer in (found.best, *found.curve)]
            assert set(plans) | {tuple(np.flatnonzero(found.greedy))} <= set(allowed), (seed, objective)
            assert [values[c][objective] for c in plans] == pytest.approx([min(best.values()), *best.values()]), (
                seed,
                objective,
            )
            assert {answer.slack for answer in (found.best, *found.curve)} == {0}


@pytest.mark.parametrize("kind", ["remote or manual", "tie", "recloser"])
def test_the_program_alone_is_exact_where_nothing_is_left_to_chance(kind):
    for seed in range(12):
        rng = random.Random(seed)
        network = random_network(rng, 40, unsure=False, ties=4, devices=0.2)
        for component in network[0]:
            component["fuse_saving"] = False
        problem = problem_of(network, random_candidates(rng, network[0], kind, 25), "cost")
        searching = search.Search(problem, Clock())
        assert (searching.best(Limits(most=5)).slack, searching.tried) == (0, []), seed


def test_the_greedy_plan_takes_the_best_next_device():
    for kind in ("recloser", "all"):
        rng = random.Random(kind)
        network = random_network(rng, 13, ties=1, devices=0.2)
        rows, chosen = random_candidates(rng, network[0], kind), []
        for _ in range(3):
            options = [[*chosen, row] for row in rows if site(row) not in map(site, chosen)]
            chosen = min([chosen, *options], key=lambda option: round(literal_figures(network, option)["cost"], 9))
        found = place(problem_of(network, rows, "cost"), Limits(most=3), Clock())
        assert [rows[i] for i in np.flatnonzero(found.greedy)] == sorted(chosen, key=rows.index)


class Ticks(Clock):
    """Time runs out after so many looks at it."""

    @property
    def left(self):
        self.seconds -= 1
        return max(0, self.seconds) * 1000


def test_a_search_cut_off_at_any_point_keeps_an_honest_bound():
    rng = random.Random(4)
    network = random_network(rng, 40, unsure=False, ties=4, devices=0.1)
    problem = problem_of(network, random_candidates(rng, network[0], "tie", 30), "cost")
    best, slacks = problem.value(place(problem, Limits(most=4), Clock()).best.plan), set()
    for ticks in (0, 10, 30, 60, 100, 150, 200, 300, 500, 5000):
        answer = place(problem, Limits(most=4), Ticks(ticks)).best
        assert problem.value(answer.plan) - answer.slack <= best * (1 + 1e-9) <= problem.value(answer.plan) * (1 + 2e-9)
        slacks.add(answer.slack > 0)
    assert slacks == {True, False}
