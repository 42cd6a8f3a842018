"""Rows in, rows out: limits and the formulas of penalties."""

from decimal import Decimal

import pytest

from tests.warehouse.models.rules.rows import NEW_YEAR, day, hour, table

# Twelve interruptions and 30 hours, against limits of 8 and 20.
CASE = {
    "rule": 0,
    "is_over": True,
    "interruptions": 12,
    "interruptions_limit": 8,
    "too_many": True,
    "hours": 30,
    "hours_limit": 20,
    "too_long": True,
}


@pytest.mark.parametrize(
    ("formula", "pack", "case", "owed"),
    [
        ("excess_energy", {}, {"kw": 2, "price": 0.5}, (30 - 20) * 2 * 0.5),
        ("excess_energy", {}, {"kw": 2, "price": 0.5, "interruptions": 16}, (16 - 8) * 30 / 16 * 2 * 0.5),
        (
            "excess_minutes",
            {"energy_period": "twelve_months"},
            {"shaped_minutes": 600, "kwh": 8760, "price": 1.5},
            600 * 8760 / 525600 * 1.5,
        ),
        (
            "scaled_energy",
            {},
            {"kwh": 1000, "period_hours": 4030, "unweighted_hours": 30, "price": 0.35},
            0.35 * (1 + 4 / 8 + 10 / 20) * 1000 * 30 / 4000,
        ),
        (
            "bill_discount",
            {"hours_factor": 5, "count_divisor": 8, "cap": 0.1},
            {"billed_kw": 3, "mean_price": 0.2, "billed_amount": 1000},
            3 * (30 - 20) * 5 * 0.2,
        ),
        (
            "bill_discount",
            {"hours_factor": 5, "count_divisor": 8, "cap": 0.1},
            {"billed_kw": 3, "mean_price": 0.2, "billed_amount": 100},
            0.1 * 100,
        ),
        (
            "wires_charge",
            {"month_hours": 730, "cap": 18},
            {"interruptions": 16, "wires_charge": 73, "price": 34},
            16 / 8 * 20 / 730 * 34 * 73,
        ),
    ],
)
def test_each_formula_by_hand(model, formula, pack, case, owed):
    packs = [{"rule": 0, "formula": formula, **pack}]
    assert model(formula, "owed", packs=packs, penalty_cases=[CASE | case]) == [(pytest.approx(owed),)]


def test_a_penalty_is_rounded_half_up_and_says_what_is_lacking(model):
    valued = table(
        "subject_id, owed, has_gap, billed_kwh",
        ("half", 1.005, False, 9),
        ("no bills", None, True, None),
        ("some bills", 2, True, 9),
        is_estimated=False,
        is_over=True,
    )
    assert model("unmarked_penalties", "subject_id, amount, lacks_bills, missing", excess_energy=valued) == [
        ("half", Decimal("1.01"), False, None),
        ("no bills", None, False, "no bills"),
        ("some bills", Decimal("2.00"), True, None),
    ]


def test_only_a_customers_final_penalty_is_a_credit(model):
    penalties = table(
        "level, subject_id, amount, provisional",
        ("customer", "due", 5, False),
        ("customer", "provisional", 5, True),
        ("customer", "nothing", 0, False),
        ("feeder", "F1", 5, False),
    )
    assert model("credits", "customer_id", penalties=penalties) == [("due",)]


def test_a_limit_is_exceeded_only_above_it(model):
    continuity = {"interruptions": 8, "interruptions_limit": 8, "limited_hours": 20.5, "hours_limit": 20}
    found = model(
        "customer_standings",
        "indicator, exceeded",
        packs=[{"rule": 0}],
        class_continuity=[{"rule": 0, "cohort": 1, "class_id": 1, "last_day": day(365), **continuity}],
        customer_terms=[{"customer_id": "A", "cohort": 1, "class_id": 1, "term_from": day(1), "term_to": day(365)}],
    )
    assert found == [("hours", True), ("interruptions", False)]


def test_minutes_are_paid_from_the_moment_that_a_limit_is_passed(model):
    key = {"rule": 0, "period_start": NEW_YEAR, "cohort": 1}
    spans = table("row_id, started_at, ended_at", *((n, hour(9 * n), hour(9 * n + 2)) for n in (1, 2, 3)), **key)
    found = model(
        "penalised_spans",
        "row_id, minutes",
        packs=[{"rule": 0, "formula": "excess_minutes", "hours_limit": "total"}],
        customers_over=[key | {"interruptions_limit": 9, "hours_limit": 3}],
        customer_spans=[span | {"counted": True} for span in spans],
    )
    assert found == [(2, 60), (3, 120)]


