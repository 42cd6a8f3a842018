"""Where rows, days, blocks of a pack and several packs meet. Each figure is worked out by hand."""

from datetime import date, datetime, timedelta

import pytest

from tests.warehouse.models.regulations.helpers import bill, outages, owed, under

YEAR_2025 = "observed_from = 2025-01-01\nobserved_to = 2025-12-31"
BRITISH_YEAR = "observed_from = 2023-04-01\nobserved_to = 2024-03-31"
LIMITS = "district_id,saidi_limit_minutes,saifi_limit\nNorte,600,10\nSul,600,10"
LOST_DAY = "a special day was rejected, or its district is unknown"
NO_NOTICE = "planned work has no time of notice"


def whole_and_split(pack, settings=""):
    """The same terms as one block, and as two that meet on 1 April 2025."""
    blocks = (("whole", ""), ("split", "applies_to = 2025-03-31"), ("split", "applies_from = 2025-04-01"))
    return "".join(
        f'[[regulation]]\npack = "{pack}"\nname = "{pack[:2]} {name}"\n{days}\n{settings}\n' for name, days in blocks
    )


def test_two_blocks_of_a_pack_with_the_same_terms_give_what_one_gives(site):
    terms = "saidi_boundary = 4800\nsaifi_boundary = 48\nsaidi_limit = 500\nsaifi_limit = 16"
    starts = (datetime(2023, 4, 3, 10) + timedelta(3 * number) for number in range(270))
    rows = [{"load_point_id": "A", "start": start, "duration_minutes": 30} for start in starts]
    rows += [
        {"load_point_id": "B", "start": "2025-03-31 22:00", "duration_minutes": 120},
        {"load_point_id": "B", "start": "2025-04-01 00:00", "duration_minutes": 660},
    ]
    site.configure(
        whole_and_split("new-zealand-dpp", terms) + whole_and_split("gb-guaranteed-standards"),
        utility="observed_from = 2023-04-01\nobserved_to = 2025-06-30",
    )
    customers = "customer_id,load_point_id\n" + "".join(f"{name}{n},{name}\n" for n, name in enumerate("ABCCCCCCCC"))
    site.datasets(interruptions=rows, customers=customers).run()
    year = "scope = 'system' and period_kind = 'year' and period_start = '2024-04-01' and indicator = 'saidi_minutes'"
    # A tenth of the customers have 121 half hours, and another tenth one interruption of 13 hours.
    assert site.column(f"select value from regulation_indices where {year}") == pytest.approx([363 + 78] * 4)
    assert site.rows("select subject_id, period_start, amount from penalties") == [("B1", date(2024, 4, 1), 90)] * 2
    chances = site.column("select list(chance_of_exceeding order by indicator) from limit_chances group by regulation")
    assert chances[0] == pytest.approx(chances[1])
    assert all(0 < chance < 0.5 for chance in chances[0])


def test_a_large_fault_counts_only_those_who_were_off_for_long_and_needs_no_bills(site):
    rows = outages("A", 15, event_id="RECLOSED") + outages("B", 15, first="2023-08-01 10:00", event_id="LARGE")
    rows += outages(5000, 0.05, column="customers", event_id="RECLOSED")
    rows += outages(5000, 1, first="2023-08-01 10:00", column="customers", event_id="LARGE")
    under(
        site,
        "gb-guaranteed-standards",
        '[[regulation]]\npack = "spain-2006"\nyear_starts = 4',
        f"{BRITISH_YEAR}\ncustomers_served = {{ 2023 = 10000 }}",
        interruptions=rows,
        customers="customer_id\nA\nB",
        billing=[bill("A", 100, "2023-04-01", "2023-04-30")],
    )
    found = site.rows("select subject_id, amount, caveat from penalties where regulation like 'gb%'")
    assert found == [("A", 90, "some rows name no customer")]


@pytest.mark.parametrize(
    ("work", "caveat"), [({"notice_at": "2023-06-01 10:00"}, None), ({"origin": "external"}, None), ({}, NO_NOTICE)]
)
def test_planned_work_makes_a_payment_provisional_only_if_it_may_earn_one(site, work, caveat):
    rows = outages("A", 15) + outages(20, 1, column="customers", kind="planned", **work)
    served = f"{BRITISH_YEAR}\ncustomers_served = {{ 2023 = 100 }}"
    under(site, "gb-guaranteed-standards", "", served, interruptions=rows, customers="customer_id\nA")
    assert site.rows("select amount, caveat from penalties") == [(90, caveat)]


