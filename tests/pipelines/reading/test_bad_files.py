"""Quiet days, cells that a row can do without, and files that are set aside."""

import pytest

from pipelines.reading.formats.raw import NoRecordsError
from schemas.errors import InputError
from tests.pipelines.reading.test_formats import xlsx
from tests.support import read

HEAD = "event_id,start,duration_minutes,customers\n"
SET_ASIDE = 'on_bad_file = "set_aside"'


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", ""),
        ("a.csv", "\ufeff\r\n"),
        ("a.xlsx", ""),
        ("a.json", "[ ]"),
        ("a.csv", "Outage report\n\nNo records found.\n"),
        ("a.txt", "(0 rows)"),
        ("a.csv", "No se encontraron registros"),
        ("a.csv", "Nenhum registro encontrado"),
        ("a.xlsx", xlsx({"Report": [["No data"]]})),
        ("a.xlsx", xlsx({"Report": []})),
    ],
    ids=range(10),
)
def test_the_ways_to_say_that_nothing_happened(name, content):
    with pytest.raises(NoRecordsError):
        read(content, name)


@pytest.mark.parametrize("content", ["ERROR: no connection to the database", "No data\nticket,crew\nA,north\n"])
def test_a_failed_export_is_no_quiet_day(content):
    with pytest.raises(InputError, match="has no column start"):
        read(content)


def test_a_line_under_the_header_may_say_so_too():
    judged = read(HEAD + "No outages found\n")
    assert (judged.rows["status"].to_list(), judged.findings) == (["skipped"], [])


@pytest.mark.parametrize(("content", "said"), [("", "is empty"), (HEAD + "A,never,60,1", "1 of its 1 rows")])
def test_a_source_that_has_never_delivered_has_no_quiet_days(site, content, said):
    site.configure('[sources.other]\ndataset = "interruptions"\nfiles = "other*"')
    site.deliver("other.csv", HEAD + "A,2023-04-03,60,1")
    site.deliver("day.csv", content)
    with pytest.raises(InputError, match=f"day.csv: {said}"):
        site.run()


def test_an_outage_is_not_lost_over_a_crews_time():
    times = ("2023-05-06 10:30", "1900-01-01 00:00", "0000-00-00 00:00:00", "soon", "")
    rows = [f"2023-05-06 10:00,{number},1,{time}" for number, time in enumerate(times, 10)]
    text = "\n".join(["start,duration_minutes,customers,dispatched_at", *rows])
    judged = read(text)
    assert judged.rows["status"].to_list() == ["valid"] * 5
    assert judged.rows["dispatched_at"].is_null().to_list() == [False, True, True, True, True]
    assert [one.message for one in judged.findings] == [
        "has 3 rows whose dispatched_at is no usable time, read as blank; the first is row 3."
    ]
    assert read(text, values={"dispatched_at": dict.fromkeys(times[1:4], "")}).findings == []


def test_a_failed_formula_is_blank_only_where_the_row_can_do_without_it():
    rows = ["5,#DIV/0!,NaN", "5,#¡REF!,1", ",#DIV/0!,1", "5,many,1", "#N/A,1,1"]
    judged = read("start,duration_minutes,customers,kva,kw\n" + "".join(f"2023-04-03,60,{row}\n" for row in rows))
    assert judged.rows["column_name"].to_list() == [None, None, "kva", "kva", "customers"]
    assert [finding.message[:26] for finding in judged.findings] == [
        "has 2 rows whose kva is an",
        "has 1 row whose kw is an e",
    ]


def test_customer_minutes_give_the_length_only_where_the_file_has_no_end():
    assert read("start,customers,customer_minutes\n2023-04-03,40,3000").rows["duration_minutes"].to_list() == [75]
    assert read("start,end,customers,customer_minutes\n2023-04-03,,40,3000").rows["end"].to_list() == [None]


def test_a_file_that_was_set_aside_keeps_its_place_until_the_settings_can_read_it(site):
    site.configure(quality=SET_ASIDE)
    site.deliver("1.csv", HEAD + "A,03/04/2023,60,1\nB,03/04/2023,60,10\n")
    site.deliver("2.csv", HEAD + "A,2023-04-03,60,2\n")
    assert "1.csv was set aside" in site.run().notices[0]
    again = site.run()
    assert (again.published, len(again.notices), site.command("status").status) == (False, 1, 1)
    assert "1.csv" in site.command("credits", "--out", site.root / "credits.csv").err
    site.configure('[sources.oms]\ndataset = "interruptions"\ndate_order = "dmy"', quality=SET_ASIDE)
    assert (site.run().notices, site.index("customer_interruptions")) == ([], 12)


def test_the_last_sound_version_of_a_reference_stands_in_for_a_bad_one(site):
    site.configure(utility="", quality=SET_ASIDE).datasets(feeders="feeder_id,customers\nF,50").run()
    for content in ("feeder_id,customers\nF,many", "circuit\nF"):
        assert "feeders.csv was set aside" in site.datasets(feeders=content).run().notices[0]
        assert site.column("select customers from feeders") == [50]
