"""A new site, with commented settings."""

import json
from pathlib import Path

from schemas.datasets import DATASETS
from schemas.dictionary import commented_settings
from schemas.errors import InputError
from schemas.settings import Settings
from schemas.toml_file import validate
from warehouse.site import Site


def toml_text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def create(folder: Path, name: str | None, timezone: str) -> Site:
    site = Site(folder.absolute())
    if site.settings_file.exists():
        raise InputError(f"{site.settings_file} already exists, and was left as it is. Choose another folder.")
    name = name or site.root.resolve().name
    checked = validate(Settings, {"utility": {"name": name, "timezone": timezone}}, "--timezone").utility
    for dataset in DATASETS:
        (site.inbox / dataset).mkdir(parents=True, exist_ok=True)
    site.settings_file.write_text(commented_settings(toml_text(name), toml_text(checked.timezone)), "utf-8")
    return site
