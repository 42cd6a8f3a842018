"""`import gridledger`."""

import shutil

import pytest

import gridledger
from pipelines import predict
from tests.support import ROOT


def test_a_night_and_its_tables(site, tmp_path):
    site.datasets(interruptions="start,duration_minutes,customers\n2023-03-01 10:00,60,5")
    opened = gridledger.open_site(str(site.root))
    first, second = opened.run(), opened.run()
    assert (first.published, second.published) == (True, False)
    assert {first.release.id, second.release.id, opened.release(1).id} == {one.id for one in opened.releases}
    handed_over = gridledger.open_release(shutil.copytree(opened.latest.folder, tmp_path / "alone"))
    years = handed_over.table("indices").filter(scope="system", period_kind="year", basis="all")
    assert years.select("saifi", "saidi_minutes").rows() == [(0.05, 3)]
    assert handed_over.query("select count(*) from interruptions where customers = ?", 5).item() == 1
    assert handed_over.table("eia_861").height == 3
    with pytest.raises(gridledger.InputError, match=r"no table indexes\. .*indices"):
        handed_over.table("indexes")
    with pytest.raises(gridledger.InputError, match="The query failed"):
        handed_over.query("delete from indices")
    with pytest.raises(gridledger.InputError, match=r"gridledger\.toml"):
        gridledger.open_site(tmp_path / "nowhere")


def test_the_model_is_that_of_the_release(demo):
    assert gridledger.Model is predict.Model
    predicted = gridledger.open_site(demo.root).latest.model().predict().system["saifi"]
    assert predicted == pytest.approx(demo.value("select saifi from predicted_indices where scope = 'system'"))


def test_the_package_says_that_it_is_typed():
    assert (ROOT / "gridledger/py.typed").exists()
