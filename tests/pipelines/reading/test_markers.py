from datetime import UTC, datetime

from tests.support import lines, read

START = "2023-04-25 10:00"


def test_an_end_that_is_a_marker_leaves_the_ticket_open():
    ends = [
        *("9999-12-31 23:59:59", "31/12/9999", "12/31/9999 11:59 PM", "9999-01-01T00:00:00Z", "2999-12-31", "99991231"),
        *("1900-01-01", "01/01/1900 00:00", "1899-12-30", "0001-01-01T00:00:00", "1753-01-01", "1970-01-01 01:00"),
        *(
            "0000-00-00",
            "0000-00-00 00:00:00",
            "00/00/0000",
            "00000000",
            "99999999",
            "infinity",
            "2958465",
            "2099-12-31",
        ),
    ]
    text = lines(["start", "end", "duration_minutes", "customers"], *([START, end, -5, 1] for end in ends))
    rows = read(text, zone="America/Lima").rows
    assert rows.select("status", "end", "stated_minutes").rows() == [("valid", None, None)] * len(ends)


def test_a_marker_in_a_date_column_needs_no_time_beside_it():
    text = lines(["start", "Day", "Time", "customers"], [START, "9999-12-31", "", 1], [START, "1900-01-01", "00:00", 1])
    assert read(text, columns={"end": ["Day", "Time"]}).rows.select("status", "end").rows() == [("valid", None)] * 2


def test_a_mistyped_year_is_no_marker():
    ends = ["2203-04-25 11:00", "1900-01-01 11:00", "0203-04-25 11:00"]
    rows = read(lines(["start", "end", "customers"], *([START, end, 7] for end in ends))).rows
    kept = ("rejected", datetime(2023, 4, 25, 10, tzinfo=UTC), None, 7)
    assert rows.select("status", "start", "end", "customers").rows() == [kept] * 3


def test_a_word_for_blank_is_no_ticket():
    words = ["N/A", "null", "-", "#N/A", "NULL", "N/A-1"]
    rows = read(lines(["event_id", "step_id", "start", "end", "kva"], *([w, w, START, "", 1] for w in words))).rows
    assert rows["event_id"].to_list() == rows["step_id"].to_list() == [None] * 5 + ["N/A-1"]


def test_a_skipped_outage_keeps_its_values():
    text = lines(["event_id", "start", "end", "customers", "Type"], ["A", START, "2023-04-25 11:30", 7, "test"])
    rows = read(text, skip={"Type": "test"}).rows
    assert rows.select("status", "fault", "event_id", "duration_minutes", "customers").rows() == [
        ("skipped", "skip", "A", 90, 7)
    ]
