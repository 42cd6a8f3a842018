"""What becomes a delivery, in which order, and how the ledger keeps its copies."""

import random
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from itertools import count

import pyarrow as pa
import pytest

from pipelines.ledger import arrivals, copies, file_dates, order
from pipelines.ledger.arrivals import FoundFile
from pipelines.ledger.deliveries import Ledger
from warehouse.files import Checksums, sha256

DATED = '[sources.list]\ndataset = "load_points"\nas_of = "{}"'


@pytest.fixture(autouse=True)
def _runs_are_a_second_apart(monkeypatch):
    moments = (datetime.now(UTC) + timedelta(seconds=seconds) for seconds in count())
    monkeypatch.setattr(arrivals, "now", lambda: next(moments).isoformat(timespec="seconds"))


def night(ledger, dataset="interruptions", written_at=0, **contents):
    """The ledger after a run whose inbox holds these files. Any text serves as a checksum."""
    ledger, settings = replace(ledger), ledger.site.settings()
    arrivals.apply_settings(ledger, settings)
    arrivals.take_in(ledger, settings, [FoundFile(dataset, *file, written_at) for file in sorted(contents.items())])
    arrivals.settle(ledger, settings, ())
    return ledger, order.put_in_order(ledger, settings)


def held(ledger):
    return [(one.name, one.sha256) for one in sorted(ledger.deliveries, key=lambda one: one.number)]


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("list-2025-06-03.csv", date(2025, 6, 3)),
        ("gis_20250603.csv", date(2025, 6, 3)),
        ("gis_20250603021500.csv", date(2025, 6, 3)),
        ("2025/06/03/lines.csv", date(2025, 6, 3)),
        ("2025-06/lines.csv", date(2025, 6, 1)),
        ("2025-01/lines_2025-06-03.csv", date(2025, 6, 3)),
        ("list 03-06-2025.xlsx", date(2025, 6, 3)),
        ("list_03Jun2025.csv", date(2025, 6, 3)),
        ("clientes_junio_2025.csv", date(2025, 6, 1)),
        ("list_202506.csv", date(2025, 6, 1)),
        ("export-10.csv", None),
        ("2025.csv", None),
        ("job_48151623.csv", None),
    ],
)
def test_the_day_in_a_name(name, day):
    assert file_dates.day_of(name, "dmy") == day


@pytest.mark.parametrize(
    "names",
    [
        ["export-9.csv", "export-10.csv"],
        ["z-2025-01-31.csv", "a-2025-02-01.csv"],
        ["31-01-2025.csv", "01-02-2025.csv", "02-02-2025.csv"],
        ["12-31-2024.csv", "01-02-2025.csv", "02-01-2025.csv"],
        # One with no date keeps the place of its name.
        ["z-2025-01-31.csv", "fix.csv", "a-2025-02-01.csv"],
    ],
)
def test_files_of_one_run_are_ordered_by_their_dates_or_else_their_numbers(site, names):
    ledger, doubts = night(Ledger(site.site), **{name: name for name in names})
    assert ([name for name, _ in held(ledger)], doubts) == (names, [])


def test_names_that_can_be_read_two_ways_raise_a_doubt_until_date_order_settles_them(site):
    ledger, doubts = night(Ledger(site.site), **{"01-02-2025.csv": "a", "02-01-2025.csv": "b"})
    assert [doubt.code for doubt in doubts] == ["file_order_unknown"]
    site.configure('[sources.oms]\ndataset = "interruptions"\ndate_order = "dmy"')
    ledger, doubts = night(ledger)
    assert ([content for _, content in held(ledger)], doubts) == (["b", "a"], [])


def test_a_copy_changes_nothing_but_a_file_that_goes_back_is_new(site):
    ledger = Ledger(site.site)
    for content in ("good", "bad", "good", "good"):
        ledger, _ = night(ledger, a=content, copy="good")
    assert held(ledger) == [("a", "good"), ("a", "bad"), ("a", "good")]


def test_in_a_dated_source_the_same_bytes_on_another_day_are_new(site):
    files = dict.fromkeys(["2025-01.csv", "2025-01 copy.csv", "2025-02.csv"], "same")
    ledger, _ = night(Ledger(site.configure(DATED.format("file_name")).site), "load_points", **files)
    assert [name[:7] for name, _ in held(night(ledger, "load_points")[0])] == ["2025-01", "2025-02"]


def test_a_file_written_again_with_the_same_bytes_joins_the_snapshot_of_its_fellows(site):
    ledger, _ = night(Ledger(site.configure(DATED.format("received")).site), "load_points", east="1", west="2")
    long_ago = (datetime.fromisoformat(ledger.deliveries[0].received_at) - timedelta(days=9)).isoformat()
    ledger.deliveries = [replace(one, received_at=long_ago) for one in ledger.deliveries]
    ledger, _ = night(ledger, "load_points", datetime.now().timestamp(), east="3", west="2")
    assert held(ledger) == [("east", "1"), ("west", "2"), ("east", "3"), ("west", "2")]


def test_lists_that_were_overwritten_count_again_once_their_source_is_dated(site):
    ledger = Ledger(site.site)
    for content in "12":
        ledger, _ = night(ledger, "load_points", gis=content)
    assert (held(ledger), [one.sha256 for one in ledger.references]) == ([], ["2"])
    for as_of, deliveries in (("received", "12"), ("always", ""), ("received", "12")):
        site.configure(DATED.format(as_of))
        ledger, _ = night(ledger, "load_points", gis="2")
        assert "".join(content for _, content in held(ledger)) == deliveries


def test_copies_are_compressed_and_kept_while_a_release_was_built_on_them(site):
    site.configure("[publish]\nkeep_releases = 2")
    contents = [f"tariff,hour,factor\n{'x' * 5000},1,{factor}\n" for factor in (1, 2, 3)]
    for content in contents:
        site.datasets(load_shapes=content).run()
    copies = list((site.site.ledger / "files").iterdir())
    assert sorted(pa.input_stream(path).read().decode() for path in copies) == contents[1:]
    assert max(path.stat().st_size for path in copies) < 100


@pytest.mark.parametrize("size", [0, 1000, 40_500])
def test_a_copy_of_any_number_of_pieces_gives_its_bytes_back(tmp_path, monkeypatch, size):
    monkeypatch.setattr(copies, "_CHUNK_BYTES", 1000)
    (path := tmp_path / "file").write_bytes(content := random.Random(size).randbytes(size))
    held = copies.Copies(tmp_path / "files", tmp_path, {sha256(path): path})
    held.store(at_once=2)
    assert held.is_sound(sha256(path), Checksums(tmp_path / "none"))
    assert copies.unpacked(held.path(sha256(path)), tmp_path).read_bytes() == content


def test_a_reference_that_is_only_renamed_is_not_a_later_list(site):
    ledger, _ = night(Ledger(site.site), "load_points", east="1", west="2")
    ledger, _ = night(ledger, "load_points", east="1", renamed="2")
    assert ([(one.name, one.run) for one in ledger.references], ledger.former) == ([("east", 1), ("renamed", 1)], [])
