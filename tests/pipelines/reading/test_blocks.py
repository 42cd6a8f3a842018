"""A file judged in blocks gives what it gives whole."""

import io
import json
import random

import polars as pl
import pytest

from pipelines.reading.blocks import judge_in_blocks
from pipelines.reading.formats.containers import Unpacker
from pipelines.reading.formats.members import GROWTH, Request
from pipelines.reading.formats.pieces import NeedsWholeFileError
from schemas.errors import InputError
from schemas.settings import Resources, Source
from tests.support import read


class Store(dict):
    write, read = dict.__setitem__, dict.__getitem__


def in_blocks(tmp_path, content, dataset="billing", **settings):
    (path := tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
    source, (member,) = Source(dataset=dataset, **settings), Unpacker(path, "file", tmp_path).members()
    blocks = member.blocks(Request.of(source, tmp_path, Resources()), 400 * GROWTH[member.format])
    judged = judge_in_blocks(blocks, source, "UTC", store := Store(), 2)
    assert len(store) > 2
    return judged, pl.concat(rows for _, rows in sorted(store.items()))


def bills(rng):
    """Only the last lines prove the decimal mark and the order of dates."""
    lines = [
        f"A{rng.randrange(30)};0{rng.randint(1, 2)}/03/2023;04/05/2023;{rng.choice(['1.000', '1.000', '7', 'x'])}"
        for _ in range(50)
    ]
    for line in ("", "Total;;;9", "customer_id;period_start;period_end;kwh"):
        lines.insert(rng.randrange(50), line)
    return "\r\n".join(
        ["Bills of March", "customer_id;period_start;period_end;kwh", *lines, "Z;03/25/2023;04/05/2023;2,5"]
    )


@pytest.mark.parametrize("seed", range(3))
def test_conventions_repeats_and_line_numbers_are_those_of_the_whole_file(tmp_path, seed):
    content = bills(random.Random(seed))
    whole, (judged, rows) = read(content, dataset="billing"), in_blocks(tmp_path, content)
    told = ["source_row", "status", "fault", "raw", "customer_id"]
    assert rows.select(told).rows() == whole.rows.select(told).rows()
    assert rows.filter(status="valid").rows() == whole.rows.filter(status="valid").rows()
    assert (judged.conventions, judged.findings, judged.rows_read) == (
        whole.conventions,
        whole.findings,
        whole.rows_read,
    )
    assert set(rows["status"]) == {"valid", "rejected", "duplicate", "skipped"}


@pytest.mark.parametrize("name", ["a.parquet", "a.jsonl"])
def test_parquet_and_json_lines_in_blocks_give_what_they_give_whole(tmp_path, name):
    """Only the last record has an end, and only it proves the order of dates."""
    records = [{"event_id": f"E{n % 50}", "start": "01/02/2023 10:00", "customers": n % 50 - 1} for n in range(60)]
    records.append({"event_id": "Z", "start": "13/02/2023 10:00", "customers": 1, "end": "11:00"})
    pl.DataFrame(records).write_parquet(packed := io.BytesIO())
    content = packed.getvalue() if name == "a.parquet" else "\n".join(map(json.dumps, records))
    whole, (judged, rows) = read(content, name), in_blocks(tmp_path, content, "interruptions")
    told = ["source_row", "status", "fault", "start", "end"]
    assert (rows.select(told).rows(), judged.conventions) == (whole.rows.select(told).rows(), whole.conventions)
    assert rows["status"].to_list() == ["rejected"] + ["valid"] * 49 + ["duplicate"] * 10 + ["valid"]


def test_outage_rows_that_repeat_across_blocks_count_once(tmp_path):
    content = "start,duration_minutes,customers\n" + "".join(f"2023-01-01 10:00,{n % 40},1\n" for n in range(60))
    assert in_blocks(tmp_path, content, "interruptions")[1]["status"].to_list() == ["valid"] * 40 + ["duplicate"] * 20


def test_what_no_block_proves_is_refused_and_what_cannot_be_cut_is_read_whole(tmp_path):
    content = bills(random.Random(1))
    with pytest.raises(InputError, match="date_order"):
        in_blocks(tmp_path, content.replace("03/25", "03/05"))
    swapped = content.replace("\nZ;", "\nkwh;period_start;period_end;customer_id\r\nZ;")
    for whole, settings in (
        (content.encode("utf-16"), {}),
        (swapped, {}),
        (content, {"fill_down": "kwh"}),
        (content.replace("Z", '"Z'), {}),
    ):
        with pytest.raises(NeedsWholeFileError):
            in_blocks(tmp_path, whole, **settings)


def test_repeated_dates_are_read_once_and_keep_their_rows():
    content = "customer_id,period_start,kwh\n" + "".join(
        f"A{n},{('202301', '202302', 'soon')[n % 3]},1\n" for n in range(3000)
    )
    rows = read(content, dataset="billing").rows
    assert [str(day) for day in rows["period_end"][-3:]] == ["2023-01-31", "2023-02-28", "None"]
    assert rows["fault"][-1].startswith("period_start 'soon' is not a date")


def test_a_night_that_reads_in_blocks_publishes_the_same_tables(site, tmp_path, monkeypatch):
    site.deliver("billing/bills.csv", bills(random.Random(2)))
    site.configure(quality="max_rejected_share = 1")
    (whole := site.copy(tmp_path / "whole")).run()
    monkeypatch.setitem(GROWTH, "text", site.site.settings().resources.memory_bytes // 400)
    site.run()
    assert len(list((site.site.state / "read").glob("*/unused-*"))) > 2
    assert site.contents() == whole.contents()
