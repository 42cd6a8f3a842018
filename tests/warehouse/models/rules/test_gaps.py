"""Rows in, rows out: which days are observed, and what a gap does to periods and thresholds."""

from datetime import date

import pytest

from tests.warehouse.models.rules.rows import day, table


def gaps(model, records, first, last):
    found = model(
        "gaps",
        "first_day, last_day",
        record_days=[{"local_day": day(n)} for n in records],
        observed=[{"first_day": day(first), "last_day": day(last)}],
    )
    return [tuple((one - day(0)).days for one in row) for row in found]


WEEKLY = list(range(1, 135, 7))


@pytest.mark.parametrize(
    ("records", "first", "last", "expected"),
    [
        # Twenty days, a week apart, end on day 134. Eight waits are 56 days.
        ([*WEEKLY, 191], 1, 191, []),
        ([*WEEKLY, 192], 1, 192, [(135, 191)]),
        (WEEKLY, -55, 190, []),
        (WEEKLY, -56, 191, [(-56, 0), (135, 191)]),
        (WEEKLY[1:], 1, 999, []),
        # Daily records may pause for silent_days, which is 14.
        ([*range(1, 21), 35], 1, 35, []),
        ([*range(1, 21), 36], 1, 36, [(21, 35)]),
        # With the long gap in it, the mean wait would be 57 days.
        ([-999, *WEEKLY, 200], -999, 200, [(-998, 0), (135, 199)]),
        # Five storms of four days, two months apart.
        ([start + n for start in range(1, 300, 60) for n in range(4)], 1, 244, []),
        # The records are all of the year before the window.
        (WEEKLY, 366, 730, [(366, 730)]),
    ],
)
def test_a_gap_is_over_silent_days_and_eight_mean_waits(model, records, first, last, expected):
    assert gaps(model, records, first, last) == expected


def test_only_the_accepted_days_of_a_gap_are_observed(model):
    accepted = table("code, first_day, last_day", ("gap_in_records", day(2), day(3)), ("other", day(1), day(9)))
    found = model(
        "observed_days",
        "day",
        observed=[{"first_day": day(1), "last_day": day(6)}],
        gaps=[{"first_day": day(2), "last_day": day(5)}],
        standing_acceptances=accepted,
    )
    assert found == [(day(n),) for n in (1, 2, 3, 6)]


def test_a_period_with_a_gap_is_not_complete_and_one_inside_a_gap_has_no_figures(unpublished):
    rows = [{"start": f"{day(n)} 10:00", "duration_minutes": 60, "customers": 1} for n in (*range(1, 41), 101)]
    pack = '[[regulation]]\npack = "colombia-des-fes"\nlimits = [{ level = "system", saifi = 9 }]'
    site = unpublished.configure(pack, "customers_served = 100\nobserved_from = 2023-01-01\nobserved_to = 2023-04-11")
    site.datasets(interruptions=rows).run()
    models, months = site.models, [(1, 31, True), (2, 9, False), (4, 1, False)]
    for periods in ("periods", "reported_periods"):
        columns = "month(period_start), days_observed, complete"
        assert models.frame(f"select {columns} from {periods} where period_kind = 'month' order by 1").rows() == months
    assert models.frame("select days_observed, complete from pack_periods").rows() == [(41, False)]
    assert models.frame("from unobserved_periods").rows() == [("month", date(2023, 3, 1), date(2023, 3, 31))]
    assert site.findings("gap_in_records") == [
        "There is no outage record in the 60 days from 2023-02-10 to 2023-04-10."
    ]


def test_rolling_sums_and_thresholds_do_not_reach_over_a_gap(model):
    # 2023 lacks its days 100 to 199, so the first 365 days running end on day 564.
    days = [day(n) for n in range(1, 600) if not 100 <= n < 200]
    found = model(
        "daily_indices",
        "min(day) filter (saifi_365_days is not null), bool_and(threshold_provisional)",
        observed_days=[{"day": one} for one in days],
        denominators=[{"period_kind": "day", "period_start": one, "customers_served": 10} for one in days],
        lone_spans=table("local_day", *zip(days[:30]), customers=1, customer_minutes=5, sustained=True),
    )
    assert found == [(day(564), True)]


def test_an_accepted_gap_is_a_quiet_time_and_still_shows(unpublished):
    rows = [{"start": f"{day(n)} 10:00", "duration_minutes": 60, "customers": 1} for n in range(1, 32)]
    site = unpublished.datasets(interruptions=rows)
    site.run()
    year = "select distinct complete, provisional, observed_minutes / 1440 from indices where period_kind = 'year'"
    assert (site.rows(year), site.index("saifi", start="2023-05-01", kind="month")) == ([(False, True, 31)], None)
    gap = "from doubts where code = 'gap_in_records'"
    (accepted,) = site.rows(f"select doubt_id, code, first_day, last_day {gap}")
    site.datasets(acceptances=table("doubt_id, code, first_day, last_day", accepted, reason="Calm", author="Ana")).run()
    assert site.rows(f"select status, first_day, last_day {gap}") == [("accepted", day(32), day(365))]
    assert (site.rows(year), site.index("saifi", start="2023-05-01", kind="month")) == ([(True, False, 365)], 0)
