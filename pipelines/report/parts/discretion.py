"""The report is made to be mailed, so it names no customer.

A message can quote any cell. So the report shows our own words, and of their values only those known to be harmless.
"""

import json
import re
from collections.abc import Iterator

from pipelines.report.parts.reading import Reading
from schemas.datasets import DATASETS
from schemas.messages import HIDDEN, rendered
from schemas.packs.incentives import INCENTIVES
from schemas.tables.history import INDICES

_MOMENT = re.compile(r"\d{4}-\d\d-\d\d(?:[ T][\d:.+-]+)?")
_OURS = {name for dataset in DATASETS.values() for name in (dataset.name, *dataset.column_names)}
_OURS |= {value for dataset in DATASETS.values() for column in dataset.columns for value in column.values or ()}
_OURS |= {*INDICES.column_names, *(term for incentive in INCENTIVES.values() for term in incentive.terms)}
# A number this short in a file's name is a year, a month or a part.
_TOO_SHORT = re.compile(r"\d{1,4}|..?")
_MOST_WORDS = 6


def _pieces(name: str) -> Iterator[str]:
    """Each run of its words, since any of them may be a customer's id."""
    yield name
    words = list(re.finditer(r"[^\W_]+", name))
    for place, first in enumerate(words):
        runs = (name[first.start() : last.end()] for last in words[place : place + _MOST_WORDS])
        yield from (run for run in runs if not _TOO_SHORT.fullmatch(run))


class Discretion:
    def __init__(self, reading: Reading) -> None:
        pieces = {name: set(_pieces(name)) for name in reading.table("harmless_names")["name"]}
        asked = "select customer_id from cohorts where customer_id in (select unnest(?::varchar[]))"
        customers = {name for (name,) in reading.db.execute(asked, [list(set().union(*pieces.values()))]).fetchall()}
        self._harmless = _OURS | {name for name, own in pieces.items() if own.isdisjoint(customers)}
        self._language = reading.words.language

    def name(self, value: str | None) -> str:
        if not value or value in self._harmless or _MOMENT.fullmatch(value):
            return value or ""
        return HIDDEN

    def text(self, message_json: str | None) -> str:
        """In English that has no code, any word may be a value."""
        return rendered(json.loads(message_json), self._language, self.name) if message_json else HIDDEN
