"""The catalogue of messages and the lists of phrases, in English, Spanish and Portuguese.

Each table in catalogue/ is a code. Its `text` is a message. If it has an `outcome`, it is a kind of finding too.
A text that is the same in every language is written once. It names its arguments in braces:

    {file}                    is copied as it is. Whatever a user wrote goes here.
    {cell:private}            is copied too, but a page that is mailed never shows it.
    {rows:,} {days:.1f}       are numbers in Python's formats, and get the language's marks. {row:n} has no format.
    {rows:row|rows}           is the form that agrees with that number.
    {level:word}              is looked up in phrases/words.toml.
    {caveat:phrase}           is looked up among the caveats, and in the other files of phrases/.
    {why:message}             is another message.
    {days:joined by ' or '}   is a list of messages, or of values to copy.

Releases store codes and arguments. So a message can be worded anew, but it keeps its code and takes no new argument.
Or else the filings of earlier releases show it in English.
"""

import tomllib
import warnings
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any

LANGUAGES = ("en", "es", "pt")
# The mark between thousands, and the decimal mark.
MARKS = {"en": (",", "."), "es": ("\u202f", ","), "pt": (".", ",")}
FOLDER = Path(__file__).parent


class UntranslatedWarning(UserWarning):
    """A text is shown in English for lack of a translation. That fails a test, but holds back no release."""


def with_marks(english: str, language: str) -> str:
    thousands, decimal = MARKS[language]
    return english.translate({ord(","): thousands, ord("."): decimal})


def read_tables(paths: Iterable[Path]) -> dict[str, Any]:
    return {key: value for path in sorted(paths) for key, value in tomllib.loads(path.read_text("utf-8")).items()}


@cache
def entries() -> dict[str, dict[str, Any]]:
    return read_tables(FOLDER.glob("catalogue/*.toml"))


@cache
def pieces(code: str, language: str = "en") -> list[tuple[str, str | None, str]]:
    """Each stretch of fixed text, with the name and the kind of the argument that follows it."""
    text = entries()[code]["text"]
    parsed = Formatter().parse(text if isinstance(text, str) else text[language])
    return [(fixed, name, kind or "") for fixed, name, kind, _ in parsed]


@cache
def arguments_of(code: str) -> dict[str, str]:
    """The kind of each, by its name."""
    named = [(name, kind) for _, name, kind in pieces(code) if name]
    return {name: "n" for name, _ in named} | {name: kind for name, kind in named if "|" not in kind}


def joint_of(kind: str) -> str | None:
    """What stands between the items, if the argument is a list."""
    return kind.split("'")[1] if kind.startswith("joined by ") else None


@cache
def vocabulary(kind: str) -> dict[str, list[str]]:
    """Each English word, or each English phrase, with its Spanish and its Portuguese."""
    words = FOLDER / "phrases/words.toml"
    if kind == "word":
        return read_tables([words])
    caveats = [entry["caveat"] for entry in entries().values() if "caveat" in entry]
    phrases = read_tables(set(FOLDER.glob("phrases/*.toml")) - {words})
    return phrases | {caveat["en"]: [caveat["es"], caveat["pt"]] for caveat in caveats}


def translated(english: str, language: str, kind: str = "phrase") -> str:
    if english not in vocabulary(kind):
        warnings.warn(f"The {kind} {english!r} has no translation.", UntranslatedWarning, stacklevel=2)
        return english
    return (english, *vocabulary(kind)[english])[LANGUAGES.index(language)]
