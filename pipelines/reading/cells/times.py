"""The dates and instants of a table, from their text."""

from dataclasses import dataclass, field

import polars as pl

from pipelines.reading.cells import moments
from pipelines.reading.cells.evidence import Evidence
from schemas import dates
from schemas.messages import Message
from schemas.settings import Source

ENDS = ("end", "planned_end")


@dataclass(frozen=True)
class Times:
    typed: dict[str, pl.Series] = field(default_factory=dict)
    # By the code of a finding, the rows that show its sign.
    signs: dict[str, pl.Series] = field(default_factory=dict)


def _with_days(
    pieces: dict[str, pl.DataFrame], rows: pl.Series, source: Source, evidence: Evidence
) -> dict[str, pl.DataFrame]:
    for name, parts in pieces.items():
        dated = parts.select("date", "clock", row=rows).drop_nulls(["date", "row"])
        for text, clock, row in dated.unique("date", keep="first", maintain_order=True).iter_rows():
            place = Message("cell_place", row=row, column=evidence.taken_from or name)
            evidence.places.setdefault(text, place)
            # With no time beside it, 10.11 is more likely a time than a day.
            if name in ENDS and (clock is not None or "." not in text) and dates.readings_without_year(text):
                evidence.yearless.setdefault(text, place)
    order = evidence.date_order(source)
    written = {text for parts in pieces.values() for text in parts["date"].drop_nulls().unique()}
    days = {text: dates.resolve(dates.readings(text), order) for text in written}
    of_ends = days | {text: dates.resolve(dates.readings_without_year(text), order) for text in evidence.yearless}
    return {
        name: parts.with_columns(
            day=pl.col("date").replace_strict(of_ends if name in ENDS else days, default=None, return_dtype=pl.Date)
        )
        for name, parts in pieces.items()
    }


def _fill_months(typed: dict[str, pl.Series], text: dict[str, pl.Series], source: Source) -> None:
    """A period may be given as a month, which then gives its end too."""

    def months(name: str) -> pl.Series:
        unread = text[name].filter(typed[name].is_null()).drop_nulls().unique()
        return text[name].replace_strict(
            {cell: dates.read_month(cell) for cell in unread}, default=None, return_dtype=pl.Date
        )

    last_day = None
    if "period_start" in text:
        first_day = months("period_start")
        last_day = first_day.dt.month_end()
    if "period_end" in text:
        stated = typed["period_end"]
        if source.end_day == "excluded":
            # Two readings on one day still bill that day.
            is_one_day = (stated == typed.get("period_start", stated.clear(len(stated)))).fill_null(False)
            stated = stated.zip_with(is_one_day, stated.dt.offset_by("-1d"))
        stated = stated.fill_null(months("period_end").dt.month_end())
        last_day = stated if last_day is None else stated.zip_with(text["period_end"].is_not_null(), last_day)
    if "period_start" in text:
        typed["period_start"] = typed["period_start"].fill_null(first_day)
    if last_day is not None:
        typed["period_end"] = last_day


def _is_in_repeated_hour(parts: pl.DataFrame, instants: pl.Series, zone: str) -> pl.Series:
    on_clock = instants.dt.convert_time_zone(zone).dt.replace_time_zone(None)
    is_ambiguous = on_clock.dt.replace_time_zone(zone, ambiguous="null").is_null()
    return is_ambiguous & instants.is_not_null() & parts["offset"].is_null() & parts["clock"].is_not_null()


def _clock_signs(
    pieces: dict[str, pl.DataFrame], typed: dict[str, pl.Series], source: Source, zone: str
) -> dict[str, pl.Series]:
    start, signs = pieces["start"], {}
    is_moved, has_offset = moments.moved(start, zone, typed["start"]), start["offset"].is_not_null()
    signs["start_in_skipped_hour"] = is_moved & ~has_offset
    if source.timezone and not source.offsets:
        signs["offsets_overrule_timezone"] = is_moved & has_offset
    if "end" in pieces:
        signs["all_at_midnight"] = (start["clock"].fill_null(0) == 0) & (pieces["end"]["clock"].fill_null(0) == 0)
        start_repeats, end_repeats = (
            _is_in_repeated_hour(pieces[name], typed[name], zone) for name in ("start", "end")
        )
        signs["time_in_repeated_hour"] = (start_repeats ^ end_repeats) & typed["end"].is_not_null()
        signs["has_no_clock"] = start["clock"].is_null() & pieces["end"]["clock"].is_null()
    return signs


def read_times(text: dict[str, pl.Series], rows: pl.Series, source: Source, zone: str, evidence: Evidence) -> Times:
    pieces = {name: moments.take_apart(cells, zone) for name, cells in text.items()}
    if source.offsets == "ignore":
        pieces = {name: parts.with_columns(offset=pl.lit(None, pl.Int64)) for name, parts in pieces.items()}
    pieces, typed = _with_days(pieces, rows, source, evidence), dict[str, pl.Series]()
    for name, parts in pieces.items():
        if source.target.column(name).kind == "date":
            typed[name] = moments.days(parts, zone)
        elif name in ENDS and "start" in typed:
            with_year = moments.in_year_after(parts, zone, typed["start"])
            typed[name] = moments.instants_after(with_year, zone, typed["start"])
        else:
            typed[name] = moments.instants(parts, zone)
    _fill_months(typed, text, source)
    return Times(typed, _clock_signs(pieces, typed, source, zone) if "start" in typed else {})
