"""Spanish and Portuguese for the texts that the tables hold in English.

The tables stay in English, so that programs can rely on them. A page finds the pattern that a text was made from, and
puts the text's values into that pattern's translation. In a pattern, {} stands for a value. A translation names the
values by their place: {0} is copied, {0:n} is a number, and {0:t} is a text that is translated in its turn.
"""

import re
import tomllib
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from pipelines.report.numbers import with_marks

LANGUAGES = ("en", "es", "pt")
_FOLDER = Path(__file__).with_name("languages")
# Longer texts quote long cells. Matching them could be slow, and they are left in English.
_LONGEST = 2000


@cache
def catalogue(name: str) -> dict[str, Any]:
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text("utf-8"))


@cache
def translations() -> dict[str, list[str]]:
    """Each English pattern, with its Spanish and its Portuguese."""
    files = sorted((_FOLDER / "texts").glob("*.toml"))
    return {english: others for path in files for english, others in catalogue(f"texts/{path.stem}").items()}


@cache
def _patterns() -> list[tuple[str, re.Pattern[str], list[str]]]:
    """With the longest fixed part of each, as a quick test. The pattern with the most fixed text is tried first."""
    found = []
    for english in sorted(translations(), key=lambda one: -len(one.replace("{}", ""))):
        if len(parts := english.split("{}")) > 1:
            pattern = re.compile("(.*?)".join(map(re.escape, parts)), re.DOTALL)
            found.append((max(parts, key=len), pattern, translations()[english]))
    return found


@dataclass(frozen=True)
class _Value:
    english: str
    language: str

    def __format__(self, kind: str) -> str:
        if kind == "n":
            return with_marks(self.english, self.language)
        if "|" in kind:
            return kind.split("|")[self.english != "1"]
        return translated(self.english, self.language) if kind == "t" else self.english


@lru_cache(maxsize=4096)
def translated(english: str, language: str) -> str:
    """A text that fits no pattern stays as it is. {0:fila|filas} chooses a word by a number."""
    if language == "en" or not (bare := english.strip()) or len(bare) > _LONGEST:
        return english
    place = LANGUAGES.index(language) - 1
    if bare in translations():
        return english.replace(bare, translations()[bare][place])
    for fixed, pattern, others in _patterns():
        if fixed in bare and (found := pattern.fullmatch(bare)):
            return english.replace(bare, others[place].format(*(_Value(one, language) for one in found.groups())))
    for joint in ("; ", ". "):
        first, found_joint, rest = english.partition(joint)
        if found_joint:
            own = translated(first + joint.strip(" ;"), language)
            return own + joint.lstrip(".") + translated(rest, language)
    return english
