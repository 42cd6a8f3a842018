"""Districts whose limits and customers change over the years. Each figure is worked out by hand."""

from datetime import date

import pytest

from tests.warehouse.models.regulations.helpers import bill, outages

TWO_YEARS = "observed_from = 2024-01-01\nobserved_to = 2025-12-31"
BRAZIL = '[[regulation]]\npack = "brazil-prodist-8"\n'
AUSTRALIA = '[[regulation]]\npack = "australia-stpis"\n'
DATED = '[sources.limits]\ndataset = "districts"\nas_of = "file_name"\n'
LIMITS = "district_id,saidi_limit_minutes,saifi_limit\n"
YEARLY = """select subject_id, year(period_start), limit_value, exceeded from compliance
    where level = 'district' and indicator = 'saidi' order by all"""

URBAN_SAIDI = """select value from regulation_indices
    where scope_id = 'urban' and period_kind = 'year' and indicator = 'saidi_minutes' order by period_start"""


def six_hours_in_each_year(site, settings):
    """Each December has a fault of 6 hours. The only critical day of each year is another one."""
    site.configure(BRAZIL + settings, utility=TWO_YEARS)
    return site.datasets(
        interruptions=[row for year in (2024, 2025) for row in outages("A", 6, first=f"{year}-12-10 08:00")],
        customers="customer_id,district_id\nA,Norte",
        special_days="day,class\n2024-01-01,critical\n2025-01-01,critical",
        billing=[bill("A", 1, f"{year}-12-01", f"{year}-12-31", wires_charge=73) for year in (2024, 2025)],
    )


def test_each_year_is_judged_and_paid_by_its_own_limits(site):
    six_hours_in_each_year(site, DATED)
    site.deliver("districts/2024-01.csv", LIMITS + "Norte,660,10\nSul,600,10")
    site.deliver("districts/2025-01.csv", LIMITS + "Norte,300,10\nLeste,120,10")
    site.deliver("districts/2026-01.csv", LIMITS + "Norte,3000,10\nLeste,120,10")
    site.run()
    # A limit of 11 hours allows a DIC of 10 and a DMIC of 7, and one of 5 hours 4 and 3. 6 h x 73 / 730 x 34 is 20.40.
    assert site.rows("select period_start, amount::varchar from penalties") == [(date(2025, 12, 1), "20.40")]
    assert site.rows(YEARLY) == [
        ("Leste", 2025, 120, None),
        ("Norte", 2024, 660, False),
        ("Norte", 2025, 300, True),
        ("Sul", 2024, 600, None),
    ]
    assert site.rows("select district_id, saidi_limit_minutes from districts order by 1") == [
        ("Leste", 120),
        ("Norte", 3000),
    ]
    assert site.value("select count(*) from districts_history") == 5
    assert not site.findings("past_rewritten")


def test_a_district_that_a_list_lacks_does_not_take_the_limits_of_another_year(site):
    six_hours_in_each_year(site, DATED)
    site.deliver("districts/2024-01.csv", LIMITS + "Sul,600,10")
    site.deliver("districts/2025-01.csv", LIMITS + "Norte,60,1")
    site.run()
    assert [row for row in site.rows(YEARLY) if row[0] == "Norte"] == [
        ("Norte", 2024, None, None),
        ("Norte", 2025, 60, True),
    ]
    assert site.rows("select period_start, amount::varchar, caveat from penalties order by 1") == [
        (date(2024, 12, 1), None, "no limit fits"),
        (date(2025, 12, 1), "20.40", None),
    ]
    assert "such as A" in site.findings("no_limit")[0]


def test_a_later_list_does_not_mend_the_rejected_limits_of_an_earlier_year(site):
    six_hours_in_each_year(site, DATED)
    for day, limit in (("2024-01", 300), ("2025-01", "#REF!"), ("2026-01", 600)):
        site.deliver(f"districts/{day}.csv", LIMITS + f"Norte,{limit},10\nSul,600,10")
    site.run()
    assert site.column("select resolved from rejected_rows") == [False]
    assert site.column("select caveat from penalties order by period_start") == [
        None,
        "a row of a list was rejected",
    ]
    site.deliver("districts/2025-01.csv", LIMITS + "Norte,240,10\nSul,600,10")
    site.run()
    assert site.column("select resolved from rejected_rows") == [True]
    assert site.column("select provisional from penalties") == [False, False]


def test_new_limits_with_no_day_are_a_warning_since_they_judge_the_past_too(site):
    six_hours_in_each_year(site, "").deliver("districts/limits.csv", LIMITS + "Norte,660,10")
    site.run()
    assert not site.findings("past_rewritten")
    site.deliver("districts/limits.csv", LIMITS + "Norte,300,10")
    site.run()
    assert site.value("select count(*) from penalties") == 2
    assert "1 of the districts, such as Norte. With no as_of" in site.findings("past_rewritten")[0]


def test_a_district_serves_the_mean_of_its_lists_in_each_year_of_the_pack(site):
    site.configure(AUSTRALIA + DATED, utility="observed_from = 2022-07-01\nobserved_to = 2024-06-30")
    rows = [row for year in (2022, 2023) for row in outages(10, 1, first=f"{year}-08-01 08:00", column="customers")]
    site.datasets(interruptions=[row | {"district_id": "urban"} for row in rows])
    for day, customers in (("2022-07", 100), ("2024-01", 466)):
        site.deliver(f"districts/{day}.csv", f"district_id,customers\nurban,{customers}")
    site.run()
    # The second year has 100 customers on 184 days, and 466 on 182. Their mean is 282.
    assert site.column(URBAN_SAIDI) == pytest.approx([600 / 100, 600 / 282])


def test_a_blank_count_in_one_list_is_unknown_and_not_zero(site):
    site.configure(AUSTRALIA + DATED, utility="observed_from = 2022-07-01\nobserved_to = 2024-06-30")
    rows = [row for day in ("2022-08-01", "2024-02-01") for row in outages(10, 1, first=day, column="customers")]
    site.datasets(interruptions=[row | {"district_id": "urban"} for row in rows])
    for day, customers in (("2022-07", 100), ("2024-01", "")):
        site.deliver(f"districts/{day}.csv", f"district_id,customers\nurban,{customers}\nrural,50")
    site.run()
    assert site.column(URBAN_SAIDI) == [6, None]
    assert any("1 district, such as urban" in message for message in site.findings("no_denominator"))
    assert site.column("select saidi_minutes from regulation_days where saidi_minutes > 0") == [600 / 150] * 2
