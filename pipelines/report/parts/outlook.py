"""The report's three questions about the future, each with its picture."""

import polars as pl
from markupsafe import Markup

from pipelines.report.charts import AMBER, BLUE, RED, amount, beside_bars, layer, names, pointable, svg
from pipelines.report.parts.reading import LISTED, Reading, Row
from pipelines.report.plots import BAR
from pipelines.report.words import Words

_BASES = ("excluding_major_events", "all")


def _of_system(reading: Reading) -> tuple[pl.DataFrame, str, int]:
    """Each year's outcome and forecast, with their unit and decimals. It is SAIDI, if the customers are known."""
    rows, words = reading.table("system_forecasts"), reading.words
    rows = rows.with_columns(name=pl.Series([reading.year_name("", year) for year in rows["year"]], dtype=pl.String))
    if rows.filter(figure="saidi_minutes")["median"].count():
        return rows.filter(figure="saidi_minutes"), f"SAIDI, {words('minutes')}", 1
    return rows.filter(figure="customer_minutes"), words("customer_minutes"), 0


def _years_chart(rows: pl.DataFrame, unit: str, decimals: int, words: Words) -> Markup:
    """Outcomes as dots, and forecasts as lines with a tick at the median."""
    bases = {basis: words(f"basis_{basis}") for basis in _BASES}
    rows = rows.with_columns(pl.col("basis").replace_strict(bases)).sort("year")
    place = {
        "x": names("name") | {"sort": rows["name"].unique(maintain_order=True).to_list(), "axis": {"labelAngle": 0}},
        "xOffset": {"field": "basis", "sort": list(bases.values())},
        "color": {"field": "basis", "scale": {"domain": list(bases.values()), "range": [BLUE, AMBER]}},
    }
    forecast, seen = rows.drop_nulls("median"), rows.drop_nulls("observed")
    ranges = (
        f"{name}, {basis}: {words.number(median, decimals)} "
        f"({words.number(low, decimals)} \u2013 {words.number(high, decimals)})"
        for name, basis, median, low, high in forecast.select("name", "basis", "median", "low", "high").rows()
    )
    outcomes = (
        f"{n}, {b}: {words.number(one, decimals)}" for n, b, one in seen.select("name", "basis", "observed").rows()
    )
    line, tick = {"type": "rule", "strokeWidth": 9, "opacity": 0.35}, {"type": "tick", "size": 17, "thickness": 3}
    layers = [
        pointable(forecast, ranges, line, place | {"y": amount("low", unit), "y2": {"field": "high"}}),
        layer(forecast, tick, place | {"y": amount("median", unit)}),
        pointable(
            seen, outcomes, {"type": "circle", "size": 80, "opacity": 1}, place | {"y": amount("observed", unit)}
        ),
    ]
    return svg({"layer": layers}, words.language)


def _track_record(rows: pl.DataFrame, words: Words) -> str:
    """How often the intervals of past years held what then happened."""
    if (tested := rows.drop_nulls(["observed", "low", "high"])).is_empty():
        return words("range_untested")
    held = tested.filter(pl.col("observed").is_between("low", "high"))
    return words("range_held", held=held.height, tested=tested.height)


def next_year(reading: Reading) -> Row | None:
    (rows, unit, decimals), words = _of_system(reading), reading.words
    if (coming := rows.filter("is_coming")).is_empty():
        return None
    past = rows.filter(~pl.col("is_coming")).with_columns(median=pl.lit(None, pl.Float64))
    notes = [
        words(
            "next_note" if decimals else "next_minutes_note",
            basis=words(f"basis_{row['basis']}"),
            **{name: words.number(row[name]) for name in ("median", "low", "high")},
        )
        + f" {_track_record(rows.filter(basis=row['basis']), words)}"
        for row in coming.sort("basis", descending=True).to_dicts()
    ]
    chart = _years_chart(pl.concat([past, coming]), unit, decimals, words)
    return {"year": coming["name"][0], "chart": chart, "notes": notes}


def chances(reading: Reading) -> Row | None:
    if (rows := reading.table("chances")).is_empty():
        return None
    words, known = reading.words, rows.drop_nulls("chance").head(LISTED)
    has_several_packs = rows["regulation"].n_unique() > 1
    limits = [
        f"{words('system').capitalize() if level == 'system' else subject}: "
        f"{words.indicator(regulation, indicator)}{f', {regulation}' if has_several_packs else ''}"
        for regulation, level, subject, indicator, _ in known.rows()
    ]
    known = known.with_columns(limit=pl.Series(limits, dtype=pl.String))
    scale, axis = {"domain": [0, 1.12]}, {"format": "%", "values": [0, 0.5, 1]}
    encoding = {"y": names("limit"), "x": amount("chance", words("chance"), scale=scale, axis=axis)}
    # A chance is never shown as certain unless the limit is already passed.
    shown = [
        ("< 1" if one < 0.01 else "> 99" if 0.99 < one < 1 else words.number(one * 100)) + "%"
        for one in known["chance"]
    ]
    colour = {"color": {"condition": {"test": "datum.chance >= 0.5", "value": RED}, "value": BLUE}}
    layers = [
        pointable(known, (f"{n}: {s}" for n, s in zip(limits, shown, strict=True)), {"type": "bar"}, encoding | colour),
        beside_bars(known, shown, encoding),
    ]
    chart = svg({"layer": layers}, words.language, BAR * known.height) if known.height else None
    return {"chart": chart, "unknown": rows["chance"].null_count()}


def skill(reading: Reading) -> Row | None:
    rows, unit, decimals = _of_system(reading)
    if (tested := rows.filter(~pl.col("is_coming")).drop_nulls("median")).is_empty():
        return None
    return {"chart": _years_chart(tested, unit, decimals, reading.words), "scores": reading.rows("scores")}
