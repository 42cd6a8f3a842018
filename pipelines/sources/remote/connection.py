"""A place in use: every call has a time limit, and every fault is permanent or temporary, with no secret in it."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TypeVar

from pipelines.runtime.time_limits import in_background
from pipelines.sources.remote.credentials import Credentials
from pipelines.sources.remote.folder import Folder
from pipelines.sources.remote.store import ANSWER_SECONDS, Entry, Store
from schemas.errors import InputError, PassingError

Answer = TypeVar("Answer")
_LIBRARIES = {"sftp": "paramiko", "s3": "s3fs"}
_DEFAULT_PREFIXES = {"sftp": "SFTP", "s3": "AWS"}
# An upload that is slower than this is taken to be hung.
_SLOWEST_BYTES_A_SECOND = 20_000


class MissingError(InputError):
    """The place answered, and has no such file or folder."""


@dataclass(frozen=True)
class RemoteLocation:
    # As messages name the block of the settings, such as [sources.oms].
    block: str
    address: str
    credentials_env: str | None
    # A folder that is not absolute is below this one.
    base: Path

    @property
    def scheme(self) -> str | None:
        return self.address.partition("://")[0] if "://" in self.address else None

    @property
    def folder(self) -> Path | None:
        return None if self.scheme else self.base / Path(self.address).expanduser()

    @property
    def credentials(self) -> Credentials:
        return Credentials(self.credentials_env or _DEFAULT_PREFIXES.get(self.scheme or "", "GRIDLEDGER"))

    def label(self, path: str = "") -> str:
        return f"{self.block} {self.address.rstrip('/')}/{path}".rstrip("/")


def _store(location: RemoteLocation) -> Store:
    if location.folder:
        return Folder(location.folder)
    if not find_spec(_LIBRARIES[location.scheme or ""]):
        raise InputError("This needs the remote extra: pip install '.[remote]'.")
    if location.scheme == "sftp":
        from pipelines.sources.remote.sftp import Sftp

        return Sftp(location.address, location.credentials)
    from pipelines.sources.remote.s3 import S3

    return S3(location.address, location.credentials)


class Connection:
    def __init__(self, location: RemoteLocation, store: Store, seconds: float) -> None:
        self.location, self._store = location, store
        self._seconds, self._deadline = seconds, time.monotonic() + seconds
        self._ask("", store.connect)

    def _fault(self, path: str, error: Exception) -> Exception:
        label, hidden = self.location.label(path), self.location.credentials.hidden
        if isinstance(error, InputError):
            return InputError(f"{label}: {error}")
        if isinstance(error, FileNotFoundError):
            return MissingError(f"{label} does not exist. Check the address.")
        if remedy := self._store.permanent_error(error):
            return InputError(f"{label}: {hidden(remedy)}")
        cause = hidden(str(error)).partition("\n")[0].strip(" .:") or type(error).__name__
        check = "the disk or the share" if self.location.folder else "the server and the network"
        return PassingError(f"{label} could not be reached, or broke off: {cause}. Check {check}, then run again.")

    def _ask(self, path: str, work: Callable[[], Answer], longer: float = 0) -> Answer:
        # The libraries have waits that no option limits.
        patience, left = ANSWER_SECONDS + longer, self._deadline - time.monotonic()
        if left <= 0 or not wait([future := in_background(work)], min(patience, left)).done:
            what = (
                f"was not done within timeout_seconds ({self._seconds:g}). Check the server, or raise that limit"
                if left < patience
                else f"gave no answer in {patience:.0f} seconds. Check the server and the network"
            )
            raise PassingError(f"{self.location.label(path)} {what}, then run again.")
        try:
            return future.result()
        except Exception as error:
            fault = self._fault(path, error)
        # Outside the handler, so that no traceback carries the library's own words.
        raise fault

    def pause(self, seconds: float) -> None:
        """The wait is ours and not the server's, so it does not count against the limit."""
        time.sleep(seconds)
        self._deadline += seconds

    def entries(self, folder: str) -> list[Entry]:
        return self._ask(folder, lambda: self._store.entries(folder))

    def entry(self, path: str) -> Entry | None:
        with suppress(MissingError):
            return self._ask(path, lambda: self._store.entry(path))
        return None

    def chunks(self, path: str, size: int) -> Iterator[bytes]:
        chunks = self._store.chunks(path, size)
        while (chunk := self._ask(path, lambda: next(chunks, None))) is not None:
            yield chunk

    def put(self, file: Path, path: str) -> None:
        size = file.stat().st_size
        self._ask(path, lambda: self._store.put(file, path), size / _SLOWEST_BYTES_A_SECOND)
        if (arrived := self.entry(path)) is None or arrived.size != size:
            raise PassingError(
                f"{self.location.label(path)} did not arrive whole. Check the space there, then run again."
            )

    def link(self, name: str, target: str) -> None:
        if isinstance(folder := self._store, Folder):
            self._ask(name, lambda: folder.link(name, target))


@contextmanager
def connected(location: RemoteLocation, seconds: float = math.inf) -> Iterator[Connection]:
    try:
        store = _store(location)
    except InputError as error:
        raise InputError(f"{location.label()}: {error}") from None
    try:
        yield Connection(location, store, seconds)
    finally:
        # This also ends a call that was given up on.
        wait([in_background(store.close)], 5)
