"""What an import made, and what it has to say about it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from pipelines.network.topology import build_network
from schemas.datasets import DATASETS
from schemas.errors import InputError
from schemas.frames import conform, frame
from schemas.plurals import plural

Row = dict[str, Any]
_NAMED = 8


@dataclass(frozen=True)
class Options:
    switching_hours: float = 1
    remote_hours: float = 0.05
    split_feeders: bool = False
    crs: str | None = None


@dataclass
class Imported:
    name: str
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    # The name itself tells it from every other model, so a file from elsewhere with this name is a newer version.
    name_is_unique: bool = False

    def leave_out(self, names: Iterable[object], what: str) -> None:
        self.left_out += _counted(names, what)

    def assume(self, names: Iterable[object], what: str) -> None:
        self.assumed += _counted(names, what)

    def unrated_classes(self) -> list[str]:
        rows = conform(self.tables["components"], DATASETS["components"].columns).drop_nulls("from_node")
        return rows.filter(pl.col("failure_rate").is_null())["component_class"].drop_nulls().unique().sort().to_list()

    def take(self, feeders: list[Row], components: list[Row], load_points: list[Row]) -> None:
        """What has no feeder_id gets that of the source that reaches it."""
        defaults = {"role": "conductor", "normally_open": False}
        given = {"feeders": feeders, "components": [defaults | row for row in components], "load_points": load_points}
        if empty := [name for name, rows in given.items() if not rows]:
            raise InputError(f"Model {self.name} gives no {empty[0]}. Give the file that holds the whole model.")
        self.tables = _with_feeders({name: frame(DATASETS[name].columns, rows) for name, rows in given.items()})


def _counted(names: Iterable[object], what: str) -> list[str]:
    every = list(map(str, names))
    listed = ", ".join(every[:_NAMED]) + (", ..." if len(every) > _NAMED else "")
    return [f"{len(every):,} {plural(len(every), what)}: {listed}"] if every else []


def without_empty_columns(rows: pl.DataFrame) -> pl.DataFrame:
    return rows[[column.name for column in rows if column.count()]]


def _with_feeders(tables: dict[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    components, feeders, points = tables["components"], tables["feeders"], tables["load_points"]
    # Of feeders that share a source, the first stands for the source itself.
    sources = feeders.unique("source_node", keep="first", maintain_order=True)
    markers = conform(sources.select("feeder_id", node="source_node"), DATASETS["load_points"].columns)
    network = build_network(components, pl.concat([points, markers]), sources)
    reached = network.points.with_columns(supply=network.supply[network.point_places])
    names = reached.filter(pl.col("load_point_id").is_null()).sort("feeder_id", descending=True)
    of_supply = pl.col("supply").replace_strict(
        dict(names.select("supply", "feeder_id").rows()), default=None, return_dtype=pl.String
    )
    feeder = pl.coalesce("feeder_id", of_supply)
    components = components.with_columns(supply=network.supply[network.ends[0]]).with_columns(feeder)
    points = pl.concat([reached.with_columns(feeder).drop("supply"), network.unsupplied_points])
    return tables | {"components": components.drop("supply"), "load_points": points.drop_nulls("load_point_id")}
