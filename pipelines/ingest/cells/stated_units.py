"""A column that gives the unit of each row's quantity. A run converts by the setting `units` alone, so it warns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from pipelines.ingest.formats.raw import RawTable
from schemas.columns import UNITS, Column, Measure
from schemas.settings import Source
from schemas.text import fold

_UNIT_HEADER = re.compile(
    r"^(?:unit|units|uom|um|unidade?s?)$|uom|unit(?:s|ofmeasure(?:ment)?)?$|unidade?(?:de)?medida"
)
_SPELLINGS = {
    "minutes": "min mins minute minutos",
    "hours": "h hr hrs hour horas",
    "seconds": "s sec secs segundos",
    "days": "d day dias",
    "m": "metres meters metros",
    "miles": "mi mile millas",
    "feet": "ft",
}
# Gas, water and reactive energy come on the same bills.
_OF_OTHER_SERVICES = "ccf mcf hcf cf therm therms thm dth m3 gal gallons kgal mmbtu mj gj kvarh kvah"
_UNITS: dict[str, tuple[Measure, str]] = {
    **{unit: (measure, unit) for measure, units in UNITS.items() for unit in units},
    **{word: ("energy", word) for word in _OF_OTHER_SERVICES.split()},
}
_UNITS |= {word: _UNITS[unit] for unit, words in _SPELLINGS.items() for word in words.split()}
_MOST_UNITS = 30


def _stated(cells: pl.Series, header: str) -> dict[str, tuple[Measure, str] | None]:
    """The unit that each distinct cell names. Nothing, if it is not a column of units."""
    if cells.head(1000).n_unique() > _MOST_UNITS or len(values := cells.drop_nulls().unique()) > _MOST_UNITS:
        return {}
    units = {value: _UNITS.get(fold(value)) for value in values}
    if _UNIT_HEADER.search(fold(header)):
        return units if any(units.values()) else {}
    # One letter could be any code.
    return units if all(units.values()) and any(len(value) > 1 for value in units) else {}


def _quantity(table: RawTable, position: int, quantities: dict[int, Column], measures: set[Measure]) -> Column | None:
    """The one that the header names, else the nearest that such units fit, else the one beside it."""
    own = fold(table.headers[position])
    if named := [
        n for n, header in enumerate(table.headers) if n != position and fold(header) and own.startswith(fold(header))
    ]:
        return quantities.get(max(named, key=lambda n: len(table.headers[n])))
    fitting = [n for n, column in quantities.items() if column.measure in measures or abs(n - position) == 1]
    nearest = min(fitting, key=lambda n: (quantities[n].measure not in measures, abs(n - position), n), default=None)
    return None if nearest is None else quantities[nearest]


@dataclass(frozen=True)
class ColumnOfUnits:
    header: str
    cells: str
    # The unit that each distinct cell names.
    units: dict[str, tuple[Measure, str] | None]
    quantity: Column
    unit_read: str

    @property
    def others(self) -> list[str]:
        """The cells that name another unit than the quantity is read in."""
        return sorted(value for value, found in self.units.items() if found != _UNITS[self.unit_read])

    @property
    def fitting(self) -> dict[str, str]:
        """The cells whose unit the setting `units` can name."""
        allowed = UNITS[self.quantity.measure] if self.quantity.measure else {}
        return {value: found[1] for value, found in sorted(self.units.items()) if found and found[1] in allowed}


def columns_of_units(table: RawTable, source: Source, places: dict[str, list[str]]) -> Iterator[ColumnOfUnits]:
    used = {at for columns in places.values() for at in columns}
    columns = {table.cells.index(at[0]): source.target.column(name) for name, at in places.items()}
    quantities = {position: column for position, column in columns.items() if column.measure}
    for position, (header, at) in enumerate(zip(table.headers, table.cells, strict=True)):
        if not quantities or at in used or not (stated := _stated(table.rows[at], header)):
            continue
        column = _quantity(table, position, quantities, {unit[0] for unit in stated.values() if unit})
        if column and column.measure:
            unit = source.units.get(column.name, next(iter(UNITS[column.measure])))
            yield ColumnOfUnits(header, at, stated, column, unit)
