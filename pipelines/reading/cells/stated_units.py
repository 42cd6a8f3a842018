"""A column that gives the unit of each row's quantity."""

import re
from dataclasses import dataclass, replace

import polars as pl

from pipelines.reading.cells.values import Values
from pipelines.reading.formats.raw import DEFECT, RawTable
from pipelines.reading.inspecting.vocabulary import unit_in
from schemas.columns import UNITS, Column, Measure
from schemas.settings import Source
from schemas.text import fold

_UNIT_HEADER = re.compile(
    r"^(?:unit|units|uom|um|unidade?s?)$|uom|unit(?:s|ofmeasure(?:ment)?)?$|unidade?(?:de)?medida"
)
_PLAIN_HEADER = re.compile(
    r"(?:usage|consumption|energy|quantity|qty|billing|duration|time|length)?"
    r"(?:uom|um|units?(?:ofmeasure(?:ment)?)?|measure(?:ment)?units?|unidade?s?(?:de)?(?:medida|consumo|energia)?)"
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
_OF_OTHER_SERVICES = (
    "ccf mcf hcf cf therm therms thm dth m3 sm3 nm3 mc ft3 gal gallons kgal l litres liters litros kl btu mmbtu mj gj "
    "kvarh kvah"
)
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
    known = [value for value, unit in units.items() if unit]
    return units if len(known) > len(units) / 2 and any(len(value) > 1 for value in known) else {}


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
    # If not, it may give the unit of something else, such as a price.
    is_sure: bool

    @property
    def factors(self) -> dict[str, float]:
        """For the cells whose unit fits the quantity: how many of ours make one of it."""
        fitting = UNITS[self.quantity.measure] if self.quantity.measure else {}
        return {value: float(fitting[found[1]]) for value, found in self.units.items() if found and found[1] in fitting}

    @property
    def is_of_bills(self) -> bool:
        return self.is_sure and self.quantity.measure == "energy"

    @property
    def of_other_services(self) -> list[str]:
        """The cells that show a row to bill something else than electric energy."""
        return [
            value for value, found in self.units.items() if found and value not in self.factors and self.is_of_bills
        ]

    @property
    def unclear(self) -> list[str]:
        """The cells of the rows that are read in our unit, and may be in another."""
        factors, others = self.factors, self.of_other_services
        settled = [value for value, factor in factors.items() if self.is_sure or factor == 1]
        return [value for value in self.units if value not in settled and value not in others]


def _is_sure(table: RawTable, position: int, of_quantity: int, *, fits: bool) -> bool:
    own, is_beside = fold(table.headers[position]), position == of_quantity + 1
    if fold(table.headers[of_quantity]) in own:
        return True
    return (fits or is_beside) if _PLAIN_HEADER.fullmatch(own) else fits and is_beside


def columns_of_units(table: RawTable, source: Source, places: dict[str, list[str]]) -> list[ColumnOfUnits]:
    """At most one for each quantity. A column that `skip` or `only` names still gives the units of the other rows."""
    used, ignored = {at for columns in places.values() for at in columns}, set(map(fold, source.ignore))
    columns = {table.cells.index(at[0]): source.target.column(name) for name, at in places.items()}
    quantities = {position: column for position, column in columns.items() if column.measure}
    found = []
    for position, (header, at) in enumerate(zip(table.headers, table.cells, strict=True)):
        if not quantities or at in used or at in table.plain or fold(header) in ignored:
            continue
        stated = _stated(table.rows[at].filter(table.rows[DEFECT].is_null()), header)
        if stated and (column := _quantity(table, position, quantities, {u[0] for u in stated.values() if u})):
            one = ColumnOfUnits(header, at, stated, column, is_sure=False)
            of_quantity = table.cells.index(places[column.name][0])
            found.append(replace(one, is_sure=_is_sure(table, position, of_quantity, fits=bool(one.factors))))
    return list({one.quantity.name: one for one in sorted(found, key=lambda one: one.is_sure)}.values())


def units_in_headers(source: Source, places: dict[str, list[str]], units: list[ColumnOfUnits]) -> dict[str, str]:
    """Where a mapped header names another unit than ours, as Duration (hours) does, and nothing else gives one."""
    given, found = source.units.keys() | {one.quantity.name for one in units if one.is_sure}, dict[str, str]()
    for name in sorted((source.columns.keys() & places.keys()) - given):
        if measure := (column := source.target.column(name)).measure:
            unit = unit_in(source.columns[name][0], column)
            found |= {name: unit} if unit and UNITS[measure][unit] != 1 else {}
    return found


def converted(values: Values, table: RawTable, source: Source, units: list[ColumnOfUnits]) -> Values:
    """Each row by its own unit, unless the setting gives one for all. Hours written as 1:30 are minutes already."""
    typed = values.typed
    for one in units:
        if one.is_sure and (name := one.quantity.name) not in source.units:
            factor = table.rows[one.cells].replace_strict(one.factors, default=1.0, return_dtype=pl.Float64)
            is_clock = values.text[name].str.contains(":", literal=True)
            typed = typed.with_columns(pl.col(name) * pl.when(is_clock).then(1.0).otherwise(factor))
    return replace(values, typed=typed)
