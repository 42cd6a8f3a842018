"""What the records settle with no setting, on either side of each threshold."""

from datetime import datetime, timedelta

import pytest

from tests.support import YEAR_2023, csv

HOUR = timedelta(hours=1)


@pytest.fixture
def site(site):
    return site.configure(utility=f"customers_served = 1000\n{YEAR_2023}")


def row(ticket, day, customers, start=10, hours=1, **more):
    began = datetime(2023, 3, 1) + timedelta(days=day, hours=start)
    end = None if hours is None else began + hours * HOUR
    return {"event_id": ticket, "start": began, "end": end, "customers": customers, **more}


def minutes(site):
    return site.index("customer_minutes")


def doubted(site):
    return site.rows("select code, subject from doubts where code != 'gap_in_records' order by all")


def nights(site, **files):
    for name, rows in files.items():
        site.deliver(f"{name.strip('_')}.csv", csv(rows))
        site.run()


@pytest.mark.parametrize(
    ("supporters", "against", "counted", "in_doubt"),
    [(2, 0, 1, ["R0", "R1"]), (3, 0, 1, []), (11, 1, 1, ["G0"]), (10, 1, 2, [])],
)
def test_a_reading_holds_until_a_tenth_are_against_it(site, supporters, against, counted, in_doubt):
    rows = [row(f"R{n}", n, 5, postcode=code) for n in range(supporters) for code in "AB"]
    rows += [row(f"G{n}", n, count, start=14) for n in range(against) for count in (1, 2)]
    site.datasets(interruptions=rows).run()
    assert minutes(site) == 60 * (5 * supporters * counted + 3 * against)
    assert doubted(site) == [("rows_may_be_repeats", ticket) for ticket in in_doubt]
    assert site.rows("select setting, value from readings") == ([("rows", "repeats")] if counted == 1 else [])


def test_of_two_equally_new_versions_the_last_counts(site):
    stamps = [datetime(2023, 4, day) for day in (1, 2, 2)]
    rows = [row(t, 0, 10, hours=h, updated_at=at) for t in "ABC" for h, at in zip((5, 3, 2), stamps, strict=True)]
    site.datasets(interruptions=rows).run()
    assert (minutes(site), doubted(site)) == (3 * 10 * 120, [])


def test_a_blank_count_on_closing_keeps_the_earlier_one(site):
    nights(site, a=[row(t, 0, 10, hours=None) for t in "ABC"], b=[row(t, 0, None) for t in "ABC"])
    assert (minutes(site), doubted(site)) == (3 * 10 * 60, [])


def test_a_lone_count_of_zero_among_ordinary_tickets_is_in_doubt(site):
    nights(site, a=[row("A", 0, 10, hours=None)], b=[row("A", 0, 0), row("B", 1, 5)])
    assert (minutes(site), doubted(site)) == (300, [("count_zeroed", "A")])


def test_a_later_step_adds_and_is_in_doubt_if_it_is_a_twin(site):
    nights(site, a=[row("A", 0, 10), row("B", 0, 20)], b=[row("A", 1, 7), row("B", 1, 20)])
    assert (minutes(site), doubted(site)) == (60 * 57, [("steps_replaced", "B")])


def test_of_one_run_the_closed_version_wins(site):
    site.deliver("a.csv", csv([row("A", 0, 10)]))
    nights(site, b=[row("A", 0, 10, hours=None)])
    assert (minutes(site), doubted(site)) == (600, [])


def test_an_old_row_is_news_if_its_stamp_is_newer(site):
    first, second, third = ({"updated_at": datetime(2023, 4, day)} for day in (1, 2, 3))
    old, corrected = ([row(ticket, 0, 10, hours=hours) for ticket in "AB"] for hours in (5, 1))
    nights(site, a=[old[0] | first, old[1]], b=[corrected[0] | second, corrected[1]], c=[old[0] | third, old[1]])
    assert site.rows("select event_id, duration_minutes from interruptions order by 1") == [("A", 300), ("B", 60)]


def test_only_a_ticket_within_the_span_of_a_cumulative_file_is_deleted(site):
    tickets = [row(f"T{n}", n, 1) for n in range(10)]
    site.deliver("ytd-2023-04-01.csv", csv(tickets))
    site.deliver("ytd-2023-04-02.csv", csv(tickets[:4] + tickets[5:9]))
    site.run()
    assert site.column("select record_id from set_aside_rows where ground like 'deleted%'") == ["T4"]
    assert (minutes(site), doubted(site)) == (9 * 60, [])


