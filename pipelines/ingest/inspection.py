"""`gridledger inspect`: how a file would be read. It changes nothing in the site."""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import polars as pl

from pipelines.ingest import synonyms
from pipelines.ingest.formats.containers import Member, Unpacker
from pipelines.ingest.formats.headers import Wanted
from pipelines.ingest.formats.raw import ROW, SHEET, RawTable
from pipelines.ingest.inbox import printable
from pipelines.ingest.parsing import naming
from pipelines.ingest.proposal import Proposal, match_columns, propose
from pipelines.ingest.rows import Judged, judge
from pipelines.ingest.signs import ticket_signs
from pipelines.ingest.sources import sources_for
from pipelines.ingest.styles import propose_styles
from pipelines.report.console import Block, Grid
from schemas import limits
from schemas.columns import Dataset
from schemas.datasets import DATASETS
from schemas.errors import InputError, suggestion
from schemas.findings import WARNINGS
from schemas.settings import Settings, Source
from schemas.text import fold
from schemas.toml_file import validate
from warehouse.site import Site

_ROWS_SHOWN = 8
_REASONS_SHOWN = 5


def _locate(site: Site, file: Path) -> tuple[Path, str | None, str]:
    """The file, the dataset whose folder holds it if any, and the name that a run would know it by."""
    places = [file, site.root / file, site.inbox / file, *(site.inbox / name / file for name in DATASETS)]
    path = next((place for place in places if place.is_file()), None)
    if path is None:
        raise InputError(f"{file} is not a file, here or in {site.inbox}. Check the path.")
    if path.stat().st_size > limits.FILE_BYTES:
        raise InputError(f"{file}: is larger than the limit of {limits.FILE_BYTES:,} bytes. Split it.")
    resolved = path.parent.resolve() / path.name
    for name in DATASETS:
        if resolved.is_relative_to(folder := (site.inbox / name).resolve()):
            return path, name, printable(resolved.relative_to(folder).as_posix())
    return path, None, printable(path.name)


def _fit(table: RawTable, dataset: Dataset) -> tuple[bool, int]:
    matched = match_columns(table.headers, dataset)
    return all(matched.keys() & group for group in dataset.needs) and len(matched) > 1, len(matched)


def _preview(judged: Judged, source: Source, zone: str) -> Iterator[Block]:
    rows, dataset = judged.rows, source.target
    counts = ", ".join(f"{count:,} {status}" for status, count in rows["status"].value_counts(sort=True).iter_rows())
    yield f"Read as {dataset.name}: {judged.conventions}. {rows.height:,} rows{': ' * bool(counts)}{counts}."
    valid = rows.filter(status="valid")
    given = [c.name for c in dataset.columns if (valid[c.name].cast(pl.String) != (c.default or "")).any()]
    local = pl.col(pl.Datetime(time_zone="UTC")).dt.convert_time_zone(zone).dt.to_string("%Y-%m-%d %H:%M:%S%:z")
    if valid.height:
        yield Grid(["row", *given], valid.head(_ROWS_SHOWN).select(ROW, *given).with_columns(local).rows())
    for row, reason in rows.filter(status="rejected").head(_REASONS_SHOWN).select(ROW, "fault").iter_rows():
        yield f"Row {row} would be rejected: {reason}."
    yield from (f"The file {finding.message}" for finding in judged.findings)
    for sign in ticket_signs(valid.lazy(), source):
        yield f"The file {sign.finding.message} {WARNINGS[sign.finding.code]}"


def _try_reading(member: Member, source: Source, scratch: Path, zone: str) -> Judged:
    return judge(member.read(Wanted.by(source), scratch, source.sheet, source.encoding), source, zone)


def _block_name(name: str, settings: Settings) -> str:
    stem = re.sub(r"[^a-z]+", "", fold(PurePosixPath(name).name.partition(".")[0]))[:20] or "export"
    return next(key for number in range(1, 1000) if (key := stem + str(number) * (number > 1)) not in settings.sources)


def _proposal(member: Member, table: RawTable, dataset: Dataset, settings: Settings) -> Proposal:
    path = PurePosixPath(member.name)
    is_alone = not any(source.dataset == dataset.name for source in settings.sources.values())
    # Next night's export has another date in its name.
    options = {"files": f"*{path.suffix}" if is_alone else re.sub(r"\d+", "*", path.name.replace("[", "[[]"))}
    if sheets := table.rows[SHEET].drop_nulls().unique().to_list():
        options["sheet"] = re.sub(r"\d[\d_\-. ]*", "*", sheets[0].replace("[", "[[]"))
    return propose(table, dataset, options)


def _inspect_member(member: Member, settings: Settings, named: str | None, scratch: Path) -> Iterator[Block]:
    zone = settings.utility.timezone
    for dataset in [named] if named else DATASETS:
        for name, source in sources_for(settings, dataset, member.name).items():
            if name is None:
                continue
            try:
                judged = _try_reading(member, source, scratch, zone)
            except InputError as error:
                if named:
                    yield f"Under [sources.{name}], a run would refuse it: {error}"
            else:
                yield f"[sources.{name}] already reads it."
                yield from _preview(judged, source, zone)
                return
    candidates = [DATASETS[named]] if named else list(DATASETS.values())
    table = member.read(Wanted(frozenset().union(*map(synonyms.every_name, candidates))), scratch)
    best = max(candidates, key=lambda candidate: _fit(table, candidate))
    proposal = _proposal(member, table, best, settings)
    try:
        source = validate(Source, proposal.source_settings(), "the proposal")
        judged = _try_reading(member, source, scratch, zone)
        proposal.pin(judged)
        propose_styles(proposal, member.name, table, judged, source)
        if (styled := validate(Source, proposal.source_settings(), "the proposal")) != source:
            judged = _try_reading(member, styled, scratch, zone)
        yield from _preview(judged, styled, zone)
    except InputError as error:
        proposal.questions.append(f"As it stands, a run would refuse the file: {error}")
        yield "The first rows, as they stand in the file:"
        yield Grid(["row", *table.headers], table.rows.head(_ROWS_SHOWN).select(ROW, *table.cells).rows())
    yield f"\nCheck this block and paste it into gridledger.toml. The file goes in inbox/{best.name}/.\n"
    yield proposal.toml(_block_name(member.name, settings))


def inspect_file(site: Site, file: Path, dataset: str | None) -> Iterator[Block]:
    settings = site.settings()
    path, folder, name = _locate(site, file)
    if dataset is not None and dataset not in DATASETS:
        raise InputError(f"--dataset {dataset} is unknown. {suggestion(dataset, DATASETS)}")
    with tempfile.TemporaryDirectory() as scratch, naming(name):
        members = Unpacker(path, name, Path(scratch)).members()
        if (first := next(members, None)) is None:
            raise InputError("holds no file in a known format.")
        yield first.name
        yield from _inspect_member(first, settings, dataset or folder, Path(scratch))
        if others := [member.name for member in members]:
            yield f"# The archive also holds: {', '.join(others[:20])}"
