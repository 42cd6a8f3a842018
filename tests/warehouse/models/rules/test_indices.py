"""Rows in, rows out: spans and indices."""

import math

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


def test_a_major_event_day_is_above_the_threshold_of_the_years_before(model):
    # The logarithms of 2022 are 0 and 2, so alpha is 1 and beta is the root of 2. The threshold is 93.3 minutes.
    saidi = {day(-1): 1, day(0): math.e**2, day(1): 93, day(2): 94}
    found = model(
        "daily_indices",
        "day, threshold_minutes, major_event",
        observed_days=[{"day": one} for one in (day(-2), *saidi)],
        denominators=[{"period_kind": "day", "period_start": one, "customers_served": 1} for one in (day(-2), *saidi)],
        lone_spans=table("local_day, customer_minutes", *saidi.items(), customers=1, sustained=True),
    )
    threshold = pytest.approx(math.exp(1 + 2.5 * math.sqrt(2)))
    assert found[-2:] == [(day(1), threshold, False), (day(2), threshold, True)]


def test_an_index_is_zero_where_nothing_happened_and_null_with_no_denominator(model):
    found = model(
        "indices",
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
    assert model("worst_feeders", "rank, feeder_id", indices=feeders) == [(1, "small"), (2, "large"), (3, "unknown")]
