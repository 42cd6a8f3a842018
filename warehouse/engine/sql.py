"""Running the SQL files, each once, after those that it reads."""

import glob
import re
from collections.abc import Container, Iterable
from functools import cache
from pathlib import Path

import duckdb
import polars as pl

from warehouse.engine.connection import Connection, identifier, literal
from warehouse.engine.inputs import put

_ROOT = Path(__file__).parents[1]
_COMMENT = re.compile(r"--.*")
# What a file reads: a name after from or join, a name in quotes as a macro's first argument, or a macro's call.
_REFERENCE = re.compile(r"\b(?:from|join)\s+(\w+)|(?<=\w\()'(\w+)'[,)]|(\w+)(?=\()")
_MACRO = re.compile(r"create macro (\w+)")
_VIEW_MARK = "-- Not stored."
# The query is not run at all while that table has no rows. It would give none, but only after reading its inputs.
_GUARD = re.compile(r"-- Empty without (\w+)\.")


@cache
def files(folder: str) -> dict[str, str]:
    return {path.stem: path.read_text("utf-8") for path in sorted((_ROOT / folder).rglob("*.sql"))}


@cache
def _definitions() -> dict[str, str]:
    macros = {name: text for text in files("macros").values() for name in _MACRO.findall(text)}
    views = {name: f"{_VIEW_MARK}\n{text}" for name, text in files("views").items()}
    return files("models") | views | macros


@cache
def _references(text: str) -> list[str]:
    code = _COMMENT.sub("", text)
    own = re.findall(r"(\w+) as (?:not )?(?:materialized )?\(\s", code)
    return _GUARD.findall(text) + [name for found in _REFERENCE.findall(code) if (name := "".join(found)) not in own]


def inputs_of(texts: Iterable[str], given: Container[str]) -> set[str]:
    """Those of the given tables that some statements read, directly or through other models."""
    waiting, seen = [name for text in texts for name in _references(text)], set()
    while waiting:
        if (name := waiting.pop()) not in seen:
            seen.add(name)
            waiting += () if name in given else _references(_definitions().get(name, ""))
    return {name for name in seen if name in given}


def is_model(name: str) -> bool:
    return name in _definitions()


def definition(name: str) -> str:
    return _definitions()[name]


def parquet_file(path: Path) -> str:
    return f"read_parquet({literal(glob.escape(str(path)))}, hive_partitioning = false)"


class Models:
    """A model is a file in models/ with one select, stored as a table of the file's name."""

    def __init__(self, db: Connection) -> None:
        self.db = db
        self._done: set[str] = set()

    def prepare(self, text: str) -> str:
        """Builds all that a statement reads, and gives it back."""
        for name in _references(text):
            self.build(name)
        guard = _GUARD.search(text)
        if guard and not self.db.execute(f"select 1 from {identifier(guard[1])} limit 1").fetchall():
            return f"select * from (\n{text}\n) limit 0"
        return text

    def provide(self, name: str, rows: pl.DataFrame) -> None:
        """Stands in for a model, or for a table that no model makes."""
        self._done.add(_definitions().get(name, name))
        put(self.db, name, rows)

    def view_files(self, name: str, paths: Iterable[Path], condition: str = "true") -> None:
        """The same, for a table too large to copy."""
        self._done.add(_definitions().get(name, name))
        names = [glob.escape(str(path)) for path in paths]
        self.db.read_parquet(names, hive_partitioning=False).filter(condition).create_view(name)

    def build(self, name: str) -> None:
        text = _definitions().get(name)
        if text is None or text in self._done:
            return
        self._done.add(text)
        query = self.prepare(text)
        kind = "view" if _VIEW_MARK in text else "table"
        try:
            self.db.execute(text if _MACRO.search(text) else f"create {kind} {identifier(name)} as\n{query}")
        except duckdb.Error as error:
            error.add_note(f"In the model {name}.")
            raise
