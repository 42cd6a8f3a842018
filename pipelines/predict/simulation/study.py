"""Running the years in batches, and summing them up."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import polars as pl

from pipelines.predict.failures.effects import Measure
from pipelines.predict.results import known_sum
from pipelines.predict.simulation.draws import Draws
from pipelines.predict.simulation.judging import Judge
from schemas.frames import conform, frame
from schemas.tables import studies as declared
from warehouse.engine.trees import Floats

_ROWS_AT_ONCE = 1_500_000
_YEARS_AT_ONCE = 1000
FIGURES = (
    "saifi",
    "saidi_minutes",
    "asifi",
    "asidi_minutes",
    "maifi",
    "ens_kwh",
    "aens_kwh",
    "asai",
    "caidi_minutes",
    "interruption_cost",
)
_SUBJECT = ["regulation", "level", "subject_id"]


def _batches(draws: Draws, judge: Judge, years: int) -> Iterator[range]:
    size = draws.rows_a_year + (judge.tables["customers"].height if judge.packs else 0)
    step = min(_YEARS_AT_ONCE, max(1, int(_ROWS_AT_ONCE / (1 + size))))
    return (range(first, min(first + step, years + 1)) for first in range(1, years + 1, step))


def _yearly_indices(draws: Draws, rows: pl.DataFrame, years: range) -> pl.DataFrame:
    def summed(own: pl.DataFrame, measure: Measure) -> Floats:
        shape = len(years), draws.prediction.network.points.height
        cell = (own["year"].to_numpy() - years.start) * shape[1] + own["point"].to_numpy()
        return np.bincount(cell, measure(own["hours"].to_numpy()), math.prod(shape)).astype(float).reshape(shape)

    forced, planned = (partial(summed, rows.filter(planned=is_planned)) for is_planned in (False, True))
    indices = draws.prediction.indices_of(draws.prediction.at_points(forced, planned))
    return indices.with_columns(year=np.repeat(years, indices.height // len(years)))


def _spread(years: pl.DataFrame, predicted: pl.DataFrame) -> pl.DataFrame:
    key, value = ["scope", "scope_id", "figure"], pl.col("value")
    drawn = years.unpivot(FIGURES, index=key[:2], variable_name="figure").drop_nulls()
    summed = drawn.group_by(key, maintain_order=True).agg(
        *(value.quantile(percent / 100, "linear").alias(f"p{percent}") for percent in (5, 25, 50, 75, 95, 99)),
        mean=value.mean(),
        standard_error=value.std() / pl.len().sqrt(),
    )
    return summed.join(
        predicted.unpivot(FIGURES, index=key[:2], variable_name="figure", value_name="analytical"), on=key
    )


def _chances(exceeded: pl.DataFrame, judge: Judge, years: int) -> pl.DataFrame:
    periods = years * judge.periods_a_year
    is_known = pl.col("unknown") < periods
    return (
        exceeded.group_by(*_SUBJECT, "indicator")
        .sum()
        .with_columns(
            limit_value=pl.when(pl.col("limited") > 0).then(pl.col("limits") / pl.col("limited")),
            probability=pl.when(is_known).then(pl.col("periods") / periods),
            probability_in_a_year=pl.when(is_known).then(pl.col("years") / years),
        )
    )


def _risk(owed: pl.DataFrame, by: list[str], years: int) -> pl.DataFrame:
    """`owed` lacks the years in which nothing is owed."""
    amount = pl.col("amount")
    yearly = owed.group_by(*by, "year").agg(known_sum(amount), pl.col("unvalued").sum(), pl.col("currency").min())
    mean = known_sum(amount) / years
    variance = ((amount**2).sum() - years * mean**2).clip(0) / max(1, years - 1)
    rank = years - math.ceil(0.95 * years)
    return (
        yearly.sort(*by, "year")
        .group_by(by)
        .agg(
            pl.col("currency").min(),
            pl.col("unvalued").sum(),
            expected=mean,
            standard_error=(variance / years).sqrt(),
            p95=pl.when(amount.count() > 0).then(amount.drop_nulls().sort(descending=True).slice(rank, 1).sum()),
            probability=pl.len() / years,
        )
    )


def _with_every_level(totals: pl.DataFrame, judge: Judge) -> pl.DataFrame:
    """A level that carries a penalty has a row even if no year owed one."""
    levels = {
        (pack.name, limit.level, pack.currency)
        for pack in judge.packs
        for limit in pack.limits
        if pack.formula != "none"
        and (limit.level == "customer" or (pack.penalty.values_areas and limit.level != "zone"))
        if limit.level != "customer" or judge.tables["customers"].height
    }
    every = pl.DataFrame(sorted(levels), dict.fromkeys(("regulation", "level", "currency"), pl.String), orient="row")
    spared = every.join(totals, on=_SUBJECT[:2], how="anti")
    zeros = dict.fromkeys(("expected", "standard_error", "p95", "probability", "unvalued"), 0)
    return pl.concat([totals, spared.with_columns(**zeros)], how="diagonal_relaxed")


def judged(draws: Draws, judge: Judge, rows: pl.DataFrame, years: range) -> tuple[pl.DataFrame, pl.DataFrame]:
    is_known, point = draws.prediction.is_known, rows["point"].to_numpy()
    rows = rows.with_columns(point=(np.cumsum(is_known) - 1)[point]).filter(is_known[point])
    return judge.judge(rows, draws.prediction.network.points.filter(is_known), years)


def penalties_at_risk(draws: Draws, judge: Judge, years: int) -> pl.DataFrame:
    """The table penalties alone."""
    columns = declared.SIMULATED_PENALTIES.columns
    if not judge.packs:
        return frame(columns)
    owed = pl.concat(
        judged(draws, judge, draws.interruptions(range(batch.start - judge.years_before, batch.stop)), batch)[1]
        for batch in _batches(draws, judge, years)
    )
    return conform(_with_every_level(_risk(owed, _SUBJECT[:2], years), judge), columns).sort(_SUBJECT[:2])


def simulate(
    draws: Draws, judge: Judge, years: int, done: Callable[[int], None] = lambda years: None
) -> dict[str, pl.DataFrame]:
    prediction, indices, verdicts = draws.prediction, [], []
    for batch in _batches(draws, judge, years):
        rows = draws.interruptions(range(batch.start - judge.years_before, batch.stop))
        indices.append(_yearly_indices(draws, rows.filter(pl.col("year") >= batch.start), batch))
        if judge.packs:
            verdicts.append(judged(draws, judge, rows, batch))
        done(len(batch))
    tables = {"years": pl.concat(indices)}
    tables["indices"] = _spread(tables["years"], prediction.indices)
    if verdicts:
        exceeded, owed = (pl.concat(parts) for parts in zip(*verdicts, strict=True))
        tables["limits"] = _chances(exceeded, judge, years)
        tables["penalties"] = _with_every_level(_risk(owed, _SUBJECT[:2], years), judge)
        tables["penalties_by_subject"] = _risk(owed, _SUBJECT, years)
    return {
        table.name: conform(tables.get(table.name, frame(table.columns)), table.columns).sort(table.grain)
        for table in declared.STUDIES["simulation"]
    }
