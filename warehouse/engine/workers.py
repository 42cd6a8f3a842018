"""Running tasks that do not depend on each other: files to read, and partitions of the bills."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol, TypeVar

Result = TypeVar("Result")


class Workers(Protocol):
    def __call__(self, name: str, tasks: Sequence[Callable[[], Result]]) -> list[Result]: ...


def call(task: Callable[[], Result]) -> Result:
    return task()


def on_threads(count: int) -> Workers:
    def run(name: str, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        pool = ThreadPoolExecutor(count)
        try:
            return list(pool.map(call, tasks))
        finally:
            pool.shutdown(cancel_futures=True)

    return run
