"""The system, substations, feeders and phases as sums over load points, for a prediction's indices."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from schemas.frames import schema
from schemas.indices import PREDICTED_MEANS
from schemas.tables.predictions import PREDICTED_INDICES, figures_of
from warehouse.engine.trees import Floats

YEAR_HOURS = 8760
_SCOPES = {
    "system": pl.lit("all"),
    "substation": pl.col("substation"),
    "feeder": pl.col("feeder_id"),
    "phase": pl.col("phase"),
}
_SCHEMA = schema(figures_of(PREDICTED_INDICES))


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    quotient: Floats = numerator / np.where(denominator > 0, denominator, np.nan)
    return quotient


@dataclass(frozen=True)
class Scopes:
    """On a feeder of usual size, building a query would take longer than the whole prediction. So this is numpy."""

    names: pl.DataFrame
    # A sparse matrix, with a row for each scope and a column for each load point.
    members: Any
    # Each load point's customers, kva and average_kw, or NaN.
    weights: dict[str, Floats]

    @classmethod
    def of(cls, points: pl.DataFrame) -> "Scopes":
        from scipy.sparse import csr_array

        numbered = points.lazy().with_row_index("point")
        scoped = pl.concat(
            numbered.select("point", scope=pl.lit(scope), scope_id=name) for scope, name in _SCOPES.items()
        )
        rows = scoped.drop_nulls().group_by("scope", "scope_id", maintain_order=True).agg("point").collect()
        rows = rows if points.height else rows.clear()
        starts, inside = np.append(0, np.cumsum(rows["point"].list.len())), rows["point"].explode().drop_nulls()
        members = csr_array((np.ones(len(inside)), inside.to_numpy(), starts), shape=(rows.height, points.height))
        weights = {name: points[name].cast(pl.Float64).to_numpy() for name in ("customers", "kva", "average_kw")}
        return cls(rows.drop("point"), members, weights)

    def _sum(self, values: Floats) -> Floats:
        """NaN if every part is."""
        if not (is_blank := np.isnan(values)).any():
            return np.asarray(self.members @ values.T).T
        if is_blank.all():
            return np.full((*values.shape[:-1], self.names.height), np.nan)
        return np.where(self.members @ ~is_blank.T > 0, self.members @ np.where(is_blank, 0, values).T, np.nan).T

    def indices(self, yearly: dict[str, Floats]) -> pl.DataFrame:
        """The table predicted_indices, from each load point's figures. With a row of them a year, year after year."""
        totals, kw = {name: self._sum(self.weights[name]) for name in ("customers", "kva")}, self.weights["average_kw"]

        def mean(figure: str, weight: str) -> Floats:
            return _ratio(self._sum(yearly[figure] * self.weights[weight]), totals[weight])

        figures = {name: mean(figure, weight) * factor for name, (figure, weight, factor) in PREDICTED_MEANS.items()}
        energy = self._sum(yearly["hours"] * kw)
        figures |= {
            "customers_served": np.broadcast_to(totals["customers"], energy.shape),
            "ens_kwh": energy,
            "interruption_cost": self._sum(yearly["cost_per_kw"] * kw),
            "caidi_minutes": _ratio(figures["saidi_minutes"], figures["saifi"]),
            "asai": 1 - mean("hours", "customers") / YEAR_HOURS,
            "aens_kwh": _ratio(energy, totals["customers"]),
        }
        columns = {name: pl.Series(name, values.ravel(), nan_to_null=True) for name, values in figures.items()}
        columns["customers_served"] = columns["customers_served"].cast(pl.Int64)
        names = self.names if energy.ndim == 1 else pl.concat([self.names] * len(energy), rechunk=True)
        return names.hstack([columns[name] for name in _SCHEMA.names()[2:]])
