"""Keeping to the memory limit while files, and the blocks of large files, are read on several threads."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import BoundedSemaphore, Lock

# Two large files that each held some of the turns would wait for each other.
_GATHERING = Lock()


@cache
def in_memory(at_once: int) -> BoundedSemaphore:
    """Held while a file or a block is in memory. All the readers of a process share it."""
    return BoundedSemaphore(at_once)


@contextmanager
def several_turns(count: int, at_once: int) -> Iterator[None]:
    """For a file that needs more than one reader's share of the memory."""
    with ExitStack() as held:
        with _GATHERING:
            for _ in range(min(count, at_once)):
                held.enter_context(in_memory(at_once))
        yield
