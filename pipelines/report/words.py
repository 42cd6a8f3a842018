"""The report's words in each language, and each regulator's names for the indices."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path

from schemas.indices import INDICES
from schemas.messages.kinds import kinds
from schemas.messages.languages import LANGUAGES, entries, read_tables, translated, vocabulary, with_marks
from warehouse.release.releases import Release

BLANK = "\u2013"
# The other indicators of compliance are durations.
COUNTING_INDICATORS = ("interruptions", "fmik", "fmit", "saifi", "fes", "niepi", "normalised_saifi")
_USUAL_NAMES = {index.name: index.alias.upper() for index in INDICES.values() if index.alias}


@cache
def _words() -> dict[str, list[str]]:
    return read_tables(Path(__file__).with_name("languages").glob("*.toml"))


@dataclass(frozen=True)
class _Count:
    """In a text, {count} is the number and {count:day|days} the word that agrees with it."""

    value: float
    language: str

    def __format__(self, forms: str) -> str:
        return forms.split("|")[self.value != 1] if forms else with_marks(f"{self.value:,.15g}", self.language)


@dataclass(frozen=True)
class Words:
    language: str
    # For each pack, its own names for indices and indicators.
    names: dict[str, dict[str, str]]

    @classmethod
    def of(cls, release: Release) -> "Words":
        return cls(
            release.settings.utility.language, {pack["name"]: pack["names"] for pack in release.manifest["regulations"]}
        )

    def __call__(self, key: str, **values: object) -> str:
        given = {
            name: _Count(one, self.language) if isinstance(one, int | float) else one for name, one in values.items()
        }
        return str(_words()[key][LANGUAGES.index(self.language)]).format(**given)

    def text(self, english: str) -> str:
        """For a column that holds both our phrases and a user's words, such as the title of a pack."""
        return translated(english, self.language) if english in vocabulary("phrase") else english

    def caveat(self, english: str) -> str:
        """Phrase by phrase, since a figure can have many."""
        return "; ".join(translated(phrase, self.language) for phrase in english.split("; "))

    def number(self, value: float | Decimal | None, decimals: int = 0) -> str:
        if value is None:
            return BLANK
        return self.marked(f"{value if round(value, decimals) else 0:,.{decimals}f}".replace("-", "\u2212"))

    def marked(self, english: str) -> str:
        """A number that is already written in English."""
        return with_marks(english, self.language)

    def index(self, index: str) -> str:
        """The IEEE name. A regulator's own name is only for the pack's own figure."""
        usual = f" ({_USUAL_NAMES[index]})" if index in _USUAL_NAMES else ""
        return (self("ens") if index == "ens" else index.upper()) + usual

    def _name(self, regulation: str, indicator: str) -> str:
        known = f"indicator_{indicator}"
        return self.names[regulation].get(indicator) or (self(known) if known in _words() else indicator.upper())

    def indicator(self, regulation: str, indicator: str) -> str:
        """Of compliance, with no unit."""
        if indicator.endswith("_target"):
            return f"{self.indicator(regulation, indicator.removesuffix('_target'))} ({self('target').lower()})"
        return self._name(regulation, indicator.removesuffix("_minutes"))

    def limited(self, regulation: str, indicator: str) -> tuple[str, int]:
        """Of compliance: its name with the unit shown, and how many of the table's unit make one of that."""
        if "saidi" in indicator:
            return self.pack_index(regulation, indicator.removesuffix("_minutes") + "_minutes")
        return self.indicator(regulation, indicator) + ("" if indicator in COUNTING_INDICATORS else ", h"), 1

    def pack_index(self, regulation: str, indicator: str) -> tuple[str, int]:
        """Of regulation_indices: its name with the unit shown, and how many of the table's unit make one of that."""
        index = indicator.removesuffix("_minutes")
        name = self._name(regulation, index)
        if index == indicator:
            return name, 1
        return (f"{name}, h", 60) if index in self.names[regulation] else (f"{name}, min", 1)

    def finding(self, code: str, remedy: str) -> tuple[str, str]:
        """Its heading and its remedy."""
        # An older release may have a kind of finding that no longer exists.
        if self.language == "en" or code not in kinds():
            return code.replace("_", " ").capitalize(), remedy
        return entries()[code]["heading"][self.language], entries()[code]["remedy"][self.language]
