"""Each component's parameters: its own, else its class's observed ones, else the class's defaults."""

import numpy as np
import polars as pl

from schemas.settings.network import Weather
from warehouse.engine.trees import Floats

_SOURCES = {"components": "", "component_rates": "_observed", "class_defaults": "_default"}


def overload_probability(loads: Floats, capacity: float, repair_hours: float) -> float:
    """The mean of exp(-t/r) over all start hours, where t is the wait for the first hour above the capacity."""
    above = np.flatnonzero(loads > capacity)
    if not len(above):
        return 0.0
    starts = np.arange(len(loads))
    waits = np.append(above, above[0] + len(loads))[np.searchsorted(above, starts)] - starts
    return float(np.mean(np.exp(-waits / repair_hours) if repair_hours else waits == 0))


def _with_overloads(components: pl.DataFrame, load_curves: pl.DataFrame) -> pl.DataFrame:
    key, hour = ["load_curve_id", "remaining_kw", "repair_hours"], pl.col("hour")
    if components["load_curve_id"].null_count() == components.height:
        return components
    whole = load_curves.filter((hour.max() - hour.min() + 1 == pl.len()).over("load_curve_id"))
    curves = whole.sort("hour").group_by("load_curve_id").agg("kw")
    cases = components.select(key).drop_nulls().unique().join(curves, on="load_curve_id")
    chances = [overload_probability(np.array(loads), kw, hours) for _, kw, hours, loads in cases.iter_rows()]
    found = cases.select(*key, from_curve=pl.Series(chances, dtype=pl.Float64))
    return components.join(found, on=key, how="left", maintain_order="left").with_columns(
        pl.coalesce("overload_probability", "from_curve")
    )


def _of_classes(classes: pl.DataFrame, suffix: str) -> pl.DataFrame:
    return classes.select("component_class", pl.col("unit", "rate", "repair_hours").name.suffix(suffix))


def _whole(suffix: str) -> pl.Expr:
    size = pl.when(pl.col(f"unit{suffix}") == "km").then("length_km").otherwise(pl.col("quantity").fill_null(1))
    return pl.col(f"rate{suffix}") * size


def _first_given(name: str) -> pl.Expr:
    return pl.coalesce(
        pl.when(pl.col(name + end).is_not_null()).then(pl.lit(source)) for source, end in _SOURCES.items()
    )


def on_basis(rates: pl.DataFrame, basis: str) -> pl.DataFrame:
    """The figures of that basis, under the plain names."""
    ending = f"_{basis}"
    return rates.with_columns(
        pl.col(name).alias(name.removesuffix(ending)) for name in rates.columns if name.endswith(ending)
    )


def class_rates(rates: pl.DataFrame, basis: str) -> pl.DataFrame:
    """A class that failed only on major event days still has a history: a rate of zero, and those days' repairs."""
    of_basis = on_basis(rates, basis)
    return of_basis.with_columns(rates["failures"], pl.col("repair_hours").fill_null(rates["repair_hours"]))


def split_by_class(parameters: pl.DataFrame, component_rates: pl.DataFrame) -> pl.DataFrame:
    """A component with no rates by weather of its own fails in each weather as its class does, in proportion."""

    def relative(weather: str) -> pl.Expr:
        rate = pl.col("rate")
        return rate.filter(weather=weather).first() / rate.filter(weather="all").first()

    classes = (
        component_rates.filter(mode="permanent")
        .group_by("component_class")
        .agg(normal_times=relative("normal"), adverse_times=relative("adverse"))
        .filter(pl.col("normal_times").is_finite(), pl.col("adverse_times").is_finite())
    )
    is_split = ~pl.col("by_weather") & pl.col("normal_times").is_not_null() & pl.col("failure_rate").is_not_null()
    rates = {
        f"{name}_rate": pl.when(is_split)
        .then(pl.col("failure_rate") * pl.col(f"{name}_times"))
        .otherwise(f"{name}_rate")
        for name in ("normal", "adverse")
    }
    rows = parameters.join(classes, on="component_class", how="left", maintain_order="left")
    return rows.with_columns(**rates, in_two_weathers=pl.col("by_weather") | is_split)


def resolve(
    components: pl.DataFrame,
    component_rates: pl.DataFrame,
    class_defaults: pl.DataFrame,
    load_curves: pl.DataFrame,
    weather: Weather | None,
) -> pl.DataFrame:
    """The components with `failure_rate` over all weather, `repair_hours`, and the source of each."""
    observed = component_rates.filter(
        pl.col("failures") > 0, pl.col("rate").is_not_null(), mode="permanent", weather="all"
    )
    adverse_share = weather.adverse_hours / (weather.normal_hours + weather.adverse_hours) if weather else None
    normal = pl.coalesce("normal_failure_rate", "failure_rate")
    adverse = pl.coalesce("adverse_failure_rate", normal)
    overall = normal + (adverse - normal) * pl.lit(adverse_share, pl.Float64)
    resolved = (
        components.lazy()
        .join(_of_classes(observed, "_observed").lazy(), on="component_class", how="left", maintain_order="left")
        .join(_of_classes(class_defaults, "_default").lazy(), on="component_class", how="left", maintain_order="left")
        .with_columns(
            by_weather=overall.is_not_null() & pl.coalesce("normal_failure_rate", "adverse_failure_rate").is_not_null(),
            normal_rate=normal,
            adverse_rate=adverse,
            rate=pl.coalesce(overall, "failure_rate"),
            rate_observed=_whole("_observed"),
            rate_default=_whole("_default"),
        )
        .with_columns(
            failure_rate=pl.coalesce(f"rate{end}" for end in _SOURCES.values()),
            repair_hours=pl.coalesce(f"repair_hours{end}" for end in _SOURCES.values()),
            in_two_weathers="by_weather",
            rate_source=_first_given("rate"),
            repair_source=_first_given("repair_hours"),
        )
    )
    return _with_overloads(resolved.collect(), load_curves)
