"""Old releases without their two largest files.

`billing.parquet` and `warehouse.duckdb` each hold every bill, and change every night, so releases cannot share them.
With `full_releases` set, a release also holds the bills as they were read, in files that all releases share. An old
release can then do without the two. It keeps every row, and a script opens it in any DuckDB.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from schemas.datasets import BILLING
from schemas.tables import TABLES
from warehouse.engine.connection import identifier, parquet_files
from warehouse.engine.read_rows import Part
from warehouse.files import move_into_place, sha256, share
from warehouse.release.warehouse_file import WAREHOUSE, comments, view_statements

SCRIPT, NOTICE = "open.sql", "SLIM.txt"
_BILLS_FOLDER = "bills_as_read"
# A pattern, so that a file need not have them all.
_PUBLISHED = f"columns('^({'|'.join(TABLES[BILLING.name].column_names)})$')"
_NOTICE_TEXT = f"""This release is slim. It has every row that it was published with, but no {WAREHOUSE}.

To open it, go to this folder and run: duckdb -init {SCRIPT}

If there is a folder {_BILLS_FOLDER}, it takes the place of billing.parquet. It also holds the bills that a later
delivery replaced, so do not add its rows up. The view billing in {SCRIPT} leaves those bills out.
datapackage.json still names billing.parquet.
"""


def _tables(folder: Path, names: Iterable[str], bills: list[str]) -> dict[str, str]:
    """A query for each table of the DuckDB file."""
    queries = {name: f"select * from {parquet_files([folder / f'{name}.parquet'])}" for name in names}
    if bills:
        replaced = f"select row_id from ({queries['set_aside_rows']}) where dataset = 'billing'"
        as_read = parquet_files(folder / file for file in bills)
        queries[BILLING.name] = f"select {_PUBLISHED} from {as_read} anti join ({replaced}) using (row_id)"
    return queries


def _script(bills: list[str]) -> str:
    described = (text for table in TABLES.values() for text in comments("view", table))
    created = (f"create view {identifier(name)} as {rows}" for name, rows in _tables(Path(), TABLES, bills).items())
    statements = (*created, *described, *view_statements())
    return "".join(f"{text};\n" for text in statements)


def prepare(folder: Path, bills: list[Part]) -> dict[str, Any]:
    """Adds what the release will need once it is slim. Gives the manifest's entries for it."""
    files = {f"{_BILLS_FOLDER}/{number:06}.parquet": part for number, part in enumerate(bills, 1)}
    for name, part in files.items():
        share(part.path, folder / name)
    (folder / SCRIPT).write_text(_script(list(files)), "utf-8")
    return {
        "bills_as_read": [{"file": name, "rows": part.rows, "sha256": part.sha256} for name, part in files.items()],
        "script": {"file": SCRIPT, "sha256": sha256(folder / SCRIPT)},
    }


def spare_files(manifest: dict[str, Any]) -> list[str]:
    """Those that the release can do without."""
    if "script" not in manifest:
        return []
    return [WAREHOUSE, manifest["tables"][BILLING.name]["file"]] if manifest["bills_as_read"] else [WAREHOUSE]


def make_slim(folder: Path, manifest: dict[str, Any]) -> None:
    """The notice comes first, so that a release which lacks a file and has no notice is always a damaged one."""
    if (spare := spare_files(manifest)) and not (folder / NOTICE).exists():
        (draft := folder / f".{NOTICE}.draft").write_text(_NOTICE_TEXT, "utf-8")
        move_into_place(draft, folder / NOTICE)
    for name in spare:
        (folder / name).unlink(missing_ok=True)


def queries(folder: Path, manifest: dict[str, Any]) -> dict[str, str]:
    """Those of the script's tables. The script itself is not run, since a release may come from anywhere."""
    return _tables(folder, manifest["tables"], [entry["file"] for entry in manifest["bills_as_read"]])
