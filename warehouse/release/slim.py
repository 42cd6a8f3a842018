"""Old releases without their two largest files.

`billing.parquet` and `warehouse.duckdb` each hold every bill, and change every night, so releases cannot share them.
With `full_releases` set, a release also holds the bills as they were read, in files that all releases share. An old
release can then do without the two. It keeps every row, and a script opens it in any DuckDB.
"""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from schemas.columns import Table
from schemas.datasets import BILLING
from schemas.tables import TABLES, VIEWS
from warehouse.engine.connection import Connection, identifier, parquet_files
from warehouse.engine.read_rows import Part
from warehouse.engine.sql_files import files_in
from warehouse.engine.version import code_version
from warehouse.files import move_into_place, sha256, share
from warehouse.release.warehouse_file import WAREHOUSE, comments, view_definition, view_statements

SCRIPT, NOTICE = "open.sql", "SLIM.txt"
_BILLS_FOLDER = "bills_as_read"
# A pattern, since an older release may lack one of them.
_PUBLISHED = f"columns('^({'|'.join(TABLES[BILLING.name].column_names)})$')"
_NOTICE_TEXT = f"""This release is slim. It has every row that it was published with, but no {WAREHOUSE}.

To open it, go to this folder and run: duckdb -init {SCRIPT}

If there is a folder {_BILLS_FOLDER}, it takes the place of billing.parquet. It also holds the bills that a later
delivery replaced, so do not add its rows up. The view billing in {SCRIPT} leaves those bills out.
datapackage.json still names billing.parquet.
"""


def _tables(folder: Path, names: Iterable[str], bills: list[str]) -> dict[str, str]:
    """A query for each table of the DuckDB file. The bills come last, since they need another table."""
    queries = {name: f"select * from {parquet_files([folder / f'{name}.parquet'])}" for name in names}
    if bills:
        replaced = "select row_id from set_aside_rows where dataset = 'billing'"
        as_read = parquet_files(folder / file for file in bills)
        del queries[BILLING.name]
        queries[BILLING.name] = f"select {_PUBLISHED} from {as_read} anti join ({replaced}) using (row_id)"
    return queries


def _created(queries: dict[str, str]) -> Iterator[str]:
    return (f"create view {identifier(name)} as {rows}" for name, rows in queries.items())


def _script(bills: list[str]) -> str:
    described = (text for table in TABLES.values() for text in comments("view", table))
    statements = (*_created(_tables(Path(), TABLES, bills)), *described, *view_statements())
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


def as_declared_today(db: Connection, table: Table, rows: str | None) -> str:
    """A query for an older release's rows. A column that it lacks is empty, and so is a table."""
    held = db.sql(f"from {rows}").columns if rows else []
    added = [f"null::{c.sql_type} as {identifier(c.name)}" for c in table.columns if c.name not in held]
    return f"select {', '.join(['*', *added])} from {rows}" if rows else f"select {', '.join(added)} limit 0"


def create_views(db: Connection, folder: Path, manifest: dict[str, Any]) -> None:
    """What the script does. The script itself is not run, since a release may come from anywhere."""
    held = _tables(folder, manifest["tables"], [entry["file"] for entry in manifest["bills_as_read"]])
    if manifest.get("code") != code_version():
        # Today's views may need a table or a column that the release lacks.
        needed = {name for file in files_in("views").values() for name in file.reads & TABLES.keys()} - {BILLING.name}
        today = {name: as_declared_today(db, TABLES[name], held.get(name) and f"({held[name]})") for name in needed}
        held = today | {name: rows for name, rows in held.items() if name not in today}
    db.execute(";".join([*_created(held), *map(view_definition, VIEWS)]))
