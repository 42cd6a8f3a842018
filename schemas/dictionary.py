"""The reference pages of the manual, written from the declarations: python -m schemas.dictionary FOLDER"""

import sys
from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from pydantic import BaseModel

from schemas.columns import Column, Dataset, Table
from schemas.datasets import DATASETS
from schemas.messages import findings
from schemas.messages.kinds import kinds
from schemas.packs import ENTRY_LISTS, MECHANISM_KEYS, MECHANISMS, Pack
from schemas.settings.template import default_of, sections
from schemas.tables import MAIN_TABLES, TABLES_BY_SUBJECT, VIEWS
from schemas.tables.records import CLEANED, PROVENANCE
from schemas.tables.studies import STUDIES


def _grid(headers: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [headers, ("---",) * len(headers), *rows]
    return "\n".join(
        "| " + " | ".join(cell.replace("<", "&lt;").replace("|", "\\|") for cell in line) + " |" for line in lines
    )


def _columns(columns: Iterable[Column]) -> str:
    return _grid(("Column", "Type", "Meaning"), ((f"`{c.name}`", c.sql_type, c.comment) for c in columns))


def _dataset(dataset: Dataset) -> str:
    facts = [dataset.meaning, f"It gives {dataset.unlocks}."]
    facts += ["It is a ledger."] if dataset.ledger else []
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


def _keys(sections: Iterable[tuple[str, type[BaseModel]]], without: Container[str] = ()) -> Iterator[str]:
    for heading, model in sections:
        rows = (
            (f"**`{key}`**" if field.is_required() else f"`{key}`", default_of(field), field.description or "")
            for key, field in model.model_fields.items()
            if key not in without
        )
        yield f"### `{heading}`\n\n{_grid(('Key', 'Default', 'Meaning'), rows)}"


def _links(headings: Iterable[str]) -> str:
    return " | ".join(f"[{heading}](#{heading.lower().replace(' ', '-')})" for heading in headings)


def _settings() -> Iterator[str]:
    yield "These are the keys of `gridledger.toml`, and then those of a [pack](#regulation-packs). Bold is required."
    yield "## The site"
    yield from _keys(sections())
    yield "## Regulation packs"
    yield "A `[[regulation]]` block can also set each top-level key. Its value then replaces the pack's."
    yield from _keys([("pack", Pack)], without=MECHANISM_KEYS["formula"] | MECHANISM_KEYS["incentive"])
    yield "Each formula and each incentive has its own keys. They are top-level keys too."
    for kind, known in MECHANISMS.items():
        yield from _keys((f'{kind} = "{name}"', model) for name, model in known.items() if model.model_fields)
    yield from _keys((f"[[{key}]]", model) for key, model in ENTRY_LISTS.items() if key != "multiplier")


def _input_files() -> Iterator[str]:
    yield "Each dataset has its own folder in `inbox/`. Only `interruptions` is needed at first. Bold is required."
    yield _links(DATASETS)
    yield (
        "Some datasets are ledgers: gridledger keeps every file, and a later file corrects the earlier ones. Any other "
        "dataset is what its folder holds now. A release has the cleaned rows of each dataset, in a table of the same "
        "name. There, `start` and `end` are named `started_at` and `ended_at`. Each row also says where it came from:"
    )
    yield _columns(PROVENANCE)
    yield "## Datasets"
    yield from map(_dataset, DATASETS.values())


def _tables() -> Iterator[str]:
    yield "Most readers need only these tables:"
    pages = {name: "input-files.md" if name in CLEANED else "" for name in MAIN_TABLES}
    yield _grid(("Table", "Question"), ((f"[{n}]({pages[n]}#{n})", question) for n, question in MAIN_TABLES.items()))
    yield f"All tables, by subject: {_links([*TABLES_BY_SUBJECT, 'Views', 'Studies'])}"
    yield "The cleaned rows of each dataset are described with the [input files](input-files.md)."
    for subject, tables in TABLES_BY_SUBJECT.items():
        yield f"## {subject}"
        yield from (_table(table) for table in tables if table.name not in CLEANED)
    yield from ("## Views", "A view is only in `warehouse.duckdb`. It has no parquet file.")
    yield from map(_table, VIEWS.values())
    yield "## Studies"
    yield from (_table(replace(one, name=f"{name}/{one.name}")) for name, study in STUDIES.items() for one in study)


def _findings() -> Iterator[str]:
    yield (
        "The table `findings` has a row for each thing that a run found. Its message gives the facts, and its remedy "
        "says what to do. [Doubts and provisional figures](../doubts.md) explains the outcomes."
    )
    listed = sorted((f"`{code}`", kind) for code, kind in kinds().items() if code != findings.READING)
    yield "## Doubts"
    yield "The figures that one reaches are provisional."
    doubts = ((code, kind.outcome, kind.caveat or "", kind.remedy) for code, kind in listed if kind.touches)
    yield _grid(("Code", "Outcome", "Caveat", "Remedy"), doubts)
    for outcome, heading in (("unknown", "Figures that stay empty"), ("harmless", "Findings that touch no figure")):
        own = (
            (code, kind.why or "", kind.remedy) for code, kind in listed if kind.outcome == outcome and not kind.touches
        )
        yield from (f"## {heading}", _grid(("Code", "Effect", "Remedy"), own))


def pages() -> dict[str, str]:
    written = {"Settings": _settings(), "Input files": _input_files(), "Tables": _tables(), "Findings": _findings()}
    return {
        f"{title.lower().replace(' ', '-')}.md": "\n\n".join(
            [f"# {title}", "<!-- `make docs` writes this page from schemas/. -->", *parts]
        )
        + "\n"
        for title, parts in written.items()
    }


if __name__ == "__main__":
    for file_name, page in pages().items():
        (Path(sys.argv[1]) / file_name).write_text(page, "utf-8")
