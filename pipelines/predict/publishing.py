"""The predicted tables of a nightly release."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import polars as pl

from pipelines.predict.doubts import as_findings, subjects_of
from pipelines.predict.geojson import network_geojson
from pipelines.predict.model import Model
from pipelines.predict.results import Prediction, known_sum, ratio
from pipelines.predict.scopes import YEAR_HOURS
from schemas.findings import Finding
from schemas.frames import conform
from schemas.prediction_tables import PREDICTED_VS_OBSERVED
from schemas.settings import Settings

Tables = Callable[[str], pl.DataFrame]
_KEY = ["scope", "scope_id", "figure"]


def _long(indices: pl.DataFrame, name: str) -> pl.DataFrame:
    rows = indices.filter(pl.col("scope").is_in(["system", "feeder"]))
    return rows.unpivot(["saifi", "saidi_minutes"], index=_KEY[:2], variable_name="figure", value_name=name)


def _rates_before(by_year: pl.DataFrame, year: int) -> pl.DataFrame:
    failures, hours = pl.col("failures"), pl.col("repair_hours")
    earlier = by_year.filter(pl.col("year") < year, mode="permanent").sort("component_class", "year")
    return earlier.group_by("component_class", "mode", "unit").agg(
        failures.sum(),
        weather=pl.lit("all"),
        rate=ratio(failures.sum(), pl.col("exposure_years").sum()),
        repair_hours=ratio((failures * hours).sum(), failures.filter(hours.is_not_null()).sum()),
    )


def _against_history(model: Model, prediction: Prediction, table: Tables) -> pl.DataFrame:
    years = table("indices").filter(period_kind="year", basis="forced").sort("period_start")
    years = years.with_columns(year=pl.col("period_start").dt.year())
    observed_years = pl.col("observed_minutes").sum() / 60 / YEAR_HOURS
    means = years.group_by(_KEY[:2]).agg(
        known_sum(pl.col(name)) / observed_years for name in ("saifi", "saidi_minutes")
    )
    others = [_long(means.rename(dict(zip(means.columns[2:], ("saifi", "saidi_minutes"), strict=True))), "observed")]
    complete = years.filter("complete")
    if complete.height and (year := complete["year"][-1]) > years["year"][0]:
        refitted = replace(model, component_rates=_rates_before(table("component_rates_by_year"), year))
        others += [
            _long(refitted.predict().indices, "backtest_predicted").with_columns(backtest_year=year),
            _long(complete.filter(year=year), "backtest_observed"),
            _long(complete.filter(year=year - 1), "backtest_naive"),
        ]
    rows = _long(prediction.indices, "predicted")
    for other in others:
        rows = rows.join(other, on=_KEY, how="left")
    return conform(rows, PREDICTED_VS_OBSERVED.columns)


def predicted_tables(table: Tables, settings: Settings, day: date) -> tuple[dict[str, pl.DataFrame], list[Finding]]:
    return predicted(table, settings, day)[:2]


def predicted(table: Tables, settings: Settings, day: date) -> tuple[dict[str, pl.DataFrame], list[Finding], str]:
    """The tables, the findings, and the text of network.geojson, which is empty without coordinates."""
    model = Model.from_tables(table, settings, day)
    prediction = model.predict()
    doubts = model.doubts(prediction)
    tables = {
        "component_parameters": prediction.parameters,
        "predicted_load_points": prediction.load_points,
        "predicted_indices": prediction.indices,
        "predicted_contributions": prediction.contributions,
        "predicted_durations": prediction.durations,
        "cut_sets": prediction.cut_sets,
        "predicted_vs_observed": _against_history(model, prediction, table),
        "finding_subjects": subjects_of(doubts),
    }
    return tables, as_findings(doubts), network_geojson(prediction)
