"""Forecasts and chances where the past is not like today: new areas, growth, gaps and seasons."""

from datetime import date, datetime, timedelta

import polars as pl
import pytest

from tests.warehouse.models.histories import forecast, history, limit, outages, run, together

START = pl.col("start")


def chances(site):
    rows = site.rows("select subject_id, expected_value, chance_of_exceeding from limit_chances")
    return {name: tuple(figures) for name, *figures in rows}


def test_the_years_before_a_feeder_existed_are_not_perfect_years(site):
    rows = history(1, 2020, 4, [100] * 5)
    since = {"F2": datetime(2022, 1, 1), "F3": datetime(2022, 10, 1), "F4": datetime(2023, 1, 1)}
    rows = rows.filter(pl.col("feeder_id").replace_strict(since, default=datetime(2020, 1, 1)) <= START)
    one_bad_day = outages("Quiet", [datetime(2022, 12, 18, hour) for hour in range(6)])
    feeders = "feeder_id,customers\n" + "".join(f"{name},1000\n" for name in ("F0", "F1", *since, "Quiet"))
    run(site, together(rows, one_bad_day), "2020-01-01", "2023-06-30", limit("feeder", saifi=1.5), feeders=feeders)
    found = chances(site)
    # 100 events of 20 customers in 1,000.
    assert (found["F0"][0], found["F2"][0]) == pytest.approx((2, 2), rel=0.2)
    assert found["F2"][1] > 0.8
    assert found["F3"] == found["F4"] == (None, None)
    assert forecast(site, "events", "F3")[0] == pytest.approx(100, rel=0.25)
    assert forecast(site, "events", "F4") is None
    assert forecast(site, "events", "Quiet")[0] < 6
    said = " ".join(site.findings("no_forecast"))
    assert "1 feeder has no forecast, such as F4" in said
    assert "such as F3. That needs a year of records" in said


def test_a_utility_that_doubles_keeps_its_saifi(site):
    rows = together(history(2, 2020, 2, [500]), history(3, 2022, 2, [1000]))
    rows = together(rows, history(4, 2023, 1, [1000]))
    served = "customers_served = { 2020 = 10000, 2021 = 10000, 2022 = 20000, 2023 = 40000 }"
    run(site, rows, "2020-01-01", "2023-01-31", limit("system", saifi=0.8), served)
    # In each year, one event of 20 customers for every 20 customers served.
    assert forecast(site, "saifi")[0] == pytest.approx(1, rel=0.1)
    assert chances(site)["all"][0] == pytest.approx(1, rel=0.1)


@pytest.mark.parametrize(
    ("lost", "days", "said"), [(2020, range(7, 366, 15), "far fewer days"), (2022, [182], "364 days in long gaps")]
)
def test_stray_records_do_not_make_a_lost_year_a_good_one(site, lost, days, said):
    strays = outages("F0", [datetime(lost, 1, 1) + timedelta(day) for day in days])
    rows = together(history(5, 2020, 4, [500]).filter(START.dt.year() != lost), strays)
    run(site, rows, "2020-01-01", "2023-01-31", limit("system", saifi=0.8))
    assert forecast(site, "saifi")[0] == pytest.approx(1, rel=0.1)
    assert chances(site)["all"][0] == pytest.approx(1, rel=0.1)
    assert said in site.findings("forecast_on_short_history")[0]


def test_a_gap_is_no_perfect_supply_in_the_year_under_way_or_in_the_naive_forecast(site):
    months = START.dt.strftime("%Y-%m")
    is_lost = months.is_between(pl.lit("2021-02"), pl.lit("2021-06")) | months.is_between(
        pl.lit("2023-02"), pl.lit("2023-07")
    )
    run(site, history(6, 2021, 3, [500]).filter(~is_lost), "2021-01-01", "2023-09-30", limit("system", saifi=0.8))
    assert chances(site)["all"][0] == pytest.approx(1, rel=0.1)
    naive = site.value(
        "select naive from past_forecasts where scope = 'system' and basis = 'all' and figure = 'events'"
    )
    assert naive == pytest.approx(500, rel=0.1)


def test_a_storm_season_that_comes_every_year_is_still_to_come(site):
    storms = outages("F0", [datetime(year, 10, 10) for year in range(2018, 2023)], minutes=1000, customers=10000)
    run(site, together(history(7, 2018, 6, [100]), storms), "2018-01-01", "2023-08-31")
    # The storm is 1,000 minutes of each year's 1,012. By days alone, a third of that would be left.
    assert 800 < forecast(site, "saidi_minutes")[0] < 1012


def test_a_year_without_counts_is_left_out_and_a_storm_is_found_without_customers_served(site):
    rows = history(8, 2021, 2, [500]).with_columns(
        customers=pl.when(START.dt.year() > 2021).then("customers"), kva=pl.lit(50)
    )
    storm = outages("F0", [datetime(2022, 3, 1)], minutes=1000, customers=100)
    run(site, together(rows, storm), "2021-01-01", "2022-12-31", served="")
    assert forecast(site, "customer_interruptions")[0] == pytest.approx(10000, rel=0.15)
    assert "In 2021, the outages of some areas give no customers" in site.findings("forecast_on_short_history")[0]
    columns = "major_event, saidi_minutes, threshold_minutes"
    assert site.rows(f"select {columns} from daily_indices where day = '2022-03-01'") == [(True, None, None)]


