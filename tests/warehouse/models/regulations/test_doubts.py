"""Missing and faulty inputs never give a quiet wrong amount."""

import pytest

from schemas.settings import Settings
from tests.support import YEAR_2023
from tests.warehouse.models.regulations.helpers import bill, outages, owed, under
from warehouse.engine.packs import BUILT_IN, packs_of

ECUADOR = "ecuador-004-01-stage-2"


def caveats(site):
    return dict(site.rows("select subject_id, caveat from penalties"))


def test_missing_bills_leave_the_amount_empty_or_provisional(site):
    names = ["none", "gap", "credit", "joined", "crossing", "zero"]
    customers = [{"customer_id": name, "connected_from": "2023-07-01" if name == "joined" else None} for name in names]
    bills = [
        bill("gap", 8760, last="2023-11-30"),
        bill("credit", 10),
        bill("credit", -50, first="2023-02-01"),
        bill("joined", 8760, first="2023-07-01"),
        bill("crossing", 17520, first="2022-01-01"),
        bill("zero", 0),
        bill("stranger", 8760),
    ]
    rows = [row for name in [*names, "stranger"] for row in outages(name, 26)]
    under(site, ECUADOR, customers=customers, billing=bills, interruptions=rows)
    assert owed(site) == dict.fromkeys(["gap", "joined", "crossing", "stranger"], "4.20") | {
        "none": None,
        "credit": None,
        "zero": "0.00",
    }
    assert caveats(site) == dict.fromkeys(["joined", "crossing", "zero"]) | {
        "none": "no bills",
        "gap": "billing is incomplete",
        "credit": "credit notes outweigh the bills",
        "stranger": "a row names an unknown account; the account is not in customers, so its class is assumed",
    }
    codes = ("penalty_without_amount", "penalty_on_incomplete_billing", "limit_assumed")
    assert [len(site.findings(code)) for code in codes] == [2, 1, 1]
    assert site.column("select customer_id from credits") == ["crossing", "joined"]


def test_load_and_power_factors_stand_in_for_bills(site):
    under(
        site,
        "ecuador-004-01-stage-1",
        utility=f"{YEAR_2023}\nload_factor = 0.5\npower_factor = 0.8",
        load_points="load_point_id,feeder_id,kva\nT,F,100",
        feeders="feeder_id\nF",
        customers="customer_id,load_point_id,voltage\nA,T,LV\nM,T,MV",
        interruptions=outages("T", 25, column="load_point_id"),
    )
    # 40 kW, of which M has half: 17, 15 and 1 hours over.
    assert owed(site) == {"all": "285.60", "F": "252.00", "M": "8.40"}
    assert set(caveats(site).values()) == {"no bills, so kW is estimated from kVA"}


@pytest.mark.parametrize(
    ("row", "doubtful"),
    [
        ({"customers": 5}, True),
        ({"load_point_id": "T9"}, True),
        ({"customers": 0}, False),
        ({"customers": 5, "exclusion": "rationing"}, False),
    ],
)
def test_rows_that_name_nobody_make_the_period_provisional(site, row, doubtful):
    rows = [*outages("A", 26), outages(None, 1)[0] | row]
    served = f"customers_served = {{ 2023 = 100 }}\n{YEAR_2023}"
    under(site, ECUADOR, "", served, customers="customer_id\nA", billing=[bill("A", 8760)], interruptions=rows)
    assert (site.value("select provisional from penalties"), len(site.findings("rows_name_nobody"))) == (
        doubtful,
        doubtful,
    )


def test_the_period_under_way_gives_early_warnings(site):
    under(
        site,
        "ecuador-004-01-stage-1",
        utility="observed_from = 2023-01-01\nobserved_to = 2023-08-07\nkva_installed = 100",
        customers="customer_id,voltage\nnear,MV\nover,MV\nfar,MV",
        billing=[bill("over", 8760, last="2023-08-07")],
        interruptions=outages("near", 20)
        + outages("over", 30)
        + outages("far", 19)
        + outages("far", 0.1, kva=5400, first="2023-01-01 00:00"),
    )
    rows = site.rows(
        """select subject_id, indicator, exceeded, amount_so_far::double, round(projected_value, 6)
        from early_warnings where indicator != 'fmik'"""
    )
    # 219 days are three fifths of the year.
    assert sorted(rows) == [
        ("all", "ttik", False, None, 9),
        ("near", "hours", False, None, None),
        ("over", "hours", True, 2.52, None),
    ]
    assert "the period is incomplete" in caveats(site)["over"]


def test_a_pack_applies_between_its_dates(site):
    second = (
        'applies_to = 2022-12-31\n[[regulation]]\npack = "ecuador-004-01-stage-2"\napplies_from = 2023-07-05\nprice = 1'
    )
    under(
        site,
        ECUADOR,
        second,
        "observed_from = 2022-01-01\nobserved_to = 2023-12-31",
        customers="customer_id\nA",
        billing=[bill("A", 17520, first="2022-01-01")],
        interruptions=outages("A", 26, first="2022-05-01 00:00") + outages("A", 40, 18),
    )
    assert site.rows("select amount::double, provisional from penalties") == [(4.2, False), (2, True)]


