"""The catalogue is whole, and Python, SQL and polars word a message alike."""

import copy
import json
import pickle
import re
from dataclasses import asdict
from pathlib import Path
from typing import get_args

import polars as pl
import pytest

from pipelines.reading.rows.reasons import with_reasons
from schemas.datasets import DATASETS, DAY_CLASSES, EXCLUSIONS
from schemas.messages import Message, fault, rendered
from schemas.messages.findings import Finding
from schemas.messages.kinds import Figures, Outcome, kinds
from schemas.messages.languages import (
    FOLDER,
    LANGUAGES,
    UntranslatedWarning,
    arguments_of,
    entries,
    joint_of,
    pieces,
    read_tables,
    translated,
    vocabulary,
)
from schemas.packs.formulas import FORMULAS
from schemas.periods import MONTHS
from schemas.tables import TABLES
from warehouse.engine.connection import connect
from warehouse.engine.macros import macros_in
from warehouse.engine.models import Models, Task
from warehouse.engine.sql_files import files_in

ROOT = Path(__file__).parents[2]
CODES = [code for code, entry in entries().items() if "text" in entry]
# Words that are common in our English, and are no words of Spanish or Portuguese.
ENGLISH = re.compile(
    r"(?i)(?<![\w`/.-])(?<!= \")(the|is|are|and|of|with|not|that|from|to|it|rows?|year|devices?)(?![\w`/-])(?! =)"
)


def example(code, count):
    given = {"": "X'{0}", "private": "X", "word": "feeder", "phrase": "no bills", "message": Message("the_system")}
    arguments = {}
    for name, kind in arguments_of(code).items():
        number = count + 0.25 if kind.endswith(("f", "g")) else count
        arguments[name] = [given["message"]] * 2 if joint_of(kind) else given.get(kind, number)
    return Message(code, **arguments)


def test_no_code_and_no_phrase_is_given_twice():
    assert sum(len(read_tables([path])) for path in FOLDER.glob("catalogue/*.toml")) == len(entries())
    phrases = [key for path in FOLDER.glob("phrases/*.toml") if path.stem != "words" for key in read_tables([path])]
    caveats = {tuple(entry["caveat"].values()) for entry in entries().values() if "caveat" in entry}
    assert len(phrases) + len(caveats) == len(vocabulary("phrase"))


def test_each_message_has_the_same_arguments_in_each_language():
    for code in CODES:
        en, es, pt = (
            {(name, kind.partition("'")[0]) for _, name, kind in pieces(code, language) if name and "|" not in kind}
            for language in LANGUAGES
        )
        assert en == es == pt, code
        assert "code" not in arguments_of(code)


@pytest.mark.parametrize("language", ["es", "pt"])
def test_no_message_and_no_phrase_keeps_its_english(language):
    texts = [rendered(example(code, count).tree, language) for code in CODES for count in (1, 1200)]
    texts += [entries()[code][part][language] for code in kinds() for part in ("heading", "remedy")]
    texts += [translated(kind.caveat, language) for kind in kinds().values() if kind.caveat]
    assert [text for text in texts if ENGLISH.search(text)] == []
    assert {len(texts) for kind in ("word", "phrase") for texts in vocabulary(kind).values()} == {2}


def test_each_kind_of_finding_is_declared_in_known_terms():
    for code, kind in kinds().items():
        assert kind.outcome in get_args(Outcome), code
        assert kind.touches in (None, *get_args(Figures)), code
        assert kind.severity in ("warning", "info"), code
        assert "; " not in (kind.caveat or ""), "It would be taken for two caveats."


def test_the_declared_words_and_phrases_have_translations():
    phrases = [
        *(dataset.unlocks for dataset in DATASETS.values()),
        *EXCLUSIONS,
        *DAY_CLASSES[1:],
        *FORMULAS.keys() - {"none"},
    ]
    assert set(phrases) - vocabulary("phrase").keys() == set()
    columns = [column for name in ("indices", "compliance") for column in TABLES[name].columns]
    areas = {value for column in columns if column.name in ("scope", "level") for value in column.values}
    assert areas >= {"phase", "zone"}
    assert {*areas, *(f"{area}s" for area in areas - {"system"}), *MONTHS} - vocabulary("word").keys() == set()


def test_each_code_is_used_and_each_that_is_used_is_declared():
    paths = [path for top in ("pipelines", "schemas", "warehouse") for path in (ROOT / top).rglob("*.[ps][yq]*")]
    source = "".join(path.read_text("utf-8") for path in paths if path.suffix in (".py", ".sql"))
    called = set(re.findall(r'(?:(?:Message|\.taking)\(\s*"|\bmessage\.(?=\w+\())(\w+)', source))
    assert called - set(CODES) - set(dir(str)) == set()
    of_networks = {f"{form}_{name}" for form in ("about", "each_of") for name in DATASETS}
    assert set(CODES) - called - of_networks - set(re.findall(r'(?<=")\w+(?=")', source)) == set()


