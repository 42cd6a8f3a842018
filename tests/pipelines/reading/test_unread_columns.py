import json

import pytest

from schemas.errors import InputError
from tests.support import lines, read

HEADER = ["event_id", "start", "end", "customers"]
START, END = "2023-04-25 10:00", "2023-04-25 11:00"


def test_a_rejected_row_shows_only_the_columns_that_are_read():
    text = lines([*HEADER, "Company", "Phone"], ["A", START, END, "many", "East", "555 SECRET"])
    (raw,) = read(text, only={"Company": "East"}).rows["raw"]
    assert json.loads(raw) == {"event_id": "A", "start": START, "end": END, "customers": "many", "Company": "East"}


@pytest.mark.parametrize(
    "cells",
    [
        ["B", START, END, "Main St", " SECRET", "F1", 5, "x"],
        ["B", START, "SECRET", "F1", 5, "SECRET"],
        [START, END, "SECRET", "F1", 5, "SECRET"],
    ],
)
def test_no_cell_is_quoted_that_may_have_slid_over_from_an_unread_column(cells):
    text = lines(
        [*HEADER[:3], "Address", "feeder_id", "customers", "Name"], ["A", START, END, "x", "F1", 5, "x"], cells
    )
    rows = read(text).rows
    assert rows["status"].to_list() == ["valid", "rejected"]
    assert "SECRET" not in str(rows.rows())


def test_a_broken_line_of_json_is_not_quoted():
    sound = json.dumps(dict(zip(HEADER, ["A", START, END, 5], strict=True)))
    rows = read(f'{sound}\n{sound.replace("A", "B")}\n{{"Name": "SECRET\n', "log.jsonl").rows
    assert rows["status"].to_list() == ["valid", "valid", "rejected"]
    assert "SECRET" not in str(rows.rows())


def test_a_record_is_not_quoted_in_place_of_a_header():
    with pytest.raises(InputError, match="has no header"):
        read(lines(["A", START, END, 5, "SECRET"]))


def test_a_row_of_the_wrong_shape_is_no_evidence_that_a_message_could_quote():
    header, sound = ["Name", "Born", "start", "end", "kva"], ["Ann", "", "25/04/2023 10:00", "", "1.5"]
    rows = read(lines(header, sound, ["Lee", " Bo", "12/31/1980", "25/04/2023 10:00", '"2,5"', "1"])).rows
    assert rows["status"].to_list() == ["valid", "rejected"]
