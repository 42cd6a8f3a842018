"""A night gives the tables of a rebuild, and works on only the bills that it must."""

import random
from datetime import datetime, timedelta

import pytest

from tests.reference import WINDOW, random_utility
from tests.support import YEAR_2023, csv
from tests.warehouse.models.regulations.helpers import bill, outages, owed
from tests.warehouse.models.regulations.test_penalties_property import add_detail
from warehouse.engine.workers import on_threads
from warehouse.release.releases import Release

PACKS = "".join(
    f'[[regulation]]\npack = "{name}"\n{more}\n'
    for name, more in (
        ("argentina-stage-2", "limits = [{ hours = 2 }]"),
        ("ecuador-004-01-stage-1", ""),
        ("texas-25-52", "major_event_hours = 3"),
    )
)


def as_stored(site):
    """The parquet files, after checking that the DuckDB file has their rows in their order."""
    contents = site.contents()
    with Release.latest(site.site).connect() as db:
        assert {name: db.table(name).pl().rows() for name in contents} == contents
    return contents


def rebuilt(site, folder):
    (copy := site.copy(folder)).run(rebuild=True)
    return copy.contents()


@pytest.mark.parametrize("seed", range(2))
def test_any_night_equals_a_rebuild(site, tmp_path, seed):
    rng = random.Random(seed)
    utility = random_utility(rng)
    bills, rows = add_detail(utility, rng), utility.interruptions
    # A chain of rows across every month's end, with steps of one event in two months.
    for month in range(1, 13):
        for step in range(-3, 3):
            start = datetime(2024, month, 1) + timedelta(hours=30 * step)
            rows.append(
                {
                    "event_id": f"X{month}",
                    "start": start,
                    "end": start + timedelta(hours=30),
                    "load_point_id": "T1",
                    "customers": 2 if step == 2 else None,
                }
            )
    late = [row for row in rows if row["start"] >= datetime(2024, 12, 1)]
    utility.interruptions = [row for row in rows if row not in late]
    utility.deliver(site.configure(PACKS, utility=WINDOW)).datasets(billing=bills).run()
    nights = [
        lambda: site.deliver("late.csv", csv(late)),
        lambda: site.deliver(
            "fix.csv", csv([row | {"end": row["end"] + timedelta(hours=9)} for row in rng.sample(rows, 3)])
        ),
        lambda: site.deliver("billing/rebills.csv", csv([one | {"kwh": 1} for one in rng.sample(bills, 9)])),
        lambda: site.deliver(
            "customers/moves.csv", "customer_id,load_point_id,connected_from\nC9,T0,2024-05-05\nNEW,T2,2024-08-08"
        ),
        lambda: site.configure(
            PACKS.replace("hours = 2", "hours = 1") + "[indices]\nsustained_minutes = 9", utility=WINDOW
        ),
        lambda: (
            site.command("withdraw", "interruptions.csv") and site.deliver("again.csv", csv(utility.interruptions[20:]))
        ),
    ]
    # Some cancel their bill, and some take back half of it.
    credits = [one | {"kwh": -one["kwh"] / (1 + place % 2)} for place, one in enumerate(bills[::7])]
    nights += [
        lambda: site.deliver(
            "billing/new.csv", csv([bill("NEW", 50, "2024-12-20", "2025-01-19"), rng.choice(bills), *credits])
        ),
        lambda: site.deliver("billing/again.csv", csv([one | {"kwh": 2} for one in rng.sample(bills, 30)] + credits)),
    ]
    withdrawal = [lambda: site.command("withdraw", "billing/again.csv")] * seed
    for number, change in enumerate(nights[seed::2] + withdrawal):
        change()
        site.run()
        assert as_stored(site) == rebuilt(site, tmp_path / f"rebuilt-{number}"), number


def test_a_night_works_only_on_the_bills_of_the_days_that_changed(site):
    site.configure('[[regulation]]\npack = "ecuador-004-01-stage-2"', utility=YEAR_2023.replace("2023-01", "2022-01"))
    site.datasets(customers="customer_id\nA", interruptions=outages("A", 26))
    for year in (2022, 2023):
        site.deliver(f"billing/{year}.csv", csv([bill("A", 8760, f"{year}-01-01", f"{year}-12-31")]))

    def night():
        counts = {}

        def counting(name, tasks):
            counts[name] = len(tasks)
            return on_threads(2)(name, tasks)

        release = site.run(workers=lambda *_: counting).release
        return release.folder / "billing.parquet", (counts["Find replaced bills"], counts["Sum the bills"])

    first, counts = night()
    # 10 hours over the limit, at 1 kW and 0.42 a kWh.
    assert (counts, owed(site)) == ((0, 2), {"A": "4.20"})
    site.deliver("day.csv", csv(outages("A", 1, first="2023-12-30 10:00")))
    site.deliver("customers/moves.csv", "customer_id,area,connected_from\nB,rural,2023-05-05")
    second, counts = night()
    assert (counts, first.samefile(second), owed(site)) == ((0, 0), True, {"A": "4.62"})
    site.deliver("billing/rebill.csv", csv([bill("A", 2 * 8760)]))
    assert (night()[1], owed(site)) == ((1, 1), {"A": "9.24"})

    for path in (site.site.state / "bills").rglob("*.parquet"):
        path.write_bytes(b"damaged")
    site.deliver("more.csv", csv(outages("A", 1, first="2023-12-29 10:00")))
    assert (night()[1], owed(site)) == ((1, 2), {"A": "10.08"})
    site.command("withdraw", "rebill.csv")
    assert (night()[1], owed(site), site.column("select kwh from billing")) == ((0, 1), {"A": "5.04"}, [8760, 8760])
