"""The predicted tables of a nightly release."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import polars as pl

from pipelines.predict.doubts import subjects_of, with_reaches
from pipelines.predict.geojson import network_geojson
from pipelines.predict.model import Model
from pipelines.predict.parameters import on_basis
from pipelines.predict.results import Prediction, known_sum, ratio
from schemas.frames import conform, frame
from schemas.messages import Message
from schemas.messages.findings import Finding
from schemas.settings import Settings
from schemas.tables.predictions import CALIBRATION_FACTORS, PREDICTED_VS_OBSERVED, PREDICTION_SCORES, figures_of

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


def _backtest(model: Model, table: Tables, years: pl.DataFrame) -> list[pl.DataFrame]:
    complete = years.filter("complete")
    if complete.is_empty() or (year := complete["year"][-1]) == years["year"][0]:
        return []
    by_year = on_basis(table("component_rates_by_year"), model.settings.prediction.basis)
    refitted = replace(model, component_rates=_rates_before(by_year, year), calibration=None, has_class_weather=False)
    columns = [
        _long(refitted.predict().indices, "backtest_predicted").with_columns(backtest_year=year),
        _long(complete.filter(year=year), "backtest_observed"),
        _long(complete.filter(year=year - 1), "backtest_naive"),
    ]
    if model.calibration:
        calibrated = refitted.calibrated(years.filter(pl.col("year") < year))
        columns.append(_long(calibrated.predict().indices, "backtest_calibrated"))
    return columns


def _against_history(model: Model, prediction: Prediction, table: Tables) -> pl.DataFrame:
    years = table("forced_years").filter(basis=model.settings.prediction.basis).sort("year")
    means = years.group_by(_KEY[:2]).agg(
        ratio(known_sum(pl.col(name)), pl.col("observed_years").filter(pl.col(name).is_not_null()).sum()).alias(name)
        for name in ("saifi", "saidi_minutes")
    )
    rows = _long(prediction.indices, "predicted")
    for other in (_long(means, "observed"), *_backtest(model, table, years)):
        rows = rows.join(other, on=_KEY, how="left")
    return conform(rows, figures_of(PREDICTED_VS_OBSERVED))


def _scores(against_history: pl.DataFrame) -> pl.DataFrame:
    models = {"backtest_predicted": "uncalibrated", "backtest_calibrated": "calibrated", "backtest_naive": "naive"}
    tested = against_history.filter(scope="feeder").sort("scope_id").rename(models)
    # The errors can be compared only on the feeders that every model has a figure for.
    is_scored = (pl.col(name).is_not_null() | (pl.col(name).count().over("figure") == 0) for name in models.values())
    scores = (
        tested.filter(*is_scored)
        .unpivot(list(models.values()), index=["figure", "backtest_observed"], variable_name="model")
        .drop_nulls()
        .group_by("figure", "model")
        .agg(feeders=pl.len(), mean_error=(pl.col("value") - pl.col("backtest_observed")).abs().mean())
    )
    return conform(scores, figures_of(PREDICTION_SCORES))


def predicted(table: Tables, settings: Settings, day: date) -> tuple[dict[str, pl.DataFrame], list[Finding], str]:
    """The tables, the findings, and the text of network.geojson, which is empty without coordinates."""
    model = Model.from_tables(table, settings, day).with_history(table)
    prediction = model.predict()
    doubts, against_history = model.doubts(prediction), _against_history(model, prediction, table)
    factors = model.calibration.factors if model.calibration else frame(figures_of(CALIBRATION_FACTORS))
    tables = {
        "component_parameters": prediction.parameters,
        "predicted_load_points": prediction.load_points,
        "predicted_indices": prediction.indices,
        "predicted_contributions": prediction.contributions,
        "predicted_durations": prediction.durations,
        "cut_sets": prediction.cut_sets,
        "predicted_vs_observed": against_history,
        "prediction_scores": _scores(against_history),
        "calibration_factors": factors,
        "finding_subjects": subjects_of(doubts),
    }
    findings = with_reaches(doubts, prediction.network)
    if settings.prediction.calibrate and not model.calibration:
        findings.append(Finding("not_calibrated", Message("not_calibrated"), "interruptions"))
    return tables, findings, network_geojson(prediction)
