"""Denominators, loads and inventories that lack something: each figure is right, provisional or empty."""

from datetime import date

import pytest

from tests.support import YEAR_2023

TWO_YEARS = "observed_from = 2022-01-01\nobserved_to = 2023-12-31"
PERMANENT = "mode = 'permanent' and weather = 'all'"


def faults(*days, **more):
    return [{"start": f"{day} 10:00", "duration_minutes": 60, "customers": 1, **more} for day in days]


def served(site):
    return site.column(
        "select customers_served from indices where scope = 'system' and period_kind = 'year' and basis = 'all' "
        "order by period_start"
    )


@pytest.mark.parametrize(
    ("lists", "setting", "expected"),
    [
        ({"feeders": "feeder_id,customers\nF1,100\nF2,"}, "", None),
        ({"feeders": "feeder_id,customers\nF1,100\nF2,"}, "customers_served = 150", 150),
        ({"feeders": "feeder_id,customers\nF1,100\nF2,0"}, "", 100),
        ({"load_points": "load_point_id,feeder_id,customers\nA,F1,100\nB,F2,"}, "", None),
        # The customers of F2 may be those with no feeder.
        ({"load_points": "load_point_id,feeder_id,customers\nA,F1,100\nB,,50\nC,F2,"}, "", 150),
        ({"customers": "customer_id,feeder_id\nA,F1", "feeders": "feeder_id,customers\nF1,1\nF2,50"}, "", 51),
        # One row with a name that no list holds may be a slip.
        ({"feeders": "feeder_id,customers\nF1,100"}, "", 100),
    ],
)
def test_a_total_that_leaves_out_a_feeder_with_outages_is_not_used(site, lists, setting, expected):
    rows = faults("2023-03-01", feeder_id="F2", customers=10)
    site.configure(utility=f"{YEAR_2023}\n{setting}").datasets(interruptions=rows, **lists).run()
    assert served(site) == [expected]


def test_an_unlisted_feeder_spoils_the_total_only_while_it_is_in_use(site):
    rows = faults("2022-03-01", "2022-04-01", "2022-05-01", feeder_id="Retired", customers=10)
    rows += faults("2023-03-01", "2023-04-01", "2023-05-01", feeder_id="New", customers=10)
    site.configure(utility=TWO_YEARS).datasets(interruptions=rows, feeders="feeder_id,customers\nF1,100").run()
    assert served(site) == [100, None]
    assert site.findings("no_denominator")[0].startswith("Feeder New has outages, and feeders gives no customers")


def test_an_undated_count_that_fits_one_year_says_nothing_against_the_others(site):
    customers = [
        {"customer_id": n, "feeder_id": f"F{n % 2}", "connected_from": "2023-01-01" if n > 9 else None}
        for n in range(20)
    ]
    rows = faults("2022-03-01", "2023-03-01", customers=1, feeder_id="F0")
    rows += faults("2023-03-02", customers=1, feeder_id="F1")
    feeders = "feeder_id,customers\nF0,10\nF1,11"
    site.configure(utility=TWO_YEARS).datasets(interruptions=rows, customers=customers, feeders=feeders).run()
    assert site.findings("denominators_differ") == [
        "Customers served of feeder F1 in 2023: 10 by customers, which is used, but 11 by feeders."
    ]


def test_a_later_bill_gives_no_load_and_the_doubt_says_so(site):
    bills = "customer_id,period_start,period_end,kwh\nA,2022-01-01,2022-01-10,480\nB,2024-01-01,2024-01-10,2400"
    customers = "customer_id,load_point_id\nA,T\nB,T"
    rows = faults("2023-03-01", load_point_id="T", customers=None)
    site.configure(utility=YEAR_2023).datasets(interruptions=rows, customers=customers, billing=bills).run()
    assert site.index("ens_kwh") == 2
    assert site.findings("unknown_load")[0].startswith("In 2023, 1 interrupted customer has no bill")


