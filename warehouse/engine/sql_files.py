"""The SQL files, and which tables each one reads."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from threading import Lock
from typing import Any

from warehouse.engine.connection import Connection, connect
from warehouse.templates import rendered

WAREHOUSE_FOLDER = Path(__file__).parents[1]
_BODY_OF_A_MACRO = ") as table\n"
_INPUTS = re.compile(r"^-- Inputs: ([^.]*)\.$", re.MULTILINE)
_PARSING = Lock()


@cache
def _parser() -> Connection:
    return connect()


@cache
def _statements(sql: str) -> list[Any]:
    with _PARSING:
        return _parser().extract_statements(sql)


def execute(db: Connection, sql: str) -> Connection:
    """For SQL of the product's own, which is parsed only once however many databases run it."""
    for statement in _statements(sql):
        db.execute(statement)
    return db


def _names_in(node: Any, steps: frozenset[str]) -> Iterator[str]:
    """`steps` are the names that a `with` above this node has given, which hide tables of the same name."""
    if isinstance(node, list):
        for item in node:
            yield from _names_in(item, steps)
    if not isinstance(node, dict):
        return
    for step in node.get("cte_map", {}).get("map", []):
        yield from _names_in(step["value"], steps)
        steps |= {step["key"]}
    match node:
        case {"type": "RECURSIVE_CTE_NODE", "cte_name": name}:
            steps |= {name}
        case {"type": "BASE_TABLE", "table_name": name} if name not in steps:
            yield name
        case {"type": "TABLE_FUNCTION", "function": function}:
            yield function["function_name"]
            # A macro takes a table by its name in quotes, as its first argument.
            match function.get("arguments"):
                case [{"expression": {"literal": {"kind": "STRING", "text": name}}}, *_] if name not in steps:
                    yield name
    for key, child in node.items():
        if key != "cte_map" and isinstance(child, dict | list):
            yield from _names_in(child, steps)


@lru_cache(4096)
def names_read_by(query: str) -> frozenset[str]:
    """The tables, and the macros that give a table."""
    with _PARSING:
        parse = "select json_serialize_sql(?, skip_null := true, skip_empty := true, skip_default := true)"
        tree = json.loads(_parser().execute(parse, [query]).fetchall()[0][0])
    if tree["error"]:
        raise ValueError(f"{tree['error_message']}\nIn: {query}")
    return frozenset(_names_in(tree["statements"], frozenset()))


@dataclass(frozen=True)
class SqlFile:
    """One select, or one macro that gives a table. Its opening comments say how it is run."""

    path: Path

    @property
    def name(self) -> str:
        return self.path.stem

    @cached_property
    def text(self) -> str:
        return rendered(self.path.read_text("utf-8"))

    def heading(self, label: str) -> str | None:
        """What follows `-- label:` on its line."""
        start = f"-- {label}: "
        return next((line.removeprefix(start) for line in self.text.splitlines() if line.startswith(start)), None)

    @cached_property
    def is_macro(self) -> bool:
        return _BODY_OF_A_MACRO in self.text

    @cached_property
    def is_stored(self) -> bool:
        return self.heading("Not stored") is None

    @cached_property
    def precondition(self) -> str | None:
        """A query for the rows without which this one gives none. Semicolons part several `from` clauses."""
        rows = self.heading("Empty without")
        return rows and " union all ".join(f"select 1 from {one}" for one in rows[:-1].split("; ")) + " limit 1"

    @cached_property
    def reads(self) -> frozenset[str]:
        """A model states them, and a test checks that. Parsing every model would add a second to each run."""
        stated = _INPUTS.search(self.text)
        return frozenset(re.findall(r"\w+", stated[1])) if stated else self.parsed_reads

    @cached_property
    def precondition_reads(self) -> frozenset[str]:
        return self.reads.intersection(re.findall(r"\w+", self.precondition or ""))

    @property
    def parsed_reads(self) -> frozenset[str]:
        names = names_read_by(self.text.rpartition(_BODY_OF_A_MACRO)[2])
        return names | names_read_by(self.precondition) if self.precondition else names


@cache
def files_in(folder: Path | str) -> dict[str, SqlFile]:
    """Those at any depth, by name. A relative folder lies in `warehouse`."""
    return {path.stem: SqlFile(path) for path in sorted((WAREHOUSE_FOLDER / folder).rglob("*.sql"))}


@cache
def definitions() -> dict[str, SqlFile]:
    """All that a query can read by its name."""
    return files_in("models") | files_in("views") | files_in("macros/tables")
