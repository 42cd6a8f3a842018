"""explain, diff, credits, the filing and the report, on a site whose packs have years of their own."""

import polars as pl
import pytest

from tests.support import Workspace
from tests.warehouse.models.regulations.helpers import bill, outages

pytestmark = pytest.mark.xdist_group("rules of today")
PACKS = """
[[regulation]]
pack = "brazil-prodist-8"
emergency_from = 2024-01-01
critical_day_sigmas = 1000
[[regulation]]
pack = "gb-guaranteed-standards"
[[regulation]]
pack = "new-zealand-dpp"
saidi_boundary = 480
saifi_boundary = 48
saidi_limit = 100
saifi_limit = 9
incentive_rate = 10
saidi_target = 50
planned_target = 0
revenue = 100000
"""
# A has 26 hours in February, which the April years count in 2023-24, and 30 hours in an emergency. B has one hour.
ROWS = outages("A", 26, first="2024-02-05 00:00", event_id="LONG")
ROWS += outages("A", 30, first="2024-02-20 00:00", event_id="STORM", exclusion="emergency")
ROWS += outages("B", 1, first="2023-06-01 00:00", event_id="SHORT")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    made = Workspace(tmp_path_factory.mktemp("today") / "site")
    made.configure(PACKS, utility="observed_from = 2023-04-01\nobserved_to = 2024-03-31").datasets(
        interruptions=ROWS,
        customers="customer_id,district_id\nA,Sul\nB,Sul",
        districts="district_id,saidi_limit_minutes,saifi_limit\nSul,600,10",
        billing=[bill("A", 1, "2024-02-01", "2024-02-29", wires_charge=73)],
    ).run()
    return made


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        (
            "penalty --customer A --regulation brazil-prodist-8",
            [
                "Payment dise: event STORM",
                "30 hours, which is over 24",
                "for an interruption in an emergency from 2024-01-01 on, if it lasts over 24 to 48 hours, by the",
                "min(30 / 730 * 14, 18) * 73 = 42.00",
                "88.40 + 42.00 = 130.40",
            ],
        ),
        (
            "penalty --customer A --regulation gb-guaranteed-standards --period 2023",
            ["in 2023-24", "that the pack counts, if it lasts over 12 hours.", "90 + 1 * 40 = 130.00 GBP"],
        ),
        (
            "penalty --customer B --regulation gb-guaranteed-standards",
            [
                "No interruption earns a payment of its own.",
                "in an event that put at least 5000 customers off, if it lasts over 24 hours.",
                "no_notice: for planned work with less than 48 hours of notice.",
            ],
        ),
        ("dmic --customer A", ["Hours (D) [DIC]: 26, limit 7", "Exceeded: hours [DIC], longest_hours [DMIC]."]),
        ("dec --district Sul --period 2024-02", ["1560 / 2 = 780 minutes = 13 hours", "left out: emergency"]),
        ("compliance --district Sul --period 2024", ["district Sul in 2024", "interruptions.csv:2"]),
        ("saidi --district Sul --period 2024", ["by IEEE 1366", "3360 / 2 = 1680"]),
        (
            "normalised_saidi --period 2023-24",
            ["2 half-hours", "100 / 2 = 50", "The limit is 100, and is not exceeded"],
        ),
        ("penalty --regulation new-zealand-dpp", ["the system in 2023-24", "normalised_saidi_minutes"]),
        ("incentive", ["2023-24", "10 * (50 - min(50, 100)) = 0.00"]),
    ],
)
def test_explain(site, asked, said):
    ended = site.command("explain", *asked.split())
    assert [text for text in said if text not in ended.out] == [], ended.text


def test_credits_and_the_filing_go_by_each_packs_own_year(site, tmp_path):
    site = site.copy(tmp_path / "site")

    def credited(pack, *more):
        assert site.command("credits", "--regulation", pack, "--out", tmp_path / "c.csv", *more).status == 0
        return pl.read_csv(tmp_path / "c.csv")

    assert credited("gb-guaranteed-standards", "--period", 2023)["amount"].to_list() == [130]
    # Brazil's critical days rest on less than two years, so its amounts wait until someone vouches for them.
    assert credited("brazil-prodist-8", "--period", 2024).is_empty()
    assert site.command("accept", "--code", "short_critical_history", "--reason", "None", "--author", "A").status == 0
    site.run()
    assert credited("brazil-prodist-8", "--period", 2024, "--items").select("rule", "amount").rows() == [
        ("dise", 42),
        ("wires_charge", 88.4),
    ]
    assert site.command("export", "--year", 2023, "--out", tmp_path).status == 0
    assert pl.read_csv(tmp_path / "penalty_items.csv").select("rule", "amount").rows() == [("normal", 130)]
    assert set(pl.read_csv(tmp_path / "counted_interruptions.csv")["district_id"]) == {"Sul"}
    indices = pl.read_csv(tmp_path / "regulation_indices.csv").filter(scope="system", period_kind="year")
    assert indices.filter(name="DEC, h")["value_as_named"].to_list() == [0.5]
    limits = pl.read_csv(tmp_path / "compliance.csv").filter(name="DEC, h")
    assert limits.select("value_as_named", "limit_value_as_named").rows() == [(0.5, 10)]
    report = (site.site.latest / "report.html").read_text()
    assert all(text in report for text in ("DEC, h", "Normalised SAIDI, min", "2023-24", "dise", "IEEE 1366 figures"))


def test_a_later_change_is_told_under_the_packs_year(site, tmp_path):
    site = site.copy(tmp_path / "site")
    assert "2023-01-01 to 2023-12-31 and 2023-04-01 to 2024-03-31" in site.command("file", "--period", 2023).out
    site.datasets(special_days="day,class\n2024-02-05,storm_1").run()
    (told,) = site.findings("filed_period_changed")
    assert "of 2023-24" in told
    assert "was 130 and is 80" in told
    moved = pl.read_csv(site.command("diff", "--format", "csv").out.encode())
    assert moved.select("figure", "was", "is_now").sort("figure").rows() == [
        ("amount", 130, 80),
        ("normal", 130, None),
        ("storm_1", None, 80),
    ]
    assert moved["moved_by"].unique().to_list() == ["special_days/special_days.csv"]


def test_a_limit_that_cannot_be_judged_is_not_called_kept(tmp_path):
    site = Workspace(tmp_path).configure('[[regulation]]\npack = "brazil-prodist-8"')
    districts = "district_id,saidi_limit_minutes,saifi_limit\nSul,600,10"
    site.datasets(interruptions=outages(5, 1, column="customers", district_id="Sul"), districts=districts).run()
    assert "The limit is 600, and cannot be judged." in site.command("explain", "dec", "--district", "Sul").text


def test_what_was_credited_before_a_provisional_spell_is_not_credited_again(site, tmp_path):
    site = site.copy(tmp_path / "site")
    site.deliver("more.csv", "event_id,start,duration_minutes,customers\nWHO,2023-08-01 00:00,60,1")
    site.run()
    site.deliver("more.csv", "event_id,start,duration_minutes,customer_id\nWHO,2023-08-01 00:00,780,B")
    site.run()

    def credited(*since):
        options = ["--regulation", "gb-guaranteed-standards", "--out", tmp_path / "c.csv"]
        ended = site.command("credits", *options, *(word for one in since for word in ("--since", one)))
        return pl.read_csv(tmp_path / "c.csv").select("customer_id", "amount").rows(), "pay twice" in ended.out

    assert credited(2, 1) == ([("B", 90)], False)
    assert credited(2) == ([("A", 130), ("B", 90)], True)