def test_a_date_after_a_failure_is_a_replacements_unless_an_earlier_row_covers_the_day(site):
    site.configure('[sources.gis]\ndataset = "components"\nas_of = "file_name"', TWO_YEARS)
    head = "component_id,component_class,in_service_from\n"
    same = "Replaced,replaced,2022-07-02\nNew,new,2023-01-01\n"
    site.deliver("components/2022-01-01.csv", f"{head}{same}Known,known,2022-02-01")
    site.deliver("components/2023-01-01.csv", f"{head}{same}Known,known,2022-07-02\nLate,late,2022-07-02")
    rows = [row for name in ("Replaced", "Known", "Late") for row in faults("2022-07-01", component_id=name)]
    site.datasets(interruptions=rows + faults("2022-12-30", component_id="New", kind="planned")).run()
    found = site.rows(f"select component_class, exposure_years from component_rates where {PERMANENT}")
    assert dict(found) == pytest.approx({"replaced": 2, "late": 2, "new": 1, "known": 2 - 31 / 365})


def test_a_rate_is_empty_where_over_a_hundredth_of_its_components_have_no_length(site):
    lines = [{"component_id": n, "component_class": "line", "feeder_id": "A", "length_km": 1} for n in range(100)]
    lines += [
        {"component_id": f"{name}{km}", "component_class": name, "feeder_id": "B", "length_km": km}
        for name in ("line", "cable")
        for km in (4, None)
    ]
    rows = faults("2023-03-01", component_id=0) + faults("2023-03-02", component_id="cable4")
    site.datasets(interruptions=rows, components=lines).run()
    found = site.rows(
        f"select component_class, rate, rate_excluding_major_events from component_rates where {PERMANENT}"
    )
    assert found == [("cable", None, None), ("line", pytest.approx(1 / 104), pytest.approx(1 / 104))]
    by_feeder = "select rate from component_rates_by_feeder where mode = 'permanent' and component_class = 'line'"
    assert site.column(by_feeder) == [0.01, None]
    assert len(site.findings("missing_length")) == 2
    assert site.findings("no_inventory") == []


def test_rows_that_mark_a_critical_day_replace_the_computed_ones_of_their_year(site):
    rows = faults("2021-03-01", "2021-04-01", customers=1)
    for year in (2022, 2023):
        rows += [row | {"event_id": f"{year}-{n}"} for n, row in enumerate(faults(*[f"{year}-05-01"] * 9, customers=1))]
    rows += faults("2023-08-01", customers=1, exclusion="critical_day")
    window = "customers_served = 100\nobserved_from = 2021-01-01\nobserved_to = 2023-12-31"
    site.configure('[[regulation]]\npack = "brazil-prodist-8"', window).datasets(interruptions=rows).run()
    assert site.column("select day from critical_days") == [date(2022, 5, 1)]


@pytest.mark.parametrize(
    ("settings", "weather_days", "stated", "expected"),
    [
        ("normal_hours = 90\nadverse_hours = 10", "", None, [(None, None), (None, None)]),
        ("normal_hours = 90\nadverse_hours = 10", "", "adverse", [(1, 10), (1, 1 / 0.9)]),
        # Only two days have weather, so the failure of June counts under neither.
        ("adverse_gust_kmh = 70", "day,gust_kmh\n2023-03-01,9\n2023-03-02,99", None, [(0, 0), (1, 365)]),
    ],
)
def test_a_failure_whose_weather_is_unknown_counts_under_neither(site, settings, weather_days, stated, expected):
    rows = faults("2023-03-01", component_id="T") + faults("2023-06-01", component_id="T", weather=stated)
    components = "component_id,component_class\nT,box"
    site.configure(f"[weather]\n{settings}").datasets(
        interruptions=rows, components=components, weather_days=weather_days
    )
    site.run()
    found = site.rows("select failures, rate from component_rates where mode = 'permanent' and weather != 'all'")
    assert found == [pytest.approx(row) for row in expected]


def test_a_blank_in_a_denominator_reaches_only_its_own_areas(site):
    points = "load_point_id,feeder_id,customers,kva\nA,F1,10,50\nB,F2,10,50\nC,F2,10,"
    rows = faults("2023-03-01", load_point_id="A", customers=None) + faults(
        "2023-03-02", load_point_id="B", customers=None
    )
    pack = '[[regulation]]\npack = "ecuador-004-01-stage-1"'
    site.configure(pack, YEAR_2023).datasets(interruptions=rows, load_points=points).run()
    for table, name in (("indices", "scope_id"), ("compliance", "subject_id")):
        found = site.column(f"select distinct {name} from {table} where caveat like '%has blanks%' order by 1")
        assert found == ["F2", "all"]
    assert site.column("select distinct provisional from eia_861") == [False]
