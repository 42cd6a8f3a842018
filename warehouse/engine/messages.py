"""The messages of the catalogue as SQL macros, such as message.billing_gap(customer := ..., first_day := ...).

Each gives a struct of its English `text` and its `json`. DuckDB checks the code and the names of the arguments when it
binds a query, so a mistake shows even if the query finds nothing.
"""

from schemas.messages.languages import arguments_of, joint_of, pieces
from warehouse.engine.connection import identifier, literal


def _slot(name: str, kind: str) -> tuple[str, str, str]:
    """How format() writes the argument, what it is given, and what the JSON holds."""
    value = identifier(name)
    if "|" in kind:
        return "{}", f"if({value} = 1, {', '.join(map(literal, kind.split('|')))})", value
    if kind == "message":
        return "{}", f"struct_extract({value}, 'text')", f"struct_extract({value}, 'json')"
    if (joint := joint_of(kind)) is not None:
        texts, trees = (f"[item.{part} for item in {value}]" for part in ("text", "json"))
        return "{}", f"array_to_string({texts}, {literal(joint)})", trees
    if kind in ("", "private", "word", "phrase"):
        return "{}", value, f"{value}::varchar"
    return f"{{:{kind.removesuffix('n').replace(',', 't,')}}}", value, value


def message_macro(code: str) -> str:
    pattern, values = "", list[str | None]()
    for fixed, name, kind in pieces(code):
        slot, value, _ = _slot(name, kind) if name else ("", None, None)
        pattern, values = pattern + fixed + slot, [*values, value]
    arguments = arguments_of(code)
    text = ", ".join([literal(pattern), *filter(None, values)])
    tree = "".join(f", {literal(name)}, {_slot(name, kind)[2]}" for name, kind in arguments.items())
    return (
        f"create macro message.{code}({', '.join(map(identifier, arguments))}) as "
        f"{{'text': format({text}), 'json': json_object('code', {literal(code)}{tree})}};"
    )


def unpacked(query: str) -> str:
    """The query, with its column `message` as the two columns that a table has."""
    columns = "* exclude (message), message['text'] as message, message['json']::varchar as message_json"
    return f"select {columns} from (\n{query}\n)"
