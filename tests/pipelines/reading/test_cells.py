import json
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from schemas.datasets import DATASETS
from schemas.errors import InputError
from tests.support import lines, read


def table(header, *rows, separator=";"):
    return "\n".join(separator.join(map(str, row)) for row in [header.split(), *rows]) + "\n"


def starts(*texts, **settings):
    text = table("event_id start duration_minutes customers", *([n, text, 1, 1] for n, text in enumerate(texts)))
    return [moment and moment.replace(tzinfo=None) for moment in read(text, **settings).rows["start"]]


def test_every_spelling_of_one_moment():
    spellings = [
        *("2023-04-25 14:30", "2023-04-25T14:30:00", "2023/4/25 14:30:00.000", "25/04/2023 14:30", "25.04.23 14:30"),
        *("25-04-2023 2:30 PM", "25/4/2023 2:30p.m.", "25/04/2023 2:30 p. m.", "14:30 25/04/2023", "25/04/2023 14h30"),
        *("25 Apr 2023 14:30", "April 25th, 2023 at 2:30 PM", "Tue Apr 25 14:30:00 2023", "25-APR-23 02.30.00.000 PM"),
        *(
            "martes, 25 de abril de 2023, 14:30 hrs",
            "mar 25 abr. 2023 14:30",
            "terça-feira, 25 de abril de 2023 às 14:30",
        ),
        *("20230425143000", "202304251430", "20230425T143000Z", "25/04/2023 1430", "45041.6041667", "45041,6041667"),
        *("2023-04-25T14:30:00Z", "2023-04-25 09:30-05:00", "2023-04-25 20:00 +0530", "2023-04-25 11:30 GMT-3"),
    ]
    assert dict(zip(spellings, starts(*spellings), strict=True)) == dict.fromkeys(
        spellings, datetime(2023, 4, 25, 14, 30)
    )


def test_month_names_in_three_languages():
    names = (
        "ene fev março abril mayo jun julho ago set out noviembre dez Jan Feb Mar Apr May June Jul Aug Sept Oct Nov Dic"
    )
    assert [moment.month for moment in starts(*(f"3 {name} 2023 10:00" for name in names.split()))] == [
        *range(1, 13)
    ] * 2


def test_noon_and_midnight():
    found = starts("2023-04-25 12:10 AM", "2023-04-25 12:10 PM", "2023-04-24 24:00", "2023-04-25", "2023-04-25 3 PM")
    assert [f"{moment:%d %H:%M}" for moment in found] == ["25 00:10", "25 12:10", "25 00:00", "25 00:00", "25 15:00"]


def test_impossible_moments_are_rejected():
    texts = ["2023-02-30 10:00", "2023-04-25 24:01", "2023-04-25 10:60", "2023-04-25 13:00 AM", "10:00", "soon", "2023"]
    texts += ["2023-04-25 10:00 XYZ", "2023-04-25 10:00+25:00", "0223-04-25 10:00", "2203-04-25 10:00", "-"]
    rows = read(table("start duration_minutes customers", *([text, 1, 1] for text in texts))).rows
    assert set(rows.select("status", "column_name").rows()) == {("rejected", "start")}


def test_the_last_row_can_prove_the_order_of_all():
    assert starts(*["03/04/2023 10:00"] * 500, "04/25/2023 10:00")[0] == datetime(2023, 3, 4, 10)
    assert starts(*["03/04/2023 10:00"] * 500, "25/04/2023 10:00")[0] == datetime(2023, 4, 3, 10)
    assert read(table("start end customers", ["03/04/2023 10:00", "13/04/2023 10:00", 1])).decided.date_order == "dmy"
    assert starts("04/04/2023 10:00") == [datetime(2023, 4, 4, 10)]


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        (["03/04/2023 10:00"], "row 2, column start: '03/04/2023' may be 2023-03-04 or 2023-04-03"),
        (["25/04/2023 10:00", "04/25/2023 10:00"], "row 2.*day first, but row 3.*month first"),
        (["23-04-25 10:00", "23-04-26 10:00"], "may be 2023-04-25 or 2025-04-23"),
    ],
)
def test_dates_that_prove_nothing_ask_for_the_setting(texts, said):
    with pytest.raises(InputError, match=f"{said}.*date_order"):
        starts(*texts)


