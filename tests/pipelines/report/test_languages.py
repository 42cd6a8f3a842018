import html
import json
import re
import zipfile
from string import Formatter
from unittest.mock import patch

import pytest

from pipelines.report.filing import filing
from pipelines.report.nightly_report import nightly_report
from pipelines.report.translation import _Reader, catalogue, forms_of, kinds_in, translated, translations
from pipelines.report.workbook import write_filing
from schemas import findings
from schemas.errors import suggestion
from tests.pipelines.plan.test_studies import NETWORK
from tests.pipelines.report import english
from tests.support import Workspace
from warehouse.files import Checksums
from warehouse.release.releases import Release

PATTERNS = [(group, *pair) for group, patterns in translations().items() for pair in patterns.items()]
FORMS = {form for _, pattern, _ in PATTERNS for form in forms_of(pattern)}
LITERALS = english.literals()
# Words that are common in our English, and are no words of Spanish or Portuguese.
ENGLISH = re.compile(
    r"(?i)(?<![\w`/.-])(the|is|are|and|of|with|not|that|from|to|it|rows?|year|devices?)(?![\w`/-])(?! =)"
)


def has_pattern(text):
    if text in FORMS or (len(text) > 12 and any(form.endswith((f" {text}", f"\n{text}")) for form in FORMS)):
        return True
    # A value that follows a sentence is another sentence, or nothing.
    if ".{} " in text and text.replace(".{} ", ". ") in FORMS:
        return True
    # A text that is joined to another, or to a value, need only be a part of a pattern.
    core = re.sub(r"^(\{\}|[ /:.])+|(\{\}|\s)+$", "", text.replace("{}{}", "{}"))
    if core != text and any(core in form for form in FORMS):
        return True
    return any(
        all(has_pattern(part) or not english.is_prose(part) for part in text.split(joint, 1))
        for joint in ("; ", ": ")
        if joint in text
    )


def test_every_text_in_the_code_has_a_translation():
    shown = {
        text: path for text, path in LITERALS.items() if english.is_prose(text) and text not in english.NEVER_SHOWN
    }
    assert [f"{path}: {text}" for text, path in shown.items() if not all(map(has_pattern, forms_of(text)))] == []
    assert english.NEVER_SHOWN - LITERALS.keys() == set()


def test_every_declared_text_has_a_translation():
    assert [text for text in english.declared() if text not in FORMS] == []


def test_every_kind_of_finding_has_a_heading_and_a_remedy():
    assert catalogue("findings").keys() == {kind["code"] for kind in findings.catalogue()}
    for code, own in catalogue("findings").items():
        assert {language: len(texts) for language, texts in own.items()} == {"es": 2, "pt": 2}, code


def test_no_pattern_is_unused():
    texts = (*LITERALS, *english.declared(), suggestion("a1", ["a2", "a1"]), "correct it or leave it blank")
    source = "\0".join(form for text in texts for form in forms_of(text)).lower()
    pieces = {piece.strip(" .,:;'%") for form in FORMS for piece in re.split(r"\{\}|\n|(?<=[.,;]) |^is ", form)}
    # Some phrases are joined from a code and a word, such as "LV fault".
    lacking = [piece for piece in pieces if piece.lower().removesuffix("s") not in source]
    assert [piece for piece in lacking if not all(word.lower() in source for word in piece.split(" ", 1))] == []
    named = {kind for _, _, others in PATTERNS for kind in kinds_in(others[0]).values()}
    assert named - {"", "n"} == translations().keys()


def test_no_pattern_is_given_twice():
    given = [
        (group, pattern)
        for path in english.ROOT.glob("pipelines/report/languages/texts/*.toml")
        for group, patterns in catalogue(f"texts/{path.stem}").items()
        for pattern in patterns
    ]
    assert len(given) == len(PATTERNS)
    assert catalogue("words").keys() & catalogue("study_words").keys() == set()


def test_each_language_has_the_same_values():
    for _, pattern, (spanish, portuguese) in PATTERNS:
        assert kinds_in(spanish) == kinds_in(portuguese), pattern
        assert sorted(kinds_in(spanish)) == list(range(pattern.count("{}"))), pattern
    for key, texts in (catalogue("words") | catalogue("study_words")).items():
        one, *others = ({name for _, name, _, _ in Formatter().parse(text) if name} for text in texts)
        assert others == [one, one], key


def example(group, pattern):
    """A text that the pattern could have made."""
    kinds, values = kinds_in(translations()[group][pattern][0]), []
    for place in sorted(kinds):
        if kinds[place] in ("", "n"):
            values.append("1,234" if kinds[place] else f"X{place}")
        else:
            inner = translations()[kinds[place]]
            ending = [one for one in inner if kinds[place] not in kinds_in(inner[one][0]).values()]
            simplest = min(ending, key=lambda one: one.count("{}"))
            values.append(example(kinds[place], simplest))
    return forms_of(pattern)[-1].format(*values)


