"""What one file gives reason to refuse, to settle or to doubt."""

import io
import json
import tomllib

import pytest
import xlsxwriter
import xlwt

from schemas.errors import InputError
from tests.support import lines, read

HEADER = ["event_id", "start", "end", "customers"]
DAYS_ONLY = lines(
    ["start", "Trip", "end", "Close", "customers"],
    ["2023-05-16", "08:00", "2023-05-16", "09:30", 100],
    ["2023-05-18", "11:30 PM", "2023-05-19", "12:30 AM", 10],
)


def outages(header, *cells):
    """An hour for 10 customers on each day from 1 May."""
    rows = ([f"E{n}", f"2023-05-{n:02} 10:00", f"2023-05-{n:02} 11:00", 10, one] for n, one in enumerate(cells, 1))
    return lines([*HEADER, header], *rows)


def offered(refusal):
    """The two sets of settings that the message offers."""
    blocks = [""]
    for line in refusal.split("\n")[1:]:
        blocks[-1:] = [f"{blocks[-1]}\n{line}"] if line.startswith("  ") else [blocks[-1], ""]
    return [tomllib.loads(block) for block in blocks]


def reached(judged):
    return [(one.code, one.first_day, one.last_day) for one in judged.findings]


@pytest.mark.parametrize(
    ("header", "other", "word"),
    [
        ("Status", "Closed", "CANCELED"),
        ("Estado", "Cerrada", "Anulada"),
        ("Situação", "Encerrado", "Agrupado"),
        ("Col 7", "Done", "Void"),
        ("Anulado", "No", "Sí"),
    ],
)
def test_an_unread_status_is_refused_and_each_line_that_is_offered_decides(header, other, word):
    judged = read(text := outages(header, other, word, other))
    assert "1,800 customer minutes with those, and 1,200 without" in judged.refusal
    assert reached(judged) == [("status_not_read", "2023-05-02", "2023-05-02")]
    mapped, ignored = (read(text, **settings) for settings in offered(judged.refusal))
    assert (mapped.refusal, mapped.rows["cancelled"].to_list()) == (None, [False, True, False])
    assert (ignored.refusal, ignored.findings, ignored.rows["cancelled"].any()) == (None, [], False)


def test_rows_with_no_ticket_are_skipped_by_the_line_that_is_offered():
    text = outages("Status", "Closed", "Merged").replace("event_id", "Row")
    judged = read(text, **offered(read(text).refusal)[0])
    assert (judged.refusal, judged.rows["status"].to_list()) == (None, ["valid", "skipped"])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Reason", ["Tree", "Cancelled"]),
        ("Observaciones", ["", "Anulado"]),
        ("Status", ["Closed", "Crew cancelled the switching"]),
        ("Text", ["The crew found a branch on the line and cut it", "Cancelled"]),
        ("Crew", [*(f"Crew {letter}" for letter in "ABCDEFGHIJKLMNOPQRSTU"), "Void"]),
    ],
)
def test_a_cause_or_a_comment_is_no_status(header, cells):
    assert read(outages(header, *cells)).refusal is None


def test_unread_times_of_day_are_refused_and_each_line_that_is_offered_decides():
    refusal = read(DAYS_ONLY).refusal
    assert "14,400 customer minutes by their days, and 9,600 with those times" in refusal
    timed, ignored = (read(DAYS_ONLY, **settings) for settings in offered(refusal))
    assert (timed.refusal, timed.findings, timed.rows["duration_minutes"].to_list()) == (None, [], [90, 60])
    assert (ignored.refusal, reached(ignored)) == (None, [("all_at_midnight", "2023-05-16", "2023-05-18")])


def test_one_outage_of_a_whole_day_is_no_doubt():
    judged = read(lines(HEADER, ["A", "2023-05-01 00:00", "2023-05-02 00:00", 1]))
    assert (judged.refusal, judged.findings) == (None, [])


@pytest.mark.parametrize("more", [{"exceededTransferLimit": True}, {"@odata.nextLink": "page2"}, {"has_more": True}])
def test_an_answer_that_was_cut_short_is_refused_unless_its_last_page_follows(more):
    page = {"value": [dict(zip(HEADER, ["A", "2023-05-01 10:00", "2023-05-01 11:00", 1], strict=True))]}
    refusal = read(text := json.dumps(page | more), "a.json").refusal
    assert read(text, "a.json", **offered(refusal)[0]).refusal is None
    assert read(json.dumps([page | more, page]), "a.json").refusal is None


