"""The report's words in each language, and each regulator's names for the indices."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from warehouse.release.releases import Release

_LANGUAGES = ("en", "es")
_USUAL_NAMES = {"asifi": "FMIK", "asidi": "TTIK"}


@cache
def catalogue(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))


def findings_in(language: str) -> dict[str, Any]:
    return catalogue(f"findings_{language}") | catalogue(f"network_findings_{language}")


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
        return str(catalogue("words")[key][_LANGUAGES.index(self.language)]).format(**values)

    def index(self, index: str) -> str:
        """The IEEE name. A regulator's own name is only for the pack's own figure."""
        usual = f" ({_USUAL_NAMES[index]})" if index in _USUAL_NAMES else ""
        return (self("ens") if index == "ens" else index.upper()) + usual

    def _name(self, regulation: str, indicator: str) -> str:
        known = f"indicator_{indicator}"
        return self.names[regulation].get(indicator) or (
            self(known) if known in catalogue("words") else indicator.upper()
        )

    def indicator(self, regulation: str, indicator: str) -> str:
        """Of compliance, with its unit."""
        name = self._name(regulation, indicator.removesuffix("_minutes"))
        counts = indicator in ("interruptions", "fmik", "fmit", "saifi", "fes", "niepi", "normalised_saifi")
        return name if counts else f"{name}, {'min' if 'saidi' in indicator else 'h'}"

    def pack_index(self, regulation: str, indicator: str) -> tuple[str, int]:
        """Of regulation_indices: its name with the unit shown, and how many of the table's unit make one of that."""
        index = indicator.removesuffix("_minutes")
        name = self._name(regulation, index)
        if index == indicator:
            return name, 1
        return (f"{name}, h", 60) if index in self.names[regulation] else (f"{name}, min", 1)

    def finding(self, code: str, remedy: str) -> tuple[str, str]:
        """Its heading and its remedy."""
        if self.language == "en":
            return code.replace("_", " ").capitalize(), remedy
        heading, translated = findings_in(self.language)[code]
        return heading, translated
