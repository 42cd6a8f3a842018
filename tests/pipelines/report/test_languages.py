import html
import json
import re
import tomllib
import zipfile
from pathlib import Path
from string import Formatter

import polars as pl
import pytest

from pipelines.report.filing import SHEETS, declaration, filing
from pipelines.report.nightly_report import nightly_report
from pipelines.report.parts.discretion import Discretion
from pipelines.report.parts.reading import Reading
from pipelines.report.workbook import write_filing
from schemas.messages.languages import read_tables, vocabulary
from tests.pipelines.plan.test_studies import NETWORK
from tests.schemas.test_messages import ENGLISH
from tests.support import Workspace
from warehouse.release.releases import Release
from warehouse.release.years import connect_with_years

ROOT = Path(__file__).parents[3]


def test_the_words_of_the_pages_have_the_same_values_in_each_language():
    words, study_words = (read_tables([path]) for path in ROOT.glob("pipelines/report/languages/*.toml"))
    assert words.keys() & study_words.keys() == set()
    for key, texts in (words | study_words).items():
        one, *others = ({name for _, name, _, _ in Formatter().parse(text) if name} for text in texts)
        assert others == [one, one], key


def test_the_columns_of_a_filing_and_the_shipped_packs_have_translations():
    texts = [column.meaning for table in filter(None, map(declaration, SHEETS)) for column in table.columns]
    for path in ROOT.glob("warehouse/packs/*.toml"):
        pack = tomllib.loads(path.read_text("utf-8"))
        texts += filter(None, map(pack.get, ("title", "checked_against", "not_checked")))
        texts += [payment["name"] for payment in pack.get("payments", ())]
    # A filing has no columns of JSON.
    assert [text for text in texts if text not in vocabulary("phrase") and "as JSON, where" not in text] == []


OUTAGES = """event_id,start,end,customers,feeder_id,load_point_id,kind,exclusion
1,2023-06-05 10:00,2023-06-06 22:00,,F,A,,
2,2023-04-01 10:00,2023-06-01 10:00,5000,Z,,,
3,2023-05-01 10:00,,1,F,,,
4,2023-05-02 10:00,2023-05-02 09:00,1,F,,,
5,2023-05-03 10:00,2023-05-03 11:00,x,F,,,
6,2023-05-04 10:00,2023-05-04 11:00,1,F,,planned,force_majeure
7,2023-05-05 10:00,2023-05-05 10:01,1,F,Y,,
8,2021-05-05 10:00,2021-05-05 11:00,1,F,,,
"""
SETTINGS = """[planning]
switch_annual_cost = 100
[[regulation]]
pack = "brazil-prodist-8"
[[regulation]]
pack = "ecuador-004-01-stage-1"
[[regulation]]
pack = "gb-guaranteed-standards"
"""


@pytest.fixture(scope="module")
def in_spanish(tmp_path_factory):
    site = Workspace(tmp_path_factory.mktemp("languages"))
    utility = 'language = "es"\nobserved_from = 2023-01-01\nobserved_to = 2023-12-31'
    site.configure(SETTINGS, utility, 'on_bad_file = "set_aside"').datasets(
        **NETWORK,
        interruptions=OUTAGES,
        customers="customer_id,load_point_id\nC1,A\nC2,B",
        adjustments="event_id,field,value,reason,author\n1,kva,-5,x,y\n99,kva,5,x,y",
        works="work_id,investment,life_years\nW,1500,10",
        work_changes="work_id,action,component_id,parameter,value\nW,set,1,failure_rate,0.5",
    )
    site.deliver("b.csv", "a,b\n1,2\n")
    site.deliver("c.csv", "start,end,customers\n" + "2023-01-01,x,1\n" + "".join(f"y{n},,1\n" for n in range(30)))
    site.deliver("outros/d.csv", "a")
    site.run()
    return site


