"""A large generated utility: three years, ten customers a load point, monthly bills and two outage rows a customer.

It comes in two shapes. In "monthly" the bills are one file a month, and each ticket takes out one transformer. In
"bulk" all bills are in one file, and each ticket takes out twenty transformers, with a row for each.
"""

import sys
from datetime import date, datetime
from pathlib import Path

import numpy as np
import polars as pl

FIRST_DAY, LAST_DAY = date(2023, 1, 1), date(2025, 12, 31)
PACK = "ecuador-004-01-stage-2"
POINTS_A_FEEDER = 200
POINTS_A_TICKET = {"monthly": 1, "bulk": 20}
BILLING_CYCLES, MOVERS = 30, 200
SETTINGS = f"""[utility]
name = "Benchmark"
timezone = "America/Guayaquil"

[quality]
settle_seconds = 0

[publish]
full_releases = 1

[[regulation]]
pack = "{PACK}"
"""


def named(prefix, numbers):
    return prefix + pl.Series(numbers).cast(pl.String).str.zfill(7)


def write(rows, folder, name):
    """Adds to the file, if there is one."""
    (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
    with path.open("ab") as file:
        rows.write_csv(file, include_header=not file.tell(), datetime_format="%Y-%m-%d %H:%M:%S")


def outages(rng, tickets, points, first, minutes, points_a_ticket=1):
    """A ticket for each of these load points and its next neighbours, at some time within so many minutes."""
    count = len(points)
    start = pl.Series((np.datetime64(first, "m") + rng.integers(minutes, size=count)).astype("datetime64[ms]"))
    length = pl.Series(
        np.ceil(rng.lognormal(3.9, 1.1, count)).clip(1, 3000).astype("timedelta64[m]").astype("timedelta64[ms]")
    )
    rows = pl.DataFrame(
        {
            "event_id": named(tickets, np.arange(count)),
            "start": start,
            "end": start + length,
            "load_point_id": points // points_a_ticket * points_a_ticket,
            "kind": np.where(rng.random(count) < 0.1, "planned", "forced"),
            "cause": rng.choice(["Tree", "Wind", "Equipment", "Animal", "Unknown"], count),
        }
    ).sort("start")[np.repeat(np.arange(count), points_a_ticket)]
    neighbour = np.tile(np.arange(points_a_ticket), count)
    return rows.with_columns(load_point_id=named("T", rows["load_point_id"].to_numpy() + neighbour))


def load_points(rng, count):
    point = np.arange(count)
    feeder = named("F", point // POINTS_A_FEEDER)
    return pl.DataFrame(
        {"load_point_id": named("T", point), "feeder_id": feeder, "kva": rng.choice([25, 50, 75], count)}
    )


def generate(root, customers, shape):
    """The site holds all but the last night. Beside it are that night's deliveries, its full list, and a storm."""
    rng, points, number = np.random.default_rng(1), customers // 10, np.arange(customers)
    inbox, night = root / "site/inbox", root / "night"

    transformers = load_points(rng, points + 1)
    transformers[points, "feeder_id"] = transformers[0, "feeder_id"]
    write(transformers.head(points), inbox, "load_points/all.csv")
    write(transformers, night, "load_points/all.csv")

    people = pl.DataFrame(
        {
            "customer_id": named("C", number),
            "load_point_id": named("T", number // 10),
            "voltage": np.where(rng.random(customers) < 0.01, "MV", "LV"),
            "area": np.where(number // 10 % 4 == 0, "rural", "urban"),
        }
    )
    write(people, inbox, "customers/all.csv")
    movers = people[rng.choice(customers, MOVERS, replace=False)]
    new_homes = named("T", rng.integers(points + 1, size=MOVERS))
    write(movers.with_columns(load_point_id=new_homes, connected_from=LAST_DAY), night, "customers/moves.csv")
    write(people.update(movers.with_columns(load_point_id=new_homes), on="customer_id"), root, f"list-{LAST_DAY}.csv")

    usual, is_last_cycle = rng.lognormal(5.3, 0.6, customers), number % BILLING_CYCLES == 0
    for month in pl.date_range(FIRST_DAY, LAST_DAY, "1mo", eager=True):
        kwh = pl.Series((usual * rng.uniform(0.8, 1.2, customers)).astype(int))
        bills = people.select("customer_id", period_start=month, period_end=pl.lit(month).dt.month_end(), kwh=kwh)
        if month == LAST_DAY.replace(day=1):
            write(bills.filter(is_last_cycle), night, "billing/last-cycle.csv")
            bills = bills.filter(~is_last_cycle)
        write(bills, inbox, f"billing/{month:%Y-%m}.csv" if shape == "monthly" else "billing/all.csv")

    minutes, points_a_ticket = ((LAST_DAY - FIRST_DAY).days + 1) * 1440, POINTS_A_TICKET[shape]
    first_points = rng.integers(points, size=2 * customers // points_a_ticket)
    rows = outages(rng, "E", first_points, FIRST_DAY, minutes, points_a_ticket)
    is_last = pl.col("start").dt.date() == LAST_DAY
    for (month,), part in rows.filter(~is_last).group_by(pl.col("start").dt.strftime("%Y-%m")):
        write(part, inbox, f"interruptions/{month}.csv")
    write(rows.filter(is_last), night, "interruptions/last-day.csv")
    everyone_twice = np.tile(np.arange(points), 2)
    write(outages(rng, "S", everyone_twice, datetime(2025, 12, 31), 1440), root / "storm", "interruptions/storm.csv")
    (root / "site/gridledger.toml").write_text(SETTINGS)


if __name__ == "__main__":
    generate(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
