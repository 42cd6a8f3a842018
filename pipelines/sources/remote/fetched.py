"""What has been fetched for one source, so that nothing is fetched twice.

A file waits here until the ledger holds it. It is named by its checksum, so no remote name ever becomes a path.
"""

import hashlib
from collections.abc import Collection
from pathlib import Path

from pipelines.ledger.bundles import packed
from pipelines.ledger.copies import Copies
from pipelines.ledger.file_names import MARKUP_SUFFIXES
from pipelines.sources.remote.connection import Connection, MissingError
from pipelines.sources.remote.store import Entry
from schemas.errors import PassingError
from warehouse.files import Checksums, move_into_place, read_json_if_sound, write_json

_INDEX, _BUNDLES = "index.json", "bundles"


class Fetched:
    def __init__(self, folder: Path, copies: Copies, checksums: Checksums) -> None:
        self._folder, self._copies, self._checksums = folder, copies, checksums
        self._index = read_json_if_sound(folder / _INDEX)
        folder.mkdir(parents=True, exist_ok=True)

    def path(self, checksum: str) -> Path:
        return self._folder / checksum

    def _needs_own_copy(self, name: str, checksum: str) -> bool:
        """A web page or XML is looked into each night, to tell records from what only comes with them."""
        return name.lower().endswith(MARKUP_SUFFIXES) or not self._copies.is_sound(checksum, self._checksums)

    def known(self, name: str, entry: Entry) -> str | None:
        """The file's checksum, if it has not changed and a sound copy is at hand."""
        match self._index.get(name):
            case [stamp, str(checksum)] if stamp == entry.stamp:
                if not self._needs_own_copy(name, checksum) or self._checksums.matches(self.path(checksum), checksum):
                    return checksum
        return None

    def fetch(self, connection: Connection, name: str, entry: Entry) -> str | None:
        """The file's checksum. None if it is no longer as it was listed, since it is then still being written."""

        def has_changed() -> bool:
            return (now := connection.entry(name)) is None or now.stamp != entry.stamp

        if has_changed():
            return None
        draft, checksum = self._folder / "draft", hashlib.sha256()
        with draft.open("wb") as file:
            try:
                for chunk in connection.chunks(name, entry.size):
                    file.write(chunk)
                    checksum.update(chunk)
            except MissingError:
                return None
        if has_changed():
            return None
        if (size := draft.stat().st_size) != entry.size:
            raise PassingError(
                f"{connection.location.label(name)} has {entry.size:,} bytes, but {size:,} arrived. Check the server "
                "and the network, then run again."
            )
        move_into_place(draft, self.path(checksum.hexdigest()))
        self._index[name] = [entry.stamp, checksum.hexdigest()]
        return checksum.hexdigest()

    def save(self, names: Collection[str]) -> None:
        """Forgets all other names, and drops the files that the ledger has by now."""
        self._index = {name: held for name, held in self._index.items() if name in names}
        write_json(self._folder / _INDEX, self._index)
        kept = {_INDEX, _BUNDLES}
        for name, held in self._index.items():
            match held:
                case [_, str(checksum)] if checksum in self._copies.staged or self._needs_own_copy(name, checksum):
                    kept.add(checksum)
        for path in self._folder.iterdir():
            if path.name not in kept:
                path.unlink()

    def stage(self, checksum: str, path: Path | None = None) -> None:
        if not self._copies.is_sound(checksum, self._checksums):
            self._copies.staged[checksum] = path or self.path(checksum)

    def stage_bundles(self, bundles: dict[str, dict[str, str]]) -> dict[str, str]:
        """Takes the checksums of each bundle's parts, and gives that of its zip file. The parts stay here."""
        folder, paths = self._folder / _BUNDLES, {}
        for main, parts in bundles.items():
            paths[main] = packed({name: self.path(checksum) for name, checksum in parts.items()}, folder)
            self.stage(self._checksums.of(paths[main]), paths[main])
        for stale in set(folder.glob("*")) - set(paths.values()):
            stale.unlink()
        return {main: self._checksums.of(path) for main, path in paths.items()}
