"""Credit files, from releases that hold only what `credits` reads."""

import json
import shutil
from datetime import date
from decimal import Decimal

import polars as pl
import pytest

from schemas.frames import frame
from schemas.settings import Publish
from schemas.tables.regulations import CREDITS, PENALTIES, PENALTY_ITEMS, REGULATIONS
from tests.support import before_each_change
from warehouse.engine.packs import built_in
from warehouse.files import sha256
from warehouse.release import releases, upkeep

PACK = "ecuador-004-01-stage-2"
OF_2023 = {"regulation": PACK, "period_start": date(2023, 1, 1), "period_end": date(2023, 12, 31), "currency": "USD"}


def publish(site, provisional=(), held=None, observed=date(2023, 6, 1), **amounts):
    rows = [
        OF_2023
        | {"level": "customer", "subject_id": who, "customer_id": who, "credit_id": f"{PACK}/2023-01-01/{who}"}
        | {"amount": Decimal(amount), "provisional": who in provisional, "rule": "excess_energy"}
        for who, amount in amounts.items()
    ]
    due = [row for row in rows if not row["provisional"]]
    tables = {
        table.name: frame(table.columns, [{name: row.get(name) for name in table.column_names} for row in own])
        for table, own in (
            (CREDITS, due),
            (PENALTIES, rows),
            (PENALTY_ITEMS, rows),
            (REGULATIONS, [{"regulation": PACK, "judges_customers": True, "formula": "excess_energy"}]),
        )
    }
    tables["daily_indices"] = pl.DataFrame({"day": [observed]})
    if held is not None:
        kinds = {"regulation": pl.String, "period_start": pl.Date, "customer_id": pl.String}
        tables["held_customers"] = pl.DataFrame([OF_2023 | {"customer_id": who} for who in held], kinds)
    number = 1 + max((int(one.name[:6]) for one in releases.folders(site.site)), default=0)
    (folder := site.site.releases / f"{number:06}-20240101T000000Z").mkdir(parents=True)
    for name, table in tables.items():
        table.write_parquet(folder / f"{name}.parquet")
    listed = {name: {"file": f"{name}.parquet", "sha256": sha256(folder / f"{name}.parquet")} for name in tables}
    manifest = {"format_version": 1, "release": folder.name, "settings": {"utility": {}}, "inputs": []}
    manifest |= {"tables": listed, "warehouse": listed["credits"], "report": listed["credits"]}
    manifest["regulations"] = [built_in(PACK).model_dump(mode="json", exclude_none=True)]
    (folder / "manifest.json").write_text(json.dumps(manifest))
    upkeep.link(site.site, releases.Release.at(folder))
    return folder


def credit(site, *options, out="out/credits.csv"):
    ended = site.command("credits", "--out", site.root / out, *options)
    assert ended.status == 0, ended.text
    site.said, site.lines = " ".join(ended.out.split()), pl.read_csv((site.root / out).read_bytes(), infer_schema=False)
    return site.lines.select("customer_id", "amount", "kind", "previous_amount").rows()


def test_new_writes_each_change_once(site):
    ids = []
    for amounts, lines in (
        ({"A": "4.20", "B": "1.00"}, [("A", "4.20", "original", "0.00"), ("B", "1.00", "original", "0.00")]),
        ({"A": "4.20", "B": "1.00"}, []),
        ({"A": "5.00"}, [("A", "0.80", "adjustment", "4.20"), ("B", "-1.00", "adjustment", "1.00")]),
        ({"A": "5.00", "B": "1.00"}, [("B", "1.00", "adjustment", "0.00")]),
    ):
        folder = publish(site, **amounts)
        assert credit(site, "--new") == lines
        assert set(site.lines["release"]) <= {folder.name}
        ids += site.lines["line_id"].to_list()
    assert len(set(ids)) == 5
    assert credit(site, "--new", "--items") == []
    assert "000003.csv" in site.said
    assert site.command("credits", "--out", site.root / "c.csv", "--new", "--release", 1).status == 2

    upkeep.prune(site.site, Publish(keep_releases=1), set())
    assert [int(one.name[:6]) for one in releases.folders(site.site)] == [1, 3, 4]


@pytest.mark.parametrize(
    "doubt",
    [{"A": "9.00", "provisional": ["A"]}, {"held": ["A"]}, {"held": [None]}, {"observed": date(2024, 1, 1)}],
    ids=["provisional", "held", "everybody held", "not observed"],
)
def test_a_credit_in_doubt_is_neither_taken_back_nor_paid_again(site, doubt):
    publish(site, A="4.20")
    credit(site)
    publish(site, **doubt)
    assert credit(site, "--new") == credit(site, "--since", 1) == []
    assert "held back" in site.said or "nothing is taken back" in site.said
    publish(site, A="4.20", held=["B"])
    assert credit(site, "--new") == credit(site, "--since", 1, "--since", 2) == []
    publish(site, held=["B"])
    assert credit(site, "--new") == [("A", "-4.20", "adjustment", "4.20")]


def test_a_whole_file_warns_of_what_was_written_and_a_preview_is_forgotten(site):
    publish(site, A="4.20")
    assert credit(site, "--preview") == credit(site, "--new") == [("A", "4.20", "original", "0.00")]
    first = site.lines
    credit(site)
    assert "pay twice" in site.said
    assert site.lines.equals(first)


def test_since_gives_an_older_site_its_record(site):
    publish(site, A="4.20", B="1.00")
    publish(site, A="4.20", B="1.00", provisional=["B"])
    assert credit(site, "--since", 1) == []
    publish(site, A="4.20", B="3.00")
    assert credit(site, "--new") == [("B", "2.00", "adjustment", "1.00")]


@pytest.mark.parametrize("again", ["out/credits.csv", "out/other.csv"])
def test_a_kill_at_any_moment_pays_each_credit_once(site, tmp_path, again):
    publish(site, A="4.20")
    credit(site, "--new", out="first.csv")
    publish(site, A="5.00")
    moments = []
    with pytest.MonkeyPatch.context() as patch:
        before_each_change(patch, lambda: moments.append(site.copy(tmp_path / f"cut-{len(moments)}")))
        credit(site, "--new")
    assert len(moments) >= 4
    for cut_off in moments:
        shutil.rmtree(site.root)
        cut_off.copy(site.root)
        credit(site, "--new", out=again)
        loaded = pl.concat(pl.read_csv(path.read_bytes(), infer_schema=False) for path in site.root.glob("out/*.csv"))
        assert loaded["amount"].to_list() == ["0.80"]
        assert credit(site, "--new", out="last.csv") == []


@pytest.mark.parametrize(
    "damaged",
    [
        "published/latest/credits.parquet",
        "published/releases/000001-20240101T000000Z/credits.parquet",
        "ledger/credits.json",
        "ledger/credits/000001.parquet",
    ],
)
def test_one_flipped_bit_stops_the_credit_file(site, damaged):
    publish(site, A="4.20")
    credit(site)
    publish(site, A="5.00")
    content = bytearray((path := site.root / damaged).read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)
    ended = site.command("credits", "--out", site.root / "c.csv", "--since", 1)
    assert (ended.status, path.name in ended.err, (site.root / "c.csv").exists()) == (2, True, False)


def test_no_release_is_pruned_while_the_record_is_lost(site):
    publish(site, A="4.20")
    credit(site)
    publish(site)
    site.site.credits.unlink()
    upkeep.prune(site.site, Publish(keep_releases=1), set())
    assert len(releases.folders(site.site)) == 2
    assert "credits.json is missing" in site.command("credits", "--out", site.root / "c.csv").err
