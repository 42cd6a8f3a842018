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
