import os
import shutil

import pytest

from pipelines.ledger import arrivals
from pipelines.nightly import steps
from pipelines.nightly.night import Night
from pipelines.sources.remote.connection import Connection
from pipelines.sources.remote.folder import Folder
from pipelines.sources.remote.store import Entry
from schemas import limits
from schemas.errors import InputError, PassingError
from tests.layers import write_layer
from tests.pipelines.sources.remote.servers import contents
from tests.support import Workspace, read

pytestmark = pytest.mark.xdist_group("remote")
only_sftp = pytest.mark.parametrize("far", ["sftp"], indirect=True)
NEAR = '[sources.oms]\ndataset = "interruptions"\ncollect_from = "drop"\n'


def log(ticket="T1", customers=10):
    return f"event_id,start,end,customers\n{ticket},2023-03-01 10:00,2023-03-01 11:00,{customers}\n"


def collect(site):
    """A night's first step, with its result recorded."""
    with site.site.locked():
        night = Night.begin(site.site, rebuild=False)
        collected = steps.collect(night)
        arrivals.settle(collected.ledger, night.settings, [])
        collected.ledger.commit()
    return collected


def held(collected):
    return [(one.name, collected.ledger.copies.read(one.sha256).decode()) for one in collected.ledger.in_force()]


def left(collected):
    return [(finding.code, finding.source_file) for finding in collected.left]


@pytest.fixture
def fetches(monkeypatch):
    names, chunks = [], Connection.chunks
    monkeypatch.setattr(Connection, "chunks", lambda self, path, size: names.append(path) or chunks(self, path, size))
    return names


def test_only_new_and_changed_files_that_match_are_fetched(site, far, fetches):
    site.configure(far.source('files = "*.csv"'))
    odd = "2023/año [1] #2 100%.csv"
    for name in ("a.csv", odd, "notes.txt", ".hidden.csv", "b.csv.part"):
        far.put(name, log(name))
    before = contents(far.folder)
    first = collect(site)
    assert held(first) == [(odd, log(odd)), ("a.csv", log("a.csv"))]
    assert left(first) == [("file_waiting", "b.csv.part")]
    assert contents(far.folder) == before
    assert held(collect(site)) == held(first)
    assert fetches == [odd, "a.csv"]
    assert [path.name for path in site.site.state.glob("remote/*/*")] == ["index.json"]

    # Of the same size.
    os.utime(far.put("a.csv", log("a.csv", 20)), (1e9, 1e9))
    (far.folder / odd).unlink()
    assert held(collect(site)) == [*held(first), ("a.csv", log("a.csv", 20))]
    assert fetches == [odd, "a.csv", "a.csv"]
    assert not site.site.inbox.exists()


@only_sftp
def test_the_order_is_that_of_local_files(site, far, tmp_path):
    local = Workspace(tmp_path / "local").configure()
    site.configure(far.source())
    for name in ("b 2023-01-05.csv", "a 2023-02-01.csv", "c 2023-01-20.csv"):
        local.deliver(name, log(name))
        (site.deliver if name.startswith("c") else far.put)(name, log(name))
    assert held(collect(site)) == held(collect(local))


@only_sftp
def test_a_lost_state_or_a_damaged_copy_is_fetched_again(site, far):
    site.configure(far.source())
    far.put("a.csv", log())
    collect(site)
    shutil.rmtree(site.site.state)
    assert held(collect(site)) == [("a.csv", log())]
    collect(site)
    (copy,) = site.site.ledger.glob("files/*")
    copy.unlink()
    assert held(again := collect(site)) == [("a.csv", log())]
    assert again.mended


def test_a_file_that_is_cut_off_is_no_delivery_and_the_next_run_goes_on(site, far, fetches):
    site.configure(far.source())
    far.put("a.csv", log())
    far.put("b.csv", large := "".join(f"{number:099}\n" for number in range(50_000)))
    far.line.cut_after(1_000_000)
    with pytest.raises(PassingError, match=r"\[sources.oms\] .*/b.csv could not be reached, or broke off"):
        collect(site)
    assert not site.site.ledger.exists()
    far.line.mend()
    assert held(collect(site)) == [("a.csv", log()), ("b.csv", large)]
    assert fetches == ["a.csv", "b.csv", "b.csv"]


@only_sftp
def test_a_listing_that_is_cut_off_is_not_taken_for_the_whole(site, far):
    site.configure(far.source('files = "*.csv"', "feeders"))
    for number in range(300):
        far.put(f"{number}.txt", "")
    far.line.cut_after(15_000)
    with pytest.raises(PassingError):
        collect(site)


@pytest.mark.parametrize("moment", ["pause", "chunks"])
def test_a_list_that_is_being_written_keeps_its_last_version(site, far, monkeypatch, moment):
    site.configure(far.source(dataset="feeders"))
    far.put("f.csv", "feeder_id\nA\n")
    collect(site)
    far.put("f.csv", "feeder_id\nA\nB\n")
    real = getattr(Connection, moment)
    with monkeypatch.context() as patch:
        patch.setattr(Connection, moment, lambda *given: far.put("f.csv", "feeder_id\nA\nB\nC\n") and real(*given))
        waiting = collect(site)
    assert (held(waiting), left(waiting)) == ([("f.csv", "feeder_id\nA\n")], [("file_waiting", "f.csv")])
    assert held(collect(site)) == [("f.csv", "feeder_id\nA\nB\nC\n")]


