"""Dates with times of day and offsets, and their instants."""

from datetime import datetime
from zoneinfo import ZoneInfo

import polars as pl

from schemas.dates import NO_YEAR

_MERIDIEM = r"[ap]\.?\s?m\.?"
_CLOCK = rf"[0-9]{{1,2}}(?:[:h][0-9]{{2}}(?::[0-9]{{2}}(?:[.,][0-9]{{1,9}})?)?(?:\s*{_MERIDIEM})?|\s*{_MERIDIEM})"
_CLOCK_PARTS = r"^(?<hour>\d+)(?:[:h](?<minute>\d+))?(?::(?<second>[\d.,]+))?\s*(?<meridiem>[ap])?"
_OFFSET = r"(?:utc|gmt)?\s?[+-][0-9]{1,2}(?::?[0-9]{2})?"
_PLAIN = r"^[0-9/.\-]{8,10}(?: [0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?)?$"
_WHOLE_DATE = r"[0-9]{8}|[0-9]+[/.\-]\w+[/.\-][0-9]+"
_RESPELLINGS = (
    (r"(\d)t(\d)", "$1 $2"),
    (r"^(\d{8})(\d{4}|\d{6})$", "$1 $2"),
    (rf"^({_WHOLE_DATE}) (\d\d?)\.(\d\d)\.(\d\d)", "$1 $2:$3:$4"),
    (rf"^({_WHOLE_DATE}),? (\d\d?)\.(\d\d)(\s*[a-z].*)?$", "$1 $2:$3$4"),
    (rf"^(\d\d?)\.(\d\d)(\s*{_MERIDIEM})$", "$1:$2$3"),
    (rf"^({_WHOLE_DATE}) (\d\d)(\d\d)(\d\d)(z?)$", "$1 $2:$3:$4$5"),
    (rf"^({_WHOLE_DATE}) (\d\d?)(\d\d)$", "$1 $2:$3"),
)
# Spreadsheet day numbers of 1927 to 2119.
_SERIALS = (10_000, 80_000)
# Seconds since 1970, from 1990 to 2099. Milliseconds are a thousand times these.
_EPOCH_SECONDS = (631_152_000, 4_102_444_799)
# Ten digits can also be a date with its hour, or a short date with its hour and minute.
_PACKED = r"^(?:19|2\d)(?:\d\d(?:0[1-9]|1[0-2])[0-3]\d[0-2]\d|(?:0[1-9]|1[0-2])[0-3]\d[0-2]\d[0-5]\d)$"
_MICROSECONDS_A_DAY = 86_400_000_000
# Ends the text of a time that lacks one of its columns.
PART_IS_BLANK = " (a part is blank)"


def _without_epochs(text: pl.Series) -> pl.Series:
    """Times since 1970, as map services and .NET write them, are in UTC."""
    digits = r"^(?:/Date\()?([0-9]{9,13}(?:\.[0-9]+)?)(?:(?:[+-][0-9]{4})?\)/)?$"
    if not text.str.contains(digits).any():
        return text
    number = pl.col("text").str.extract(digits).cast(pl.Float64)
    seconds = pl.when(number > _EPOCH_SECONDS[1]).then(number / 1000).otherwise(number)
    is_epoch = seconds.is_between(*_EPOCH_SECONDS) & ~pl.col("text").str.contains(_PACKED)
    moment = (seconds * 1000).round().cast(pl.Int64).cast(pl.Datetime("ms")).dt.to_string("%Y-%m-%d %H:%M:%S%.fZ")
    return text.to_frame("text").select(pl.when(is_epoch).then(moment).otherwise("text")).to_series()


def _without_serials(text: pl.Series, *, may_be_time: bool) -> pl.Series:
    if not text.str.contains(r"^[0-9.,][0-9.,]*(?:[eE][+-]?[0-9]+)?$|^/Date").any():
        return text
    text = _without_epochs(text)
    number = pl.col("text").str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    in_range = pl.when(number.is_between(0, _SERIALS[1])).then(number)
    moment = pl.datetime(1899, 12, 30) + pl.duration(seconds=(in_range * 86400).round().cast(pl.Int64))
    days = pl.when(number.is_between(*_SERIALS)).then(moment.dt.to_string("%Y-%m-%d %H:%M:%S"))
    times = pl.when(number.is_between(0, 1, closed="left") & may_be_time).then(moment.dt.to_string("%H:%M:%S"))
    return text.to_frame("text").select(pl.coalesce(days, times, "text").alias("text")).to_series()


