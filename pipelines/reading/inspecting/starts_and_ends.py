"""Which columns give an outage's start and its end."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import polars as pl

from pipelines.reading.cells.values import read_values
from pipelines.reading.formats.raw import RawTable
from pipelines.reading.inspecting.profiles import SAMPLE_ROWS, Profile
from pipelines.reading.inspecting.vocabulary import CONTRARY, NEUTRAL, TIME_WORDS, ideas, says
from schemas.datasets import INTERRUPTIONS
from schemas.errors import InputError
from schemas.settings import Source
from schemas.text import fold

# The weight of each word that tells which of the two it is.
_TELLING = {
    "start": {"start": 3, "out": 2.5, "from": 2.5, "light": 2.5, "fnl": 2.5, "reported": 1.5, "outage": 1, "event": 1},
    "end": {"end": 3, "back": 2.5, "to": 2.5, "in": 2},
}
_OF_OTHER_TIMES = CONTRARY | {"duration", "notice", "minutes", "hours", "customers", "customer"}
_HARMLESS = NEUTRAL | TIME_WORDS | {"event", "period", "power", "bill", "first", "last", "back"}
_OUR_OWN, _SURE, _UNNAMED = 10, 2, 0.5
_TRIED = 6


@dataclass(frozen=True)
class Choice:
    headers: tuple[str, ...]
    score: float
    # Other columns that could be this moment.
    rivals: tuple[tuple[str, ...], ...] = ()

    @property
    def is_sure(self) -> bool:
        return self.score >= _SURE and not self.rivals


def weight(header: str, moment: str) -> float:
    """How well the words say that it is this moment. A time that says nothing gets a little, and the other one none."""
    if fold(header) == moment:
        return _OUR_OWN
    words = ideas(header)
    own, other = (
        max((_TELLING[name].get(word, 0) for word in words), default=0)
        for name in (moment, *_TELLING.keys() - {moment})
    )
    if words & _OF_OTHER_TIMES or other > max(own, 1):
        return 0
    if moment == "end" and own:
        own = max(own, 3) + 0.3 if says(header, "restoration") and own > _SURE else own
        own -= 0.3 if says(header, "paperwork") else 0
    unexplained = words - _HARMLESS - _TELLING[moment].keys()
    return max(own - 0.6 * len(unexplained), _UNNAMED) if own else _UNNAMED / (1 + len(unexplained))


def _choices(profiles: list[Profile], moment: str) -> Iterator[Choice]:
    weights = {one.header: found for one in profiles if (found := weight(one.header, moment))}
    named = [one for one in profiles if one.header in weights]
    clocks = [one for one in named if one.has_clocks]
    for one in named:
        own = weights[one.header]
        if one.has_dates and not one.has_times_of_day:
            # The header of a time column need not repeat which moment it is, if it follows its date.
            for clock in clocks:
                follows = profiles.index(clock) == profiles.index(one) + 1
                is_shared = moment == "end" and own <= _UNNAMED and weights[clock.header] > _UNNAMED
                if not is_shared and (follows or weights[clock.header] > _UNNAMED or own <= 1):
                    yield Choice(
                        (one.header, clock.header),
                        max(own, weights[clock.header]) + 0.2 + follows / 10 + min(own, weights[clock.header]) / 10,
                    )
            yield Choice((one.header,), own - 0.4 if own < _OUR_OWN else own - 0.1)
        elif one.has_dates or (one.is_blank and own >= _SURE and moment == "end"):
            yield Choice((one.header,), own)
        elif moment == "end" and (one.has_clocks or one.has_days_without_year):
            yield Choice((one.header,), own - 0.1)


def _ends_follow(table: RawTable, start: Choice, end: Choice) -> bool:
    """Under some order of day and month, most ends are after their starts."""
    sample = replace(table, rows=table.rows.gather_every(table.rows.height // SAMPLE_ROWS + 1))
    columns = {"start": list(start.headers), "end": list(end.headers)}
    for order in ("dmy", "mdy", "ymd"):
        with suppress(InputError):
            source = Source(dataset=INTERRUPTIONS.name, columns=columns, date_order=order, decimal=".")
            both = read_values(sample, source, "UTC").typed.drop_nulls("start")
            follows = both.select((pl.col("end") >= pl.col("start")).mean()).item()
            if both.height and (follows is None or follows > 0.5):
                return True
    return False


def _with_rivals(chosen: Choice, others: list[Choice], other_moment: Choice) -> Choice:
    """A column that has our own name has none."""
    used, rivals = {*chosen.headers, *other_moment.headers}, []
    for other in others if _SURE <= chosen.score < _OUR_OWN - 1 else ():
        if used.isdisjoint(other.headers):
            used.update(other.headers)
            rivals.append(other.headers)
    return replace(chosen, rivals=tuple(rivals))


def start_and_end(table: RawTable, profiles: list[Profile], *, has_duration: bool) -> dict[str, Choice]:
    """Those that it finds. With a duration, an end that its header does not name is not needed."""
    starts, ends = (sorted(_choices(profiles, moment), key=lambda one: -one.score)[:_TRIED] for moment in _TELLING)
    ends = [end for end in ends if end.score > 1 or not has_duration]
    for start, end in sorted(product(starts, ends), key=lambda pair: -pair[0].score - pair[1].score):
        is_rival = start.score < starts[0].score - 1.5 or (starts[0].is_sure and not start.is_sure)
        if not is_rival and not {*start.headers} & {*end.headers} and _ends_follow(table, start, end):
            others = [one for one in ends if one.is_sure and _ends_follow(table, start, one)] if len(ends) > 1 else []
            return {
                "start": _with_rivals(start, [one for one in starts if one.score > start.score - 0.3], end),
                "end": _with_rivals(end, others, start),
            }
    return {"start": starts[0]} if starts else {}
