"""Packs that judge areas, or set limits only."""

import pytest

from tests.warehouse.models.regulations.helpers import NO_GAPS, outages, under


def judged(site, where="true"):
    rows = site.rows(f"select subject_id, year(period_start), indicator, value, exceeded from compliance where {where}")
    return {row[:3]: (None if row[3] is None else round(row[3], 6), row[4]) for row in rows}


def years(first, last):
    return f"observed_from = {first}-01-01\nobserved_to = {last}-12-31"


def test_chile_sets_limits_only_and_has_none_for_high_voltage(site):
    customers = "customer_id,voltage,area\nA,LV,urban\nB,LV,rural\nH,HV,urban"
    under(site, "chile-ds-327", customers=customers, interruptions=outages("A", 21) + outages("B", 21))
    assert judged(site) == {("A", 2023, "hours"): (21, True)}
    assert site.rows("from penalties") == []
    assert "such as H." in site.findings("no_limit")[0]


def test_colombia_counts_the_time_that_any_part_of_a_feeder_is_off(site):
    rows = outages("T1", 8, 0.05, column="load_point_id") + outages(
        "T2", 9, first="2023-07-03 14:00", column="load_point_id"
    )
    points = "load_point_id,feeder_id,customers\nT1,F,1\nT2,F,99\nT3,G,5"
    under(site, "colombia-des-fes", load_points=points, interruptions=rows)
    assert judged(site) == {
        ("F", 2023, "fes"): (1, False),
        ("F", 2023, "des"): (13, True),
        ("G", 2023, "fes"): (0, False),
        ("G", 2023, "des"): (0, False),
    }


def test_argentina_stage_1_counts_load_points_and_kva(site):
    rows = outages("T1", 4, 4, 4, column="load_point_id") + outages("T2", 9, column="load_point_id", origin="external")
    under(site, "argentina-stage-1", load_points="load_point_id,kva\nT1,75\nT2,25", interruptions=rows)
    found = judged(site, "period_start = '2023-07-01'")
    assert {key[2]: value for key, value in found.items()} == {
        "fmit": (1.5, False),
        "ttit": (6, False),
        "fmik": (2.25, True),
        "ttik": (9, True),
    }


def test_spanish_zones(site):
    points = [{"load_point_id": f"T{n}", "kva": 100} for n in range(6)]
    customers = [
        {"customer_id": n, "load_point_id": f"T{n}", "province": "Soria", "municipality": f"M{n}"} for n in range(6)
    ]
    rows = []
    for year in (2021, 2022, 2023):
        start = {"first": f"{year}-03-01 00:00", "column": "load_point_id"}
        rows += outages("T5", 3, 3, event_id=f"twice-{year}", **start) + outages(
            "T4", 2.4, event_id=f"E{year}", **start
        )
        rows += outages("T3", 1.2, event_id=f"S{year}", customers=1, **start)
    rows += outages("F", 1, column="feeder_id", kva=10, event_id="nowhere")
    under(site, "spain-2006", utility=years(2021, 2023), load_points=points, customers=customers, interruptions=rows)
    found = judged(site, "level = 'zone'")
    # 9.6 h over six equal load points. The fifth of six municipalities is at or above 80%.
    assert [found["Soria/urban", 2023, name] for name in ("niepi", "tiepi", "p80")] == [
        (0.5, False),
        (1.6, True),
        (2.4, False),
    ]
    assert [found["Soria/urban/M5", year, "municipal_tiepi"][1] for year in (2021, 2022, 2023)] == [False, False, True]
    assert site.rows("from penalties where level = 'zone'") == []
    assert len(site.findings("rows_without_area")) == 1
    assert "The TIEPI of Soria/urban/M4" in site.published().command("explain", "--zone", "Soria/urban").out


def feeder_year(feeder, year, hours, customers):
    return outages(feeder, hours, first=f"{year}-05-01 00:00", column="feeder_id", customers=customers)


