"""The terms in which every dataset and table is declared."""

from dataclasses import dataclass, replace
from typing import Literal

Kind = Literal["id", "text", "code", "flag", "count", "number", "money", "date", "instant", "integers", "texts"]
Measure = Literal["time", "length", "energy", "power", "apparent_power", "speed", "depth"]

# A list must never be empty or null: DuckDB 1.0 cannot read a block of rows whose lists hold nothing at all.
SQL_TYPES: dict[Kind, str] = {
    "id": "VARCHAR",
    "text": "VARCHAR",
    "code": "VARCHAR",
    "flag": "BOOLEAN",
    "count": "BIGINT",
    "number": "DOUBLE",
    "money": "DECIMAL(18,2)",
    "date": "DATE",
    "instant": "TIMESTAMP WITH TIME ZONE",
    "integers": "BIGINT[]",
    "texts": "VARCHAR[]",
}

# How many of our unit make one of theirs. Ours comes first.
UNITS: dict[Measure, dict[str, float]] = {
    "time": {"minutes": 1, "seconds": 1 / 60, "hours": 60, "days": 1440},
    "length": {"km": 1, "m": 0.001, "metres": 0.001, "meters": 0.001, "miles": 1.609344, "feet": 0.0003048},
    "energy": {"kwh": 1, "wh": 0.001, "mwh": 1000, "gwh": 1e6},
    "power": {"kw": 1, "w": 0.001, "mw": 1000},
    "apparent_power": {"kva": 1, "va": 0.001, "mva": 1000},
    "speed": {"km/h": 1, "m/s": 3.6, "mph": 1.609344, "knots": 1.852},
    "depth": {"mm": 1, "cm": 10, "inches": 25.4},
}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    meaning: str
    required: bool = False
    values: tuple[str, ...] = ()
    default: str | None = None
    measure: Measure | None = None
    signed: bool = False
    at_most: float | None = None
    # A number whose cells may carry a currency sign.
    currency: bool = False

    @property
    def sql_type(self) -> str:
        return SQL_TYPES[self.kind]

    @property
    def comment(self) -> str:
        return f"{self.meaning} One of: {', '.join(self.values)}." if self.values else self.meaning

    def named(self, name: str) -> "Column":
        return replace(self, name=name)


def coded(name: str, meaning: str, *values: str) -> Column:
    """A coded column in which blank means the first value."""
    return Column(name, "code", meaning, values=values, default=values[0])


def json_of(name: str) -> Column:
    """Stands beside a column of English messages, so that pages can word them in another language."""
    return Column(f"{name}_json", "text", f"The code and the arguments of {name}, as JSON, where it has a code.")


def numbers(**meanings: str) -> tuple[Column, ...]:
    return tuple(Column(name, "number", meaning) for name, meaning in meanings.items())


@dataclass(frozen=True)
class Table:
    """A published table. No two rows share a `grain`, and rows are stored in its order."""

    name: str
    meaning: str
    grain: tuple[str, ...]
    columns: tuple[Column, ...]

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]


@dataclass(frozen=True)
class Dataset:
    """An input. A ledger keeps every delivery; any other dataset is what its inbox folder holds now."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    unlocks: str
    key: tuple[str, ...] = ()
    ledger: bool = False
    # Every group needs one of its columns in the file.
    needs_one_of: tuple[tuple[str, ...], ...] = ()
    # A file needs no such column, nor its group, if it has all of these others.
    spared_by: tuple[tuple[str, tuple[str, ...]], ...] = ()
    # Pairs of dates in which the second cannot come before the first.
    ordered: tuple[tuple[str, str], ...] = ()
    # The column that dates a record, where new ones are expected to keep coming.
    dated_by: str | None = None
    # For a list that can come as dated snapshots: the column that names what it lists.
    listed_by: str | None = None

    @property
    def column_names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def needs(self) -> list[tuple[str, ...]]:
        return [(column.name,) for column in self.columns if column.required] + list(self.needs_one_of)

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)
