"""The names that one list gives of the things in another, spelled as that other spells them."""

from collections import defaultdict
from dataclasses import dataclass, field

import polars as pl

from schemas.columns import Dataset
from warehouse.engine.connection import Connection, identifier, put
from warehouse.engine.sql_files import files_in

# Each is spelled as those before it are.
IN_ORDER = ("districts", "feeders", "load_points", "components", "customers", "special_days", "energy_received")
_LISTED = ("district_id", "feeder_id", "load_point_id")
_RESPELLED = {"dataset": pl.String, "batch": pl.Int64, "column_name": pl.String, "given": pl.String, "name": pl.String}
_MATCHES = """
    select given, only_name as name
    from given_names
    left join (
        select folded(listed) as plain, min(listed) as only_name from known_names group by plain having count(*) = 1
    ) on plain = folded(given)
    where only_name is not null or is_placeholder(given)"""

# For each column, what is read in place of a name. None is a blank.
Spellings = dict[str, dict[str, str | None]]


@dataclass
class Speller:
    db: Connection
    _listed: dict[str, pl.Series] = field(default_factory=lambda: defaultdict(lambda: pl.Series(dtype=pl.String)))
    _respelled: list[tuple[object, ...]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.db.execute(files_in("macros/values")["names"].text)

    def _matches(self, column: str, unlisted: pl.Series) -> dict[str, str | None]:
        if unlisted.is_empty():
            return {}
        put(self.db, "given_names", unlisted.to_frame("given"))
        put(self.db, "known_names", self._listed[column].to_frame("listed"))
        return dict(self.db.execute(_MATCHES).fetchall())

    def spellings(self, dataset: Dataset, rows: pl.LazyFrame, *, counts: bool = True) -> Spellings:
        """Rows that count add their names to the listed ones."""
        if dataset.name not in IN_ORDER:
            return {}
        columns = [one for one in dataset.columns if one.kind == "id" and (not one.required or one.name in _LISTED)]
        names = rows.select(pl.col(one.name).drop_nulls().unique().implode() for one in columns).collect()
        found = {}
        for column in columns:
            given, listed = names[column.name][0], self._listed[column.name]
            unlisted = given.filter(~given.is_in(listed.implode()))
            matches = {} if column.required else self._matches(column.name, unlisted)
            if matches:
                found[column.name] = {name: match or column.default for name, match in matches.items()}
            if counts and matches:
                used = rows.select("batch", column.name).filter(pl.col(column.name).is_in(list(matches))).unique()
                self._respelled += [
                    (dataset.name, batch, column.name, name, matches[name]) for batch, name in used.collect().rows()
                ]
            if counts and column.name in _LISTED:
                self._listed[column.name] = pl.concat([listed, unlisted.filter(~unlisted.is_in(list(matches)))])
        return found

    def respelled(self) -> pl.DataFrame:
        return pl.DataFrame(self._respelled, _RESPELLED, orient="row")


def spelled(rows: pl.DataFrame, spellings: Spellings) -> pl.DataFrame:
    return rows.with_columns(pl.col(column).replace(names) for column, names in spellings.items())


def respell_view(db: Connection, view: str, spellings: Spellings) -> None:
    """For a list that is too long to hold in memory."""
    for column, names in spellings.items():
        before, table, name = f"{view}_before_{column}", f"spellings_of_{column}", identifier(column)
        put(db, table, pl.DataFrame(list(names.items()), {"given": pl.String, "name": pl.String}, orient="row"))
        db.execute(
            f"""alter view {view} rename to {before};
            create view {view} as
            select listed.* replace (if(given is null, {name}, name) as {name})
            from {before} as listed
            left join {table} on given = {name}"""
        )
