"""A raw table's cells as the values of a dataset."""

from dataclasses import dataclass, replace

import polars as pl

from pipelines.reading.cells import moments, pointed_clocks
from pipelines.reading.cells.evidence import Conventions, Evidence
from pipelines.reading.cells.markers import markers_in
from pipelines.reading.cells.numbers import (
    NumberCells,
    note_marks,
    read_clock_minutes,
    read_numbers,
    read_whole_numbers,
    strip_units,
)
from pipelines.reading.cells.text import (
    UNLISTED_IDS,
    map_values,
    read_codes,
    tidy,
    without_blank_words,
    without_point_zero,
)
from pipelines.reading.cells.times import ENDS, read_times
from pipelines.reading.formats.raw import DEFECT, ROW, RawTable, few_distinct, native
from schemas import limits
from schemas.columns import UNITS, Column
from schemas.frames import DTYPES
from schemas.messages import Message, fault
from schemas.settings import Source

# How a spreadsheet numbers the last day of 9999.
_LAST_SERIAL = "2958465"
# The sign of a row whose end is a marker.
STILL_OPEN = "still_open"
# The times for which a marker means that there is none.
_MAY_BE_NEVER = (*ENDS, "notice_at", "updated_at")
_ROUNDED_ID = r"^[1-9][.,][0-9]+E\+[0-9]{2}$"
_CURRENCY = r"(?:US|R|C)?\p{Sc}|S/\.?"
_UNIT_SPELLINGS = {"minutes": "minut[eo]s|mins?", "hours": "hours|horas|hrs?|h", "miles": "miles|mi"}
_UNREADABLE = {
    "id": ("rounded_id", "export_as_text"),
    "flag": ("not_a_flag", "correct_or_map"),
    "date": ("not_a_date", "write_as_date"),
    "instant": ("not_a_time", "write_as_time"),
}


@dataclass(frozen=True)
class Values:
    # Every column of the dataset. A cell that cannot be read is null, and a count is still a float.
    typed: pl.DataFrame
    # The text behind each column that the file has.
    text: dict[str, pl.Series]
    decided: Conventions
    # By the code of a finding, the rows that show its sign.
    signs: dict[str, pl.Series]

    def unreadable(self, column: Column) -> tuple[pl.Series, Message]:
        failed = self.text[column.name].is_not_null() & self.typed[column.name].is_null()
        of_numbers = "not_a_number", "correct_it" if column.required else "correct_or_blank"
        flaw, remedy = _UNREADABLE.get(column.kind, of_numbers)
        return failed, fault(flaw, remedy, column=column.name, decimal=self.decided.decimal)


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
        if column.name in ENDS:
            # An end that shares the start's date column is blank when its own columns are.
            own = [
                part for part, at in zip(parts, places[column.name], strict=True) if at not in places.get("start", [])
            ]
            if own and len(own) < len(parts):
                text = text.set(moments.join_parts(own).is_null(), None)
    elif len(parts) > 1:
        parts = [without_blank_words(part, is_id=True) if column.name in UNLISTED_IDS else part for part in parts]
        pieces = pl.DataFrame({str(n): without_point_zero(part) for n, part in enumerate(parts)})
        text = pieces.select(pl.concat_str(pl.all(), separator=" ", ignore_nulls=True).replace("", None)).to_series()
    else:
        text = parts[0]
    if column.name in source.values:
        text = map_values(text, source.values[column.name], column)
    if column.name in UNLISTED_IDS:
        return without_blank_words(text, is_id=True)
    return text if column.kind in ("id", "text") else without_blank_words(text)


def _unit_pattern(source: Source, column: Column) -> str | None:
    """What may stand beside a number. Any other unit would change its meaning, so it is left to be rejected."""
    if column.measure is None:
        return _CURRENCY if column.currency else None
    unit = source.units.get(column.name, next(iter(UNITS[column.measure])))
    return _UNIT_SPELLINGS.get(unit, unit)


def _witnesses(table: RawTable) -> pl.Series:
    """The number of each row. One of the wrong shape has none, since its cells prove nothing and may not be quoted."""
    return table.rows.select(pl.when(pl.col(DEFECT).is_null()).then(ROW)).to_series()