def test_an_interruption_of_several_rows_takes_the_class_of_the_day_on_which_it_began(site):
    rows = outages("Before", 18, first="2025-11-11 23:00") + outages("Before", 16, first="2025-11-12 01:00")
    rows += outages("During", 10, first="2025-11-12 14:00") + outages("During", 8, first="2025-11-13 00:00")
    rows += outages("Storm", 30, first="2025-11-20 01:00")
    rows += outages("Storm", 2, first="2025-11-21 01:00", customers=1)
    rows += outages("P", 1, first="2025-11-12 02:00", column="load_point_id", customers=2)
    under(
        site,
        "brazil-prodist-8",
        "",
        YEAR_2025,
        interruptions=rows,
        customers="customer_id,district_id,load_point_id\nBefore,Norte,\nDuring,Norte,\nStorm,Sul,\nN,Norte,P\nS,Sul,P",
        districts=LIMITS,
        special_days="day,district_id,class\n2025-11-12,Norte,critical\n2025-11-20,,emergency",
        billing=[bill(who, 1, "2025-11-01", "2025-11-30", wires_charge=73) for who in ("Before", "During", "Storm")],
    )
    # 18 h x 0.1 x 34 as DIC, 18 h x 0.1 x 14 as DICRI, and 30 h x 0.1 x 14 as DISE.
    assert owed(site) == {"Before": "61.20", "During": "25.20", "Storm": "42.00"}
    assert site.column("select left_out from regulation_rows order by row_id")[4:6] == ["emergency", None]
    (split,) = site.findings("count_on_special_day")
    assert split.startswith("Row 8 of interruptions.csv states a count")
    assert "such as that of 2025-11-20" in site.findings("emergency_start_doubted")[0]


def test_dicri_of_medium_voltage_outside_towns_goes_by_the_limit_of_the_district(site):
    """Table 3 of REN 1.137/2025 gives 21 hours up to a DEC limit of 25 hours, and 24 hours above it."""
    cases = {
        "AtEdge": ("MV,rural,D25", 22),
        "Above": ("MV,rural,D26", 24),
        "Longer": ("MV,rural,D26", 24.5),
        "Urban": ("MV,urban,D26", 9),
        "Unknown": ("MV,rural,None", 23),
        "UnknownUrban": ("MV,urban,None", 10),
    }
    under(
        site,
        "brazil-prodist-8",
        "",
        YEAR_2025,
        interruptions=[row for who, case in cases.items() for row in outages(who, case[1], first="2025-11-12 01:00")],
        customers="customer_id,voltage,area,district_id\n" + "\n".join(f"{who},{cases[who][0]}" for who in cases),
        districts="district_id,saidi_limit_minutes,saifi_limit\nD25,1500,30\nD26,1501,10\nNone,,",
        special_days="day,class\n2025-11-12,critical",
        billing=[bill(who, 1, "2025-11-01", "2025-11-30", wires_charge=73) for who in cases],
    )
    # Each hour pays 73 / 730 x 20.
    paid = {"AtEdge": "44.00", "Longer": "49.00", "Urban": "18.00", "Unknown": "46.00", "UnknownUrban": "20.00"}
    assert owed(site) == paid
    (warning,) = site.findings("payment_limit_assumed")
    assert "such as for 23 hours on 2025-11-12. If that limit is above 25 hours, only" in warning


def test_a_reward_for_a_whole_year_without_planned_work_is_a_warning(site):
    terms = "saidi_boundary = 99\nsaifi_boundary = 9\nsaidi_limit = 99\nincentive_rate = 2\n"
    rows = outages(1, 1, first="2022-07-01 10:00", column="customers", kind="planned")
    under(
        site,
        "new-zealand-dpp",
        terms + "saidi_target = 10\nplanned_target = 40\nrevenue = 1e6",
        "customers_served = 10\nobserved_from = 2022-04-01\nobserved_to = 2024-06-30",
        interruptions=rows + outages(1, 1, column="customers", kind="forced"),
    )
    # Half the rate, times the target of 40 minutes less 6, and less none.
    assert site.column("select amount from incentives where part = 'planned' order by period_start") == [34, 40, 40]
    (warning,) = site.findings("no_planned_work")
    assert "no planned work in 2023-24" in warning


def test_an_account_that_no_list_has_is_in_the_district_of_the_load_point_that_its_row_names(site):
    rows = outages("C", 10, first="2025-03-01 08:00", load_point_id="A")
    points = "load_point_id,feeder_id,district_id,customers\nA,F,Norte,10\nB,F,,10"
    site.configure(utility=YEAR_2025)
    site.datasets(interruptions=rows, load_points=points, feeders="feeder_id,district_id\nF,Sul").run()
    where = "scope = 'district' and period_kind = 'year' and basis = 'all'"
    assert dict(site.rows(f"select scope_id, saidi_minutes from indices where {where}")) == {"Norte": 60, "Sul": 0}


