"""Dates in the names of files and of their folders."""

import re
from collections.abc import Iterable
from datetime import date
from functools import cache

from schemas import dates, limits

_ORDERS = ("dmy", "mdy")
_DAYS = (
    r"\d{4}[-_./]\d\d[-_./]\d\d",
    r"\d{4}[-_.]\d\d?[-_.]\d\d?",
    r"\d\d?[-_.]\d\d?[-_.]\d{4}",
    r"\d\d?[-_. ]?[^\W\d_]{3,10}[-_. ]?\d{4}",
    # It may go on with a time of day.
    r"\d{8}(?=(?:\d{4}|\d{6})?(?!\d))",
)
_MONTHS = (
    r"\d{4}[-_./]\d\d(?!\d)",
    r"\d{6}(?!\d)",
    r"\d\d[-_.]\d{4}(?!\d)",
    r"(?<![^\W\d_])[^\W\d_]{3,10}[-_. ]?\d{4}(?!\d)",
)


def _found(pattern: str, name: str) -> list[str]:
    """The last one first, since the file's own name says more than its folder's."""
    return [text.replace("_", "-") for text in reversed(re.findall(rf"(?<!\d){pattern}", name))]


def _is_plausible(day: date | None) -> bool:
    return day is not None and limits.FIRST_YEAR <= day.year <= limits.LAST_YEAR


@cache
def readings(name: str) -> dates.Readings:
    """The day under each order of day and month that can read it. A month stands for its first day."""
    for pattern in _DAYS:
        for text in _found(pattern if pattern.endswith(")") else rf"{pattern}(?!\d)", name):
            if found := {order: day for order, day in dates.readings(text).items() if _is_plausible(day)}:
                return found
    months = (dates.read_month(text) for pattern in _MONTHS for text in _found(pattern, name))
    return next(({"": month} for month in months if month and _is_plausible(month)), {})


def possible_orders(names: Iterable[str], date_order: str | None) -> list[str]:
    """The setting, or else those that can read all of one source's names. Both, if the names contradict each other."""
    if date_order in _ORDERS:
        return [date_order]
    open_dates = [found for found in map(readings, names) if found and "" not in found]
    return [order for order in _ORDERS if all(order in found for found in open_dates)] or list(_ORDERS)


def day_of(name: str, order: str) -> date | None:
    return dates.resolve(readings(name), order)


def sure_day(name: str, orders: Iterable[str]) -> date | None:
    """None unless all the orders that can read the name agree."""
    days = {day for order in orders if (day := day_of(name, order))}
    return days.pop() if len(days) == 1 else None


def series_of(name: str) -> str:
    """What a name has in common with those of the same export on other days: all but its date and time."""
    if not readings(name):
        return name
    texts = (text for pattern in _DAYS for text in _found(pattern, name))
    is_day = any(_is_plausible(day) for text in texts for day in dates.readings(text).values())
    # A word before a year, as in gis-2025-06, need not be a month.
    months = (pattern for pattern in _MONTHS if any(map(dates.read_month, _found(pattern, name))))
    dated = "|".join(_DAYS if is_day else months)
    return re.sub(rf"(?<!\d)(?:{dated})(?:[-_ T]?\d\d(?:[-_.:h]?\d\d){{1,2}})?", "", name)


def by_numbers(name: str) -> tuple[list[str | int], str]:
    """For sorting names with their numbers as numbers: export-9 comes before export-10."""
    return [int(part) if place % 2 else part for place, part in enumerate(re.split(r"([0-9]+)", name))], name