def test_the_first_ground_leaves_a_row_out_and_the_first_weight_applies(model):
    rows = table(
        "kind, origin, exclusion",
        ("forced", "internal", None),
        ("planned", "internal", None),
        ("forced", "external", "force_majeure"),
        ("forced", "external", None),
        ("forced", "internal", "emergency"),
    )
    found = model(
        "row_sorts",
        "kind, ground, occasion, hours_weight",
        current_outages=rows,
        packs=[{"rule": 0, "kinds": ["forced", "planned"], "origins": ["internal"], "counted_exclusions": []}],
        pack_weights=table("position, hours", (0, 0.5), (1, 0.25), rule=0, kind="planned"),
    )
    assert found == [
        ("forced", "emergency", "emergency", 1),
        ("forced", "external", None, 1),
        ("forced", "force_majeure", None, 1),
        ("forced", None, None, 1),
        ("planned", None, None, 0.5),
    ]


def test_a_rows_sort_comes_before_its_day(model):
    rows = table("row_id, ended_at, ground", (1, hour(1), None), (2, hour(1), "external"), (3, None, "external"))
    found = model(
        "pack_rows",
        "row_id, left_out, occasion",
        sorted_rows=[row | {"rule": 0, "local_day": day(1)} for row in rows],
        special_parts=table("row_id", (1,), (2,), rule=0, is_whole_row=True, **{"class": "critical"}),
        pack_periods=[{"rule": 0, "first_day": day(1), "last_day": day(1)}],
        observed_days=[{"day": day(1)}],
    )
    assert found == [(1, "critical day", "critical"), (2, "external", None), (3, "still open", None)]


def test_each_minute_of_a_merged_span_takes_the_largest_weight_that_covers_it(model):
    found = model(
        "customer_spans",
        "row_ids, count_weight, weighted_minutes",
        packs=[{"rule": 0, "regulation": "pack", "judges_customers": True, "minimum_minutes": 3}],
        pack_rows=table(
            "row_id, count_weight, hours_weight", (1, 0.5, 0.5), (2, 1, 1), rule=0, period_start=day(1), in_force=True
        ),
        overlapping_hits=table("row_id, started_at, ended_at", (1, hour(0), hour(2)), (2, hour(1), hour(3)), cohort=1),
    )
    assert found == [([1, 2], 1, 0.5 * 60 + 120)]


@pytest.mark.parametrize("incomplete", [None, 0, 1])
def test_a_feeder_that_is_compared_with_the_system_fails_only_in_the_second_whole_year_running(model, incomplete):
    years = [day(1), day(366)]
    values = [("system", "all", 100), ("feeder", "F", 401)]
    found = model(
        "area_standings",
        "period_start, limit_value, exceeded",
        area_values=[
            row | {"is_judged": True, "complete": number != incomplete}
            for number, year in enumerate(years)
            for row in table("level, subject_id, value", *values, rule=0, indicator="saidi", period_start=year)
        ],
        packs=[{"rule": 0, "feeder_percent_above": 300, "worst_tenth": False}],
        pack_periods=table("period_start", *zip(years), rule=0, in_force=True),
    )
    assert found == [(years[0], 400, False), (years[1], 400, incomplete is None)]


def test_an_area_is_valued_on_the_energy_of_its_own_customers(model):
    window = {"billed_from": day(1), "billed_to": day(365)}
    standings = table("indicator, value, limit_value, exceeded", ("fmik", 6, 5, True), ("ttik", 9, 10, False))
    subject = {"rule": 0, "regulation": "pack", "level": "feeder", "subject_id": "F", "period_start": day(1)}
    found = model(
        "area_cases",
        "interruptions, interruptions_limit, hours, billed_kwh",
        area_standings=[row | subject for row in standings],
        packs=[{"rule": 0, "regulation": "pack", "formula": "excess_energy"}],
        pack_periods=[window | {"rule": 0, "period_start": day(1)}],
        billed_sums=table("customer_id, kwh", ("A", 700), ("B", 50), **window),
        customer_terms=table("customer_id, class_id", ("A", 1), ("B", 2)),
        customer_classes=[{"class_id": n, "class": {"feeder_id": feeder}} for n, feeder in ((1, "F"), (2, "G"))],
    )
    assert found == [(6, 5, 9, 700)]
