"""`inspect --write`: adding a block to the settings."""

import shutil
import tomllib

from pipelines.ledger.source_blocks import sources_for
from schemas.errors import InputError
from schemas.settings import Settings
from schemas.text import to_utf8
from schemas.toml_file import validate
from warehouse.files import move_into_place
from warehouse.site import Site


def add_block(site: Site, block: str, dataset: str, file_name: str) -> None:
    """The settings stay as they are unless they are sound with the block, and it alone reads the file."""
    path = site.settings_file.resolve()
    before = path.read_bytes()
    text = to_utf8(before)[0].decode().rstrip("\n") + f"\n\n{block}\n"
    try:
        settings = validate(Settings, tomllib.loads(text.replace("\u00a0", " ")), str(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"the block does not fit into {path} ({error}). Add it by hand.") from None
    sources_for(settings, dataset, file_name)
    draft = path.with_name(f".{path.name}.draft")
    draft.write_text(text, "utf-8", newline="\r\n" if b"\r" in before else "\n")
    shutil.copymode(path, draft)
    move_into_place(draft, path)
