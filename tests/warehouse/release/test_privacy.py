import os
import stat

import pytest

import gridledger
from tests.formats.test_stored_sites import FORMATS, unpacked


@pytest.fixture
def umask(request):
    before = os.umask(request.param)
    yield request.param
    assert os.umask(before) == request.param


def modes(*folders):
    paths = [path for folder in folders for path in (folder, *folder.rglob("*")) if not path.is_symlink()]
    return {path: stat.S_IMODE(path.stat().st_mode) for path in paths}


@pytest.mark.parametrize("umask", [0o000, 0o077], indirect=True)
def test_an_upgraded_site_and_all_that_it_writes_are_closed(tmp_path, umask):
    site, out = unpacked(FORMATS[-1], tmp_path), tmp_path / "out"
    (tmp_path / "copy" / "releases" / "older").mkdir(parents=True)
    for path, mode in modes(site.root, tmp_path / "copy").items():
        path.chmod(mode | (0o055 if path.is_dir() else 0o044))
    with site.site.settings_file.open("a") as settings:
        settings.write(f"\n[publish]\ncopy_to = '{tmp_path / 'copy'}'\n")

    assert gridledger.open_site(site.root).run().published
    assert site.command("export", "--year", 2023, "--out", out / "filing").status == 0
    assert site.command("credits", "--out", out / "credits" / "c.csv").status == 0

    own = (site.site.ledger, site.site.state, site.root / "published", tmp_path / "copy" / "releases", out)
    assert [path for path, mode in modes(*own).items() if mode & (umask | 0o007)] == []
    assert modes(site.site.latest_folder)[site.site.latest_folder / "billing.parquet"] == 0o440 & ~umask
