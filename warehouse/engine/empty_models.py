"""The columns of the models that were found empty. They depend only on the code and on the names of the packs."""

from pathlib import Path

from schemas.packs import Pack
from warehouse.engine.version import code_version
from warehouse.files import digest, read_json_if_sound, write_json

_KNOWN: dict[str, dict[str, str]] = {}


def _key(packs: list[Pack]) -> str:
    return digest([code_version(), sorted({pack.name for pack in packs})])


def known_columns(store: Path, packs: list[Pack]) -> dict[str, str]:
    """What this process knows, and what the last run saved. The models add to it."""
    key, saved = _key(packs), read_json_if_sound(store)
    columns = _KNOWN.setdefault(key, {})
    if saved.get("checksum") == digest([key, saved.get("columns")]):
        columns.update(saved["columns"])
    return columns


def save_columns(store: Path, packs: list[Pack], columns: dict[str, str]) -> None:
    write_json(store, {"checksum": digest([_key(packs), columns]), "columns": columns})
