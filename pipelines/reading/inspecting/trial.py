"""A proposal tried on its file, by the logic of a run."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from pipelines.reading.formats.members import Member, Request
from pipelines.reading.formats.pieces import NeedsWholeFileError
from pipelines.reading.formats.raw import RawTable
from pipelines.reading.inspecting.preview import Preview
from pipelines.reading.inspecting.proposal import Proposal
from pipelines.reading.rows.validation import Judged, judge
from pipelines.runtime.console import Block
from schemas.errors import InputError
from schemas.settings import Settings, Source

# A guess that costs more of the rows than this is worth less than they are.
_AFFORDABLE_SHARE = 0.1
# Where a wrong choice among rivals moves every figure.
_DECISIVE = ("start", "end", "customers", "kwh")


@dataclass(frozen=True)
class Trial:
    settings: Settings
    member: Member
    scratch: Path

    @property
    def _is_large(self) -> bool:
        return self.member.memory_bytes > self.settings.resources.memory_bytes

    def table(self, request: Request) -> RawTable:
        with suppress(NeedsWholeFileError):
            if self._is_large:
                return self.member.blocks(request, request.resources.memory_bytes // 2)[0]()
        return self.member.read(request)

    def judged(self, source: Source) -> Judged:
        table = self.table(Request.of(source, self.scratch, self.settings.resources))
        return judge(table, source, self.settings.utility.timezone)

    def preview(self, name: str, source: Source, judged: Judged | None = None) -> Preview:
        """`judged` is the file under that source, if it has been read already."""
        settings = self.settings.model_copy(update={"sources": self.settings.sources | {name: source}})
        return Preview.of(
            judged or self.judged(source), self.member, name, settings, self.scratch, is_partial=self._is_large
        )

    def without_costly_guesses(self, proposal: Proposal, judged: Judged) -> None:
        """Leaves out each unsure column that the file can do without, if its cells would reject many rows."""
        dataset = judged.source.target
        needed = {name for group in dataset.needs for name in group}
        for name, count in (
            judged.rows.filter(status="rejected")["column_name"].value_counts().sort("column_name").rows()
        ):
            is_spare = name in proposal.unsure - needed and dataset.column(name).kind != "code"
            if is_spare and count > _AFFORDABLE_SHARE * judged.rows.height and name in proposal.columns:
                headers = " and ".join(proposal.columns[name])
                proposal.questions.append(f"{headers} may be {name}, but {count:,} rows would then be rejected.")
                proposal.choose(name, None)

    def totals_under_rivals(self, name: str, proposal: Proposal) -> Iterator[Block]:
        for column in _DECISIVE:
            choices = [proposal.columns[column], *proposal.rivals[column]] if proposal.has_rivals(column) else []
            for headers in choices:
                with suppress(InputError):
                    other = replace(proposal, columns=proposal.columns | {column: headers})
                    yield f"With {' and '.join(headers)} as {column}: {self.preview(name, other.source).totals}"
