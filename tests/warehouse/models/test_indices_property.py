import math
import random
import statistics
from collections import Counter, defaultdict
from datetime import datetime, timedelta

import pytest

from tests.reference import FIRST_DAY, LAST_DAY, MONTHS, WINDOW, days, period_of, random_utility, spans


def cells(feeder, day):
    return [(scope, kind, period_of(kind, day)) for scope in ("all", "S", feeder) for kind in MONTHS]


def no_events(utility, customer):
    """The starts of the momentary spans that begin no event: they follow another, or a lockout follows them."""
    every = spans(utility.rows_of(customer, utility.counted))
    lockouts, opened, found = [span[0][0] for span in every if len(span) > 5], datetime.min, set()
    for start in (span[0][0] for span in every if len(span) <= 5):
        follows = start <= opened + timedelta(minutes=5)
        opened = opened if follows else start
        if follows or any(start < lockout <= start + timedelta(minutes=5) for lockout in lockouts):
            found.add(start)
    return found


def slow_sums(utility, rows):
    sums, suffered = defaultdict(Counter), defaultdict(lambda: defaultdict(list))
    for customer in utility.customer_ids:
        uncounted = no_events(utility, customer)
        for span in spans(utility.rows_of(customer, rows)):
            day = span[0][0].date()
            for cell in cells(utility.point(utility.version(customer, day)["load_point_id"])["feeder_id"], day):
                if len(span) > 5:
                    suffered[cell][customer].append(len(span))
                    sums[cell].update(interruptions=1, minutes=len(span))
                else:
                    sums[cell].update(momentary=int(span[0][0] not in uncounted))
    for point in utility.load_points:
        for span in spans([row for row in rows if utility.reaches_point(row, point["load_point_id"])]):
            for cell in cells(point["feeder_id"], span[0][0].date()) if len(span) > 5 else []:
                sums[cell].update(kva=point["kva"], kva_minutes=point["kva"] * len(span))
    return sums, suffered


def slow_major_days(utility, served):
    lost = Counter()
    for customer in utility.customer_ids:
        for span in spans(utility.rows_of(customer, utility.counted)):
            lost[span[0][0].date()] += len(span) * (len(span) > 5)
    saidi = {day: minutes / served[day] for day, minutes in lost.items() if minutes}
    major = set()
    for day, value in saidi.items():
        earlier = [math.log(v) for d, v in saidi.items() if d.year < day.year]
        sample = earlier if len(earlier) >= 20 else [math.log(v) for d, v in saidi.items() if d.year <= day.year]
        if len(sample) > 1 and value > math.exp(statistics.mean(sample) + 2.5 * statistics.stdev(sample)):
            major.add(day)
    return major


@pytest.mark.parametrize("seed", range(5))
def test_every_cell_agrees_with_a_count_customer_by_customer(site, seed):
    utility = random_utility(random.Random(seed))
    site = utility.deliver(site.configure(utility=WINDOW)).published()
    customer_days, served, observed = Counter(), Counter(), Counter()
    for day in days(FIRST_DAY, LAST_DAY):
        observed.update((kind, period_of(kind, day)) for kind in MONTHS)
        for version in filter(None, (utility.version(customer, day) for customer in utility.customer_ids)):
            served[day] += 1
            customer_days.update(cells(utility.point(version["load_point_id"])["feeder_id"], day))
    major = slow_major_days(utility, served)
    assert set(site.column("select day from daily_indices where major_event")) == major
    bases = {
        "all": utility.counted,
        "forced": [row for row in utility.counted if row["kind"] == "forced"],
        "planned": [row for row in utility.counted if row["kind"] == "planned"],
        "excluding_major_events": [row for row in utility.counted if row["start"].date() not in major],
    }
    expected = {basis: slow_sums(utility, rows) for basis, rows in bases.items()}
    indices = site.table("indices").to_dicts()
    assert len(indices) == 4 * len(observed) * 4
    for row in indices:
        cell = (row["scope_id"], row["period_kind"], row["period_start"])
        sums, suffered = (part[cell] for part in expected[row["basis"]])
        customers = customer_days[cell] / observed[cell[1:]]
        found = [row[name] or 0 for name in ("customer_interruptions", "customer_minutes", "customers_affected")]
        assert found == [sums["interruptions"], sums["minutes"], len(suffered)], (cell, row["basis"])
        found = [row["customers_served"], (row["maifi_e"] or 0) * customers, row["kva_interrupted"], row["kva_minutes"]]
        assert [value or 0 for value in found] == pytest.approx(
            [customers, sums["momentary"], sums["kva"], sums["kva_minutes"]]
        )
    measures = {"cemi": len, "celid_s": lambda all_: max(all_) / 60, "celid_t": lambda all_: sum(all_) / 60}
    for row in site.table("customer_experience").to_dicts():
        suffered = expected[row["basis"]][1][row["scope_id"], row["period_kind"], row["period_start"]]
        assert row["customers"] == sum(measures[row["indicator"]](one) >= row["threshold"] for one in suffered.values())
