"""A raw table's cells as the values of a dataset."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import polars as pl

from pipelines.ingest.cells import dates, moments
from pipelines.ingest.cells.numbers import (
    NumberCells,
    decide_decimal,
    note_marks,
    read_clock_minutes,
    read_numbers,
    read_whole_numbers,
    without_dressing,
)
from pipelines.ingest.cells.text import map_values, read_codes, tidy, without_blank_words, without_point_zero
from pipelines.ingest.formats.raw import ROW, RawTable, few_distinct, native
from schemas.columns import UNITS, Column
from schemas.errors import InputError
from schemas.frames import DTYPES
from schemas.settings import Source

_ENDS = ("end", "planned_end")
# How a spreadsheet numbers the last day of 9999.
_LAST_SERIAL = "2958465"
_ROUNDED_ID = r"^[1-9][.,][0-9]+E\+[0-9]{2}$"
_CURRENCY = r"(?:US|R|C)?\p{Sc}|S/\.?"
_UNIT_SPELLINGS = {"minutes": "minut[eo]s|mins?", "hours": "hours|horas|hrs?|h", "miles": "miles|mi"}
_UNREADABLE = {
    "id": "was rounded by a spreadsheet; export the column as text",
    "flag": "is not true or false; correct it, or map it under [sources.NAME.values.{name}]",
    "count": 'is not a number with decimal = "{decimal}"; correct it or leave it blank',
    "number": 'is not a number with decimal = "{decimal}"; correct it or leave it blank',
    "date": "is not a date; write it as 2023-04-30, or check date_order",
    "instant": "is not a date and time; write it as 2023-04-30 14:00, or check date_order",
}


@dataclass(frozen=True)
class Values:
    # Every column of the dataset. A cell that cannot be read is null, and a count is still a float.
    typed: pl.DataFrame
    # The text behind each column that the file has.
    text: dict[str, pl.Series]
    decimal: str
    date_order: str | None

    def unreadable(self, column: Column) -> tuple[pl.Series, str]:
        failed = self.text[column.name].is_not_null() & self.typed[column.name].is_null()
        return failed, _UNREADABLE.get(column.kind, "").format(name=column.name, decimal=self.decimal)


@dataclass
class Evidence:
    """What the cells seen so far say about a file's conventions. While more are to come, a doubt is no error yet."""

    is_whole: bool = False
    comma_separated: bool = False
    marks: dict[str, str] = field(default_factory=dict)
    # Each distinct date, with where it first stands.
    places: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of_all(cls, blocks: list["Evidence"]) -> "Evidence":
        """Of each thing shown, the example that comes first."""
        every = cls(comma_separated=blocks[0].comma_separated)
        for block in blocks:
            every.marks |= block.marks | every.marks
            every.places |= block.places | every.places
        return every

    def decimal(self, source: Source) -> str:
        with suppress(*() if self.is_whole else (InputError,)):
            return source.decimal or decide_decimal(self.marks, comma_separated=self.comma_separated)
        return "."

    def date_order(self, source: Source) -> str | None:
        with suppress(*() if self.is_whole else (InputError,)):
            return source.date_order or dates.decide_order(
                {text: dates.readings(text) for text in self.places}, self.places
            )
        return None

    def decide(self, source: Source) -> tuple[str, str | None]:
        self.is_whole = True
        return self.decimal(source), self.date_order(source)


def locate(table: RawTable, source: Source) -> dict[str, list[str]]:
    """The raw columns behind each of ours that the file has."""
    found = {}
    for name in source.target.column_names:
        columns = [table.find(header) for header in source.columns.get(name, [name])]
        if all(columns):
            found[name] = [column for column in columns if column]
    return found


def plain_names(table: RawTable, source: Source, places: dict[str, list[str]]) -> set[str]:
    """Our columns whose text is that of one plain column of the file."""
    return {name for name, at in places.items() if len(at) == 1 and at[0] in table.plain and name not in source.values}


