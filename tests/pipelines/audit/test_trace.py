"""explain, diff, file and credits."""

import json
import shutil

import pytest

from schemas.indices import INDICES
from tests.support import AWKWARD_NAME, ROOT, Workspace, csv
from tests.warehouse.models.regulations.helpers import bill, outages, under

pytestmark = pytest.mark.xdist_group("trace")
ECUADOR = "ecuador-004-01-stage-2"


@pytest.fixture(scope="module")
def four(tmp_path_factory):
    site = Workspace(
        shutil.copytree(ROOT / "tests/cases/penalties/four-customers", tmp_path_factory.mktemp("four") / "site")
    )
    site.run()
    return site


def says(ended, *texts, status=0):
    squeezed = " ".join(ended.text.split())
    assert (ended.status, [text for text in texts if text not in squeezed]) == (status, []), ended.text


def test_a_penalty_is_explained_from_rows_to_amount(four):
    says(
        four.command("explain", "--customer", "MILL", "--regulation", ECUADOR),
        "merged into interruptions.csv:14",
        "left out: force_majeure",
        "left out: too short",
        "Total 3 16",
        "Hours (D): 16, limit 12",
        "The customer is MV, urban and large: customers/customers.csv:4",
        "(D - D') * kW * price = (16 - 12) * 100 * 0.42 = 168.00 USD",
    )
    says(four.command("explain", "--customer", "MILL"), "Paid from", "4607.00 USD", "937.50 EUR", "1283.34 USD")
    says(four.command("explain", "--customer", "FARM", "--regulation", ECUADOR), "No limit is exceeded")
    says(
        four.command("explain", "--customer", "FARM", "--period", "2023-Q1", "--regulation", "peru-ntcse"),
        "nothing is owed",
    )


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["sadi"], "saidi"),
        (["--customer", "NOBODY"], "No customer NOBODY"),
        (["--customer", "MILL", "--regulation", "peru"], "peru-ntcse"),
        (["saidi", "--feeder", "F2"], "no feeder F2"),
        (["saidi", "--customer", "MILL"], "takes at most one"),
        (["saidi", "--period", "2019"], "No day of 2019"),
        (["saidi", "--period", "July"], "2023-07"),
        (["saidi", "--release", "9"], "no release 9"),
    ],
)
def test_explain_refuses_what_it_cannot_find(four, arguments, text):
    says(four.command("explain", *arguments), text, status=2)


def test_every_index_of_the_demo_adds_up(demo):
    for name in sorted({index.column for index in INDICES.values()} | {"ttik"}):
        says(demo.command("explain", name, "--feeder", "Lakes", "--period", "2023-S1"), "Total")
    says(demo.command("explain", "saidi", "--basis", "excluding_major_events"), "left out: major event day", "more")
    says(demo.command("explain", "--feeder", "Lakes"), "ttik", "Penalty =")
    wrong = demo.rows(
        """from indices left join (
            select scope, scope_id, period_kind, period_start, basis, sum(customer_minutes) as traced
            from index_trail where period_kind = 'year' group by all
        ) using (scope, scope_id, period_kind, period_start, basis)
        where period_kind = 'year' and abs(customer_minutes - coalesce(traced, 0)) > 1e-5"""
    )
    assert wrong == []


@pytest.fixture(scope="module")
def two_published(tmp_path_factory):
    site = Workspace(tmp_path_factory.mktemp("two") / AWKWARD_NAME)
    rows = outages("A", 26, event_id="E1", feeder_id="F") + outages("=B", 36, event_id="E2", feeder_id="G")
    bills = [bill("A", 8760), bill("=B", 8760)]
    return under(site, ECUADOR, customers="customer_id\nA\n=B", billing=bills, interruptions=rows)


@pytest.fixture
def two(two_published, tmp_path):
    return two_published.copy(tmp_path / AWKWARD_NAME)


def moved(site, *releases):
    rows = json.loads(site.command("diff", *releases, "--format", "json").out)
    return {
        row["subject_id"]: (row["was"], row["is_now"], row["moved_by"]) for row in rows if row["figure"] == "amount"
    }


def test_diff_names_the_delivery_or_setting_behind_each_figure(two):
    says(two.command("diff"), "no other release", status=2)
    two.deliver("fix.csv", csv(outages("A", 21, event_id="E1", feeder_id="F")))
    two.deliver("billing/rebill.csv", csv([bill("=B", 17520), bill("A", 8760)]))
    two.run()
    assert moved(two) == {
        "A": (4.2, 2.1, "interruptions/fix.csv (delivery 2)"),
        "=B": (8.4, 16.8, "billing/rebill.csv (delivery 2)"),
    }
    says(two.command("diff"), "interruptions/fix.csv (delivery 2) 1 1", "saidi_minutes system 2023 1860 1710")
    under(two, ECUADOR, "price = 1")
    assert moved(two)["A"] == (2.1, 5, f"{ECUADOR}: price")
    two.command("withdraw", "fix.csv")
    two.run()
    assert "fix.csv (delivery 2, withdrawn)" in moved(two)["A"][2]
    assert moved(two, "1", "2")["A"][:2] == (4.2, 2.1)