@pytest.mark.parametrize("language", ["es", "pt"])
def test_every_pattern_translates_its_own_text(language):
    for group, pattern, others in PATTERNS:
        if re.search(r"\w", pattern) and pattern not in others:
            result = translated(text := example(group, pattern), language, group)
            assert result != text
            assert not ENGLISH.search(result), result


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "1,5.csv deletes 1 of the 1,200 earlier events in its span.",
            "1,5.csv exclui 1 dos 1.200 eventos anteriores do seu período.",
        ),
        ("It applies in 1 case.", "Aplica-se em 1 caso."),
        (
            "Account 1,5 is billed but unknown: 1 row of billing names it.",
            "A unidade consumidora 1,5 é faturada mas desconhecida: 1 linha de billing a cita.",
        ),
        (
            "Row 3 of a.csv is rejected: kva '-1.5' is negative; correct it.",
            "A linha 3 de a.csv é rejeitada: kva '-1.5' é negativo; corrija-o.",
        ),
        (
            "Event feeder 1.5 lasts 40.5 days, and counts in full.",
            "O evento feeder 1.5 dura 40,5 dias, e conta por inteiro.",
        ),
        ("kva 'no bills; {0} #' is negative; correct it", "kva 'no bills; {0} #' é negativo; corrija-o"),
        ("no bills; the period is incomplete", "não há faturas; o período está incompleto"),
    ],
)
def test_numbers_are_local_and_a_users_values_are_copied(text, said):
    assert translated(text, "pt") == said


def composed():
    """Texts that the queries put together from several of their literals."""
    said = translations()
    reasons = [text for text, path in LITERALS.items() if path.endswith("impossible_outages.sql") and "; " in text]
    assert reasons
    for reason in (*reasons, "the row is cut short; export the file again", "end 'x' is before start; check it"):
        yield f"Row 3 of a b.csv is rejected: {reason.replace('{}', '1,200')}."
    for row in ("Event A", "Row 3 of a b.csv"):
        yield from (f"{row}: {style}." for style in said["style"])
        yield from (f"{row} {example('of_event', what)}." for what in said["of_event"])
        yield f"{row} is off while 1,200 customers are off in feeder F, which serves 900."
        yield f"{row} is missing from b.csv, which repeats others of its days. It still counts."
        yield f"{row} states fewer customers than it names, and does not say which were off."
    for obstacle in said["obstacle"]:
        yield f"The adjustment of kva in row 2 of a b.csv is not applied: {example('obstacle', obstacle)}."
    yield "1 customer penalty of P from 2023-01-01 has no amount: no limit fits."
    for what in ("have no amount: no bills", "are estimated from kVA, since there are no bills"):
        yield (
            f"7 feeder penalties of P from 2023-01-01 {what}. "
            "Billing is needed from 2023-01-01 to 2023-06-30, for A, B and others."
        )
    yield "No limit of P fits 1 customer that is LV, urban and small, such as A. What is owed is unknown."
    caveats = sorted({kind.caveat for kind in findings.KINDS.values() if kind.caveat}, key=len)
    yield from ("; ".join(some) for some in (caveats[:2], caveats[-20:]))
    yield f"These results are provisional, because {'; '.join(caveats[:3])}. See `gridledger review`."


@pytest.mark.parametrize("language", ["es", "pt"])
def test_a_composed_text_is_translated_whole(language):
    results = {text: translated(text, language) for text in composed()}
    assert [text for text, result in results.items() if result == text or ENGLISH.search(result)] == []


@pytest.mark.parametrize(
    "text",
    [
        "The rule of my own town; no bills",
        "Account A has no bill from B has no bill from 2023-01-01 to 2023-01-31.",
        "no bills; " * 3000,
        "Row 1 of " + "a is rejected: Row 1 of " * 2000 + "c.",
        "kva '" + "is before a; " * 5000 + "' is odd",
    ],
    ids=["unknown", "ambiguous", "long list", "repeated words", "long cell"],
)
def test_an_unclear_text_stays_in_english_and_takes_few_tries(text):
    with patch.object(_Reader, "_value", autospec=True, side_effect=_Reader._value) as tried:
        assert translated(text, "es") == text
    assert tried.call_count < 20_000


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
    sheets = filing(release, 2023, Checksums(site.root / "checksums.json"), public=False)
    pairs = {
        (name, *pair)
        for name, sheet in sheets.items()
        for column in sheet.columns
        if column.endswith(f"_{language}")
        for pair in sheet[column[:-3], column].drop_nulls().rows()
    }
    assert {name for name, _, _ in pairs} >= {"findings", "rejected_rows", "adjustments", "penalties", "columns"}
    # A column's codes are what its cells hold, so they stay as they are.
    codes = re.compile(r" (Uno|Um) de: .*")
    assert [pair for pair in pairs if pair[1] == pair[2] or ENGLISH.search(codes.sub("", pair[2]))] == []
    assert [row for row in sheets["method"].rows() if ENGLISH.search(" ".join(row)) and row[1][0] != "{"] == []
    with zipfile.ZipFile(write_filing(sheets, site.root / "filing", "filing-2023.xlsx")) as book:
        notes = book.read("xl/comments1.xml").decode()
    assert {"es": "El índice.", "pt": "O indicador."}[language] in notes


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
