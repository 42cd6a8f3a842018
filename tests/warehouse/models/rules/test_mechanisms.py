"""The mechanisms that a pack can select, each on a few rows."""

from decimal import Decimal

import pytest

from tests.warehouse.models.rules.rows import NEW_YEAR, YEAR, day, hour, table

PERIOD = {"rule": 0, "period_start": NEW_YEAR}


def test_a_critical_day_is_judged_by_its_own_districts_two_years_before(model):
    # With 1, 2 and 3 events a day, the mean is 2 and the standard deviation 1.
    events = table("day, events", (day(-2), 1), (day(-1), 2), (day(0), 3), (day(1), 1), district_id="Old")
    given = {
        "packs": [{"rule": 0, "critical_day_sigmas": 3, "year_starts": 1}],
        "observed_days": [{"day": row["day"]} for row in events],
        "district_days": [*events, {"day": day(1), "events": 9, "district_id": "New"}],
    }
    found = model("critical_thresholds", "year, district_id, threshold", **given)
    assert found == [(2022, "Old", None), (2023, "New", None), (2023, "Old", 2 + 3 * 1)]
    supplied = [{"day": day(200), "class": "critical"}]
    assert model("critical_thresholds", "year", special_days=supplied, **given) == [(2022,)]


def test_a_row_that_reaches_two_districts_is_left_out_only_in_the_special_one(model):
    hits = table("row_id, cohort, district_id", (1, 1, "A"), (1, 2, "B"), (2, 1, "A"), local_day=day(1), customers=1)
    days = table("class", ("critical",), ("emergency",), rule=0, day=day(1), district_id="A")
    found = model("special_parts", "row_id, cohort, class, is_whole_row", hits=hits, days_left_out=days)
    assert found == [(1, 1, "emergency", False), (2, 1, "emergency", True)]


def test_a_half_hour_is_cut_down_only_within_a_day_of_what_passes_the_boundary(model):
    lines = table("started_at, customer_minutes", (hour(0), 30), (hour(23.9), 19), (hour(24), 0.5), (hour(48), 48))
    found = model(
        "normalised_runs",
        "indicator, starts_at, normalised_amount",
        packs=[{"rule": 0, "normalising_hours": 24, "saidi_boundary": 4.8, "saifi_boundary": 99}],
        pack_periods=[PERIOD | YEAR | {"in_force": True}],
        denominators=[YEAR | {"scope": "system", "customers_served": 10}],
        pack_lines=[line | PERIOD | {"contributes": True, "is_apart": False, "customers": 1} for line in lines],
    )
    assert [row[2] for row in found[:4]] == pytest.approx([1, 1, 0.5, 48])


def test_bands_give_the_hours_by_the_saidi_limit_and_the_count_by_the_saifi_limit(model):
    found = model(
        "class_limits",
        "hours_limit, interruptions_limit",
        packs=[{"rule": 0, "judges_customers": True}],
        placed_classes=[{"class_id": 1, "class_from": day(1), "saidi_limit_minutes": 300, "saifi_limit": 5.1}],
        pack_bands=table("position, up_to, hours, interruptions", (0, 5, 4, 3), (1, None, 7, 6), rule=0),
    )
    assert found == [(4, 6)]


def test_a_class_is_cut_where_its_feeder_changes_district_and_where_that_district_changes_its_limits(model):
    found = model(
        "placed_classes",
        "class_from, class_to, saidi_limit_minutes",
        customer_classes=[{"class_id": 1, "class": {"feeder_id": "F"}}],
        feeder_districts=[{"feeder": "F"}],
        feeder_terms=table(
            "district_id, term_from, term_to", ("A", day(1), day(5)), ("B", day(6), day(9)), feeder_id="F"
        ),
        district_terms=table(
            "term_from, term_to, saidi_limit_minutes",
            (day(1), day(2), 60),
            (day(3), day(7), 50),
            (day(8), day(9), 40),
            district_id="A",
        ),
    )
    assert found == [(day(1), day(2), 60), (day(3), day(5), 50), (day(6), day(9), None)]


def test_the_first_payment_that_fits_decides_even_if_it_pays_nothing(model):
    spans = table("row_id, minutes, occasions", (1, 20 * 60, ["storm_1"]), (2, 20 * 60, []), (3, 12 * 60, []))
    found = model(
        "paid_spans",
        "row_id, payment.name",
        packs=[{"rule": 0}],
        payable_spans=[span | {"rule": 0, "cohort": 1, "is_counted": True, "local_day": day(1)} for span in spans],
        customer_terms=[{"cohort": 1, "class_id": 1}],
        placed_classes=[{"class_id": 1, "class_from": day(1), "class_to": day(1)}],
        pack_payments=table(
            "position, name, occasion, after_hours", (0, "storm", "storm_1", 24), (1, "normal", None, 12), rule=0
        ),
    )
    assert found == [(2, "normal")]


