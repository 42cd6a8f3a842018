"""With full_releases, old releases share one copy of the bills, and each still holds every row."""

import hashlib
import json
import shutil

import pytest

from schemas.tables import TABLES, VIEWS
from tests.support import YEAR_2023, Workspace, csv
from tests.warehouse.models.regulations.helpers import bill, outages
from tests.warehouse.release.old_client import every_value, in_duckdb_1_0
from warehouse.release import releases
from warehouse.release.releases import Release

pytestmark = pytest.mark.xdist_group("slim")
SETTINGS = '[[regulation]]\npack = "ecuador-004-01-stage-2"\n[publish]\nfull_releases = 1'


def contents(release):
    with release.connect() as db:
        return {name: sorted(db.execute(f"from {name}").fetchall(), key=repr) for name in TABLES | VIEWS}


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """Four nights, each with a rebill, of which the first is filed. Gives what the second held while it was full."""
    site = Workspace(tmp_path_factory.mktemp("slim") / "O'Neill [east]").configure(SETTINGS, utility=YEAR_2023)
    site.datasets(customers="customer_id\nA\nB", interruptions=outages("A", 30), billing=[bill("A", 876), bill("B", 5)])
    site.run()
    assert site.command("file").status == 0
    for number in (2, 3, 4):
        site.deliver(f"billing/{number}.csv", csv([bill("A", 876 * number)]))
        release = site.run().release
        if number == 2:
            held = contents(release)
    return site, held


def test_only_the_newest_and_the_filed_releases_hold_a_copy_of_the_bills(nights):
    folders = releases.folders(nights[0].site)
    for name in ("billing.parquet", "warehouse.duckdb"):
        assert [(folder / name).exists() for folder in folders] == [True, False, False, True]
    assert len({path.stat().st_ino for folder in folders for path in folder.glob("bills_as_read/*")}) == 4


def test_a_slim_release_answers_as_it_did(nights, tmp_path):
    site, held = nights
    assert contents(Release.named(site.site, "2")) == held
    assert (
        site.command("query", "select sum(kwh) from billing", "--release", 2, "--format", "csv").out.split()[1]
        == "1757.0"
    )
    assert "billing/3.csv" in site.command("diff", 2, 3).out
    assert "2.csv" in site.command("explain", "--customer", "A", "--release", 2).out
    assert site.command("export", "--year", 2023, "--out", tmp_path, "--release", 2).status == 0


def test_a_slim_release_of_another_version_has_the_same_rows(nights):
    site, held = nights
    release = Release.named(site.site, "2")
    assert contents(Release(release.folder, release.manifest | {"code": "another"})) == held


def test_a_query_can_neither_change_a_slim_release_nor_read_other_files(nights):
    site, _ = nights
    target = str(Release.named(site.site, "2").folder / "indices.parquet").replace("'", "''")
    settings = str(site.site.settings_file).replace("'", "''").replace("[", "[[]")
    for statement in (f"select 1; copy (select 1) to '{target}' (use_tmp_file false)", f"from read_text('{settings}')"):
        assert site.command("query", statement, "--release", 2).status == 2
    assert site.command("query", "from indices", "--release", 2).status == 0


def test_a_copy_of_a_slim_release_opens_in_duckdb_1_0(nights, tmp_path):
    site, held = nights
    folder = shutil.copytree(Release.named(site.site, "2").folder, tmp_path / "copy")
    manifest = json.loads((folder / "manifest.json").read_text())
    for entry in [*manifest["bills_as_read"], manifest["script"]]:
        assert hashlib.sha256((folder / entry["file"]).read_bytes()).hexdigest() == entry["sha256"]
    queries = [(folder / "open.sql").read_text() + "select 1", *map(every_value, held)]
    assert in_duckdb_1_0(folder, ":memory:", queries) == [1, *map(len, held.values())]


def test_without_the_setting_every_release_stays_full(nights, tmp_path):
    site = nights[0].copy(tmp_path / "site").configure(SETTINGS.partition("[publish]")[0], utility=YEAR_2023)
    site.deliver("billing/5.csv", csv([bill("A", 1)]))
    assert not (site.run().release.folder / "bills_as_read").exists()
    assert (Release.named(site.site, "4").folder / "warehouse.duckdb").exists()
