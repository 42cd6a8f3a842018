"""Immutable releases and their manifests."""

import glob
import re
import shutil
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from schemas.errors import InputError
from schemas.packs import Pack
from schemas.settings import Settings
from schemas.tables import TABLES, VIEWS
from schemas.toml_file import validate
from warehouse import stored_json
from warehouse.engine.connection import Connection, connect, identifier, literal, lock_down, open_read_only
from warehouse.engine.sql_files import files_in
from warehouse.engine.version import code_version, product_version
from warehouse.files import Checksums, make_read_only, move_into_place, sha256, sync, write_json
from warehouse.release import older, slim
from warehouse.release.older import FORMAT_VERSION
from warehouse.release.warehouse_file import WAREHOUSE
from warehouse.site import Site

MANIFEST = "manifest.json"
REPORT = "report.html"
_FILES_NAMED = 5
_FLUSHES_AT_ONCE = 16
_ID = re.compile(r"\d{6,}-\d{8}T\d{6}Z")


def _scan(path: Path) -> pl.LazyFrame:
    return pl.scan_parquet(path, glob=False, hive_partitioning=False)


def _attach(db: Connection, folder: Path, name: str) -> None:
    db.execute(f"attach {literal(folder / WAREHOUSE)} as {identifier(name)} (read_only)")


@dataclass(frozen=True)
class Release:
    folder: Path
    manifest: dict[str, Any]
    _checked: set[str] = field(default_factory=set, compare=False, repr=False)

    @classmethod
    def at(cls, folder: Path) -> "Release":
        path = folder.resolve() / MANIFEST
        damaged = f"{path} is missing or damaged. `gridledger run` publishes a sound release."
        with stored_json.opened(path, FORMAT_VERSION, damaged) as manifest:
            if not {"release", "settings", "inputs", "tables", "warehouse", "report"} <= manifest.keys():
                raise InputError(damaged)
            return cls(path.parent, older.manifest(manifest))

    @classmethod
    def latest(cls, site: Site) -> "Release":
        if not site.latest_folder.exists():
            raise InputError(f"{site.root} has no release yet. Run `gridledger run` first.")
        return cls.at(site.latest_folder)

    @classmethod
    def named(cls, site: Site, name: str) -> "Release":
        """By its id, its number or its folder."""
        if name == "latest":
            return cls.latest(site)
        kept = folders(site)
        matches = [path for path in kept if name == path.name or name.lstrip("0") == str(_number(path))]
        if not matches and not (Path(name) / MANIFEST).is_file():
            raise InputError(f"{site.root} has no release {name}. `gridledger releases` lists those that are kept.")
        return cls.at(matches[0] if matches else Path(name))

    def predecessor(self, site: Site) -> "Release | None":
        earlier = [path for path in folders(site) if _number(path) < _number(Path(self.id))]
        return Release.at(earlier[-1]) if earlier else None

    @property
    def id(self) -> str:
        return str(self.manifest["release"])

    @property
    def settings(self) -> Settings:
        return validate(Settings, self.manifest["settings"], str(self.folder / MANIFEST))

    @property
    def day(self) -> date:
        """The day whose network and customers the predictions are for."""
        return date.fromisoformat(self.manifest["day"])

    @property
    def set_aside(self) -> list[str]:
        """What is wrong with each file that it was published without."""
        return list(self.manifest["set_aside"])

    @property
    def is_of_this_version(self) -> bool:
        return bool(self.manifest["code"] == code_version())

    def require(self, name: str) -> None:
        """For work that would take a table which was never made for one with no rows."""
        if name not in self.manifest["tables"]:
            raise InputError(f"Release {self.id} is older than the table {name}. `gridledger run` makes a new one.")

    def published_columns(self, name: str) -> list[str]:
        """Only these can be compared with another release's."""
        if name not in self.manifest["tables"]:
            return []
        # A slim release has its bills only in the shared files.
        files = [self.folder / one["file"] for one in (self.manifest["tables"][name], *self.manifest["bills_as_read"])]
        held = _scan(next(filter(Path.exists, files), files[0])).collect_schema()
        return [column for column in TABLES[name].column_names if column in held]

    def scan(self, name: str) -> pl.LazyFrame:
        """The file is checked first, since parquet with a flipped bit can still be read, and gives other values."""
        path, entry = self.folder / f"{name}.parquet", self.manifest["tables"].get(name)
        if entry and name not in self._checked:
            if not path.is_file() or sha256(path) != entry["sha256"]:
                raise InputError(self.damage([path]))
            self._checked.add(name)
        return _scan(path) if self.is_of_this_version else older.rows(TABLES[name], _scan(path) if entry else None)

    def table(self, name: str) -> pl.DataFrame:
        return self.scan(name).collect()

    def to_send(self, name: str, condition: pl.Expr) -> pl.DataFrame:
        """Some of the rejected rows or of the findings, for someone outside the utility."""
        return older.without_unread_cells(name, self.table(name).filter(condition), self.manifest)

    @property
    def is_slim(self) -> bool:
        return "script" in self.manifest and (self.folder / slim.NOTICE).exists()

    @property
    def packs(self) -> list[Pack]:
        """One for each block of its settings, with the defaults of parameters that are newer than the release."""
        return [Pack.model_validate(values) for values in self.manifest["regulations"]]

    @property
    def year_starts(self) -> dict[str, int]:
        """The month in which each regulation's years start. The utility's own is under an empty name."""
        of_packs = {pack["name"]: pack["year_starts"] for pack in self.manifest["regulations"]}
        return of_packs | {"": self.manifest["settings"]["utility"]["year_starts"]}

    @property
    def _is_its_file(self) -> bool:
        return self.is_of_this_version and not self.is_slim

    def _create_views(self, db: Connection, stored_as: str) -> None:
        if self.is_slim:
            queries = slim.queries(self.folder, self.manifest)
        else:
            _attach(db, self.folder, stored_as)
            names = db.execute("select name from (show all tables) where database = ?", [stored_as]).fetchall()
            queries = {name: f"from {identifier(stored_as)}.{identifier(name)}" for (name,) in names}
        if self.is_of_this_version:
            queries |= {name: files_in("views")[name].text for name in VIEWS}
        else:
            queries = older.queries(db, queries)
        db.execute(";".join(f"create view {identifier(name)} as\n{query}\n" for name, query in queries.items()))

    def connect(self) -> Connection:
        if self._is_its_file:
            db = open_read_only(self.folder / WAREHOUSE)
        else:
            self._create_views(db := connect(), "as_published")
            # DuckDB checks both the pattern that names a file and the file that it finds.
            paths = [name for path in map(str, self.files) for name in (path, glob.escape(path))]
            db.execute("set allowed_paths = ?", [paths])
        return lock_down(db, self.manifest["settings"]["utility"]["timezone"])

    def attach(self, db: Connection, name: str) -> None:
        """Its tables and views, as a catalogue of that name in another database."""
        if self._is_its_file:
            return _attach(db, self.folder, name)
        db.execute(f"attach ':memory:' as {identifier(name)}; use {identifier(name)}")
        self._create_views(db, f"{name}_as_published")
        db.execute("use memory")
        return None

    @property
    def files(self) -> dict[Path, str]:
        """With their checksums."""
        entries = [*self.manifest["tables"].values(), *self.manifest["bills_as_read"], *self.manifest["documents"]]
        entries += [self.manifest[key] for key in ("warehouse", "report", "script", "map") if key in self.manifest]
        gone = slim.spare_files(self.manifest) if self.is_slim else []
        return {self.folder / entry["file"]: entry["sha256"] for entry in entries if entry["file"] not in gone}

    def is_intact(self, checksums: Checksums) -> bool:
        return all(checksums.matches(path, checksum) for path, checksum in self.files.items())

    def damage(self, files: list[Path]) -> str:
        more = f" and {len(files) - _FILES_NAMED:,} more" if len(files) > _FILES_NAMED else ""
        return (
            f"Release {self.id} fails its checksums. Missing or damaged: "
            f"{', '.join(path.name for path in files[:_FILES_NAMED])}{more}. "
            "Restore it from a backup. For the latest release, `gridledger run` makes a sound one."
        )

    def require_intact(self) -> None:
        """Reads every file, whatever was remembered of it."""
        if damaged := [path for path, checksum in self.files.items() if not path.is_file() or sha256(path) != checksum]:
            raise InputError(self.damage(damaged))


