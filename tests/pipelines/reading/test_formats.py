"""One small export, saved in every way that people save it, must give the same rows."""

import csv
import gzip
import io
import json
import zipfile
from datetime import UTC, datetime, time, timedelta

import polars as pl
import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from schemas.errors import InputError
from schemas.text import to_utf8
from tests.support import lines, read

HEADER = ["event_id", "start", "duration_minutes", "customers", "feeder_id"]
ROWS = [["007", datetime(2023, 4, 3, 10), 1.125, 1250, "Peñón"], ["7", datetime(2023, 4, 25, 13, 30), 30.0, 50, "Sur"]]
TEXT = "event_id,start,duration_minutes,customers,feeder_id\n007,2023-04-03 10:00,1.125,1250,Peñón\n7,2023-04-25 13:30,30,50,Sur\n"  # noqa: E501
HEAD, FIRST, SECOND = TEXT.splitlines()


def valid(judged):
    return [list(row) for row in judged.rows.filter(status="valid").select(HEADER).rows()]


def expected():
    return [[row[0], row[1].replace(tzinfo=UTC), *row[2:]] for row in ROWS]


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def xlsx(sheets, **options):
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"default_date_format": "dd/mm/yyyy hh:mm", **options}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for place, cell in enumerate(row):
                    if cell == "#REF!":
                        sheet.write_formula(number, place, "=A1", None, cell)
                    else:
                        sheet.write(number, place, cell)
    return packed.getvalue()


def xls():
    book, packed = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Log")
    for number, row in enumerate([HEADER, *ROWS]):
        for place, cell in enumerate(row):
            style = xlwt.easyxf(num_format_str="DD/MM/YYYY hh:mm" if isinstance(cell, datetime) else "General")
            sheet.write(number, place, cell, style)
    book.save(packed)
    return packed.getvalue()


def parquet(change=lambda frame: frame):
    packed = io.BytesIO()
    change(pl.DataFrame(ROWS, HEADER, orient="row")).write_parquet(packed)
    return packed.getvalue()


RECORDS = [json.dumps(dict(zip(HEADER, row, strict=True)), default=str) for row in ROWS]
SAVED = {
    "bom.csv": TEXT.encode("utf-8-sig"),
    "utf16.txt": TEXT.replace(",", "\t").replace("1.125", "1.1250").encode("utf-16"),
    "utf16-unmarked.csv": TEXT.encode("utf-16-le"),
    "cp1252.csv": TEXT.encode("cp1252"),
    "stray-byte.csv": TEXT.encode().replace("ó".encode(), b"\xf3"),
    "decomposed.csv": TEXT.replace("ñ", "n\u0303"),
    "crlf.csv": TEXT.replace("\n", "\r\n"),
    "cr.csv": TEXT.replace("\n", "\r"),
    "no-last-line-end.csv": TEXT.strip(),
    "pipes.psv": TEXT.replace(",", "|").replace("1.125", "1.1250"),
    "spanish.csv": TEXT.replace(",", ";").replace("1.125;1250", "1,125;1.250").replace(";30;", ";30,0;"),
    "spaces.csv": TEXT.replace(",", ", ").replace("Sur", '"Sur"'),
    "quoted.csv": "".join('"' + line.replace(",", '","') + '"\n' for line in TEXT.splitlines()),
    "titles.csv": f"sep=,\nOutages; April\nStart,2023-04-01\n\n{HEAD}\n{FIRST}\n  \n,,,,\n{SECOND}\nTotal,,,1300,\n",
    "trailing-separators.csv": TEXT.replace("\n", ",\n"),
    "worded-header.csv": TEXT.replace(HEAD, "Event ID, START ,Duration-Minutes,Cústomers,FeederId"),
    "pages.csv": f"Outages\n{HEAD}\n{FIRST}\nOutages\n{HEAD}\n{SECOND}\n",
    "reordered.csv": f"{HEAD}\n{FIRST}\ncrew,CUSTOMERS,Start,feeder id,event_id,duration_minutes\n"
    "x,50,2023-04-25 13:30,Sur,7,30",
    "formula-ids.csv": TEXT.replace("007", '="007"').replace("\n7,", "\n7.0,"),
    "text-named-as.xls": TEXT,
    "log.csv.gz": gzip.compress(TEXT.encode()),
    "log.zip": zipped(**{"a/log.csv": TEXT, "__MACOSX/._log.csv": b"\0", "notes.pdf": b"%PDF"}),
    "log.xlsx": xlsx({"Cover": [["Report"]], "Log": [[], ["Title"], HEADER, *ROWS]}),
    "mac.xlsx": xlsx({"Log": [HEADER, *ROWS]}, date_1904=True),
    "workbook.zip": zipped(**{"log.xlsx": xlsx({"Log": [HEADER, *ROWS]})}),
    "log.xls": xls(),
    "log.parquet": parquet(),
    "zoned.parquet": parquet(
        lambda frame: frame.with_columns(
            pl.col("start").dt.replace_time_zone("UTC").dt.convert_time_zone("Asia/Tokyo"),
            pl.duration(milliseconds=(pl.col("duration_minutes") * 60000).cast(int)).alias("duration_minutes"),
            pl.col("customers").cast(pl.Decimal(10, 2)),
            pl.col("feeder_id").cast(pl.Categorical),
            extra=pl.concat_list("customers"),
        )
    ),
    "log.jsonl": "\n".join(RECORDS) + "\n\n",
    "log.json": f"[{','.join(RECORDS)}]",
    "log.jsonl.gz": gzip.compress("\n".join(RECORDS).encode("utf-16")),
}


