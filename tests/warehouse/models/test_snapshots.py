"""Dated lists of customers and of the network: every figure uses the state of its own day."""

import random
from collections import Counter
from datetime import date, datetime, timedelta

import polars as pl
import pytest

from schemas.errors import InputError
from tests.reference import days, period_of
from tests.support import YEAR_2023, csv
from tests.warehouse.models.regulations.helpers import bill, outages, owed

LISTS = ("customers", "load_points", "feeders", "components")
DATED = "".join(f'[sources.{name}]\ndataset = "{name}"\nas_of = "file_name"\n' for name in LISTS)
DAYS = [date(2023, 2, 1), date(2023, 4, 11), date(2023, 7, 1), date(2023, 10, 20)]


def random_state(rng, day, before):
    """Two feeders in a ring of six nodes. The open point, the transformers and the customers keep changing."""
    tie, nodes = rng.randrange(1, 6), [f"n{n}" for n in range(6)]
    ring = [("CB-F0", "bus", "n0"), *((f"S{n}", nodes[n - 1], nodes[n]) for n in range(1, 6)), ("CB-F1", "bus", "n5")]
    points = [
        {"load_point_id": f"T{n}", "node": nodes[n], "feeder_id": f"F{int(n >= tie)}", "kva": rng.choice([25, 25, 50])}
        for n in range(6)
    ]
    stayed = {row["customer_id"]: row for row in before["customers"] if rng.random() < 0.8} if before else {}
    return {
        "customers": [
            stayed.get(f"C{n}") or {"customer_id": f"C{n}", "load_point_id": f"T{rng.randrange(6)}"}
            for n in range(30)
            if rng.random() < 0.9
        ],
        "load_points": points,
        "feeders": [
            {"feeder_id": "F0", "source_node": "bus", "substation": "North"},
            {"feeder_id": "F1", "source_node": "bus", "substation": "North" if day < DAYS[2] else "South"},
        ],
        "components": [
            {
                "component_id": name,
                "from_node": a,
                "to_node": b,
                "normally_open": name == f"S{tie}",
                "switching_hours": 1,
            }
            for name, a, b in ring
        ],
    }


def slow_sums(states, rows):
    """For each scope and month: customer-days, kVA-days, and the customers and kVA that were interrupted."""
    sums = Counter()
    for day in days(date(2023, 1, 1), date(2023, 12, 31)):
        state = states[max((one for one in states if one <= day), default=min(states))]
        substations = {feeder["feeder_id"]: feeder["substation"] for feeder in state["feeders"]}
        for point in state["load_points"]:
            name, feeder = point["load_point_id"], point["feeder_id"]
            customers = sum(row["load_point_id"] == name for row in state["customers"])
            off = sum(row["start"].date() == day and row["who"] in (name, f"CB-{feeder}") for row in rows)
            for scope in ("all", feeder, substations[feeder]):
                for place, amount in enumerate([customers, point["kva"], off * customers, off * point["kva"]]):
                    sums[scope, period_of("month", day), place] += amount
    return sums


def first_half_year(site):
    """To ten digits, since sums are grouped anew when the cohorts change."""
    period = "where period_start < '2023-07-01' and period_kind != 'year'"
    rows = [row for name in ("indices", "figures") for row in site.rows(f"from {name} {period}")]
    return {tuple(f"{cell:.10g}" if isinstance(cell, float) else cell for cell in row) for row in rows}


