"""Headers, shifted rows, times and units, as real exports have them."""

from datetime import UTC, date, datetime

import pytest

from schemas.errors import InputError
from tests.support import lines, read

AT = "2023-05-01 10:00"
OUTAGE = ["start", "end", "customers"]


def codes(judged):
    return [finding.code for finding in judged.findings]


def test_a_header_of_two_rows_may_be_repeated_and_may_name_only_an_optional_column():
    header = "Report\nOff,,Duration,,Feeder\nDate,Time,minutes,Customers,ID\n"
    judged = read(
        f"{header}2023-05-01,10:00,5,7,N\n{header}2023-05-02,10:00,6,8,S\n", columns={"start": ["Off Date", "Off Time"]}
    )
    assert judged.rows.filter(status="valid").select("source_row", "customers", "feeder_id").rows() == [
        (4, 7, "N"),
        (8, 8, "S"),
    ]
    assert judged.rows["status"].to_list() == ["valid", "skipped", "valid"]
    rows = read(f"start,end,customers,Customer\n,,,minutes\n{AT},11:00,2,90\n").rows
    assert rows["customer_minutes"].to_list() == [90]


@pytest.mark.parametrize(
    ("first", "again"),
    [("Off 1", "Off 2"), ("Off*", "Off"), ("Off", "Off¹"), ("Off [2]", "Off (3)"), ("Off†", "Off**")],
)
def test_a_footnote_mark_makes_no_other_column(first, again):
    content = lines(["start", "end", first], [AT, "11:00", 4], [again, "start", "end"], [5, AT, "12:00"])
    assert read(content, columns={"customers": first}).rows["customers"].to_list() == [4, 5]


def test_numbered_columns_stay_apart():
    with pytest.raises(InputError, match="no column Stage 1"):
        read(lines(["start", "end", "Stage 2"], [AT, "11:00", 4]), columns={"customers": "Stage 1"})
    content = lines(
        ["start", "end", "S 1", "S 2"], [AT, "11:00", 4, 9], ["start", "end", "S 2", "S 1"], [AT, "12:00", 9, 5]
    )
    assert read(content, columns={"customers": "S 1"}).rows["customers"].to_list() == [4, 5]
    assert read("Feeder\nFeeder 1\nFeeder 2\n", dataset="feeders", columns={"feeder_id": "Feeder"}).rows.height == 2


@pytest.mark.parametrize(("header_end", "row_end"), [("", ""), (",", ","), ("", ",")])
def test_a_row_with_an_extra_blank_cell_is_rejected_only_if_the_others_have_none(header_end, row_end):
    rows = [
        f"{AT},11:00,1,250,{row_end}",
        f"{AT},12:00,2,500,{row_end}",
        f"{AT},13:00,7,{row_end}",
        ",,,,,,",
        "Total,,9,",
    ]
    found = read("\n".join(["start,end,customers,cause" + header_end, *rows, ""])).rows
    assert found["status"].to_list() == ["rejected", "rejected", "valid", "skipped"]


@pytest.mark.parametrize(
    "start", ["1682935200", "1682935200000", "1682935200.0", "/Date(1682935200000)/", "202305011000"]
)
def test_times_since_1970(start):
    assert read(lines(OUTAGE, [start, "11:00", 1])).rows["start"][0] == datetime(2023, 5, 1, 10, tzinfo=UTC)


@pytest.mark.parametrize("start", ["2023050110", "2305011000", "1.68294E+12", "123456789"])
def test_digits_that_may_mean_something_else_are_rejected(start):
    assert read(lines(OUTAGE, [start, "11:00", 1])).rows["status"][0] == "rejected"


@pytest.mark.parametrize(
    ("times", "minutes"),
    [
        ([("0.30", "1.15"), ("9.3", "10")], [45, 30]),
        ([("0.15", "0.45")], [30]),
        ([("0.25", "0.5")], [360]),
        ([("9.30", "9.45"), ("9.30", "9.71")], [15, None]),
        ([("9.50", "9.75"), ("9.25", "9.50")], [None, None]),
    ],
)
def test_times_with_a_point_are_told_from_fractions_of_a_day_and_from_decimal_hours(times, minutes):
    content = lines(["day", "off", "end", "customers"], *(["2023-05-01", *pair, 1] for pair in times))
    assert read(content, columns={"start": ["day", "off"]}).rows["duration_minutes"].to_list() == minutes


@pytest.mark.parametrize(
    ("start", "end", "minutes"),
    [
        ("17/05/2023 9.30", "17/05 10:00", 30),
        ("2023-12-31 23:00", "Jan 1 01:00", 120),
        ("31/12/2023 23:00", "01/01 00:30", 90),
        ("2024-02-28 23:00", "02/29 1:00 AM", 120),
        ("2023-05-17 09:30", "17-May 09:30", 0),
        ("17/05 09:30", "2023-05-17 10:00", None),
    ],
)
def test_an_end_with_no_year(start, end, minutes):
    assert read(lines(OUTAGE, [start, end, 1])).rows["duration_minutes"].to_list() == [minutes]


