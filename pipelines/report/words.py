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
        """The IEEE name, with the regulators' own beside it."""
        own = dict.fromkeys(names[index] for names in self.names.values() if index in names) or [
            _USUAL_NAMES.get(index)
        ]
        return " ".join([self("ens") if index == "ens" else index.upper(), *(f"({name})" for name in own if name)])

    def indicator(self, regulation: str, indicator: str) -> str:
        known = f"indicator_{indicator}"
        name = self.names[regulation].get(indicator) or (
            self(known) if known in catalogue("words") else indicator.upper()
        )
        counts = indicator in ("interruptions", "fmik", "fmit", "saifi", "fes", "niepi")
        return name if counts else f"{name}, {'min' if indicator == 'saidi' else 'h'}"

    def finding(self, code: str, remedy: str) -> tuple[str, str]:
        """Its heading and its remedy."""
        if self.language == "en":
            return code.replace("_", " ").capitalize(), remedy
        heading, translated = findings_in(self.language)[code]
        return heading, translated
