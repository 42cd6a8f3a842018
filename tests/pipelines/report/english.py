"""The English texts that can reach a report, a filing or a study's page, read from the source."""

import ast
import re
import tomllib
from pathlib import Path
from typing import get_args

from pipelines.report import filing
from schemas.datasets import DATASETS, DAY_CLASSES, EXCLUSIONS
from schemas.findings import KINDS
from schemas.packs import Formula

ROOT = Path(__file__).parents[3]
SQL = (
    "warehouse/findings/**/*.sql", "warehouse/models/**/*.sql", "warehouse/macros/**/*.sql",
    "warehouse/checks/refusals/*.sql", "pipelines/report/queries/*.sql",
)  # fmt: skip
# Here even an error is shown, since it says why a file was set aside.
READERS = (
    "pipelines/reading/cells/*.py", "pipelines/reading/formats/*.py", "pipelines/reading/parsing.py",
    "pipelines/reading/reader.py",
    "pipelines/reading/lists/snapshots.py", "pipelines/ledger/source_blocks.py", "schemas/text.py",
    "schemas/dates.py",
)  # fmt: skip
# These give their words to a module that makes findings, or to a page.
WRITERS = (
    "schemas/datasets/contracts.py", "pipelines/sources/database/watermarks.py", "pipelines/plan/switches/study.py",
    "pipelines/plan/works/study.py", "pipelines/plan/works/area_limits.py", "pipelines/plan/works/portfolio.py",
    "pipelines/plan/switches/placement.py", "pipelines/plan/pages.py", "pipelines/predict/model.py",
    "pipelines/reading/rows/validation.py", "pipelines/reading/rows/overlooked.py",
)  # fmt: skip
# These go to the console, or to tables that no page and no filing shows, or are no messages at all.
NEVER_SHOWN = {
    "customers is blank", " saifi", "left out: too short", "a repeat", "cancelled by an adjustment",
    "another version of the ticket", "deleted by a cumulative export", "another version of the row",
    "a newer version in its file", "two digits", "binary workbook", "text separated by {}", ", each line in quotes",
    "GIS layer", "web page", "spreadsheet XML", "Take a file", "Read a file", "no records",
    "times as 9.30", "not used: {}", 'decimal "{}"', "the rows read from {} are missing or damaged",
    "the changes in {} are missing or damaged", "choose --objective ens or saidi",
    "left out by skip in a later file", "The finding ", " is not declared.",
    "Restore them from a backup. An older gridledger did not keep a file of the network once it changed.",
    "the rows are not the features", ", least) = max(",
    "leave interruption_cost out of benefits under [planning]",
    "The ledger's copy of {} failed its checksum, and was restored from the inbox.",
    "The observed window, {} to {}, is longer than the limit of {} years. "
    "Correct the dates, or set observed_from and observed_to under [utility].",
}  # fmt: skip
# Tables of the words that users write.
_VOCABULARIES = {"_MONTH_NAMES", "_WEEKDAYS", "_SPELLINGS", "_OF_OTHER_SERVICES"}
_SQL_TEXT = re.compile(r"--[^\n]*|('(?:[^']|'')*'(?:\s*(?:\|\|\s*)?'(?:[^']|'')*')*)")
# Queries, regular expressions and formulas.
_NOT_PROSE = re.compile(r"^(select|from|set|create|insert) |\\[dws]|^//| [*+] |^the parts|^sum for|^(min|max)\(")


def _paths(patterns):
    return {path for pattern in patterns for path in ROOT.glob(pattern)}


def _sql_texts(path):
    for joined in filter(None, _SQL_TEXT.findall(path.read_text("utf-8"))):
        yield "".join(part.replace("''", "'") for part in re.findall(r"'((?:[^']|'')*)'", joined))


def _piece(node):
    match node:
        case ast.Constant(value=text):
            return text
        case ast.FormattedValue(value=ast.Call(func=ast.Name(id="counted"), args=[_, ast.Constant(value=one), *many])):
            return f"{{}} {{{one}|{many[0].value if many else one + 's'}}}"
    return "{}"


def _python_texts(node, with_errors):
    match node:
        case ast.Raise() if not with_errors:
            return
        case ast.Assign(targets=[ast.Name(id=name)]) if name in _VOCABULARIES:
            return
        case ast.Expr(value=ast.Constant()) | ast.Call(func=ast.Attribute(attr="tell") | ast.Name(id="counted")):
            return
        case ast.Constant(value=str(text)):
            yield text
        case ast.JoinedStr(values=pieces):
            yield "".join(map(_piece, pieces))
            for piece in pieces:
                if isinstance(piece, ast.FormattedValue):
                    yield from _python_texts(piece.value, with_errors)
            return
    for child in ast.iter_child_nodes(node):
        yield from _python_texts(child, with_errors)


def _in_code():
    for path in sorted(_paths(SQL)):
        yield from ((path, text) for text in _sql_texts(path))
    sources = _paths(["pipelines/**/*.py", "warehouse/**/*.py"])
    finders = {path for path in sources if re.search(r"\b(Finding|Doubt|Refusal)\(", path.read_text("utf-8"))}
    readers = _paths(READERS)
    for path in sorted(finders | readers | _paths(WRITERS)):
        yield from ((path, text) for text in _python_texts(ast.parse(path.read_text("utf-8")), path in readers))


def literals():
    """Each text of the code, with {} for its values, and its file."""
    return {re.sub(r"\{[^{}|]*\}", "{}", text): str(path.relative_to(ROOT)) for path, text in _in_code()}


def is_prose(text):
    return bool(re.search(r"[a-z]{2}[,.:;]? | [a-z]{2}", text)) and not _NOT_PROSE.search(text)


def declared():
    """The texts and codes of datasets, of the filing's columns and of the shipped packs."""
    yield from (dataset.unlocks for dataset in DATASETS.values())
    yield from filter(None, (kind.caveat for kind in KINDS.values()))
    yield from (*EXCLUSIONS, *DAY_CLASSES[1:], *get_args(Formula)[1:])
    for table in filter(None, map(filing.declaration, filing.SHEETS)):
        yield from (column.meaning for column in table.columns)
    for path in sorted(ROOT.glob("warehouse/packs/*.toml")):
        pack = tomllib.loads(path.read_text("utf-8"))
        yield from filter(None, map(pack.get, ("title", "checked_against", "not_checked")))
        yield from (payment["name"] for payment in pack.get("payments", ()))
