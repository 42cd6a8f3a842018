"""Bad nights: kills, full disks, two runs at once, and damage."""

import errno
import json
import resource
import shutil
import signal

import pytest

from pipelines.ledger.deliveries import Ledger
from schemas.errors import InputError, PassingError
from tests.support import Workspace, before_each_change
from warehouse.files import Checksums
from warehouse.release import releases

pytestmark = pytest.mark.xdist_group("faults")
HEAD = "event_id,start,duration_minutes,customers\n"
KEEP_ONE = "[publish]\nkeep_releases = 1"


@pytest.fixture(scope="module")
def first_night(tmp_path_factory):
    site = Workspace(tmp_path_factory.mktemp("first") / "site").configure(KEEP_ONE)
    site.deliver("1.csv", HEAD + "A,2023-04-03,60,1\n")
    site.run()
    return site


@pytest.fixture
def site(first_night, tmp_path):
    """One delivery published and gone from the inbox, and a second one waiting."""
    site = first_night.copy(tmp_path / "site")
    (site.site.inbox / "interruptions/1.csv").unlink()
    site.deliver("2.csv", HEAD + "B,2023-04-04,60,10\n")
    return site


def files(site):
    return sorted(str(path.relative_to(site.root)) for path in site.root.rglob("*"))


def lasting_state(site):
    names = [name for name in files(site) if "scratch/" not in name]
    return *names, (site.site.ledger / "ledger.json").read_text(), site.site.latest.readlink()


def assert_recovers(site):
    assert releases.Release.latest(site.site).is_intact(Checksums(site.root / "none"))
    assert site.index("customer_interruptions") in (1, 11)
    site.run()
    assert site.index("customer_interruptions") == 11
    assert [delivery.name for delivery in Ledger.open(site.site).deliveries] == ["1.csv", "2.csv"]
    assert len(list(site.site.releases.iterdir())) == 1
    assert len(list((site.site.ledger / "files").iterdir())) == 2
    assert [name for name in files(site) if "/." in name or "scratch" in name] == []


def test_a_run_cut_off_at_any_point_is_finished_by_the_next(site, tmp_path):
    moments = []
    # On one thread, so that nothing writes while the site is copied.
    site.configure(KEEP_ONE + "\n[resources]\nthreads = 1")
    with pytest.MonkeyPatch.context() as monkeypatch:
        before_each_change(monkeypatch, lambda: moments.append(site.copy(tmp_path / f"cut-{len(moments)}")))
        site.run()
    assert len(moments) > 10
    # A run starts by emptying the scratch folder, so moments that differ only there are the same to it.
    different = {lasting_state(one): one for one in moments}
    for cut_off in different.values():
        assert_recovers(cut_off)


def test_a_real_kill(site):
    # The run waits to be killed, so that it cannot finish first on a busy machine.
    program = (
        "import signal; from pipelines.commands import cli; from warehouse.release import releases\n"
        "releases.move_into_place = lambda *_: (print('Waiting', flush=True), signal.pause()); cli.main()"
    )
    with site.process("run", program=program) as process:
        while "Waiting" not in (line := process.stdout.readline()):
            assert line
        process.send_signal(signal.SIGKILL)
    status = site.command("status")
    assert (status.status, "It was killed" in status.out) == (2, True)
    assert_recovers(site)


def test_a_disk_that_fills_at_any_point(site, tmp_path):
    for budget in range(0, 11, 2):
        attempt, left = site.copy(tmp_path / f"full-{budget}"), iter(range(budget))

        def use_room(left=left):
            if next(left, None) is None:
                raise OSError(errno.ENOSPC, "No space left on device")

        with pytest.MonkeyPatch.context() as monkeypatch:
            before_each_change(monkeypatch, use_room)
            with pytest.raises(PassingError, match="No space left"):
                attempt.run()
        assert_recovers(attempt)


@pytest.mark.parametrize("largest_file", [2_000, 200_000])
def test_writes_that_fail_inside_polars_and_duckdb(site, largest_file):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))

    with site.process("run", preexec_fn=limit) as process:
        output = process.stdout.read()
    assert (process.returncode, "Traceback" in output, "disk space" in output) == (3, False, True), output
    assert_recovers(site)


def test_of_two_runs_one_says_so_and_stops(site):
    second = []

    def with_a_rival(name, step, *inputs):
        if name == "Compute tables":
            with site.process("run") as process:
                second.extend([process.stdout.read(), process.wait()])
            assert site.command("status").status == 0
        return step(*inputs)

    site.run(step=with_a_rival)
    assert ("Another run is already in progress" in second[0], second[1]) == (True, 3)
    assert_recovers(site)


def damage(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.chmod(0o644)
    path.write_bytes(content)


def test_a_damaged_ledger_file_is_caught_and_can_be_mended(site):
    damage(next((site.site.ledger / "files").iterdir()))
    with pytest.raises(InputError, match=r"copy of interruptions/1.csv, is missing or damaged: its checksum fails"):
        site.run()
    site.deliver("found.csv", HEAD + "A,2023-04-03,60,1\n")
    assert "restored from the inbox" in site.run().notices[0]
    assert_recovers(site)


def test_a_damaged_or_lost_index_never_starts_an_empty_history(site):
    index = site.site.ledger / "ledger.json"
    index.write_text(index.read_text().replace("1.csv", "7.csv"))
    for spoil, said in (
        (bool, "damaged"),
        (index.unlink, "missing"),
        (lambda: shutil.rmtree(index.parent), "no longer"),
    ):
        spoil()
        with pytest.raises(InputError, match=said):
            site.run()


def test_a_damaged_cache_or_release_is_made_again(site):
    site.run()
    for path in [*(site.site.state / "read").glob("*/*"), site.site.latest / "indices.parquet"]:
        damage(path)
    (site.site.state / "checksums.json").write_text("{")
    assert "fails its checksums" in site.run().notices[0]
    assert_recovers(site)


@pytest.mark.parametrize("name", ["ledger/ledger.json", "published/latest/manifest.json"])
def test_a_newer_format_is_refused(site, name):
    path = site.root / name
    path.chmod(0o644)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 99}))
    before = files(site)
    ended = site.command("run")
    assert (ended.status, "upgrade gridledger" in ended.err, files(site)) == (2, True, before)
