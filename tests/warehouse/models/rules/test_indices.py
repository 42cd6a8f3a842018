"""Rows in, rows out: spans and indices."""

import math
from datetime import timedelta

import pytest

from tests.warehouse.models.rules.rows import NEW_YEAR, YEAR, day, hour, table

SYSTEM = {"scope": "system", "scope_id": "all"}


def test_a_span_is_sustained_only_above_five_minutes_and_stated_minutes_win(model):
    rows = table(
        "row_id, ended_at, customer_minutes",
        (1, hour(5 / 60), None),
        (2, hour(6 / 60), None),
        (3, hour(1), 70),
        started_at=hour(0),
        customers=10,
    )
    found = model("lone_spans", "row_id, sustained, customer_minutes", stated_spans=rows)
    assert found == [(1, False, 50), (2, True, 60), (3, True, 70)]


def test_overlapping_rows_are_one_span_in_which_each_minute_takes_the_largest_load(model):
    hits = table(
        "row_id, started_at, ended_at, kw",
        (1, hour(0), hour(2), 10),
        (2, hour(1), hour(3), 30),
        cohort=1,
        customers=4,
        stated=False,
    )
    selected = table("selection, row_id", ("all", 1), ("all", 2), ("forced", 2))
    found = model(
        "merged_spans", "row_id, in_all, customer_minutes, ens_kwh", overlapping_hits=hits, basis_rows=selected
    )
    assert found == [(1, True, 4 * 180, 10 + 2 * 30), (2, False, 4 * 120, 2 * 30)]


def thresholds(model, first_day, saidi):
    """Of the days of 2023 in `saidi`: the threshold, whether it is provisional, and whether the day is major."""
    days = sorted({*map(day, range(first_day, 1)), *saidi})
    found = model(
        "daily_indices",
        "day, threshold_minutes, threshold_provisional, major_event",
        observed_days=[{"day": one} for one in days],
        denominators=[{"period_kind": "day", "period_start": one, "customers_served": 1} for one in days],
        lone_spans=table("local_day, customer_minutes", *saidi.items(), customers=1, sustained=True),
    )
    return [row[1:] for row in found if row[0].year == 2023]


@pytest.mark.parametrize(("first_day", "provisional"), [(-364, False), (-363, True)])
def test_a_major_event_day_is_above_the_threshold_of_the_years_before(model, first_day, provisional):
    # Ten logarithms of 2022 are 0 and ten are 2, so alpha is 1 and beta is the root of 20 / 19: 35.3 minutes.
    saidi = {day(-n): math.e ** (n % 2 * 2) for n in range(20)} | {day(1): 35, day(2): 36}
    threshold = pytest.approx(math.exp(1 + 2.5 * math.sqrt(20 / 19)))
    assert thresholds(model, first_day, saidi) == [(threshold, provisional, False), (threshold, provisional, True)]


def test_with_under_twenty_earlier_days_the_years_own_are_added(model):
    # The logarithms are 0, 1 and 2, so alpha and beta are both 1.
    found = thresholds(model, -364, {day(-1): 1, day(0): math.e, day(1): math.e**2})
    assert found == [(pytest.approx(math.exp(3.5)), True, False)]


def test_an_index_is_zero_where_nothing_happened_and_null_with_no_denominator(model):
    found = model(
        "unmarked_indices",
        "basis, saifi, saidi_minutes, caidi_minutes, asifi",
        known_scopes=[SYSTEM],
        periods=[YEAR | {"days": 365}],
        denominators=[SYSTEM | YEAR | {"customers_served": 200}],
        cell_sums=[SYSTEM | YEAR | {"basis": "all", "sustained": True, "customers": 300, "customer_minutes": 9000}],
    )
    assert (found[0], found[-1]) == (("all", 1.5, 45, 30, None), ("planned", 0, 0, None, None))


def test_a_customer_reaches_a_threshold_at_it_and_counts_once_after_moving(model):
    spans = table(
        "cohort, feeder_id, customers",
        *[(1, "F1", 10)] * 2,
        (2, "F1", 5),
        (3, "F1", 1),
        (3, "F2", 1),
        in_all=True,
        month=NEW_YEAR,
        microseconds=3600e6,
    )
    settled = table(
        "cohort, customers", *[(1, 10)] * 2, (2, 5), place=1, in_all=True, month_number=2023 * 12, microseconds=3600e6
    )
    found = model(
        "experience_reached",
        "period_kind, scope_id, indicator, customers",
        cohort_spans=spans,
        settled_spans=settled,
        cohort_places=table("cohort, feeder_id, place", (1, "F1", 1), (2, "F1", 1), (3, "F1", None)),
        month_periods=[YEAR | {"month": NEW_YEAR}],
        experience_levels=[{"indicator": "cemi", "threshold": 2}],
    )
    assert [row[1:] for row in found if row[0] == "year"] == [
        ("F1", "affected", 16),
        ("F1", "cemi", 10),
        ("F2", "affected", 1),
        ("all", "affected", 16),
        ("all", "cemi", 11),
    ]


def test_feeders_of_unknown_size_rank_after_the_others(model):
    feeders = table(
        "scope_id, saidi_minutes, customer_minutes",
        ("small", 90, 900),
        ("large", 10, 5000),
        ("unknown", None, 9999),
        scope="feeder",
        events=1,
        **YEAR,
    )
    assert model("worst_feeders", "rank, feeder_id", unmarked_indices=feeders) == [
        (1, "small"),
        (2, "large"),
        (3, "unknown"),
    ]


def reclosing(row_id, first_second, seconds, **more):
    start = hour(0) + timedelta(seconds=first_second)
    return {"row_id": row_id, "started_at": start, "ended_at": start + timedelta(seconds=seconds), **more}


def test_reclosings_within_five_minutes_of_the_first_are_one_event(model):
    # The third is within five minutes of the second, but not of the first. The last two end in a lockout.
    times = ((0, 2), (300, 2), (301, 2), (9000, 2), (9010, 2), (9300, 3600))
    hits = [reclosing(n, *time, cohort=1, customers=7, stated=False) for n, time in enumerate(times, 1)]
    assert model("momentary_events", "row_id, customers", hits=hits) == [(1, 7), (2, 0), (3, 7), (4, 0), (5, 0)]


def test_a_lockout_takes_only_its_own_customers_from_a_tickets_momentary_event(model):
    # In ticket 1, 40 of 100 are locked out. In ticket 2, 600 are back at once and 400 others are not.
    rows = [
        reclosing(1, 0, 2, event_key=1, customers=100),
        reclosing(2, 10, 2, event_key=1, customers=100),
        reclosing(3, 20, 3600, event_key=1, customers=40),
        reclosing(4, 0, 60, event_key=2, customers=600),
        reclosing(5, 0, 3600, event_key=2, customers=400),
    ]
    assert model("momentary_events", "row_id, customers", stated_spans=rows) == [(1, 60), (2, 0), (4, 600)]


def test_losses_split_a_bill_by_days(model):
    found = model(
        "losses",
        "period_kind, billed_kwh, lost_kwh, complete",
        energy_received=[{"period_start": day(1), "period_end": day(31), "kwh": 400}],
        billing=[{"customer_id": "A", "period_start": day(-9), "period_end": day(31), "kwh": 410}],
    )
    assert found[0] == ("month", 310, 90, True)