def test_a_set_order_is_never_bent_for_one_row():
    assert starts("03/04/2023", "04/25/2023", date_order="dmy") == [datetime(2023, 4, 3), None]
    assert starts("23-04-25", date_order="ymd") == [datetime(2023, 4, 25)]


@given(st.datetimes(datetime(2023, 1, 1), datetime(2025, 1, 1)), st.sampled_from(["America/Santiago", "Europe/Madrid"]))
def test_local_times_agree_with_zoneinfo(moment, zone):
    # The days of both zones' clock changes, so that skipped and repeated hours are drawn too.
    days = [moment.date(), date(2023, 3, 26), date(2023, 10, 29), date(2023, 4, 1), date(2023, 9, 3)]
    moments = [datetime(d.year, d.month, d.day, hour, moment.minute) for d in days for hour in (0, 1, 2, 3, 23)]
    wanted = [one.replace(tzinfo=ZoneInfo(zone)).astimezone(UTC).replace(tzinfo=None) for one in moments]
    assert starts(*moments, zone=zone) == wanted


def test_ends_across_midnight_and_the_repeated_hour():
    rows = [["2025-11-02 01:50", "01:10", 1], ["2025-11-01 23:00", "03:00", 1], ["2025-06-01 10:00", "10:00", 1]]
    rows += [["2025-11-02 01:10", "2025-11-02 01:50", 1], ["2025-11-02 01:10 CDT", "2025-11-02 01:50 CST", 1]]
    found = read(table("start end customers", *rows), zone="America/Chicago").rows
    assert found["duration_minutes"].to_list() == [20, 300, 0, 40, 100]


def test_an_export_in_another_zone():
    rows = read(
        table("start duration_minutes customers", ["2023-01-01 03:00", 1, 1]), zone="America/Lima", timezone="UTC"
    ).rows
    assert rows["local_day"].to_list() == [date(2022, 12, 31)]


def test_date_and_time_in_two_columns():
    rows = [
        ["2023-04-25 00:00:00", "14:30", "15:00"],
        ["45041", "0.6041667", "0.625"],
        ["25/04/2023", "2:30 PM", "15:00"],
    ]
    rows += [["2023-04-25", "14:30", ""], ["2023-04-25", "", "15:00"]]
    text = table("day off on customers", *([*row, 1] for row in rows))
    for order in (["day", "off"], ["off", "day"]):
        found = read(text, columns={"start": order, "end": ["day", "on"]}).rows
        assert found["duration_minutes"].to_list() == [30, 30, 30, None, None]
        assert found["status"].to_list() == ["valid"] * 4 + ["rejected"]
        assert set(found["start"][:4]) == {datetime(2023, 4, 25, 14, 30, tzinfo=UTC)}


def kvas(*texts, separator=";", **settings):
    rows = ([n, "2023-04-25", 1, f'"{text}"'] for n, text in enumerate(texts))
    return (
        read(table("event_id start duration_minutes kva", *rows, separator=separator), **settings).rows["kva"].to_list()
    )


def test_the_numbers_of_a_file_prove_its_decimal_mark_together():
    assert kvas(*["1.250"] * 300, "7,5")[-2:] == [1250, 7.5]
    assert kvas("1,250", "7.5", "1,234,567.5", "1e3", "+2") == [1250, 7.5, 1234567.5, 1000, 2]
    assert kvas("1.250", "1.234.567", "1\u00a0234,5", "1'000") == [1250, 1234567, 1234.5, 1000]
    assert kvas("0,125", "1,250") == [0.125, 1.25]
    assert kvas("1,250", "1.250", separator=",") == [1250, 1.25]
    assert kvas("1.250", "7.5", decimal=",") == [1250, None]


@pytest.mark.parametrize("texts", [["1.000"], ["1,000", "12"], ["7,5", "7.5"]])
def test_numbers_that_prove_nothing_ask_for_the_setting(texts):
    with pytest.raises(InputError, match=r"row \d, column kva.*decimal"):
        kvas(*texts)


