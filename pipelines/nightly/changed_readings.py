"""Which readings of the records differ between two releases."""

from dataclasses import dataclass

import polars as pl

_KEY = ("dataset", "source", "setting")


@dataclass(frozen=True)
class ChangedReading:
    dataset: str | None
    source: str | None
    setting: str
    # None where the records settle nothing.
    was: str | None
    is_now: str | None
    evidence: str | None

    @property
    def subject(self) -> str:
        return f"{self.setting} of {self.source or self.dataset}"

    @property
    def message(self) -> str:
        values = f"was {self.was or 'the default'}, and is {self.is_now or 'no longer settled by the records'}"
        return f"A reading changed: {self.subject} {values}. {self.evidence or ''}".strip()


def changed_readings(old: pl.DataFrame, new: pl.DataFrame) -> list[ChangedReading]:
    """Takes two tables of readings. More evidence for the same value is no change."""
    value = pl.col("value").unique().sort().str.join(", ")
    was, now = old.group_by(_KEY).agg(was=value), new.group_by(_KEY).agg(is_now=value, evidence=pl.min("evidence"))
    both = was.join(now, on=_KEY, how="full", nulls_equal=True, coalesce=True)
    changed = both.filter(pl.col("was").ne_missing(pl.col("is_now")))
    return [ChangedReading(**row) for row in changed.sort(_KEY).to_dicts()]
