"""What leaves the utility: drafts say so, and nothing tells of a customer or of another year."""

import json
from datetime import date

import polars as pl
import pytest

from pipelines.report import yearly
from pipelines.report.small_areas import without_small_areas
from tests.pipelines.report.test_filing import everything_in
from tests.support import Workspace, before_each_change
from tests.warehouse.models.regulations.helpers import bill, outages, under
from warehouse.files import sha256
from warehouse.release.releases import Release

FEEDERS = {"MILL": 1, "TOWN": 6, "CITY": 9}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """Every customer uses 1 kW and is off for 26 hours, but the mill uses 777 kW. One row of the town is rejected."""
    site = Workspace(tmp_path_factory.mktemp("town"))
    customers = [
        {"customer_id": f"ACCOUNT-{feeder}{n}", "feeder_id": feeder}
        for feeder, count in FEEDERS.items()
        for n in range(count)
    ]
    ids = [one["customer_id"] for one in customers]
    rows = [row for who in ids for row in outages(who, 26, kva=1)] + outages("ACCOUNT-TOWN0", 1, kva="ACCOUNT-ODD")
    rows += outages("ACCOUNT-UNLISTED", 1, first="2022-03-01 10:00")
    bills = [bill(who, 8760 * (777 if "MILL" in who else 1)) for who in ids]
    bills += [bill("ACCOUNT-OLD", "much", "2019-01-01", "2019-01-31", iban="DE-FAKE")]
    bills += [bill("ACCOUNT-NEW", "much", "2023-01-01", "2023-01-31", iban="DE-FAKE")]
    site.deliver("ACCOUNT-CITY1 claim.csv", "start,duration_minutes,customer_id\nsoon,5,ACCOUNT-CITY1\n2023-05-01,1,X")
    return under(site, "ecuador-004-01-stage-2", customers=customers, billing=bills, interruptions=rows)


def exported(site, out, *options):
    ended = site.command("export", "--year", 2023, "--out", out, *options)
    assert ended.status == 0, ended.text
    return ended


def test_the_report_marks_its_doubts_and_names_no_customer(town):
    page = (town.site.latest / "report.html").read_text()
    assert "ACCOUNT" not in page
    assert all(doubt in page for doubt in town.column("select doubt_id from doubts"))
    assert "† 2023, provisional: " in page
    assert "kva &#39;…&#39;" in page


def test_a_filing_says_that_it_is_a_draft_and_keeps_to_its_year(town, tmp_path):
    for ended in (exported(town, tmp_path / "out"), town.copy(tmp_path / "site").command("file", "--period", 2023)):
        assert all(text in " ".join(ended.out.split()) for text in ("is a draft", "row was rejected"))
    item, text = pl.read_csv(tmp_path / "out/method.csv").row(1)
    assert (item, "row was rejected" in text) == ("draft", True)
    assert pl.read_csv(tmp_path / "out/totals.csv")["caveat"].str.contains("rejected").all(ignore_nulls=False)
    assert "rows_rejected" in pl.read_csv(tmp_path / "out/doubts.csv").filter(status="open")["code"]
    written = everything_in(tmp_path / "out")
    assert [text in written for text in ("ACCOUNT-NEW", "ACCOUNT-OLD", "DE-FAKE")] == [True, False, False]
    assert "open doubts keep figures provisional. See `gridledger review`" in " ".join(
        town.command("status").out.split()
    )


def test_an_older_release_gives_no_raw_rows_and_none_of_other_years(tmp_path):
    raws = [json.dumps({"from": day, "iban": "DE-FAKE"}) for day in ("31/01/2019", "2023-02-30", "soon")]
    rows = pl.DataFrame({"dataset": "billing", "row_id": [1, 2, 3], "raw": raws, "reason": "kwh 'DE-FAKE' is odd"})
    rows.write_parquet(tmp_path / "rejected_rows.parquet")
    release = Release(
        tmp_path, {"code": None, "tables": {"rejected_rows": {"sha256": sha256(tmp_path / "rejected_rows.parquet")}}}
    )
    kept = yearly.rejected_rows(release, (date(2023, 1, 1), date(2023, 12, 31)))
    assert kept.select("row_id", "raw", "reason").rows() == [(row, None, "kwh '…' is odd") for row in (2, 3)]


