"""The history's major events, to be added to simulated years."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from pipelines.network.scopes import YEAR_HOURS
from pipelines.network.topology import numbers
from pipelines.predict.simulation.hashed_random import Keys, arrivals, mixed, uniform
from schemas.errors import InputError
from warehouse.engine.trees import Integers, expand, running_total
from warehouse.release.releases import Release

_PLACE = 1
# A storm is one run of major event days. Its hours are counted from the start of its calendar year.
_SPANS = """
    with placed as (
        select
            first_day, spans.started_at, spans.feeder_id, spans.customers, spans.customer_minutes, rows.event_key,
            rows.origin, coalesce(cohorts.load_point_id, rows.load_point_id) as load_point_id
        from spans
        join major_events on spans.local_day between first_day and last_day
        join interruptions as rows using (row_id)
        left join (select cohort, min(load_point_id) as load_point_id from cohorts group by cohort) as cohorts
            using (cohort)
        where in_forced and sustained and spans.customers > 0 and spans.customer_minutes is not null
    )
    select
        dense_rank() over (order by first_day) - 1 as storm, event_key, origin, load_point_id, feeder_id,
        (epoch(started_at) - epoch(date_trunc('year', first_day)::timestamptz)) / 3600 as start_hour,
        customer_minutes / customers / 60 as hours, sum(customers)::double as customers
    from placed
    group by first_day, event_key, origin, load_point_id, feeder_id, start_hour, hours
    order by all"""


@dataclass(frozen=True)
class Storms:
    """Each comes once in the observed years on average, in its own season, and lasts as it did."""

    # Each has the range of `points` among which its customers were: a load point, a feeder or the whole system.
    spans: pl.DataFrame
    # The model's load points, feeder by feeder.
    points: pl.DataFrame
    years: float

    @classmethod
    def of(cls, release: Release, points: pl.DataFrame) -> "Storms":
        with release.connect() as db:
            spans = db.sql(_SPANS).pl()
        if spans.is_empty():
            raise InputError(f"Release {release.id} has no major event day with forced outages. Leave out --storms.")
        years = release.table("forced_years").filter(scope="system", basis="all")["recorded_years"].sum()
        return cls.placed(spans, points, float(years))

    @classmethod
    def placed(cls, spans: pl.DataFrame, points: pl.DataFrame, years: float) -> "Storms":
        points = points.with_row_index("point").sort("feeder_id", "point").with_row_index("place")
        for key in ("load_point_id", "feeder_id"):
            ranges = points.group_by(key).agg(
                pl.min("place").alias(f"first_{key}"), (pl.max("place") + 1).alias(f"stop_{key}")
            )
            spans = spans.join(ranges, on=key, how="left", maintain_order="left")
        # A feeder that the model lacks is left out of the simulation, and so are its storms.
        is_anywhere = pl.col("feeder_id").is_null()
        ranged = spans.with_columns(
            first=pl.coalesce("first_load_point_id", "first_feeder_id", pl.when(is_anywhere).then(0)),
            stop=pl.coalesce("stop_load_point_id", "stop_feeder_id", pl.when(is_anywhere).then(points.height)),
        )
        return cls(ranged.drop_nulls("first").cast({"first": pl.Int64, "stop": pl.Int64}), points, years)

    @property
    def rows_a_year(self) -> float:
        per_point = numbers(self.points, "customers").mean() or 1
        return float((self.spans["customers"] / per_point + 1).sum()) / self.years

    def _reached(self, span: Integers, keys: Keys) -> tuple[Integers, Integers]:
        """The places that each span puts off, with the span's own place in `span`.

        A row that only counts its customers gets a run of neighbours that long, from a random start and around the
        end. So each load point of its range is reached with the chance count / customers of the range.
        """
        customers = numbers(self.points, "customers")
        before = running_total(customers)
        first, stop, count = (self.spans[name].to_numpy()[span] for name in ("first", "stop", "customers"))
        low, size = before[first], before[stop] - before[first]
        begin = low + uniform(keys, _PLACE) * size
        end, middles = begin + np.minimum(count, size), before[:-1] + customers / 2
        from_place = np.clip(np.searchsorted(middles, np.concatenate([begin, low])), np.tile(first, 2), None)
        to_place = np.searchsorted(middles, np.concatenate([end, end - size]))
        place, owner = expand(from_place, np.maximum(from_place, np.minimum(to_place, np.tile(stop, 2))))
        return place, owner % max(len(span), 1)

    def interruptions(self, seed: int, years: range) -> pl.DataFrame:
        storms = self.spans["storm"].to_numpy()
        names = np.unique(storms)
        of_storms = mixed(mixed(np.full(len(names), seed, np.uint64), 0x570F), names)
        storm, year, keys = arrivals(of_storms, np.full(len(names), 1 / self.years), years)
        span, arrival = expand(np.searchsorted(storms, names[storm]), np.searchsorted(storms, names[storm], "right"))
        place, owner = self._reached(span, mixed(keys[arrival], span))
        rows, arrival = self.spans[span[owner]], arrival[owner]
        return pl.DataFrame(
            {
                "year": year[arrival],
                "event": mixed(keys[arrival], rows["event_key"].to_numpy()),
                "start_hour": rows["start_hour"] % YEAR_HOURS,
                "point": self.points["point"].gather(place).cast(pl.Int64),
                "hours": rows["hours"],
            }
        ).with_columns(planned=False, external=rows["origin"] == "external")
