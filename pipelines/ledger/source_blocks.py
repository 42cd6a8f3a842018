"""Which [sources] block reads which file."""

import re
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path, PurePosixPath

from pipelines.ledger.file_names import MARKUP_SUFFIXES
from schemas.errors import InputError
from schemas.messages import Message
from schemas.settings import Settings, Source
from schemas.text import fold, opening_text

_HEAD_BYTES = 2**20


@cache
def _plain_source(dataset: str) -> Source:
    return Source(dataset=dataset)


def _matches(pattern: str, name: str) -> bool:
    """A pattern may name the path, the file, or the archive or folder that holds it."""
    path, pattern = PurePosixPath(name.casefold()), pattern.casefold()
    names = [str(path), path.name, *map(str, path.parents[:-1])]
    return any(one == pattern or fnmatchcase(one.removesuffix(end), pattern) for one in names for end in ("", ".gz"))


def takes(source: Source, name: str) -> bool:
    if source.files is None:
        return source.query is None
    return any(_matches(pattern, name) for pattern in source.files)


def is_asked_for(settings: Settings, dataset: str, name: str) -> bool:
    """Whether a pattern spells out this file's ending, which makes an unusual one acceptable."""
    return any(
        source.dataset == dataset and not pattern.endswith("*") and _matches(pattern, name)
        for source in settings.sources.values()
        for pattern in source.files or ()
    )


def is_companion(settings: Settings, dataset: str, name: str, path: Path) -> bool:
    """Whether it is a web page or XML that only comes with an export, as a manifest does: it names no columns."""
    if not name.lower().endswith(MARKUP_SUFFIXES) or is_asked_for(settings, dataset, name):
        return False
    with path.open("rb") as file:
        names = {fold(text) for text in re.split(r"""[<>"'=:/]|\s+(?=\w+=)""", opening_text(file.read(_HEAD_BYTES)))}
    source = source_of(settings, dataset, name)[1]
    headers = {fold(header) for ours in source.target.column_names for header in source.columns.get(ours, [ours])}
    return len(names & headers) < min(2, len(source.target.needs))


def sources_for(settings: Settings, dataset: str, name: str) -> dict[str | None, Source]:
    """Several blocks may share a workbook if each takes its own sheet."""
    found: dict[str | None, Source] = {
        key: source for key, source in settings.sources.items() if source.dataset == dataset and takes(source, name)
    }
    if len(found) > 1 and len({source.sheet for source in found.values()} - {None}) < len(found):
        blocks = [f"[sources.{key}]" for key in found]
        raise InputError(Message("claimed_by_several", blocks=blocks))
    return found or {None: _plain_source(dataset)}


def source_of(settings: Settings, dataset: str, name: str) -> tuple[str | None, Source]:
    """The first block that reads the file. For an archive that none names, the block that may name its members."""
    own = {key: source for key, source in settings.sources.items() if source.dataset == dataset and not source.query}
    taking = [key for key, source in own.items() if takes(source, name)] or list(own) * name.lower().endswith(".zip")
    return (taking[0], own[taking[0]]) if taking else (None, _plain_source(dataset))
