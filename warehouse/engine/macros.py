"""The macros that give a value. They read no table, so any query can use them."""

import re
from functools import cache

from schemas.messages.languages import entries
from warehouse.engine.messages import message_macro
from warehouse.engine.sql_files import files_in

_STATEMENT = re.compile(r"^create (?:or replace )?macro (\w+\().*?;$", re.MULTILINE | re.DOTALL)
_CALL = re.compile(r"(?:\bmessage\.)?\w+\(")


@cache
def _written() -> dict[str, str]:
    files = [*files_in("macros/values").values(), *files_in("macros/messages").values()]
    return {found[1]: found[0] for file in files for found in _STATEMENT.finditer(file.text)}


@cache
def macro(call: str) -> str | None:
    """The statement that makes one. `call` is its name and the opening bracket, which no table's name has."""
    schema, _, code = call.removesuffix("(").rpartition(".")
    return message_macro(code) if schema and code in entries() else _written().get(call)


@cache
def macros_in(sql: str) -> frozenset[str]:
    return frozenset(filter(macro, _CALL.findall(sql)))
