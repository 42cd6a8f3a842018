"""Predictions of a network that is in doubt say so, on the rows that the doubt can reach."""

import pytest

from pipelines.predict import Model
from tests.pipelines.predict.networks import figures

NETWORK = {
    "feeders": "feeder_id,source_node\nF,f\nG,g",
    "load_points": "load_point_id,feeder_id,node,customers,average_kw\nA,F,a,1,10\nB,G,b,1,10",
    "components": "component_id,feeder_id,from_node,to_node,failure_rate,repair_hours\n1,F,f,a,1,4\n2,G,g,b,1,4",
}
ISLAND = "part of the network has no path to a source"
NO_RATE = "a component lacks a rate or a time"


def caveats(site):
    return dict(site.rows("select scope_id, caveat from predicted_indices where provisional"))


@pytest.mark.parametrize(
    ("dataset", "row", "expected"),
    [
        ("components", "", {}),
        ("load_points", "C,G,nowhere,1,10", {"all": ISLAND, "G": ISLAND}),
        ("load_points", "C,,nowhere,1,10", {"all": ISLAND, "F": ISLAND, "G": ISLAND}),
        # It hangs on F, whatever its label says.
        ("components", "3,G,a,spur,,4", {"all": NO_RATE, "F": NO_RATE}),
    ],
)
def test_a_doubt_reaches_its_feeder_and_the_system(unpublished, dataset, row, expected):
    unpublished.datasets(**NETWORK | {dataset: f"{NETWORK[dataset]}\n{row}"}).run()
    assert caveats(unpublished) == expected
    points = unpublished.column("select feeder_id from predicted_load_points where provisional")
    assert points == [name for name in expected if name != "all"]


def test_a_study_says_that_its_model_is_in_doubt(site):
    site.datasets(**NETWORK | {"load_points": NETWORK["load_points"] + "\nC,G,nowhere,1,10"}).run()
    model = Model.load(site.root)
    assert model.change("1", failure_rate=2).caveat == ISLAND
    assert "caveat" not in model.predict().system
    for ended in (
        site.command("plan switches", "--objective", "saidi", "--count", 1),
        site.command("simulate", "--years", 2),
    ):
        assert f"These results are provisional, because {ISLAND}." in ended.out, ended.text


def test_a_tie_with_no_switching_hours_is_kept_and_restores_nobody(site):
    components = """component_id,from_node,to_node,role,normally_open,failure_rate,repair_hours,switching_hours
        1,f,m,,,1,4,
        S,m,a,switch,,,,1
        2,g,b,,,1,4,
        T,a,b,switch,true,,,""".replace(" ", "")
    site.datasets(**NETWORK | {"components": components}).run()
    assert site.value("select count(*) from rejected_rows") == 0
    assert "T has no switching_hours" in site.value("select message from findings where code = 'missing_parameter'")
    assert caveats(site)["F"] == NO_RATE
    model = Model.load(site.root)
    # A waits for the repair, or else for the slower of the switch and the tie.
    for changed, hours in (
        (model, 4),
        (model.change("1", repair_hours=6), 6),
        (model.change("T", switching_hours=2), 2),
    ):
        assert figures(changed, "hours")["A"] == hours
    for command in (("simulate", "--years", 2), ("plan switches", "--objective", "saidi", "--count", 1)):
        assert site.command(*command).status == 0
