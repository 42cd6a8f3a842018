"""Years that start in any month, districts, and what the packs of today say when something is missing."""

from datetime import date

import pytest

from schemas.errors import InputError
from schemas.periods import Period
from tests.support import Workspace, command
from tests.warehouse.models.regulations.helpers import bill, outages, owed, under
from warehouse.engine.packs import BUILT_IN, built_in, packs_of

NZ = "saidi_boundary = 5\nsaifi_boundary = 0.05\n"
TARGET = '{{ district_id = "{}", saidi = 60, saifi = 1, saidi_rate = 0.01, saifi_rate = 0.5 }}'


@pytest.mark.parametrize(
    ("typed", "start", "shown"),
    [
        ("2024", date(2024, 4, 1), "2024-25"),
        ("2024-25", date(2024, 4, 1), "2024-25"),
        ("2024-S2", date(2024, 10, 1), "2024-25-S2"),
        ("2024-25-q4", date(2025, 1, 1), "2024-25-Q4"),
        ("2025-02", date(2025, 2, 1), "2025-02"),
        ("2011-12", date(2011, 12, 1), "2011-12"),
    ],
)
def test_a_period_is_named_by_the_year_in_which_its_year_starts(typed, start, shown):
    period = Period.named(typed).with_years_from(4)
    assert (period.start, str(period)) == (start, shown)


def test_a_year_from_may_moves_every_yearly_table_but_the_form_eia_861(site):
    rows = outages("T", 1, first="2023-04-30 10:00", column="load_point_id", component_class="line")
    rows += outages("T", 2, first="2024-04-30 10:00", column="load_point_id", component_class="line")
    window = "observed_from = 2023-01-01\nobserved_to = 2024-04-30\nyear_starts = 5"
    site.configure(utility=window + "\ncustomers_served = { 2022 = 10, 2023 = 20 }")
    site.datasets(
        interruptions=rows,
        load_points="load_point_id,feeder_id,customers\nT,F,10",
        components="component_id,component_class,length_km\nL,line,1",
    ).run()
    assert site.index("[saidi_minutes, complete::int]", start="2023-05-01") == [60, 1]
    assert site.index("saidi_minutes", start="2024-02-01", kind="quarter") == 60
    assert site.rows("select year, saidi_minutes from worst_feeders where basis = 'all'") == [(2022, 60), (2023, 120)]
    assert site.rows("select year, hours from worst_customers") == [(2022, 1), (2023, 2)]
    assert site.rows("select year, rate from component_rates_by_year where failures > 0") == [
        (2022, pytest.approx(365 / 120)),
        (2023, 1),
    ]
    cemi = "select period_start, customers from customer_experience where scope = 'system' and basis = 'all'"
    found = site.rows(cemi + " and period_kind = 'semester' and indicator = 'cemi' and threshold = 1")
    assert [(str(start), count) for start, count in found] == [
        ("2022-11-01", 10),
        ("2023-05-01", 0),
        ("2023-11-01", 10),
    ]
    served = (120 * 10 + 245 * 20) / 365
    eia = site.rows("select year, saidi_minutes from eia_861 where events = 'with_major_event_days'")
    assert eia == [(2023, pytest.approx(600 / served)), (2024, 60)]
    trail = "select sum(customer_minutes) from index_trail where scope = 'system' and basis = 'all'"
    assert site.value(trail + " and period_kind = 'year' and period_start = '2023-05-01'") == 1200


