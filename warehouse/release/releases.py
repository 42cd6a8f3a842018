"""Immutable releases, their manifests, and the link to the newest."""

import json
import re
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from schemas.errors import InputError
from schemas.settings import Settings
from schemas.toml_file import validate
from warehouse.engine.connection import Connection, open_read_only
from warehouse.engine.version import product_version
from warehouse.files import Checksums, move_into_place, sha256, sync, write_json
from warehouse.release.publish import WAREHOUSE
from warehouse.site import Site

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
REPORT = "report.html"
_ID = re.compile(r"\d{6,}-\d{8}T\d{6}Z")


class NewerFormatError(InputError):
    """A newer product wrote this, so nothing here may be changed."""


@dataclass(frozen=True)
class Release:
    folder: Path
    manifest: dict[str, Any]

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
        if not site.latest.exists():
            raise InputError(f"{site.root} has no release yet. Run `gridledger run` first.")
        return cls.at(site.latest)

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

    def scan(self, name: str) -> pl.LazyFrame:
        return pl.scan_parquet(self.folder / f"{name}.parquet", glob=False, hive_partitioning=False)

    def table(self, name: str) -> pl.DataFrame:
        return self.scan(name).collect()

    def connect(self) -> Connection:
        return open_read_only(self.folder / WAREHOUSE, self.manifest["settings"]["utility"]["timezone"])

    @property
    def files(self) -> dict[Path, str]:
        """With their checksums."""
        entries = [*self.manifest["tables"].values(), self.manifest["warehouse"], self.manifest["report"]]
        return {self.folder / entry["file"]: entry["sha256"] for entry in entries}

    def is_intact(self, checksums: Checksums) -> bool:
        return all(checksums.matches(path, checksum) for path, checksum in self.files.items())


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


def write(
    site: Site,
    write_tables: Callable[[Path], dict[str, Any]],
    description: dict[str, Any],
    report: Callable[[Release], str],
) -> Release:
    """Builds the release out of sight, and gives it its name in one rename."""
    created = datetime.now(UTC)
    name = f"{1 + max(map(_number, folders(site)), default=0):06}-{created:%Y%m%dT%H%M%SZ}"
    draft = site.releases / ".draft"
    draft.mkdir(parents=True)
    try:
        tables = write_tables(draft)
        manifest = {
            "format_version": FORMAT_VERSION,
            "product_version": product_version(),
            "release": name,
            "created_at": created.isoformat(timespec="seconds"),
            **description,
            "tables": tables,
            "warehouse": {"file": WAREHOUSE, "sha256": sha256(draft / WAREHOUSE)},
        }
        (draft / REPORT).write_text(report(Release(draft, manifest)), "utf-8")
        manifest["report"] = {"file": REPORT, "sha256": sha256(draft / REPORT)}
        write_json(draft / MANIFEST, manifest)
        for path in draft.iterdir():
            path.chmod(0o444)
            sync(path)
        move_into_place(draft, site.releases / name)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return Release.at(site.releases / name)


def link(site: Site, release: Release) -> None:
    target = Path(site.releases.name) / release.folder.name
    if site.latest.is_symlink() and site.latest.readlink() == target:
        return
    draft = site.latest.with_name(".latest.draft")
    draft.unlink(missing_ok=True)
    draft.symlink_to(target)
    if site.latest.is_dir() and not site.latest.is_symlink():  # a backup tool followed the link
        _discard(site, site.latest)
    move_into_place(draft, site.latest)


def _discard(site: Site, folder: Path) -> None:
    """Renamed first, so that a crash never leaves half a release under a release's name."""
    doomed = site.releases / ".discarded"
    folder.rename(doomed)
    shutil.rmtree(doomed)


def prune(site: Site, keep: int, filed: set[str]) -> None:
    for folder in folders(site)[:-keep]:
        if folder.name not in filed and folder.resolve() != site.latest.resolve():
            _discard(site, folder)


def clear_debris(site: Site) -> None:
    for name in (".draft", ".discarded"):
        shutil.rmtree(site.releases / name, ignore_errors=True)
