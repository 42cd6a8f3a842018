"""Rows in, rows out: failures, exposure and rates."""

import pytest

from tests.warehouse.models.rules.rows import YEAR, day, table


def test_a_failure_is_forced_and_internal_and_a_planned_event_is_maintenance(model):
    events = table(
        "event_key, kind, is_internal, minutes, minutes_so_far",
        (1, "forced", True, 60, 60),
        (2, "forced", True, 5, 5),
        (3, "planned", True, 60, 60),
        (4, "forced", False, 60, 60),
        (5, "forced", True, None, 60),
        (6, "forced", True, None, 2),
        component_class="line",
        local_day=day(1),
    )
    found = model(
        "failures",
        "event_key, mode, hours",
        events=events,
        interruptions=[{"row_id": key, "event_key": key} for key in range(1, 7)],
        daily_indices=[{"day": day(1), "major_event": False}],
    )
    assert found == [(1, "permanent", 1), (2, "temporary", 5 / 60), (3, "maintenance", 1), (5, "permanent", None)]


def test_exposure_counts_only_the_observed_days_in_service(model):
    found = model(
        "exposures",
        "exposure_years",
        assets=table("length_km, in_service_to", (2, None), (10, day(73)), component_class="line", is_listed=True),
        class_units=[{"component_class": "line", "unit": "km"}],
        periods=[YEAR | {"period_end": day(365)}],
        observed_days=[{"day": day(n)} for n in range(1, 366) if not 70 < n <= 100],
    )
    assert found == [(pytest.approx((2 * 335 + 10 * 70) / 365),)]


def test_a_rate_has_the_exact_poisson_interval(model):
    found = model(
        "component_rates",
        "mode, weather, rate, rate_low, rate_high, repair_hours",
        class_units=[{"component_class": "line", "unit": "km"}],
        exposures=[{"component_class": "line", "exposure_years": 10}],
        failures=table("hours", (1,), (2,), (6,), component_class="line", mode="permanent", weather="normal"),
    )
    (figures,) = [row[2:] for row in found if row[:2] == ("permanent", "all")]
    # Published tables give 0.6187 to 8.7673 as the 95% interval of a count of three.
    assert figures == pytest.approx((0.3, 0.06187, 0.87673, 3), rel=1e-4)
