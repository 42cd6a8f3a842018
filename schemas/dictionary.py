"""The data dictionary and the commented settings file, written from the declarations.

`python -m schemas.dictionary` prints the dictionary.
"""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from schemas import findings
from schemas.columns import Column, Dataset, Table
from schemas.datasets import DATASETS
from schemas.pack_entries import Band, Limit, Payment, Price, Target, Weight
from schemas.packs import Pack
from schemas.record_tables import CLEANED, PROVENANCE
from schemas.settings import Settings, Source
from schemas.study_tables import STUDIES
from schemas.tables import TABLES, VIEWS
from schemas.toml_file import models_in

# These keys do not fit the example source, so each is shown in a block of its own.
_OWN_BLOCKS = {
    "same_events_as": ("new_oms", "interruptions"),
    "end_day": ("bills", "billing"),
    "as_of": ("customer_lists", "customers"),
    "collect_from": ("remote_exports", "interruptions"),
}
_PACK_LISTS: dict[str, type[BaseModel]] = {
    "limits": Limit,
    "bands": Band,
    "weights": Weight,
    "price": Price,
    "payments": Payment,
    "targets": Target,
}


def _sections() -> Iterator[tuple[str, type[BaseModel]]]:
    for name, field in Settings.model_fields.items():
        heading = {"sources": "[sources.oms]", "regulation": "[[regulation]]"}.get(name, f"[{name}]")
        yield heading, next(models_in(field.annotation))


def _default(field: FieldInfo) -> str:
    return "" if field.is_required() or field.default in (None, [], {}) else json.dumps(field.default)


def commented(key: str, field: FieldInfo) -> list[str]:
    return [f"## {field.description}", f"# {key} = {_default(field) or (field.examples or [''])[0]}"]


def commented_settings(utility: dict[str, str]) -> str:
    """`utility` has the keys that are set, with their values as TOML."""
    given = {
        "[utility]": utility,
        "[quality]": {"on_bad_file": '"set_aside"'},
        "[publish]": {"full_releases": "3"},
    }
    lines = ["# Only name and timezone are required. To use another setting, take the # from its line and section."]
    for heading, model in _sections():
        always_there = heading == "[utility]" or not any(field.is_required() for field in model.model_fields.values())
        lines += ["", heading if always_there else f"# {heading}"]
        for key, field in model.model_fields.items():
            if key in given.get(heading, {}):
                lines += [f"## {field.description}", f"{key} = {given[heading][key]}"]
            elif model is not Source or key not in _OWN_BLOCKS:
                lines += commented(key, field)
    for key, (block, dataset) in _OWN_BLOCKS.items():
        lines += ["", f"# [sources.{block}]", f'# dataset = "{dataset}"', *commented(key, Source.model_fields[key])]
    return "\n".join(lines) + "\n"


def _grid(headers: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [headers, ("---",) * len(headers), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("<", "&lt;").replace("|", "\\|") for cell in line) + " |" for line in lines
    )


def _columns(columns: Iterable[Column]) -> str:
    return _grid(("Column", "Type", "Meaning"), ((f"`{c.name}`", c.sql_type, c.comment) for c in columns))


def _dataset(dataset: Dataset) -> str:
    facts = [dataset.meaning, f"It gives {dataset.unlocks}."]
    facts += ["It is a ledger."] * dataset.ledger
    facts += [f"A file needs one of {', '.join(f'`{name}`' for name in group)}." for group in dataset.needs_one_of]
    rows = (
        (f"**`{c.name}`**" if c.required else f"`{c.name}`", c.sql_type, c.comment, c.default or "")
        for c in dataset.columns
    )
    text = f"### {dataset.name}\n\n{' '.join(facts)}\n\n{_grid(('Column', 'Type', 'Meaning', 'Blank means'), rows)}"
    added = [c for c in CLEANED[dataset.name].columns if c.name not in dataset.column_names and c not in PROVENANCE]
    return text + (f"\n\nThe published table also has:\n\n{_columns(added)}" if added else "")


def _table(table: Table) -> str:
    grain = f" One row per {', '.join(f'`{name}`' for name in table.grain)}." if table.grain else ""
    return f"### {table.name}\n\n{table.meaning}{grain}\n\n{_columns(table.columns)}"


def _keys(sections: Iterable[tuple[str, type[BaseModel]]]) -> Iterator[str]:
    for heading, model in sections:
        rows = (
            (f"**`{key}`**" if field.is_required() else f"`{key}`", _default(field), field.description or "")
            for key, field in model.model_fields.items()
        )
        yield f"### `{heading}`\n\n{_grid(('Key', 'Default', 'Meaning'), rows)}"


def dictionary() -> str:
    kinds = ((f"`{kind['code']}`", kind["severity"], kind["remedy"]) for kind in findings.catalogue())
    parts = [
        "# Data dictionary",
        "`make docs` writes this page from `schemas/`. Bold is required.",
        "[Settings](#settings) | [Regulation packs](#regulation-packs) | "
        "[Input datasets](#input-datasets) | [Published tables](#published-tables) | "
        "[Views](#views) | [Studies](#studies) | [Kinds of finding](#kinds-of-finding)",
        "## Settings",
        *_keys(_sections()),
        "## Regulation packs",
        "Each top-level key can also be set in a `[[regulation]]` block, where it wins over the pack.",
        *_keys([("pack", Pack), *((f"[[{key}]]", model) for key, model in _PACK_LISTS.items())]),
        "## Input datasets",
        "A ledger keeps every delivery, and later ones correct earlier ones. Any other dataset is what its inbox "
        "folder holds now. Each is published, cleaned, under its own name; `start` and `end` become `started_at` and "
        "`ended_at`. Every published row also says where it came from:",
        _columns(PROVENANCE),
        *map(_dataset, DATASETS.values()),
        "## Published tables",
        *(_table(table) for name, table in TABLES.items() if name not in CLEANED),
        "## Views",
        "These are in `warehouse.duckdb` only.",
        *map(_table, VIEWS.values()),
        "## Studies",
        *(_table(replace(table, name=f"{name}/{table.name}")) for name, study in STUDIES.items() for table in study),
        "## Kinds of finding",
        _grid(("Code", "Severity", "Remedy"), kinds),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    print(dictionary(), end="")
