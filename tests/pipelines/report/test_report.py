import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

from pipelines.report.engine import ENGINE
from tests.support import csv
from tests.warehouse.models.regulations.helpers import outages, under
from tests.warehouse.models.test_forecasts import history, run

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
MARKUP = "<img src=x onerror=alert(1)>&amp{{7*7}}"
pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture(scope="module")
def opened():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with sync_playwright() as driver:
        quiet = ["--no-sandbox", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=quiet)

        def open_page(path, width=1200, **options):
            page = browser.new_page(viewport={"width": width, "height": 900}, **options)
            troubles, address = [], path.resolve().as_uri()
            page.on("console", lambda message: troubles.append(message.text))
            page.on("pageerror", troubles.append)
            page.on("request", lambda request: request.url == address or troubles.append(request.url))
            page.goto(address)
            assert troubles == []
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            if path.parent.parent.name != "studies" and options.get("java_script_enabled", True):
                cut = "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.innerText)"
                assert page.locator(".scroll").evaluate_all(cut) == []
            assert "could not be drawn" not in page.inner_text("body")
            return page

        yield open_page
        browser.close()


def cells(page, rows):
    texts = "rows => rows.map(row => [...row.querySelectorAll('td')].map(cell => cell.innerText))"
    return page.locator(f"{rows}:visible").evaluate_all(texts)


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
    assert page.inner_text("#within strong").removesuffix(" provisional") == "No"
    feeders = demo.rows(
        "select feeder_id, round(saidi_minutes, 1) from worst_feeders where year = 2025 and basis = 'all' order by rank"
    )
    assert sorted(
        (row[0].removesuffix(" provisional"), number(row[1])) for row in cells(page, "#feeders tbody tr")
    ) == sorted(feeders)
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
    assert page.locator(".empty").count() == page.locator("#chances .empty").count() == 1
    assert page.locator("#next-year svg, #skill svg").count() == 2
    assert opened(demo.site.latest / "report.html", 380).locator("h2").count() == page.locator("h2").count()


@pytest.mark.parametrize("width", [1200, 380])
def test_a_reader_chooses_sorts_searches_and_points(demo, opened, width):
    page = opened(demo.site.latest / "report.html", width)
    feeder = demo.value("select max(scope_id) from indices where scope = 'feeder'")
    page.select_option("[name=year]", "2023")
    page.select_option("[name=basis]", "excluding_major_events")
    page.select_option("[name=area]", label=f"Feeder {feeder}")
    saidi = demo.index("saidi_minutes", feeder, basis="excluding_major_events")
    assert number(page.locator("#chosen strong").first.inner_text()) == round(saidi, 1)
    march = demo.index("saidi_minutes", feeder, "2023-03-01", "month", "excluding_major_events")
    assert page.locator("#months title").nth(2).text_content().endswith(f": {march:.2f}")

    page.locator("#rates th button").nth(1).click()
    failures = demo.column("select failures from component_rates where mode = 'permanent' and weather = 'all'")
    assert [number(row[1]) for row in cells(page, "#rates tbody tr")] == sorted(failures, reverse=True)
    last = page.locator("#customers tbody tr[hidden]").last.text_content().strip()
    page.locator(".scroll:has(#customers) input").fill(last)
    assert ["".join(row) for row in cells(page, "#customers tbody tr")] == [last]

    bar = page.locator(".causes svg :has(> title)").first
    bar.hover()
    assert page.inner_text("#pointed") == bar.locator("title").text_content() != ""


def test_the_report_reads_without_scripts_and_prints_without_controls(demo, opened):
    path = demo.site.latest / "report.html"
    plain, full = opened(path, java_script_enabled=False), opened(path)
    assert cells(plain, "#feeders tbody tr") == cells(full, "#feeders tbody tr") != []
    assert plain.locator("input:visible, select:visible, button:visible").count() == 0
    full.emulate_media(media="print")
    assert full.locator("input:visible").count() == 0


def test_spanish_with_the_regulators_names_and_users_text_as_text(site, opened):
    rows = outages(MARKUP, 26, event_id="E", cause=MARKUP, feeder_id=MARKUP, component_class=MARKUP)
    utility = 'language = "es"\nobserved_from = 2023-01-01\nobserved_to = 2023-12-31'
    customers = [{"customer_id": MARKUP}]
    under(site, "brazil-prodist-8", "limits = [{ hours = 5 }]", utility, customers=customers, interruptions=rows)
    site.deliver("fix.csv", csv([rows[0] | {"end": "2023-07-04 13:00"}]))
    site.run()
    page = opened(site.site.latest / "report.html")
    assert cells(page, "#saidi_minutes")[0][0].startswith("SAIDI, minutos")
    assert "DEC, h" in page.inner_text("body")
    assert cells(page, "#changes tbody tr") == [["SAIDI, minutos", "2023", "1\u202f560,000", "1\u202f620,000"]]
    assert page.inner_text("#owe strong") == "No se sabe"
    assert (page.locator("img").count(), cells(page, "#rates tbody tr")[0][0]) == (0, MARKUP)
    assert "Entregue components con nodos" in page.inner_text("body")


def test_the_pages_of_the_studies(demo, opened, tmp_path):
    site = demo.copy(tmp_path / "site")
    assert site.command("plan switches", "--count", 3, "--curve").status == 0
    page = opened(site.root / "studies/switches/report.html", 380)
    assert (page.locator("#map .mark.new").count(), page.inner_text(".card strong")) == (3, "3")


def test_the_year_under_way_gets_a_fan_and_the_chance_of_passing_its_limit(site, opened):
    pack = '[[regulation]]\npack = "colombia-des-fes"\nlimits = [{ level = "system", saifi = 0.8 }]'
    run(site, history(2, 2021, 3, [400]), "2021-01-01", "2023-06-20", pack)
    page = opened(site.site.latest / "report.html", 380)
    assert f"{site.value('select chance_of_exceeding from limit_chances'):.0%}" in page.inner_text("#chances")
    assert "2023" in page.inner_text("#next-year h3")
    assert page.locator("#months .partial title").text_content().startswith("Jun*")
    assert page.locator("#partial").is_visible()
    held = site.value("select coverage from forecast_scores where scope = 'system' and "
        "basis = 'all' and figure = 'customer_minutes'")  # fmt: skip
    assert page.inner_text("#next-year figcaption").strip().endswith(f"held in {held:.0f} of 1 past year.")
    loses = site.value("select mean_error >= naive_mean_error from forecast_scores where scope = 'system' and "
        "basis = 'all' and figure = 'customer_minutes'")  # fmt: skip
    assert ("watch" in page.locator("#scores tbody .note").first.get_attribute("class")) == loses


def test_an_empty_site_says_what_would_fill_each_section(site):
    site.run()
    page = (site.site.latest / "report.html").read_text()
    assert page.count('class="empty"') == 12
    assert "No doubts" not in page


def test_a_chart_that_cannot_be_drawn_does_not_hold_back_the_release(site, monkeypatch):
    monkeypatch.setattr(ENGINE, "draw", lambda spec: None)
    site.datasets(interruptions=outages(50, 1, column="customers")).run()
    page = (site.site.latest / "report.html").read_text()
    assert "could not be drawn" in page
    assert "too few days with outages to find major event days" in page
