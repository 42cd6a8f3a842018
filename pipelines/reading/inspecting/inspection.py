"""How a file would be read, and the block that would read it."""

import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

import polars as pl

from pipelines.ledger.file_names import has_known_suffix, printable
from pipelines.ledger.source_blocks import sources_for
from pipelines.reading.formats.containers import Unpacker
from pipelines.reading.formats.members import Request
from pipelines.reading.formats.raw import ROW, SHEET, RawTable
from pipelines.reading.inspecting.asking import Ask, ask_about
from pipelines.reading.inspecting.export_styles import propose_styles
from pipelines.reading.inspecting.identifiers import KnownIds
from pipelines.reading.inspecting.matching import AnyHeader, match_columns
from pipelines.reading.inspecting.preview import Preview
from pipelines.reading.inspecting.profiles import profiles_of, with_distinct_headers
from pipelines.reading.inspecting.proposal import Proposal, propose
from pipelines.reading.inspecting.site_ids import known_ids
from pipelines.reading.inspecting.trial import Trial
from pipelines.reading.inspecting.writing import add_block
from pipelines.runtime.console import Block, Grid
from schemas import limits
from schemas.datasets import DATASETS
from schemas.errors import InputError, suggestion
from schemas.settings import Settings
from schemas.text import fold
from warehouse.site import Site

_ROWS_SHOWN, _CHARACTERS_SHOWN = 8, 40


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


def _block_name(name: str, settings: Settings) -> str:
    stem = re.sub(r"[^a-z]+", "", fold(PurePosixPath(name).name.partition(".")[0]))[:20] or "export"
    return next(
        key for number in range(1, 1000) if (key := f"{stem}{number if number > 1 else ''}") not in settings.sources
    )


def _proposal(table: RawTable, name: str, datasets: list[str], settings: Settings, known: KnownIds) -> Proposal:
    profiles, path = profiles_of(table), PurePosixPath(name)
    matches = max((match_columns(table, profiles, DATASETS[one], known) for one in datasets), key=lambda one: one.merit)
    is_alone = not any(source.dataset == matches.dataset.name for source in settings.sources.values())
    # Next night's export has another date in its name.
    ending = "".join(path.suffixes[-2:]) if has_known_suffix(path.stem) else path.suffix
    options: dict[str, str | bool] = {
        "files": f"*{ending}" if is_alone else re.sub(r"\d+", "*", path.name.replace("[", "[[]"))
    }
    if sheets := table.rows[SHEET].drop_nulls().unique().to_list():
        options["sheet"] = re.sub(r"\d[\d_\-. ]*", "*", sheets[0].replace("[", "[[]"))
    proposal = propose(matches, profiles, options if table.has_header else options | {"header": False})
    if not table.has_header:
        proposal.questions.insert(0, "The file has no header, so its columns are named by their place.")
    if others := [one for one in table.passed_over if not fnmatchcase(one, str(options.get("sheet", "*")))]:
        proposal.questions.append(f"Unsure: {', '.join(others[:10])} may hold records too. `sheet` chooses.")
    return proposal


@dataclass(frozen=True)
class _Inspection:
    site: Site
    path: Path
    trial: Trial
    write: bool
    ask: Ask | None

    def _tried(self, proposal: Proposal, table: RawTable, name: str) -> Preview:
        """Adds what reading the file shows to the proposal."""
        judged = self.trial.judged(first := proposal.source)
        proposal.pin(judged)
        propose_styles(proposal, self.trial.member.name, table, judged, proposal.source)
        self.trial.without_costly_guesses(proposal, judged)
        source = proposal.source
        return self.trial.preview(name, source, judged if source == first else None)

    def _new_block(self, named: str | None) -> Iterator[Block]:
        trial, datasets = self.trial, [named] if named else list(DATASETS)
        settings, file_name = trial.settings, trial.member.name
        expected = AnyHeader(datasets=tuple(DATASETS[name] for name in datasets))
        table = with_distinct_headers(trial.table(Request(expected, trial.scratch, settings.resources)))
        known = known_ids(self.site, settings, self.path, named, trial.scratch)
        proposal, name = _proposal(table, file_name, datasets, settings, known), _block_name(file_name, settings)
        if proposal.unsure or proposal.missing:
            yield "The first rows, as they stand in the file:"
            yield _first_rows(table)
        yield from trial.totals_under_rivals(name, proposal)
        if self.ask:
            ask_about(proposal, self.ask)
        try:
            preview = self._tried(proposal, table, name)
            yield from preview.blocks()
            objection = preview.objection
        except InputError as error:
            objection = f"a run would refuse the file: {error}"
        if objection:
            proposal.questions.append(f"As it stands, {objection}")
        dataset, task = proposal.settings["dataset"], " and paste it into gridledger.toml, or repeat with --write"
        yield f"\nCheck this block{'' if self.write else task}. The file goes in inbox/{dataset}/.\n"
        yield proposal.toml(name)
        if self.write and objection:
            raise InputError(f"the block was not added. Complete it, and add it by hand. As it stands, {objection}")
        if self.write:
            add_block(self.site, proposal.toml(name), dataset, file_name)
            yield f"# It was added to {self.site.settings_file.name}."

    def blocks(self, named: str | None) -> Iterator[Block]:
        for dataset in [named] if named else DATASETS:
            for name, source in sources_for(self.trial.settings, dataset, self.trial.member.name).items():
                if name is None:
                    continue
                try:
                    preview = self.trial.preview(name, source)
                except InputError as error:
                    if named:
                        yield f"Under [sources.{name}], a run would refuse it: {error}"
                else:
                    yield from [f"[sources.{name}] already reads it.", *preview.blocks()]
                    return
        yield from self._new_block(named)


def _first_rows(table: RawTable) -> Grid:
    cells = (pl.col(name).str.head(_CHARACTERS_SHOWN) for name in table.cells)
    return Grid(["row", *table.headers], table.rows.head(_ROWS_SHOWN).select(ROW, *cells).rows())


def inspect_file(
    site: Site, file: Path, dataset: str | None, *, write: bool = False, ask: Ask | None = None
) -> Iterator[Block]:
    settings = site.settings()
    path, folder, name = _locate(site, file)
    if dataset is not None and dataset not in DATASETS:
        raise InputError(f"--dataset {dataset} is unknown. {suggestion(dataset, DATASETS)}")
    try:
        with tempfile.TemporaryDirectory() as scratch:
            members = Unpacker(path, name, Path(scratch)).members()
            if (first := next(members, None)) is None:
                raise InputError("holds no file in a known format.")
            yield first.name
            trial = Trial(settings, first, Path(scratch))
            yield from _Inspection(site, path, trial, write, ask).blocks(dataset or folder)
            if others := [member.name for member in members]:
                yield f"# The archive also holds: {', '.join(others[:20])}"
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
