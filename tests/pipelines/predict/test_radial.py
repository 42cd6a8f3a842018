import math
import random

import pytest

from pipelines.predict import compare
from pipelines.predict.failures import restoring
from schemas.errors import InputError
from tests.pipelines.predict.networks import CURVES, Literal, figures, line, model_of, part, point, random_network

NAMES = ("rate", "hours", "momentary_rate", "ens_kwh", "interruption_cost", "planned_hours")


@pytest.mark.parametrize("first_seed", range(0, 240, 60))
def test_random_networks_agree_with_the_literal_method(first_seed, monkeypatch):
    monkeypatch.setattr(restoring, "_PAIRS_AT_ONCE", first_seed + 7)
    for seed in range(first_seed, first_seed + 60):
        rng = random.Random(seed)
        network = random_network(rng, rng.choice([6, 24, 40]), unsure=seed % 3 > 0, ties=seed % 7)
        at_points, by_component = Literal(*network).results()
        model = model_of(*network, CURVES)
        expected = {
            p["load_point_id"]: pytest.approx([at_points[p["load_point_id"]][n] for n in NAMES], abs=1e-9)
            for p in network[1]
        }
        assert figures(model, *NAMES) == expected, seed
        for name, *found in model.predict().contributions.select("component_id", *NAMES[3:5]).rows():
            assert found == pytest.approx([by_component[name][n] for n in NAMES[3:5]], abs=1e-9), seed


def test_a_feeder_of_any_depth():
    size, components = 20_000, []
    for n in range(size):
        components += [
            part(f"S{n}", f"n{n}", f"m{n}", "switch", switching_hours=1),
            line(f"L{n}", f"m{n}", f"n{n + 1}", 0.001, 4),
        ]
    hours = figures(model_of(components, [point(f"n{n + 1}") for n in range(size)], [("F", "n0")]), "hours")
    assert [hours["n1"], hours[f"n{size}"]] == pytest.approx([0.004 + 19.999, 80])


@pytest.fixture
def small():
    components = [line("A", "src", "a", 1, 2), part("FU", "a", "f", "fuse"), line("B", "f", "b", 3, 8)]
    return model_of(components, [point("a", phase="A"), point("b", phase="B", customers=3)])


def test_phases_and_the_chance_of_outlasting(small):
    prediction = small.predict()
    assert prediction.indices.filter(scope="phase").select("scope_id", "saifi").rows() == [("A", 1), ("B", 4)]
    (chance,) = prediction.durations.filter(load_point_id="b", hours=4)["probability"]
    assert chance == pytest.approx((math.exp(-2) + 3 * math.exp(-0.5)) / 4)
    assert [prediction.system[name] for name in ("ens_kwh", "asifi", "interruption_cost")] == [None] * 3


def test_an_analyst_changes_the_network_and_compares(small):
    def saidi_hours(model):
        return (
            compare(small.predict(), model.predict()).filter(scope="system", figure="saidi_minutes")["after"].item()
            / 60
        )

    assert saidi_hours(small) == (2 + 3 * 26) / 4
    assert saidi_hours(small.change("B", repair_hours=4)) == (2 + 3 * 14) / 4
    assert saidi_hours(small.scale(["A", "B"], failure_rate=0.5)) == 10
    assert saidi_hours(small.remove("FU").add("W", "a", "f")) == 26
    assert saidi_hours(small.move("b", "a")) == 2
    for wrong, says in (
        (lambda: small.change("Z", repair_hours=1), "Component Z"),
        (lambda: small.change("B", repair_hour=1), "repair_hours"),
        (lambda: small.change("FU", protection_probability=2), "from 0 to 1"),
        (lambda: small.add("T", "a", "b", normally_open=True), "no switching_hours"),
    ):
        with pytest.raises(InputError, match=says):
            wrong()
