"""The report's charts of the past."""

import json
from itertools import accumulate

import polars as pl
from markupsafe import Markup

from pipelines.report.charts import AMBER, BLUE, GREY, INK, RED, Spec, amount, beside_bars, layer, names, pointable, svg
from pipelines.report.words import Words
from schemas.periods import year_name

_EARLIER = ("#d3d8de", "#b3bcc6", GREY, AMBER)
_MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
BAR = 22
# A longer legend goes on in a second line.
_LEGEND_LETTERS = 30
# It cannot be seen, and is large enough to point at.
_TARGET = {"type": "circle", "size": 160, "opacity": 0}
_DASHED: Spec = {"type": "rule", "color": RED, "strokeDash": [6, 4]}


def _month_axis(words: Words, year_starts: int) -> Spec:
    in_order = [(year_starts - 1 + month) % 12 for month in range(12)]
    starts = list(accumulate((_MONTH_DAYS[month] for month in in_order[:-1]), initial=1))
    labels = [words("months").split()[month] for month in in_order]
    label = f"{json.dumps(labels)}[indexof({starts}, datum.value)]"
    return {"values": starts, "labelExpr": label, "labelAlign": "left"}


def _fan(fan: pl.DataFrame, day: Spec, unit: str, words: Words) -> list[Spec]:
    middle = {"x": day, "y": amount("median", unit)}
    labels = (
        f"{until}: {words.number(median, 2)} ({words.number(low, 2)} \u2013 {words.number(high, 2)})"
        for until, median, low, high in fan.select("until", "median", "low", "high").rows()
    )
    band = {"x": day, "y": amount("low", unit), "y2": {"field": "high"}}
    return [
        layer(fan, {"type": "area", "color": BLUE, "opacity": 0.16}, band),
        layer(fan, {"type": "line", "color": BLUE, "strokeDash": [3, 3]}, middle),
        pointable(fan, labels, _TARGET, middle),
    ]


def accumulating(
    rows: pl.DataFrame, unit: str, limit: float | None, words: Words, year_starts: int, fan: pl.DataFrame | None = None
) -> Markup:
    """`rows` have a year, a period within it, a date, its day of the year and a value."""
    after = pl.col("date").max().dt.offset_by("1d")
    is_whole = (pl.col("day").min() == 1) & (after.dt.month() == year_starts) & (after.dt.day() == 1)
    named = {
        year: year_name(year, year_starts) + ("" if whole else f" ({words('part')})")
        for year, whole in rows.group_by("year").agg(whole=is_whole).sort("year").rows()
    }
    rows, years = rows.with_columns(pl.col("year").replace_strict(named)), list(named.values())
    day = amount("day", None, axis=_month_axis(words, year_starts), scale={"domain": [1, 366], "nice": False})
    place = {"x": day, "y": amount("value", unit)}
    colour = {
        "field": "year",
        "type": "nominal",
        "scale": {"domain": years, "range": [*_EARLIER, BLUE][-len(years) :]},
        "legend": {"columns": 5 if sum(map(len, years)) <= _LEGEND_LETTERS else 3},
    }
    width = {"condition": {"test": f"datum.year == {json.dumps(years[-1])}", "value": 3}, "value": 1.6}
    lines = place | {"color": colour, "detail": {"field": "period"}, "strokeWidth": width}
    ends = rows.filter((pl.col("date") == pl.col("date").dt.month_end()) | (pl.col("date") == pl.col("date").max()))
    labels = (f"{date}: {words.number(value, 2)}" for date, value in ends.select("date", "value").rows())
    layers: list[Spec] = [
        *(_fan(fan, day, unit, words) if fan is not None and fan.height else []),
        layer(rows.drop("date"), {"type": "line", "interpolate": "step-after"}, lines),
        pointable(ends, labels, _TARGET, place),
    ]
    if limit is not None:
        line, height = pl.DataFrame({"value": [limit]}), {"y": amount("value", unit)}
        label = {"type": "text", "text": words("limit"), "x": 4, "dy": -7, "align": "left", "color": RED}
        layers += [layer(line, _DASHED, height), layer(line, label, height)]
    return svg({"layer": layers}, words.language)