def _text(table: RawTable, source: Source, column: Column, places: dict[str, list[str]]) -> pl.Series:
    if column.name in ("connected_to", "in_service_to"):
        never = (table.rows[at].replace(_LAST_SERIAL, "9999-12-31") for at in places[column.name])
        table = replace(table, rows=table.rows.with_columns(never))
    if column.name in plain_names(table, source, places):
        text = table.rows[places[column.name][0]]
        return moments.join_parts([text]) if column.kind in ("date", "instant") else text
    parts = [tidy(table.rows[place], column) for place in places[column.name]]
    if column.kind in ("date", "instant"):
        parts = [without_blank_words(part) for part in parts]
        text = moments.join_parts(parts)
        if column.name in _ENDS:
            # An end that shares the start's date column is blank when its own columns are.
            own = [
                part for part, at in zip(parts, places[column.name], strict=True) if at not in places.get("start", [])
            ]
            if own and len(own) < len(parts):
                text = text.set(moments.join_parts(own).is_null(), None)
    elif len(parts) > 1:
        pieces = pl.DataFrame({str(n): without_point_zero(part) for n, part in enumerate(parts)})
        text = pieces.select(pl.concat_str(pl.all(), separator=" ", ignore_nulls=True).replace("", None)).to_series()
    else:
        text = parts[0]
    if column.name in source.values:
        text = map_values(text, source.values[column.name], column)
    return text if column.kind in ("id", "text") else without_blank_words(text)


def _unit_pattern(source: Source, column: Column) -> str | None:
    """What may stand beside a number. Any other unit would change its meaning, so it is left to be rejected."""
    if column.measure is None:
        return _CURRENCY if column.currency else None
    unit = source.units.get(column.name, next(iter(UNITS[column.measure])))
    return _UNIT_SPELLINGS.get(unit, unit)


def _numbers(
    table: RawTable, source: Source, text: dict[str, pl.Series], places: dict[str, list[str]], evidence: Evidence
) -> tuple[dict[str, pl.Series], str]:
    text = {name: cells for name, cells in text.items() if source.target.column(name).kind in ("count", "number")}
    whole = {name: numbers for name, cells in text.items() if (numbers := read_whole_numbers(cells)) is not None}
    never = pl.repeat(False, table.rows.height, eager=True)
    columns = [
        NumberCells(
            name,
            without_dressing(cells, _unit_pattern(source, source.target.column(name))),
            table.rows.get_column(native(places[name][0]), default=never).fill_null(False),
        )
        for name, cells in text.items()
        if name not in whole
    ]
    note_marks([] if source.decimal else columns, table.rows[ROW], evidence.marks)
    decimal = evidence.decimal(source)
    typed = whole | {cells.name: read_numbers(cells, decimal) for cells in columns}
    for name in typed.keys() & source.units.keys():
        if measure := source.target.column(name).measure:
            typed[name] = typed[name] * UNITS[measure][source.units[name]]
    for cells in columns:
        if (
            source.target.column(cells.name).measure == "time"
            and typed[cells.name].null_count() > cells.text.null_count()
        ):
            typed[cells.name] = typed[cells.name].fill_null(read_clock_minutes(cells.text))
    return typed, decimal


def _with_days(
    pieces: dict[str, pl.DataFrame], rows: pl.Series, source: Source, evidence: Evidence
) -> tuple[dict[str, pl.DataFrame], str | None]:
    for name, parts in pieces.items():
        firsts = parts.select("date", row=rows).drop_nulls().unique("date", keep="first", maintain_order=True)
        for text, row in firsts.iter_rows():
            evidence.places.setdefault(text, f"row {row}, column {name}")
    order = evidence.date_order(source)
    days = {text: dates.resolve(dates.readings(text), order) for text in evidence.places}
    day = pl.col("date").replace_strict(days, default=None, return_dtype=pl.Date)
    return {name: parts.with_columns(day=day) for name, parts in pieces.items()}, order


def _fill_months(typed: dict[str, pl.Series], text: dict[str, pl.Series], source: Source) -> None:
    """A period may be given as a month, which then gives its end too."""

    def months(name: str) -> pl.Series:
        firsts = {
            cell: dates.read_month(cell) for cell in text[name].filter(typed[name].is_null()).drop_nulls().unique()
        }
        return text[name].replace_strict(firsts, default=None, return_dtype=pl.Date)

    first_day = months("period_start")
    last_day = first_day.dt.month_end()
    if "period_end" in text:
        stated = typed["period_end"]
        if source.end_day == "excluded":
            # Two readings on one day still bill that day.
            stated = stated.zip_with((stated == typed["period_start"]).fill_null(False), stated.dt.offset_by("-1d"))
        stated = stated.fill_null(months("period_end").dt.month_end())
        last_day = stated.zip_with(text["period_end"].is_not_null(), last_day)
    typed["period_start"], typed["period_end"] = typed["period_start"].fill_null(first_day), last_day


