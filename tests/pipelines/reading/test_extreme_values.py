"""No value in any cell may crash a night. Each row has one or two extreme cells, and a few nights take them all."""

import itertools
import math
import os
import random

import pytest

from schemas.datasets import DATASETS
from tests.support import csv, read

BIG = ["1e12", "1e9", "10000", "1e13", "9223372036854775807", "9223372036854775808", "1e308", "1e999", "9" * 400]
NUMBERS = [*BIG, *(f"-{one}" for one in BIG), "0", "-0", "1e-9", "5e-324", "0.5", "inf", "nan", "9" * 30 + ":59"]
DAYS = ["0000-00-00", "0001-01-01", "0001-01-02", "1582-10-10", "1949-12-31", "1950-01-01", "2099-12-30", "2099-12-31"]
DAYS += ["2262-04-12", "9998-12-31", "9999-12-31", "10000-01-01", "2023-02-29", "999912", "000101", "2958465", "4e18"]
CLOCKS = ["", " 23:59:59.999999999", " 24:00", " 00:00+14:00", " 23:59-14:00"]
WORDS = ["N/A", "all", "'; --", "{}", "{0} %s", "\\", "\U0001f4a1", "0", "x" * 300]
EXTREMES = {
    "number": NUMBERS,
    "count": NUMBERS,
    "date": DAYS,
    "instant": [day + clock for day in DAYS for clock in CLOCKS],
    **dict.fromkeys(("id", "text", "code", "flag"), WORDS),
}
PACKS = "".join(
    f'[[regulation]]\npack = "{name}"\n'
    for name in ("ecuador-004-01-stage-2", "argentina-stage-2", "brazil-prodist-8", "gb-guaranteed-standards")
)
# GRIDLEDGER_FUZZ multiplies the nights.
SEEDS = range(int(os.environ.get("GRIDLEDGER_FUZZ", "1")))


def ordinary(dataset, n):
    """A valid row with a key of its own, whose names are those of the other datasets' first rows."""
    day, near = f"2023-{n % 12 + 1:02}-{n % 28 + 1:02}", n % 40
    outage = {"event_id": f"E{n}", "start": f"{day} 01:00", "end": f"{day} 21:00", "load_point_id": f"T{near}"}
    line = {"component_id": f"L{n}", "component_class": "line", "from_node": "N0", "to_node": f"N{n + 1}"}
    known = {
        "interruptions": outage | {"component_id": f"L{near}"},
        "customers": {"customer_id": f"C{n}", "load_point_id": f"T{near}"},
        "billing": {"customer_id": f"C{n}", "period_start": "2023-01-01", "period_end": "2023-12-31", "amount": 90},
        "feeders": {"feeder_id": f"F{n}", "source_node": f"N{-n}", "district_id": "D0"},
        "load_points": {"load_point_id": f"T{n}", "feeder_id": "F0", "node": f"N{near + 1}", "kva": 50},
        "districts": {"district_id": f"D{n}"},
        "components": line | {"feeder_id": "F0", "length_km": 1, "failure_rate": 0.1, "repair_hours": 4},
        "adjustments": {"event_id": f"E{n}", "field": "customers", "value": 1},
        "energy_received": {"meter_id": f"M{n}", "period_start": "2023-01-01", "period_end": "2023-12-31"},
        "weather_days": {"gust_kmh": 10},
        "load_shapes": {"tariff": f"R{n}"},
    }.get(dataset.name, {})
    plain = {"date": day, "instant": f"{day} 01:00", "number": 1, "count": 1}
    required = {
        column.name: column.values[0] if column.values else plain.get(column.kind, f"X{n}")
        for column in dataset.columns
        if column.required
    }
    return required | {name: value for name, value in known.items() if name in dataset.column_names}


def extreme_rows(dataset, rng, most):
    """At most so many values for each column."""
    changes = [
        {column.name: value}
        for column in dataset.columns
        for value in rng.sample(EXTREMES[column.kind], min(most, len(EXTREMES[column.kind])))
    ]
    changes += [one | other for one, other in zip(changes, rng.sample(changes, len(changes)), strict=True)][::3]
    if dataset.name == "interruptions":
        changes += [{"end": "", name: value} for name in ("duration_minutes", "start") for value in NUMBERS + DAYS]
    if dataset.name == "billing":
        ends = itertools.product(("1e-9", "1e12"), ("1e-9", "1e12"), ("2023-01-01", "2023-12-31"))
        changes += [
            {"kwh": kwh, "amount": money, "wires_charge": money, "period_start": day} for kwh, money, day in ends
        ]
    if dataset.name == "adjustments":
        fields = DATASETS["interruptions"].columns[1:]
        changes += [{"field": one.name, "value": rng.choice(EXTREMES[one.kind])} for one in fields * 5]
    rng.shuffle(changes)
    return [ordinary(dataset, n) | change for n, change in enumerate(itertools.chain([{}] * 3, changes))]


@pytest.mark.parametrize("dataset", DATASETS.values(), ids=DATASETS)
def test_every_extreme_value_is_read_or_rejected(dataset):
    records = extreme_rows(dataset, random.Random(0), most=100)
    rows = read(csv(records), zone="Pacific/Kiritimati", dataset=dataset.name, date_order="ymd").rows
    assert rows.height == len(records)
    assert rows["status"][0] == "valid"
    # Python cannot hold a year past 9999.
    assert all(math.isfinite(value) for row in rows.rows() for value in row if isinstance(value, float))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_night_of_extreme_values_is_published(site, seed):
    rng = random.Random(seed)
    sources = "".join(f'[sources.{name}]\ndataset = "{name}"\ndate_order = "ymd"\n' for name in DATASETS)
    window = "" if seed % 2 else "observed_from = 2023-01-01\nobserved_to = 2023-12-31"
    zone = ["America/Sao_Paulo", "Pacific/Kiritimati", "Pacific/Pago_Pago"][seed % 3]
    site.configure(PACKS + sources, utility=window, quality="max_rejected_share = 1", timezone=zone)
    files = {name: extreme_rows(dataset, rng, most=24) for name, dataset in DATASETS.items()}
    ended = site.datasets(**files).command("run")
    assert ended.status == 0, ended.text
    read_rows = "select dataset, rows_read from (from deliveries union all from reference_files)"
    assert dict(site.rows(read_rows)) == {name: len(rows) for name, rows in files.items()}
    assert site.findings("prediction_failed") == []
    assert site.value("select count(*) from penalties") > 0
