"""Taking files from the places that sources name, by the rules of the inbox. Nothing there is ever changed."""

import shutil
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from pipelines.ledger.arrivals import FoundFile
from pipelines.ledger.bundles import bundles
from pipelines.ledger.deliveries import Ledger
from pipelines.ledger.file_names import is_clutter, is_partial
from pipelines.ledger.source_blocks import is_companion, takes
from pipelines.sources import inbox
from pipelines.sources.remote.connection import Connection, RemoteLocation, connected
from pipelines.sources.remote.fetched import Fetched
from pipelines.sources.remote.store import Entry
from schemas import limits
from schemas.errors import InputError
from schemas.messages import Message
from schemas.messages.findings import Finding
from schemas.settings import Settings, Source
from warehouse.files import Checksums, digest

# A server that shows links as folders can show a loop of them.
_DEEPEST = 20


def _printable(name: str) -> str:
    return unicodedata.normalize("NFC", name.encode("utf-8", "backslashreplace").decode())


def _walk(connection: Connection, folder: str = "") -> Iterator[tuple[str, Entry]]:
    if folder.count("/") >= _DEEPEST:
        raise InputError(
            f"{connection.location.label(folder)} is over {_DEEPEST} folders deep. Remove the loop of links."
        )
    for entry in connection.entries(folder):
        path = f"{folder}/{entry.name}" if folder else entry.name
        if entry.name in ("", ".", "..") or {"/", "\\", "\0"} & set(entry.name):
            yield path, replace(entry, kind="other")
        elif not is_clutter(entry.name):
            yield from _walk(connection, path) if entry.kind == "folder" else [(path, entry)]


@dataclass
class _Collector:
    settings: Settings
    source: Source
    location: RemoteLocation
    fetched: Fetched
    findings: list[Finding] = field(default_factory=list)

    def _leave(self, path: str, code: str, what: str) -> None:
        name = _printable(path)
        self.findings.append(inbox.left_behind(self.location.label(name), self.source.dataset, name, code, what))

    def _is_wanted(self, path: str, entry: Entry, *, is_bundle: bool = False) -> bool:
        name = _printable(path)
        matches = takes(self.source, name) or (is_partial(name) and takes(self.source, name.rpartition(".")[0]))
        may_hold_matches = entry.kind != "file" and not Path(entry.name).suffix
        if not matches and not may_hold_matches:
            return False
        if entry.kind != "file":
            self._leave(path, "file_not_understood", "not_a_plain_file")
        elif not is_bundle and (left := inbox.left_for_its_name(self.settings, self.source.dataset, name)):
            self._leave(path, *left)
        elif entry.size > limits.FILE_BYTES:
            self._leave(path, *inbox.left_for_its_size(self.settings, self.location.label(name)))
        else:
            return True
        return False

    def _seen(self, path: str, entry: Entry, checksum: str | None) -> Iterator[FoundFile]:
        dataset, name = self.source.dataset, _printable(path)
        if checksum is None:
            self._leave(path, *inbox.BEING_WRITTEN)
        elif is_companion(self.settings, dataset, name, self.fetched.path(checksum)):
            self._leave(path, *inbox.NAMES_NO_COLUMNS)
            return
        else:
            self.fetched.stage(checksum)
        yield FoundFile(dataset, name, checksum, entry.written_at)

    def _seen_bundles(
        self, parts: dict[str, dict[str, Entry]], checksums: dict[str, str | None]
    ) -> Iterator[FoundFile]:
        whole = {
            main: {_printable(path[main.rfind("/") + 1 :]): str(checksums[path]) for path in own}
            for main, own in parts.items()
            if all(checksums[path] for path in own)
        }
        staged = self.fetched.stage_bundles(whole)
        for main, own in parts.items():
            if main not in staged:
                self._leave(main, *inbox.BEING_WRITTEN)
            written_at = max(entry.written_at for entry in own.values())
            yield FoundFile(self.source.dataset, _printable(main), staged.get(main), written_at)

    def _wanted(self, listed: dict[str, Entry]) -> tuple[dict[str, Entry], dict[str, dict[str, Entry]]]:
        """The single files, and the parts of each shapefile and geodatabase."""
        parts = {}
        for main, paths in bundles(path for path, entry in listed.items() if entry.kind == "file").items():
            own = {path: listed.pop(path) for path in paths}
            whole = replace(own[paths[0]], size=sum(entry.size for entry in own.values()))
            if self._is_wanted(main, whole, is_bundle=True):
                parts[main] = own
        return {path: entry for path, entry in listed.items() if self._is_wanted(path, entry)}, parts

    def collect(self) -> list[FoundFile]:
        with connected(self.location, self.source.timeout_seconds) as connection:
            singles, parts = self._wanted(dict(sorted(_walk(connection), key=lambda found: found[0])))
            files = singles | {path: entry for own in parts.values() for path, entry in own.items()}
            checksums = {path: self.fetched.known(path, entry) for path, entry in files.items()}
            if new := [path for path, checksum in checksums.items() if checksum is None]:
                # In full, since the age of a file is by the server's clock, which may be anywhere.
                connection.pause(self.settings.quality.settle_seconds)
            try:
                for path in new:
                    checksums[path] = self.fetched.fetch(connection, path, files[path])
            finally:
                # After a fault, the next attempt goes on from the last whole file.
                self.fetched.save(files)
        found = [seen for path, entry in singles.items() for seen in self._seen(path, entry, checksums[path])]
        return [*found, *self._seen_bundles(parts, checksums)]


