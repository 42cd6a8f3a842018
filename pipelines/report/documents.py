"""What a release carries besides its tables, so that it can be checked without the product."""

import hashlib
import json
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import tomli_w

from pipelines.report.html import render
from schemas.packs import Pack
from schemas.settings import Settings
from schemas.tables import MAIN_TABLES, TABLES, VIEWS
from warehouse.engine.lineage import inputs_of
from warehouse.engine.sql_files import definitions, files_in
from warehouse.files import share
from warehouse.release.data_package import data_package
from warehouse.release.releases import Release
from warehouse.release.warehouse_file import Entries

_SQL_FOLDERS = {
    "models": "sql",
    "views": "sql",
    "macros": "sql/macros",
    "checks": "sql/checks",
    "findings": "sql/findings",
}


@cache
def _same_in_every_release() -> dict[str, str]:
    every = TABLES | VIEWS
    described = {
        name: {"table": table, "is_view": name in VIEWS, "inputs": inputs_of(name), "has_sql": name in definitions()}
        for name, table in every.items()
    }
    files = {
        f"{place}/{name}.sql": file.text for own, place in _SQL_FOLDERS.items() for name, file in files_in(own).items()
    }
    return files | {"tables.html": render("tables.html", {"main": MAIN_TABLES, "tables": described})}


def _of_the_site(settings: Settings, packs: list[Pack]) -> Iterator[tuple[str, str]]:
    """Written from the checked values, and not copied. So a secret in a comment of the site's file stays there."""
    yield "settings.toml", tomli_w.dumps(settings.model_dump(mode="json", exclude_none=True))
    for number, pack in enumerate(packs, 1):
        safe = "".join(letter if letter.isascii() and letter.isalnum() else "-" for letter in pack.name)[:80]
        yield f"packs/{number}-{safe}.toml", tomli_w.dumps(pack.model_dump(mode="json", exclude_defaults=True))


def write(
    folder: Path, entries: Entries, settings: Settings, packs: list[Pack], earlier: Release | None
) -> list[dict[str, str]]:
    """Gives the manifest's entries. `earlier` is a sound release, whose unchanged files are shared."""
    package = json.dumps(data_package(entries, settings.utility.name), indent=1, ensure_ascii=False)
    texts = _same_in_every_release() | dict(_of_the_site(settings, packs)) | {"datapackage.json": package}
    listed = [{"file": name, "sha256": hashlib.sha256(text.encode()).hexdigest()} for name, text in texts.items()]
    held = {tuple(entry.values()) for entry in earlier.manifest["documents"]} if earlier else set()
    for parent in {(folder / name).parent for name in texts}:
        parent.mkdir(parents=True, exist_ok=True)
    for entry in listed:
        if earlier and tuple(entry.values()) in held:
            share(earlier.folder / entry["file"], folder / entry["file"])
        else:
            (folder / entry["file"]).write_bytes(texts[entry["file"]].encode())
    return listed
