"""Each figure here is worked by hand."""

import math
import statistics
from datetime import date, timedelta

import pytest

from schemas.tables import TABLES
from tests.support import YEAR_2023

POINTS = (
    "load_point_id,feeder_id,phase,customers,kva,average_kw\nA,F1,a,10,50,20\nB,F1,B,30,150,60\nC,F2,A,60,200,120\n"
)


def outage(event, start, minutes, **more):
    return {"event_id": event, "start": f"2023-{start}", "duration_minutes": minutes, **more}


def test_load_point_indices_and_their_regional_names(site):
    rows = [outage("E1", "03-01 10:00", 60, load_point_id="A", cause="Tree")]
    rows += [outage("E1", "03-01 10:00", 120, load_point_id="B", cause="Tree")]
    rows += [outage("E2", "08-01 10:00", 30, load_point_id="A"), outage("E3", "09-01 10:00", 15, load_point_id="C")]
    feeders = "feeder_id,substation\nF1,North\nF2,North\nF3,South\n"
    site.datasets(interruptions=rows, load_points=POINTS, feeders=feeders).run()
    # Customer minutes: 600 + 3600 + 300 + 900. kVA: 50 + 150 + 50 + 200. kVA-minutes: 3000 + 18000 + 1500 + 3000.
    names = "[saidi_minutes, asifi, asidi_minutes, fmit, ttit_minutes, ens_kwh, tieped_minutes, tma_minutes, events]"
    assert site.index(names) == pytest.approx(
        [54, 450 / 400, 25500 / 400, 4 / 3, 225 / 3, 180, 180 * 60 / 200, 165 / 3, 3]
    )
    assert site.index("saifi", "A") == pytest.approx(80 / 70)
    assert site.index("saifi", "North") == pytest.approx(1.1)
    assert site.index("[customer_minutes, saifi]", "South") == [0, None]
    latin = site.index("[fmik, ttik_hours, dc_hours, ds_hours, iss]", table="indices_latin_america")
    assert latin == pytest.approx([1.125, 63.75 / 60, 5400 / 110 / 60, 25500 / 450 / 60, 63.75 / 525600])
    assert site.index("[ci, cml]", table="indices_uk") == pytest.approx([110, 54])
    assert site.index("[fec, dec_hours]", table="indices_brazil") == pytest.approx([1.1, 0.9])
    assert site.index("[niepi, tiepi_hours]", table="indices_spain") == pytest.approx([1.125, 1.0625])
    causes = "from breakdowns where dimension = 'cause' and period_kind = 'year' and basis = 'all' order by value"
    assert site.rows(f"select value, events, customer_minutes {causes}") == [("Tree", 1, 4200), (None, 2, 1200)]
    assert site.rows("select feeder_id, rank, saidi_minutes from worst_feeders where basis = 'all'") == [
        ("F1", 1, 112.5),
        ("F2", 2, 15),
    ]
    traced = "select distinct source_row from (select unnest(row_ids) as row_id from spans where feeder_id = 'F2')"
    assert site.column(f"{traced} join interruptions using (row_id)") == [5]


def test_stated_figures_win_and_are_not_merged(site):
    rows = [outage("E1", "03-01 10:00", 60, load_point_id="B", customers=20)]
    rows += [outage("E1", "03-01 10:00", 120, load_point_id="B", customers=10, customer_minutes=1000)]
    rows += [outage("E2", "03-01 10:30", 60, load_point_id="B", customers=5)]
    rows += [outage("E3", "04-01 10:00", 60, load_point_id="A", kva=10, kw=6)]
    rows += [outage("E4", "04-01 10:30", 60, load_point_id="A")]
    site.datasets(interruptions=rows, load_points=POINTS).run()
    assert site.index("[customer_interruptions, customer_minutes, customers_affected]") == [45, 2500 + 900, 40]
    assert site.index("[kva_interrupted, ens_kwh]", start="2023-03-01", kind="month") == [None, None]
    # Half an hour at the stated load, then an hour at the load point's.
    assert site.index("[kva_interrupted, kva_minutes, ens_kwh]") == pytest.approx([50, 300 + 3000, 3 + 20])
    assert site.findings("stated_events_overlap")[0].startswith("Event E2 overlaps event E1")
    assert site.findings("count_differs") == [
        "Event E2 states 5 customers for B, which has 30. The stated count is used."
    ]
    assert "In 2023, 3 of 4 counted rows give no kVA" in site.findings("partial_index")[0]


def test_what_no_row_gives_is_null_and_doubts_are_reported(site):
    rows = [outage("E1", "03-01 10:00", 30 * 1440, customers=100, feeder_id="F3")]
    rows += [outage("E2", "05-01 10:00", 60, load_point_id="Z"), outage("E3", "06-01 10:00", 60, device_id="D")]
    rows += [outage("E4", "07-01 10:00", 10, customers=2, customer_minutes=30)]
    site.datasets(interruptions=rows, feeders="feeder_id,customers,kva\nF1,80,100\nF2,,100\n").run()
    assert site.index("[saifi, asifi, caifi, ens_kwh, events]") == [102 / 80, None, None, None, 4]
    assert site.index("saifi", start="2023-05-01", kind="month") is None
    assert site.index("[saifi, asifi]", start="2023-02-01", kind="month") == [0, 0]
    assert set(site.column("select code from findings where severity = 'warning'")) == {
        *("long_interruption", "too_many_customers", "unknown_feeder", "unknown_load_point", "device_reaches_nobody"),
        *("implausible_customer_minutes", "partial_index", "partial_denominator", "no_denominator"),
        "denominators_differ",
    }