def test_a_first_ticket_with_no_count_and_no_place_takes_no_forecast_away(site):
    first = outages(None, [datetime(2023, 1, 2)], customers=None).with_columns(kva=50)
    run(site, together(history(13, 2021, 2, [500]), first), "2021-01-01", "2023-06-30")
    # 500 events of 20 customers. Nothing is known of the half year that has passed, so the whole year is forecast.
    for area in ("all", "F0"):
        assert forecast(site, "customer_interruptions", area)[0] == pytest.approx(10000, rel=0.1)
    assert any("use only the earlier years" in said for said in site.findings("forecast_on_short_history"))


def test_a_count_that_starts_within_the_year_divides_no_forecast(site):
    for day, names in (("2021-01", ["F0"]), ("2023-04", ["F0", "F1"])):
        site.deliver(f"districts/{day}.csv", pl.DataFrame({"district_id": names, "customers": 1000}).write_csv())
    rows = history(14, 2021, 3, [200, 200]).rename({"feeder_id": "district_id"})
    run(site, rows, "2021-01-01", "2023-06-30", '[sources.lists]\ndataset = "districts"\nas_of = "file_name"')
    assert forecast(site, "saifi", "F0")[0] == pytest.approx(4, rel=0.15)
    assert forecast(site, "customer_interruptions", "F1")[0] == pytest.approx(4000, rel=0.15)
    assert forecast(site, "saifi", "F1") is None


def test_a_storm_is_not_over_while_a_row_is_open_and_half_the_weather_is_pointed_out(site):
    storm = together(*(outages("F0", [datetime(2022, 3, 1, 1)], *row) for row in ((600, 3000), (None, 5000))))
    rows = together(history(9, 2022, 1, [500]).filter(START.dt.date() != date(2022, 3, 1)), storm)
    days = pl.date_range(date(2022, 1, 1), date(2022, 3, 31), eager=True)
    weather = pl.DataFrame({"day": days, "rain_mm": 1}).with_columns(
        gust_kmh=pl.when(pl.col("day").dt.month() > 1).then(20)
    )
    thresholds = "[weather]\nadverse_gust_kmh = 70\nadverse_rain_mm = 50"
    run(site, rows, "2022-01-01", "2022-03-31", thresholds, weather_days=weather.write_csv())
    columns = "peak_customers, hours_to_half, hours_to_all"
    assert site.rows(f"select {columns} from major_events where first_day = '2022-03-01'") == [(8000, None, None)]
    assert site.findings("weather_missing")[0].startswith("31 of the 90 observed days")


def test_a_feeder_is_calibrated_only_on_the_time_since_it_was_built(site):
    rows = together(history(10, 2020, 3, [100]), outages("New", [datetime(2022, 8, 1), datetime(2022, 11, 1)]))
    components = "component_id,feeder_id,from_node,to_node,in_service_from\nA,F0,s,a,\nB,New,s,b,2022-07-02"
    run(site, rows, "2020-01-01", "2022-12-31", components=components)
    found = site.rows("select scope_id, sum(recorded_years) * 365 from forced_years where basis = 'all' group by all")
    assert dict(found) == pytest.approx({"all": 1096, "F0": 1096, "New": 183})


def test_a_quiet_spell_of_a_small_utility_is_no_gap_and_empty_years_are_one(site):
    monthly = [datetime(year, month, 15) for year in (2021, 2022) for month in range(1, 13)]
    this_year = [datetime(2023, 1, 3), datetime(2023, 1, 9), datetime(2023, 3, 28)]
    run(site, together(outages("F0", [datetime(2018, 12, 20), *monthly, *this_year])), "2018-12-01", "2023-03-31")
    assert forecast(site, "events")[0] == pytest.approx(3 + 9, rel=0.05)


def test_a_count_that_starts_late_inflates_nothing_and_a_retired_feeder_has_no_future(site):
    rows = history(11, 2021, 3, [100] * 3).filter((pl.col("feeder_id") != "F2") | (datetime(2023, 2, 1) > START))
    customers = [{"customer_id": f"0-{n}", "feeder_id": "F0", "connected_from": "2022-10-01"} for n in range(100)]
    customers += [
        {"customer_id": f"1-{n}", "feeder_id": "F1", "connected_from": "2022-01-01" if n else None} for n in range(100)
    ]
    customers += [{"customer_id": f"2-{n}", "feeder_id": "F2", "connected_to": "2023-01-31"} for n in range(100)]
    run(site, rows, "2021-01-01", "2023-03-31", limit("feeder", saifi=15), customers=customers)
    assert [forecast(site, "events", name)[0] for name in ("F0", "F1")] == pytest.approx([100, 100], rel=0.15)
    assert forecast(site, "events", "F2") is None
    found = chances(site)
    assert found["F0"] == found["F2"] == (None, None)
    assert found["F1"][0] == pytest.approx(20, rel=0.25)
    assert any("In 2021, some areas had under a third" in said for said in site.findings("forecast_on_short_history"))


@pytest.mark.parametrize(("dataset", "key"), [("feeders", "feeder_id"), ("load_points", "load_point_id")])
def test_a_quiet_feeder_begins_when_a_dated_list_first_gives_it_customers(site, dataset, key):
    rows = together(history(12, 2019, 4, [100]), outages("New", [datetime(2022, month, 9) for month in (2, 6, 11)]))
    for day, names in (("2019-01-01", ["F0"]), ("2022-01-01", ["F0", "New"])):
        listed = pl.DataFrame({"feeder_id": names, key: names, "customers": 1000})
        site.deliver(f"{dataset}/list-{day}.csv", listed.write_csv())
    run(site, rows, "2019-01-01", "2022-12-31", f'[sources.lists]\ndataset = "{dataset}"\nas_of = "file_name"')
    # Three events in its one year. Three quiet years before it would halve that.
    assert 3 <= forecast(site, "events", "New")[0] < 6
