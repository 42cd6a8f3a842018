import random

import pytest

from pipelines.predict.simulation.draws import Draws, Repairs
from tests.pipelines.predict.networks import (
    CURVES,
    Literal,
    figures,
    in_strands,
    line,
    model_of,
    part,
    point,
    random_network,
    with_reclosing_and_phases,
)

NAMES = ("rate", "hours", "momentary_rate", "interruption_cost", "planned_hours")


def random_case(seed):
    rng = random.Random(seed)
    return with_reclosing_and_phases(rng, random_network(rng, rng.choice([8, 24]), unsure=seed % 2, ties=seed % 5))


def test_random_networks_agree_with_the_literal_method():
    for seed in [*range(40), 104, 294, 345]:
        network = random_case(seed)
        at_points = Literal(*network).results()[0]
        expected = {
            p["load_point_id"]: pytest.approx([at_points[p["load_point_id"]][n] for n in NAMES], abs=1e-9)
            for p in network[1]
        }
        assert figures(model_of(*in_strands(network), CURVES), *NAMES) == expected, seed


def test_simulated_years_agree_with_the_literal_method():
    for seed in (3, 9):
        network, years = random_case(seed), 3000
        prediction, expected = model_of(*in_strands(network)).predict(), Literal(*network).results()[0]
        rows = Draws(prediction, 1, Repairs()).interruptions(range(years)).filter(planned=False)
        # The views of one fault must not put a load point off twice.
        assert not rows.select("event", "point").is_duplicated().any()
        for place, name in enumerate(prediction.network.points["load_point_id"]):
            hours = rows.filter(point=place)["hours"]
            long = hours.filter(hours > 5 / 60)
            for figure, each in (("rate", long * 0 + 1), ("hours", long), ("momentary_rate", hours <= 5 / 60)):
                error = float((each * each.cast(float)).sum()) ** 0.5 / years
                assert each.sum() / years == pytest.approx(expected[name][figure], abs=4.5 * error + 2e-3)


def test_fuses_and_their_lines_on_each_phase_are_one_section():
    components = [line("trunk", "src", "tee", 1, 4), line("tail", "spur", "far", 2, 4, phase="B")]
    for phase, rate in zip("ABC", (0.1, 0.2, 0.4), strict=True):
        components += [
            part(f"fuse {phase}", "tee", phase, "fuse", phase=phase),
            line(f"line {phase}", "spur", phase, rate, 4, phase=phase.lower() + "n"),
        ]
    loads = {"town": ("tee", "A"), "a": ("spur", "A"), "b": ("far", "B"), "ac": ("spur", "CA"), "all": ("spur", None)}
    model = model_of(components, [point(node, load_point_id=name, phase=on) for name, (node, on) in loads.items()])
    assert figures(model, "rate") == pytest.approx({"town": 1, "a": 1.1, "b": 3.2, "ac": 1.5, "all": 3.7})
    assert model.findings() == []


def test_a_bank_is_no_second_supply_but_a_line_of_three_phases_is():
    bank = [line(name, "src", "a", 0.5, 2, phase=name) for name in ("AB", "CB")]
    assert figures(model_of(bank, [point("a")]), "rate") == {"a": 1}
    looped = model_of([bank[0], line("whole", "src", "a", 0.5, 2)], [point("a")])
    assert figures(looped, "rate") == {"a": pytest.approx(0.25 * 4 / 8760)}
    assert [finding.code for finding in looped.findings()] == ["meshed_part"] * 2


@pytest.mark.parametrize(("ties", "hours"), [(["A"], [1, 5, 5]), (["A", "B", "C"], [1, 1, 1]), (["north"], [1, 1, 1])])
def test_a_tie_feeds_only_its_phases(ties, hours):
    components = [line("L", "src", "a", 1, 5), part("S", "a", "b", "switch", switching_hours=1)]
    components += [part(on, "b", "other", "switch", normally_open=True, switching_hours=1, phase=on) for on in ties]
    points = [point("b", load_point_id=on, phase=on) for on in ("A", "B", "ABC")]
    model = model_of(components, points, [("F", "src"), ("G", "other")])
    assert list(figures(model, "hours").values()) == hours
    assert [finding.code for finding in model.findings()] == ["phase_not_understood"] * (ties == ["north"])


def test_a_breaker_that_cannot_reclose_and_a_recloser_that_may_not():
    components = [
        part("BRK", "src", "n0", "breaker", reclosing_probability=0, switching_hours=0.5),
        line("L1", "n0", "n1", 1, 4, temporary_failure_rate=2),
        part("REC", "n1", "n2", "recloser", reclosing_probability=0.9, switching_hours=1),
        line("L2", "n2", "n3", 0.5, 4, temporary_failure_rate=3),
        part("SEC", "n3", "n4", "sectionalizer"),
        line("L3", "n4", "n5", 0.2, 5),
    ]
    assert figures(model_of(components, map(point, ["n1", "n3", "n5"])), *NAMES[:3]) == {
        "n1": pytest.approx((1 + 2, 4 + 1, 0)),
        "n3": pytest.approx((3 + 0.5 + 0.3 + 0.02, 5 + 2 + 0.3 + 0.02, 2.7 + 0.18)),
        "n5": pytest.approx((3 + 0.5 + 0.3 + 0.2, 5 + 2 + 0.3 + 1, 2.7)),
    }


@pytest.mark.parametrize(("repairs", "hours"), [(True, 4.38), (False, 5.21)])
def test_repairs_that_wait_for_the_storm_to_end(repairs, hours):
    rates = {"normal_failure_rate": 0.4, "adverse_failure_rate": 20, "repair_hours": 8.76}
    weather = {"normal_hours": 191, "adverse_hours": 1.25, "repair_in_storms": repairs}
    model = model_of([part(name, "src", "a", **rates) for name in "12"], [point("a")], weather=weather)
    assert round(figures(model, "mean_hours")["a"], 2) == hours
    rows = Draws(model.scale(["1", "2"], failure_rate=100).predict(), 1, Repairs()).interruptions(range(2000))
    assert rows["hours"].mean() == pytest.approx(hours, rel=0.03)


def test_findings_of_one_kind_are_grouped_and_a_wild_figure_names_its_causes():
    components = [line(f"L{n:02}", f"n{n}", f"n{n + 1}", 528 if n == 7 else None, 3, length_km=n) for n in range(31)]
    components += [part("loop", "n1", "n3", "switch")]
    found = {one.code: one.message for one in model_of(components, [point("n31")], [("F", "n0")]).findings()}
    assert found["missing_parameter"].startswith("Each of 30 components has no failure rate")
    assert "L00, L01" in found["missing_parameter"]
    assert "and 10 more" in found["missing_parameter"]
    assert "add most to it: L07 (" in found["prediction_implausible"]
    assert ("Component loop " in found["closed_loop"], "Component L00 " in found["zero_length"]) == (True, True)
