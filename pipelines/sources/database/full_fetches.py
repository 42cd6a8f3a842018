"""When a source with a watermark must fetch all its rows again."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from pipelines.ledger.fetches import Fetch
from schemas.settings import Source
from warehouse.files import read_json_if_sound, write_json
from warehouse.site import Site

_DEFAULT_DAYS = 7
# Runs never start at quite the same second, and a week must not become eight days.
_SLACK = timedelta(hours=2)


@dataclass(frozen=True)
class Schedule:
    site: Site
    name: str
    source: Source
    began: datetime

    @property
    def _file(self) -> Path:
        return self.site.state / "full_fetches.json"

    def note(self) -> None:
        """A full fetch that agrees with the ledger is not delivered, so nothing else tells of it."""
        write_json(self._file, read_json_if_sound(self._file) | {self.name: self.began.isoformat()})

    def is_due(self, fetches: list[Fetch]) -> bool:
        """`fetches` are those of tonight's query. The first of them held all rows."""
        days = _DEFAULT_DAYS if self.source.full_fetch_days is None else self.source.full_fetch_days
        if not days or not fetches:
            return bool(days)
        since = self.began - timedelta(days=days) + _SLACK
        with suppress(KeyError, TypeError, ValueError):
            if since < datetime.fromisoformat(read_json_if_sound(self._file)[self.name]) <= self.began:
                return False
        recent = [one for one in fetches if since < one.began <= self.began]
        if self.source.full_fetch_days is None and fetches[0] in recent:
            return False
        return not any(one.notes and one.notes.is_full for one in recent)
