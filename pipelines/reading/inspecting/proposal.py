"""A [sources] block, proposed from the columns that were matched."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl

from pipelines.reading.inspecting.codes import planned_among, proposed_values
from pipelines.reading.inspecting.matching import Matches
from pipelines.reading.inspecting.profiles import Profile
from pipelines.reading.inspecting.vocabulary import likeness, unit_in
from pipelines.reading.rows.meanings import READINGS
from pipelines.reading.rows.validation import Judged
from schemas.columns import UNITS, Column
from schemas.datasets import FEEDERS, INTERRUPTIONS
from schemas.settings import Source
from schemas.text import fold
from schemas.toml_file import toml_text, validate


def _toml(setting: str | list[str] | dict[str, str] | bool) -> str:
    if isinstance(setting, bool):
        return str(setting).lower()
    if isinstance(setting, dict):
        return "{ " + ", ".join(f"{toml_text(key)} = {toml_text(text)}" for key, text in setting.items()) + " }"
    texts = [setting] if isinstance(setting, str) else setting
    return toml_text(texts[0]) if len(texts) == 1 else f"[{', '.join(map(toml_text, texts))}]"


def _comment(text: str) -> str:
    return "# " + " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


@dataclass
class Proposal:
    settings: dict[str, Any]
    headers: list[str]
    columns: dict[str, list[str]] = field(default_factory=dict)
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    # Our columns whose header is a guess.
    unsure: set[str] = field(default_factory=set)
    # What only a person can decide, as comments in the block.
    questions: list[str] = field(default_factory=list)
    open_values: dict[str, list[str]] = field(default_factory=dict)
    # Headers that are our own names, and so need no mapping.
    own: set[str] = field(default_factory=set)
    # For each of our columns, the other headers that could be it.
    rivals: dict[str, list[list[str]]] = field(default_factory=dict)
    # The groups of columns of which a file needs one, and this one seems to have none.
    missing: list[tuple[str, ...]] = field(default_factory=list)

    @property
    def source(self) -> Source:
        mapping = {"columns": self.columns, "values": self.values}
        return validate(Source, self.settings | mapping, "the proposal")

    def has_rivals(self, name: str) -> bool:
        return name in self.columns and bool(self.rivals.get(name))

    def choose(self, name: str, headers: list[str] | None) -> None:
        """What was proposed for another header, such as its values, goes with that header."""
        self.unsure.discard(name)
        if headers != self.columns[name]:
            for proposed in (self.values, self.open_values):
                proposed.pop(name, None)
        if headers:
            self.columns[name] = headers
        else:
            del self.columns[name]

    def pin(self, judged: Judged) -> None:
        """What this file proves, a short night's file may not."""
        if judged.decided.date_order:
            self.settings["date_order"] = judged.decided.date_order
        if judged.decided.decimal == ",":
            self.settings["decimal"] = ","

    def _doubt(self, name: str) -> str:
        others = "".join(f", or {_toml(headers)}" for headers in self.rivals.get(name, []))
        return f"  {_comment(f'unsure{others}')}" if name in self.unsure else ""

    def toml(self, name: str) -> str:
        lines = [f"[sources.{name}]", *(f"{key} = {_toml(setting)}" for key, setting in self.settings.items())]
        used = self.own | {header for headers in self.columns.values() for header in headers}
        left_out = ", ".join(header for header in self.headers if header and header not in used)
        lines += map(_comment, self.questions + ([f"Left out: {left_out}."] if left_out else []))
        if self.columns:
            lines.append(f"[sources.{name}.columns]")
            lines += [f"{key} = {_toml(one)}" + self._doubt(key) for key, one in self.columns.items()]
        for column, mapping in self.values.items():
            lines += [f"[sources.{name}.values.{column}]", *(f"{_toml(a)} = {_toml(b)}" for a, b in mapping.items())]
            lines += [f"# {_toml(theirs)} = ?" for theirs in self.open_values.get(column, [])]
        return "\n".join(lines)