def test_the_first_dataset_that_gives_a_district_wins(site):
    rows = outages("T1", 1, column="load_point_id") + outages("T2", 2, column="load_point_id")
    rows += outages("A", 4, first="2023-08-01 00:00", district_id="Stated")
    rows += outages(3, 8, column="customers", feeder_id="F")
    site.datasets(
        interruptions=rows,
        customers="customer_id,load_point_id,district_id\nA,T1,Own\nB,T1,\nC,T2,",
        load_points="load_point_id,feeder_id,district_id\nT1,F,Point\nT2,F,",
        feeders="feeder_id,district_id\nF,Feeder",
        districts="district_id,customers\nOwn,50\nStated,8\nPoint,\nQuiet,5",
        special_days="day,district_id,class\n2023-01-01,Typo,critical\n2023-01-02,,hurricane",
    ).run()
    cell = "scope = 'district' and period_kind = 'year' and basis = 'all'"
    found = site.rows(f"select scope_id, customers_served, customer_minutes from indices where {cell}")
    assert found == [("Feeder", 1, 120 + 1440), ("Own", 1, 60), ("Point", 1, 60), ("Quiet", 5, 0), ("Stated", 8, 240)]
    assert site.index("customers_served") == 3
    unknown = site.rows("select dataset, source_row, subject from findings where code = 'unknown_district'")
    assert sorted(unknown) == [("feeders", 2, "Feeder"), ("special_days", 2, "Typo")]
    assert site.rows("select source_row, column_name from rejected_rows") == [(3, "class")]


def test_a_feeder_that_changes_district_keeps_its_past_limits(site):
    site.deliver("feeders/2023-01-01.csv", "feeder_id,district_id\nF,Strict")
    site.deliver("feeders/2023-08-01.csv", "feeder_id,district_id\nF,Lax")
    dated = '[sources.lists]\ndataset = "feeders"\nas_of = "file_name"'
    rows = outages("A", 3.5) + outages("A", 3.5, first="2023-09-01 00:00")
    districts = "district_id,saidi_limit_minutes,saifi_limit\nStrict,300,5\nLax,301,5"
    under(
        site, "brazil-prodist-8", dated, customers="customer_id,feeder_id\nA,F", interruptions=rows, districts=districts
    )
    assert site.rows("select month(period_start), hours_limit, longest_limit from customer_continuity") == [
        (7, 4, 3),
        (9, 7, 5),
    ]


def test_a_pack_can_limit_districts_in_its_own_periods(site):
    rows = outages(10, 1, column="customers", district_id="A") + outages(10, 1, column="customers", district_id="B")
    limits = 'limits = [{ level = "district", district_id = "A", saidi = 5 }, { level = "district", saidi = 7 }]'
    under(site, "colombia-des-fes", limits, interruptions=rows, districts="district_id,customers\nA,100\nB,100")
    assert site.rows("select subject_id, value, exceeded from compliance") == [("A", 6, True), ("B", 6, False)]
    assert site.column("select customer_minutes from regulation_trail") == [600, 600]
    assert site.column("select contribution from penalty_trail") == [6, 6]


def test_a_sites_own_limit_comes_before_the_bands_and_spares_the_others(site):
    customers = "customer_id,voltage,district_id\nhigh,HV,D\nlow,LV,D\nlost,LV,"
    under(
        site,
        "brazil-prodist-8",
        'limits = [{ voltage = "HV", hours = 1 }]',
        customers=customers,
        interruptions=outages("high", 2) + outages("low", 6) + outages("lost", 6),
        districts="district_id,saidi_limit_minutes,saifi_limit\nD,600,10",
        billing=[bill(who, 1, "2023-07-01", "2023-07-31", wires_charge=73) for who in ("high", "low", "lost")],
    )
    assert owed(site) == {"high": "21.60", "low": "20.40", "lost": None}
    assert "both its limits in districts" in site.findings("no_limit")[0]
    assert "names no district" in site.findings("rows_without_area")[0]


def test_great_britain_doubts_a_year_with_no_notices_or_no_index(site):
    rows = outages("A", 13, first="2024-07-01 00:00") + outages("A", 2, first="2024-08-01 00:00", kind="planned")
    window = "observed_from = 2024-04-01\nobserved_to = 2025-03-31"
    under(site, "gb-guaranteed-standards", utility=window, customers="customer_id\nA", interruptions=rows)
    assert site.rows("select amount::int, currency, caveat, billed_from from penalties") == [
        (90, "GBP", "planned work has no time of notice; the year has no indexation", None)
    ]
    assert "no indexation for 2024-25" in site.findings("sums_not_indexed")[0]
    assert len(site.findings("no_notices")) == 1
    assert site.findings("no_limit") == []


