import hashlib
import json
import shutil
from pathlib import Path

import pytest

from pipelines.sources.remote import copying
from pipelines.sources.remote.connection import Connection, RemoteLocation
from schemas.errors import InputError, PassingError
from tests.pipelines.sources.remote.servers import contents
from tests.pipelines.sources.remote.test_collecting import log
from tests.support import Workspace
from warehouse.files import Checksums
from warehouse.release import releases

pytestmark = pytest.mark.xdist_group("remote")


def publish(site, size=10, utility="Test"):
    """A release in form only, which takes no time to make."""
    folder = site.site.releases / f"{len(releases.folders(site.site)) + 1:06}-20240101T000000Z"
    (folder / "bills_as_read").mkdir(parents=True)

    def file(name, content):
        (folder / name).write_bytes(content)
        return {"file": name, "sha256": hashlib.sha256(content).hexdigest()}

    manifest = {
        "format_version": 1,
        "release": folder.name,
        "settings": {"utility": {"name": utility}},
        "inputs": [],
        "tables": {"indices": file("indices.parquet", folder.name.encode())},
        "bills_as_read": [file("bills_as_read/000001.parquet", b"bills")],
        "warehouse": file("warehouse.duckdb", b"w" * size),
        "report": file("report.html", b"report"),
    }
    file("manifest.json", json.dumps(manifest).encode())
    return folder.name


def copy(site, address):
    with site.site.locked():
        location, checksums = (
            RemoteLocation("[publish]", str(address), "FAR", site.root),
            Checksums(site.site.state / "sums"),
        )
        return copying.copy(site.site, location, releases.newest(site.site), checksums)


def pointer(folder):
    return (folder / "latest.txt").read_text().strip()


@pytest.fixture
def sent(monkeypatch):
    paths, put = [], Connection.put
    monkeypatch.setattr(Connection, "put", lambda self, file, path: paths.append(path) or put(self, file, path))
    return paths


def test_the_pointer_waits_for_a_whole_copy_and_missed_releases_follow(site, far, sent):
    url, there = f"{far.url}/new/place", far.folder / "new" / "place"
    first = publish(site)
    copy(site, url)
    second = publish(site, size=2_000_000)
    far.line.cut_after(500_000)
    with pytest.raises(PassingError, match=r"warehouse\.duckdb"):
        copy(site, url)
    assert pointer(there) == first
    assert not (there / "releases" / second / "manifest.json").exists()

    far.line.mend()
    third = publish(site)
    copy(site, url)
    assert pointer(there) == third
    assert contents(there / "releases") == contents(site.site.releases)
    assert sent.count(f"releases/{second}/indices.parquet") == 1
    assert sent[-2:] == [f"releases/{third}/manifest.json", "latest.txt"]
    sent.clear()
    copy(site, url)
    assert not sent


@pytest.mark.parametrize("far", ["s3"], indirect=True)
def test_a_large_file_goes_to_s3_in_parts(site, far, monkeypatch):
    monkeypatch.setattr("pipelines.sources.remote.s3._PART_BYTES", 5 * 2**20)
    publish(site, size=11 * 2**20)
    copy(site, far.url)
    assert contents(far.folder / "releases") == contents(site.site.releases)


@pytest.mark.parametrize("far", ["sftp"], indirect=True)
def test_a_server_that_cannot_rename_onto_a_file(site, far, monkeypatch):
    def unsupported(*given):
        raise OSError("Operation unsupported")

    monkeypatch.setattr("paramiko.SFTPClient.posix_rename", unsupported)
    for _ in range(2):
        name = publish(site)
        copy(site, far.url)
        assert pointer(far.folder) == name


def test_a_folder_gets_a_link_keeps_old_copies_and_is_mended(site, tmp_path):
    there, first = tmp_path / "share", publish(site)
    copy(site, there)
    second = publish(site)
    shutil.rmtree(site.site.releases / first)
    copy(site, there)
    (there / "latest" / "report.html").write_bytes(b"")
    copy(site, there)
    assert (pointer(there), (there / "latest").readlink()) == (second, Path("releases", second))
    assert contents(there / "releases" / second) == contents(site.site.releases / second)
    assert (there / "releases" / first / "manifest.json").exists()


def test_where_links_are_not_allowed_no_old_link_stays(site, monkeypatch):
    def refuse(*given, **options):
        raise PermissionError

    publish(site)
    copy(site, "copies")
    monkeypatch.setattr(Path, "symlink_to", refuse)
    second = publish(site)
    copy(site, "copies")
    assert pointer(site.root / "copies") == second
    assert sorted(path.name for path in (site.root / "copies").iterdir()) == ["latest.txt", "releases"]


def test_a_damaged_earlier_release_is_left_out_and_told(site):
    first, second = publish(site), publish(site)
    (site.site.releases / first / "report.html").write_text("changed")
    assert copy(site, "copies") == [f"Release {first} fails its checksums, so it was not copied to copies."]
    assert [path.name for path in (site.root / "copies" / "releases").iterdir()] == [second]


def test_two_sites_cannot_share_a_place(site, tmp_path):
    other = Workspace(tmp_path / "other").configure()
    publish(other, utility="West")
    theirs = publish(other, utility="West")
    copy(other, tmp_path / "share")
    publish(site)
    with pytest.raises(InputError, match="holds the releases of West"):
        copy(site, tmp_path / "share")
    assert pointer(tmp_path / "share") == theirs


@pytest.mark.parametrize("folder", ["published", "inbox/copies", "state/copies", "ledger"])
def test_the_sites_own_folders_are_refused(site, folder):
    publish(site)
    with pytest.raises(InputError, match="within the site's own"):
        copy(site, folder)


@pytest.mark.parametrize("far", ["sftp"], indirect=True)
def test_a_night_from_a_server_publishes_though_its_copy_fails(site, far):
    far.put("a.csv", log())
    site.configure(far.source() + '[publish]\ncopy_to = "copies"\nfull_releases = 1\n')
    (there := site.root / "copies").write_text("A file is in the way.")
    failed = site.command("run")
    assert failed.status == 3
    assert "is published in the site, but its copy is not complete" in " ".join(failed.text.split())
    assert site.index("saifi") == 0.1
    there.unlink()
    outcome = site.run()
    assert not outcome.published
    assert pointer(there) == outcome.release.id
    assert contents(there / "releases") == contents(site.site.releases)


def test_a_night_that_uses_no_server_imports_none_of_the_libraries(site):
    site.configure('[publish]\ncopy_to = "copies"\n').deliver("a.csv", log())
    program = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); "
    program += "from pipelines.commands import cli; cli.main()"
    process = site.process("run", program=program)
    words = set(process.communicate()[0].split())
    assert process.returncode == 0
    assert pointer(site.root / "copies")
    assert not words & {"fsspec", "paramiko", "s3fs", "botocore", "aiohttp"}
