"""What each kind of place must offer: a folder, an SFTP server or S3 storage."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Protocol

CHUNK_BYTES = 4 * 2**20
# The longest wait for a connection, a folder's listing or one chunk of a file.
ANSWER_SECONDS = 300


@dataclass(frozen=True)
class Entry:
    """One thing in a folder. A link to a file is a file. A link to a folder may be a loop, so it is "other"."""

    name: str
    kind: Literal["file", "folder", "other"]
    size: int = 0
    written_at: float = 0
    # With the size, it changes whenever the content does.
    version: str = ""

    @property
    def stamp(self) -> str:
        return f"{self.size} {self.version}"


class Store(Protocol):
    """Paths are below the place's own folder, with forward slashes. What is not there raises FileNotFoundError."""

    def connect(self) -> None: ...

    def close(self) -> None:
        """May be called while another thread waits for an answer."""

    def entries(self, folder: str) -> list[Entry]:
        """All of them or an error, and never the part that arrived."""

    def entry(self, path: str) -> Entry: ...

    def chunks(self, path: str, size: int) -> Iterator[bytes]:
        """No more than `size` bytes in all."""

    def put(self, file: Path, path: str) -> None:
        """Makes the folders above it. The file gets its name only when it is whole."""

    def permanent_error(self, error: Exception) -> str | None:
        """The cause and the remedy, if trying again cannot help."""


def draft_of(path: str) -> str:
    """A fixed name, so that the next attempt clears what a broken one left."""
    folder, slash, name = path.rpartition("/")
    return f"{folder}{slash}.{name}.part"
