"""Taking new files from the inbox, which a run never changes."""

import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from pipelines.ledger.arrivals import FoundFile
from pipelines.ledger.bundles import bundles, packed
from pipelines.ledger.copies import Copies
from pipelines.ledger.deliveries import Ledger
from pipelines.ledger.file_names import has_known_suffix, holds_no_records, is_clutter, is_partial, printable
from pipelines.ledger.source_blocks import is_asked_for, is_companion
from schemas import limits
from schemas.datasets import DATASETS
from schemas.errors import InputError, PassingError, suggestion
from schemas.messages import Message
from schemas.messages.findings import Finding
from schemas.settings import Settings
from schemas.text import opening_text
from warehouse.engine.workers import on_threads
from warehouse.files import Checksums, read_json_if_sound, sha256, signature, write_json
from warehouse.site import Site

# Why a file was left: the code of a finding, and that of what it says of the file.
BEING_WRITTEN = "file_waiting", "file_waiting"
NAMES_NO_COLUMNS = "file_not_understood", "names_no_columns"
_UNKNOWN_FORMAT = "file_not_understood", "file_not_understood"
_NO_RECORDS = "file_not_understood", "named_as_note"
_DATE = re.compile(r"\d{4}-?\d\d-?\d\d|\d\d?[-/.]\w{1,3}[-/.]\d{2,4}|\d{10}")
_HEAD_BYTES = 2**20


@dataclass(frozen=True)
class _File:
    dataset: str
    name: str
    path: Path
    # For a shapefile or a geodatabase: its files, by their names beside it.
    parts: tuple[tuple[str, Path], ...] = ()

    @property
    def paths(self) -> list[Path]:
        return [path for _, path in self.parts] or [self.path]

    def finding(self, code: str, what: str) -> Finding:
        return left_behind(f"inbox/{self.dataset}/{self.name}", self.dataset, self.name, code, what)


def left_behind(label: str, dataset: str, name: str, code: str, what: str) -> Finding:
    message = Message("about", subject=label, what=Message.taking(what, limit=limits.FILE_BYTES))
    return Finding(code, message, dataset, name)


def left_for_its_name(settings: Settings, dataset: str, name: str) -> tuple[str, str] | None:
    if is_partial(name):
        return "file_waiting", "named_as_transfer"
    if is_asked_for(settings, dataset, name):
        return None
    if not has_known_suffix(name):
        return _UNKNOWN_FORMAT
    return _NO_RECORDS if holds_no_records(name) else None


def left_for_its_size(settings: Settings, label: str) -> tuple[str, str]:
    """For a file over the limit, unless that stops the run."""
    if settings.quality.on_bad_file == "stop":
        raise InputError(Message("in_file", file=label, what=Message("file_too_large", limit=limits.FILE_BYTES)))
    return "file_set_aside", "file_too_large"


