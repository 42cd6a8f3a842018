"""The commented gridledger.toml of a new site, written from the declarations."""

import json
from collections.abc import Iterator

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from schemas.settings import Settings, Source
from schemas.toml_file import models_in

# These keys do not fit the example source, so each is shown in a block of its own.
_OWN_BLOCKS = {
    "same_events_as": ("new_oms", "interruptions"),
    "end_day": ("bills", "billing"),
    "as_of": ("customer_lists", "customers"),
    "collect_from": ("remote_exports", "interruptions"),
}


def sections() -> Iterator[tuple[str, type[BaseModel]]]:
    for name, field in Settings.model_fields.items():
        heading = {"sources": "[sources.oms]", "regulation": "[[regulation]]"}.get(name, f"[{name}]")
        yield heading, next(models_in(field.annotation))


def default_of(field: FieldInfo) -> str:
    return "" if field.is_required() or field.default in (None, [], {}) else json.dumps(field.default)


def commented(key: str, field: FieldInfo) -> list[str]:
    return [f"## {field.description}", f"# {key} = {default_of(field) or (field.examples or [''])[0]}"]


def commented_settings(utility: dict[str, str]) -> str:
    """`utility` has the keys that are set, with their values as TOML."""
    given = {
        "[utility]": utility,
        "[quality]": {"on_bad_file": '"set_aside"'},
        "[publish]": {"full_releases": "3"},
    }
    lines = ["# Only name and timezone are required. To use another setting, take the # from its line and section."]
    for heading, model in sections():
        always_there = heading == "[utility]" or not any(field.is_required() for field in model.model_fields.values())
        lines += ["", heading if always_there else f"# {heading}"]
        for key, field in model.model_fields.items():
            if key in given.get(heading, {}):
                lines += [f"## {field.description}", f"{key} = {given[heading][key]}"]
            elif model is not Source or key not in _OWN_BLOCKS:
                lines += commented(key, field)
    for key, (block, dataset) in _OWN_BLOCKS.items():
        lines += ["", f"# [sources.{block}]", f'# dataset = "{dataset}"', *commented(key, Source.model_fields[key])]
    return "\n".join(lines) + "\n"
