"""Copying releases to `[publish] copy_to`. The pointer moves last, and nothing that was copied is ever deleted."""

import json
from contextlib import suppress
from pathlib import Path

from pipelines.sources.remote.connection import Connection, MissingError, RemoteLocation, connected
from schemas import limits
from schemas.errors import InputError
from warehouse.files import Checksums
from warehouse.release import releases, slim
from warehouse.release.releases import MANIFEST, Release
from warehouse.site import Site

POINTER, LINK, RELEASES = "latest.txt", "latest", "releases"


def _refuse_own_folders(site: Site, location: RemoteLocation) -> None:
    for own in (site.inbox, site.ledger, site.state, site.releases.parent):
        if location.folder and location.folder.resolve().is_relative_to(own.resolve()):
            raise InputError(f"{location.label()} is within the site's own {own.name}/. Set copy_to to another folder.")


def _text(connection: Connection, path: str) -> str:
    if (entry := connection.entry(path)) is None or entry.kind != "file":
        return ""
    return b"".join(connection.chunks(path, min(entry.size, 64 * limits.SETTINGS_BYTES))).decode(errors="replace")


def _refuse_another_site(connection: Connection, pointed: str, release: Release) -> None:
    """Two sites would move one pointer in turn, and its readers would take one's figures for the other's."""
    with suppress(ValueError, KeyError, TypeError):
        theirs = json.loads(_text(connection, f"{RELEASES}/{pointed}/{MANIFEST}"))["settings"]["utility"]["name"]
        if theirs != release.manifest["settings"]["utility"]["name"]:
            raise InputError(
                f"{connection.location.label()} holds the releases of {theirs}. Give each site a copy_to of its own. "
                f"If this utility has only changed its name, remove {POINTER} there."
            )


def _sizes(connection: Connection, folders: set[str]) -> dict[str, int]:
    sizes: dict[str, int] = {}
    for folder in folders:
        with suppress(MissingError):
            sizes |= {f"{folder}/{one.name}": one.size for one in connection.entries(folder) if one.kind == "file"}
    return sizes


def _copy_release(connection: Connection, release: Release) -> None:
    """Sends what is not there yet. The manifest goes last, so a folder that has one is whole."""
    files = [*release.files, *([release.folder / slim.NOTICE] if release.is_slim else []), release.folder / MANIFEST]
    paths = {f"{RELEASES}/{release.id}/{file.relative_to(release.folder).as_posix()}": file for file in files}
    there = _sizes(connection, {path.rpartition("/")[0] for path in paths})
    for path, file in paths.items():
        if there.get(path) != file.stat().st_size:
            connection.put(file, path)


def _if_sound(folder: Path, checksums: Checksums) -> Release | None:
    with suppress(InputError):
        return release if (release := Release.at(folder)).is_intact(checksums) else None
    return None


def copy(site: Site, location: RemoteLocation, latest: Release, checksums: Checksums) -> list[str]:
    """Copies the kept releases that came after the one that the pointer names. Tells of those that it left out.

    It goes by what the place holds and not by a record here, so any run completes a copy or mends the latest.
    """
    _refuse_own_folders(site, location)
    notices, kept = [], [folder.name for folder in releases.folders(site)]
    with connected(location) as connection:
        # First a listing, since S3 says why it refuses that, and not why it refuses a single file's headers.
        with suppress(MissingError):
            connection.entries("")
        pointed = _text(connection, POINTER).strip()
        if pointed not in kept and pointed.replace("-", "").isalnum():
            _refuse_another_site(connection, pointed, latest)
        for name in kept[kept.index(pointed) + 1 if pointed in kept else 0 : kept.index(latest.folder.name)]:
            if earlier := _if_sound(site.releases / name, checksums):
                _copy_release(connection, earlier)
            else:
                notices.append(f"Release {name} fails its checksums, so it was not copied to {location.address}.")
        _copy_release(connection, latest)
        connection.link(LINK, f"{RELEASES}/{latest.id}")
        if pointed != latest.id:
            (pointer := site.scratch / POINTER).write_bytes(f"{latest.id}\n".encode())
            connection.put(pointer, POINTER)
    return notices
