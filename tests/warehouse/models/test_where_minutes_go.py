"""Rates by weather and without storms, the stages of restoration, major events and lost sales."""

from datetime import date, datetime, timedelta

import pytest

from tests.reference import days
from tests.support import Workspace
from tests.warehouse.models.regulations.helpers import bill, outages

LINE = "component_id,component_class,length_km,in_service_from\nold,line,100,\nnew,line,50,2023-07-01"
WINDY = [date(2023, 2, 1), date(2023, 2, 2), date(2023, 9, 1)]


def faults(*on_days, **more):
    starts = (datetime(day.year, day.month, day.day, 9) for day in on_days)
    return [
        {"start": start, "duration_minutes": 60, "customers": 1, "component_class": "line", **more} for start in starts
    ]


def weather(first=date(2023, 1, 1)):
    return [{"day": day, "gust_kmh": 70 if day in WINDY else 69.9} for day in days(first, date(2023, 12, 30))]


def test_an_outage_takes_its_days_weather_and_the_exposure_is_that_of_those_days(site):
    rows = faults(*WINDY, date(2023, 5, 5)) + faults(date(2023, 2, 2), weather="normal", cause="Stated")
    site.configure("[weather]\nadverse_gust_kmh = 70").datasets(
        interruptions=rows, components=LINE, weather_days=weather()
    ).run()
    found = site.rows(
        "select failures, exposure_years * 365 from component_rates where mode = 'permanent' and weather != 'all'"
    )
    assert found == [(3, pytest.approx(350)), (2, pytest.approx(100 * 364 + 50 * 183 - 350))]
    # Two spells of 3 days in all lie between three of 361 days. The last day has no weather.
    assert site.rows("select weather, mean_hours from weather_spells") == [("adverse", 36), ("normal", 361 * 8)]
    assert "1 of the 365 observed days" in site.findings("weather_missing")[0]
    assert site.findings("no_weather") == []


def test_an_event_has_the_weather_that_a_row_states_or_else_that_of_its_first_day(site):
    rows = """event_id,start,duration_minutes,customers,component_class,weather
Stated,2023-02-01 10:00,60,1,line,normal
Stated,2023-02-01 10:30,60,1,line,
Before,2023-01-31 22:00,200,1,line,
Before,2023-02-01 01:00,60,1,line,
During,2023-02-02 22:00,200,1,line,
During,2023-02-03 01:00,60,1,line,
Later,2023-08-31 22:00,200,1,line,
Later,2023-09-01 01:00,60,1,line,adverse"""
    site.configure("[weather]\nadverse_gust_kmh = 70")
    site.datasets(interruptions=rows, components=LINE, weather_days=weather()).run()
    assert site.column("select weather from failures order by event_key") == ["normal", "normal", "adverse", "adverse"]


def test_weather_that_comes_late_reaches_the_rows_that_were_published_before(site):
    site = Workspace(site.root).configure("[weather]\nadverse_gust_kmh = 70")
    site.datasets(interruptions=faults(*WINDY), weather_days=weather(date(2023, 6, 1))).run()
    site.datasets(weather_days=weather()).run()
    assert (
        site.column("select weather from interruptions")
        == site.table("interruptions")["weather"].to_list()
        == ["adverse"] * 3
    )


def test_a_stage_whose_times_are_out_of_order_is_left_out_and_told(site):
    rows = """event_id,start,dispatched_at,arrived_at,end,customers,feeder_id,kind
A,2023-05-06 10:00,2023-05-06 10:30,2023-05-06 10:20,2023-05-06 11:00,1,F,
B,2023-05-07 10:00,2023-05-07 10:10,2023-05-07 10:50,2023-05-07 11:00,1,F,
B,2023-05-07 10:05,2023-05-07 10:15,2023-05-07 10:30,2023-05-07 12:00,1,G,
C,2023-05-08 10:00,2023-05-08 10:01,,2023-05-08 11:00,1,F,planned"""
    site.datasets(interruptions=rows).run()
    stages = "select stage, events, mean_minutes, p90_minutes from restoration_stages"
    stages += " where period_kind = 'year' and basis = 'all'"
    assert site.rows(stages + " and scope = 'system'") == [
        ("preparation", 2, 20, 28),
        ("repair", 2, 65, 85),
        ("travel", 1, 20, 20),
    ]
    assert site.rows(stages + " and scope_id = 'G' and stage = 'repair'") == [("repair", 1, 90, 90)]
    assert "such as A" in site.findings("stages_out_of_order")[0]
    assert site.index("customer_minutes") == 60 + 60 + 115 + 60


