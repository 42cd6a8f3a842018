import random
from itertools import combinations, pairwise

import pytest

from pipelines.predict import markov
from pipelines.predict.markov import Unit
from pipelines.predict.reduction import in_parallel, in_series, reduce_network
from schemas import limits
from schemas.errors import InputError
from schemas.settings.network import Weather
from tests.pipelines.predict.networks import figures, line, model_of, part, point

SOURCES = [("F", "src"), ("G", "other")]


def supplied(edges, out=()):
    reached = {"src", "other"}
    for _ in edges:
        for name, one, other in edges:
            if name not in out and {one, other} & reached:
                reached |= {one, other}
    return reached


def random_mesh(rng, nodes, extra):
    names = ["src", "other"]
    edges = []
    for number in range(nodes):
        edges.append((f"e{number}", rng.choice(names), f"n{number}"))
        names.append(f"n{number}")
    return edges + [(f"x{n}", *rng.sample(names[1:], 2)) for n in range(extra)], names[2:]


def test_cut_sets_are_those_found_by_trying_every_subset():
    for seed in range(25):
        rng = random.Random(seed)
        edges, nodes = random_mesh(rng, rng.randint(2, 7), rng.randint(1, 5))
        expected = set()
        for order in (1, 2, 3, 4):
            for out in combinations(sorted(edge[0] for edge in edges), order):
                lost = set(nodes) - supplied(edges, out)
                expected |= {
                    (node, out) for node in lost if not any(n == node and set(cut) < set(out) for n, cut in expected)
                }
        model = model_of(
            [line(*edge, 1, 1) for edge in edges], list(map(point, nodes)), SOURCES, prediction={"cut_set_order": 4}
        )
        found = [(node, tuple(cut)) for node, cut, *_ in model.predict().cut_sets.rows()]
        assert sorted(found) == sorted(cut for cut in expected if len(cut[1]) > 1), seed


def test_cut_sets_agree_with_markov_on_small_meshes():
    for seed in range(8):
        rng = random.Random(seed)
        edges = [("a", "src", "p"), ("b", "src", "q"), ("c", "p", "r"), ("d", "q", "r")]
        edges += [(f"x{n}", *rng.sample(["other", "p", "q", "r"], 2)) for n in range(seed % 4)]
        units = [Unit(rng.uniform(0.1, 1), rng.uniform(2, 10)) for _ in edges]
        lines = [line(*edge, unit.rate, unit.repair_hours) for edge, unit in zip(edges, units, strict=True)]
        found = figures(model_of(lines, [point("r")], SOURCES, prediction={"cut_set_order": 4}), "rate", "hours")["r"]
        exact = markov.group(
            units, lambda up, e=edges: "r" in supplied([edge for edge, on in zip(e, up, strict=True) if on])
        )
        assert found == pytest.approx((exact.rate, exact.hours), rel=0.01)


def test_two_weathers_agree_with_markov():
    weather = {"normal_hours": 200, "adverse_hours": 1.5}
    lines = [part(n, "src", "p", normal_failure_rate=0.2, adverse_failure_rate=30, repair_hours=6) for n in "ab"]
    exact = markov.parallel([Unit(0.2, 6, 30)] * 2, Weather(**weather))
    assert figures(model_of(lines, [point("p")], weather=weather), "rate")["p"] == pytest.approx(exact.rate, rel=0.03)


@pytest.mark.parametrize(
    ("adverse_hours", "repair_in_storms", "is_overstated"), [(24, True, True), (24, False, False), (1.5, True, False)]
)
def test_a_warning_says_when_two_weathers_overstate_overlaps(adverse_hours, repair_in_storms, is_overstated):
    spells = {"normal_hours": 2000, "adverse_hours": adverse_hours}
    rates = {"normal_failure_rate": 0.2, "adverse_failure_rate": 10, "repair_hours": 6}
    lines = [part("a", "src", "p", **rates), part("b", "src", "p", **rates), part("spur", "p", "q", **rates)]
    model = model_of(lines, [point("p"), point("q")], weather=spells | {"repair_in_storms": repair_in_storms})
    exact = markov.group([Unit(0.2, 6, 10)] * 2, any, Weather(**spells), repairs_in_adverse=repair_in_storms)
    overlaps = model.predict().cut_sets.filter(load_point_id="p")["rate"].item()
    assert (overlaps > 2 * exact.rate) == is_overstated
    named = [finding.subject for finding in model.findings() if finding.code == "overlaps_overstated"]
    assert named == ["a", "b"] * is_overstated