def test_an_end_with_no_year_needs_an_order_too():
    with pytest.raises(InputError, match="date_order"):
        read(lines(OUTAGE, [AT, "05/06 10:00", 1]))


def test_midnight_is_doubted_only_if_no_row_has_another_time():
    days = [["2023-05-01", "2023-05-02", 1], ["2023-05-03 00:00", "2023-05-03 00:00", 1]]
    assert codes(read(lines(OUTAGE, *days))) == ["all_at_midnight"]
    assert codes(read(lines(OUTAGE, *days, [AT, None, 1]))) == []
    assert codes(read("start,duration_minutes,customers\n2023-05-01,30,1\n")) == []


def test_offsets_beside_a_timezone():
    content, london = lines(OUTAGE, ["2023-06-30T23:30:00+00:00", None, 1]), {"timezone": "Europe/London"}
    for settings, hour, warned in (
        (london, 23, ["offsets_overrule_timezone"]),
        (london | {"offsets": "use"}, 23, []),
        (london | {"offsets": "ignore"}, 22, []),
        ({"offsets": "ignore", "zone": "Europe/London"}, 22, []),
    ):
        judged = read(content, **settings)
        assert (judged.rows["start"][0].hour, codes(judged)) == (hour, warned)


def test_a_start_in_the_skipped_hour():
    rows = [["2023-03-12 02:45", f"2023-03-12 {end}", 1] for end in ("03:10", "04:00")]
    judged = read(lines(OUTAGE, *rows), zone="America/New_York")
    assert "a clock change skipped" in judged.rows["fault"][0]
    assert (judged.rows["duration_minutes"][1], codes(judged)) == (15, ["start_in_skipped_hour"])


def test_identifiers_that_a_database_wrote_as_decimals():
    ids = read("customer_id\n71.0000000000\n72.00\n73.000\n7400.000\n7.50\n", dataset="customers").rows["customer_id"]
    assert ids.to_list() == ["71", "72", "73.000", "7400", "7.50"]


def test_the_days_of_a_bill():
    def periods(content, **settings):
        rows = read("customer_id,kwh," + content, dataset="billing", **settings).rows
        return [
            None if fault else (first.day, last.day)
            for first, last, fault in rows["period_start", "period_end", "fault"].rows()
        ]

    assert periods("period_end,days\nA,1,2023-02-20,10\nB,1,2023-02-20,0\nC,1,2023-02-20,\n") == [(11, 20), None, None]
    assert periods("period_end,days\nA,1,2023-02-20,10\n", end_day="excluded") == [(10, 19)]
    both = "period_start,period_end,days\nA,1,2023-02-01,2023-02-20,many\nB,1,2023-02-01,,5\nC,1,soon,2023-02-20,5\n"
    assert periods(both) == [(1, 20), (1, 5), None]
    assert read("customer_id,kwh,period_start,days\nA,1,202302,30\n", dataset="billing").rows["period_end"][0] == date(
        2023, 2, 28
    )


@pytest.mark.parametrize(
    ("header", "units", "settings", "counted", "doubts"),
    [
        ("UOM", ["kWh", "KWH", ""], {}, [5, 5, 5], []),
        ("UOM", ["Wh", "litres", "MWh", "therms", "m³", "kVArh"], {}, [0.005, 5000], []),
        ("UOM", ["kWh", "MWh", "CCF"], {"only": {"UOM": "Wh"}}, [5, 5000], []),
        ("UOM", ["kWh", "barrels"], {}, [5, 5], ["other_units"]),
        ("UOM", ["kWh", "MWh"], {"units": {"kwh": "GWh"}}, [5e6, 5e6], []),
        ("UOM", ["kWh", "MWh", "CCF"], {"ignore": ["uom"]}, [5, 5, 5], []),
        ("Measure", ["MWh", "MWh"], {}, [5000, 5000], []),
        ("Demand unit", ["kW"], {}, [5], ["other_units"]),
        ("Unit", ["4B", "5A"], {}, [5, 5], []),
        ("Cycle", ["M", "W"], {}, [5, 5], []),
    ],
)
def test_a_column_of_units(header, units, settings, counted, doubts):
    content = lines(
        ["customer_id", "period_start", "kwh", header], *([n, 202301, 5, unit] for n, unit in enumerate(units))
    )
    judged = read(content, dataset="billing", **settings)
    assert (judged.rows.filter(status="valid")["kwh"].to_list(), codes(judged)) == (counted, doubts)
    assert "rejected" not in judged.rows["status"]


@pytest.mark.parametrize(
    ("start", "customers", "is_warned"), [("2023-05-02 10:00", 7, True), ("2023-05-01 10:05", 4, False)]
)
def test_tickets_that_only_number_the_rows_are_told_from_a_correction(unpublished, start, customers, is_warned):
    unpublished.deliver("1.csv", lines(["event_id", *OUTAGE], [1, AT, "11:00", 4]))
    unpublished.deliver("2.csv", lines(["event_id", *OUTAGE], [1, start, "11:00", customers]))
    unpublished.run()
    assert len(unpublished.findings("tickets_renumbered")) == is_warned
