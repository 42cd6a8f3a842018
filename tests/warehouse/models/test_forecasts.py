"""Forecasts on generated histories whose rates are known."""

from contextlib import closing
from datetime import datetime

import numpy as np
import polars as pl
import pytest

from tests.support import Previewed
from tests.warehouse.models.histories import forecast, history, run

CALM = "basis = 'excluding_major_events'"


RATES = np.random.default_rng(0).gamma(2, 10, 150)
YEARS = history(1, 2019, 5, RATES, year_spread=0.1)


@pytest.fixture(scope="module")
def five_years(tmp_path_factory):
    with closing(Previewed(tmp_path_factory.mktemp("forecasts") / "site")) as site:
        yield run(site, YEARS, "2019-01-01", "2023-12-31")


@pytest.mark.xdist_group("five years")
def test_the_intervals_hold_and_the_median_beats_last_year(five_years):
    scores = five_years.rows(
        f"""select figure, count(*), avg(coverage), sum(mean_error) / sum(naive_mean_error) from forecast_scores
        where scope = 'feeder' and {CALM} group by all"""
    )
    assert {row[:2] for row in scores} == {("events", 4), ("customer_interruptions", 4), ("customer_minutes", 4)}
    assert [row for row in scores if not (0.87 <= row[2] <= 0.98 and row[3] < 0.9)] == []
    expected = dict(
        five_years.rows("select scope_id, expected from forecasts where basis = 'all' and figure = 'events'")
    )
    assert np.corrcoef(RATES, [expected.get(f"F{n}", 0) for n in range(len(RATES))])[0, 1] > 0.97
    assert forecast(five_years, "saidi_minutes")[0] == pytest.approx(RATES.sum() * 20 * 60 / 10000, rel=0.1)
    assert (
        five_years.value("select count(*) from forecasts where not (0 <= low and low <= median and median <= high)")
        == 0
    )


@pytest.mark.xdist_group("five years")
def test_a_score_is_of_the_forecast_that_the_earlier_years_alone_give(five_years, site):
    run(site, YEARS, "2019-01-01", "2020-12-31")
    columns = "scope, scope_id, basis, figure, expected, low, median, high"
    then = site.rows(f"select {columns} from forecasts order by all")
    later = five_years.rows(f"select {columns} from past_forecasts where year = 2021 order by all")
    assert [row[:4] for row in later] == [row[:4] for row in then]
    assert np.allclose([row[4:] for row in later], [row[4:] for row in then], rtol=1e-9)
    errors = five_years.rows(
        f"""select avg(abs(median - this.events)), avg(abs(before.events - this.events)) from past_forecasts
        join indices as this using (scope, scope_id, basis, period_start)
        join indices as before using (scope, scope_id, basis, period_kind)
        where period_kind = 'year' and before.period_start = '2020-01-01'
            and year = 2021 and figure = 'events' and scope = 'feeder' and {CALM}"""
    )
    where = f"year = 2021 and figure = 'events' and scope = 'feeder' and {CALM}"
    assert five_years.rows(f"select mean_error, naive_mean_error from forecast_scores where {where}") == [
        pytest.approx(errors[0])
    ]


def test_the_year_under_way_is_what_happened_and_the_same_season_of_earlier_years(site):
    # Three quarters of the events fall in the second half of the year.
    rows = pl.concat([history(2, 2021, 3, [400]), history(3, 2021, 3, [400], season=(183, 365))])
    rows = rows.with_columns(event_id=pl.int_range(pl.len()))
    packs = "".join(
        f'[[regulation]]\npack = "colombia-des-fes"\nname = "{name}"\n'
        f'limits = [{{ level = "system", saifi = {limit} }}]\n'
        for name, limit in (("past", 0.1), ("likely", 1), ("even", 1.55), ("safe", 4))
    )
    run(site, rows, "2021-01-01", "2023-06-30", packs)
    so_far, expected, low = forecast(site, "events", columns="so_far, expected, low")
    assert so_far == site.index("events") < low
    assert expected - so_far == pytest.approx(600, rel=0.08)
    path = site.column(
        "select median from forecast_paths where scope = 'system' and basis = 'all' and figure = 'saifi'"
    )
    assert (len(path), path) == (6, sorted(path))
    chances = dict(site.rows("select regulation, chance_of_exceeding from limit_chances"))
    assert (chances["past"], chances["likely"] > 0.9, 0.25 < chances["even"] < 0.6, chances["safe"] < 0.01) == (
        1,
        True,
        True,
        True,
    )
    assert site.column("select regulation from early_warnings order by all") == ["even", "likely", "past"]


