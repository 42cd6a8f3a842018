"""Vega-Lite charts, drawn here as SVG, so that a page needs no script and no network."""

import re
from collections.abc import Iterable
from typing import Any

import polars as pl
from markupsafe import Markup

from pipelines.report.engine import ENGINE
from pipelines.report.words import Words
from schemas.messages.languages import MARKS

Spec = dict[str, Any]
BLUE, RED, AMBER, GREY, INK = "#1f5fa8", "#b3261e", "#b9770e", "#8a94a0", "#1c2530"
_CONFIG = {
    "font": "Arial, Helvetica, Liberation Sans, sans-serif",
    "view": {"stroke": None},
    "axis": {
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "gridColor": "#e8ebee",
        "domainColor": GREY,
        "tickColor": GREY,
        "labelLimit": 200,
        "aria": False,
    },
    "legend": {"orient": "top", "title": None, "labelFontSize": 12, "columns": 4, "aria": False},
    # The library would describe every mark, in English. Only those with a label of ours are described.
    "mark": {"aria": False},
    "text": {"fontSize": 12},
}
_DESCRIBED = re.compile(
    r'<(path|line) aria-label="([^"]*)" role="graphics-symbol" aria-roledescription="[^"]*"([^>]*)/>'
)


def amount(field: str, title: str | None, **more: Any) -> Spec:
    return {"field": field, "type": "quantitative", "title": title, **more}


def layer(rows: pl.DataFrame, mark: Spec, encoding: Spec) -> Spec:
    # XML has no way to hold a control character.
    values = rows.with_columns(pl.col(pl.String).str.replace_all(r"\p{Cc}", " ")).to_dicts()
    return {"data": {"values": values}, "mark": mark, "encoding": encoding}


def pointable(rows: pl.DataFrame, labels: Iterable[str], mark: Spec, encoding: Spec) -> Spec:
    """A layer whose marks each show a label when the reader points at them."""
    labelled = rows.with_columns(label=pl.Series(list(labels), dtype=pl.String))
    return layer(labelled, mark | {"aria": True}, encoding | {"description": {"field": "label"}})


def beside_bars(rows: pl.DataFrame, texts: list[str], encoding: Spec) -> Spec:
    shown = rows.with_columns(shown=pl.Series(texts, dtype=pl.String))
    return layer(shown, {"type": "text", "align": "left", "dx": 4}, encoding | {"text": {"field": "shown"}})


def names(field: str) -> Spec:
    return {"field": field, "type": "nominal", "sort": None, "title": None}


def svg(spec: Spec, language: str = "en", height: int = 230) -> Markup:
    thousands, decimal = MARKS[language]
    locale = {"number": {"decimal": decimal, "thousands": thousands, "grouping": [3], "currency": ["", ""]}}
    size = {"width": 440, "height": height, "autosize": {"type": "fit-x", "contains": "padding"}}
    if (drawn := ENGINE.draw(size | {"config": _CONFIG | {"locale": locale}} | spec)) is None:
        return Markup('<p class="empty">{}</p>').format(Words(language, {})("undrawn"))
    # The page sets the size. A title is what a browser shows when the reader points at a mark.
    drawn = re.sub(r' width="[\d.]+" height="[\d.]+"(?= viewBox)', ' role="img"', drawn, count=1)
    return Markup(_DESCRIBED.sub(r"<\1\3><title>\2</title></\1>", drawn))


def curve(
    rows: pl.DataFrame,
    along: str,
    series: dict[str, str],
    marks: list[tuple[str, float, float]],
    titles: tuple[str, str],
    language: str,
) -> Markup:
    """Lines, with some points marked and named. The last of those stands out."""
    lines = rows.select(along, *series).rename(series).unpivot(index=along).drop_nulls()
    points = pl.DataFrame(marks, ["name", along, "value"], orient="row").drop_nulls()
    place = {
        "x": amount(along, titles[0], axis={"tickMinStep": 1, "format": ",d"}),
        "y": amount("value", titles[1], scale={"zero": not marks, "padding": 24 * bool(marks)}),
    }
    colour = {"field": "variable", "scale": {"domain": list(series.values()), "range": [BLUE, AMBER, GREY]}}
    layers = [layer(lines, {"type": "line", "point": rows.height < 30}, place | {"color": colour})]
    for row in range(points.height):
        ink, rise = (RED, -14) if row == points.height - 1 else (INK, 16)
        dot = {"type": "point", "size": 130, "color": ink, "strokeWidth": 2, "opacity": 1}
        name = {"type": "text", "dy": rise, "color": ink, "fontWeight": "bold"}
        layers += [layer(points[row], dot, place), layer(points[row], name, place | {"text": {"field": "name"}})]
    return svg({"layer": layers}, language)