def test_a_list_outlasts_both_an_outage_and_an_empty_folder(site, far):
    site.configure(far.source(dataset="feeders"))
    old = far.put("old.csv", "feeder_id\nA\n")
    collect(site)
    before = contents(site.site.ledger)
    far.line.cut_after(0)
    with pytest.raises(PassingError, match="Check the server and the network"):
        collect(site)
    assert contents(site.site.ledger) == before
    far.line.mend()
    old.unlink()
    new = far.put("new.csv", "feeder_id\nB\n")
    both = [("new.csv", "feeder_id\nB\n"), ("old.csv", "feeder_id\nA\n")]
    assert held(collect(site)) == both
    new.unlink()
    assert (sorted(held(empty := collect(site))), left(empty)) == (both, [("missing_input", None)])


@pytest.mark.parametrize("after", [0, 100_000])
def test_a_hung_server_is_given_up_at_the_time_limit(site, far, after):
    site.configure(far.source("timeout_seconds = 0.4"))
    far.put("a.csv", log() * 10_000)
    far.line.cut_after(after, hangs=True)
    with pytest.raises(PassingError, match=r"not done within timeout_seconds \(0.4\)"):
        collect(site)


def test_a_folder_or_bucket_that_is_not_there_is_not_an_empty_one(site, far):
    site.configure(far.source().replace("bucket", "pail"))
    with pytest.raises(InputError, match=r"pail/\w+ does not exist"):
        collect(site)


@only_sftp
def test_a_file_over_the_limit_is_not_fetched(site, far, fetches, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 20)
    far.put("a.csv", log())
    with pytest.raises(InputError, match=r"a\.csv: is larger than the limit of 20 bytes"):
        collect(site.configure(far.source()))
    assert left(collect(site.configure(far.source(), quality='on_bad_file = "set_aside"'))) == [
        ("file_set_aside", "a.csv")
    ]
    assert not fetches


@only_sftp
def test_a_name_in_the_inbox_too_must_have_the_same_content(site, far):
    site.configure(far.source())
    own = site.deliver("a.csv", log())
    far.put("a.csv", log())
    assert held(collect(site)) == [("a.csv", log())]
    far.put("a.csv", log(customers=100))
    with pytest.raises(InputError, match=r"inbox/interruptions/a.csv and \[sources.oms\] .* the same name"):
        collect(site)
    assert own.read_text() == log()


@pytest.mark.parametrize("name", ["../a.csv", "/a.csv", "..\\a.csv", "..", ""])
def test_a_name_that_leads_out_of_the_folder_is_left_and_told(site, fetches, monkeypatch, name):
    monkeypatch.setattr(Folder, "entries", lambda self, folder: [Entry(name, "file" if "a" in name else "folder", 5)])
    assert ("file_not_understood", name) in left(collect(site.configure(NEAR)))
    assert not fetches


def test_a_file_that_ends_early_with_no_error_is_no_delivery(site, monkeypatch):
    (site.root / "drop").mkdir()
    (site.root / "drop" / "a.csv").write_text(log())
    monkeypatch.setattr(Folder, "chunks", lambda self, path, size: iter([b"event_id"]))
    with pytest.raises(PassingError, match="but 8 arrived"):
        collect(site.configure(NEAR))


def test_what_the_inbox_would_leave_is_left_each_night(site, fetches):
    (drop := site.root / "drop").mkdir()
    (drop / "job.xml").write_text("<export><rows>1</rows></export>")
    (drop / "photo.jpg").write_text("")
    (drop / "loop").symlink_to(drop)
    for _ in range(2):
        found = sorted(left(collect(site.configure(NEAR))))
        assert found == [("file_not_understood", name) for name in ("job.xml", "loop", "photo.jpg")]
    assert fetches == ["job.xml"]


@pytest.mark.parametrize(("ending", "files"), [("shp", ""), ("shp", 'files = "*.shp"'), ("gdb", "")])
def test_a_loose_shapefile_or_geodatabase_is_one_delivery(site, far, fetches, ending, files):
    def export(kva):
        path = far.folder / f"gis/points.{ending}"
        shutil.rmtree(path, ignore_errors=True)
        write_layer(path, "points", [{"load_point_id": "T", "kva": kva, "shape": "POINT (1 2)"}])
        for part in path.parent.rglob("*"):
            os.utime(part, (1e9 + kva, 1e9 + kva))

    def points():
        collected = collect(site)
        (delivery,) = collected.ledger.in_force()[-1:]
        assert (delivery.name, left(collected)) == (f"gis/points.{ending}", [])
        rows = read(collected.ledger.copies.read(delivery.sha256), delivery.name, dataset="load_points").rows
        return rows.select("load_point_id", "kva", "geometry").rows()

    site.configure(far.source(files, "load_points"))
    export(15.0)
    assert points() == points() == [("T", 15, "POINT (1 2)")]
    assert len(fetches) == len(set(fetches))
    export(25.0)
    assert points() == [("T", 25, "POINT (1 2)")]
    # The same layer in the inbox is the same delivery.
    shutil.copytree(far.folder, site.site.inbox / "load_points")
    assert len(collect(site).ledger.entries) == 2
