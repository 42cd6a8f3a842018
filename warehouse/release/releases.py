"""Immutable releases and their manifests."""

import glob
import json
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
from schemas.frames import conform, frame
from schemas.packs import Pack
from schemas.settings import Settings
from schemas.tables import TABLES
from schemas.toml_file import validate
from warehouse.engine.connection import Connection, connect, identifier, literal, lock_down, open_read_only
from warehouse.engine.version import product_version
from warehouse.files import (
    Checksums,
    make_read_only,
    move_into_place,
    sha256,
    sync,
    write_json,
)
from warehouse.release import slim
from warehouse.release.warehouse_file import WAREHOUSE
from warehouse.site import Site

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
REPORT = "report.html"
_FILES_NAMED = 5
_ID = re.compile(r"\d{6,}-\d{8}T\d{6}Z")


class NewerFormatError(InputError):
    """A newer product wrote this, so nothing here may be changed."""


@dataclass(frozen=True)
class Release:
    folder: Path
    manifest: dict[str, Any]
    _checked: set[str] = field(default_factory=set, compare=False, repr=False)

    @classmethod
    def at(cls, folder: Path) -> "Release":
        path = folder.resolve() / MANIFEST
        try:
            manifest = json.loads(path.read_bytes())
            if manifest["format_version"] > FORMAT_VERSION:
                raise NewerFormatError(
                    f"{path} has format version {manifest['format_version']}, and this gridledger reads up to "
                    f"{FORMAT_VERSION}. It was written by a newer one: upgrade gridledger."
                )
            if not {"release", "settings", "inputs", "tables", "warehouse", "report"} <= manifest.keys():
                raise KeyError
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            raise InputError(f"{path} is missing or damaged. `gridledger run` publishes a sound release.") from None
        return cls(path.parent, manifest)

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
        return list(self.manifest.get("set_aside", []))

    def scan(self, name: str) -> pl.LazyFrame:
        """The file is checked first, since parquet with a flipped bit can still be read, and gives other values."""
        path, entry = self.folder / f"{name}.parquet", self.manifest["tables"].get(name)
        if entry and name not in self._checked:
            if not path.is_file() or sha256(path) != entry["sha256"]:
                raise InputError(self.damage([path]))
            self._checked.add(name)
        return pl.scan_parquet(path, glob=False, hive_partitioning=False)

    def table(self, name: str) -> pl.DataFrame:
        return self.scan(name).collect()

    def as_declared(self, name: str) -> pl.DataFrame:
        """The table with today's columns. A column or a table that an older release lacks is empty."""
        columns = TABLES[name].columns
        return conform(self.table(name), columns) if name in self.manifest["tables"] else frame(columns)

    @property
    def is_slim(self) -> bool:
        return "script" in self.manifest and (self.folder / slim.NOTICE).exists()

    @property
    def packs(self) -> list[Pack]:
        """One for each block of its settings, with the defaults of parameters that are newer than the release."""
        return [Pack.model_validate(values) for values in self.manifest.get("regulations", [])]

    @property
    def year_starts(self) -> dict[str, int]:
        """The month in which each regulation's years start. The utility's own is under an empty name."""
        of_packs = {pack["name"]: pack.get("year_starts", 1) for pack in self.manifest.get("regulations", [])}
        return of_packs | {"": self.manifest["settings"]["utility"].get("year_starts", 1)}

    def connect(self) -> Connection:
        if self.is_slim:
            slim.create_views(db := connect(), self.folder, self.manifest)
            # DuckDB checks both the pattern that names a file and the file that it finds.
            paths = [name for path in map(str, self.files) for name in (path, glob.escape(path))]
            db.execute("set allowed_paths = ?", [paths])
        else:
            db = open_read_only(self.folder / WAREHOUSE)
        return lock_down(db, self.manifest["settings"]["utility"]["timezone"])

    def attach(self, db: Connection, name: str) -> None:
        """Its tables and views, as a catalogue of that name in another database."""
        if self.is_slim:
            db.execute(f"attach ':memory:' as {identifier(name)}; use {identifier(name)}")
            slim.create_views(db, self.folder, self.manifest)
            db.execute("use memory")
        else:
            db.execute(f"attach {literal(self.folder / WAREHOUSE)} as {identifier(name)} (read_only)")

    @property
    def files(self) -> dict[Path, str]:
        """With their checksums."""
        entries = [*self.manifest["tables"].values(), *self.manifest.get("bills_as_read", [])]
        entries += self.manifest.get("documents", [])
        entries += [self.manifest[key] for key in ("warehouse", "report", "script", "map") if key in self.manifest]
        gone = slim.spare_files(self.manifest) if self.is_slim else []
        return {self.folder / entry["file"]: entry["sha256"] for entry in entries if entry["file"] not in gone}

    def is_intact(self, checksums: Checksums) -> bool:
        return all(checksums.matches(path, checksum) for path, checksum in self.files.items())

    def damaged_files(self, checksums: Checksums) -> list[Path]:
        return [path for path, checksum in self.files.items() if not checksums.matches(path, checksum)]

    def damage(self, files: list[Path]) -> str:
        more = f" and {len(files) - _FILES_NAMED:,} more" if len(files) > _FILES_NAMED else ""
        return (
            f"Release {self.id} fails its checksums. Missing or damaged: "
            f"{', '.join(path.name for path in files[:_FILES_NAMED])}{more}. "
            "Restore it from a backup. For the latest release, `gridledger run` makes a sound one."
        )

    def require_intact(self) -> None:
        """Reads every file, whatever was remembered of it."""
        if damaged := self.damaged_files(Checksums(self.folder, trust=False)):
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
    except NewerFormatError:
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
        for path in draft.rglob("*"):
            if path.is_file():
                make_read_only(path)
            sync(path)
        move_into_place(draft, site.releases / name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return Release.at(site.releases / name)