def daily(rows: pl.DataFrame, words: Words) -> Markup:
    month = f"{json.dumps(words('months').split())}[utcmonth(datum.value)] + ' ' + utcyear(datum.value)"
    day = {
        "field": "day",
        "type": "temporal",
        "title": None,
        "scale": {"type": "utc", "domain": [str(rows["day"].min()), str(rows["day"].max())]},
        "axis": {"labelExpr": month if rows.height > 150 else "utcFormat(datum.value, '%Y-%m-%d')", "tickCount": 4},
    }
    unit, scale = words("per_customer", unit=words("minutes")), {"type": "log"}
    colour = {"condition": {"test": "datum.major_event", "value": RED}, "value": BLUE}
    saidi = amount("saidi_minutes", unit, scale=scale, axis={"tickCount": 4, "format": "~r"})
    by_year = rows.group_by("year").agg(
        pl.col("day").min(), end=pl.col("day").max(), threshold=pl.col("threshold_minutes").max()
    )
    hit = rows.filter(pl.col("saidi_minutes") > 0)
    labels = (f"{one}: {words.number(value, 3)}" for one, value in hit.select("day", "saidi_minutes").rows())
    thresholds = {"x": day, "x2": {"field": "end"}, "y": amount("threshold", unit, scale=scale)}
    layers = [
        pointable(hit, labels, {"type": "circle", "size": 20, "opacity": 0.8}, {"x": day, "y": saidi, "color": colour}),
        layer(by_year.drop_nulls().sort("year"), _DASHED | {"color": INK}, thresholds),
    ]
    return svg({"layer": layers}, words.language)


def causes(rows: pl.DataFrame, words: Words) -> Markup:
    minutes = pl.col("customer_minutes")
    rows = rows.with_columns(share=minutes / minutes.sum())
    shares = [("< 1" if one < 0.005 else words.number(one * 100)) + "%" for one in rows["share"]]
    room = {"domain": [0, rows.select(minutes.max()).item() * 1.2], "nice": False}
    place = {
        "y": names("cause"),
        "x": amount("customer_minutes", words("customer_minutes"), scale=room, axis={"format": "~s", "tickCount": 5}),
    }
    share = beside_bars(rows, shares, place)
    labels = (f"{cause}: {words.number(value)}" for cause, value in rows.select("cause", minutes).rows())
    bars = pointable(rows, labels, {"type": "bar", "color": BLUE}, place)
    return svg({"layer": [bars, share]}, words.language, BAR * rows.height)


def intervals(rows: pl.DataFrame, unit: str, words: Words) -> Markup:
    classes = {"y": names("component_class")}
    ranges = classes | {"x": amount("rate_low", unit, axis={"tickCount": 5}), "x2": {"field": "rate_high"}}
    labels = (f"{name}: {words.number(rate, 4)}" for name, rate in rows.select("component_class", "rate").rows())
    dot = {"type": "circle", "color": BLUE, "size": 70, "opacity": 1}
    layers = [
        layer(rows, {"type": "rule", "color": GREY, "strokeWidth": 2}, ranges),
        pointable(rows, labels, dot, classes | {"x": amount("rate", unit)}),
    ]
    return svg({"layer": layers}, words.language, BAR * rows.height)


def predicted_against_observed(rows: pl.DataFrame, unit: str, words: Words) -> Markup:
    kinds = {name: words(name) for name in ("predicted", "observed")}
    both = rows.select("scope_id", *kinds).rename(kinds).unpivot(index="scope_id").drop_nulls()
    encoding = {
        "y": names("scope_id"),
        "yOffset": {"field": "variable", "sort": list(kinds.values())},
        "x": amount("value", unit, axis={"tickCount": 5}),
        "color": {"field": "variable", "scale": {"domain": list(kinds.values()), "range": [BLUE, AMBER]}},
    }
    labels = (f"{name}, {kind}: {words.number(value, 2)}" for name, kind, value in both.rows())
    return svg(pointable(both, labels, {"type": "bar"}, encoding), words.language, 28 * rows.height)


def restoration(rows: pl.DataFrame, words: Words) -> Markup:
    place = {"x": amount("hours", words("hours_from_peak")), "y": amount("customers_off", words("customers_off"))}
    marked = rows.gather_every(max(1, rows.height // 40))
    labels = (f"{words.number(hours, 1)} h: {words.number(off)}" for hours, off in marked.rows())
    area = {"type": "area", "interpolate": "step-after", "color": BLUE, "opacity": 0.6}
    layers = [layer(rows, area, place), pointable(marked, labels, _TARGET, place)]
    return svg({"layer": layers}, words.language)


def events_against_gusts(rows: pl.DataFrame, threshold: float | None, words: Words) -> Markup:
    """On a scale of square roots, so that one storm does not flatten the ordinary days."""
    events = amount("events", words("events").lower(), scale={"type": "sqrt"}, axis={"tickMinStep": 1, "tickCount": 6})
    labels = (f"{day}: {words.number(gust)} km/h, {words.number(count)}" for day, gust, count in rows.rows())
    dots = {"type": "circle", "color": BLUE, "size": 22, "opacity": 0.5}
    gust = {"x": amount("gust_kmh", words("gust"))}
    layers = [pointable(rows, labels, dots, gust | {"y": events})]
    if threshold:
        layers.append(layer(pl.DataFrame({"gust_kmh": [threshold]}), _DASHED, gust))
    return svg({"layer": layers}, words.language)