def test_customers_served_comes_from_the_first_source_that_gives_it(site):
    window = "observed_from = 2022-01-01\nobserved_to = 2023-12-31"
    site.configure(utility=f"customers_served = {{ 2023 = 104 }}\nkva_installed = 1000\n{window}")
    feeders = "feeder_id,customers\nF1,41\nF2,60\nF3,7\n"
    site.datasets(interruptions=[outage("E1", "03-01 10:00", 60, kva=5)], load_points=POINTS, feeders=feeders).run()
    assert [site.index("customers_served", start=f"{year}-01-01") for year in (2022, 2023)] == [100, 104]
    assert [site.index("customers_served", feeder) for feeder in ("F1", "F3")] == [40, 7]
    assert site.findings("denominators_differ")[0] == (
        "Customers served of the system in 2022: 100 by load_points, which is used, but 108 by feeders."
    )


def test_thresholds_look_back_five_years_and_skip_zero_days(site):
    minutes = {"2015-02-01": 9000, "2016-02-01": 10, "2016-03-01": 1000, "2021-01-01": 99}
    rows = [{"start": day, "duration_minutes": length, "customers": 100} for day, length in minutes.items()]
    site.configure(utility="customers_served = 100").datasets(interruptions=rows).run()
    found = site.rows(
        "select threshold_minutes, threshold_provisional from daily_indices "
        "where day in ('2015-02-01', '2016-01-01', '2021-01-01')"
    )

    def threshold(*saidi):
        logarithms = list(map(math.log, saidi))
        return pytest.approx(math.exp(statistics.mean(logarithms) + 2.5 * statistics.stdev(logarithms)))

    assert found == [(None, True), (threshold(9000, 10, 1000), True), (threshold(10, 1000, 99), True)]


def test_the_window_never_covers_days_to_come(site):
    today = site.site.settings().today()
    rows = [{"start": day, "duration_minutes": 60, "customers": 1} for day in (today, today + timedelta(40))]
    site.configure(utility="customers_served = 100").datasets(interruptions=rows).run()
    assert site.rows("select min(day), max(day) from daily_indices") == [(today.replace(day=1), today)]
    site.configure(utility=f"observed_to = {date(today.year + 1, 12, 31)}").run()
    assert site.value("select max(day) from daily_indices") == today
    assert site.findings("window_in_future")
    assert site.findings("no_denominator")


def test_with_no_outage_records_nothing_looks_perfect(site):
    site = site.datasets(load_points=POINTS, components="component_id,component_class\nT,transformer\n").published()
    filled = {name for name in TABLES if site.table(name).height}
    lists = {"load_points", "load_points_history", "components", "components_history"}
    assert filled == lists | {"reference_files", "findings", "cohorts", "supply_points"}
    assert any("no interruptions dataset" in message for message in site.findings("missing_input"))


@pytest.mark.parametrize("depth", [3, 30_000])
def test_a_device_reaches_all_that_it_alone_feeds(site, depth):
    links = [("CB", "src", "n0"), *((f"L{n}", f"n{n + 1}", f"n{n}") for n in range(depth))]
    links += [("FUSE", "n1", "a"), ("LOOP1", "n2", "b"), ("LOOP2", "b", "n2"), ("LAST", f"n{depth}", "c")]
    components = [{"component_id": name, "from_node": one, "to_node": other} for name, one, other in links]
    components += [{"component_id": "TIE", "from_node": "a", "to_node": "c", "normally_open": True}]
    components += [{"component_id": "OLD", "from_node": "a", "to_node": "n1", "in_service_to": "2023-06-30"}]
    devices = ["CB", "FUSE", "OLD", "L1", "LOOP1", "TIE"]
    site.configure(utility=YEAR_2023).datasets(
        interruptions=[outage(name, f"0{n + 1}-01", 60, device_id=name) for n, name in enumerate(devices)],
        components=components,
        feeders="feeder_id,source_node\nF,src\n",
        load_points="load_point_id,node,customers\nA,a,1\nB,b,10\nC,c,100\n",
    ).run()
    reached = [site.index("customer_interruptions", start=f"2023-0{n}-01", kind="month") for n in range(1, 7)]
    assert reached == [111, 1, 1, 110, None, None]
    assert len(site.findings("device_reaches_nobody")) == 2


def test_energy_not_supplied_and_losses_from_bills(site):
    bills = "customer_id,period_start,period_end,kwh\nHOME,2023-01-01,2023-12-31,8760\n"
    bills += "MILL,2022-12-22,2023-01-10,4800\nMILL,2023-01-11,2023-01-31,5040\nMILL,2023-03-01,2023-03-31,7440\n"
    bills += "MILL,2023-03-31,2023-03-31,240\nGHOST,2023-05-01,2023-05-31,1\n"
    rows = [outage("E1", "03-01 10:00", 120, load_point_id="T"), outage("E2", "03-01 11:00", 120, customer_id="MILL")]
    site.datasets(
        interruptions=rows,
        customers="customer_id,load_point_id,feeder_id\nHOME,T,F\nMILL,T,F\n",
        billing=bills,
        energy_received="period_start,kwh\n202301,10000\n",
    ).run()
    # HOME draws 1 kW for two hours, and MILL 10 kW for three.
    assert site.index("[ens_kwh, kw_demanded]") == pytest.approx([32, 11])
    month = site.rows("select complete, billed_kwh, loss_share from losses where period_kind = 'month'")
    assert month == [(True, pytest.approx(744 + 7440), pytest.approx(0.1816))]
    assert site.value("select complete from losses where period_kind = 'year'") is False
    assert site.findings("billing_gap") == ["Account MILL has no bill from 2023-02-01 to 2023-02-28."]
    assert len(site.findings("billing_overlap")) == len(site.findings("unknown_customer")) == 1