@pytest.mark.parametrize(("district", "result"), [("urban", 50), (None, None)])
def test_districts_alone_find_the_major_event_days_and_rows_with_no_district_earn_no_reward(site, district, result):
    target = '{ district_id = "urban", saidi = 60, saifi = 1, saidi_rate = 0.01, saifi_rate = 0.5 }'
    rows = outages(20, *[1, 2 / 3] * 25, 100, column="customers", district_id=district)
    window = "observed_from = 2023-07-01\nobserved_to = 2024-06-30"
    settings = f"revenue = 1000\ntargets = [{target}]"
    under(site, "australia-stpis", settings, window, interruptions=rows, districts="district_id,customers\nurban,1000")
    # Without the day of 100 hours: 25 x (60 + 40) minutes for 20 of 1,000 customers.
    assert site.value("select result from incentives where part = 'urban saidi'") == pytest.approx(result)
    assert (site.index("saidi_minutes", "urban") is None) == (result is None)
    assert site.value("select amount is null from incentives where part = 'total'") == (result is None)


def test_a_critical_day_counts_open_rows_and_only_the_days_since_a_district_began(site):
    december = (datetime(2024, 12, day, 10) for day in range(1, 32))
    rows = [{"customer_id": "New", "start": start, "duration_minutes": 10} for start in december]
    rows += outages("New", 1, first="2025-02-10 10:00") + outages("New", 1, first="2025-03-10 10:00")
    rows += [{"load_point_id": "P", "start": "2025-03-10 20:00"}]
    under(
        site,
        "brazil-prodist-8",
        "",
        "observed_from = 2023-01-01\nobserved_to = 2025-03-31",
        interruptions=rows,
        customers="customer_id,load_point_id,connected_from\nNew,P,2024-12-01",
        load_points="load_point_id,feeder_id\nP,F",
        feeders="feeder_id,district_id\nF,Norte",
    )
    # One event on each of its 31 days.
    assert site.rows("select day, events, threshold from critical_days") == [(date(2025, 3, 10), 2, 1)]


def test_the_size_of_an_event_that_is_paid_apart_is_that_of_its_own_rows(site):
    payment = '{ name = "big work", occasion = "no_notice", event_customers = 2, amount = 50 }'
    late = {"kind": "planned", "notice_at": "2023-07-03 09:00", "column": "load_point_id"}
    rows = outages("P", 1, event_id="BIG", **late) + outages("Q", 1, event_id="SMALL", **late)
    customers = "customer_id,load_point_id\nA,P\nB,P\nC,Q"
    settings = f"payments = [{payment}]"
    under(site, "gb-guaranteed-standards", settings, BRITISH_YEAR, interruptions=rows, customers=customers)
    assert site.rows("select subject_id, amount from penalties") == [("A", 50), ("B", 50)]


@pytest.mark.parametrize(
    ("special_day", "doubted_years"),
    [
        ("2023-07-03,,hurricane", [2023]),
        ("2024-07-03,Nrte,storm_1", [2024]),
        ("someday,,storm_1", [2023, 2024]),
        ("2023-07-03,Nrte,critical", []),
        ("2023-07-03,Sul,storm_1", []),
    ],
)
def test_a_lost_special_day_makes_its_period_provisional_for_the_packs_that_read_it(site, special_day, doubted_years):
    under(
        site,
        "gb-guaranteed-standards",
        "indexation = { 2024 = 1 }",
        "observed_from = 2023-04-01\nobserved_to = 2025-03-31",
        interruptions=outages("A", 15, first="2023-07-03 10:00") + outages("A", 15, first="2024-07-03 10:00"),
        customers="customer_id,district_id\nA,Norte\nB,Sul",
        special_days=f"day,district_id,class\n2023-12-01,,storm_2\n{special_day}",
    )
    found = site.rows("select year(period_start), amount, caveat from penalties order by 1")
    assert found == [(year, 90, LOST_DAY if year in doubted_years else None) for year in (2023, 2024)]


@pytest.mark.parametrize(
    ("special_day", "doubted_months"),
    [("2025-11-12,Nrte,emergency", [11]), ("2025-11-12,Nrte,critical", [10, 11]), ("2025-11-12,,critcal", [10, 11])],
)
def test_a_lost_critical_day_puts_its_year_in_doubt_until_the_file_is_corrected(site, special_day, doubted_months):
    listed = "day,district_id,class\n2025-12-24,,emergency\n"
    months = (("2025-10-01", "2025-10-31"), ("2025-11-01", "2025-11-30"))
    under(
        site,
        "brazil-prodist-8",
        "",
        YEAR_2025,
        interruptions=outages("A", 18, first="2025-10-12 01:00") + outages("A", 18, first="2025-11-12 01:00"),
        customers="customer_id,district_id\nA,Norte",
        districts=LIMITS,
        special_days=listed + special_day,
        billing=[bill("A", 1, *month, wires_charge=73) for month in months],
    )
    doubted = site.column(f"select month(period_start) from penalties where '{LOST_DAY}' in caveat order by 1")
    assert doubted == doubted_months
    site.datasets(special_days=listed + "2025-11-12,Norte,critical").run()
    # 18 h x 0.1 x 34 as DIC, and 18 h x 0.1 x 14 as DICRI.
    found = site.rows("select amount::varchar, provisional from penalties order by period_start")
    assert found == [("61.20", False), ("25.20", False)]