@pytest.mark.parametrize("count", [1, 1200])
def test_sql_words_each_message_as_python_does(count):
    def in_sql(value):
        if isinstance(value, dict):
            arguments = (f'"{name}" := {in_sql(own)}' for name, own in value.items() if name != "code")
            return f"message.{value['code']}({', '.join(arguments)})"
        if isinstance(value, list):
            return f"[{', '.join(map(in_sql, value))}]"
        return (
            "'" + value.replace("'", "''") + "'"
            if isinstance(value, str)
            else f"{value}::{type(value).__name__}".replace("float", "double")
        )

    with connect() as db:
        files = [file for folder in ("models", "checks/refusals", "findings") for file in files_in(folder).values()]
        Models(db).run([Task(file.name, macros_in(file.text), lambda db: None) for file in files])
        made = db.sql("select function_name from duckdb_functions() where schema_name = 'message'").fetchall()
        assert len(made) > 150
        for (code,) in made:
            expected = example(code, count)
            found = db.sql(f"select {in_sql(expected.tree)}").fetchall()[0][0]
            assert (found["text"], json.loads(found["json"])) == (expected, expected.tree)


@pytest.mark.parametrize(
    ("message", "english", "portuguese"),
    [
        (
            Message("many_events_deleted", file="1,5.csv", deleted=1, events=1200),
            "1,5.csv deletes 1 of the 1,200 earlier events in its span.",
            "1,5.csv exclui 1 dos 1.200 eventos anteriores do seu período.",
        ),
        (Message("settled_cases", cases=1), "It applies in 1 case.", "Aplica-se em 1 caso."),
        (
            Message("unknown_account", customer="1,5", rows=1),
            "Account 1,5 is billed but unknown: 1 row of billing names it.",
            "A unidade consumidora 1,5 é faturada mas desconhecida: 1 linha de billing a cita.",
        ),
        (
            Message(
                "about_row",
                record=Message("the_event", event="feeder 1.5"),
                what=Message("long_interruption", days=40.54),
            ),
            "Event feeder 1.5 lasts 40.5 days, and counts in full.",
            "O evento feeder 1.5 dura 40,5 dias, e conta por inteiro.",
        ),
        (
            Message("cell_at_fault", column="kva", cell="no bills; {0} #", fault=fault("negative", "correct_it")),
            "kva 'no bills; {0} #' is negative; correct it",
            "kva 'no bills; {0} #' é negativo; corrija-o",
        ),
    ],
)
def test_numbers_are_local_and_a_users_values_are_copied(message, english, portuguese):
    assert (message, rendered(message.tree, "pt")) == (english, portuguese)


def test_a_text_keeps_only_the_values_that_may_be_shown():
    said = Message("many_events_deleted", file="a.csv", deleted=1, events=1200)
    assert rendered(said.tree, "en", str) == said
    assert rendered(said.tree, "pt", lambda value: "…") == "… exclui 1 dos 1.200 eventos anteriores do seu período."
    assert rendered(Message.restored("Ann Smith rang twice", None).tree, "en", lambda value: "…") == "…"
    quoting = Message("cell_at_fault", column="kva", cell="-1", fault=fault("negative", "correct_it"))
    assert rendered(quoting.tree, "en", str) == "kva '…' is negative; correct it"


def test_a_mistake_is_never_silent():
    with pytest.raises(KeyError):
        Message("no_such_code")
    for arguments in ({}, {"cases": 1, "customer": "A"}):
        with pytest.raises(TypeError, match="settled_cases takes"):
            Message("settled_cases", **arguments)
    with pytest.warns(UntranslatedWarning):
        assert Message("in_file", file="a.csv", what="is odd") == "a.csv: is odd"
    with pytest.warns(UntranslatedWarning):
        assert translated("the rule of my own town", "es") == "the rule of my own town"


def test_a_finding_keeps_its_code_when_it_is_stored_or_sent():
    finding = Finding("list_missing", Message("list_missing", file="año.csv"))
    for again in (
        Finding(**json.loads(json.dumps(asdict(finding)))),
        pickle.loads(pickle.dumps(finding)),
        copy.deepcopy(finding),
    ):
        assert (again, again.message.tree) == (finding, {"code": "list_missing", "file": "año.csv"})
    assert rendered(Finding("list_missing", "It is gone.").message.tree, "es") == "It is gone."
    with pytest.warns(UntranslatedWarning):
        assert Finding("list_missing", "It is gone.", message_json='{"code":"retired"}').message == "It is gone."


def test_the_reasons_of_rejected_rows_quote_any_cell():
    cells = ['$1 ${0} "\\\n', "<cell>", "", None, "10:00 (a part is blank)"]
    faults = pl.DataFrame({"column_name": "end", "reason": fault("negative", "correct_it").json, "cell": cells})
    reasons = with_reasons(faults)
    quoted = ["" if cell is None else f" '{cell}'" for cell in cells]
    assert reasons["fault"].to_list() == [f"end{cell} is negative; correct it" for cell in quoted]
    assert list(map(Message.from_json, reasons["fault_json"])) == reasons["fault"].to_list()
    assert "'10:00 (uma parte está vazia)'" in rendered(json.loads(reasons["fault_json"][-1]), "pt")
