"""How a file would be read, and the block that would read it."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from pipelines.ledger.file_names import has_known_suffix, printable
from pipelines.ledger.source_blocks import sources_for
from pipelines.reading.formats.containers import Unpacker
from pipelines.reading.formats.members import Member, Request
from pipelines.reading.formats.pieces import NeedsWholeFileError
from pipelines.reading.formats.raw import ROW, SHEET, RawTable
from pipelines.reading.inspecting.export_styles import propose_styles
from pipelines.reading.inspecting.matching import AnyHeader, match_columns
from pipelines.reading.inspecting.preview import preview
from pipelines.reading.inspecting.profiles import profiles_of
from pipelines.reading.inspecting.proposal import Proposal, propose
from pipelines.reading.inspecting.writing import add_block
from pipelines.reading.rows.validation import Judged, judge
from pipelines.runtime.console import Block, Grid
from schemas import limits
from schemas.datasets import DATASETS
from schemas.errors import InputError, suggestion
from schemas.settings import Settings, Source
from schemas.text import fold
from schemas.toml_file import validate
from warehouse.site import Site

_ROWS_SHOWN = 8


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
    return next(key for number in range(1, 1000) if (key := stem + str(number) * (number > 1)) not in settings.sources)


@dataclass(frozen=True)
class _Inspection:
    site: Site
    settings: Settings
    member: Member
    scratch: Path

    @property
    def _is_large(self) -> bool:
        return self.member.memory_bytes > self.settings.resources.memory_bytes

    def _table(self, request: Request) -> RawTable:
        with suppress(NeedsWholeFileError):
            if self._is_large:
                return self.member.blocks(request, request.resources.memory_bytes // 2)[0]()
        return self.member.read(request)

    def _judged(self, source: Source) -> Judged:
        table = self._table(Request.of(source, self.scratch, self.settings.resources))
        return judge(table, source, self.settings.utility.timezone)

    def _preview(self, judged: Judged, name: str, source: Source) -> list[Block]:
        settings = self.settings.model_copy(update={"sources": self.settings.sources | {name: source}})
        partly = ["The file is large, so these totals may be those of its first part."] if self._is_large else []
        return [*preview(judged, self.member, name, settings, self.scratch), *partly]

    def _proposal(self, table: RawTable, datasets: list[str]) -> Proposal:
        profiles, path = profiles_of(table), PurePosixPath(self.member.name)
        matches = max((match_columns(table, profiles, DATASETS[name]) for name in datasets), key=lambda one: one.merit)
        is_alone = not any(source.dataset == matches.dataset.name for source in self.settings.sources.values())
        # Next night's export has another date in its name.
        ending = "".join(path.suffixes[-2:]) if has_known_suffix(path.stem) else path.suffix
        options = {"files": f"*{ending}" if is_alone else re.sub(r"\d+", "*", path.name.replace("[", "[[]"))}
        if sheets := table.rows[SHEET].drop_nulls().unique().to_list():
            options["sheet"] = re.sub(r"\d[\d_\-. ]*", "*", sheets[0].replace("[", "[[]"))
        proposal = propose(matches, profiles, options)
        if others := [name for name in table.passed_over if not fnmatchcase(name, options.get("sheet", "*"))]:
            proposal.questions.append(f"Unsure: {', '.join(others[:10])} may hold records too. `sheet` chooses.")
        return proposal

    def _tried(self, proposal: Proposal, table: RawTable, name: str) -> list[Block]:
        """Adds what reading the file shows to the proposal."""
        source = validate(Source, proposal.source_settings(), "the proposal")
        judged = self._judged(source)
        proposal.pin(judged)
        propose_styles(proposal, self.member.name, table, judged, source)
        styled = validate(Source, proposal.source_settings(), "the proposal")
        return self._preview(judged if styled == source else self._judged(styled), name, styled)

    def _new_block(self, datasets: list[str], *, write: bool) -> Iterator[Block]:
        expected = AnyHeader(datasets=tuple(DATASETS[name] for name in datasets))
        table = self._table(Request(expected, self.scratch, self.settings.resources))
        proposal, name = self._proposal(table, datasets), _block_name(self.member.name, self.settings)
        dataset, refusal = proposal.settings["dataset"], None
        try:
            yield from self._tried(proposal, table, name)
        except InputError as error:
            proposal.questions.append(f"As it stands, a run would refuse the file: {(refusal := str(error))}")
            yield "The first rows, as they stand in the file:"
            yield Grid(["row", *table.headers], table.rows.head(_ROWS_SHOWN).select(ROW, *table.cells).rows())
        task = "" if write else " and paste it into gridledger.toml, or repeat with --write"
        yield f"\nCheck this block{task}. The file goes in inbox/{dataset}/.\n"
        yield proposal.toml(name)
        if write and refusal:
            raise InputError(f"the block was not added. Complete it, and add it by hand. As it stands: {refusal}")
        if write:
            add_block(self.site, proposal.toml(name), dataset, self.member.name)
            yield f"# It was added to {self.site.settings_file.name}."

    def blocks(self, named: str | None, *, write: bool) -> Iterator[Block]:
        datasets = [named] if named else list(DATASETS)
        for dataset in datasets:
            for name, source in sources_for(self.settings, dataset, self.member.name).items():
                if name is None:
                    continue
                try:
                    shown = self._preview(self._judged(source), name, source)
                except InputError as error:
                    yield from [f"Under [sources.{name}], a run would refuse it: {error}"] if named else []
                else:
                    yield from [f"[sources.{name}] already reads it.", *shown]
                    return
        yield from self._new_block(datasets, write=write)


def inspect_file(site: Site, file: Path, dataset: str | None, *, write: bool = False) -> Iterator[Block]:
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
            yield from _Inspection(site, settings, first, Path(scratch)).blocks(dataset or folder, write=write)
            if others := [member.name for member in members]:
                yield f"# The archive also holds: {', '.join(others[:20])}"
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