def _ask_about_unit(proposal: Proposal, column: Column, profile: Profile) -> None:
    """A run itself takes the unit that a header names."""
    if column.name in READINGS or column.measure not in ("time", "length", "energy"):
        return
    if unit_in(profile.header, column) is None and profile.has_numbers:
        known = list(UNITS[column.measure])
        proposal.questions.append(
            f"Unsure: {profile.header} is taken to be in {known[0]}. "
            f'If not, add: units = {{ {column.name} = "{known[2]}" }}'
        )


def _propose_values(proposal: Proposal, column: Column, profile: Profile) -> None:
    values = proposed_values(profile, column)
    if values.unknown:
        proposal.questions.append(
            f"Give each ? under values.{column.name} one of: {', '.join(column.values)}. "
            "Until then its rows are rejected."
        )
    if values.guessed:
        proposal.questions.append(f"Unsure: check {', '.join(values.guessed)} under values.{column.name}.")
    if values.mapping or values.unknown:
        proposal.values[column.name], proposal.open_values[column.name] = values.mapping, values.unknown


def _propose_kind(proposal: Proposal, matches: Matches, profiles: dict[str, Profile]) -> None:
    """Where no header names the kind, the values of another column may give it."""
    free = [profile for header, profile in profiles.items() if matches.is_free(header) and len(profile.codes) <= 12]
    for profile in [*free, *(profiles[header] for header in matches.headers.get("cause", []))]:
        if mapping := planned_among(profile):
            proposal.columns["kind"], proposal.values["kind"] = [profile.header], mapping
            proposal.unsure.add("kind")
            return


def _qualify_feeders(proposal: Proposal, profiles: dict[str, Profile]) -> None:
    """Where each substation numbers its own feeders, the number alone would make one feeder of many."""
    if not (headers := proposal.columns.get("feeder_id")):
        return
    for header, profile in profiles.items():
        if header not in headers and likeness(header, FEEDERS.column("substation")):
            pairs = pl.DataFrame({"feeder": profiles[headers[0]].cells, "substation": profile.cells})
            if pairs.drop_nulls().unique()["feeder"].is_duplicated().any():
                proposal.columns["feeder_id"] = [header, *headers]
                proposal.unsure.add("feeder_id")
                proposal.questions.append(f"One {headers[0]} is in several substations, so their names are joined.")
                return


def _ask_about_outages(proposal: Proposal, matches: Matches, profiles: dict[str, Profile]) -> None:
    for header in matches.headers.get("feeder_id", []):
        if profiles[header].cells.has_nulls():
            proposal.questions.append(
                f"If a blank {header} means the one above, add: fill_down = [{toml_text(header)}]"
            )
    for header, profile in profiles.items():
        is_a_count = likeness(header, INTERRUPTIONS.column("event_id")) and profile.numbers_the_rows
        if is_a_count and "event_id" not in matches.headers:
            proposal.questions.append(f"{header} only numbers the rows, so it is not taken as the ticket.")


def propose(matches: Matches, profiles: list[Profile], settings: dict[str, Any]) -> Proposal:
    dataset, by_header = matches.dataset, {profile.header: profile for profile in reversed(profiles)}
    proposal = Proposal(
        {"dataset": dataset.name} | settings,
        [one.header for one in profiles],
        unsure=matches.unsure & matches.headers.keys(),
        rivals=matches.rivals,
        missing=matches.missing,
    )
    for name, headers in matches.headers.items():
        column, profile = dataset.column(name), by_header[headers[0]]
        if [fold(header) for header in headers] == [fold(name)]:
            proposal.own.add(headers[0])
        elif name == "duration_minutes" and "end" in matches.headers:
            continue
        else:
            proposal.columns[name] = headers
            _ask_about_unit(proposal, column, profile)
        if column.kind == "code" or name == "normally_open":
            _propose_values(proposal, column, profile)
    if dataset is INTERRUPTIONS:
        _qualify_feeders(proposal, by_header)
        _ask_about_outages(proposal, matches, by_header)
        if "kind" not in matches.headers:
            _propose_kind(proposal, matches, by_header)
    if "current_reading" in matches.headers and "multiplier" not in matches.headers:
        proposal.questions.append("Unsure: no header looks like the meter's multiplier, so it is taken to be 1.")
    proposal.questions += [
        f"No header looks like {' or '.join(group)}. Map one under columns." for group in matches.missing
    ]
    return proposal