def test_units_and_clock_durations():
    text = table("start duration_minutes customers", *(["2023-04-25", d, 1] for d in ("1.5", "26:30", "0:04:30")))
    assert read(text, units={"duration_minutes": "hours"}).rows["duration_minutes"].to_list() == [90, 1590, 4.5]
    miles = read("component_id,length_km\nL,10\n", dataset="components", units={"length_km": "miles"})
    assert miles.rows["length_km"].to_list() == pytest.approx([16.09344])
    bills = read("customer_id,period_start,kwh\nA,202402,1.5\n", dataset="billing", units={"kwh": "MWh"})
    assert bills.rows.select("period_start", "period_end", "kwh").row(0) == (date(2024, 2, 1), date(2024, 2, 29), 1500)


def test_months_as_billing_periods():
    months = ["202301", "2023-01", "01/2023", "ene 2023", "Jan-23", "2023-01-01"]
    rows = read(
        table("customer_id period_start kwh", *([n, m, 1] for n, m in enumerate(months))), dataset="billing"
    ).rows
    assert rows["period_end"].to_list() == [date(2023, 1, 31)] * 5 + [None]
    assert "period_start is not a month" in rows["fault"][5]


def test_coded_values():
    text = table(
        "start duration_minutes kva kind area", *(["2023-04-25", 1, 1, k, ""] for k in ("PLANNED", "", "n/a", "Prog."))
    )
    assert read(text).rows["kind"].to_list()[:3] == ["planned", "forced", "forced"]
    assert "kind 'Prog.' is not one of forced, planned" in read(text).rows["fault"][3]
    mapped = read(text, values={"kind": {"prog": "forced", "*": "Planned"}})
    assert mapped.rows["kind"].to_list() == ["planned", "planned", "planned", "forced"]
    flags = read("component_id,normally_open\nA,Sí\nB,0\nC,\nD,maybe\n", dataset="components").rows
    assert flags.filter(status="valid")["normally_open"].to_list() == [True, False, False]


@pytest.mark.parametrize(
    ("cells", "column", "said"),
    [
        ({"customers": "-1"}, "customers", "'-1' is negative"),
        ({"customers": "1.5"}, "customers", "fraction"),
        ({"customers": "1e30"}, "customers", "above the limit"),
        ({"customers": "many"}, "customers", "not a number"),
        ({"customers": "NULL"}, "customers", "nothing says who was affected"),
        ({"customer_minutes": "NaN"}, "customer_minutes", "not a finite number"),
        ({"duration_minutes": "-0:30"}, "duration_minutes", "negative"),
        ({"duration_minutes": "1e11"}, "end", "outside the years"),
        ({"end": "2023-04-24"}, "end", "before start"),
        ({"event_id": "2.364E+06"}, "event_id", "rounded by a spreadsheet"),
    ],
)
def test_an_impossible_row_keeps_its_reason_and_its_cells(cells, column, said):
    record = {"event_id": "E", "start": "2023-04-25", "duration_minutes": "1", "customers": "1"} | cells
    (row,) = read(lines(record, record.values())).rows.to_dicts()
    assert (row["status"], row["column_name"], row["source_row"], json.loads(row["raw"])) == (
        "rejected",
        column,
        2,
        record,
    )
    assert said in row["fault"]


def test_grouped_cells_are_filled_before_rows_are_compared_or_skipped():
    rows = [[feeder, "2023-04-25", 1, 1] for feeder in ("A", "", "", "B", "", "Test", "")]
    found = read(
        table("feeder_id start duration_minutes kva", *rows), fill_down=["Feeder ID"], skip={"feeder_id": "^Test"}
    )
    assert found.rows["status"].to_list() == [
        "valid",
        "duplicate",
        "duplicate",
        "valid",
        "duplicate",
        "skipped",
        "skipped",
    ]
    only = read(table("feeder_id start duration_minutes kva", *rows), only={"feeder_id": "^B$"})
    assert only.rows.filter(status="valid")["source_row"].to_list() == [5]


def test_a_total_never_becomes_a_feeder():
    judged = read("feeder_id,customers\nA,1\nTotal Refinery,2\nGrand Total:,3\n", dataset="feeders")
    assert judged.rows["status"].to_list() == ["valid", "valid", "skipped"]
    assert {finding.code for finding in judged.findings} == {"totals_skipped", "possible_total"}


def test_two_different_rows_with_one_key_are_both_rejected():
    rows = read("customer_id,size\nA,small\nA,large\nB,small\nB,small\n", dataset="customers").rows
    assert rows["status"].to_list() == ["rejected", "rejected", "valid", "duplicate"]