def folders(site: Site) -> list[Path]:
    """Oldest first. The number orders them, since a clock can be set back."""
    return sorted((path for path in site.releases.glob("*") if _ID.fullmatch(path.name)), key=_number)


def _number(folder: Path) -> int:
    return int(folder.name.partition("-")[0])


def newest(site: Site) -> Release | None:
    """The last one written, if it can be read. After a crash, the link may not point to it yet."""
    try:
        return Release.at(found[-1]) if (found := folders(site)) else None
    except stored_json.NewerFormatError:
        raise
    except InputError:
        return None


def input_checksums(site: Site) -> set[str] | None:
    """Of the files that the kept releases were built on. None while a manifest is damaged, since it may be restored."""
    try:
        return {entry["sha256"] for folder in folders(site) for entry in Release.at(folder).manifest["inputs"]}
    except InputError:
        return None


def write(
    site: Site,
    write_contents: Callable[[Path], dict[str, Any]],
    description: dict[str, Any],
    report: Callable[[Release], str],
) -> Release:
    """Builds the release out of sight, and gives it its name in one rename."""
    created = datetime.now(UTC)
    name = f"{1 + max(map(_number, folders(site)), default=0):06}-{created:%Y%m%dT%H%M%SZ}"
    draft = site.releases / ".draft"
    draft.mkdir(parents=True)
    try:
        contents = write_contents(draft)
        manifest = {
            "format_version": FORMAT_VERSION,
            "product_version": product_version(),
            "release": name,
            "created_at": created.isoformat(timespec="seconds"),
            "bills_as_read": [],
            **description,
            **contents,
        }
        # The report leaves one core idle.
        with ThreadPoolExecutor(1) as pool:
            checksum = pool.submit(sha256, draft / WAREHOUSE)
            (draft / REPORT).write_text(report(Release(draft, manifest)), "utf-8")
        manifest["warehouse"] = {"file": WAREHOUSE, "sha256": checksum.result()}
        manifest["report"] = {"file": REPORT, "sha256": sha256(draft / REPORT)}
        write_json(draft / MANIFEST, manifest)
        paths = list(draft.rglob("*"))
        for path in filter(Path.is_file, paths):
            make_read_only(path)
        # The disk takes many flushes together in the time of one.
        with ThreadPoolExecutor(_FLUSHES_AT_ONCE) as pool:
            list(pool.map(sync, paths))
        move_into_place(draft, site.releases / name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return Release.at(site.releases / name)