def test_a_cumulative_file_that_lacks_too_many_is_refused(site):
    tickets = [row(f"T{n}", n, 1) for n in range(60)]
    nights(site, ytd=tickets)
    with pytest.raises(Exception, match="lacks 11 of the 60 earlier events"):
        nights(site, ytd=tickets[:20] + tickets[31:])


def test_one_number_in_two_sources_with_another_start_and_place_is_in_doubt(site):
    blocks = "".join(f'[sources.{name}]\ndataset = "interruptions"\nfiles = "{name}*"\n' for name in "ab")
    site.configure(blocks, utility=f"customers_served = 1000\n{YEAR_2023}")
    later = [row("A", 0, 10, start=11, hours=2, feeder_id="G"), row("B", 1, 10, start=11, feeder_id="F")]
    nights(site, a=[row("A", 0, 10, hours=2, feeder_id="F"), row("B", 1, 10, hours=2, feeder_id="F")], b=later)
    assert (minutes(site), doubted(site)) == (10 * (120 + 120 + 60), [("ticket_in_two_sources", "A")])


def test_stated_minutes_in_seconds_are_converted(site):
    site.datasets(interruptions=[row(f"T{n}", n, 10, customer_minutes=36000) for n in range(3)]).run()
    assert (minutes(site), doubted(site)) == (1800, [])


def test_two_tickets_that_each_state_a_whole_feeder_merge(site):
    rows = [row("A", 0, 100, hours=2, feeder_id="F"), row("B", 0, 100, start=11, hours=2, feeder_id="f ")]
    site.datasets(interruptions=rows, feeders="feeder_id,customers\nF,100\nG,900").run()
    assert (site.index("[customer_interruptions, customer_minutes]"), doubted(site)) == ([100, 18000], [])


def test_rows_that_cannot_be_true_beside_the_rest_are_rejected(site):
    rows = [row("many", 0, 1500), row("fewer", 1, 1499), row("minutes", 2, 10, customer_minutes=1221)]
    rows += [row("most", 3, 10, customer_minutes=1220), row("far", 4, 1, hours=24 * 366 * 60)]
    site.datasets(interruptions=rows).run()
    assert site.rows("select record_id, column_name from rejected_rows") == [
        ("many", "customers"),
        ("minutes", "customer_minutes"),
        ("far", "end"),
    ]
    assert site.published().value("select rows_rejected from deliveries") == 3


def test_the_minutes_follow_an_adjusted_end_only_if_they_were_the_product(site):
    rows = [row("A", 0, 10, customer_minutes=600), row("B", 0, 10, customer_minutes=400)]
    change = {"field": "end", "value": "2023-03-01 12:00", "reason": "Meters", "author": "Office"}
    site.datasets(interruptions=rows, adjustments=[{"event_id": ticket} | change for ticket in "AB"]).run()
    assert (minutes(site), doubted(site)) == (1200 + 400, [("adjusted_minutes_stale", "B")])


def is_provisional(site):
    return site.index("provisional")


def test_a_ticket_that_was_the_last_of_one_file_is_deleted_by_a_later_one(site):
    tickets = [row(f"T{n}", n, 1) for n in range(11)]
    for held in (tickets[:9], tickets[:8], tickets[:8] + tickets[9:]):
        nights(site, ytd=held)
    assert (minutes(site), doubted(site)) == (10 * 60, [])


def test_a_log_that_is_saved_again_replaces_a_row_whose_start_moved(site):
    rows = [row(None, n, 10) for n in range(3)]
    nights(site, log=rows)
    nights(site, log=[*rows[:2], row(None, 2, 10, start=9, hours=2)])
    assert (minutes(site), doubted(site)) == (10 * 240, [])


def test_a_rejected_step_is_put_right_by_a_whole_ticket_and_not_by_another_step(site):
    nights(site, a=[row(t, 0, count, hours=hours) for t in "AB" for count, hours in ((10, 1), (500, -1))])
    nights(site, b=[row("A", 0, 3, start=12), row("B", 0, 10), row("B", 0, 500, hours=2)])
    assert doubted(site) == [("rows_rejected", "A")]


@pytest.mark.parametrize(
    "odd",
    [
        row("X", 365 * 29, 500),
        row("X", -3650, 500, hours=3650 * 24),
        row("X", 0, 10, customer_minutes=0),
        row("X", 0, 10, customer_minutes=60),
    ],
    ids=["a year in the future", "a start ten years early", "no minutes", "minutes of one customer"],
)
def test_a_row_that_may_be_mistyped_leaves_its_likely_year_provisional(site, odd):
    site.datasets(interruptions=[*(row(f"T{n}", n, 10, customer_minutes=600) for n in range(4)), odd]).run()
    assert is_provisional(site)


