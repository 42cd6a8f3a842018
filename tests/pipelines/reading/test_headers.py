"""Headers in words that nothing knows, and files whose header is missing, repeated or out of place."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipelines.reading.formats.delimited import parse_delimited
from pipelines.reading.inspecting.matching import AnyHeader
from schemas.datasets import INTERRUPTIONS
from schemas.errors import InputError
from tests.support import lines, read

HEADER = ["event_id", "start", "end", "customers"]
ANY = AnyHeader(datasets=(INTERRUPTIONS,))


def outage(number):
    return [f"E{number}", f"2023-05-{number:02} 08:00", f"2023-05-{number:02} 09:00", number]


@given(
    titles=st.lists(st.sampled_from([["Kesinti raporu"], ["Tarih:", "01/02/2023"], [], ["2023"]]), max_size=3),
    words=st.lists(
        st.sampled_from(["Trafo", "Fuse", "Start", "Feeder", "Kus", "Clientes", ""]), min_size=1, max_size=12
    ),
    has_header=st.booleans(),
    separator=st.sampled_from(",;\t"),
)
def test_no_record_is_taken_for_the_header_or_left_above_it(titles, words, has_header, separator):
    header = ["Varlik", "Acilma", "Kapanma", "Abone", "Turu"]
    records = [[*outage(number), word] for number, word in enumerate([*words, "Kus", "Kus"], 1)]
    content = lines(*titles, *([header] if has_header else []), *records).replace(",", separator)
    table = parse_delimited(content.encode(), False, ANY)
    assert table.headers == (header if has_header else [f"column {number}" for number in range(1, 6)])
    assert [name for name in table.rows["cell_0"] if name.startswith("E")] == [record[0] for record in records]


def test_a_list_of_names_keeps_its_header_although_a_value_is_a_known_word():
    content = "Hat,Merkez\nA,Kuzey\nB,Kuzey\nC,Bati\nFeeder,Bati\nE,Bati\n"
    assert parse_delimited(content.encode(), False, ANY).headers == ["Hat", "Merkez"]


def test_records_above_the_header_are_rejected_and_titles_are_not():
    titles = [["Outages"], ["Period:", "2023-05-01", "2023-05-31", 31], ["May", "2023-05-01", "2023-05-31"]]
    rows = read(lines(*titles, outage(1), outage(2), HEADER, outage(3), outage(1))).rows
    assert rows.select("source_row", "status").rows() == [(4, "rejected"), (5, "rejected"), (7, "valid"), (8, "valid")]
    assert "above the header" in rows["fault"][0]


def test_a_run_counts_the_records_above_the_header_and_gives_no_final_figure(site):
    site.deliver("a.csv", lines(outage(1), HEADER, *map(outage, range(2, 29))))
    site.run()
    assert site.rows("select rows_read, rows_rejected from deliveries") == [(28, 1)]
    assert site.index("provisional")


def test_columns_of_a_file_with_no_header_are_mapped_by_their_place():
    content = lines(*(["077", *outage(number)] for number in (1, 2, 3)))
    with pytest.raises(InputError, match=r"has no header.*header = false"):
        read(content)
    columns = {name: f"column {place}" for place, name in enumerate(HEADER, 2)}
    rows = read(content, header=False, columns=columns).rows
    assert rows.select("source_row", "customers", "status").rows() == [(n, n, "valid") for n in (1, 2, 3)]


def test_a_name_that_repeats_is_mapped_by_its_number_also_on_each_page():
    header, row = ["Date", "Time", "Date", "Time", "customers"], ["2023-05-01", "23:00", "2023-05-02", "01:00"]
    columns = {"start": ["Date (1)", "Time (1)"], "end": ["Date (2)", "Time (2)"]}
    rows = read(lines(header, [*row, 4], header, [*row, 5]), columns=columns).rows
    assert rows.select("duration_minutes", "customers").rows() == [(120, 4), (120, 5)]


def test_captions_under_the_keys_of_the_records_are_no_record():
    records = [dict(zip(HEADER, outage(number), strict=True)) for number in (1, 2)]
    document = {"event_id": "Ticket", "start": "Began", "end": "Back on", "customers": "Homes", "items": records}
    assert read(json.dumps(document), "a.json").rows["customers"].to_list() == [1, 2]
