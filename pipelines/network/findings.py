"""One fault in several rows of a network, as a few findings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import polars as pl

from schemas.findings import Finding
from schemas.findings.kinds import Figures
from schemas.frames import conform
from schemas.tables.predictions import FINDING_SUBJECTS

# So few are a finding each. More are one finding, which names the first of them.
_EACH_APART = 3
_NAMED = 20
_NOUNS = {"components": "component", "feeders": "feeder", "load_points": "load point"}


@dataclass(frozen=True)
class NetworkFinding:
    """One thing that is wrong with each of some rows."""

    code: str
    dataset: str
    what: str
    rows: pl.DataFrame
    # In place of what its kind touches.
    touches: Figures | None = None

    @property
    def _id(self) -> str:
        return _NOUNS[self.dataset].replace(" ", "_") + "_id"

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
        rows, noun = self.subjects.select("source_file", "source_row", "subject"), _NOUNS[self.dataset]
        if rows.height <= _EACH_APART:
            for row in rows.iter_rows():
                yield Finding(self.code, f"{noun.capitalize()} {row[2]} {self.what}.", self.dataset, *row)
            return
        names = ", ".join(rows["subject"].head(_NAMED))
        if rows.height > _NAMED:
            names += f" and {rows.height - _NAMED:,} more, listed in finding_subjects"
        yield Finding(self.code, f"Each of {rows.height:,} {noun}s {self.what}: {names}.", self.dataset, *rows.row(0))


NetworkFindings = list[NetworkFinding | Finding]


def as_findings(doubts: NetworkFindings) -> list[Finding]:
    return [finding for one in doubts for finding in (one.findings() if isinstance(one, NetworkFinding) else [one])]
