"""The four packs of today against a slow reference, which goes customer by customer in exact fractions."""

import math
import random
import statistics
from collections import Counter, defaultdict
from datetime import date, timedelta
from fractions import Fraction
from itertools import pairwise

import pytest

from tests.reference import days
from tests.warehouse.models.regulations.histories import DISTRICTS, History, cents, has_notice, year_from

SEEDS = range(2)
TRAIL_GAPS = """
    select count(*) from regulation_indices as published
    where scope != 'feeder' and period_kind = 'year' and abs(numerator - (
        select coalesce(sum(case indicator
            when 'saifi' then customers when 'saidi_minutes' then customer_minutes
            when 'planned_saidi_minutes' then planned_customer_minutes when 'normalised_saifi' then normalised_customers
            else normalised_customer_minutes end), 0)
        from regulation_trail
        where local_day between period_start and period_end and (scope = 'system' or district_id = scope_id)
    )) > 1e-6"""


def items(site):
    found = site.rows("select subject_id, period_start, rule, event_id, (amount * 100)::bigint from penalty_items")
    return Counter(found)


def assert_indices(site, history, spans, kind, start_of, districts=(None, *DISTRICTS)):
    where = f"period_kind = '{kind}' and scope != 'feeder' and indicator in ('saifi', 'saidi_minutes')"
    found = site.rows(f"select scope_id, period_start, indicator, value from regulation_indices where {where}")
    expected = {}
    for district in districts:
        for start in {start_of(day) for day in days(history.first, history.last)}:
            own = [span for span in spans if district in (None, span.district) and start_of(span.day) == start]
            for indicator, total in (("saifi", len(own)), ("saidi_minutes", sum(span.minutes for span in own))):
                expected[district or "all", start, indicator] = Fraction(total, history.served(district))
    assert {row[:3]: row[3] for row in found} == pytest.approx({key: float(one) for key, one in expected.items()})
    assert site.value(TRAIL_GAPS) == 0
    return expected


def incentives(site):
    return {row[:2]: row[2] for row in site.rows("select period_start, part, (amount * 100)::bigint from incentives")}


def with_totals(parts, most):
    rounded = {key: cents(amount) for key, amount in parts.items()}
    sums = {(year, "total"): sum(one for key, one in rounded.items() if key[0] == year) for year, _ in parts}
    return rounded | {key: max(-most * 100, min(total, most * 100)) for key, total in sums.items()}


# DIC, FIC and DMIC, by voltage and whether urban. North has the limits 5 h and 10.5, and South 41 h and 5.
BRAZIL_LIMITS = {
    "North": {("MV", True): (3, 5, 3), ("MV", False): (8, 7, 6), ("LV", True): (4, 5, 3), ("LV", False): (10, 7, 8)},
    "South": {
        ("MV", True): (12, 3, 8),
        ("MV", False): (37, 4, 24),
        ("LV", True): (18, 3, 12),
        ("LV", False): (40, 4, 24),
    },
}


def brazil_payments(history, customer, ground):
    """Each payment's month, rule, ticket, hours and multiplier. The hours are None if no limit fits."""
    voltage, is_urban = customer["voltage"], customer["area"] == "urban"
    months = defaultdict(list)
    for span in history.spans(customer, lambda row, _: ground(row, customer) is None):
        months[span.day.replace(day=1)] += [span] * (span.minutes >= 3)
    if voltage == "HV":
        yield from ((month, "wires_charge", None, None, None) for month, spans in months.items() if spans)
        return
    dic, fic, dmic = BRAZIL_LIMITS[history.district(customer)][voltage, is_urban]
    for month, spans in months.items():
        hours, longest = sum(span.minutes for span in spans) / Fraction(60), 0
        for span in spans:
            late = [
                r for r in span.rows if not (has_notice(r, 48) and r["planned_end"] and r["end"] <= r["planned_end"])
            ]
            longest = max([longest, *(part.minutes / 60 for part in history.merged(customer, late))])
        exceeded = [hours] * (hours > dic) + [Fraction(len(spans), fic) * dic] * (len(spans) > fic)
        if exceeded := exceeded + [longest] * (longest > dmic):
            yield month, "wires_charge", None, max(exceeded), 34 if voltage == "LV" else 40
    outside_towns = 24 if (voltage, history.district(customer)) == ("MV", "South") else 21
    thresholds = {
        "dicri": (13 if voltage == "LV" else 8) if is_urban else outside_towns,
        "dise": 24 if is_urban else 48,
    }
    for rule, threshold in thresholds.items():
        for span in history.spans(customer, lambda row, _, rule=rule: ground(row, customer) == rule):
            if span.minutes > threshold * 60 and (rule == "dicri" or span.day >= date(2018, 11, 4)):
                yield (
                    span.day.replace(day=1),
                    rule,
                    span.first["event_id"],
                    span.minutes / 60,
                    14 if voltage == "LV" else 20,
                )