def _walk(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    if (real := folder.resolve()) in above:
        return
    for path in folder.iterdir():
        if not is_clutter(path.name):
            yield from _walk(path, above | {real}) if path.is_dir() else [path]


def _lacks_dates(file: _File) -> bool:
    """Outages and bills have dates. A page with only the day on which it was made holds none of them."""
    with file.path.open("rb") as content:
        text = re.sub(r"https?://\S+", "", opening_text(content.read(_HEAD_BYTES)))
    return bool(DATASETS[file.dataset].dated_by) and len(_DATE.findall(text)) < 2


def _survey(inbox: Path, settings: Settings) -> tuple[list[_File], list[tuple[Finding, Path]]]:
    files, findings = [], []
    paths = {printable(path.relative_to(inbox).as_posix()): path for path in (_walk(inbox) if inbox.is_dir() else [])}
    parts = {
        main: tuple((name[main.rfind("/") + 1 :], paths.pop(name)) for name in names)
        for main, names in bundles(name for name, path in paths.items() if path.is_file()).items()
    }
    for relative, path in sorted((paths | {main: own[0][1] for main, own in parts.items()}).items()):
        dataset, _, name = relative.partition("/")
        file = _File(dataset, name, path, parts.get(relative, ()))
        if dataset not in DATASETS or not name:
            message = Message("outside_datasets", file=relative, suggestion=suggestion(dataset, DATASETS))
            findings.append((Finding("file_not_understood", message, source_file=relative), path))
        elif file.parts:
            files.append(file)
        elif left := left_for_its_name(settings, dataset, name):
            findings.append((file.finding(*left), path))
        elif not path.is_file():
            findings.append((file.finding(*_UNKNOWN_FORMAT), path))
        elif is_companion(settings, dataset, name, path):
            finding = file.finding(*NAMES_NO_COLUMNS)
            findings.append((replace(finding, touches="nothing") if _lacks_dates(file) else finding, path))
        else:
            files.append(file)
    return files, findings


def _open_for_writing(paths: list[Path]) -> set[Path]:
    """As far as the system shows: on Linux, the processes of this machine that this user may see."""
    real = {str(path.resolve()): path for path in paths}
    found = set()
    for process in Path("/proc").glob("[0-9]*") if real else ():
        with suppress(OSError):
            for link in list((process / "fd").iterdir()):
                with suppress(OSError):
                    if (target := str(link.readlink())) in real and link.lstat().st_mode & 0o200:
                        found.add(real[target])
    return found


class _Taker:
    def __init__(self, copies: Copies, checksums: Checksums, files: list[_File], settle_seconds: float) -> None:
        self._copies, self._checksums = copies, checksums
        self._before = {path: signature(path) for file in files for path in file.paths}
        ages = [time.time() - path.stat().st_mtime for path in self._before]
        # A clock that runs ahead on the exporting machine must not make the wait longer.
        time.sleep(min(settle_seconds, max(0.0, settle_seconds - min(ages, default=settle_seconds))))
        self._busy = _open_for_writing(list(self._before))

    def _is_still(self, file: _File) -> bool:
        return all(path not in self._busy and signature(path) == self._before[path] for path in file.paths)

    def take(self, file: _File) -> str | None:
        """The file's checksum, with a sound copy in the ledger or staged for it. None while it is being written."""
        if not self._is_still(file):
            return None
        checksum = self._checksums.of(file.path)
        if self._copies.is_sound(checksum, self._checksums):
            return checksum
        copy = Path(tempfile.mkdtemp(dir=self._copies.scratch)) / checksum
        shutil.copyfile(file.path, copy)
        if not self._is_still(file) or sha256(copy) != checksum:
            return None
        self._copies.staged[checksum] = copy
        return checksum


def _check_mounted(site: Site) -> None:
    """An inbox that held files and is gone is a share that is not mounted."""
    inbox, state = site.inbox, site.state / "inbox.json"
    if inbox.is_dir():
        write_json(state, {"held_files": any(_walk(inbox))})
    elif read_json_if_sound(state).get("held_files"):
        raise PassingError(
            f"{inbox} is missing, and the last run saw files there. Mount it, or make the folder, and run again."
        )


def _by_content(finding: Finding, path: Path, held: set[str], checksums: Checksums) -> Finding:
    """A file that is empty, or a copy of a delivery, hides no records. One that changes is a new doubt."""
    if finding.code == "file_waiting" or not path.is_file() or not os.access(path, os.R_OK):
        return finding
    checksum = checksums.of(path)
    if checksum in held or not path.stat().st_size:
        return replace(finding, touches="nothing")
    return replace(finding, key=f"{finding.source_file} {checksum}")


def collect(ledger: Ledger, settings: Settings, checksums: Checksums) -> tuple[list[FoundFile], list[Finding]]:
    """The inbox's files, each with a copy in the ledger or staged for it. The findings tell of those that were left."""
    _check_mounted(ledger.site)
    files, left = _survey(ledger.site.inbox, settings)
    findings = []
    for file in [one for one in files if one.path.stat().st_size > limits.FILE_BYTES]:
        findings.append(file.finding(*left_for_its_size(settings, f"inbox/{file.dataset}/{file.name}")))
        files.remove(file)
    taker, seen = _Taker(ledger.copies, checksums, files, settings.quality.settle_seconds), []
    kept = ledger.site.state / "bundles"
    files = [replace(file, path=packed(dict(file.parts), kept)) if file.parts else file for file in files]
    for stale in set(kept.glob("*")) - {file.path for file in files}:
        stale.unlink()
    taken = on_threads(settings.resources.tasks_at_once)("Take a file", [partial(taker.take, file) for file in files])
    for file, checksum in zip(files, taken, strict=True):
        if checksum is None:
            findings.append(file.finding(*BEING_WRITTEN))
        seen.append(FoundFile(file.dataset, file.name, checksum, max(path.stat().st_mtime for path in file.paths)))
    held = {one.sha256 for one in ledger.entries} | {one.sha256 for one in seen if one.sha256}
    return seen, [_by_content(finding, path, held, checksums) for finding, path in left] + findings
