"""A site, for running a night and finding its releases."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from gridledger.releases import Release
from pipelines import nightly
from pipelines.nightly.next_tables import Preview
from warehouse import site
from warehouse.release import releases


@dataclass(frozen=True)
class Night:
    """How a run ended."""

    release: Release
    # False if there was nothing new, so that the release is the one from before.
    published: bool


class Site:
    """The folder that holds one utility."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        self._stored = site.Site.at(Path(folder))

    def __repr__(self) -> str:
        return f"<Site {self.folder}>"

    @property
    def folder(self) -> Path:
        return self._stored.root

    @property
    def latest(self) -> Release:
        return Release(releases.Release.latest(self._stored))

    @property
    def releases(self) -> list[Release]:
        """Those that are kept, oldest first."""
        return [Release(releases.Release.at(folder)) for folder in releases.folders(self._stored)]

    def release(self, name: str | int) -> Release:
        """By its id or its number."""
        return Release(releases.Release.named(self._stored, str(name)))

    def run(self, *, rebuild: bool = False) -> Night:
        """Does what `gridledger run` does. Bad input raises InputError, and the latest release then stays."""
        outcome = nightly.run(self._stored, rebuild=rebuild)
        return Night(Release(outcome.release), outcome.published)

    def preview(self) -> AbstractContextManager[Preview]:
        """Takes in the inbox, and makes the tables of the next release as they are asked for. Publishes nothing."""
        return nightly.preview(self._stored)


def open_site(folder: str | PathLike[str]) -> Site:
    """The folder holds gridledger.toml."""
    return Site(folder)