@pytest.mark.parametrize("seed", SEEDS)
def test_brazil(site, seed):
    rng, busy = random.Random(seed), [date(2018, 11, 3), date(2018, 11, 4), date(2018, 12, 31), date(2019, 2, 16)]
    history = History(rng, "America/Sao_Paulo", date(2018, 9, 1), date(2019, 3, 31), busy, rows=400)
    special = {(date(2018, 11, 3), None): "emergency", (date(2018, 11, 4), "South"): "emergency"}
    special |= {(day, rng.choice(DISTRICTS)): "emergency" for day in days(date(2019, 2, 10), date(2019, 3, 10))}
    special[date(2018, 12, 31), "North"] = "critical"
    critical = history.critical_days(2019) | {(date(2018, 12, 31), "North")}

    def marked(row):
        if row["origin"] == "external":
            return "not ours"
        if row["exclusion"] not in (None, "third_party"):
            return {"critical_day": "dicri", "emergency": "dise"}.get(row["exclusion"], "excluded")
        return None

    began_on = {
        (customer["customer_id"], row["event_id"]): span.day
        for customer in history.customers
        for span in history.spans(customer, lambda row, _: not marked(row))
        for row in span.rows
    }

    def ground(row, customer):
        day, district = began_on.get((customer["customer_id"], row["event_id"])), history.district(customer)
        if marked(row):
            return marked(row)
        if "emergency" in (special.get((day, place)) for place in (None, district)):
            return "dise"
        return "dicri" if (day, district) in critical else None

    months = sorted({day.replace(day=1) for day in days(history.first, history.last)})
    charges = {(c["customer_id"], month): rng.choice([0, 7, 73, 150]) for c in history.customers for month in months}
    history.deliver(
        site,
        "brazil-prodist-8",
        "emergency_from = 2018-11-04",
        districts="district_id,saidi_limit_minutes,saifi_limit\nNorth,300,10.5\nSouth,2460,5",
        special_days=[{"day": day, "district_id": place, "class": name} for (day, place), name in special.items()],
        billing=[
            {"customer_id": c, "period_start": f"{m:%Y%m}", "kwh": 1, "wires_charge": v}
            for (c, m), v in charges.items()
        ],
    ).run()
    expected = Counter()
    for customer in history.customers:
        for month, rule, ticket, hours, multiplier in brazil_payments(history, customer, ground):
            charge = charges[customer["customer_id"], month]
            amount = None if hours is None else max(1, cents(min(hours * multiplier / 730, 18) * charge))
            expected[customer["customer_id"], month, rule, ticket, amount] += 1
    assert {key[2] for key in expected} == {"wires_charge", "dicri", "dise"}
    assert items(site) == expected
    assert set(site.rows("select day, district_id from critical_days")) == critical
    assert len(critical) > 1
    spans = [span for span in history.every_span(lambda *one: ground(*one) is None) if span.minutes >= 3]
    assert_indices(site, history, spans, "month", lambda day: day.replace(day=1))
    yearly = assert_indices(site, history, spans, "year", lambda day: year_from(day, 1))
    limits = {
        ("North", "saidi_minutes"): 300,
        ("North", "saifi"): 10.5,
        ("South", "saidi_minutes"): 2460,
        ("South", "saifi"): 5,
    }
    judged = site.rows("select subject_id, period_start, indicator, exceeded from compliance where level = 'district'")
    assert set(judged) == {
        (district, year, name[:5], value > limits[district, name])
        for (district, year, name), value in yearly.items()
        if district != "all"
    }


