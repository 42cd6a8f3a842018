"""Penalties against a reference that goes customer by customer and minute by minute, in exact fractions."""

import math
import random
from collections import defaultdict
from datetime import date, timedelta
from fractions import Fraction

import pytest

from tests.reference import FIRST_DAY, LAST_DAY, MONTHS, WINDOW, days, period_of, random_utility, spans
from tests.warehouse.models.regulations.helpers import NO_GAPS

LIMITS = {"LV": (3, 4), "MV": (2, 2)}
PACKS = {
    "ecuador-004-01-stage-2": "year",
    "argentina-stage-2": "semester",
    "peru-ntcse": "semester",
    "spain-2006": "year",
    "brazil-prodist-8": "month",
}
PRICE = Fraction(3, 4)


def settings():
    limits = ", ".join(f'{{ voltage = "{v}", interruptions = {n}, hours = {d} }}' for v, (n, d) in LIMITS.items())
    own = {
        "spain-2006": "",
        "brazil-prodist-8": "",
        "peru-ntcse": "price = 0.75\nlong_hours = 4.5",
    }
    return "".join(f'[[regulation]]\npack = "{p}"\nlimits = [{limits}]\n{own.get(p, "price = 0.75")}\n' for p in PACKS)


def add_detail(utility, rng):
    for version in utility.customers:
        version["voltage"] = rng.choice(["LV", "MV"])
    for row in utility.interruptions:
        row["origin"] = rng.choice(["internal"] * 5 + ["external"])
        row["exclusion"] = rng.choice([None] * 9 + ["force_majeure"])
        row["purpose"] = rng.choice(["maintenance", "expansion"])
        row["notice_at"] = row["start"] - timedelta(hours=rng.choice([47, 48, 100]))
        row["planned_end"] = rng.choice([None, row["start"] + timedelta(minutes=rng.choice([5, 45, 400]))])
    bills = []
    for customer in utility.customer_ids:
        first = date(2022, 12, 1)
        while first <= LAST_DAY:
            last, kwh = first + timedelta(days=rng.randrange(20, 70)), rng.randrange(100, 9000)
            money = {"amount": kwh // 7, "wires_charge": kwh // 20, "billed_kw": rng.randrange(1, 9)}
            bills.append({"customer_id": customer, "period_start": first, "period_end": last, "kwh": kwh, **money})
            first = last + timedelta(days=1)
    return bills


def weights(pack, row, minute):
    told = row["kind"] == "planned" and row["start"] - row["notice_at"] >= timedelta(hours=48)
    if told and pack.startswith("ecuador"):
        return 1, Fraction(1, 2)
    if told and pack.startswith("peru"):
        count, hours = (Fraction(1, 2), Fraction(1, 4)) if row["purpose"] == "expansion" else (1, Fraction(1, 2))
        return count, 1 if row["planned_end"] and minute >= row["planned_end"] else hours
    return 1, 1


def counts(pack, row):
    return not row["exclusion"] and not (
        (pack.startswith("spain") and row["kind"] == "planned")
        or (pack.startswith(("spain", "brazil")) and row["origin"] == "external")
    )


def billed(bills, name, dates):
    return sum(
        Fraction(bill[name], 1 if name == "billed_kw" else (bill["period_end"] - bill["period_start"]).days + 1)
        * max(0, (min(bill["period_end"], dates[-1]) - max(bill["period_start"], dates[0])).days + 1)
        for bill in bills
    )


def amount(pack, runs, n, d, voltage, bills, dates):
    most, longest = map(Fraction, LIMITS[voltage])
    kwh = billed(bills, "kwh", dates)
    if pack.startswith("ecuador"):
        by_count, by_hours = (n - most) * d / n, d - longest
        use_count = d <= longest or (n > most and d / n < longest / most)
        return (by_count if use_count else by_hours) * kwh / (24 * len(dates)) * PRICE
    if pack.startswith("argentina"):
        places = [place for place, run in enumerate(runs, 1) for _ in run]
        paid = sum(place > most or so_far > longest * 60 for so_far, place in enumerate(places, 1))
        after = dates[-1] + timedelta(days=1)
        return paid * billed(bills, "kwh", [after.replace(year=after.year - 1), dates[-1]]) / 525600 * PRICE
    if pack.startswith("peru"):
        forced = [row for run in runs for _, rows in run for row in rows if row["kind"] == "forced"]
        is_long = any(len(run) > 270 for run in spans({row["event_id"]: row for row in forced}.values()))
        terms = [(24 - longest) / longest, (d - longest) / longest / 3] if is_long else [(d - longest) / longest]
        factor = 1 + sum(term for term in [(n - most) / most, *terms] if term > 0)
        return PRICE * factor * kwh * d / (24 * len(dates) - Fraction(sum(map(len, runs)), 60))
    if pack.startswith("spain"):
        money, power = billed(bills, "amount", dates), billed(bills, "billed_kw", dates) / len(dates)
        return min(max((d - longest) * 5, d * (n - most) / 8) * power * money / kwh, money / 10)
    charge, hours = billed(bills, "wires_charge", dates), max(d * (d > longest), n / most * longest * (n > most))
    return min(hours * charge / 730 * {"LV": 34, "MV": 40}[voltage], 18 * charge)


def slow(utility, bills, pack, customer):
    kind, by_period = PACKS[pack], defaultdict(list)
    for run in spans(utility.rows_of(customer, [row for row in utility.counted if counts(pack, row)])):
        if len(run) > 3 or (len(run) == 3 and pack.startswith(("peru", "brazil"))):
            by_period[period_of(kind, run[0][0].date())].append(run)
    for start, runs in by_period.items():
        dates = [day for day in days(start, start + timedelta(31 * MONTHS[kind])) if period_of(kind, day) == start]
        n = sum(max(weights(pack, row, minute)[0] for minute, rows in run for row in rows) for run in runs)
        d = sum(max(weights(pack, row, minute)[1] for row in rows) for run in runs for minute, rows in run) / Fraction(
            60
        )
        voltage = next(filter(None, (utility.version(customer, day) for day in reversed(dates))))["voltage"]
        cents = None
        if n > LIMITS[voltage][0] or d > LIMITS[voltage][1]:
            own = [bill for bill in bills if bill["customer_id"] == customer]
            cents = math.floor(amount(pack, runs, Fraction(n), d, voltage, own, dates) * 100 + Fraction(1, 2))
        yield (pack, customer, start), float(n), float(d), cents


@pytest.mark.parametrize("seed", range(4))
def test_every_customer_agrees_with_the_reference(site, seed):
    rng = random.Random(seed)
    utility = random_utility(rng)
    bills = add_detail(utility, rng)
    # Each year is given a critical day with no outage, so that none is worked out from so short a history.
    quiet = set(days(FIRST_DAY, LAST_DAY)) - {row["start"].date() for row in utility.interruptions}
    critical = [{"day": day, "class": "critical"} for day in (min(quiet), max(quiet))]
    site.configure(settings(), utility=WINDOW, quality=NO_GAPS)
    site = utility.deliver(site).datasets(billing=bills, special_days=critical).published()
    expected = [case for pack in PACKS for who in utility.customer_ids for case in slow(utility, bills, pack, who)]
    continuity = site.rows(
        "select regulation, customer_id, period_start, interruptions, hours from customer_continuity"
    )
    assert {row[:3]: row[3:] for row in continuity} == {key: pytest.approx((n, d)) for key, n, d, _ in expected}
    penalties = site.rows("select regulation, subject_id, period_start, amount * 100, provisional from penalties")
    # A row that names a customer who was not connected that day is in doubt.
    unconnected = {
        (pack, row["customer_id"], period_of(kind, row["start"].date()))
        for pack, kind in PACKS.items()
        for row in utility.counted
        if "customer_id" in row and not utility.version(row["customer_id"], row["start"].date())
    }
    assert {row[:3]: row[3:] for row in penalties} == {
        key: (cents, key[2] < FIRST_DAY or key in unconnected) for key, _, _, cents in expected if cents is not None
    }
    assert {row[0] for row in penalties} == set(PACKS)
    traced = site.rows(
        """select regulation, subject_id, period_start, sum(contribution) filter (indicator = 'interruptions') as n,
        sum(contribution) filter (indicator = 'hours') from penalty_trail group by all having n > 0"""
    )
    assert {row[:3]: row[3:] for row in traced} == {key: pytest.approx((n, d)) for key, n, d, _ in expected}
