"""Running the SQL models: each one once, after those that it reads, and only if something needs it."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from warehouse.engine.connection import Connection, cursor, identifier, parquet_files, put
from warehouse.engine.sql_files import SqlFile, definitions, files_in, names_read_by


@dataclass(frozen=True)
class Task:
    """Work to do once some tables exist."""

    name: str
    reads: frozenset[str]
    action: Callable[[Connection], Any]


def is_known_empty(file: SqlFile, db: Connection) -> bool:
    return bool(file.precondition and not db.execute(file.precondition).fetchall())


def query_of(file: SqlFile, db: Connection) -> str:
    return f"select * from (\n{file.text}\n) limit 0" if is_known_empty(file, db) else file.text


def create_macros(db: Connection) -> None:
    """Those that give a value. They read no table, so any query can use them."""
    from warehouse.engine import quantiles

    quantiles.register(db)
    db.execute("\n".join(file.text for file in files_in("macros/values").values()))


def _create(file: SqlFile, db: Connection) -> None:
    kind = "table" if file.is_stored else "view"
    db.execute(file.text if file.is_macro else f"create {kind} {identifier(file.name)} as\n{query_of(file, db)}")


def _perform(task: Task, db: Connection) -> Any:
    try:
        return task.action(db)
    except duckdb.Error as error:
        error.add_note(f"In {task.name}.")
        raise


class Models:
    """A database in which a model is made when a task first reads it."""

    def __init__(self, db: Connection, at_once: int = 1) -> None:
        self.db, self._at_once = db, at_once
        self._made: set[str] = set()
        create_macros(db)

    def provide(self, name: str, rows: pl.DataFrame) -> None:
        """Gives an input, or stands in for a model."""
        put(self.db, name, rows)
        self._made.add(name)

    def provide_files(self, name: str, paths: Iterable[Path], condition: str = "true") -> None:
        """The same, for a table too large to copy."""
        rows = f"from {parquet_files(paths)} where {condition}"
        self.db.execute(f"create or replace view {identifier(name)} as {rows}")
        self._made.add(name)

    def leave_empty(self, name: str) -> None:
        """For a model that is known to give no rows."""
        file = definitions()[name]
        create = f"create or replace table {identifier(name)} as select * from (\n{file.text}\n) limit 0"
        self.run([Task(f"the model {name}", file.reads, lambda db: db.execute(create).fetchall())])
        self._made.add(name)

    def _missing(self, names: Iterable[str]) -> set[str]:
        return {name for name in names if name in definitions() and name not in self._made}

    def _plan(self, tasks: Sequence[Task]) -> dict[str | int, Task]:
        """The tasks by their place, and the models that they still need by name."""
        plan: dict[str | int, Task] = dict(enumerate(tasks))
        waiting = self._missing(name for task in tasks for name in task.reads)
        while waiting:
            file = definitions()[name := min(waiting)]
            plan[name] = Task(f"the model {name}", file.reads, partial(_create, file))
            waiting = {one for one in waiting | self._missing(file.reads) if one not in plan}
        return plan

    def run(self, tasks: Sequence[Task]) -> list[Any]:
        """Gives what each task returns. Work that does not depend on other work runs beside it."""
        plan, results = self._plan(tasks), {}
        order = TopologicalSorter[str | int]({key: sorted(self._missing(task.reads)) for key, task in plan.items()})
        order.prepare()
        ready: list[str | int] = []
        idle = [cursor(self.db) for _ in range(self._at_once)]
        running: dict[Future[Any], tuple[str | int, Connection]] = {}
        pool = ThreadPoolExecutor(self._at_once)
        try:
            while order.is_active():
                ready += order.get_ready()
                while ready and idle:
                    key, db = ready.pop(0), idle.pop()
                    running[pool.submit(_perform, plan[key], db)] = key, db
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    results[running[future][0]] = future.result()
                    key, db = running.pop(future)
                    idle.append(db)
                    order.done(key)
        finally:
            # After a fault or Ctrl-C the rest is stopped. What was finished stays, so the work can be tried again.
            for _, db in running.values():
                db.interrupt()
            pool.shutdown()
            results |= {key: None for future, (key, _) in running.items() if future.exception() is None}
            self._made |= {key for key in results if isinstance(key, str)}
            for db in [*idle, *(db for _, db in running.values())]:
                with suppress(duckdb.Error):
                    db.close()
        return [results[place] for place in range(len(tasks))]

    def frame(self, query: str, parameters: Sequence[object] = ()) -> pl.DataFrame:
        task = Task(query, names_read_by(query), lambda db: db.sql(query, params=parameters or None).pl())
        rows: pl.DataFrame = self.run([task])[0]
        return rows

    def frames(self, files: Iterable[SqlFile]) -> list[pl.DataFrame]:
        return self.run([reading(file) for file in files])


def reading(file: SqlFile) -> Task:
    """The task that gives a file's rows as a frame. One that is known to be empty has no columns either."""

    def read(db: Connection) -> pl.DataFrame:
        return pl.DataFrame() if is_known_empty(file, db) else db.sql(file.text).pl()

    return Task(file.path.name, file.reads, read)
