"""The verbs adjust and verify, as a user runs them."""

import json
import shutil
from types import SimpleNamespace

import polars as pl
import pytest

from pipelines.commands import adjusting
from tests.support import Workspace
from tests.warehouse.models.regulations.helpers import bill, outages, owed, under
from warehouse.files import sha256

pytestmark = pytest.mark.xdist_group("adjust")
WHY = ("--reason", '=Meter "log", ACCOUNT-7', "--author", "Reliability office")


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """One customer of 1 kW is off for 26 hours, and is owed 10 x 0.42."""
    rows = outages("T", 26, column="load_point_id", event_id="E1")
    datasets = {"customers": "customer_id,load_point_id\nA,T", "billing": [bill("A", 8760)], "interruptions": rows}
    return under(
        Workspace(tmp_path_factory.mktemp("one") / "site"),
        "ecuador-004-01-stage-2",
        timezone="America/Lima",
        **datasets,
    )


@pytest.fixture
def site(published, tmp_path):
    return published.copy(tmp_path / "site")


def test_an_adjustment_reaches_the_penalty_the_explanation_and_the_filing(site, tmp_path):
    ended = site.command("adjust", "E1", "--set", "end=2023-07-04 06:00", "--set", "cause=ACCOUNT-7", *WHY)
    assert (ended.status, "2023-07-04 12:00" in ended.out) == (0, True)
    site.run()
    assert owed(site) == {"A": "1.68"}
    for arguments in (["explain", "--customer", "A"], ["explain", "saidi"], ["adjust", "E1"]):
        told = site.command(*arguments).out
        assert [text for text in ("2023-07-04 12:00", "2023-07-04 06:00", *WHY[1::2]) if text not in told] == []
    assert "adjustments/adjust-" in site.command("diff").out
    for options, secrets in (((), 3), (("--public",), 0)):
        assert site.command("export", "--year", 2023, "--out", tmp_path / "filing", *options).status == 0
        text = (tmp_path / "filing/adjustments.csv").read_text()
        assert ("2023-07-04 06:00" in text, text.count("ACCOUNT-7"), "office" in text) == (True, secrets, bool(secrets))


def test_on_a_terminal_it_asks_for_what_is_missing(site, monkeypatch):
    answers = iter(["exclusion = Force majeure", "Landslide", "Control room"])
    monkeypatch.setattr(adjusting, "sys", SimpleNamespace(stdin=SimpleNamespace(isatty=lambda: True)))
    monkeypatch.setattr(adjusting.typer, "prompt", lambda question: next(answers))
    assert site.command("adjust", "E1", "--ruling", "claimed").status == 0
    site.run()
    assert site.rows("select amount::varchar, caveat from penalties") == [("4.20", "a claim waits for its ruling")]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["E2", "--cancel", *WHY], "has no ticket E2"),
        (["E1", "--cancel", "--who", "U", *WHY], "No row of ticket E1 names U"),
        (["E1", "--cancel", "--reason", "x"], "Give --author"),
        (["E1", "--set", "ends=1", *WHY], "Did you mean end?"),
        (["E1", "--set", "end", *WHY], "is not FIELD=VALUE"),
        (["E1", "--set", "end=soon", *WHY], "is not a date and time"),
        (["E1", "--set", "end=2023-07-03 09:00", *WHY], "end before it"),
    ],
)
def test_a_wrong_adjustment_is_not_written(published, arguments, said):
    ended = published.command("adjust", *arguments)
    assert (ended.status, said in ended.err, list(published.site.inbox.glob("adjustments/*"))) == (2, True, [])


def test_a_release_verifies_whatever_the_inbox_and_the_settings_have_become(site):
    shutil.rmtree(site.site.inbox)
    site.configure()
    before = {path: path.stat().st_mtime_ns for path in site.root.rglob("*")}
    ended = site.command("verify", "1")
    assert (ended.status, "tables are equal" in ended.out) == (0, True)
    assert {path: path.stat().st_mtime_ns for path in site.root.rglob("*")} == before


def test_a_forged_figure_is_found_even_if_the_manifest_was_forged_to_match(site):
    table, manifest = (site.site.latest / name for name in ("penalties.parquet", "manifest.json"))
    rows, entries = site.table("penalties"), json.loads(manifest.read_text())
    table.unlink()
    rows.with_columns(pl.col("amount") - 1).write_parquet(table)
    entries["tables"]["penalties"]["sha256"] = sha256(table)
    manifest.unlink()
    manifest.write_text(json.dumps(entries))
    ended = site.command("verify")
    assert (ended.status, ended.out.split()[-2:]) == (1, ["3.2", "4.2"])


@pytest.mark.parametrize("pattern", ["ledger/files/*", "published/latest/indices.parquet"])
def test_missing_files_exit_2(site, pattern):
    (lost := next(site.root.glob(pattern))).unlink()
    ended = site.command("verify")
    assert (ended.status, lost.name in ended.err) == (2, True)
