"""Closing a site's files to other users. They are for the owner and the group at most, and within the umask."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock

OTHERS = 0o007


class _Umask:
    """A process has one umask for all its threads. So the first caller narrows it, and the last puts it back."""

    def __init__(self) -> None:
        self._lock, self._callers, self._before = Lock(), 0, 0

    @contextmanager
    def narrowed(self) -> Iterator[int]:
        with self._lock:
            if not self._callers:
                # The only way to read it is to set it.
                self._before = os.umask(0o077)
                os.umask(self._before | OTHERS)
            self._callers += 1
        try:
            yield self._before | OTHERS
        finally:
            with self._lock:
                self._callers -= 1
                if not self._callers:
                    os.umask(self._before)


# What is made within `with private()` is closed, also by libraries and child processes. It gives the umask.
private = _Umask().narrowed


def closed_mode(mode: int) -> int | None:
    """The mode for something that is open to others. None if it is closed, since its owner may have chosen that one."""
    if not mode & OTHERS or stat.S_ISLNK(mode):
        return None
    with private() as umask:
        return stat.S_IMODE(mode) & ~umask


def close(path: Path) -> None:
    """For what an older gridledger or a backup tool left open. What belongs to another user cannot be changed."""
    with suppress(OSError):
        if os.name != "nt" and (mode := closed_mode(path.lstat().st_mode)) is not None:
            path.chmod(mode)


def close_all(folder: Path) -> None:
    """The folder itself may be a link. No link within it is followed."""
    close(folder.resolve())
    for parent, folders, files in os.walk(folder):
        for name in folders + files:
            close(Path(parent, name))
