"""The manual's commands, queries and code are run as a reader would run them."""

import re
import shlex
import tomllib

import apprise
import polars as pl
import pytest

from pipelines.plan.works.work_list import with_works
from pipelines.predict import Model
from schemas import limits
from schemas.settings import Settings
from tests.pipelines.plan.test_studies import listed
from tests.support import ROOT, Workspace, command
from tests.warehouse.models.regulations.helpers import bill, outages
from warehouse.engine.sql_files import files_in

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FIRST_STEPS = ROOT / "docs/getting-started.md"
# Their examples need a new site, or a Prefect server.
TESTED_APART = (FIRST_STEPS, ROOT / "docs/scheduling.md")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def commands(page):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("gridledger ")]


def pages_with(*languages):
    found = [page for page in PAGES if page not in TESTED_APART and any(blocks(page, one) for one in languages)]
    return pytest.mark.parametrize("page", found, ids=lambda page: page.name)


@pages_with("sql")
def test_every_query_gives_rows_on_the_demo(demo, page):
    assert [query for query in blocks(page, "sql") if not demo.rows(query)] == []


@pages_with("sh", "python")
def test_every_command_and_program_runs_on_the_demo(demo, page, tmp_path, monkeypatch, capsys):
    demo.copy(tmp_path / "demo-site")
    monkeypatch.chdir(tmp_path)
    for arguments in commands(page):
        ended = command(*arguments)
        assert (ended.status, bool(ended.text)) == (0, True), ended.text
    for program in blocks(page, "python"):
        exec(program, {})
        assert capsys.readouterr().out


@pytest.mark.parametrize(
    ("page", "sources"),
    [("inputs", ["report"]), ("databases", ["live"]), ("remote-files", ["oms"]), ("operator", []), ("scheduling", [])],
)
def test_the_example_settings_are_valid(page, sources):
    examples = tomllib.loads("".join(blocks(ROOT / f"docs/{page}.md", "toml")))
    assert list(Settings.model_validate({"utility": {"name": "x", "timezone": "UTC"}} | examples).sources) == sources


def test_the_example_urls_of_alerts_are_those_of_a_service():
    urls = re.findall(r"\| `(\w+://.*)` \|", (ROOT / "docs/scheduling.md").read_text("utf-8"))
    assert [bool(apprise.Apprise.instantiate(url.replace("TOKEN_", "TOKEN"))) for url in urls] == [True] * 4


EXPORTS = [
    example
    for page in ("exports", "bills")
    for example in re.findall(
        r"(?s)\n##+ ([^\n]*)\n((?:(?!\n#).)*?)The result is ([\d,]+) \w+ \w+ ([\d,]+)",
        (ROOT / f"docs/{page}.md").read_text("utf-8"),
    )
]


@pytest.mark.parametrize(("title", "text", "first", "second"), EXPORTS, ids=[example[0] for example in EXPORTS])
def test_each_kind_of_export_gives_the_figures_that_are_promised(unpublished, title, text, first, second):
    files, setting = (re.findall(rf"(?s)```{language}\n(.*?)```", text) for language in ("csv", "toml"))
    dataset = "billing" if re.search("kwh|reading", files[0]) else "interruptions"
    old = '[sources.old]\ndataset = "interruptions"\nfiles = "0.csv"\n' * ("[sources.old]" in text)
    own = f'[sources.own]\ndataset = "{dataset}"\nfiles = "{"1" if old else "*"}.csv"\n'
    for number, content in enumerate(files):
        unpublished.deliver(f"{dataset}/{number}.csv", content)
    sums = {
        "billing": "kwh, days from billed_years",
        "interruptions": "sum(customers), sum(customer_minutes) from lone_spans",
    }
    # A mapping of headers is no reading, so it stays.
    mapping = "".join(re.findall(r"columns = \{ event_id.*\n", "".join(setting)))
    needs_setting = dataset == "billing" or re.search(r"needs\sthe\ssetting", text)
    for written in dict.fromkeys(["".join(setting), *([] if needs_setting else [mapping])]):
        unpublished.configure(old + own + written).run()
        found = unpublished.models.frame(f"select {sums[dataset]}").row(0)
        assert found == (int(first.replace(",", "")), int(second.replace(",", ""))), written