def join_parts(parts: list[pl.Series]) -> pl.Series:
    """One text from a date and a time in separate columns. With a part blank, it is unreadable on purpose."""
    if len(parts) == 1:
        return _without_serials(parts[0], may_be_time=not (parts[0] == "0").any())
    named = pl.DataFrame({str(n): _without_serials(p, may_be_time=len(parts) == 2) for n, p in enumerate(parts)})
    # A spreadsheet gives a date a time of midnight, and a time of day a date in 1899.
    bare = pl.all().str.replace(r"^(?:1899-12-3[01]|1900-01-01)[ T]", "")
    bare = bare.str.replace(r"(?i)^(.{6,})[ T](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?am)$", "$1")
    joined = pl.concat_str(bare, separator=" ", ignore_nulls=True)
    blanks = pl.sum_horizontal(pl.all().is_null())
    has_both = joined.str.contains(r"[\d,] .*\d:\d\d")
    incomplete = pl.when(blanks < len(parts)).then(joined + PART_IS_BLANK)
    return named.select(pl.when((blanks == 0) | has_both).then(joined).otherwise(incomplete)).to_series()


def _abbreviations(zone: str) -> dict[str, int]:
    """Offsets in minutes. Only the zone's own abbreviations are known, since CST and others have several meanings."""
    offsets = {"z": 0, "utc": 0, "gmt": 0}
    for month in (1, 7):
        moment = datetime(2020, month, 15, tzinfo=ZoneInfo(zone))
        if (name := moment.tzname() or "").isalpha() and (offset := moment.utcoffset()) is not None:
            offsets[name.lower()] = int(offset.total_seconds() // 60)
    return offsets


def _pieces(text: pl.Series, abbreviations: dict[str, int]) -> pl.DataFrame:
    if text.str.contains(_PLAIN).all():
        halves = text.str.split_exact(" ", 1).struct.rename_fields(["date", "clock"]).struct.unnest()
        return halves.with_columns(zone=pl.lit(None, pl.String))
    text = text.str.to_lowercase()
    for pattern, replacement in _RESPELLINGS:
        if text.str.contains(pattern).any():
            text = text.str.replace(pattern, replacement)
    zone = "|".join([_OFFSET, *abbreviations])
    found = text.str.extract_groups(
        rf"^(?:(?<before>.*?)[\s,_]+)??(?<clock>{_CLOCK})(?:\s*(?:hrs?|hs|h)\.?)?\s*(?<zone>{zone})?"
        r"(?:[\s,]+(?<after>.+))?$"
    ).struct.unnest()
    date = pl.concat_str("before", "after", separator=" ", ignore_nulls=True).replace("", None)
    return found.select(pl.when(pl.col("clock").is_null()).then(text).otherwise(date).alias("date"), "clock", "zone")


def _read_clocks(clocks: pl.Series) -> pl.Series:
    distinct = clocks.drop_nulls().unique()
    parts = distinct.str.extract_groups(_CLOCK_PARTS).struct.unnest()
    hour, minute = pl.col("hour").cast(pl.Int64), pl.col("minute").cast(pl.Int64).fill_null(0)
    second = pl.col("second").str.replace(",", ".").cast(pl.Float64).fill_null(0)
    afternoon = pl.col("meridiem") == "p"
    # 13:00 PM is redundant; 13:00 AM and 0:30 PM cannot be told.
    hour = (
        pl.when(afternoon.is_null() | (afternoon & hour.is_between(12, 23)))
        .then(hour)
        .when(hour.is_between(1, 12) | (~afternoon & (hour == 0)))
        .then(hour % 12 + 12 * afternoon.cast(pl.Int64))
    )
    total = (hour * 60 + minute) * 60_000_000 + (second * 1e6).round().cast(pl.Int64)
    valid = parts.select(pl.when((minute < 60) & (second < 60) & (total <= _MICROSECONDS_A_DAY)).then(total))
    return clocks.replace_strict(distinct, valid.to_series(), default=None, return_dtype=pl.Int64)


def _offset_minutes(zone: str, abbreviations: dict[str, int]) -> int | None:
    if zone in abbreviations:
        return abbreviations[zone]
    digits = "".join(filter(str.isdigit, zone))
    hours, minutes = (int(digits), 0) if len(digits) <= 2 else (int(digits[:-2]), int(digits[-2:]))
    return (-1 if "-" in zone else 1) * (hours * 60 + minutes) if hours <= 14 and minutes < 60 else None


def take_apart(text: pl.Series, zone: str) -> pl.DataFrame:
    """`date` still as text, `clock` in microseconds, `offset` in minutes, and whether those two are `sound`."""
    abbreviations = _abbreviations(zone)
    pieces = _pieces(text, abbreviations)
    offsets = {name: _offset_minutes(name, abbreviations) for name in pieces["zone"].drop_nulls().unique()}
    clock = _read_clocks(pieces["clock"])
    offset = pieces["zone"].replace_strict(offsets, default=None, return_dtype=pl.Int64)
    sound = (clock.is_null() == pieces["clock"].is_null()) & (offset.is_null() == pieces["zone"].is_null())
    return pl.DataFrame({"date": pieces["date"], "clock": clock, "offset": offset, "sound": sound})


def _written(day: pl.Expr) -> pl.Expr:
    return day.cast(pl.Datetime("us")) + pl.duration(microseconds=pl.col("clock").fill_null(0))


def _instant(day: pl.Expr, zone: str, reading: str) -> pl.Expr:
    written = _written(day)

    def placed(moment: pl.Expr) -> pl.Expr:
        local = moment.dt.replace_time_zone(zone, ambiguous=pl.lit(reading), non_existent="null")
        return local.dt.convert_time_zone("UTC")

    # A time in the skipped hour keeps the earlier offset, which is that of a day before.
    local = pl.coalesce(placed(written), placed(written - pl.duration(hours=24)) + pl.duration(hours=24))
    stamped = (written - pl.duration(minutes=pl.col("offset"))).dt.replace_time_zone("UTC")
    return pl.when("sound").then(pl.coalesce(stamped, local))


def moved(pieces: pl.DataFrame, zone: str, instants: pl.Series) -> pl.Series:
    """Where the zone's clocks did not show the time as written: it has another offset, or lies in the skipped hour."""
    shown = instants.dt.convert_time_zone(zone).dt.replace_time_zone(None)
    return pieces.select((_written(pl.col("day")) != shown).fill_null(False)).to_series()


def in_year_after(pieces: pl.DataFrame, zone: str, start: pl.Series) -> pl.DataFrame:
    """An end whose `day` has no year takes the first year that does not put it before its start."""
    is_yearless = pl.col("day").dt.year() == NO_YEAR
    if not pieces.select(is_yearless.any()).item():
        return pieces
    year = pl.col("start").dt.convert_time_zone(zone).dt.year()
    days = [
        pl.format("{}-{}", year + n, pl.col("day").dt.to_string("%m-%d")).str.to_date("%F", strict=False)
        for n in (0, 1)
    ]
    first = pl.coalesce(pl.when(_instant(day, zone, "latest") >= pl.col("start")).then(day) for day in days)
    return pieces.with_columns(start=start).with_columns(day=pl.when(is_yearless).then(first).otherwise("day"))


def instants(pieces: pl.DataFrame, zone: str) -> pl.Series:
    """From the pieces and their `day`."""
    return pieces.select(_instant(pl.col("day"), zone, "earliest")).to_series()


def instants_after(pieces: pl.DataFrame, zone: str, start: pl.Series) -> pl.Series:
    """Ends: one in the repeated hour is read so as to follow its start, and a bare time is the next such time."""
    pieces = pieces.with_columns(start=start, end=instants(pieces, zone)).with_row_index("place")
    is_bare = pl.col("date").is_null() & pl.col("clock").is_not_null()
    doubtful = pieces.filter(is_bare | (pl.col("end") < pl.col("start")))
    if doubtful.is_empty():
        return pieces["end"]
    local_day = pl.col("start").dt.convert_time_zone(zone).dt.date()
    days = [pl.when(is_bare).then(local_day + pl.duration(days=shift)).otherwise("day") for shift in (-1, 0, 1, 2)]
    candidates = [_instant(day, zone, reading) for day in days for reading in ("earliest", "latest")]
    first = pl.coalesce(*(pl.when(moment >= pl.col("start")).then(moment) for moment in candidates), "end")
    return pieces["end"].scatter(doubtful["place"], doubtful.select(first).to_series())


def days(pieces: pl.DataFrame, zone: str) -> pl.Series:
    """Dates as written; but a stamp with an offset and a time of day is an instant, whose local day is meant."""
    written = pl.when("sound").then("day")
    if pieces["offset"].null_count() == pieces.height:
        return pieces.select(written).to_series()
    local = _instant(pl.col("day"), zone, "earliest").dt.convert_time_zone(zone).dt.date()
    is_instant = pl.col("offset").is_not_null() & (pl.col("clock") != 0)
    return pieces.select(pl.when(is_instant).then(local).otherwise(written)).to_series()
