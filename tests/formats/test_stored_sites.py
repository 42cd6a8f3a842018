"""A small site of each released format still opens whole.

format-1.tar.xz was written by commit 7c51ba0, in two nights. The first was filed. On the second, an outage was
corrected, a bill was replaced and a file was withdrawn. Then the inbox was emptied.
"""

import tarfile
from pathlib import Path

import pytest

from tests.support import Workspace
from tests.warehouse.models.regulations.helpers import owed
from warehouse.files import Checksums
from warehouse.release.releases import Release

FORMATS = sorted(Path(__file__).parent.glob("format-*.tar.xz"))


@pytest.mark.parametrize("archive", FORMATS, ids=lambda path: path.name)
def test_a_stored_site_keeps_its_ledger_releases_and_filing(archive, tmp_path):
    with tarfile.open(archive) as packed:
        packed.extractall(tmp_path, filter="data")
    site = Workspace(tmp_path / "site")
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
    assert "correction.csv" in site.command("diff", filed, "latest").out
    assert all(Release.named(site.site, name).is_intact(Checksums(tmp_path / "none")) for name in (filed, newest))