def test_an_incentive_with_a_missing_figure_has_no_total(site):
    rows = outages(10, 1, column="customers", district_id="urban") + outages(
        10, 1, column="customers", district_id="rural"
    )
    targets = f"revenue = 1000\ntargets = [{TARGET.format('urban')}, {TARGET.format('ruarl')}]"
    window = "observed_from = 2023-07-01\nobserved_to = 2023-07-31\ncustomers_served = 200"
    under(
        site,
        "australia-stpis",
        targets,
        window,
        interruptions=rows,
        districts="district_id,customers\nurban,100\nrural,100",
    )
    assert site.rows("select part, amount::double from incentives where amount is not null") == [
        ("urban saidi", 5.4),
        ("urban saifi", 4.5),
    ]
    assert site.rows("select amount, provisional from incentives where part = 'total'") == [(None, True)]
    said = " ".join(site.findings("incentive_without_amount"))
    assert "targets names the district ruarl" in said
    assert "rural saidi from 2023-07-01: targets has no entry" in said
    assert site.column("select indicator from early_warnings where subject_id = 'urban'") == [
        "saidi_minutes_target",
        "saifi_target",
    ]


def test_with_nobody_served_the_normalised_figures_are_unknown_and_not_zero(site):
    terms = NZ + "saidi_limit = 9\nincentive_rate = 1\nsaidi_target = 5\nplanned_target = 5\nrevenue = 1000"
    under(site, "new-zealand-dpp", terms, interruptions=outages(10, 1, column="customers"))
    assert site.value("select count(value) from regulation_indices") == 0
    assert site.value("select count(amount) + count(*) filter (not provisional) from incentives") == 0
    assert site.findings("compliance_unknown")


@pytest.mark.parametrize(
    ("pack", "settings", "said"),
    [
        ("new-zealand-dpp", "saidi_boundary = 5", "saifi_boundary: .* needs this to normalise"),
        (
            "new-zealand-dpp",
            NZ + "incentive_rate = 1\nrevenue = 1",
            "saidi_target and planned_target: the incentive needs",
        ),
        ("australia-stpis", f"targets = [{TARGET.format('a')}]", "revenue: the incentive needs"),
        (
            "australia-stpis",
            'revenue = 1\ntargets = [{ district_id = "a", saidi = 1 }]',
            "targets.1.saifi: is required",
        ),
        (
            "australia-stpis",
            f"revenue = 1\ntargets = [{TARGET.format('a')}, {TARGET.format('a')}]",
            "a has two entries",
        ),
        ("australia-stpis", "saidi_limit = 5", "saidi_limit: has no effect"),
        ("peru-ntcse", "indexation = 1.1", "indexation: has no effect"),
        ("peru-ntcse", "year_starts = 13", "year_starts"),
        ("gb-guaranteed-standards", 'payments = [{ name = "x" }]', "payments.1: needs either amount or multiplier"),
    ],
)
def test_a_missing_or_idle_setting_is_named(site, pack, settings, said):
    site.configure(f'[[regulation]]\npack = "{pack}"\n{settings}')
    with pytest.raises(InputError, match=said):
        packs_of(site.site, site.site.settings())


def test_every_pack_is_described_with_its_status_and_sources():
    listed = command("packs").out
    for name in BUILT_IN:
        pack, described = built_in(name), " ".join(command("packs", name).out.split())
        assert name in listed
        assert "status" in pack.model_fields_set
        assert f"Checked against: {pack.checked_against} Not checked: {pack.not_checked}" in described
    assert "saidi_boundary yes" in " ".join(command("packs", "new-zealand-dpp").out.split())
    assert "peru-ntcse" in command("packs", "peru").err


@pytest.mark.parametrize("name", ["new-zealand-dpp", "australia-stpis", "gb-guaranteed-standards", "texas-25-52"])
def test_init_writes_the_settings_of_a_pack_and_they_work_once_filled_in(tmp_path, name):
    site = Workspace(tmp_path / "new")
    assert site.command("init", "--regulation", name).status == 0
    head, _, block = site.site.settings_file.read_text().rpartition("\n[[regulation]]")
    site.site.settings_file.write_text(head + "\n[[regulation]]" + block.replace("\n# ", "\n"))
    (pack,) = packs_of(site.site, settings := site.site.settings())
    assert (pack.name, settings.utility.year_starts) == (name, built_in(name).year_starts)