def _times(
    table: RawTable, source: Source, text: dict[str, pl.Series], zone: str, evidence: Evidence
) -> tuple[dict[str, pl.Series], str | None]:
    kinds = {name: kind for name in text if (kind := source.target.column(name).kind) in ("date", "instant")}
    pieces = {name: moments.take_apart(text[name], zone) for name in kinds}
    pieces, order = _with_days(pieces, table.rows[ROW], source, evidence)
    typed: dict[str, pl.Series] = {}
    for name, kind in kinds.items():
        if kind == "date":
            typed[name] = moments.days(pieces[name], zone)
        elif name in _ENDS and "start" in typed:
            typed[name] = moments.instants_after(pieces[name], zone, typed["start"])
        else:
            typed[name] = moments.instants(pieces[name], zone)
    if "period_start" in typed:
        _fill_months(typed, text, source)
    return typed, order


def _words(text: pl.Series, column: Column, *, is_plain: bool) -> pl.Series:
    if column.kind == "code":
        return read_codes(text, column)
    if column.kind == "flag":
        flags = {"true": True, "false": False}
        return read_codes(text, column).replace_strict(flags, default=None, return_dtype=pl.Boolean)
    if column.kind == "id":
        text = without_point_zero(text)
        text = text if is_plain else text.set(text.str.contains(_ROUNDED_ID).fill_null(False), None)
    return text.str.to_uppercase() if column.name == "phase" else text


def _distinct(table: RawTable, columns: list[str]) -> tuple[RawTable, pl.Series | None]:
    """Bills repeat a few dates a million times. Gives the first row of each, and each row's place among those."""
    if not columns or not few_distinct(table.rows.select(columns)):
        return table, None
    changes = table.rows.select(pl.any_horizontal(pl.col(columns).ne_missing(pl.col(columns).shift()))).to_series()
    if changes.sum() <= len(changes) / 1000:
        # They come in long runs, and the first row of each run is much quicker to find.
        is_first = changes.scatter(0, True)
        return replace(table, rows=table.rows.filter(is_first)), is_first.cum_sum() - 1
    first = table.rows.select(columns).with_row_index().select(pl.col("index").first().over(columns)).to_series()
    is_first = first == pl.int_range(len(first), eager=True)
    return replace(table, rows=table.rows.filter(is_first)), (is_first.cum_sum() - 1).gather(first)


def read_values(table: RawTable, source: Source, zone: str, evidence: Evidence | None = None) -> Values:
    evidence = evidence or Evidence(is_whole=True)
    evidence.comma_separated = table.comma_separated
    places = locate(table, source)
    dated = [name for name in places if source.target.column(name).kind in ("date", "instant")]
    text = {name: _text(table, source, source.target.column(name), places) for name in places if name not in dated}
    numbers, decimal = _numbers(table, source, text, places, evidence)
    fewer, place = _distinct(table, sorted({column for name in dated for column in places[name]}))
    stamps = {name: _text(fewer, source, source.target.column(name), places) for name in dated}
    times, order = _times(fewer, source, stamps, source.timezone or zone, evidence)
    if place is not None:
        stamps, times = ({name: cells.gather(place) for name, cells in read.items()} for read in (stamps, times))
    text = {name: (text | stamps)[name] for name in places}
    typed, plain = numbers | times, plain_names(table, source, places)
    for column in source.target.columns:
        if column.name not in typed and column.name in text:
            typed[column.name] = _words(text[column.name], column, is_plain=column.name in plain)
        elif column.name not in typed:
            dtype = pl.Float64() if column.kind == "count" else DTYPES[column.kind]
            typed[column.name] = pl.repeat(None, table.rows.height, dtype=dtype, eager=True)
    return Values(pl.DataFrame(typed).select(source.target.column_names), text, decimal, order)
