"""Absurd and damaged files end in a message, and never in a traceback or the machine's last byte of memory."""

import contextlib
import gzip
import io
import json
import os
import random

import pytest
import xlsxwriter

from schemas import limits
from schemas.errors import InputError
from tests.pipelines.reading.test_formats import FIRST, HEAD, SAVED, TEXT, zipped
from tests.support import COMMAND, read, with_peak_memory

MEMORY_CAP_GB = 0.8
LONG = 'a ""note"", of many lines\n' * (limits.LINE_BYTES // 10)


def far_cell():
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEAD.split(","))
        sheet.write(1_048_575, 16_383, "x")
    return packed.getvalue()


@pytest.mark.parametrize(
    ("name", "make", "said"),
    [
        ("wide.csv", lambda: HEAD + ",x" * limits.COLUMNS + "\n", "columns, above the limit"),
        ("wide-row.csv", lambda: TEXT + "," * 50_000 + "\n", "columns, above the limit"),
        ("cell.csv", lambda: f"{HEAD}\n{FIRST}{'x' * limits.CELL_CHARACTERS}\n", "row 2, column feeder_id.*limit"),
        ("line.csv", lambda: TEXT + "x" * 3 * limits.LINE_BYTES, "line is longer than the limit"),
        ("lines.csv.gz", lambda: gzip.compress(b"\n" * (limits.ROWS + 1), 1), "rows, above the limit"),
        ("nested.gz", lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"x")))), "packed more than"),
        ("bomb.xlsx", lambda: zipped(**{"[Content_Types].xml": bytes(2**27 + 1)}), "unpacks to more than"),
        ("note.csv", lambda: f'{HEAD}\n{FIRST},"{LONG}"\n', "32,767 characters, from line 2"),
        ("note.json", lambda: json.dumps([{"cause": LONG}]), "32,767 characters, from line 1"),
        (
            "note.xml",
            lambda: f"<?xml version='1.0'?><log><outage><cause>{LONG}</cause></outage></log>",
            "32,767 characters, from line 1",
        ),
        ("lists.json", lambda: "[" * 5000 + "]" * 5000, "deeper than the limit of 40"),
        ("objects.json", lambda: '{"a":' * 5000 + "1" + "}" * 5000, "deeper than the limit of 40"),
        ("far.xlsx", far_cell, "memory limit"),
    ],
)
def test_past_a_limit(name, make, said):
    with pytest.raises(InputError, match=said):
        read(make(), name)


def test_a_bomb_and_a_huge_file_are_refused_under_a_memory_cap(site):
    bomb = site.deliver("bomb.csv.gz", gzip.compress(bytes(2**24)) * 256)
    for said in ("unpacks to more than the limit", "larger than the limit"):
        ended, peak = with_peak_memory(COMMAND, "run", site.root)
        assert (ended.status, said in ended.text) == (2, True), ended.text
        assert peak < MEMORY_CAP_GB
        os.truncate(bomb, limits.FILE_BYTES + 1)


@pytest.mark.parametrize("name", ["a.json", "a.html", "a.xlsx"])
def test_a_file_that_cannot_be_cut_is_refused_if_it_would_pass_the_memory_limit(site, name):
    size = 12_000_000
    contents = {
        "a.json": lambda: "[" + '{"start": 1},\n' * (size // 14) + "{}]",
        "a.html": lambda: "<html><table><tr><td>start<td>end" + "<tr><td>1" * (size // 9),
        "a.xlsx": lambda: zipped(**{"[Content_Types].xml": b"", "xl/worksheets/sheet1.xml": bytes(4 * size)}),
    }
    site.configure('[resources]\nmemory_limit = "512MB"').deliver(name, contents[name]())
    with pytest.raises(InputError, match=rf"{name}: needs about 0\.\d GB .* memory_limit = '512MB'"):
        site.run()


def mutated(content, rng):
    data = bytearray(content.encode() if isinstance(content, str) else content)
    pieces = [
        b'"',
        b"\n",
        b",",
        b";",
        b"\0",
        b"\xff",
        b"9999999999999999999999",
        b":",
        b"-",
        b"/",
        b"e",
        b"{",
        b"\xd9\xa3",
    ]
    for _ in range(rng.randint(1, 6)):
        place = rng.randrange(len(data) + 1)
        data[place : place + rng.choice([0, 0, 1, 1, 8])] = rng.choice([*pieces, b"", rng.randbytes(1)])
    return bytes(data)


@pytest.mark.parametrize("name", ["titles.csv", "quoted.csv", "spanish.csv", "reordered.csv", "utf16.txt", "log.jsonl",
                                  "log.json", "log.zip", "log.csv.gz", "log.parquet", "log.xls"])  # fmt: skip
def test_fuzzed_files_are_read_or_refused(name):
    """GRIDLEDGER_FUZZ multiplies the rounds."""
    rng = random.Random(name)
    for _ in range((4 if name.endswith(".xls") else 25) * int(os.environ.get("GRIDLEDGER_FUZZ", "1"))):
        with contextlib.suppress(InputError):
            if judged := read(mutated(SAVED[name], rng), name):
                assert judged.rows.filter(status="valid")["start"].null_count() == 0
                assert judged.rows.filter(status="rejected")["fault"].null_count() == 0


def test_a_mistyped_year_makes_no_empty_periods(site):
    years = ["2023", "2023", "0223", "2203", "1983", "2093"]
    rows = "".join(f"E{n},{year}-04-03 10:00,60,10\n" for n, year in enumerate(years))
    site.configure(utility="customers_served = 100").deliver(
        "a.csv", "event_id,start,duration_minutes,customers\n" + rows
    )
    site.run()
    assert site.value("select count(*) from daily_indices") == 30
    assert site.column("select source_row from rejected_rows") == [4, 5, 7]
    assert "1 row outside the observed window" in site.findings("outside_window")[0]
    site.configure(utility="observed_from = 1950-01-01")
    with pytest.raises(InputError, match="longer than the limit of 60 years"):
        site.run()
