"""Rows in, rows out: which version of a record is in force."""

from datetime import date

from tests.warehouse.models.rules.rows import day, hour, table


def test_a_ticket_is_one_event_until_it_is_reused_after_30_days(model):
    rows = table(
        "row_id, family, event_id, start",
        (1, "oms", "A", hour(0)),
        (2, "oms", "A", hour(30 * 24)),
        (3, "oms", "A", hour(60 * 24 + 1)),
        (4, "calls", "A", hour(0)),
        (5, "oms", "B", hour(0)),
    )
    assert model("event_keys", "row_id, event_key", valid_interruptions=rows) == [(1, 1), (2, 1), (3, 3), (4, 4)]


def test_a_later_version_replaces_unless_it_was_updated_earlier(model):
    rows = table("row_id, batch, updated_at", (1, 1, hour(5)), (2, 2, hour(7)), (3, 3, hour(6)))
    keys = table("row_id", (1,), (2,), (3,), event_key=1)
    found = model("ordered_versions", "batch, stale", valid_interruptions=rows, event_keys=keys)
    assert found == [(1, False), (2, False), (3, True)]
    versions = table("batch, stale", *found, event_key=1, is_cancelled=False)
    assert model("repeated_versions", "batch, newest_batch", ordered_versions=versions) == [(1, 2), (2, 2), (3, 2)]


def test_a_restating_file_deletes_only_the_events_that_it_should_hold(model):
    restating = table("start, end", (hour(10), hour(11)), (hour(20), hour(21)), batch=2, family="oms")
    earlier = table(
        "event_key, batch, event_id, first_start",
        (1, 1, "before its span", hour(9)),
        (2, 1, "held", hour(10)),
        (2, 2, "held", hour(10)),
        (3, 1, "gone", hour(15)),
        (4, 1, "rejected", hour(16)),
        family="oms",
        last_end=hour(30),
        stale=False,
    )
    found = model(
        "events_in_restated_spans",
        "event_id, is_dropped",
        batches=[{"dataset": "interruptions", "batch": 2, "restates": "period"}],
        valid_interruptions=restating,
        event_versions=earlier,
        unused_rows=[{"dataset": "interruptions", "batch": 2, "record_id": "rejected", "status": "rejected"}],
    )
    assert found == [("gone", True), ("held", False), ("rejected", False)]


def test_an_event_takes_its_kind_from_its_first_step_and_has_no_length_while_open(model):
    steps = table(
        "row_id, event_key, started_at, ended_at, kind, stated_weather",
        (1, 1, hour(1), hour(4), "planned", "adverse"),
        (2, 1, hour(0), hour(2), "forced", None),
        (3, 3, hour(0), hour(1), "forced", None),
        (4, 3, hour(0), None, "forced", None),
        weather="normal",
        component_class="line",
    )
    found = model("events", "event_key, kind, weather, minutes, first_step_minutes", interruptions=steps)
    assert found == [(1, "forced", "adverse", 240, 120), (3, "forced", "normal", None, None)]


def test_a_bill_is_replaced_by_a_later_one_with_its_customer_and_first_day(model):
    bills = table(
        "row_id, batch, customer_id, period_start",
        (1, 1, "A", day(1)),
        (2, 1, "A", day(32)),
        (3, 1, "B", day(1)),
        (4, 2, "A", day(1)),
        (5, 3, "A", day(1)),
    )
    assert model("replaced_bills", "row_id, by_batch", valid_billing=bills) == [(1, 3), (4, 3)]


def test_a_customers_version_ends_on_leaving_or_before_the_next_begins(model):
    rows = table(
        "row_id, connected_from, connected_to",
        (1, None, None),
        (2, day(10), day(15)),
        (3, day(20), None),
        customer_id="A",
    )
    assert model("customers", "row_id, valid_to", valid_customers=rows) == [(1, day(9)), (2, day(15)), (3, None)]


def test_a_customer_row_is_replaced_only_from_the_same_day(model):
    rows = table("row_id, batch, connected_from", (1, 1, None), (2, 1, day(5)), (3, 2, None), customer_id="A")
    assert model("replaced_customers", "row_id, by_batch", valid_customers=rows) == [(1, 2)]


def test_a_negative_bill_is_a_credit_note_only_if_other_bills_cover_all_its_days(model):
    bills = table(
        "customer_id, period_start, period_end, kwh",
        *(("two bills", day(first), day(last), kwh) for first, last, kwh in ((1, 10, 5), (11, 20, 5), (5, 20, -1))),
        *(("a day short", day(first), day(last), kwh) for first, last, kwh in ((1, 12, 5), (8, 19, 5), (5, 20, -1))),
        ("exports", day(1), day(20), -1),
    )
    found = model("negative_bills", "customer_id, is_credit_note", billing=bills, billed_months=[{"month": day(1)}])
    assert found == [("a day short", False), ("exports", False), ("two bills", True)]


def test_a_rejected_bill_is_resolved_by_a_later_one_with_its_start_and_line(model):
    rejected = table(
        "row_id, period_start, period_end, bill_line",
        (1, day(1), day(31), None),
        (2, None, day(31), None),
        (3, day(1), day(31), "off-peak"),
        (4, day(32), day(59), None),
        customer_id="A",
        delivery=2,
        status="rejected",
    )
    valid = table(
        "delivery, period_start, period_end",
        (1, day(32), day(59)),
        (3, day(1), day(31)),
        customer_id="A",
        bill_line="peak",
    )
    found = model("rejected_bills", "row_id, resolved", unused_billing=rejected, valid_billing=valid)
    assert found == [(1, True), (2, True), (3, False), (4, False)]


def test_a_fall_in_a_stages_count_is_a_group_restored_and_a_rise_is_a_new_group(model):
    counts = [50, 20, 20, 30]
    stages = [{"row_id": n, "start": hour(n), "end": hour(n + 1), "customers": count} for n, count in enumerate(counts)]
    found = model(
        "stage_groups",
        'row_id, customers, hour("start"), hour("end")',
        standing_outages=[stage | {"event_key": 0, "batch": 1, "cancelled": False} for stage in stages],
        event_keys=[{"row_id": n} for n in range(4)],
        outage_files=[{"batch": 1, "styles": ["stages"]}],
    )
    assert found == [(0, 30, 0, 1), (1, 20, 0, 4), (2, 0, 2, 3), (3, 10, 3, 4)]


def test_a_load_point_has_a_term_for_every_day_and_no_size_while_it_is_not_listed(model):
    versions = table(
        "feeder_id, kva, valid_from, valid_to", ("F", 25, day(5), day(9)), ("G", 50, day(20), None), listed_id="T"
    )
    found = model("point_terms", "term_from, feeder_id, kva", load_points_history=versions)
    assert found == [(date.min, "F", None), (day(5), "F", 25), (day(10), "F", None), (day(20), "G", 50)]