def _numbers(
    table: RawTable, source: Source, text: dict[str, pl.Series], places: dict[str, list[str]], evidence: Evidence
) -> dict[str, pl.Series]:
    text = {name: cells for name, cells in text.items() if source.target.column(name).kind in ("count", "number")}
    whole = {name: numbers for name, cells in text.items() if (numbers := read_whole_numbers(cells)) is not None}
    never = pl.repeat(False, table.rows.height, eager=True)
    columns = [
        NumberCells(
            name,
            strip_units(cells, _unit_pattern(source, source.target.column(name))),
            table.rows.get_column(native(places[name][0]), default=never).fill_null(False),
            is_whole=table.is_for_display and source.target.column(name).kind == "count",
        )
        for name, cells in text.items()
        if name not in whole
    ]
    note_marks([] if source.decimal else columns, _witnesses(table), evidence.marks)
    decimal = evidence.decimal(source)
    typed = whole | {cells.name: read_numbers(cells, decimal) for cells in columns}
    for name in typed.keys() & source.units.keys():
        if measure := source.target.column(name).measure:
            typed[name] = typed[name] * UNITS[measure][source.units[name]]
    for cells in columns:
        if (is_dust := typed[cells.name].abs().is_between(0, limits.SMALLEST_NUMBER, closed="none")).any():
            typed[cells.name] = typed[cells.name].set(is_dust.fill_null(False), 0.0)
        is_time = source.target.column(cells.name).measure == "time"
        if is_time and typed[cells.name].null_count() > cells.text.null_count():
            typed[cells.name] = typed[cells.name].fill_null(read_clock_minutes(cells.text))
    return typed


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


def _with_clocks_spelled_out(
    table: RawTable, source: Source, places: dict[str, list[str]], evidence: Evidence
) -> RawTable:
    """Only a column that can hold a bare time of day is looked at: the second of two, or an end."""
    columns = {
        at[-1]
        for name, at in places.items()
        if source.target.column(name).kind == "instant" and (len(at) == 2 or (len(at) == 1 and name in ENDS))
    }
    evidence.clock_signs.update(*(pointed_clocks.signs_in(table.rows[column]) for column in columns))
    if not pointed_clocks.are_clocks(evidence.clock_signs):
        return table
    rows = table.rows.with_columns(pointed_clocks.with_colons(table.rows[column]).alias(column) for column in columns)
    return replace(table, rows=rows)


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


def _markers(table: RawTable, source: Source, places: dict[str, list[str]], zone: str) -> dict[str, pl.Series]:
    """A marker stands in the first of a time's columns. One that `values` maps has the meaning given there."""
    found = {}
    for name in places.keys() & _MAY_BE_NEVER:
        at = places[name]
        cells = tidy(table.rows[at[0]], source.target.column(name))
        if name in source.values and len(at) == 1:
            cells = map_values(cells, source.values[name], source.target.column(name))
        if at[0] not in places.get("start", []):
            found[name] = markers_in(cells, zone, in_workbook="workbook" in table.format)
    return found


def read_values(table: RawTable, source: Source, zone: str, evidence: Evidence | None = None) -> Values:
    evidence = evidence or Evidence(is_whole=True)
    evidence.comma_separated = table.comma_separated
    places = locate(table, source)
    dated = [name for name in places if source.target.column(name).kind in ("date", "instant")]
    text = {name: _text(table, source, source.target.column(name), places) for name in places if name not in dated}
    numbers = _numbers(table, source, text, places, evidence)
    fewer, place = _distinct(table, sorted({column for name in dated for column in places[name]}))
    fewer = _with_clocks_spelled_out(fewer, source, places, evidence)
    stamps = {name: _text(fewer, source, source.target.column(name), places) for name in dated}
    markers = _markers(fewer, source, places, zone)
    stamps |= {name: stamps[name].set(cells, None) for name, cells in markers.items() if cells.any()}
    found = read_times(stamps, _witnesses(fewer), source, source.timezone or zone, evidence)
    still_open = {STILL_OPEN: markers["end"]} if "end" in markers else {}
    stamps, times, signs = (
        {name: cells if place is None else cells.gather(place) for name, cells in read.items()}
        for read in (stamps, found.typed, found.signs | still_open)
    )
    text = {name: (text | stamps)[name] for name in places}
    typed, plain = numbers | times, plain_names(table, source, places)
    for column in source.target.columns:
        if column.name not in typed and column.name in text:
            typed[column.name] = _words(text[column.name], column, is_plain=column.name in plain)
        elif column.name not in typed:
            dtype = pl.Float64() if column.kind == "count" else DTYPES[column.kind]
            typed[column.name] = pl.repeat(None, table.rows.height, dtype=dtype, eager=True)
    return Values(pl.DataFrame(typed).select(source.target.column_names), text, evidence.decide(source), signs)
