"""A release, for reading."""

from os import PathLike
from pathlib import Path

import duckdb
import polars as pl

from pipelines.predict import Model
from schemas.errors import InputError, suggestion
from schemas.tables import TABLES, VIEWS
from warehouse.engine.connection import identifier
from warehouse.release import releases


class Release:
    """The tables that one night published. They never change."""

    def __init__(self, stored: releases.Release) -> None:
        self._stored = stored

    def __repr__(self) -> str:
        return f"<Release {self.id}>"

    @property
    def id(self) -> str:
        return self._stored.id

    @property
    def folder(self) -> Path:
        return self._stored.folder

    @property
    def tables(self) -> list[str]:
        """The names of its tables."""
        return sorted(TABLES)

    def scan(self, name: str) -> pl.LazyFrame:
        """A table or a view. Use this for a large table, and filter it before you collect it."""
        if name not in (known := [*self.tables, *VIEWS]):
            raise InputError(f"Release {self.id} has no table {name}. {suggestion(name, known)}")
        # A view has no file, and nor have the bills of a slim release.
        has_file = (self.folder / f"{name}.parquet").exists()
        return self._stored.scan(name) if has_file else self.query(f"from {identifier(name)}").lazy()

    def table(self, name: str) -> pl.DataFrame:
        """A whole table or view."""
        return self.scan(name).collect()

    def query(self, sql: str, *parameters: object) -> pl.DataFrame:
        """Runs a query in DuckDB's SQL, read-only. Each ? in it takes one of the parameters."""
        with self._stored.connect() as db:
            try:
                rows: pl.DataFrame = db.sql(sql, params=parameters).pl()
            except duckdb.Error as error:
                raise InputError(f"The query failed: {error}") from None
        return rows

    def model(self) -> Model:
        """The network model, with this release's rates."""
        return Model.load(self.folder)


def open_release(folder: str | PathLike[str]) -> Release:
    """The folder holds manifest.json. It needs no site around it."""
    return Release(releases.Release.at(Path(folder)))