@pytest.mark.parametrize("name", SAVED)
def test_an_ordinary_file_gives_the_rows_of_a_clean_one(name):
    judged = read(SAVED[name], name)
    assert valid(judged) == expected()
    assert set(judged.rows["status"]) <= {"valid", "skipped"}


@pytest.mark.parametrize("name", ["log.xlsx", "log.xls", "log.parquet", "log.jsonl"])
def test_the_decimal_mark_does_not_apply_to_stored_numbers(name):
    assert valid(read(SAVED[name], name, decimal=",")) == expected()


@pytest.mark.parametrize(("name", "rows"), [("titles.csv", [6, 9]), ("log.xlsx", [4, 5]), ("reordered.csv", [2, 4])])
def test_rows_are_numbered_as_an_editor_numbers_them(name, rows):
    assert read(SAVED[name], name).rows.filter(status="valid")["source_row"].to_list() == rows


@given(
    st.lists(st.text('ab ,";\n\t|', max_size=8).map("x{}x".format), min_size=1, max_size=6), st.sampled_from(",;\t|")
)
def test_any_text_that_a_csv_writer_quotes_comes_back(causes, separator):
    causes = [cause.replace(separator, "", max(0, cause.count(separator) - 3)) for cause in causes]
    out = io.StringIO()
    rows = [[number, "2023-04-03 10:00", cause, 5, 1] for number, cause in enumerate(causes)]
    csv.writer(out, delimiter=separator).writerows(
        [["event_id", "start", "cause", "duration_minutes", "customers"], *rows]
    )
    found = read(out.getvalue()).rows
    assert found["cause"].to_list() == causes
    assert found["source_row"].to_list() == [2 + n + "".join(causes[:n]).count("\n") for n in range(len(causes))]


def test_stray_quotes_swallow_no_row():
    text = f'{HEAD},cause\n{FIRST},5" pipe\n{SECOND},"unclosed\n8,2023-04-26 10:00,1,1,Sur,"wind, strong"\n'
    assert read(text).rows["cause"].to_list() == ['5" pipe', '"unclosed', "wind, strong"]
    with pytest.raises(InputError, match="row 2: a quoted cell runs over lines that look like records"):
        read(f'{HEAD},cause\n{FIRST},"open\n{SECOND},pipe 5"\n')


def test_rows_of_the_wrong_shape():
    judged = read(f"{HEAD}\n1,2023-04-03 10:00,7,5,10,Sur\n2,2023-04-03 10:00,7,5\n3,2023-04-03 10:00,7,1")
    assert judged.rows["status"].to_list() == ["rejected", "valid", "rejected"]
    assert "has 6 cells where the header has 5" in judged.rows["fault"][0]
    assert "cut short" in judged.rows["fault"][2]
    assert [finding.code for finding in judged.findings] == ["short_rows"]


