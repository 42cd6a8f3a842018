"""A doubt reaches the customers and areas that its rows name, in its own periods, and no others."""

from datetime import date

import pytest

from tests.warehouse.models.regulations.helpers import NO_GAPS, bill, outages, under

# Each customer has a load point of their own. The fuse feeds A and B.
PLACES = {"A": ("F", "North"), "B": ("F", "North"), "C": ("F", "North"), "D": ("G", "South")}
TARGET = '{{ district_id = "{}", saidi = 60, saifi = 1, saidi_rate = 0.01, saifi_rate = 0.5 }}'
PACKS = f"""
[[regulation]]
pack = "colombia-des-fes"
[[regulation]]
pack = "australia-stpis"
year_starts = 1
revenue = 1000
targets = [{TARGET.format("North")}, {TARGET.format("South")}]
"""
OPEN = "still open"
ZONES = {name: f"P{name}/urban" for name in PLACES}


def with_an_open_row(site, **names):
    """Everybody is over the limit in 2022 and in 2023, and a row of July 2023 has no end."""
    rows = [
        row
        for year in (2022, 2023)
        for name in PLACES
        for row in outages(f"T{name}", 9, first=f"{year}-03-01 10:00", column="load_point_id")
    ]
    return under(
        site,
        "spain-2006",
        PACKS,
        "observed_from = 2022-01-01\nobserved_to = 2023-12-31",
        interruptions=[*rows, {"start": "2023-07-03 10:00", **names}],
        customers=[{"customer_id": name, "load_point_id": f"T{name}", "province": f"P{name}"} for name in PLACES],
        load_points=[
            {"load_point_id": f"T{name}", "feeder_id": feeder, "node": "spur" if name in "AB" else feeder, "kva": 50}
            for name, (feeder, _) in PLACES.items()
        ],
        feeders="feeder_id,source_node,district_id\nF,bus,North\nG,bus,South",
        components="component_id,role,from_node,to_node\nCB-F,breaker,bus,F\nCB-G,breaker,bus,G\nFUSE,fuse,F,spur",
        billing=[bill(name, 17520, first="2022-01-01", amount=3504) for name in PLACES],
    )


@pytest.mark.parametrize(
    ("names", "customers"),
    [
        ({"load_point_id": "TA"}, "A"),
        ({"device_id": "FUSE"}, "AB"),
        ({"feeder_id": "F", "customers": 1}, "ABC"),
        ({"customers": 1}, "ABCD"),
    ],
)
def test_an_open_row_reaches_what_it_names(site, names, customers):
    with_an_open_row(site, **names)
    feeders, districts = ({PLACES[name][part] for name in customers} for part in (0, 1))

    def reached(table, subject, where="true"):
        rows = site.rows(
            f"select {subject}, period_start, period_end from {table} where '{OPEN}' in caveat and {where}"
        )
        assert all(first <= date(2023, 7, 3) <= last for _, first, last in rows)
        return {row[0] for row in rows}

    assert site.value("select count(*) from penalties") == 8
    assert site.column("select subject_id from penalties where provisional order by 1") == list(customers)
    assert reached("penalties", "subject_id") == set(customers)
    assert reached("compliance", "subject_id", "level = 'customer'") == set(customers)
    assert reached("compliance", "subject_id", "level = 'feeder'") == feeders
    assert reached("compliance", "subject_id", "level = 'zone'") == {ZONES[name] for name in customers}
    assert reached("regulation_indices", "scope_id") == {"all", *feeders, *districts}
    parts = {f"{district} {index}" for district in districts for index in ("saidi", "saifi")}
    assert reached("incentives", "part") == {"total", *parts}
    held = site.rows("select period_start, customer_id from held_customers where regulation = 'spain-2006' order by 2")
    # One row with no customer stands for everybody.
    assert held == [(date(2023, 1, 1), name) for name in ([None] if customers == "ABCD" else customers)]


def test_the_short_history_of_a_new_district_holds_back_no_other(site):
    rows = [
        row
        for name in ("Old", "New")
        for row in outages(name, 1, 1, first="2024-12-02 10:00") + outages(name, 6, first="2025-03-10 10:00")
    ]
    under(
        site,
        "brazil-prodist-8",
        "limits = [{ hours = 5 }]\ncritical_day_sigmas = 1000",
        "observed_from = 2023-01-01\nobserved_to = 2025-03-31",
        quality=NO_GAPS,
        interruptions=rows,
        customers="customer_id,district_id,connected_from\nOld,Sul,\nNew,Norte,2024-12-01",
        billing=[bill(name, 1, "2025-03-01", "2025-03-31", wires_charge=73) for name in ("Old", "New")],
    )
    # 6 h x 73 / 730 x 34.
    assert site.rows("select subject_id, amount::varchar, caveat from penalties order by 1") == [
        ("New", "20.40", "critical days rest on too short a history"),
        ("Old", "20.40", None),
    ]
