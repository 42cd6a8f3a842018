"""Predictions of a network that is in doubt say so, on the rows that the doubt can reach."""

import pytest

from pipelines.predict import Model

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