def test_markov_gives_the_closed_forms():
    unit = Unit(876, 1)  # down for one part in eleven
    assert markov.series([unit]).states["probability"].to_list() == pytest.approx([10 / 11, 1 / 11])
    assert markov.series([unit]).states["mean_hours"].to_list() == pytest.approx([10, 1])
    both = markov.parallel([unit] * 2)
    assert (both.hours, both.mean_hours) == pytest.approx((8760 / 121, 0.5))
    assert markov.out_of(2, [unit] * 3).hours == pytest.approx(8760 * (1 + 3 * 10) / 1331)
    # A cold spare: the states weigh 1, 1/10 and 1/200.
    assert markov.standby(unit, unit).hours == pytest.approx(8760 / 221)
    assert markov.standby(Unit(0.001, 10), Unit(0, 10), 0.9).rate == pytest.approx(0.0001, rel=1e-3)
    with pytest.raises(InputError, match="states"):
        markov.series([unit] * 11)


def test_reduction_equals_markov():
    a, b, c, d = Unit(2, 300), Unit(5, 100), Unit(1, 900), Unit(3, 50)
    exact = markov.group([a, b, c, d], lambda up: ((up[0] and up[1]) or up[2]) and up[3])
    ends = [("src", "x"), ("x", "y"), ("src", "y"), ("y", "p"), ("y", "spur")]
    lines = [
        line(str(n), *pair, u.rate, u.repair_hours)
        for n, (pair, u) in enumerate(zip(ends, (a, b, c, d, a), strict=True))
    ]
    for whole in (in_series(in_parallel(in_series(a, b), c), d), reduce_network(model_of(lines, [point("p")]), "p")):
        assert (whole.frequency, whole.repair_hours) == pytest.approx((exact.rate, exact.mean_hours))
    bridge = model_of([*lines, line("5", "x", "p", 1, 1)], [point("p")])
    with pytest.raises(InputError, match="not series-parallel"):
        reduce_network(bridge, "p")


ACTIVE = {"active_failure_rate": 0.5, "isolation_hours": 1}
OVERLAP = 0.25 * 2 / 8760


def test_active_failures_trip_a_bus_with_no_breakers():
    lines = [line(name, "src", "bus", 0.5, 1, **ACTIVE) for name in "ab"]
    assert figures(model_of(lines, [point("bus")]), "rate", "hours")["bus"] == pytest.approx(
        (1 + OVERLAP, 1 + OVERLAP / 2)
    )


def test_a_stuck_breaker_lets_the_next_ones_trip():
    components = [part("spur", "a1", "tee")]
    for name, works in (("a", 0.9), ("b", 1)):
        components += [
            part(f"{name}-out", "src", f"{name}1", "breaker", protection_probability=0.5),
            line(name, f"{name}1", f"{name}2", 0.5, 1, **ACTIVE),
            part(f"{name}-in", f"{name}2", "bus", "breaker", protection_probability=works),
        ]
    rates = figures(model_of(components, [point("bus"), point("tee")]), "rate")
    assert rates == pytest.approx({"bus": 0.05 + OVERLAP, "tee": 0.5})


def test_overload_from_a_load_curve_stays_within_its_own_loop():
    curve = [{"load_curve_id": "day", "hour": hour, "kw": kw} for hour, kw in enumerate([5, 5, 5, 9], 1)]
    lines = [line("a", "src", "p", 1, 2, load_curve_id="day", remaining_kw=8), line("b", "src", "p", 0, 1)]
    lines += [line(name, "src", "q", 0, 1) for name in "cd"] + [line(name, "p", "r", 0, 1) for name in "ef"]
    found = figures(model_of(lines, list(map(point, "pqr")), load_curves=curve), "rate")
    assert found == pytest.approx({"p": 0.5494, "q": 0, "r": 0.5494}, abs=5e-5)


def test_a_dense_mesh_stops_short_with_a_finding(monkeypatch):
    paths = [["src", *(f"{side}{n}" for n in range(5)), "p"] for side in "abc"]
    lines = [line(one + other, one, other, 1, 1) for path in paths for one, other in pairwise(path)]
    lines.append(line("own", "other", "q", 1, 1))
    for limit, predicted, says in ((100, {"p", "q"}, "stops at order 2"), (10, {"q"}, "are not predicted")):
        monkeypatch.setattr(limits, "CUT_SETS", limit)
        model = model_of(lines, [point("p"), point("q", feeder_id="G")], SOURCES)
        assert set(figures(model, "rate")) == predicted
        assert [says in finding.message for finding in model.findings() if finding.code == "mesh_too_dense"] == [True]
