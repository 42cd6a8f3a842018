"""A new site, with commented settings."""

from collections.abc import Sequence
from pathlib import Path

from pipelines.report.pack_description import settings_needed
from schemas.datasets import DATASETS
from schemas.errors import InputError
from schemas.packs import Pack
from schemas.settings import Settings
from schemas.settings.template import commented, commented_settings
from schemas.toml_file import toml_text, validate
from warehouse.site import Site


def _regulation_block(pack: Pack) -> str:
    lines = ["", f"## {pack.title}. Status: {pack.status}. `gridledger packs {pack.name}` describes it."]
    lines += ["[[regulation]]", f"pack = {toml_text(pack.name)}"]
    if needed := settings_needed(pack):
        lines.append("## The numbers below are only examples. Put in your own, and take the # from each line.")
    for key, is_required in needed.items():
        meaning, example = commented(key, Pack.model_fields[key])
        lines += [meaning + (" Required." if is_required else ""), example]
    return "\n".join(lines) + "\n"


def create(folder: Path, name: str | None, timezone: str, packs: Sequence[Pack] = ()) -> Site:
    """The utility takes the year of the first pack."""
    site = Site(folder.absolute())
    if site.settings_file.exists():
        raise InputError(f"{site.settings_file} already exists, and was left as it is. Choose another folder.")
    name = name or site.root.resolve().name
    checked = validate(Settings, {"utility": {"name": name, "timezone": timezone}}, "--timezone").utility
    for dataset in DATASETS:
        (site.inbox / dataset).mkdir(parents=True, exist_ok=True)
    utility = {"name": toml_text(name), "timezone": toml_text(checked.timezone)}
    if packs and packs[0].year_starts != 1:
        utility["year_starts"] = str(packs[0].year_starts)
    site.settings_file.write_text(commented_settings(utility) + "".join(map(_regulation_block, packs)), "utf-8")
    return site
