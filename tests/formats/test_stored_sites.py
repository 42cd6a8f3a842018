"""A small site of each released format still opens whole.

format-1.tar.xz was written by commit 7c51ba0, in two nights. The first was filed. On the second, an outage was
corrected, a bill was replaced and a file was withdrawn. Then the inbox was emptied.

format-2.tar.xz lived the same two nights. It also has two dated lists of customers, and an adjustment.

releases-2.tar.xz is that site with one release of format 2, which is filed.

credits-1.tar.xz is what that site's ledger gains when its first release is credited.
"""

import hashlib
import tarfile
from pathlib import Path

import polars as pl
import pytest

from pipelines.ledger.deliveries import Ledger
from schemas.tables import TABLES, VIEWS
from tests.support import Workspace, before_each_change
from tests.warehouse.models.regulations.helpers import owed
from warehouse.files import Checksums
from warehouse.release.releases import Release

FORMATS = sorted(Path(__file__).parent.glob("format-*.tar.xz"))
RELEASES_2 = Path(__file__).with_name("releases-2.tar.xz")


def unpacked(archive, folder):
    with tarfile.open(archive) as packed:
        packed.extractall(folder, filter="data")
    return Workspace(folder / "site")


def test_a_migration_cut_off_at_any_point_leaves_every_delivery(tmp_path):
    site, moments = unpacked(FORMATS[0], tmp_path), []

    def contents(ledger):
        return [(one, hashlib.sha256(ledger.copies.read(one.sha256)).hexdigest()) for one in ledger.entries]

    before = contents(Ledger.open(site.site))
    with pytest.MonkeyPatch.context() as patch, site.site.locked():
        before_each_change(patch, lambda: moments.append(site.copy(tmp_path / f"cut-{len(moments)}")), "unlink")
        Ledger.open(site.site).commit()
    assert len(moments) > 2 * len(before)
    for cut_off in moments:
        ledger = Ledger.open(cut_off.site)
        assert contents(ledger) == before
        with cut_off.site.locked():
            ledger.commit()
        assert contents(Ledger.open(cut_off.site)) == before
        assert {path.suffix for path in ledger.copies.folder.iterdir()} == {".zst"}


@pytest.mark.parametrize("archive", FORMATS, ids=lambda path: path.name)
def test_a_stored_site_keeps_its_ledger_releases_and_filing(archive, tmp_path):
    site = unpacked(archive, tmp_path)
    filed, newest = sorted(folder.name for folder in site.site.releases.iterdir())
    deliveries = site.rows("select source_file, sha256, rows_read, rows_current from deliveries")

    assert site.run().published
    # 26 hours against a limit of 16, at 1 kW and 0.42 a kWh.
    assert owed(site) == {"A": "4.20"}
    assert site.rows("select source_file, sha256, rows_read, rows_current from deliveries") == deliveries
    assert (len(site.findings("delivery_withdrawn")), site.table("rejected_rows").height) == (1, 1)
    assert site.findings("filed_period_changed")

    # As filed: 20 hours, at 0.5 kW.
    assert "0.84" in site.command("query", "select amount from penalties", "--release", filed).out
    assert site.command("verify", filed).status == 0
    assert "correction.csv" in site.command("diff", filed, "latest").out
    assert all(Release.named(site.site, name).is_intact(Checksums(tmp_path / "none")) for name in (filed, newest))


@pytest.mark.parametrize("archive", [*FORMATS, RELEASES_2], ids=lambda path: path.name)
def test_a_stored_release_opens_with_every_row_and_with_todays_tables(archive, tmp_path):
    release = Release.latest(unpacked(archive, tmp_path).site)
    with release.connect() as db:
        for name, table in (TABLES | VIEWS).items():
            assert set(db.sql(f"from {name}").columns) >= set(table.column_names), name
        for name, table in TABLES.items():
            path, rows = release.folder / f"{name}.parquet", release.table(name)
            stored = pl.read_parquet(path) if path.exists() else pl.DataFrame()
            assert rows.columns == list(table.column_names)
            assert rows.select(stored.columns).equals(stored), name
            assert db.sql(f"select count(*) from {name}").fetchall() == [(stored.height,)] == [(rows.height,)], name


def test_a_filed_release_of_format_2_is_still_what_its_inputs_give(tmp_path):
    site = unpacked(RELEASES_2, tmp_path)
    assert (Release.latest(site.site).manifest["format_version"], owed(site)) == (2, {"A": "4.20"})
    assert site.command("verify").status == 0
    assert site.command("export", "--year", 2023, "--out", tmp_path / "filing").status == 0
    assert pl.read_csv(tmp_path / "filing/rejected_rows.csv")["raw"].null_count() == 0


def test_a_stored_record_of_credits_still_says_what_was_paid(tmp_path):
    unpacked(Path(__file__).with_name("format-2.tar.xz"), tmp_path)
    site = unpacked(Path(__file__).with_name("credits-1.tar.xz"), tmp_path)
    assert site.command("credits", "--new", "--out", tmp_path / "c.csv").status == 0
    assert pl.read_csv(tmp_path / "c.csv").select("previous_amount", "amount").rows() == [(0.84, 3.36)]


@pytest.mark.parametrize("archive", FORMATS, ids=lambda path: path.name)
def test_an_older_release_still_gives_a_filing_but_no_raw_rows(archive, tmp_path):
    site = unpacked(archive, tmp_path)
    assert site.command("export", "--year", 2023, "--out", tmp_path / "public", "--public").status == 0
    assert site.command("export", "--year", 2023, "--out", tmp_path / "whole").status == 0
    assert pl.read_csv(tmp_path / "whole/rejected_rows.csv")["raw"].to_list() == [None]
    assert site.command("file").status == 0
