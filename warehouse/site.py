"""The folder that holds one utility."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from schemas.errors import InputError, PassingError
from schemas.settings import Settings
from schemas.toml_file import read_toml, validate
from warehouse.privacy import close, close_all, private


class SiteBusyError(PassingError):
    """Another process is changing the site."""


@dataclass
class Site:
    root: Path

    def __post_init__(self) -> None:
        self.settings_file = self.root / "gridledger.toml"
        self.inbox = self.root / "inbox"
        self.ledger = self.root / "ledger"
        self.filings = self.ledger / "filings.json"
        self.credits = self.ledger / "credits.json"
        self.studies = self.root / "studies"
        self.releases = self.root / "published" / "releases"
        self.latest = self.root / "published" / "latest"
        # Where links are not allowed, this file names the latest release, and `latest` is a copy of it.
        self.latest_pointer = self.latest.with_suffix(".txt")
        # Whatever can be deleted between runs without loss.
        self.state = self.root / "state"
        self.scratch = self.state / "scratch"
        self._private_folders = (self.ledger, self.state, self.releases.parent, self.studies)

    @classmethod
    def at(cls, folder: Path | str) -> "Site":
        """The site in a folder, which must have settings."""
        site = cls(Path(folder).absolute())
        if not site.settings_file.is_file():
            raise InputError(f"{site.settings_file} does not exist. Check the path, or run `gridledger init {folder}`.")
        return site

    @property
    def latest_folder(self) -> Path:
        """The latest release's own folder, which need not exist."""
        if self.latest.is_symlink() or not self.latest_pointer.is_file():
            return self.latest.resolve()
        return (self.releases / self.latest_pointer.read_text("utf-8").strip()).resolve()

    def settings(self) -> Settings:
        return validate(Settings, read_toml(self.settings_file), str(self.settings_file))

    @contextmanager
    def hold(self, name: str, doing: str) -> Iterator[None]:
        """An exclusive lock, which the kernel drops when its holder dies. What the holder writes is private."""
        with private() as umask:
            self.state.mkdir(exist_ok=True)
            for folder in self._private_folders:
                close(folder.resolve())
            try:
                lock = FileLock(self.state / f"{name}.lock", mode=0o666 & ~umask, blocking=False).acquire()
            except Timeout:
                raise SiteBusyError(f"{doing} is already in progress on {self.root}. This one stops.") from None
            with lock:
                yield

    @contextmanager
    def locked(self) -> Iterator[None]:
        """The sole right to change the site, with an empty scratch folder."""
        with self.hold("run", "Another run"):
            shutil.rmtree(self.scratch, ignore_errors=True)
            self.scratch.mkdir(exist_ok=True)
            for folder in self._private_folders:
                close_all(folder)
            try:
                yield
            finally:
                shutil.rmtree(self.scratch, ignore_errors=True)