def _as_one_folder(files: list[tuple[str, FoundFile]]) -> list[FoundFile]:
    """In the inbox's order. The ledger knows a file by its name, so two of one name would pass for versions."""
    found: dict[str, tuple[str, FoundFile]] = {}
    for label, file in files:
        other_label, other = found.setdefault(key := f"{file.dataset}/{file.name}", (label, file))
        if file.sha256 is None:
            found[key] = label, file
        elif other.sha256 not in (None, file.sha256):
            raise InputError(
                f"{other_label} and {label} have the same name and different contents. Remove or rename one of them."
            )
    return [found[key][1] for key in sorted(found)]


def _emptiness(ledger: Ledger, source: Source, location: RemoteLocation) -> list[Finding]:
    """A mistyped folder in a bucket, or a disk that the server has lost, looks the same as an empty folder."""
    # Exports that the ledger keeps are often cleared away, and the feed's silence is watched.
    if any(takes(source, delivery.name) for delivery in ledger.of(source.dataset)):
        return []
    message = Message("nothing_to_collect", location=location.label())
    return [Finding("missing_input", message, source.dataset)]


def collect(
    ledger: Ledger, settings: Settings, checksums: Checksums, in_inbox: list[FoundFile]
) -> tuple[list[FoundFile], list[Finding]]:
    """The inbox's files with those from elsewhere. A place that fails stops the run, so it never looks empty."""
    state, folders, findings = ledger.site.state / "remote", set(), []
    files = [(f"inbox/{file.dataset}/{file.name}", file) for file in in_inbox]
    for name, source in settings.sources.items():
        if source.collect_from:
            location = RemoteLocation(
                f"[sources.{name}]", source.collect_from, source.credentials_env, ledger.site.root
            )
            folders.add(folder := state / digest([name, source.collect_from, source.credentials_env])[:16])
            collector = _Collector(settings, source, location, Fetched(folder, ledger.copies, checksums))
            seen = collector.collect()
            files += [(location.label(file.name), file) for file in seen]
            findings += collector.findings + (
                [] if seen or collector.findings else _emptiness(ledger, source, location)
            )
    for folder in set(state.glob("*")) - folders:
        shutil.rmtree(folder, ignore_errors=True)
    return _as_one_folder(files) if folders else in_inbox, findings