@pytest.fixture(scope="module", params=["es", "pt"])
def messy(request, in_spanish, tmp_path_factory):
    """The tables are the same in every language, so one night serves both."""
    if request.param == "es":
        return in_spanish, "es"
    site = in_spanish.copy(tmp_path_factory.mktemp("languages") / "site")
    manifest = Release.latest(site.site).manifest
    manifest["settings"]["utility"]["language"] = "pt"
    (path := site.site.latest / "manifest.json").unlink()
    path.write_text(json.dumps(manifest), "utf-8")
    return site, "pt"


def english_in(page):
    shown = re.sub(r"(?s)<(script|style)\b.*?</\1>", "", page)
    texts = [*re.split(r"<[^>]*>", shown), *re.findall(r'(?:aria-label|placeholder|title)="([^"]*)"', shown)]
    return [text for text in map(html.unescape, texts) if ENGLISH.search(text)]


@pytest.mark.xdist_group("languages")
def test_the_report_and_the_filing_show_no_english(messy):
    site, language = messy
    assert site.value("select count(distinct code) from findings") > 12
    release = Release.latest(site.site)
    report = nightly_report(release, None)
    assert (english_in(report), f'<html lang="{language}">' in report) == ([], True)
    sheets = filing(release, 2023, public=False)
    pairs = {
        (name, *pair)
        for name, sheet in sheets.items()
        for column in sheet.columns
        if column.endswith(f"_{language}")
        for pair in sheet[column[:-3], column].drop_nulls().rows()
    }
    assert {name for name, _, _ in pairs} >= {"findings", "rejected_rows", "adjustments", "penalties", "columns"}
    assert [column for sheet in sheets.values() for column in sheet.columns if column.endswith("_json")] == []
    # A column's codes are what its cells hold, so they stay as they are.
    codes = re.compile(r" (Uno|Um) de: .*")
    assert [pair for pair in pairs if pair[1] == pair[2] or ENGLISH.search(codes.sub("", pair[2]))] == []
    assert [row for row in sheets["method"].rows() if ENGLISH.search(" ".join(row)) and row[1][0] != "{"] == []
    with zipfile.ZipFile(write_filing(sheets, site.root / "filing", "filing-2023.xlsx")) as book:
        notes = book.read("xl/comments1.xml").decode()
    assert {"es": "El índice.", "pt": "O indicador."}[language] in notes


@pytest.mark.xdist_group("languages")
def test_a_rebuild_keeps_the_codes_of_the_files_that_were_left(in_spanish, tmp_path):
    site = in_spanish.copy(tmp_path / "site")
    site.run(rebuild=True)
    query = "select message_json ->> 'code' from findings where code like 'file_%' order by all"
    assert site.column(query) == ["file_set_aside", "file_set_aside", "outside_datasets"]


@pytest.mark.xdist_group("languages")
def test_a_text_with_no_code_is_filed_in_english_and_is_not_mailed(in_spanish, tmp_path, monkeypatch):
    """As in a release from before messages had codes."""
    site, table = in_spanish.copy(tmp_path / "site"), Release.table
    uncoded = pl.col("^.*_json$").replace_strict({}, default=None, return_dtype=pl.String)
    monkeypatch.setattr(Release, "table", lambda *given: table(*given).with_columns(uncoded))
    release = Release.latest(site.site)
    findings = filing(release, 2023, public=False)["findings"]
    assert findings["message_es"].to_list() == findings["message"].to_list() != []
    with connect_with_years(release) as db:
        assert Discretion(Reading(release, db)).text(None) == "…"


@pytest.mark.xdist_group("languages")
@pytest.mark.parametrize(
    "study", [("switches", "--curve"), ("works", "--budget", "2000", "--years", "2")], ids=lambda study: study[0]
)
def test_a_studys_page_shows_no_english(messy, study):
    site, language = messy
    ended = site.command(f"plan {study[0]}", *study[1:])
    assert ended.status == 0, ended.text
    page = (site.root / "studies" / study[0] / "report.html").read_text("utf-8")
    assert english_in(page) == []
    assert f'<html lang="{language}">' in page
    assert "720,0" in page
