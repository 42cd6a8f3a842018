"""Spanish and Portuguese for the texts that the tables hold in English.

The tables stay in English, so that programs can rely on them. A page finds the pattern that a text was made from, and
puts the text's values into that pattern's translation. The files in languages/texts hold the patterns:

    "{} has {} rejected {row|rows}." = ["{0} tiene {1:# fila rechazada|# filas rechazadas}.", "{0} tem ..."]

In the English, {} is a value, and {row|rows} is either word. A translation names each value by its place:

    {0}                 is copied as it is. Whatever a user wrote goes here.
    {0:n}               is a number, and gets the language's marks.
    {0:# fila|# filas}  is a number that chooses a form. # stands for the number.
    {0:cause}           is a phrase of ours, translated by the patterns under [cause]. Whole texts are under [text].

A text is translated whole or not at all. It stays in English if it fits no pattern, or fits one in two ways.
"""

import re
import tomllib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from string import Formatter
from typing import Any

from pipelines.report.numbers import with_marks
from schemas.plurals import plural

LANGUAGES = ("en", "es", "pt")
HIDDEN = "\u2026"
_FOLDER = Path(__file__).with_name("languages")
_NUMBER = re.compile(r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[+-]\d+)?")
# A user's value can repeat a pattern's words. These limits keep such a text from slowing a run.
_MOST_STEPS, _DEEPEST = 5000, 40


@cache
def catalogue(name: str) -> dict[str, Any]:
    """One file, or all the files of a folder."""
    paths = sorted((_FOLDER / name).glob("*.toml")) or [_FOLDER / f"{name}.toml"]
    return {key: value for path in paths for key, value in tomllib.loads(path.read_text("utf-8")).items()}


@cache
def translations() -> dict[str, dict[str, list[str]]]:
    """In each group, each English pattern with its Spanish and its Portuguese."""
    groups: dict[str, dict[str, list[str]]] = defaultdict(dict)
    for path in sorted((_FOLDER / "texts").glob("*.toml")):
        for group, patterns in catalogue(f"texts/{path.stem}").items():
            groups[group] |= patterns
    return dict(groups)


def forms_of(english: str) -> list[str]:
    """The pattern in the singular and in the plural."""
    return list(dict.fromkeys(plural(count, english) for count in (1, 2)))


def kinds_in(translation: str) -> dict[int, str]:
    """What each value is: "" for a copy, "n" for a number, or the name of a group."""
    kinds = {int(place): kind or "" for _, place, kind, _ in Formatter().parse(translation) if place}
    return {place: "n" if "|" in kind else kind for place, kind in kinds.items()}


@dataclass(frozen=True)
class _Pattern:
    # The English before, between and after the values.
    fixed: list[str]
    longest: str
    kinds: dict[int, str]
    translation: str


def _first_word(text: str) -> str:
    word, space, _ = text.partition(" ")
    return word + space


@cache
def _patterns(group: str, language: str) -> dict[str, list[_Pattern]]:
    """By the first word of the texts that they can fit. Those with the most fixed text come first."""
    patterns = [
        _Pattern(fixed := form.split("{}"), max(fixed, key=len), kinds_in(others[0]), own)
        for english, others in translations()[group].items()
        for form in forms_of(english)
        for own in [(form, *others)[LANGUAGES.index(language)]]
    ]
    by_word: dict[str, list[_Pattern]] = {"": []}
    for one in sorted(patterns, key=lambda one: -len("".join(one.fixed))):
        word = _first_word(one.fixed[0]) if " " in one.fixed[0] or len(one.fixed) == 1 else ""
        by_word.setdefault(word, list(by_word[""]))
        for listed in [by_word[word]] if word else by_word.values():
            listed.append(one)
    return by_word


@dataclass(frozen=True)
class _Value:
    text: str

    def __format__(self, kind: str) -> str:
        return kind.split("|")[self.text != "1"].replace("#", self.text) if "|" in kind else self.text


class _UnclearError(Exception):
    """The text can be read in several ways, or takes too long to read."""


class _Reader:
    def __init__(self, language: str, shown: Callable[[str], str] = str) -> None:
        self._language, self._shown, self._steps = language, shown, 0
        self._known: dict[tuple[str, str], str | None] = {}

    def _value(self, text: str, kind: str, depth: int) -> str | None:
        if kind == "n":
            return with_marks(text, self._language) if _NUMBER.fullmatch(text) else None
        return self.translated(text, kind, depth + 1) if kind and text else self._shown(text)

    def _readings(self, text: str, pattern: _Pattern, place: int, depth: int) -> Iterator[tuple[_Value, ...]]:
        """`text` runs from the value at this place to the end of the last value."""
        after, kind = pattern.fixed[place + 1], pattern.kinds.get(place, "")
        if place == len(pattern.fixed) - 2:
            if (value := self._value(text, kind, depth)) is not None:
                yield (_Value(value),)
            return
        end = -1
        while (end := text.find(after, end + 1)) >= 0:
            self._steps += 1
            if self._steps > _MOST_STEPS:
                raise _UnclearError
            if (value := self._value(text[:end], kind, depth)) is not None:
                for rest in self._readings(text[end + len(after) :], pattern, place + 1, depth):
                    yield _Value(value), *rest

    def _by_patterns(self, text: str, group: str, depth: int) -> str | None:
        by_word = _patterns(group, self._language)
        for pattern in by_word.get(_first_word(text), by_word[""]):
            if pattern.longest not in text or not text.startswith(first := pattern.fixed[0]):
                continue
            if len(pattern.fixed) == 1:
                if text == first:
                    return pattern.translation.format()
            elif (rest := text[len(first) :]).endswith(last := pattern.fixed[-1]):
                readings = self._readings(rest.removesuffix(last), pattern, 0, depth)
                found = {pattern.translation.format(*values) for values in readings}
                if len(found) > 1:
                    raise _UnclearError
                if found:
                    return found.pop()
        return None

    def translated(self, text: str, group: str, depth: int = 0) -> str | None:
        if depth > _DEEPEST:
            raise _UnclearError
        if (text, group) not in self._known:
            self._known[text, group] = self._by_patterns(text, group, depth)
        return self._known[text, group]


def with_values(english: str, language: str, shown: Callable[[str], str]) -> str:
    """Each value as `shown` gives it. In a text that fits no pattern, any word may be a value."""
    try:
        return _Reader(language, shown).translated(english, "text") or HIDDEN
    except _UnclearError:
        return HIDDEN


@lru_cache(maxsize=4096)
def translated(english: str, language: str, group: str = "text") -> str:
    if language == "en":
        return english
    try:
        return _Reader(language).translated(english, group) or english
    except _UnclearError:
        return english
