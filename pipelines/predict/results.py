"""The predicted tables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import polars as pl

from pipelines.network.scopes import Scopes
from pipelines.network.topology import Network, flags, numbers
from pipelines.predict.failures import radial
from pipelines.predict.failures.effects import Effects, Measure
from pipelines.predict.failures.loops import LoopedParts, looped_parts
from pipelines.predict.measures import PER_CUSTOMER, Measures, Terms, by_component
from schemas import limits
from schemas.frames import conform, frame
from schemas.settings import Settings
from schemas.tables import predictions as declared
from schemas.tables.predictions import figures_of
from warehouse.engine.trees import Flags, Floats, expand


def ratio(numerator: pl.Expr, denominator: pl.Expr) -> pl.Expr:
    return pl.when(denominator > 0).then(numerator / denominator)


def known_sum(value: pl.Expr) -> pl.Expr:
    """Empty if every part is."""
    return pl.when(value.count() > 0).then(value.sum())


@dataclass(frozen=True)
class Prediction:
    """Each table is worked out when it is first read, and has the columns of the published one."""

    network: Network
    damage_curves: pl.DataFrame
    settings: Settings

    @cached_property
    def measures(self) -> Measures:
        return Measures(self.network.points, self.damage_curves, self.settings.indices.sustained_minutes)

    @cached_property
    def loops(self) -> LoopedParts:
        weather = self.settings.weather
        return looped_parts(self.network, weather.spells if weather else None, self.settings.prediction.cut_set_order)

    @cached_property
    def forced(self) -> list[Effects]:
        every = [*radial.forced(self.network), *self.loops.effects]
        return [effects for effects in every if len(effects.stretches.first)]

    @cached_property
    def planned(self) -> list[Effects]:
        return list(radial.maintenance(self.network)) if self.network.traits.maintenance_rate.any() else []

    @cached_property
    def is_known(self) -> Flags:
        """Not fed through a loop whose cut sets could not be found."""
        known = np.ones(self.network.points.height, bool)
        tops = np.array([top for top, (_, order) in self.loops.too_dense.items() if order < 2], np.int64)
        known[expand(*self.network.points_below(tops))[0]] = False
        return known

    def known_terms(self, figure: str) -> Terms:
        return [(measure, weights * self.is_known) for measure, weights in self.measures.figures[figure]]

    def _yearly(self, measure: Measure, every: list[Effects]) -> Floats:
        count = self.network.points.height
        return sum((effects.at_points(effects.expected(measure), count) for effects in every), np.zeros(count))

    def at_points(self, forced: Callable[[Measure], Floats], planned: Callable[[Measure], Floats]) -> dict[str, Floats]:
        """Each load point's figures, from what its forced and its planned interruptions add up to by a measure."""
        measures = self.measures
        rate = forced(measures.sustained)
        cost_per_kw = np.full(rate.shape, np.nan)
        for curve, members in measures.curves:
            cost_per_kw[..., members] = forced(curve)[..., members]
        return {
            "rate": rate,
            "hours": forced(measures.hours),
            "momentary_rate": forced(measures.momentary),
            "planned_rate": planned(np.ones_like),
            "planned_hours": planned(np.asarray),
            "cost_per_kw": cost_per_kw,
        }

    @cached_property
    def _at_points(self) -> dict[str, Floats]:
        return self.at_points(partial(self._yearly, every=self.forced), partial(self._yearly, every=self.planned))

    @cached_property
    def _points(self) -> pl.DataFrame:
        return (
            self.network.points.hstack(pl.DataFrame(self._at_points))
            .filter(self.is_known)
            .with_columns(
                mean_hours=ratio(pl.col("hours"), pl.col("rate")),
                ens_kwh=pl.col("hours") * pl.col("average_kw"),
                interruption_cost=pl.col("cost_per_kw").fill_nan(None) * pl.col("average_kw"),
            )
        )

    @cached_property
    def load_points(self) -> pl.DataFrame:
        return conform(self._points, figures_of(declared.PREDICTED_LOAD_POINTS))

    def indices_of(self, at_points: dict[str, Floats]) -> pl.DataFrame:
        if (known := self.is_known).all():
            return self.network.scopes.indices(at_points)
        scopes = Scopes.of(self.network.points.filter(known))
        return scopes.indices({name: values[..., known] for name, values in at_points.items()})

    @cached_property
    def indices(self) -> pl.DataFrame:
        return self.indices_of(self._at_points)

    @property
    def system(self) -> dict[str, float | None]:
        """The system's row of `indices`."""
        rows = self.indices.filter(scope="system").drop("scope", "scope_id")
        return rows.row(0, named=True) if rows.height else dict.fromkeys(rows.columns)

    @cached_property
    def contributions(self) -> pl.DataFrame:
        components, system = self.network.components, self.system
        sums = {
            name: by_component(self.forced, self.known_terms(name), components.height) for name in self.measures.figures
        }
        served = pl.lit(system["customers_served"], pl.Float64)
        rows = components.hstack(pl.DataFrame(sums)).with_columns(
            *(pl.when(system[name] is not None).then(pl.col(name)) for name in ("ens_kwh", "interruption_cost")),
            saifi=ratio(pl.col("customer_interruptions"), served),
            saidi_minutes=ratio(pl.col("customer_minutes"), served),
        )
        can_fail = np.isin(np.arange(rows.height), np.concatenate([[], *(e.sources.component for e in self.forced)]))
        return conform(rows.filter(can_fail), figures_of(declared.PREDICTED_CONTRIBUTIONS))

    def causes(self, figure: str, feeder_id: str | None = None) -> pl.DataFrame:
        """What each component adds to the saifi or saidi_minutes of a feeder or of the system, the largest first."""
        points, components = self.network.points, self.network.components
        inside = self.is_known & (True if feeder_id is None else flags(points, pl.col("feeder_id") == feeder_id))
        served = numbers(points, "customers")[inside].sum() or 1
        terms = [
            (measure, weights * inside / served) for measure, weights in self.measures.figures[PER_CUSTOMER[figure]]
        ]
        rows = components.select("component_id", pl.Series(figure, by_component(self.forced, terms, components.height)))
        return rows.filter(pl.col(figure) > 0).sort(figure, "component_id", descending=[True, False])

    @cached_property
    def durations(self) -> pl.DataFrame:
        parts = [frame(figures_of(declared.PREDICTED_DURATIONS))]
        for length in sorted(set(self.settings.prediction.outlast_hours)):
            longer = pl.lit(pl.Series(self._yearly(self.measures.outlasting(length), self.forced)[self.is_known]))
            rows = self._points.with_columns(
                hours=pl.lit(length), rate=longer, probability=ratio(longer, pl.col("rate"))
            )
            parts.append(conform(rows, figures_of(declared.PREDICTED_DURATIONS)))
        return pl.concat(parts)

    @cached_property
    def parameters(self) -> pl.DataFrame:
        network = self.network
        position = np.select([network.is_radial, network.is_tie, network.upper > 0], [0, 2, 1], 3)
        names = pl.Series(["radial", "loop", "tie", "unsupplied"]).gather(position)
        return conform(network.components.with_columns(position=names), figures_of(declared.COMPONENT_PARAMETERS))

    @property
    def cut_set_rows(self) -> int:
        return sum(int((cuts.stop - cuts.first).sum()) for cuts in self.loops.cuts)

    @cached_property
    def cut_sets(self) -> pl.DataFrame:
        """Where there are too many rows, the cuts of the lowest order and the most hours."""
        parts, room, measures = [frame(figures_of(declared.CUT_SETS))], limits.CUT_SET_ROWS, self.measures
        for cuts in self.loops.cuts:
            rate, hours, momentary = (
                np.sum([rates * measure(lengths) for rates, lengths in cuts.modes.values()], axis=0)
                for measure in (measures.sustained, measures.hours, measures.momentary)
            )
            order = np.argsort(-hours[cuts.cut], kind="stable")
            order = order[np.cumsum((cuts.stop - cuts.first)[order]) <= room]
            point, owner = expand(cuts.first[order], cuts.stop[order])
            cut, room = cuts.cut[order[owner]], room - len(point)
            names = [self.network.components["component_id"].gather(column) for column in cuts.components.T]
            columns = {
                "load_point_id": self.network.points["load_point_id"].gather(point),
                "components": pl.select(pl.concat_list(names).list.sort()).to_series().gather(cut),
                "rate": rate[cut],
                "hours": hours[cut],
                "momentary_rate": momentary[cut],
            }
            parts.append(pl.DataFrame(columns))
        return pl.concat(parts)
