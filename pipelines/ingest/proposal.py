"""Proposing a [sources] block from a file's headers and cells."""

from dataclasses import dataclass, field
from typing import Any

from pipelines.commands.scaffold import toml_text
from pipelines.ingest import synonyms
from pipelines.ingest.cells.text import without_blank_words
from pipelines.ingest.formats.raw import RawTable, cell
from pipelines.ingest.rows import Judged
from schemas.columns import UNITS, Column, Dataset
from schemas.text import fold

_MOST_CODES = 40


@dataclass
class Proposal:
    settings: dict[str, Any]
    columns: dict[str, list[str]] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    # What only a person can decide, as comments in the block.
    questions: list[str] = field(default_factory=list)
    open_values: dict[str, list[str]] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)

    def source_settings(self) -> dict[str, Any]:
        return self.settings | {"columns": self.columns, "units": self.units, "values": self.values}

    def pin(self, judged: Judged) -> None:
        """What this file proves, a short night's file may not."""
        if judged.date_order:
            self.settings["date_order"] = judged.date_order
        if judged.decimal == ",":
            self.settings["decimal"] = judged.decimal

    def toml(self, name: str) -> str:
        def value(setting: str | list[str]) -> str:
            texts = [setting] if isinstance(setting, str) else setting
            return toml_text(texts[0]) if len(texts) == 1 else f"[{', '.join(map(toml_text, texts))}]"

        lines = [f"[sources.{name}]", *(f"{key} = {value(setting)}" for key, setting in self.settings.items())]
        mapped = {header for headers in self.columns.values() for header in headers}
        unused = ", ".join(header for header in self.unused if header not in mapped)
        lines += [f"# {' '.join(text.split())}" for text in self.questions + [f"Not used: {unused}."] * bool(unused)]
        for section, entries in (("columns", self.columns), ("units", self.units)):
            if entries:
                lines += [f"[sources.{name}.{section}]", *(f"{key} = {value(one)}" for key, one in entries.items())]
        for column, mapping in self.values.items():
            lines += [f"[sources.{name}.values.{column}]", *(f"{value(a)} = {value(b)}" for a, b in mapping.items())]
            lines += [f"# {value(theirs)} = ?" for theirs in self.open_values[column]]
        return "\n".join(lines)


def _best(names: list[str], free: list[str]) -> str | None:
    headers = {fold(header): header for header in reversed(free)}
    return next((headers[name] for name in names if name in headers), None)


def _headers_of(column: Column, free: list[str]) -> list[str]:
    whole = _best(synonyms.names(column), free)
    if column.name not in ("start", "end"):
        return [whole] if whole else []
    parts = [_best(synonyms.part_names(part, column.name), free) for part in ("date", "time")]
    if all(parts) or not whole:
        return [part for part in parts if part]
    # As in "Fecha" and "Inicio", where the second holds only the time of day.
    return [parts[0], whole] if parts[0] else [whole]


def match_columns(headers: list[str], dataset: Dataset) -> dict[str, list[str]]:
    free, matched = [header for header in headers if header], {}
    # A header that is one of our names goes to that column, whatever else it could mean.
    own = {fold(header) for header in free}
    for column in sorted(dataset.columns, key=lambda column: fold(column.name) not in own):
        if found := _headers_of(column, free):
            matched[column.name] = found
            free = [header for header in free if header not in found]
    return {name: matched[name] for name in dataset.column_names if name in matched}


def _propose_unit(proposal: Proposal, column: Column, header: str) -> None:
    known = list(UNITS[column.measure]) if column.measure else []
    unit = synonyms.unit_in(header)
    if unit in known[1:]:
        proposal.units[column.name] = str(unit)
    elif unit is None and column.measure in ("time", "length", "energy"):
        proposal.questions.append(
            f'{header} is taken to be in {known[0]}. If not, add: units = {{ {column.name} = "{known[2]}" }}'
        )


def _propose_values(proposal: Proposal, column: Column, table: RawTable, header: str) -> None:
    codes = without_blank_words(table.rows[cell(table.headers.index(header))]).drop_nulls().unique().sort()
    foreign = [code for code in codes.head(_MOST_CODES + 1) if fold(code) not in map(fold, column.values)]
    ours = {theirs: synonyms.our_value(theirs, column.values) for theirs in foreign}
    unknown = [theirs for theirs, value in ours.items() if value is None]
    if unknown:
        proposal.questions.append(f"Give each ? under values.{column.name} one of: {', '.join(column.values)}.")
    if foreign:
        proposal.values[column.name] = {theirs: value for theirs, value in ours.items() if value}
        proposal.open_values[column.name] = unknown


def propose(table: RawTable, dataset: Dataset, settings: dict[str, Any]) -> Proposal:
    proposal = Proposal({"dataset": dataset.name} | settings)
    matched = match_columns(table.headers, dataset)
    if "end" in matched:
        matched.pop("duration_minutes", None)
    for header in matched.get("feeder_id", []):
        if table.rows[cell(table.headers.index(header))].has_nulls():
            proposal.questions.append(
                f"If a blank {header} means the one above, add: fill_down = [{toml_text(header)}]"
            )
    for name, headers in matched.items():
        column = dataset.column(name)
        if [fold(header) for header in headers] != [fold(name)]:
            proposal.columns[name] = headers
            _propose_unit(proposal, column, headers[0])
        if column.kind == "code":
            _propose_values(proposal, column, table, headers[0])
    for group in dataset.needs:
        is_spared = any(name in group and matched.keys() >= set(others) for name, others in dataset.spared_by)
        if not matched.keys() & group and not is_spared:
            proposal.questions.append(f"No header looks like {' or '.join(group)}. Map one under columns.")
    proposal.unused = [header for header in table.headers if header and not any(header in h for h in matched.values())]
    return proposal