def test_too_little_history_gives_no_number_and_says_why(site):
    limit = '[[regulation]]\npack = "colombia-des-fes"\nlimits = [{ level = "system", saifi = 0.2 }]'
    run(site, history(4, 2023, 1, [100]), "2023-01-01", "2023-10-31", limit)
    assert site.rows("from forecasts") == []
    assert site.column("select chance_of_exceeding from limit_chances") == [None]
    said = " ".join(site.findings("no_forecast"))
    assert "one complete year" in said
    assert "no chance_of_exceeding yet" in said


def test_a_quiet_feeder_a_new_one_and_a_year_with_a_gap(site):
    rows = history(5, 2022, 2, [100, 100, 100])
    is_lost = pl.col("start").is_between(datetime(2023, 3, 1), datetime(2023, 6, 1))
    is_too_early = (pl.col("feeder_id") == "F2") & (pl.col("start") < datetime(2023, 7, 1))
    unlisted = pl.DataFrame(
        {"event_id": "X", "feeder_id": "Later", "start": datetime(2024, 1, 1), "duration_minutes": 60, "customers": 1}
    )
    rows = pl.concat([rows.filter(~is_lost, ~is_too_early), unlisted], how="vertical_relaxed")
    feeders = "feeder_id,customers\nF0,500\nF1,500\nF2,500\nQuiet,500"
    run(site, rows, "2022-01-01", "2024-01-01", feeders=feeders)
    counts = dict(rows["feeder_id"].value_counts().rows())
    for feeder, years in (("F0", 1.75), ("F2", 0.5)):
        assert forecast(site, "events", feeder)[0] == pytest.approx(counts[feeder] / years, rel=0.05)
    expected, low, high = forecast(site, "events", "Quiet")
    assert 0 == low < expected < high < 10
    assert forecast(site, "events", "Later") is None
    assert "such as Later" in site.findings("no_forecast")[0]
    assert site.rows("from forecast_scores") == []
    said = " ".join(site.findings("forecast_on_short_history"))
    assert "1 feeder looks new, such as F2" in said
    assert "days in long gaps" in said


def test_a_district_limit_and_an_incentive_target_get_their_chance(site):
    rows = history(6, 2022, 2, [200, 200]).rename({"feeder_id": "district_id"})
    districts = "district_id,customers,saidi_limit_minutes,saifi_limit\nF0,1000,150,99\nF1,1000,900,99"
    target = '{{ district_id = "{}", saidi = {}, saifi = 99, saidi_rate = 0.01, saifi_rate = 0.1 }}'
    packs = '[[regulation]]\npack = "brazil-prodist-8"\napplies_from = 2023-01-01\ncritical_day_sigmas = 99\n'
    packs += '[[regulation]]\npack = "australia-stpis"\nyear_starts = 1\nrevenue = 1000\n'
    packs += f"targets = [{target.format('F0', 150)}, {target.format('F1', 900)}]"
    run(site, rows, "2022-01-01", "2023-03-31", packs, districts=districts)
    found = site.rows("select subject_id, chance_of_exceeding from limit_chances where indicator like 'saidi%'")
    # Each district has about 240 minutes a year.
    assert [(name, round(chance)) for name, chance in found] == [("F0", 1), ("F1", 0)] * 2