def test_a_public_filing_does_not_give_away_a_feeders_only_customer(town, tmp_path):
    exported(town, tmp_path, "--public")
    years = pl.read_csv(tmp_path / "indices.csv").filter(period_kind="year", basis="all")
    energy = dict(years.filter(pl.col("scope").is_in(["system", "feeder"])).select("scope_id", "ens_kwh").rows())
    # The town is left out too, or the mill would be the system less the others.
    assert energy == {"all": 26 * (777 + 15), "CITY": 26 * 9, "TOWN": None, "MILL": None}
    assert [text for text in ("ACCOUNT", "777.0", f"{26 * 777}") if text in everything_in(tmp_path)] == []


def test_a_total_that_is_only_a_small_areas_is_left_out():
    cell = {"period_kind": "year", "period_start": date(2023, 1, 1), "basis": "all", "kw_demanded": None}
    areas = {"scope": ["system", "feeder", "feeder"], "scope_id": ["all", "MILL", "TOWN"]}
    indices = pl.DataFrame(areas | cell | {"customers_served": [7, 1, 6], "ens_kwh": [50, 50, 0]})
    owed = {"regulation": "R", "level": "feeder", "period_start": date(2023, 1, 1), "provisional": False}
    tables = {
        "indices": indices,
        "major_event_days": pl.DataFrame({"ens_kwh": [50]}),
        "penalties": pl.DataFrame(owed | {"subject_id": ["MILL"], "amount": 21, "formula": "ENS * 0.42 = 50 * 0.42"}),
        "penalty_totals": pl.DataFrame(owed | {"penalties": [1], "amount": 21}),
        "incentives": pl.DataFrame(
            owed | {"part": ["MILL", "total"], "scope": ["feeder", None], "scope_id": ["MILL", None], "amount": 3}
        ),
    }
    for rows in without_small_areas(tables, indices).values():
        assert rows.select(pl.col("^(ens_kwh|amount|formula)$").count()).sum_horizontal().item() == 0


def test_a_killed_export_leaves_nothing_for_the_next_public_one(town, tmp_path):
    out, moments = Workspace(tmp_path / "out"), []
    (out.root / ".draft-ab12_cd3").mkdir(parents=True)
    (out.root / ".draft-ab12_cd3" / "penalties.csv").write_text("ACCOUNT")

    def cut():
        if (out.root / "UNFINISHED.txt").exists():
            moments.append(out.copy(tmp_path / f"cut-{len(moments)}"))

    with pytest.MonkeyPatch.context() as patch:
        before_each_change(patch, cut, "unlink")
        exported(town, out.root)
    (moments[-1].root / "filing-2023.xlsx").unlink()
    for cut_off in (moments[0], moments[-1]):
        exported(town, cut_off.root, "--public")
        assert {path.suffix for path in cut_off.root.iterdir()} == {".csv", ".xlsx"}
        assert "ACCOUNT" not in everything_in(cut_off.root)


def test_verify_agrees_while_a_file_that_was_set_aside_holds_credits_back(town, tmp_path):
    site = town.copy(tmp_path / "site")
    site.deliver("unknown.bin", b"\x00\x01\x02")
    site.deliver("other.csv", "a,b\n1,2\n")
    settings = site.site.settings_file
    settings.write_text(settings.read_text().replace("[quality]", '[quality]\non_bad_file = "set_aside"'))
    site.run()
    assert site.findings("file_set_aside")
    ended = site.command("verify")
    assert ended.status == 0, ended.text


def test_an_accepted_doubt_shows_who_accepted_it_and_only_the_full_filing_says_why(town, tmp_path):
    site = town.copy(tmp_path / "site")
    ended = site.command("accept", "--code", "rows_rejected", "--reason", "ACCOUNT-TOWN0 rang", "--author", "Ana")
    assert ended.status == 0, ended.text
    site.run()
    page = (site.site.latest / "report.html").read_text()
    assert ("Ana, " in page.partition('id="accepted-doubts"')[2], "ACCOUNT" in page) == (True, False)
    assert "row was rejected" not in exported(site, tmp_path / "out").out
    accepted = pl.read_csv(tmp_path / "out/doubts.csv").filter(status="accepted").drop_nulls("accepted_at")
    assert accepted.select("author", "reason").unique().rows() == [("Ana", "ACCOUNT-TOWN0 rang")]
    exported(site, tmp_path / "out", "--public")
    assert "ACCOUNT" not in everything_in(tmp_path / "out")