def test_a_mapped_column_must_be_there_unless_it_is_optional():
    text = table("start duration_minutes kva", ["2023-04-25", 1, 1])
    with pytest.raises(InputError, match=r"no column CMI \(mapped to customer_minutes\)"):
        read(text, columns={"customer_minutes": "CMI"})
    assert read(text, columns={"customer_minutes": "CMI"}, optional=["customer_minutes"]).rows.height == 1


def test_the_end_wins_over_a_duration_which_is_kept_as_stated():
    end = datetime(2023, 4, 25) + timedelta(hours=2)
    judged = read(table("event_id start end duration_minutes kva", ["NULL", "2023-04-25", end, 2, 1]))
    assert judged.rows.select("duration_minutes", "stated_minutes").rows() == [(120, 2)]


@pytest.mark.parametrize(
    ("kwh", "amount", "expected"),
    [
        ("(1200.5)", "180.08-", (-1200.5, -180.08)),
        ("300 kWh", "$45.25", (300, 45.25)),
        ("-3KWH", "($4.50)", (-3, -4.5)),
        ("1", "S/ 12", (1, 12)),
        ("1", "-12 €", (1, -12)),
        ("3 MWh", "1", (None, 1)),
        ("(-3)", "-4-", (None, None)),
    ],
)
def test_numbers_as_billing_systems_print_them(kwh, amount, expected):
    rows = read(f"customer_id,period_start,kwh,amount\nC,202301,{kwh},{amount}\n", dataset="billing").rows
    assert rows.select("kwh", "amount").row(0) == expected
    assert rows["status"][0] == ("rejected" if None in expected else "valid")


@pytest.mark.parametrize("footer", ["(2 rows)", "End of report", "-----"])
def test_a_footer_is_not_a_customer(footer):
    rows = read(f"customer_id,voltage\nA,LV\nB\n{footer}\n", dataset="customers").rows
    assert rows["status"].to_list() == ["valid", "valid", "rejected"]


def test_a_message_names_the_cell_and_a_remedy_that_works():
    with pytest.raises(InputError, match=r"row 2, column value: '03/05/2023' may be"):
        read("event_id,field,value,reason,author\nA,end,03/05/2023 10:00,Late,Ana\n", dataset="adjustments")
    kwh, amount = read("customer_id,period_start,kwh,amount\nA,202301,x,1\nB,202301,1,x\n", dataset="billing").rows[
        "fault"
    ]
    assert (kwh.rpartition("; ")[2], amount.rpartition("; ")[2]) == ("correct it", "correct it or leave it blank")


@pytest.mark.parametrize("dataset", DATASETS.values(), ids=DATASETS)
def test_every_dataset_can_have_duplicate_and_skipped_rows(dataset):
    names = dataset.column_names
    text = lines(names, *([cell] * len(names) for cell in (1, 1, 2)))
    rows = read(text, dataset=dataset.name, skip={names[0]: "2"}).rows
    assert rows["status"].to_list()[1:] == ["duplicate", "skipped"]


@pytest.mark.parametrize(("dataset", "other"), [("special_days", "class"), ("weather_days", "rain_mm")])
def test_a_day_with_a_mistyped_year_is_rejected(dataset, other):
    rows = read(f"day,{other}\n0223-01-15,{'critical' if other == 'class' else 1}\n", dataset=dataset).rows
    assert "is outside the years" in rows["fault"][0]


def test_a_mapping_tells_numbers_apart_by_their_signs_and_marks():
    cells = [(-1, "1.12", "1-11"), (1, "11.2", "11-1"), (2, "3.0", "1 11"), (3, "30", "111")]
    text = table("start duration_minutes kva kw kind feeder_id", *(["2023-04-25", 1, 1, *row] for row in cells))
    kinds = {"1.12": "planned", "3.0": "planned", "*": "forced"}
    rows = read(text, values={"kw": {"-1": ""}, "kind": kinds, "feeder_id": {"1-11": "A", "11-1": "B"}}).rows
    assert rows.select("kw", "kind", "feeder_id").rows() == [
        (None, "planned", "A"),
        (1, "forced", "B"),
        (2, "planned", "A"),
        (3, "forced", "111"),
    ]
