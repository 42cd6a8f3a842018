"""Calendar dates, under one order of day and month for the whole file.

These functions see each distinct date of a file once, however many rows it has.
"""

import re
from collections.abc import Mapping
from datetime import date
from functools import lru_cache

from schemas.errors import InputError
from schemas.messages import Message
from schemas.text import fold

_MONTH_NAMES = (
    "january enero janeiro",
    "february febrero fevereiro",
    "march marzo marco",
    "april abril",
    "may mayo maio",
    "june junio junho",
    "july julio julho",
    "august agosto",
    "september septiembre setiembre setembro",
    "october octubre outubro",
    "november noviembre novembro",
    "december diciembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
}
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday lunes martes miercoles jueves viernes sabado domingo "
    "segunda terca quarta quinta sexta"
)
_FILLERS = {"of", "at", "de", "del", "a", "la", "las", "as", "feira", "st", "nd", "rd", "th", "o"} | {
    name[:length] for name in _WEEKDAYS.split() for length in (3, 4, 5, len(name))
}
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+")
_SHAPE = re.compile(r"[\w\s/.,\-]{1,60}")
# Two-digit years stand for 1950 to 2049.
_CENTURY_PIVOT = 50
# Stands for a year that is not written. It is a leap year.
NO_YEAR = 4

# The date under each order that can read it. The order "" says that the text leaves no choice.
Readings = dict[str, date]


def _date(year: str, month: str | int, day: str) -> date | None:
    if len(year) not in (2, 4) or len(day) > 2 or len(str(month)) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < _CENTURY_PIVOT else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def _tokens(text: str) -> tuple[list[str], int | None] | None:
    """The numbers and the named month. Where two words could be months, the first is Tuesday: mar."""
    if not _SHAPE.fullmatch(text):
        return None
    tokens = [fold(token) for token in _TOKEN.findall(text)]
    words = [token for token in tokens if not (token.isascii() and token.isdigit())]
    if any(word not in _MONTHS and word not in _FILLERS for word in words):
        return None
    months = [_MONTHS[word] for word in words if word in _MONTHS]
    return [token for token in tokens if token not in words], months[-1] if months else None


@lru_cache(maxsize=2**16)
def readings(text: str) -> Readings:
    found: dict[str, date | None] = {}
    match _tokens(text):
        case ([packed], None) if len(packed) == 8:
            first, second, year = packed[:2], packed[2:4], packed[4:]
            if year[:2] in ("19", "20"):
                found = {"dmy": _date(year, second, first), "mdy": _date(year, first, second)}
            else:
                found = {"": _date(packed[:4], packed[4:6], packed[6:])}
        case ([first, second, third], _) if len(first) == 4:
            found = {"": _date(first, second, third)}
        case ([first, second, third], _):
            found = {"dmy": _date(third, second, first), "mdy": _date(third, first, second)}
            found["ymd"] = _date(first, second, third)
        case ([first, second], int(month)) if len(first) == 4:
            found = {"": _date(first, month, second)}
        case ([first, second], int(month)):
            found = {"": _date(second, month, first), "ymd": _date(first, month, second)}
    return {order: day for order, day in found.items() if day}


def readings_without_year(text: str) -> Readings:
    """Of a day and a month, such as 17/05 or May 17."""
    found: dict[str, date | None] = {}
    year = f"{NO_YEAR:04}"
    match _tokens(text):
        case ([first, second], None):
            found = {"dmy": _date(year, second, first), **dict.fromkeys(("mdy", "ymd"), _date(year, first, second))}
        case ([day], int(month)):
            found = {"": _date(year, month, day)}
    return {order: day for order, day in found.items() if day}


def read_month(text: str) -> date | None:
    """The first day of a month written as 202301, 2023-01, 01/2023 or Jan 2023."""
    match _tokens(text):
        case ([packed], None) if len(packed) == 6:
            return _date(packed[:4], packed[4:], "1")
        case ([year, month], None) if len(year) == 4:
            return _date(year, month, "1")
        case ([month, year], None) if len(year) == 4:
            return _date(year, month, "1")
        case ([year], int(named)):
            return _date(year, named, "1")
    return None


def resolve(found: Readings, order: str | None) -> date | None:
    return found.get(order or "", found.get(""))


def _may_start_with_year(open_dates: Mapping[str, Readings]) -> bool:
    """Short dates end with the year, unless their first number is the steadier one, or they look like ISO."""
    if not all("ymd" in found and found["ymd"].year != NO_YEAR for found in open_dates.values()):
        return False
    firsts, lasts = ({_TOKEN.findall(text)[place] for text in open_dates} for place in (0, -1))
    return len(firsts) < len(lasts) or (len(firsts) == len(lasts) and all("-" in text for text in open_dates))


def decide_order(dates: Mapping[str, Readings], places: Mapping[str, Message]) -> str | None:
    """The order that the file's dates prove, or None where it makes no difference."""
    open_dates = {text: found for text, found in dates.items() if found and "" not in found}
    if not open_dates:
        return None
    orders = ["dmy", "mdy", "ymd"] if _may_start_with_year(open_dates) else ["dmy", "mdy"]
    open_dates = {text: found for text, found in open_dates.items() if found.keys() & orders}
    against = {order: next((text for text, found in open_dates.items() if order not in found), "") for order in orders}
    possible = [order for order in orders if not against[order]]
    if not possible:
        day_first, month_first = against["mdy"], against["dmy"]
        cells = {"day_first": repr(day_first), "month_first": repr(month_first)}
        raise InputError(Message("two_date_orders", place=places[day_first], other_place=places[month_first], **cells))
    for text, found in open_dates.items():
        if len(days := sorted({found[order] for order in possible})) > 1:
            raise InputError(Message("open_date_order", place=places[text], cell=repr(text), days=days))
    return possible[0]
