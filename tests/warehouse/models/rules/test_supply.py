"""Rows in, rows out: the calendar, the bills, and who was off."""

from datetime import date

import pytest

from tests.warehouse.models.rules.rows import YEAR, day, hour, table


def test_the_window_runs_over_whole_months_and_leaves_out_a_stray_year(model):
    days = table("local_day, records", (date(1983, 4, 3), 1), (date(2023, 2, 9), 5), (date(2023, 6, 2), 5))
    found = model("observed", "first_day, last_day", record_days=days, batches=[{"dataset": "interruptions"}])
    assert found == [(date(2023, 2, 1), date(2023, 6, 30))]


def test_a_period_is_complete_only_with_all_its_days(model):
    window, days = [{"first_day": day(1), "last_day": day(33)}], [{"day": day(n)} for n in range(1, 34)]
    found = model("calendar", "period_kind, days, complete", observed=window, observed_days=days)
    longer = [(kind, 33, False) for kind in ("quarter", "semester", "year")]
    assert found == [("month", 2, False), ("month", 31, True), *longer]


def test_a_bill_is_split_by_days_and_a_credit_note_covers_none(model):
    bills = table(
        "period_start, period_end, kwh",
        (date(2022, 12, 22), day(20), 300),
        (day(21), day(30), 50),
        (day(25), day(26), -20),
        customer_id="A",
    )
    windows = table("billed_from, billed_to", (date(2022, 1, 1), day(0)), (day(1), day(365)))
    credit = [{"customer_id": "A", "period_start": day(25), "is_credit_note": True}]
    found = model(
        "billed_sums", "year(billed_from), kwh, days", billing=bills, billing_windows=windows, negative_bills=credit
    )
    assert found == [(2022, 100, 10), (2023, 200 + 50 - 20, 30)]


def test_a_year_with_no_bills_takes_the_year_before_and_no_other(model):
    found = model(
        "billed_loads",
        "year, kw",
        periods=table("period_start", *((date(year, 1, 1),) for year in range(2021, 2026)), period_kind="month"),
        billed_years=table("year, kwh, days", (2022, 720, 10), (2023, 240, 10), customer_id="A"),
        billed_accounts=[{"customer_id": "A", "valued_years": 2}],
        cohorts=[{"cohort": 1, "customer_id": "A"}],
    )
    assert found == [(2022, 720 / 240), (2023, 240 / 240), (2024, 240 / 240)]


def test_customers_share_a_cohort_unless_they_move_or_a_row_names_them(model):
    connections = table(
        "row_id, customer_id, load_point_id, never_moves",
        (1, "stays", "T1", True),
        (2, "stays too", "T1", True),
        (3, "named", "T1", True),
        (4, "moves", "T1", False),
        (5, "moves", "T2", False),
        first_day=date.min,
    )
    named = [{"customer_id": "named"}]
    found = model("cohorts", "cohort, customer_id", connections=connections, named_accounts=named, customers=named)
    assert found == [(1, "stays"), (1, "stays too"), (3, "named"), (4, "moves")]


@pytest.mark.parametrize(("second_kva", "shares"), [(75, [0.25, 0.75]), (None, [0.5, 0.5])])
def test_a_devices_load_is_shared_by_kva_or_else_equally(model, second_kva, shares):
    found = model(
        "device_points",
        "load_point_id, share",
        device_nodes=table("node", ("a",), ("b",), device_id="D", local_day=day(5)),
        point_terms=table(
            "load_point_id, node, kva, term_to",
            *(("T1", "a", 25, day(5)), ("T2", "b", second_kva, day(9)), ("T3", "c", 9, day(9)), ("T4", "a", 9, day(4))),
            term_from=day(1),
            is_listed=True,
        ),
    )
    assert found == list(zip(["T1", "T2"], shares, strict=True))


def test_a_row_counts_if_closed_and_observed_and_its_narrowest_name_stands(model):
    rows = table(
        "row_id, local_day, ended_at, customer_id, load_point_id",
        (1, day(1), hour(1), "A", "T1"),
        (2, day(9), hour(999), None, "T1"),
        (3, day(1), None, "A", None),
        (4, day(10), hour(999), "A", None),
        device_id="D",
    )
    window = [{"first_day": day(1), "last_day": day(9)}]
    found = model("counted_rows", "row_id, named", interruptions=rows, observed=window)
    assert found == [(1, "customer"), (2, "load_point")]


def test_hits_are_merged_only_if_they_overlap_or_touch_on_one_cohort(model):
    hits = table(
        "row_id, cohort, started_at, ended_at",
        (1, 1, hour(0), hour(9)),
        (2, 1, hour(1), hour(2)),
        (3, 1, hour(9), hour(10)),
        (4, 1, hour(11), hour(12)),
        (5, 2, hour(0), hour(12)),
    )
    assert model("overlapping_hits", "row_id", hits=hits) == [(1,), (2,), (3,)]


def test_a_stated_count_takes_the_kva_of_its_load_point_only_if_all_were_off(model):
    found = model(
        "stated_spans",
        "row_id, customers, kva",
        counted_rows=table("row_id, customers", (1, 10), (2, 4)),
        named_totals=table("row_id", (1,), (2,), customers=10, kva=50),
    )
    assert found == [(1, 10, 50), (2, 4, None)]


def test_the_source_of_lowest_precedence_gives_each_denominator(model):
    totals = table(
        "measure, precedence, total",
        ("customers", 3, 90),
        ("customers", 2, 100),
        ("kva", 4, 500),
        scope="system",
        scope_id="all",
        **YEAR,
    )
    assert model("denominators", "customers_served, kva_installed", whole_totals=totals) == [(100, 500)]


def test_the_lines_of_a_bill_add_up_and_cover_its_days_once(model):
    lines = table(
        "period_start, period_end, kwh, bill_line",
        # It was billed to day 31, cancelled, and billed again to day 28.
        (day(1), day(31), 900, "101"),
        (day(1), day(31), -900, "201"),
        (day(1), day(28), 280, "202"),
        (day(29), day(30), 5, "peak"),
        (day(29), day(30), -9, "export"),
        customer_id="A",
    )
    export = [{"customer_id": "A", "period_start": day(29), "is_credit_note": False}]
    year = table("billed_from, billed_to", (day(1), day(365)))
    assert model("billed_sums", "kwh, days", billing=lines, billing_windows=year, negative_bills=export) == [(280, 30)]


def test_a_row_hits_the_cohorts_of_its_day_unless_it_states_that_none_were_off(model):
    links = table(
        "cohort, customers, first_day, last_day, is_load_point, kva",
        (1, 8, day(1), day(9), True, 50),
        (2, 1, day(1), day(4), False, None),
        load_point_id="T",
    )
    rows = table(
        "row_id, local_day, customers", (1, day(4), None), (2, day(5), None), (3, day(4), 0), load_point_id="T"
    )
    found = model("hits", "row_id, cohort, customers, kva", rows_at_load_points=rows, cohort_links=links)
    assert found == [(1, 1, 8, 50), (1, 2, 1, None), (2, 1, 8, 50)]