def test_a_payment_for_districts_above_a_limit_fits_no_other_district(model):
    span = {"rule": 0, "cohort": 1, "row_id": 1, "minutes": 600, "is_counted": True, "local_day": day(1)}
    limits = table("class_id, saidi_limit_minutes", (1, 120), (2, 121), (3, None), class_from=day(1), class_to=day(1))
    found = model(
        "paid_spans",
        "class_id, payment.name",
        packs=[{"rule": 0}],
        payable_spans=[span],
        customer_terms=table("class_id", (1,), (2,), (3,), cohort=1),
        placed_classes=limits,
        pack_payments=table(
            "position, name, district_hours_above", (0, "far", 2), (1, "near", None), rule=0, after_hours=1
        ),
    )
    assert found == [(1, "near"), (2, "far"), (3, "near")]


def test_fixed_sums_are_indexed_one_by_one_and_capped_by_the_domestic_sum(model):
    payment = {
        "after_hours": 24,
        "amount": 90,
        "business_amount": 175,
        "step_hours": 12,
        "step_amount": 40,
        "cap_amounts": 4,
    }
    spans = table("row_id, minutes, domestic", (1, 2159, True), (2, 2160, True), (3, 2160, False), (4, 9000, False))
    found = model(
        "fixed_sums",
        "row_id, owed",
        packs=[{"rule": 0, "formula": "fixed_sums", "sums_rounded_to": 5}],
        pack_periods=[PERIOD | {"year": 2023}],
        pack_indexations=table("year, factor", (2023, 1.0417), (2024, 9), rule=0),
        paid_spans=[span | PERIOD | {"payment": payment} for span in spans],
    )
    assert found == [(1, 95), (2, 95 + 40), (3, 180 + 40), (4, 4 * 95)]


def test_an_interruption_that_was_paid_is_not_among_the_repeated_ones(model):
    given = {
        "packs": [{"rule": 0, "repeat_amount": 90, "repeat_interruptions": 2, "repeat_hours": 3}],
        "customer_spans": table("row_id, minutes", (1, 180), (2, 800), (3, 179), cohort=1, counted=True, **PERIOD),
        "customer_terms": table("class_id", (1,), (2,), cohort=1),
        "paid_spans": [{"rule": 0, "cohort": 1, "class_id": 1, "row_id": 2}],
    }
    assert model("repeated_spans", "class_id, interruptions", **given) == [(2, 2)]


def test_a_share_of_the_wires_charge_lies_between_a_cent_and_the_cap(model):
    key = PERIOD | {"class_id": 1}
    found = model(
        "wires_shares",
        "row_id, owed",
        packs=[{"rule": 0, "formula": "wires_charge", "month_hours": 730, "cap": 18, "least_amount": 0.01}],
        penalty_cases=table("cohort, wires_charge", (1, 73), (2, 0.001), (3, 73), (4, None), **key),
        paid_spans=table(
            "cohort, row_id, minutes",
            (1, 1, 960),
            (2, 2, 960),
            (3, 3, 99999),
            (4, 4, 960),
            payment={"multiplier": 14},
            **key,
        ),
    )
    assert found == [(1, pytest.approx(22.4)), (2, 0.01), (3, 18 * 73), (4, None)]


def test_minutes_cost_only_up_to_the_limit_and_planned_ones_up_to_three_targets(model):
    pack = {"rule": 0, "incentive": "minutes_saved", "revenue": 1, "incentive_rate": 10, "saidi_limit": 8}
    pack |= {"saidi_target": 5, "planned_target": 2, "planned_rate_share": 0.5, "planned_cap_targets": 3}
    results = table(
        "indicator", ("normalised_saidi_minutes",), ("planned_saidi_minutes",), value=99, rule=0, scope="system", **YEAR
    )
    found = model("minutes_saved", "part, earned", packs=[pack], unmarked_regulation_indices=results)
    assert found == [("planned", 5 * (2 - 6)), ("unplanned", 10 * (5 - 8))]


def test_a_districts_rates_are_percents_of_the_revenue(model):
    results = table(
        "indicator, value", ("saidi_minutes", 50), ("saifi", 2), rule=0, scope="district", scope_id="D", **YEAR
    )
    found = model(
        "district_targets",
        "part, earned",
        packs=[{"rule": 0, "incentive": "district_targets", "revenue": 1000}],
        reported_periods=[PERIOD | YEAR],
        unmarked_regulation_indices=results,
        pack_targets=[{"rule": 0, "district_id": "D", "saidi": 70, "saifi": 1, "saidi_rate": 0.01, "saifi_rate": 0.6}],
    )
    assert found == [("D saidi", pytest.approx(2)), ("D saifi", pytest.approx(-6))]


def test_the_total_of_an_incentive_is_held_within_the_cap(model):
    found = model(
        "unmarked_incentives",
        "part, amount",
        packs=[{"rule": 0, "revenue": 1000, "incentive_cap": 0.02}],
        pack_periods=[PERIOD],
        minutes_saved=table("part, earned", ("a", 0.005), ("b", -30.005), **PERIOD),
    )
    assert found == [("a", Decimal("0.01")), ("b", Decimal("-30.01")), ("total", -20)]
