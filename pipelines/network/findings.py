"""One fault in several rows of a network, as a few findings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from schemas.frames import conform
from schemas.messages import Message
from schemas.messages.findings import Finding
from schemas.messages.kinds import Figures
from schemas.tables.predictions import FINDING_SUBJECTS

# So few are a finding each. More are one finding, which names the first of them.
_EACH_APART = 3
_NAMED = 20


@dataclass(frozen=True)
class NetworkFinding:
    """One thing that is wrong with each of some rows."""

    code: str
    dataset: str
    what: Message
    rows: pl.DataFrame
    # In place of what its kind touches.
    touches: Figures | None = None

    @property
    def _id(self) -> str:
        return self.dataset.removesuffix("s") + "_id"

    @property
    def subjects(self) -> pl.DataFrame:
        told = {name: pl.lit(getattr(self, name)) for name in ("code", "dataset", "what")}
        return conform(self.rows.with_columns(subject=self._id, **told), FINDING_SUBJECTS.columns).sort("subject")

    def _feeders(self, of_components: pl.DataFrame) -> pl.DataFrame:
        rows = self.rows.with_columns(subject=self._id)
        if self.dataset == "components":
            return rows.select("subject").join(of_components, left_on="subject", right_on="component_id", how="left")
        return rows.select("subject", "feeder_id")

    def reaches(self, of_components: pl.DataFrame) -> Iterator[Finding]:
        """Each finding, once for each feeder that it is about. One with no feeder reaches them all."""
        for finding in self.findings():
            feeders = self._feeders(of_components)
            if self.rows.height <= _EACH_APART:
                feeders = feeders.filter(subject=finding.subject)
            yield from (
                replace(finding, feeder_id=name, touches=self.touches) for name in feeders["feeder_id"].unique().sort()
            )

    def findings(self) -> Iterator[Finding]:
        if self.rows.is_empty():
            return
        rows = self.subjects.select("source_file", "source_row", "subject")
        if rows.height <= _EACH_APART:
            for row in rows.iter_rows():
                message = Message(f"about_{self.dataset}", name=row[2], what=self.what)
                yield Finding(self.code, message, self.dataset, *row)
            return
        first, more = ", ".join(rows["subject"].head(_NAMED)), rows.height - _NAMED
        names = Message("first_of_many", names=first, more=more) if more > 0 else Message("verbatim", text=first)
        message = Message(f"each_of_{self.dataset}", rows=rows.height, what=self.what, names=names)
        yield Finding(self.code, message, self.dataset, *rows.row(0))


NetworkFindings = list[NetworkFinding | Finding]


def as_findings(doubts: NetworkFindings) -> list[Finding]:
    return [finding for one in doubts for finding in (one.findings() if isinstance(one, NetworkFinding) else [one])]
