"""The kinds of value that settings and packs are made of."""

import codecs
import re
from datetime import date, datetime
from typing import Annotated, TypeVar
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from schemas import limits
from schemas.errors import suggestion
from schemas.text import fold

Item = TypeVar("Item")


def _time_zone(name: str) -> str:
    try:
        if name not in ("localtime", "Factory", "posixrules") and not name.startswith(("posix/", "right/")):
            return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        pass
    known = {fold(zone): zone for zone in sorted(available_timezones() - {"localtime", "Factory"})}
    if fold(name) in known:
        return known[fold(name)]
    near = suggestion(name, known.values())
    raise ValueError(f"{name!r} is not a time zone. {near if len(near) < 80 else 'Use a name like America/Lima.'}")


def _cron(expression: str) -> str:
    try:
        next(CronSim(expression, datetime(2000, 1, 1)))
    except (CronSimError, StopIteration) as error:
        raise ValueError(f'{expression!r} is not a cron schedule ({error}). "0 2 * * *" is 02:00 daily.') from None
    return expression


def _encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise ValueError(f"{name!r} is not a text encoding. Examples: utf-8, cp1252, cp850.") from None
    return codecs.lookup(name).name


def _pattern(pattern: str) -> str:
    import polars as pl  # only sites with patterns pay for the import

    try:
        pl.Series([""]).str.contains(pattern)
    except pl.exceptions.PolarsError:
        raise ValueError(f"{pattern!r} is not a regular expression; look-around is not supported.") from None
    return pattern


def _place(place: str) -> str:
    if "://" in place and not place.startswith(("sftp://", "s3://")):
        raise ValueError("must be a folder, or begin with sftp:// or s3://.")
    if re.match(r"\w+://[^/@]*:.*@|\w+://.*\?", place):
        raise ValueError("must hold no password or key, since settings are published. Use credentials_env.")
    return place


def _no_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false.")
    return value


def _no_number(value: object) -> object:
    if isinstance(value, int | float):
        raise ValueError("must be a date such as 2023-01-31.")
    return value


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _as_text(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value


def _lower(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


Number = Annotated[float, BeforeValidator(_no_boolean), Field(allow_inf_nan=False, ge=0, le=limits.LARGEST_NUMBER)]
Positive = Annotated[Number, Field(gt=0)]
Whole = Annotated[int, BeforeValidator(_no_boolean), Field(ge=1, le=1_000_000)]
Count = Annotated[int, BeforeValidator(_no_boolean), Field(ge=0, le=1_000_000)]
Month = Annotated[int, BeforeValidator(_no_boolean), Field(ge=1, le=12)]
Year = Annotated[int, Field(ge=limits.FIRST_YEAR, le=limits.LAST_YEAR)]
Day = Annotated[
    date, BeforeValidator(_no_number), Field(ge=date(limits.FIRST_YEAR, 1, 1), le=date(limits.LAST_YEAR, 12, 31))
]
TimeZone = Annotated[str, AfterValidator(_time_zone)]
Texts = Annotated[list[str], BeforeValidator(_as_list)]
Pattern = Annotated[str, AfterValidator(_pattern)]
Share = Annotated[Number, Field(le=1)]
Listed = Annotated[list[Item], BeforeValidator(_as_list), Field(min_length=1)]
Cron = Annotated[str, AfterValidator(_cron)]
Encoding = Annotated[str, AfterValidator(_encoding)]
MappedValue = Annotated[str, BeforeValidator(_as_text)]
Place = Annotated[str, Field(min_length=1), AfterValidator(_place)]
VariableName = Annotated[str, Field(pattern=r"^[A-Za-z_][A-Za-z0-9_]*$")]
Lower = BeforeValidator(_lower)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True, defer_build=True)
