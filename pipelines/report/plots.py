"""The charts of the morning report."""

import json
from itertools import accumulate

import polars as pl
from markupsafe import Markup

from pipelines.report.charts import AMBER, BLUE, GREY, INK, RED, Spec, amount, rows_of, svg
from pipelines.report.words import Words
from schemas.periods import year_name

_EARLIER = ("#d3d8de", "#b3bcc6", GREY, AMBER)
_MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_BAR = 22


def _names(field: str) -> Spec:
    return {"field": field, "type": "nominal", "sort": None, "title": None}


def accumulating(rows: pl.DataFrame, unit: str, limit: float | None, words: Words, year_starts: int) -> Markup:
    """`rows` have a year, a period within it, a day of the year and a value."""
    named = {year: year_name(year, year_starts) for year in rows["year"].unique().sort()}
    rows, years = rows.with_columns(pl.col("year").replace_strict(named)), list(named.values())
    in_order = [(year_starts - 1 + month) % 12 for month in range(12)]
    starts = list(accumulate((_MONTH_DAYS[month] for month in in_order[:-1]), initial=1))
    labels = [words("months").split()[month] for month in in_order]
    months = {
        "values": starts,
        "labelExpr": f"{json.dumps(labels)}[indexof({starts}, datum.value)]",
        "labelAlign": "left",
    }
    encoding = {
        "x": amount("day", None, axis=months, scale={"domain": [1, 366], "nice": False}),
        "y": amount("value", unit),
        "color": {
            "field": "year",
            "type": "nominal",
            "scale": {"domain": years, "range": [*_EARLIER, BLUE][-len(years) :]},
            "legend": {"columns": 5},
        },
        "detail": {"field": "period"},
        "strokeWidth": {"condition": {"test": f"datum.year == {json.dumps(years[-1])}", "value": 3}, "value": 1.6},
    }
    layers: list[Spec] = [
        {"data": rows_of(rows), "mark": {"type": "line", "interpolate": "step-after"}, "encoding": encoding}
    ]
    if limit is not None:
        line = {"data": {"values": [{"value": limit}]}, "encoding": {"y": amount("value", unit)}}
        label = {"type": "text", "text": words("limit"), "x": 4, "dy": -7, "align": "left", "color": RED}
        layers += [line | {"mark": {"type": "rule", "color": RED, "strokeDash": [6, 4]}}, line | {"mark": label}]
    return svg({"layer": layers}, words.language)


def daily(rows: pl.DataFrame, words: Words) -> Markup:
    month = f"{json.dumps(words('months').split())}[utcmonth(datum.value)] + ' ' + utcyear(datum.value)"
    span = [str(rows["day"].min()), str(rows["day"].max())]
    day = {
        "field": "day",
        "type": "temporal",
        "title": None,
        "scale": {"type": "utc", "domain": span},
        "axis": {"labelExpr": month if rows.height > 150 else "utcFormat(datum.value, '%Y-%m-%d')", "tickCount": 4},
    }
    unit, scale = words("per_customer", unit=words("minutes")), {"type": "log"}
    colour = {"condition": {"test": "datum.major_event", "value": RED}, "value": BLUE}
    days = {
        "x": day,
        "y": amount("saidi_minutes", unit, scale=scale, axis={"tickCount": 4, "format": "~r"}),
        "color": colour,
    }
    by_year = rows.group_by("year").agg(
        pl.col("day").min(), end=pl.col("day").max(), threshold=pl.col("threshold_minutes").max()
    )
    threshold = {"x": day, "x2": {"field": "end"}, "y": amount("threshold", unit, scale=scale)}
    layers = [
        {
            "data": rows_of(rows.filter(pl.col("saidi_minutes") > 0)),
            "mark": {"type": "circle", "size": 20, "opacity": 0.8},
            "encoding": days,
        },
        {
            "data": rows_of(by_year.drop_nulls().sort("year")),
            "mark": {"type": "rule", "color": INK, "strokeDash": [6, 4]},
            "encoding": threshold,
        },
    ]
    return svg({"layer": layers}, words.language)


def pareto(rows: pl.DataFrame, words: Words) -> Markup:
    minutes = pl.col("customer_minutes")
    rows = rows.with_columns(so_far=minutes.cum_sum() / minutes.sum())
    room = {"domain": [0, rows.select(minutes.max()).item() * 1.15], "nice": False}
    place = {
        "y": _names("cause"),
        "x": amount("customer_minutes", words("customer_minutes"), scale=room, axis={"format": "~s", "tickCount": 5}),
    }
    share = {
        "mark": {"type": "text", "align": "left", "dx": 4},
        "encoding": {"text": {"field": "so_far", "format": ".0%"}},
    }
    return svg(
        {"data": rows_of(rows), "encoding": place, "layer": [{"mark": {"type": "bar", "color": BLUE}}, share]},
        words.language,
        _BAR * rows.height,
    )


def intervals(rows: pl.DataFrame, unit: str, words: Words) -> Markup:
    layers = [
        {
            "mark": {"type": "rule", "color": GREY, "strokeWidth": 2},
            "encoding": {"x": amount("rate_low", unit, axis={"tickCount": 5}), "x2": {"field": "rate_high"}},
        },
        {"mark": {"type": "circle", "color": BLUE, "size": 70, "opacity": 1}, "encoding": {"x": amount("rate", unit)}},
    ]
    return svg(
        {"data": rows_of(rows), "encoding": {"y": _names("component_class")}, "layer": layers},
        words.language,
        _BAR * rows.height,
    )


def predicted_against_observed(rows: pl.DataFrame, unit: str, words: Words) -> Markup:
    names = {name: words(name) for name in ("predicted", "observed")}
    both = rows.select("scope_id", *names).rename(names).unpivot(index="scope_id").drop_nulls()
    kinds = {"field": "variable", "scale": {"domain": list(names.values()), "range": [BLUE, AMBER]}}
    encoding = {
        "y": _names("scope_id"),
        "yOffset": {"field": "variable", "sort": list(names.values())},
        "x": amount("value", unit, axis={"tickCount": 5}),
        "color": kinds,
    }
    return svg({"data": rows_of(both), "mark": "bar", "encoding": encoding}, words.language, 28 * rows.height)
