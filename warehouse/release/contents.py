"""Putting the tables into a release's folder. What the last release has too is one copy on the disk."""

from pathlib import Path
from typing import Any

from schemas.datasets import BILLING
from schemas.tables import TABLES
from warehouse.engine.connection import ResourceBudget
from warehouse.engine.read_rows import Part
from warehouse.engine.table_files import TableFile
from warehouse.files import sha256, share
from warehouse.release import slim, warehouse_file
from warehouse.release.warehouse_file import Entries, PreviousRelease

NETWORK_MAP = "network.geojson"


def unchanged_bills(bills: list[Part], earlier: PreviousRelease | None) -> TableFile | None:
    """The earlier release's file, if it was made from these very parts."""
    if not earlier or (entry := earlier.tables[BILLING.name])["parts"] != _listed(bills):
        return None
    return TableFile(earlier.folder / entry["file"], entry["rows"], entry["sha256"])


def _listed(parts: list[Part] | list[TableFile]) -> list[list[Any]]:
    return [[part.rows, part.sha256] for part in parts]


def write(
    folder: Path,
    tables: dict[str, TableFile],
    read: dict[str, list[Part]],
    earlier: PreviousRelease | None,
    budget: ResourceBudget,
    *,
    may_slim: bool,
    network_map: str = "",
) -> dict[str, Any]:
    """`read` has the parts that the tables of the ledgers were made from. Gives what the manifest says of the files."""
    entries: Entries = {}
    for name in TABLES:
        file, before = tables[name], earlier.tables[name] if earlier else {}
        is_same = earlier and before["sha256"] == file.sha256
        share(earlier.folder / before["file"] if earlier and is_same else file.path, folder / file.path.name)
        parts = _listed(read.get(name, [file]))
        entries[name] = {"file": file.path.name, "rows": file.rows, "parts": parts, "sha256": file.sha256}
        entries[name] |= {"edits": file.edits} if file.edits else {}
    warehouse_file.write(folder, entries, earlier, budget)
    described: dict[str, Any] = {"tables": entries}
    if network_map:
        (folder / NETWORK_MAP).write_text(network_map, "utf-8")
        described["map"] = {"file": NETWORK_MAP, "sha256": sha256(folder / NETWORK_MAP)}
    return described | (slim.prepare(folder, read[BILLING.name]) if may_slim else {})