def test_a_broken_json_line_is_one_rejected_row():
    rows = read(f'{RECORDS[0]}\n{{"event_id": \n{RECORDS[1]}', "log.jsonl").rows
    assert rows.select("source_row", "status").rows() == [(1, "valid"), (2, "rejected"), (3, "valid")]


def test_times_and_errors_in_workbook_cells():
    header = ["day", "off", "on", "duration_minutes", "customers"]
    day = datetime(2023, 4, 3)
    rows = [[day, time(23, 30), time(0, 15), None, 1], [day, time(0, 0), None, timedelta(hours=26.5), 1]]
    rows += [[day, time(9, 59, 59, 999000), time(10, 5), None, 1], [day, time(8), "#REF!", None, 1]]
    found = read(xlsx({"Log": [header, *rows]}), "a.xlsx", columns={"start": ["day", "off"], "end": ["on"]}).rows
    assert found["duration_minutes"].to_list() == [45, 1590, 5, None]
    assert found["status"].to_list() == ["valid", "valid", "valid", "rejected"]


def test_several_sheets_need_a_choice():
    book = xlsx({"Log 1": [HEADER, ROWS[0]], "Log 2": [HEADER[::-1], ROWS[1][::-1]], "Notes": [["x"]]})
    with pytest.raises(InputError, match=r"several sheets: Log 1, Log 2.*`sheet`"):
        read(book, "a.xlsx")
    with pytest.raises(InputError, match="It has: Log 1, Log 2, Notes"):
        read(book, "a.xlsx", sheet="Outages")
    judged = read(book, "a.xlsx", sheet="log*")
    assert valid(judged) == expected()
    assert judged.rows["source_sheet"].to_list() == ["Log 1", "Log 2"]


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.csv", b"", "is empty"),
        ("a.csv", "event_id,customers\n1,2\n", "no column start; no column end or duration_minutes. Found: event_id"),
        ("a.csv", f"{HEAD},Start\n{FIRST},2023-01-01\n", "start more than once"),
        ("a.csv", f"{TEXT}event_id,start\n9,2023-01-01\n", "row 4: has no column end"),
        ("a.xlsx", SAVED["log.xlsx"][:900], "damaged"),
        ("a.xlsx", TEXT, "does not hold what its name says"),
        ("a.csv.gz", SAVED["log.csv.gz"][:-9], "cut short"),
        ("a.parquet", SAVED["log.parquet"][:-20], "cannot be read as parquet"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_an_unusable_file_is_refused_with_its_cause(name, content, said):
    with pytest.raises(InputError, match=said):
        read(content, name)


def test_a_code_page_is_assumed_aloud_and_can_be_set():
    assert [finding.code for finding in read(SAVED["cp1252.csv"]).findings] == ["encoding_assumed"]
    assert valid(read(TEXT.encode("cp850"), encoding="cp850")) == expected()


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-be", "utf-32", "utf-32-le"])
@pytest.mark.parametrize(
    "text", ["id;name\n1;Muñoz\n", "id;start\n€;2023-01-01 10:00:00\n", "id,name\n2,SÃO JOÃO\0\0\n"]
)
def test_short_text_keeps_its_accents(text, encoding):
    assert to_utf8(text.encode(encoding)) == (text.encode(), encoding == "cp1252")


@pytest.mark.parametrize("content", [TEXT.encode("utf-8-sig") + b"\xf1", TEXT.encode("utf-16")[:-1]])
def test_text_that_belies_its_byte_order_mark_is_refused(content):
    with pytest.raises(InputError, match="is not valid utf"):
        read(content)


def test_short_utf8_that_the_library_takes_for_windows_text_is_still_read_rightly():
    rows = [
        [f"E{number}", "2023-05-01 10:00", "2023-05-01 11:00", number, cause]
        for number, cause in enumerate(["€", "São"])
    ]
    assert read(lines(["event_id", "start", "end", "customers", "cause"], *rows)).rows["cause"].to_list() == [
        "€",
        "São",
    ]