def test_ids_that_restart_with_equal_counts_are_in_doubt(site):
    nights(site, north=[row(n, 10 + n, 1) for n in (1, 2, 3)], south=[row(n, n, 1) for n in (1, 2, 3)])
    assert doubted(site) == [("tickets_renumbered", n) for n in "123"]


def test_one_time_in_the_repeated_hour_is_in_doubt(site):
    site.configure(timezone="Europe/Madrid")
    head = "event_id,start,end,customers\n"
    site.deliver("a.csv", f"{head}A,2023-10-29 02:10,2023-10-29 02:40,1\nB,2023-10-29 01:10,2023-10-29 03:40,1\n")
    site.run()
    assert (minutes(site), is_provisional(site)) == (30 + 210, False)
    site.deliver("b.csv", f"{head}C,2023-10-29 02:30,2023-10-29 04:00,1\n")
    site.run()
    assert (minutes(site), is_provisional(site)) == (30 + 210 + 150, True)


def test_a_dated_file_that_comes_late_neither_replaces_nor_deletes(site):
    tickets = [row(f"T{n}", n, 1) for n in range(10)]
    for day, held in (("02", tickets), ("01", [tickets[0], row("T1", 1, 1, hours=5), *tickets[3:]])):
        site.deliver(f"ytd-2023-04-{day}.csv", csv(held))
        site.run()
    assert (minutes(site), doubted(site)) == (600, [])


def test_an_old_copy_does_not_bring_back_a_deleted_ticket(site):
    tickets = [row(f"T{n}", n, 1) for n in range(10)]
    nights(site, ytd=tickets, ytd_=tickets[:3] + tickets[4:], copy=tickets[:5])
    assert (minutes(site), doubted(site)) == (540, [])


def test_stages_may_end_on_the_minute_before_the_next(site):
    rows = [one for t in "ABC" for one in (row(t, 0, 90, hours=59 / 60), row(t, 0, 40, start=11))]
    site.datasets(interruptions=rows).run()
    assert site.index("customer_interruptions") == 270


def test_skip_removes_a_ticket_whose_newest_version_is_in_the_same_file(site):
    site.configure('[sources.oms]\ndataset = "interruptions"\nskip = { Status = "void" }')
    rows = [row(t, 0, 10, updated_at="2023-04-01 10:00", Status="ok") for t in "AB"]
    site.datasets(interruptions=[*rows, row("B", 0, 10, updated_at="2023-04-02 10:00", Status="void")]).run()
    assert (minutes(site), doubted(site)) == (600, [])


def test_a_rejected_row_is_put_right_only_by_its_own_event(site):
    first = [row("A", 0, 9, hours=-1), row("B", 0, 9, hours=-1, updated_at="2023-04-01 10:00")]
    nights(site, a=[*first, row("B", 0, 9, updated_at="2023-04-02 10:00")], b=[row("A", 180, 1)])
    assert doubted(site) == [("rows_rejected", "A")]


def test_an_adjustment_of_one_row_outlives_a_change_of_its_other_cells(site):
    rows = [row(None, n, 10, hours=10 if n == 1 else 1, cause="x") for n in range(3)]
    at = {"outage_file": "log.csv", "outage_row": 3, "reason": "Meters", "author": "Office"}
    site.datasets(adjustments=[at | {"field": "end", "value": "2023-03-02 11:00"}])
    nights(site, log=rows, log_=[rows[0], rows[1] | {"cause": "Tree"}, rows[2]])
    assert (minutes(site), doubted(site)) == (1800, [])


def test_a_file_that_is_saved_again_with_other_ids_is_in_doubt(site):
    nights(site, log=[row(f"00{n}", n, 10) for n in (5, 6, 7)], log_=[row(n, n, 10) for n in (5, 6, 7)])
    assert [code for code, _ in doubted(site)] == ["tickets_renumbered"]


@pytest.mark.parametrize(("other_days", "in_doubt"), [(range(-59, 306, 5), True), (range(60, 306, 5), False)])
def test_a_source_that_stops_is_in_doubt_unless_another_takes_over(site, other_days, in_doubt):
    site.configure("".join(f'[sources.{name}]\ndataset = "interruptions"\nfiles = "{name}*"\n' for name in "ab"))
    site.deliver("a.csv", csv([row(f"A{day}", day, 1) for day in range(-59, 60, 5)]))
    nights(site, b=[row(f"B{day}", day, 1, start=15) for day in other_days])
    assert (is_provisional(site), site.index("provisional", start="2023-02-01", kind="month")) == (in_doubt, False)