def test_diff_names_the_dated_list_that_came_changed_or_went_and_not_the_newest(two):
    def causes():
        two.run()
        return {row["moved_by"] for row in json.loads(two.command("diff", "--format", "json").out)}

    dated = '\n[sources.lists]\ndataset = "districts"\nas_of = "file_name"'
    two.site.settings_file.write_text(two.site.settings_file.read_text() + dated)
    for month in (1, 9):
        two.deliver(f"districts/2023-0{month}.csv", f"district_id,customers\nD,{month}")
    two.run()
    two.deliver("districts/2023-05.csv", "district_id,customers\nD,5")
    assert causes() == {"districts/2023-05.csv (delivery 3)"}
    two.command("withdraw", "2023-05.csv")
    assert causes() == {"districts/2023-05.csv (delivery 3, withdrawn)"}
    two.deliver("districts/2023-01.csv", "district_id,customers\nD,2")
    assert causes() == {"districts/2023-01.csv (delivery 1); districts/2023-01.csv (delivery 4)"}


def test_credits_for_a_part_of_the_packs_period_name_the_period_to_ask_for(two, tmp_path):
    ask = ("credits", "--out", tmp_path / "credits.csv", "--period")
    says(
        two.command(*ask, "2023-07"),
        "Wrote 0",
        "pays by the year, so no credit is for a month. Use --period 2023.",
    )
    assert "Warning" not in two.command(*ask, "2023").text


def test_filing_one_month_again_leaves_its_year_as_it_was_filed(two):
    two.command("file", "--period", "2023")
    two.deliver("late.csv", csv(outages("A", 1, event_id="E3", first="2023-09-01 00:00")))
    two.run()
    (before,) = two.findings("filed_period_changed")
    two.command("file", "--period", "2023-09")
    two.run()
    (after,) = two.findings("filed_period_changed")
    assert "amount of customer A in the year from 2023-01-01, which was 4.2 and is 4.62" in after
    assert int(after.split()[0]) < int(before.split()[0])


def test_a_filed_release_is_kept_and_later_changes_to_it_are_found(two):
    settings = two.site.settings_file.read_text()
    two.site.settings_file.write_text(settings + "\n[publish]\nkeep_releases = 1")
    says(two.command("file", "--period", "2023-S1"), "filed for 2023-01-01 to 2023-06-30")
    assert not two.run().published
    two.deliver("late.csv", csv(outages("A", 1, event_id="E3", first="2023-09-01 00:00")))
    two.run()
    assert two.findings("filed_period_changed") == []
    says(two.command("file", "1"), "filed for 2023-01-01 to 2023-12-31")
    two.run()
    assert (
        "amount of customer A in the year from 2023-01-01, which was 4.2 and is 4.62"
        in two.findings("filed_period_changed")[0]
    )
    assert [path.name[:6] for path in sorted(two.site.releases.iterdir())] == ["000001", "000003"]
    two.command("file")
    two.run()
    assert two.findings("filed_period_changed") == []
    says(two.command("releases"), "2023-01-01 to 2023-06-30; 2023-01-01 to 2023-12-31")
    shutil.rmtree(next(two.site.releases.glob("000003*")))
    two.run(rebuild=True)
    assert len(two.findings("filed_release_lost")) == 1
    says(two.command("file", "1", "--undo"), "no longer filed")
    two.run()
    assert not list(two.site.releases.glob("000001*"))


def test_the_credit_file_holds_final_amounts_and_later_differences(two, tmp_path):
    out = tmp_path / "out" / "credits.csv"
    says(two.command("credits", "--out", out), "2 credits, 12.60 USD")
    credit, _, *line = out.read_text().splitlines()[1].rsplit(",", 4)
    assert credit == f"{ECUADOR}/2023-01-01/=B,'=B,{ECUADOR},2023-01-01,2023-12-31,8.40,USD"
    assert line == ["original", "0.00", two.site.latest_folder.name]
    two.deliver("fix.csv", csv(outages("A", 1, event_id="E1")))
    two.deliver("billing/short.csv", csv([bill("=B", 100, last="2023-02-01")]))
    two.run()
    says(two.command("credits", "--out", out, "--since", "1"), "1 credit, -4.20 USD", "1 provisional")
    says(two.command("credits", "--out", out, "--new"), "0 credits")


def test_credits_of_different_packs_are_never_mixed(four, tmp_path):
    says(four.command("credits", "--out", tmp_path / "c.csv"), "--regulation", status=2)
    says(
        four.command("credits", "--out", tmp_path / "c.csv", "--regulation", "peru-ntcse", "--period", "2023"),
        "1,293.99 USD",
    )