def test_texas_standard_is_the_first_three_years_without_major_events(site):
    rows = [row for year, hours in enumerate((1, 2, 3, 2.2), 2020) for row in feeder_year("F", year, hours, 100)]
    for customers, hours in ((10, 25), (9, 25), (10, 24)):
        rows += outages(
            "F", hours, first=f"2024-01-{customers + hours - 10} 00:00", column="feeder_id", customers=customers
        )
    under(site, "texas-25-52", utility=years(2020, 2024), feeders="feeder_id,customers\nF,100", interruptions=rows[:-1])
    assert site.column(
        "select distinct limit_value from compliance where level = 'system' order by 1"
    ) == pytest.approx([1.05, 126])
    found = judged(site, "level = 'system' and indicator = 'saidi'")
    assert list(map(found.get, sorted(found))) == [(60, False), (120, False), (180, True), (132, True), (135, True)]
    site.datasets(interruptions=rows).run()
    assert judged(site, "level = 'system'")["all", 2024, "saidi"] == (279, True)


def test_texas_feeders_fail_in_the_second_year_even_if_the_pack_is_new(site):
    feeders = [{"feeder_id": f"F{n}", "customers": 100} for n in range(10)]
    rows = [
        row
        for year in (2021, 2022, 2023)
        for n in range(10)
        for row in feeder_year(f"F{n}", year, 4 if n == 0 else 1, 100)
    ]
    datasets = {"utility": years(2021, 2023), "feeders": feeders, "interruptions": rows}
    failing = "level = 'feeder' and exceeded"
    # 240 minutes against the system's 78 is 208% above it.
    assert judged(under(site, "texas-25-52", **datasets), failing) == {}
    under(site, "texas-25-52", "feeder_percent_above = 200\napplies_from = 2023-01-01", **datasets)
    assert judged(site, failing) == {("F0", 2023, "saidi"): (240, True)}
    under(site, "texas-25-52", "worst_tenth = true", **datasets)
    assert sorted(judged(site, f"{failing} and indicator = 'saidi'")) == [("F0", 2022, "saidi"), ("F0", 2023, "saidi")]


def test_texas_lists_significant_interruptions(site):
    customers = [{"customer_id": n, "load_point_id": f"T{n // 2}", "critical": n == 0} for n in range(10)]
    told = {"kind": "planned", "notice_at": "2023-01-01 00:00"}
    events = {
        "hospital": outages("0", 1),
        "hospital-brief": outages("0", 0.9),
        "fifth": outages("T1", 1, column="load_point_id"),
        "tenth": outages("5", 9),
        "unannounced": outages("6", 4.5, kind="planned"),
        "unannounced-brief": outages("7", 4, kind="planned"),
        "announced": outages("8", 9, **told),
    }
    rows = [row | {"event_id": name} for name, (row,) in events.items()]
    under(site, "texas-25-52", customers=customers, interruptions=rows)
    assert site.column("select event_id from significant_interruptions order by 1") == [
        "fifth",
        "hospital",
        "unannounced",
    ]
    assert "no standard is set" in site.findings("compliance_unknown")[0]


def test_brazil_leaves_out_critical_days(site):
    # 180 of 365 days have one event: the mean is 0.49 and the deviation 0.50, so two are above 1.995.
    rows = outages("A", *[0.1] * 180, first="2022-01-01 00:00")
    rows += outages("A", 6, 6) + outages("B", 1)
    limits = "limits = [{ hours = 5 }]"
    datasets = {"customers": "customer_id\nA\nB", "interruptions": rows}
    under(site, "brazil-prodist-8", limits, years(2022, 2023), quality=NO_GAPS, **datasets)
    assert [str(day) for day in site.column("select day from critical_days")] == ["2023-07-03"]
    assert judged(site) == {("A", 2023, "hours"): (6, True)}
    assert len(site.findings("short_critical_history")) == 2
