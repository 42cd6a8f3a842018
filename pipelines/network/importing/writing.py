"""Putting an import into the inbox, beside the others and never over a file of the user's."""

import re
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import polars as pl

from pipelines.network.importing.imported import Imported, without_empty_columns
from schemas.errors import InputError
from warehouse.files import move_into_place
from warehouse.site import Site

# The keys of a parquet file's metadata that mark it as an import's.
_ORIGIN, _PREFIX = "gridledger.imported_from", "gridledger.prefix"
_NETWORK = ("feeders", "components", "load_points")
# The columns that hold each kind of name. A kind's first dataset is the one that lists it.
_NAMES = {
    "feeder": {
        "feeders": ["feeder_id"],
        "components": ["feeder_id"],
        "load_points": ["feeder_id"],
        "customers": ["feeder_id"],
    },
    "component": {"components": ["component_id"]},
    "node": {"components": ["from_node", "to_node"], "feeders": ["source_node"], "load_points": ["node"]},
    "load_point": {"load_points": ["load_point_id"], "customers": ["load_point_id"]},
    "customer": {"customers": ["customer_id"], "billing": ["customer_id"]},
}


@dataclass(frozen=True)
class _Earlier:
    origin: str
    # The kinds of name that it prefixed.
    prefixed: tuple[str, ...]


def _path(site: Site, dataset: str, name: str) -> Path:
    # Parquet keeps names as text, whatever they start with.
    return site.inbox / dataset / f"{name}.parquet"


def _marks(path: Path) -> dict[str, str]:
    try:
        with path.open("rb") as file:
            return pl.read_parquet_metadata(file)
    except (OSError, pl.exceptions.PolarsError):
        return {}


def _rows(path: Path) -> pl.DataFrame:
    try:
        return pl.read_parquet(path.read_bytes())
    except (OSError, pl.exceptions.PolarsError):
        return pl.DataFrame()


def _earlier_imports(site: Site) -> dict[str, _Earlier]:
    return {
        path.stem: _Earlier(marks[_ORIGIN], tuple(marks.get(_PREFIX, "").split()))
        for path in sorted((site.inbox / "components").glob("*.parquet"))
        if _ORIGIN in (marks := _marks(path))
    }


def _names(tables: dict[str, pl.DataFrame], kind: str) -> pl.Series:
    columns = [
        tables[dataset][column]
        for dataset, names in _NAMES[kind].items()
        for column in names
        if dataset in tables and column in tables[dataset].columns
    ]
    return pl.concat([pl.Series(dtype=pl.String), *columns]).drop_nulls().unique()


def _repeated_kinds(site: Site, imported: Imported, others: list[str]) -> set[str]:
    found: set[str] = set()
    for other in others:
        tables = {dataset: _rows(_path(site, dataset, other)) for dataset in (*_NETWORK, "customers")}
        found |= {kind for kind in _NAMES if _names(imported.tables, kind).is_in(_names(tables, kind).implode()).any()}
    # Within the network, one rule for all names is easier to follow.
    return found | ({"component", "node", "load_point"} if found - {"customer"} else set())


def _prefixed(tables: dict[str, pl.DataFrame], kinds: set[str], prefix: str) -> dict[str, pl.DataFrame]:
    return {
        dataset: rows.with_columns(
            (prefix + pl.col(column)).alias(column)
            for kind in kinds
            for column in _NAMES[kind].get(dataset, ())
            if column in rows.columns
        )
        for dataset, rows in tables.items()
    }


def _file_name(site: Site, imported: Imported, origin: str, earlier: dict[str, _Earlier], *, replace: bool) -> str:
    """A model from another file is another model, even if it has the name of an earlier one."""
    name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", imported.name).lstrip(".~") or "model"
    numbered = [one for one in earlier if re.fullmatch(rf"{re.escape(name)}(-\d+)?", one)]
    if same := [one for one in numbered if earlier[one].origin == origin]:
        return same[0]
    if name not in earlier or replace or imported.name_is_unique:
        return name
    if _rows(_path(site, "components", name)).equals(without_empty_columns(imported.tables["components"])):
        return name
    free = next(one for number in count(2) if (one := f"{name}-{number}") not in earlier)
    imported.assumed.append(
        f"This is not the model {name} that came from {earlier[name].origin}, so both count, and this one is {free}. "
        f"If it is a newer version, delete the files {free}.parquet and import it with --replace."
    )
    return free


def write(site: Site, imported: Imported, model: Path, *, replace: bool) -> dict[Path, int]:
    """Gives the files, with their rows. Nothing is written unless all can be."""
    earlier, origin = _earlier_imports(site), str(model.resolve())
    name = _file_name(site, imported, origin, earlier, replace=replace)
    paths = {dataset: _path(site, dataset, name) for dataset, rows in imported.tables.items() if rows.height}
    for path in paths.values():
        if path.exists() and _ORIGIN not in _marks(path):
            raise InputError(
                f"{path} is not from an import, and nothing was written. Rename it, or give another --name."
            )
    if (taken := [path for path in paths.values() if path.exists()]) and not replace:
        raise InputError(
            f"{taken[0]} exists, and nothing was written. Add --replace to write over it, or --name for another model."
        )
    kinds = _repeated_kinds(site, imported, [other for other in earlier if other != name])
    kinds |= set(earlier[name].prefixed if name in earlier else ())
    if kinds:
        listed = ", ".join(f"{kind.replace('_', ' ')}s" for kind in sorted(kinds))
        imported.assumed.append(f"Another model has some of its names, so the ids of its {listed} begin with {name}/.")
    tables, marks = _prefixed(imported.tables, kinds, f"{name}/"), {_ORIGIN: origin, _PREFIX: " ".join(sorted(kinds))}
    drafts = {dataset: path.with_name(f".{path.name}") for dataset, path in paths.items()}
    for dataset, draft in drafts.items():
        draft.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            without_empty_columns(tables[dataset]).write_parquet(file, metadata=marks)
    for dataset, draft in drafts.items():
        move_into_place(draft, paths[dataset])
    return {path: tables[dataset].height for dataset, path in paths.items()}
