"""The ids that a site already has: those of its latest release, and those of the other files in its inbox."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import polars as pl

from pipelines.ledger.file_names import has_known_suffix
from pipelines.ledger.source_blocks import sources_for
from pipelines.reading.cells.values import locate
from pipelines.reading.formats.containers import Unpacker
from pipelines.reading.formats.members import Member, Request
from pipelines.reading.inspecting.identifiers import KnownIds, named_by
from pipelines.reading.inspecting.matching import AnyHeader, match_columns
from pipelines.reading.inspecting.profiles import profiles_of, with_distinct_headers
from schemas.columns import Dataset
from schemas.datasets import DATASETS
from schemas.errors import InputError
from schemas.settings import Settings
from warehouse.release import releases
from warehouse.site import Site

# A sample is enough, and nobody should wait for it.
_FILES_A_DATASET, _LARGEST_FILE_BYTES, _ROWS_A_TABLE = 2, 20_000_000, 200_000
Ids = Iterator[tuple[str, pl.Series]]


def _of_release(release: releases.Release | None, dataset: Dataset) -> Ids:
    if release and dataset.listed_by:
        rows = release.scan(dataset.name).select(name for name in dataset.column_names if named_by(name))
        yield from rows.head(_ROWS_A_TABLE).collect().to_dict().items()


def _of_file(member: Member, dataset: Dataset, settings: Settings, scratch: Path) -> Ids:
    """As its block reads it. Without one, as `inspect` would propose."""
    blocks = [source for name, source in sources_for(settings, dataset.name, member.name).items() if name]
    if blocks:
        table = member.read(Request.of(blocks[0], scratch, settings.resources))
        yield from ((name, table.rows[at[0]]) for name, at in locate(table, blocks[0]).items() if len(at) == 1)
        return
    table = with_distinct_headers(member.read(Request(AnyHeader(datasets=(dataset,)), scratch, settings.resources)))
    for name, headers in match_columns(table, profiles_of(table), dataset, {}).headers.items():
        yield name, table.rows[table.find(headers[0]) or ""]


def _of_inbox(site: Site, dataset: Dataset, settings: Settings, inspected: Path, scratch: Path) -> Ids:
    folder = site.inbox / dataset.name
    files = (path for path in sorted(folder.rglob("*")) if path.is_file() and has_known_suffix(path.name))
    small = (path for path in files if path.stat().st_size <= _LARGEST_FILE_BYTES and not path.samefile(inspected))
    for path in islice(small, _FILES_A_DATASET):
        with suppress(InputError):
            for member in islice(Unpacker(path, path.relative_to(folder).as_posix(), scratch).members(), 1):
                yield from _of_file(member, dataset, settings, scratch)


def known_ids(site: Site, settings: Settings, inspected: Path, own: str | None, scratch: Path) -> KnownIds:
    """`own` is the dataset of the inspected file. Its neighbours have no block either, and so prove nothing."""
    found: dict[str, set[str]] = defaultdict(set)
    release = None
    with suppress(InputError):
        release = releases.newest(site)
    for dataset in DATASETS.values():
        with suppress(InputError):
            of_inbox = _of_inbox(site, dataset, settings, inspected, scratch) if dataset.name != own else ()
            for column, cells in (*of_inbox, *_of_release(release, dataset)):
                if thing := named_by(column):
                    found[thing].update(cells.drop_nulls().unique())
    return found