def test_a_file_that_was_accepted_is_not_refused_later_and_its_periods_are_provisional(unpublished):
    source = '[sources.oms]\ndataset = "interruptions"\n'
    unpublished.deliver("a.csv", outages("Status", "Closed", "Void"))
    unpublished.deliver("b.csv", outages("Size", *["many"] * 12).replace("E", "F").replace("-05-", "-07-"))
    unpublished.configure(source + 'ignore = ["Status"]').run()
    unpublished.configure(source + 'columns.kva = "Size"\noptional = ["kva"]').run()
    months = "select month(period_start) from indices where provisional and period_kind = 'month' and basis = 'all'"
    assert sorted(unpublished.column(months)) == [5, 7]
    unpublished.deliver("c.csv", outages("Status", "Void"))
    with pytest.raises(InputError, match=r"^interruptions/c\.csv: has 1 row whose Status says cancelled"):
        unpublished.run()


def fates(*rows, header=("feeder_id", "customers")):
    judged = read(lines(header, *rows), dataset="feeders")
    return "".join(status[0] for status in judged.rows["status"]), [one.code for one in judged.findings]


def test_rows_of_a_list_that_agree_in_what_is_read_count_once():
    rows = [["F", 5, "a"], ["F", "5.0", "b"], ["G", 1, "a"], ["G", 1, "b"], ["G", 2, "c"]]
    assert fates(*rows, header=("feeder_id", "customers", "Circuit")) == ("vdrrr", [])


def test_a_row_named_like_a_total_is_skipped_if_it_is_a_sum():
    north, south = [["A", 6], ["B", 4], ["Total Norte", 10]], [["C", 7], ["Sur total", 7]]
    assert fates(*north, *south, ["Total empresa", 17]) == ("vvsvss", ["totals_skipped"])
    assert fates(["Subtotal Norte", 10], ["A", 6], ["B", 4], ["C", 1]) == ("svvv", ["totals_skipped"])
    assert fates(["A", 6], ["B", 4], ["Total Oil", 4]) == ("vvv", ["possible_total"])


def test_a_header_that_names_a_unit_settles_it_unless_a_setting_does():
    text, columns = (
        lines(["start", "Length (hours)", "kva"], ["2023-05-01 10:00", 2, 1]),
        {"duration_minutes": "Length (hours)"},
    )
    assert read(text, columns=columns).rows["duration_minutes"].item() == 120
    assert read(text, columns=columns, units={"duration_minutes": "minutes"}).rows["duration_minutes"].item() == 2


@pytest.mark.parametrize(
    ("cells", "is_doubted"),
    [
        (["980", "1.250"], True),
        (["980.000", "1.250"], False),
        (["980", "1.125"], False),
        (["9", "1.250", "1.5"], False),
    ],
)
def test_a_point_that_may_group_thousands_is_a_doubt(cells, is_doubted):
    text = outages("kva", *cells)
    assert reached(read(text)) == ([("decimal_assumed", "2023-05-01", "2023-05-02")] if is_doubted else [])
    assert read(text, decimal=".").findings == []


def test_a_short_row_reaches_its_own_day_unless_its_writer_leaves_out_every_last_blank():
    padded = outages("cause", "tree", "", "CUT")
    assert reached(read(padded.replace(",CUT", ""))) == [("short_rows", "2023-05-03", "2023-05-03")]
    assert reached(read(outages("cause", "tree", *["CUT"] * 3).replace(",CUT", ""))) == []


def test_a_sheet_with_most_of_the_columns_is_a_doubt_until_one_is_chosen():
    with xlsxwriter.Workbook(packed := io.BytesIO()) as book:
        for name, header in (("May", HEADER), ("June", [*HEADER[:3], "Clients"])):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, header)
            sheet.write_row(1, 0, ["A", "2023-05-01 10:00", "1900-01-01", 1])
    assert reached(read(packed.getvalue(), "a.xlsx")) == [("part_not_read", None, None)]
    assert reached(read(packed.getvalue(), "a.xlsx", sheet="May")) == []


def test_an_xls_whose_formulas_have_no_results_is_a_doubt():
    book, packed = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Log")
    for row, cells in enumerate([[*HEADER, "kva"], ["A", "2023-05-01 10:00", "", 1, xlwt.Formula("2*3")]]):
        for column, value in enumerate(cells):
            sheet.write(row, column, value)
    book.save(packed)
    assert reached(read(packed.getvalue(), "a.xls")) == [("formulas_without_results", "2023-05-01", "2023-05-01")]
