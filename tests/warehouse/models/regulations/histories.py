"""A random utility whose history crosses a year's end and a clock change, and its interruptions in exact fractions."""

import math
import statistics
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

from tests.reference import days

DISTRICTS = ("North", "South")
FEEDERS = [{"feeder_id": "F0", "district_id": "North"}, {"feeder_id": "F1", "district_id": "South"}]
# T2 lies in another district than its feeder.
POINTS = [
    {"load_point_id": f"T{n}", "feeder_id": f"F{n % 2}", "district_id": "South" if n == 2 else None} for n in range(4)
]
_MINUTES = [1, 3, 4, 40, 180, 181, 400, 480, 720, 781, 1261, 1440, 1500, 2200, 2881, 9000]
_EXCLUSIONS = [None] * 14 + ["force_majeure", "load_shedding", "third_party", "critical_day", "emergency"]


def cents(amount):
    """Half away from zero."""
    return math.floor(abs(amount) * 100 + Fraction(1, 2)) * (1 if amount >= 0 else -1)


@dataclass
class Span:
    rows: list
    district: str

    @property
    def first(self):
        return self.rows[0]

    @property
    def end(self):
        return max(row["end"] for row in self.rows)

    @property
    def minutes(self):
        return Fraction(int((self.end - self.first["start"]).total_seconds()), 60)

    @property
    def day(self):
        return self.first["day"]


class History:
    # Rows that only state a count. The reference does not see them.
    more_steps = ()

    def __init__(self, rng, zone, first, last, busy_days, rows=260):
        self.zone, self.first, self.last = ZoneInfo(zone), first, last
        self.customers = [
            {
                "customer_id": f"C{n}",
                "load_point_id": f"T{n % 4}",
                "district_id": rng.choice([None] * 4 + [*DISTRICTS]),
                "voltage": rng.choice(["LV", "LV", "MV", "HV"]),
                "area": rng.choice(["urban", "urban", "semi_urban", "rural"]),
                "domestic": rng.random() < 0.7,
            }
            for n in range(12)
        ]
        every, self.unmarked_from = days(first, last), self.midnight(date(last.year, 1, 1))
        starts = {
            self.midnight(rng.choice(rng.choice([busy_days, every]))) + timedelta(minutes=10 * rng.randrange(144))
            for _ in range(rows)
        }
        self.rows = [self._row(rng, number, start) for number, start in enumerate(sorted(starts))]
        self.rows = [row for row in self.rows if row["day"] <= last]

    def midnight(self, day):
        return datetime(day.year, day.month, day.day, tzinfo=self.zone).astimezone(UTC)

    def _row(self, rng, number, start):
        end = start + timedelta(minutes=rng.choice(_MINUTES + _MINUTES[:7] * 2))
        is_planned = rng.random() < 0.25
        who = rng.choice([("load_point_id", f"T{rng.randrange(4)}"), ("customer_id", f"C{rng.randrange(12)}")])
        # In the last year no row is marked, so that its critical days are computed.
        exclusions = [None if one == "critical_day" and start >= self.unmarked_from else one for one in _EXCLUSIONS]
        return {
            "event_id": f"E{number}",
            "start": start,
            "end": end,
            "day": start.astimezone(self.zone).date(),
            who[0]: who[1],
            "kind": "planned" if is_planned else "forced",
            "origin": rng.choice(["internal"] * 9 + ["external"]),
            "exclusion": rng.choice(exclusions),
            "fault_voltage": rng.choice(["MV"] * 5 + ["LV"]),
            "notice_at": start - timedelta(hours=rng.choice([47, 48, 95, 96])) if is_planned else None,
            "planned_end": rng.choice([None, end, end - timedelta(minutes=1)]) if is_planned else None,
        }

    def district(self, customer):
        point = POINTS[int(customer["load_point_id"][1])]
        return customer["district_id"] or point["district_id"] or DISTRICTS[int(point["feeder_id"][1])]

    def served(self, district=None):
        return sum(district in (None, self.district(customer)) for customer in self.customers)

    def reached(self, row):
        return [c for c in self.customers if any(row.get(key) == c[key] for key in ("customer_id", "load_point_id"))]

    def merged(self, customer, rows):
        spans = []
        for row in rows:
            if spans and row["start"] <= spans[-1].end:
                spans[-1].rows.append(row)
            else:
                spans.append(Span([row], self.district(customer)))
        return spans

    def spans(self, customer, takes):
        """`takes` is asked about each row that reaches the customer, and that customer."""
        rows = [row for row in self.rows if customer in self.reached(row) and takes(row, customer)]
        return self.merged(customer, rows)

    def every_span(self, takes):
        return [span for customer in self.customers for span in self.spans(customer, takes)]

    def critical_days(self, year):
        """For each district, by the two calendar years before. A year whose rows mark some has no others."""
        found = set()
        if any(row["exclusion"] == "critical_day" and row["day"].year == year for row in self.rows):
            return found
        for district in DISTRICTS:
            forced = (row for row in self.rows if row["kind"] == "forced")
            events = Counter(row["day"] for row in forced if district in map(self.district, self.reached(row)))
            before = [Fraction(events[day]) for day in days(self.first, self.last) if year - 2 <= day.year < year]
            if any(before):
                mean, variance = statistics.mean(before), statistics.variance(before)
                above = (day for day, count in events.items() if count > mean and (count - mean) ** 2 > 9 * variance)
                found |= {(day, district) for day in above if day.year == year}
        return found

    def deliver(self, site, pack, settings, utility="", **more):
        window = f"observed_from = {self.first}\nobserved_to = {self.last}\n{utility}"
        site.configure(f'[[regulation]]\npack = "{pack}"\n{settings}', utility=window, timezone=self.zone.key)
        rows = [{name: value for name, value in row.items() if name != "day"} for row in self.rows]
        rows += self.more_steps
        site.datasets(feeders=FEEDERS, load_points=POINTS, customers=self.customers, interruptions=rows, **more)
        return site


def has_notice(row, hours):
    return row["kind"] == "planned" and row["start"] - row["notice_at"] >= timedelta(hours=hours)


def year_from(day, month):
    return date(day.year - (day.month < month), month, 1)