@pytest.mark.parametrize("seed", range(2))
def test_every_month_agrees_with_a_count_day_by_day_and_a_new_list_moves_no_earlier_one(site, seed):
    rng, states, rows = random.Random(seed), {}, []
    for day in DAYS:
        states[day] = random_state(rng, day, states[max(states)] if states else None)
    edges = [day - timedelta(days=n) for day in DAYS for n in (0, 1)]
    for day in sorted({*edges, *rng.sample(days(date(2023, 1, 1), date(2023, 12, 31)), 60)}):
        who = rng.choice(["CB-F0", "CB-F1", f"T{rng.randrange(6)}"])
        start, column = datetime(day.year, day.month, day.day, 9), "device_id" if "-" in who else "load_point_id"
        rows.append({"start": start, "duration_minutes": 200, column: who, "who": who})
    packs = '[[regulation]]\npack = "peru-ntcse"\n[[regulation]]\npack = "ecuador-004-01-stage-1"\n'
    bills = [bill(f"C{n}", 1000 + n) for n in range(30)]
    site.configure(packs + DATED, utility=YEAR_2023).datasets(interruptions=rows, billing=bills)

    def deliver(*chosen):
        for day in chosen:
            for name, listed in states[day].items():
                site.deliver(f"{name}/list-{day}.csv", csv(listed))

    # The second list comes late.
    deliver(DAYS[0], DAYS[2])
    site.run()
    deliver(DAYS[1])
    site.run()
    before = first_half_year(site)
    deliver(DAYS[3])
    site = site.published()
    assert first_half_year(site) ^ before == set()
    assert site.value("select count(*) from penalties") > 0

    sums = slow_sums(states, rows)
    for row in site.table("indices").filter(period_kind="month", basis="all").to_dicts():
        length = row["observed_minutes"] / 1440
        found = [(row["customers_served"] or 0) * length, (row["kva_installed"] or 0) * length]
        found += [row["customer_interruptions"], row["kva_interrupted"]]
        assert found == pytest.approx([sums[row["scope_id"], row["period_start"], n] for n in range(4)]), row
    # The trail of bills is a view of its own, and explain fails unless it adds up.
    for level, subject in site.rows("select level, min(subject_id) from penalties where level != 'system' group by 1"):
        assert site.command("explain", f"--{level}", subject).status == 0


def versions(site):
    return site.rows(
        "select customer_id, load_point_id, valid_from::varchar, valid_to::varchar from customers order by 1, row_id"
    )


def test_own_dates_narrow_a_snapshot_and_only_a_newcomers_start_widens_it(site):
    head = "customer_id,load_point_id,connected_from,connected_to\n"
    site.deliver("customers/2023-01.csv", head + "moves,T1,,\nleaves,T1,,2023-01-20\nspoilt,T1,,\ngoes,T1,,\n")
    later = "moves,T2,2023-02-10,\nnew,T1,2023-02-10,\nold,T1,2010-01-01,\nsoon,T1,2023-04-01,\nspoilt,T2,never,\n"
    site.deliver("customers/2023-03.csv", head + later + "leaves,T1,,2023-01-20\n")
    site.configure(DATED).run()
    assert versions(site) == [
        ("goes", "T1", None, "2023-02-28"),
        ("leaves", "T1", None, "2023-01-20"),
        ("moves", "T1", None, "2023-02-28"),
        ("moves", "T2", "2023-03-01", None),
        ("new", "T1", "2023-02-10", None),
        ("old", "T1", "2023-03-01", None),
        ("soon", "T1", "2023-04-01", None),
        # A row that is rejected has not gone.
        ("spoilt", "T1", None, None),
    ]
    site.deliver("customers/2023-03.csv", head + "moves,T1,,\nspoilt,T2,,\n")
    site.run()
    assert versions(site)[2:] == [
        ("moves", "T1", None, None),
        ("spoilt", "T1", None, "2023-02-28"),
        ("spoilt", "T2", "2023-03-01", None),
    ]
    accounts = "select rows_current, rows_superseded, rows_duplicate, rows_rejected from deliveries"
    assert site.rows(accounts) == [(4, 0, 0, 0), (0, 5, 0, 1), (1, 0, 1, 0)]
    assert (site.column("select resolved from rejected_rows"), site.findings("rows_rejected")) == ([True], [])
    assert site.command("withdraw", "2023-03.csv").status == 0
    site.run()
    assert len(versions(site)) == 8


def test_only_the_changes_of_a_list_are_kept(site):
    site.configure(DATED)
    for month in range(1, 7):
        rows = [{"customer_id": f"C{n}", "load_point_id": f"T{n + (n == month)}"} for n in range(500)]
        site.deliver(f"customers/2023-0{month}.csv", csv(rows))
    site.run()
    stored = pl.read_parquet([path.read_bytes() for path in (site.site.state / "read").glob("*/[vc]*.parquet")])
    assert stored.height == site.table("customers").height == 500 + 2 * 5
    assert site.table("set_aside_rows").height == 0