def test_the_example_packs_give_the_penalty_that_is_promised(site):
    page = ROOT / "docs/own-pack.md"
    (dated,) = blocks(ROOT / "docs/regulations.md", "toml")
    pack, naming, guarantee = blocks(page, "toml")
    (site.root / "guarantee.toml").write_text(guarantee)
    (site.root / "concession.toml").write_text(pack)
    rows = outages("A", 7) + outages("A", 4, first="2023-08-01 08:00", kind="planned", notice_at="2023-07-01 00:00")
    bills = [bill("A", 4416, "2023-07-01", "2023-09-30")]
    site.configure(dated + naming + naming.replace("concession", "guarantee"))
    site.datasets(customers="customer_id\nA\nB", interruptions=rows + outages("B", 17), billing=bills).run()
    for promised, customer, name in zip(blocks(page, "text"), "AB", ("concession", "guarantee"), strict=True):
        assert promised in site.command("explain", "--customer", customer, "--regulation", name).out


def test_the_examples_of_the_rules_in_force_are_accepted(unpublished):
    page = ROOT / "docs/rules-in-force.md"
    unpublished.deliver("districts/2026-01.csv", "district_id\nNorte")
    unpublished.configure("".join(blocks(page, "toml"))).datasets(special_days=blocks(page, "csv")[0]).run()
    assert unpublished.column("select snapshot_day::varchar from deliveries") == ["2026-01-01"]
    assert unpublished.column("select regulation from regulations order by 1") == ["australia-stpis", "new-zealand-dpp"]
    assert unpublished.column("select class from special_days order by day") == ["critical", "emergency", "storm_1"]


def test_totals_by_class_and_a_weather_file_give_rates(unpublished):
    page = ROOT / "docs/forecasts.md"
    components, weather = blocks(page, "csv")
    rows = outages(5, 1, 1, first="2023-03-02 10:00", column="customers", component_class="transformer")
    unpublished.configure(blocks(page, "toml")[0])
    unpublished.datasets(components=components, weather_days=weather, interruptions=rows).run()
    found = "from component_rates where component_class = 'transformer' and mode = 'permanent' and failures > 0"
    # The second failure is on a day that the file lacks, so it counts under neither weather.
    assert dict(unpublished.rows(f"select weather, rate {found}")) == pytest.approx(
        {"all": 2 / 4000, "adverse": 1 * 365 / 4000}, rel=0.001
    )


def test_the_example_works_are_accepted(demo):
    changes = pl.read_csv(blocks(ROOT / "docs/studies.md", "csv")[0].encode()).to_dicts()
    model = Model.load(demo.root)
    works = listed(model, [{"work_id": change["work_id"]} for change in changes], changes)
    assert with_works(model, works.values()).predict().system["saifi"] < model.predict().system["saifi"]


def test_getting_started_gives_the_figures_that_it_promises(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    init, *others = commands(FIRST_STEPS)
    assert command(*init).status == 0
    site = Workspace(tmp_path / "my-site")
    site.deliver("outages.csv", blocks(FIRST_STEPS, "csv")[0])
    settings = site.site.settings_file.read_text().replace("# customers_served", "customers_served")
    site.site.settings_file.write_text(settings)
    ended = [command(*arguments) for arguments in others]
    assert {one.status for one in ended} == {0}
    printed = [line.split() for one in ended for line in one.out.splitlines()]
    promised = "".join(blocks(FIRST_STEPS, "text")).splitlines()
    assert [line for line in promised if line.split() not in printed] == []
    assert "no billing dataset" in ended[-1].out


def test_the_architecture_names_only_models_and_paths_that_exist():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    walk = "".join(line for line in page.splitlines() if re.match(r"\| (\d_|The penalty)", line))
    assert set(re.findall(r"`(\w+)`", walk)) < files_in("models").keys()
    paths = re.findall(r"`((?:pipelines|warehouse|schemas|tests)/[^`]*)`", page)
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_every_limit_is_stated():
    page = (ROOT / "docs/inputs.md").read_text("utf-8")
    values = [int(value) for name, value in vars(limits).items() if name.isupper()]
    assert [value for value in values if not re.search(rf"\b({value:,}|{value})\b", page)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert heading in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]
