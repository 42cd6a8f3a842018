"""The tables that a night would publish. Each is made when it is first asked for, with only the models it needs."""

import glob
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

import duckdb
import polars as pl

from pipelines.nightly import steps
from pipelines.nightly.night import Night
from schemas.errors import InputError, suggestion
from schemas.tables import TABLES, VIEWS
from warehouse.engine.compute import TableFiles
from warehouse.engine.connection import Connection, identifier, lock_down, parquet_files
from warehouse.engine.doubts import LAST_TABLES, UNMARKED, write_last_tables
from warehouse.engine.sql_files import files_in, names_read_by
from warehouse.release.warehouse_file import view_definition


class Preview:
    """Nothing in it is reconciled, since those checks need every table."""

    def __init__(self, night: Night, files: TableFiles, db: Connection) -> None:
        self.files, self._night, self._db = files, night, db
        self._made: set[str] = set()
        # DuckDB checks both the pattern that names a file and the file that it finds.
        folders = [str(files.folder), str(night.site.releases.resolve())]
        db.execute("set allowed_directories = ?", [[*folders, *map(glob.escape, folders)]])
        lock_down(db, night.settings.utility.timezone)

    @cached_property
    def _predicted(self) -> steps.Predicted:
        self.files.write([], with_findings=True)
        return steps.predict(self._night, self.files)

    def _make(self, names: Iterable[str]) -> None:
        wanted = set(names) - self._made
        tables, budget = wanted & {*TABLES, *UNMARKED}, self._night.budget
        self.files.write(tables - LAST_TABLES)
        if last := tables & LAST_TABLES:
            predicted = self._predicted
            self.files.update(write_last_tables(predicted.frames, predicted.findings, self.files.folder, budget, last))
        for name in tables:
            self._create(name, f"create view {identifier(name)} as from {parquet_files([self.files[name].path])}")
        for name in sorted(wanted & VIEWS.keys()):
            self._make(files_in("views")[name].reads)
            self._create(name, view_definition(name))

    def _create(self, name: str, statement: str) -> None:
        if name not in self._made:
            self._db.execute(statement)
            self._made.add(name)

    @contextmanager
    def answering(self, sql: str, *parameters: object) -> Iterator[duckdb.DuckDBPyRelation]:
        """Makes the tables and views that the query reads. It can reach no other file."""
        try:
            names = names_read_by(sql)
        except ValueError as error:
            raise InputError(f"A preview answers only queries, such as: select * from indices\n{error}") from None
        self._make(name.lower() for name in names)
        try:
            yield self._db.sql(sql, params=parameters or None)
        except duckdb.Error as error:
            raise InputError(f"The query failed: {error}") from None

    def query(self, sql: str, *parameters: object) -> pl.DataFrame:
        """Runs a query in DuckDB's SQL. Each ? in it takes one of the parameters."""
        with self.answering(sql, *parameters) as result:
            rows: pl.DataFrame = result.pl()
        return rows

    def table(self, name: str) -> pl.DataFrame:
        """A whole table or view."""
        if name not in (known := [*TABLES, *VIEWS, *UNMARKED]):
            raise InputError(f"There is no table {name}. {suggestion(name, known)}")
        return self.query(f"from {identifier(name)}")