@pytest.mark.parametrize(
    ("name", "said"),
    [("list.csv", "has no date in its name"), ("01-06-2023.csv", "may be of 2023-01-06 or 2023-06-01. Set date_order")],
)
def test_a_dated_file_needs_one_clear_date(site, name, said):
    site.configure(DATED).deliver(f"feeders/{name}", "feeder_id\nF")
    with pytest.raises(InputError, match=f"feeders/{name}: {said}"):
        site.run()


def test_a_list_that_is_cut_short_can_be_set_aside(site):
    site.configure(DATED, quality='on_bad_file = "set_aside"')
    for month, count in ((1, 40), (2, 29), (3, 30)):
        site.deliver(f"load_points/2023-0{month}.csv", csv([{"load_point_id": f"T{n}"} for n in range(count)]))
    site.run()
    assert "2023-02.csv: the snapshot of 2023-02-01 drops 11 of the 40 rows" in site.findings("file_set_aside")[0]
    assert site.rows("select valid_to::varchar, count(*) from load_points_history group by 1 order by 1") == [
        ("2023-02-28", 10),
        (None, 30),
    ]


def test_a_blank_in_an_earlier_list_leaves_its_feeder_unknown_and_is_a_warning(site):
    site.configure(DATED, utility=YEAR_2023).datasets(interruptions=outages("F", 1, column="feeder_id", customers=5))
    for month, customers in ((1, 100), (4, ""), (7, 100)):
        site.deliver(f"feeders/2023-0{month}.csv", f"feeder_id,customers\nF,{customers}\nG,10")
    site.run()
    assert (site.index("saifi", "F"), site.index("saifi", "F", "2023-07-01", "semester")) == (None, 0.05)
    assert site.findings("partial_denominator") == [
        "1 of the feeders give no customers, such as F. So totals from them are too low."
    ]


def test_a_feeder_is_judged_by_the_area_that_it_had_then(site):
    site.configure(
        '[[regulation]]\npack = "ecuador-004-01-stage-1"\n' + DATED, utility=YEAR_2023.replace("2023-01", "2022-01")
    )
    site.datasets(interruptions=outages("F", 1, column="feeder_id", kva=5))
    for year, area in ((2022, "urban"), (2023, "rural")):
        site.deliver(f"feeders/{year}-01.csv", f"feeder_id,area,kva\nF,{area},100")
    site.run()
    limits = "select limit_value from compliance where level = 'feeder' and indicator = 'fmik' order by period_start"
    assert (site.column(limits), owed(site)) == ([5, 6], {})


@pytest.mark.parametrize(
    ("dataset", "first", "later", "warns"),
    [
        ("load_points", "T,F,10,1", "T,F,10,2", False),
        ("load_points", "T,F,10,1", "T,G,10,1", True),
        ("load_points", "T,F,10,1", "T,F,10,1\nU,F,5,1", True),
        ("customers", "A,T,,", "A,T,,\nB,T,2023-08-01,", False),
        ("customers", "A,T,,", "B,T,,", True),
        # A rejected row that is mended was listed all along.
        ("load_points", "T,F,10,1\nU,F,many,1", "T,F,10,1\nU,F,5,1", False),
        ("customers", "A,T,,\nB,T,never,", "B,T,,", False),
    ],
)
def test_an_undated_list_warns_only_if_it_changes_the_past(site, dataset, first, later, warns):
    head = {
        "load_points": "load_point_id,feeder_id,kva,peak_kw",
        "customers": "customer_id,load_point_id,connected_from,tariff",
    }
    for rows in (first, later):
        site.datasets(
            interruptions=outages("T", 1, column="load_point_id"), **{dataset: f"{head[dataset]}\n{rows}\n"}
        ).run()
    assert bool(site.findings("past_rewritten")) == warns
