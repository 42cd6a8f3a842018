import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

from pipelines.report.engine import ENGINE
from pipelines.report.words import catalogue, findings_in
from schemas import findings
from tests.support import csv
from tests.warehouse.models.regulations.helpers import outages, under

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
MARKUP = "<img src=x onerror=alert(1)>&amp{{7*7}}"
pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.decorated]


@pytest.fixture(scope="module")
def opened():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as driver:
        quiet = ["--no-sandbox", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=quiet)

        def open_page(path, width=1200):
            page, troubles, address = (
                browser.new_page(viewport={"width": width, "height": 900}),
                [],
                path.resolve().as_uri(),
            )
            page.on("console", lambda message: troubles.append(message.text))
            page.on("pageerror", troubles.append)
            page.on("request", lambda request: request.url == address or troubles.append(request.url))
            page.goto(address)
            assert troubles == []
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert "could not be drawn" not in page.inner_text("body")
            return page

        yield open_page
        browser.close()


def cells(page, rows):
    return [row.locator("td").all_inner_texts() for row in page.locator(rows).all()]


def number(text):
    return float(re.search(r"[\d,.]+", text)[0].replace(",", ""))


def test_the_figures_of_the_demo_equal_its_tables(demo, opened):
    page = opened(demo.site.latest / "report.html")
    years = "from indices where scope = 'system' and period_kind = 'year' and basis = 'all' order by period_start desc"
    for column, decimals in (("saifi", 3), ("saidi_minutes", 1), ("caidi_minutes", 1), ("asifi", 3), ("ens_kwh", 0)):
        assert list(map(number, cells(page, f"#{column}")[0][1:])) == demo.column(
            f"select round({column}, {decimals}) {years}"
        )
    owed = demo.column(
        """select sum(amount)::double from penalties where year(period_start) = 2025
        group by regulation, level order by 1 desc"""
    )
    assert list(map(number, page.locator("#owe strong").all_inner_texts())) == owed
    assert page.inner_text("#within strong") == "No"
    feeders = demo.rows(
        "select feeder_id, round(saidi_minutes, 1) from worst_feeders where year = 2025 and basis = 'all' order by rank"
    )
    assert [(row[0], number(row[1])) for row in cells(page, "#feeders tbody tr")] == feeders
    rates = demo.rows(
        "select component_class, round(rate, 4) from component_rates where mode = 'permanent' and weather = 'all'"
    )
    assert sorted((row[0], number(row[2])) for row in cells(page, "#rates tbody tr")) == sorted(rates)
    worst = demo.value(
        """select sum(minutes) / 60 from spans where in_all and sustained and cohort > 0
        and year(local_day) = 2025 group by cohort order by 1 desc limit 1"""
    )
    assert number(cells(page, "#customers tbody tr")[0][2]) == round(worst, 1)
    assert number(page.inner_text("#trust strong")) == demo.value(
        "select count(*) from findings where severity = 'warning'"
    )
    assert (page.locator("figure svg").count(), page.locator(".empty").count()) == (10, 0)
    assert opened(demo.site.latest / "report.html", 380).locator("h2").count() == page.locator("h2").count()


def test_spanish_with_the_regulators_names_and_users_text_as_text(site, opened):
    rows = outages(MARKUP, 26, event_id="E", cause=MARKUP, feeder_id=MARKUP, component_class=MARKUP)
    utility = 'language = "es"\nobserved_from = 2023-01-01\nobserved_to = 2023-12-31'
    under(
        site,
        "brazil-prodist-8",
        "limits = [{ hours = 5 }]",
        utility,
        customers=[{"customer_id": MARKUP}],
        interruptions=rows,
    )
    site.deliver("fix.csv", csv([rows[0] | {"end": "2023-07-04 13:00"}]))
    site.run()
    page = opened(site.site.latest / "report.html")
    assert cells(page, "#saidi_minutes")[0][0].startswith("SAIDI (DEC), minutos")
    assert cells(page, "#changes tbody tr") == [["SAIDI (DEC), minutos", "2023", "1\u202f560,000", "1\u202f620,000"]]
    assert page.inner_text("#owe strong") == "No se sabe"
    assert (page.locator("img").count(), cells(page, "#customers tbody tr")[0][0]) == (0, MARKUP)
    assert "Entregue components con nodos" in page.inner_text("body")


def test_the_pages_of_the_studies(demo, opened, tmp_path):
    site = demo.copy(tmp_path / "site")
    assert site.command("plan switches", "--count", 3, "--curve").status == 0
    page = opened(site.root / "studies/switches/report.html", 380)
    assert (page.locator(".feeder .symbol.new").count(), page.inner_text(".card strong")) == (3, "3")


def test_an_empty_site_says_what_would_fill_each_section(site):
    site.run()
    page = (site.site.latest / "report.html").read_text()
    assert page.count('class="empty"') == 9
    assert "No doubts" not in page


def test_a_chart_that_cannot_be_drawn_does_not_hold_back_the_release(site, monkeypatch):
    monkeypatch.setattr(ENGINE, "draw", lambda spec: None)
    site.datasets(interruptions=outages(50, 1, column="customers")).run()
    assert "could not be drawn" in (site.site.latest / "report.html").read_text()


def test_everything_has_a_spanish_text():
    assert set(findings_in("es")) == {kind["code"] for kind in findings.catalogue()}
    for english, spanish in catalogue("words").values():
        assert sorted(re.findall(r"{\w+}", english)) == sorted(re.findall(r"{\w+}", spanish))
