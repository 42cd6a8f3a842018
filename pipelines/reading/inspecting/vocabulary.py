"""The words of a header, and how well they name one of our columns."""

import re
import tomllib
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from schemas.columns import UNITS, Column
from schemas.text import fold

_FILE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_IDEAS: dict[str, str] = {word: idea for idea, words in _FILE["words"].items() for word in [idea, *words.split()]}
NEUTRAL, CONTRARY = (frozenset[str](_FILE[key].split()) for key in ("neutral", "contrary"))
_UNITS = frozenset(unit for units in UNITS.values() for unit in units)
_KNOWN = {*_IDEAS, *NEUTRAL, *CONTRARY, *_UNITS} | {
    word for phrases in _FILE["columns"].values() for phrase in phrases for word in phrase.split()
}
TIME_WORDS = frozenset(("date", "time", "timestamp"))
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_UNIT = re.compile(r"(?:(?<=[a-z_])[KMG]|(?<![A-Za-z])[kKMG]|k)(?:VA[Rr][Hh]?|W[Hh]|W|VA)(?![a-z])")
_END_OF_A_LINE = re.compile(r"(?i)(?<![a-z])(?:bus|node|nodo|nudo|barra|terminal|pac|pn_con)[ _]?([12])(?!\d)")
_SHORTEST_PART, _LONGEST_WORD = 2, 40


def _unglued(word: str) -> list[str]:
    """The fewest known words that make it up, as in CUSTAFFECTED. Otherwise the word itself."""
    best: dict[int, list[str]] = {0: []}
    for end in range(1, len(word) + 1 if len(word) <= _LONGEST_WORD else 0):
        starts = [start for start in best if word[start:end] in _KNOWN and end - start >= _SHORTEST_PART]
        if starts:
            best[end] = min(([*best[start], word[start:end]] for start in starts), key=len)
    parts = best.get(len(word), [word])
    # Short scraps, as in on-to, make up many words by chance.
    return parts if max(map(len, parts)) > 3 else [word]


@lru_cache(maxsize=2**14)
def words_of(text: str) -> tuple[str, ...]:
    text = _UNIT.sub(lambda unit: f" {unit[0].lower()} ", text)
    text = _END_OF_A_LINE.sub(r" bus\1 ", text)
    text = text.replace("mRID", "mrid")
    text = re.sub(r"(?i)\bm/s\b", " mps ", re.sub(r"(?i)\bkm/h\b", " kmh ", text))
    text = re.sub(r"#|\b[Nn]\.?[º°]", " number ", text).replace("%", " percent ")
    words = [fold(word) for word in re.findall(r"(?i:bus[12])|[^\W\d_]+", _CAMEL.sub(" ", text))]
    return tuple(part for word in words if word for part in _unglued(word))


@lru_cache(maxsize=2**14)
def ideas(text: str) -> frozenset[str]:
    return frozenset(_IDEAS.get(word, word) for word in words_of(text))


def says(header: str, what: str) -> bool:
    """Whether it has one of the words that the vocabulary lists under `says`."""
    return not set(_FILE["says"][what].split()).isdisjoint(words_of(header))


def counts_things(header: str) -> bool:
    return says(header, "count") or bool(
        re.search(r"(?i)(?:\bnumber|\bno\.?|\bnum|#)[ _]*of[ _]", header.replace("_", " "))
    )


def is_some_id(header: str) -> bool:
    """As in CODIGO_OPERATIVO or Idseccion: an id, and of nothing that has a name here."""
    words = ideas(header)
    is_glued = any(re.match(r"(?:id|cod|codigo)\w\w|\w\w\w+(?:id|code)$", word) for word in words - _KNOWN)
    return ("id" in words or is_glued) and not (words - NEUTRAL - {"id"}) & _KNOWN


@dataclass(frozen=True, order=True)
class Likeness:
    score: float
    is_sure: bool


@cache
def _phrases(column: Column) -> list[frozenset[str]]:
    own = ideas(column.name) - {"at"}
    return [own, *map(ideas, _FILE["columns"].get(column.name, []))]


def _harmless(column: Column) -> frozenset[str]:
    if column.kind in ("date", "instant"):
        # A month is often written as a code, such as 202504.
        return NEUTRAL | TIME_WORDS | ({"id"} if column.name == "period_start" else set())
    if column.kind in ("count", "number"):
        return NEUTRAL | {"out", *(UNITS[column.measure] if column.measure else ())}
    return NEUTRAL | {"id"} | ({"description", "type"} if column.kind != "id" else set())


def likeness(header: str, column: Column) -> Likeness | None:
    """None if the header does not name the column. Each word that no phrase explains counts against it."""
    if fold(header) == fold(column.name):
        return Likeness(100, is_sure=True)
    words, found = ideas(header), []
    for rank, phrase in enumerate(_phrases(column)):
        others = words - phrase - _harmless(column)
        # "Outage" or "ID" names the ticket only by itself.
        is_vague = phrase <= NEUTRAL | {"id", "class", "type", "event"} and len(words - phrase) > 0
        if phrase <= words and not others & CONTRARY and not (is_vague and (others or column.kind == "id")):
            score = 2 + min(len(phrase), 2) - sum(3 if word in _KNOWN else 1 for word in others) - rank / 20
            # The other files are more likely to name a thing by its code.
            score -= 1.2 if column.kind == "id" and "name" in phrase else 0
            found.append(Likeness(score, is_sure=not others))
    return best if found and (best := max(found)).score > 1 else None


def unit_in(header: str, column: Column) -> str | None:
    words = ideas(header)
    words |= (
        {"hours"} if words & {"chi", "dec"} or ("time" in words and re.search(r"(?i)h(?:r|our|ora)", header)) else set()
    )
    words |= {"minutes"} if words & {"cmi", "cml"} else set()
    words |= {"seconds"} if re.search(r"[(\[]s[)\]]", header) else set()
    words |= {"inches"} if re.search(r"(?i)[(\[]in[)\]]", header) else set()
    return next((unit for unit in UNITS[column.measure] if unit in words), None) if column.measure else None


def abbreviated_value(theirs: str, allowed: tuple[str, ...]) -> str | None:
    """The only one that has a word which begins so, as BLIZ begins blizzard."""
    start = fold(theirs)
    found = {
        ours for ours in allowed for word in [ours, *_FILE["values"].get(ours, [])] if fold(word).startswith(start)
    }
    return found.pop() if len(found) == 1 and len(start) > 3 else None


def our_value(theirs: str, allowed: tuple[str, ...]) -> str | None:
    """The one whose longest phrase their value has: "Not planned" is forced."""
    words = ideas(theirs)
    phrases = [(ideas(phrase), ours) for ours in allowed for phrase in [ours, *_FILE["values"].get(ours, [])]]
    return max(
        ((phrase, ours) for phrase, ours in phrases if phrase <= words),
        key=lambda one: len(one[0]),
        default=(None, None),
    )[1]
