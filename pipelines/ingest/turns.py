"""Keeping to the memory limit while files, and the blocks of large files, are read on several threads."""

from functools import cache
from threading import BoundedSemaphore


@cache
def in_memory(at_once: int) -> BoundedSemaphore:
    """Held while a file or a block is in memory. All the readers of a process share it."""
    return BoundedSemaphore(at_once)