def normalised(history, spans, year, value_of, boundary):
    began = history.midnight(year)
    count = (history.midnight(year.replace(year=year.year + 1)) - began) // timedelta(minutes=30)
    values = defaultdict(Fraction)
    for span in spans:
        if year_from(span.day, 4) == year:
            values[(span.first["start"] - began) // timedelta(minutes=30)] += Fraction(value_of(span), history.served())
    firsts = {first for one in values for first in range(max(0, one - 47), min(one, count - 48) + 1)}
    runs = (range(first, first + 48) for first in firsts)
    cut = {one for run in runs if sum(values[one] for one in run if one in values) > boundary for one in run}
    assert cut & values.keys()
    assert values.keys() - cut
    return sum(min(value, boundary / 48) if one in cut else value for one, value in values.items())


def weighted_minutes(span):
    edges = sorted({row[edge] for row in span.rows for edge in ("start", "end")})
    return sum(
        Fraction(int((end - start).total_seconds()), 60)
        * max(Fraction(1, 1 + has_notice(row, 96)) for row in span.rows if row["start"] <= start and row["end"] >= end)
        for start, end in pairwise(edges)
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_new_zealand(site, seed):
    busy = [date(2024, 3, 31), date(2024, 4, 1), date(2024, 4, 7), date(2024, 9, 29)]
    history = History(random.Random(seed), "Pacific/Auckland", date(2024, 1, 1), date(2024, 10, 31), busy)
    terms = "saidi_boundary = 150\nsaifi_boundary = 0.5\nsaidi_limit = 1200\nsaifi_limit = 5\nincentive_rate = 7\n"
    history.deliver(site, "new-zealand-dpp", terms + "saidi_target = 900\nplanned_target = 700\nrevenue = 250000").run()

    def of_kind(kind):
        return history.every_span(lambda r, _: (r["kind"], r["origin"], r["fault_voltage"]) == (kind, "internal", "MV"))

    forced, planned, figures, parts = of_kind("forced"), of_kind("planned"), {}, {}
    assert_indices(site, history, forced, "year", lambda day: year_from(day, 4))
    for year in (date(2023, 4, 1), date(2024, 4, 1)):
        saidi = normalised(history, forced, year, lambda span: span.minutes, Fraction(150))
        work = sum(weighted_minutes(span) for span in planned if year_from(span.day, 4) == year) / history.served()
        figures[year, "normalised_saifi"] = normalised(history, forced, year, lambda span: 1, Fraction(1, 2))
        figures |= {(year, "normalised_saidi_minutes"): saidi, (year, "planned_saidi_minutes"): work}
        parts |= {
            (year, "unplanned"): 7 * (900 - min(saidi, 1200)),
            (year, "planned"): Fraction(7, 2) * (700 - min(work, 2100)),
        }
    where = "scope = 'system' and period_kind = 'year' and indicator not like 'sai%'"
    found = site.rows(f"select period_start, indicator, value from regulation_indices where {where}")
    assert {row[:2]: row[2] for row in found} == pytest.approx({key: float(one) for key, one in figures.items()})
    assert incentives(site) == with_totals(parts, 5000)


def british_payments(history, customer, storms):
    def sum_of(pounds, span):
        factor = Fraction("1.0417") if span.day >= date(2024, 4, 1) else 1
        return math.floor(pounds * factor / Fraction(5) + Fraction(1, 2)) * 5

    def is_ours(row, kind):
        return (row["kind"], row["origin"], row["exclusion"]) == (kind, "internal", None)

    def is_large(row):
        return row["event_id"] in history.large and row["end"] - row["start"] > timedelta(minutes=3)

    unpaid = defaultdict(list)
    for span in history.spans(customer, lambda row, _: is_ours(row, "forced")):
        storm = storms.get((span.day, span.district)) or storms.get((span.day, None))
        rule = storm or ("large_fault" if is_large(span.first) else "normal")
        after, step = {"storm_1": (24, 6), "storm_2": (48, 6), "large_fault": (24, 12), "normal": (12, 12)}[rule]
        if span.minutes > after * 60:
            first = sum_of(80 if storm else 90 if customer["domestic"] else 175, span)
            most = 25 * sum_of(80, span) if storm else 4 * sum_of(90, span) if rule == "large_fault" else math.inf
            yield span, rule, min(most, first + (span.minutes / 60 - after) // step * sum_of(40, span))
        elif span.minutes >= 180:
            unpaid[year_from(span.day, 4)].append(span)
    yield from ((spans[0], "multiple", sum_of(90, spans[0])) for spans in unpaid.values() if len(spans) >= 4)
    for span in history.spans(customer, lambda row, _: is_ours(row, "planned") and not has_notice(row, 48)):
        if span.minutes > 3:
            yield span, "no_notice", sum_of(35 if customer["domestic"] else 70, span)


@pytest.mark.parametrize("seed", SEEDS)
def test_great_britain(site, seed):
    rng, busy = random.Random(seed), [date(2024, 3, 30), date(2024, 3, 31), date(2024, 4, 1), date(2024, 10, 26)]
    history = History(rng, "Europe/London", date(2023, 10, 1), date(2024, 12, 31), busy, rows=500)
    chosen = rng.sample(days(history.first, history.last), 230)
    storms = {(day, rng.choice([None, *DISTRICTS])): rng.choice(["storm_1", "storm_2"]) for day in chosen}
    history.large = {row["event_id"] for row in history.rows if rng.random() < 0.3}
    # Another step of the ticket puts the rest of the 5,000 off. Those who fall one short make no large fault.
    others = [
        {name: row[name] for name in ("event_id", "start", "end")}
        | {"customers": 5000 - len(history.reached(row)) - (row["event_id"] not in history.large)}
        for row in history.rows
    ]
    special = [{"day": day, "district_id": place, "class": name} for (day, place), name in storms.items()]
    history.more_steps = others
    terms, served = "indexation = { 2024 = 1.0417 }", "customers_served = 1000000"
    history.deliver(site, "gb-guaranteed-standards", terms, served, special_days=special).run()
    expected = Counter(
        (
            c["customer_id"],
            year_from(span.day, 4),
            rule,
            None if rule == "multiple" else span.first["event_id"],
            pounds * 100,
        )
        for c in history.customers
        for span, rule, pounds in british_payments(history, c, storms)
    )
    assert {key[2] for key in expected} == {"normal", "large_fault", "storm_1", "storm_2", "multiple", "no_notice"}
    assert items(site) == expected
    assert site.value("select sum(amount) * 100 from penalties") == sum(key[4] * n for key, n in expected.items())


@pytest.mark.parametrize("seed", SEEDS)
def test_australia(site, seed):
    busy = [date(2024, 6, 30), date(2024, 7, 1), date(2024, 4, 7), date(2024, 10, 6)]
    history = History(random.Random(seed), "Australia/Sydney", date(2023, 7, 1), date(2024, 12, 31), busy, rows=400)
    targets = ", ".join(
        f'{{ district_id = "{d}", saidi = 3000, saifi = 9, saidi_rate = 0.001, saifi_rate = 0.2 }}' for d in DISTRICTS
    )
    history.deliver(site, "australia-stpis", f"major_day_beta = 1.5\nrevenue = 1000000\ntargets = [{targets}]").run()

    def counted(left_out):
        def takes(row, _):
            is_ours = (row["kind"], row["origin"]) == ("forced", "internal") and row["exclusion"] != "load_shedding"
            return is_ours and row["day"] not in left_out

        return [span for span in history.every_span(takes) if span.minutes > 3]

    daily = Counter()
    for span in counted(()):
        daily[span.day] += span.minutes / history.served()
    # The first year has no history, so it is judged by its own days, as the second is.
    logarithms = [math.log(saidi) for day, saidi in daily.items() if day < date(2024, 7, 1)]
    threshold = math.exp(statistics.mean(logarithms) + 1.5 * statistics.stdev(logarithms))
    major = {day for day, saidi in daily.items() if saidi > threshold}
    assert major
    assert set(site.column("select day from regulation_days where major_event")) == major
    yearly = assert_indices(site, history, counted(major), "year", lambda day: year_from(day, 7))
    parts = {
        (year, f"{district} {name[:5]}"): 2000 * (9 - value) if name == "saifi" else 10 * (3000 - value)
        for (district, year, name), value in yearly.items()
        if district != "all"
    }
    assert incentives(site) == with_totals(parts, 50_000)
