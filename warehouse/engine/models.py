"""Running the SQL models: each one once, after those that it reads, and only if something needs it."""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from typing import Any

import duckdb
import polars as pl

from warehouse.engine.connection import Connection, cursor, identifier, parquet_files, put
from warehouse.engine.macros import macro, macros_in
from warehouse.engine.sql_files import SqlFile, definitions, execute, files_in, names_read_by


@dataclass(frozen=True)
class Task:
    """Work to do once some tables exist. An action that returns another task hands its work on to that one."""

    name: str
    reads: frozenset[str]
    action: Callable[[Connection], Any]


def needs(file: SqlFile) -> frozenset[str]:
    return file.reads | macros_in(file.text)


def task_of(file: SqlFile, action: Callable[[Connection], Any], if_empty: Callable[[Connection], Any]) -> Task:
    """A file's precondition is asked first, so that a file which gives no rows needs none of its other inputs."""
    whole, precondition = Task(file.path.name, needs(file), action), file.precondition
    if not precondition:
        return whole
    reads = file.precondition_reads | macros_in(precondition)
    return Task(whole.name, reads, lambda db: whole if execute(db, precondition).fetchall() else if_empty(db))


def _register_quantiles(db: Connection) -> None:
    # Here, since a night with nothing new needs neither numpy nor pyarrow.
    from warehouse.engine import quantiles

    quantiles.register(db)


def create_macros(db: Connection) -> None:
    """All those that give a value, for a database that makes no models."""
    _register_quantiles(db)
    db.execute("\n".join(file.text for file in files_in("macros/values").values()))


def _create(file: SqlFile, stores_all: bool, db: Connection) -> None:
    kind = "table" if file.is_stored or stores_all else "view"
    execute(db, file.text if file.is_macro else f"create {kind} {identifier(file.name)} as\n{file.text}")


def _perform(task: Task, db: Connection) -> Any:
    try:
        return task.action(db)
    except duckdb.Error as error:
        error.add_note(f"In {task.name}.")
        raise


class _Schedule:
    """The order of one run. A task that was asked for is known by its place, and a model by its name."""

    def __init__(self, made: set[str], task_for: Callable[[str], Task | None]) -> None:
        self.made, self._task_for = made, task_for
        self.ready: deque[tuple[str | int, Task]] = deque()
        self.results: dict[int, Any] = {}
        self._waiting: dict[str, list[tuple[str | int, Task, set[str]]]] = {}

    def add(self, key: str | int, task: Task) -> None:
        missing: set[str] = set()
        for name in sorted(task.reads - self.made):
            if name not in self._waiting and (needed := self._task_for(name)):
                self._waiting[name] = []
                self.add(name, needed)
            if name in self._waiting:
                missing.add(name)
                self._waiting[name].append((key, task, missing))
        if not missing:
            self.ready.append((key, task))

    def finish(self, key: str | int, result: Any) -> None:
        if isinstance(result, Task):
            self.add(key, result)
        elif isinstance(key, int):
            self.results[key] = result
        else:
            self.made.add(key)
            for other, task, missing in self._waiting.pop(key):
                missing.remove(key)
                if not missing:
                    self.ready.append((other, task))


class Models:
    """A database in which a model or a macro is made when a task first reads it.

    DuckDB takes nearly as long to plan a model that is known to be empty as to run it on a small site. So `columns`
    keeps the declarations of such models. Only databases whose inputs have the same types may share it.
    """

    def __init__(
        self, db: Connection, at_once: int = 1, columns: dict[str, str] | None = None, *, stores_all: bool = False
    ) -> None:
        self.db, self._at_once, self._stores_all = db, at_once, stores_all
        self.columns = {} if columns is None else columns
        self._made: set[str] = set()
        self._defined: dict[str, Task] = {}
        _register_quantiles(db)
        db.execute("create schema message")

    def provide(self, name: str, rows: pl.DataFrame) -> None:
        """Gives an input, or stands in for a model."""
        put(self.db, name, rows)
        self._made.add(name)

    def provide_files(self, name: str, paths: Iterable[Path], condition: str = "true") -> None:
        """The same, for a table too large to copy."""
        rows = f"from {parquet_files(paths)} where {condition}"
        self.db.execute(f"create or replace view {identifier(name)} as {rows}")
        self._made.add(name)

    def define(self, name: str, task: Task) -> None:
        """The task makes the table of this name, once something reads it."""
        self._defined[name] = task
        self._made.discard(name)

    def leave_empty(self, name: str) -> None:
        """For a model that is known to give no rows."""
        self.define(name, Task(name, frozenset(), partial(self._create_empty, definitions()[name])))

    def _create_empty(self, file: SqlFile, db: Connection) -> Task | None:
        def plan(db: Connection) -> Task | None:
            described = execute(db, f"describe select * from (\n{file.text}\n)").fetchall()
            self.columns[file.name] = ", ".join(f"{identifier(name)} {kind}" for name, kind, *_ in described)
            return self._create_empty(file, db)

        if file.name not in self.columns:
            return Task(file.path.name, needs(file), plan)
        execute(db, f"create or replace table {identifier(file.name)} ({self.columns[file.name]})")
        return None

    def _task_for(self, name: str) -> Task | None:
        if statement := macro(name):
            return Task(name, macros_in(statement) - {name}, partial(execute, sql=statement))
        if name in self._defined or not (file := definitions().get(name)):
            return self._defined.get(name)
        return task_of(file, partial(_create, file, self._stores_all), partial(self._create_empty, file))

    def run(self, tasks: Sequence[Task]) -> list[Any]:
        """Gives what each task returns. Work that does not depend on other work runs beside it."""
        schedule = _Schedule(self._made, self._task_for)
        for place, task in enumerate(tasks):
            schedule.add(place, task)
        idle = [cursor(self.db) for _ in range(self._at_once)]
        running: dict[Future[Any], tuple[str | int, Connection]] = {}
        pool, ended = ThreadPoolExecutor(self._at_once), SimpleQueue[Future[Any]]()
        try:
            while schedule.ready or running:
                while schedule.ready and idle:
                    (key, task), db = schedule.ready.popleft(), idle.pop()
                    running[future := pool.submit(_perform, task, db)] = key, db
                    future.add_done_callback(ended.put)
                result = (future := ended.get()).result()
                key, db = running.pop(future)
                idle.append(db)
                schedule.finish(key, result)
        finally:
            # After a fault or Ctrl-C the rest is stopped. What was finished stays, so the work can be tried again.
            for _, db in running.values():
                db.interrupt()
            pool.shutdown()
            for future, (key, db) in running.items():
                idle.append(db)
                if future.exception() is None:
                    schedule.finish(key, future.result())
            for db in idle:
                with suppress(duckdb.Error):
                    db.close()
        return [schedule.results[place] for place in range(len(tasks))]

    def frame(self, query: str, parameters: Sequence[object] = ()) -> pl.DataFrame:
        reads = names_read_by(query) | macros_in(query)
        task = Task(query, reads, lambda db: db.sql(query, params=parameters or None).pl())
        rows: pl.DataFrame = self.run([task])[0]
        return rows

    def rows_of(self, files: Iterable[SqlFile]) -> list[tuple[Any, ...]]:
        """Of all the files together."""

        def read(file: SqlFile, db: Connection) -> list[tuple[Any, ...]]:
            return execute(db, file.text).fetchall()

        found = self.run([task_of(file, partial(read, file), lambda db: []) for file in files])
        return [row for rows in found for row in rows]