SITES_OWN = {"new-zealand-dpp": {"saidi_boundary": 5, "saifi_boundary": 0.05}}


def test_every_built_in_pack_loads_and_says_what_it_was_checked_against(site):
    blocks = [{"pack": name} | SITES_OWN.get(name, {}) for name in BUILT_IN]
    packs = packs_of(site.site, Settings(utility={"name": "x", "timezone": "UTC"}, regulation=blocks))
    assert len({pack.name for pack in packs if pack.checked_against and pack.title}) == 18


def test_every_pack_runs_with_no_records_and_with_one_count(site):
    own = {name: "".join(f"{key} = {value}\n" for key, value in keys.items()) for name, keys in SITES_OWN.items()}
    site.configure("".join(f'[[regulation]]\npack = "{name}"\n{own.get(name, "")}' for name in BUILT_IN)).published()
    site = site.datasets(interruptions=outages(50, 1, column="customers")).published()
    assert site.rows("from penalties") == []
    assert site.findings("rows_name_nobody")


OWN = 'checked_against = "x"\nperiod = "year"\nlimits = [{ hours = 1 }]\n'


@pytest.mark.parametrize(
    ("block", "own", "says"),
    [
        ('pack = "peru"', "", ["regulation.1.pack", "peru-ntcse"]),
        (f'pack = "{ECUADOR}"\nprise = 1', "", ["prise", "price"]),
        (f'pack = "{ECUADOR}"\nprice = -1', "", ["price"]),
        (f'pack = "{ECUADOR}"\ncap = 1', "", ["cap: has no effect"]),
        (f'pack = "{ECUADOR}"\n[[regulation]]\npack = "{ECUADOR}"', "", ["applies twice"]),
        ('pack = "own.toml"', OWN + 'formula = "excess_energy"', ["own.toml", "price"]),
        ('pack = "own.toml"', OWN.replace("hours", "huors"), ["own.toml", "huors"]),
        ('pack = "own.toml"', OWN.replace("hours", "fmik"), ["own.toml", "fmik is not for level customer"]),
        ('pack = "own.toml"', OWN.replace("year", "week"), ["own.toml", "period"]),
        ('pack = "own.toml"', "limits = [", ["own.toml"]),
    ],
)
def test_a_faulty_pack_exits_2_and_names_the_key(site, block, own, says):
    (site.root / "own.toml").write_text(own)
    ended = site.configure(f"[[regulation]]\n{block}").command("run")
    assert (ended.status, [text for text in says if text not in ended.err]) == (2, []), ended.err


@pytest.mark.parametrize(("days", "provisional"), [(("2022-01-01", "2022-12-31"), False), (("never", "never"), True)])
def test_a_rejected_bill_holds_back_only_the_penalties_that_it_may_bear_on(site, days, provisional):
    bills = [bill("A", 8760), bill("A", "much", *days)]
    under(site, ECUADOR, customers="customer_id\nA", interruptions=outages("A", 26), billing=bills)
    assert site.column("select provisional from penalties") == [provisional]


def test_a_row_that_states_no_customers_puts_no_area_in_doubt(site):
    rows = outages("T", 30, column="load_point_id") + outages(
        "T", 5, first="2023-09-01", column="load_point_id", customers=0
    )
    places = {"feeders": "feeder_id\nF", "load_points": "load_point_id,feeder_id,kva\nT,F,100"}
    datasets = {"customers": "customer_id,load_point_id\nA,T", "billing": [bill("A", 8760)], "interruptions": rows}
    under(site, "ecuador-004-01-stage-1", **places, **datasets)
    assert site.rows("select hours, provisional from penalties") == [(30, False)] * 2
    assert site.column("select left_out from regulation_rows") == [None, "affects nobody"]


def test_a_year_keeps_its_special_days_until_a_file_has_other_days_of_it(site):
    def amount_with(*days):
        site.deliver("special_days/storms.csv", "day,class\n" + "".join(f"{day},storm_2\n" for day in days))
        site.run()
        return site.value("select coalesce(sum(amount), 0) from penalties")

    under(
        site,
        "gb-guaranteed-standards",
        "",
        "observed_from = 2023-04-01\nobserved_to = 2025-03-31",
        interruptions=outages("A", 13, first="2024-01-10 08:00"),
        customers="customer_id\nA",
    )
    # Thirteen hours earn a payment in normal weather only.
    assert amount_with("2022-06-01") > 0
    assert amount_with("2024-01-10", "2024-02-01") == 0
    assert amount_with("2024-01-10", "2024-10-01") == 0
    # The file has a day of the calendar year 2024, but none of the regulator's year.
    assert amount_with("2024-10-01") == 0
    assert amount_with("2024-02-01", "2024-10-01") == 90
    assert amount_with("2024-01-10", "2024-10-01") == 0