def test_a_time_far_outside_its_event_enters_no_stage(site):
    rows = """event_id,start,dispatched_at,arrived_at,located_at,end,customers
Year,2023-05-06 10:00,2022-05-06 10:30,2023-05-06 10:40,,2023-05-06 11:00,1
Month,2023-05-07 10:00,2023-05-07 10:10,2023-06-07 10:50,,2023-05-07 11:00,1
Found,2023-05-08 10:00,,2023-05-08 10:20,2023-06-08 10:30,2023-05-08 11:00,1
Switched,2023-05-09 10:00,2023-05-09 10:20,2023-05-09 11:20,,2023-05-09 11:00,1"""
    site.datasets(interruptions=rows).run()
    stages = "select stage, events, mean_minutes from restoration_stages where period_kind = 'year' and basis = 'all'"
    assert site.rows(stages) == [("preparation", 2, 15), ("repair", 2, 30), ("travel", 1, 60)]
    assert "4 events" in site.findings("stages_out_of_order")[0]


def test_a_major_event_its_restoration_and_the_last_365_days(site):
    quiet = [date(2022, 1, 1) + timedelta(7 * week) for week in range(104)]
    rows = [row | {"duration_minutes": 50 + number % 3 * 10} for number, row in enumerate(faults(*quiet))]
    storm = datetime(2023, 3, 7, 22)
    rows += [
        {"start": storm + timedelta(hours=begins), "duration_minutes": hours * 60, "customers": customers}
        for begins, hours, customers in ((0, 6, 50), (1, 12, 40), (3, 30, 10))
    ]
    site.configure(utility="customers_served = 100\nobserved_from = 2022-01-01\nobserved_to = 2023-12-31")
    site.datasets(interruptions=rows).run()
    found = site.rows(
        "select first_day, last_day, peak_customers, hours_to_half, hours_to_90_percent, hours_to_all from major_events"
    )
    assert found == [(date(2023, 3, 7), date(2023, 3, 8), 100, 3, 10, 30)]
    assert site.findings("restoration_overstated") == []
    last_year = "select saifi_365_days, saifi_365_days_excluding_major_events from daily_indices where day = '{}'"
    assert site.rows(last_year.format("2022-12-30")) == [(None, None)]
    assert site.rows(last_year.format("2023-12-31")) == [pytest.approx((0.51 + 1, 0.51))]


def test_a_storm_that_is_folded_into_one_row_is_pointed_out(site):
    quiet = faults(*(date(2023, 1, 1) + timedelta(7 * week) for week in range(52)))
    rows = [row | {"duration_minutes": 50 + number % 3 * 10} for number, row in enumerate(quiet)]
    storm = faults(date(2023, 3, 7), duration_minutes=600, customers=100, customer_minutes=12000)
    site.datasets(interruptions=rows + storm).run()
    assert site.findings("restoration_overstated")[0].startswith("In 1 major event, such as that of 2023-03-07")
    assert site.rows("select hours_to_half, hours_to_90_percent, hours_to_all from major_events") == [(None, None, 10)]


def test_lost_sales_are_at_the_mean_price_of_their_year(site):
    rows = outages(5, 2, column="customers", kw=10, kva=30, origin="external")
    rows += outages(5, 2, column="customers", kw=10, first="2022-07-01 00:00")
    bills = [
        bill("A", 100, amount=30),
        bill("B", 300, amount=50),
        bill("C", 999),
        bill("A", 5, "2022-01-01", "2022-12-31"),
    ]
    site.configure(utility="customers_served = 100").datasets(interruptions=rows, billing=bills).run()
    assert site.index("lost_sales") == pytest.approx(20 * 80 / 400)
    assert site.index("lost_sales", start="2022-01-01") is None
    found = site.rows("select distinct kva_interrupted, kva_minutes, ens_kwh from breakdowns where value = 'external'")
    assert found == [(30, 3600, 20)]
