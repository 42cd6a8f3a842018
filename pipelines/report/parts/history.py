"""What the report says of the past."""

import duckdb
import polars as pl

from pipelines.report import plots
from pipelines.report.drafts import joined_caveats
from pipelines.report.parts.reading import LISTED, Reading, Row
from schemas.errors import InputError
from schemas.periods import year_name
from warehouse.release.releases import Release
from warehouse.release.years import connect_with_years

_CAUSES = 10
_CURVE_POINTS = 400
# The column, the index, its unit, its decimals and what it is multiplied by.
_INDICES = (
    ("saifi", "saifi", "interruptions", 3, 1),
    ("saidi_minutes", "saidi", "minutes", 1, 1),
    ("calm_minutes", "saidi", "minutes", 1, 1),
    ("caidi_minutes", "caidi", "minutes", 1, 1),
    ("asai", "asai", "%", 4, 100),
    ("maifi", "maifi", "interruptions", 3, 1),
    ("asifi", "asifi", "interruptions", 3, 1),
    ("asidi_minutes", "asidi", "hours", 2, 1 / 60),
    ("ens_kwh", "ens", "kWh", 0, 1),
)

_PACK_INDICATORS = (
    "saifi",
    "normalised_saifi",
    "saidi_minutes",
    "normalised_saidi_minutes",
    "planned_saidi_minutes",
    "asifi",
    "asidi_minutes",
)


def indices(reading: Reading) -> list[Row]:
    words, years = reading.words, reading.years
    minutes = reading.release.settings.indices.sustained_minutes
    return [
        {
            "column": column,
            "name": words.index(index) + (f" {words('without_major')}" if column == "calm_minutes" else ""),
            "unit": unit if unit in ("%", "kWh") else words(unit),
            "meaning": words("means_calm" if column == "calm_minutes" else f"means_{index}", minutes=minutes),
            "figures": (years[column] * factor).to_list(),
            "decimals": decimals,
        }
        for column, index, unit, decimals, factor in _INDICES
        if years[column].count()
    ]


def pack_indices(reading: Reading) -> list[Row]:
    """A table for each pack. An index that has a regulator's name is in hours, as those names are."""
    tables = []
    for (regulation,), rows in reading.table("pack_indices").group_by("regulation", maintain_order=True):
        years = rows.group_by("year", "complete", maintain_order=True).agg(pl.any("provisional"), joined_caveats())
        lines = []
        for indicator in _PACK_INDICATORS:
            own = years.select("year").join(rows.filter(indicator=indicator), "year", "left", maintain_order="left")
            if own["value"].count():
                name, per_unit = reading.words.pack_index(regulation, indicator)
                lines.append(
                    {"name": name, "figures": list(own["value"] / per_unit), "provisional": list(own["provisional"])}
                )
        tables += [{"regulation": regulation, "years": years.to_dicts(), "lines": lines}] if lines else []
    return tables


def _storms_dominate(years: pl.DataFrame) -> bool:
    """Whether major event days make a third of some year. A chart with them then says little of the other days."""
    return bool(years.select((pl.col("calm_minutes") < pl.col("saidi_minutes") * 2 / 3).any()).item())


def accumulating(reading: Reading) -> list[Row]:
    words, charts, year_starts = reading.words, [], reading.year_starts
    days, fans = reading.table("accumulated"), reading.table("fans")
    shown = [("saidi_minutes", "all"), ("saifi", "all")]
    if _storms_dominate(reading.years):
        shown.append(("saidi_minutes", "excluding_major_events"))
    for figure, basis in shown:
        rows = days.filter(basis=basis).select("year", "date", "day", period=0, value=figure).drop_nulls()
        if rows.height:
            fan = fans.filter(figure=figure, basis=basis)
            unit = words("per_customer", unit=words("interruptions" if figure == "saifi" else "minutes"))
            index = words.index(figure.removesuffix("_minutes"))
            name = index if basis == "all" else f"{index} {words('without_major')}"
            note = words("every_interruption" if basis == "all" else "calm_interruptions")
            chart = plots.accumulating(rows, unit, None, words, year_starts[""], fan)
            if fan.height:
                note += " " + words("fan_note", year=year_name(fan["year"][0], year_starts[""]))
            charts.append({"name": name, "chart": chart, "note": note})
    counted = reading.table("accumulated_by_pack")
    for regulation, indicator, limit in reading.table("system_limits").head(4).rows():
        if (rows := counted.filter(regulation=regulation, indicator=indicator)).height:
            unit, per_unit = words.limited(regulation, indicator)
            rows = rows.drop("regulation", "indicator").with_columns(pl.col("value") / per_unit)
            chart = plots.accumulating(rows, unit, limit / per_unit, words, year_starts[regulation])
            note = words("as_counted", regulation=regulation)
            charts.append({"name": words.indicator(regulation, indicator), "chart": chart, "note": note})
    return charts


def daily(reading: Reading) -> Row | None:
    rows = reading.table("daily")
    if rows.filter(pl.col("saidi_minutes") > 0).is_empty():
        return None
    major = int(rows["major_event"].sum())
    note = "daily_note" if major else "daily_calm_note" if rows["threshold_minutes"].count() else "daily_short_note"
    return {"chart": plots.daily(rows, reading.words), "note": reading.words(note, count=major)}


def causes(reading: Reading) -> list[Row]:
    words, charts, every = reading.words, [], reading.table("causes")
    for basis in ["all", *(["excluding_major_events"] if _storms_dominate(reading.years.tail(1)) else [])]:
        rows = every.filter(basis=basis).drop("basis")
        if not rows["cause"].count():
            continue
        rows = rows.with_columns(pl.col("cause").fill_null(words("blank")))
        if rows.height > _CAUSES + 1:
            others = rows[_CAUSES:].select(cause=pl.lit(words("other")), customer_minutes=pl.sum("customer_minutes"))
            rows = pl.concat([rows.head(_CAUSES), others])
        charts.append({"chart": plots.causes(rows, words), "is_calm": basis != "all"})
    return charts


def largest_event(reading: Reading) -> Row | None:
    if not (events := reading.rows("largest_event")):
        return None
    curve = reading.table("largest_event_curve")
    # The peak and the end are always kept.
    is_kept = (pl.int_range(pl.len()) % (curve.height // _CURVE_POINTS + 1) == 0) | (pl.col("hours") == 0)
    kept = curve.filter(is_kept | (pl.col("customers_off") == 0))
    return events[0] | {"chart": plots.restoration(kept, reading.words)}


def gusts(reading: Reading) -> str | None:
    if (rows := reading.table("gusts")).is_empty():
        return None
    weather = reading.release.settings.weather
    return plots.events_against_gusts(rows, weather.adverse_gust_kmh if weather else None, reading.words)


def rates(reading: Reading) -> Row:
    rows, words = reading.table("rates"), reading.words
    charts = [
        plots.intervals(shown.select("component_class", "rate", "rate_low", "rate_high"), words(f"per_{unit}"), words)
        for unit in ("km", "unit")
        if (shown := rows.head(LISTED).filter(pl.col("rate").is_not_null(), unit=unit)).height
    ]
    return {"charts": charts, "rows": rows.to_dicts()}


def predictions(reading: Reading) -> list[Row]:
    rows, words, shown = reading.table("predictions"), reading.words, []
    for figure, index, unit, decimals in (
        ("saidi_minutes", "saidi", "minutes", 1),
        ("saifi", "saifi", "interruptions", 3),
    ):
        system, feeders = (rows.filter(figure=figure, scope=scope).head(LISTED) for scope in ("system", "feeder"))
        if system.height:
            bars = feeders if feeders.height else system.with_columns(scope_id=pl.lit(words("system")))
            chart = plots.predicted_against_observed(bars, words("a_year", unit=words(unit)), words)
            shown.append(
                {"name": words.index(index), "chart": chart, "decimals": decimals, **system.row(0, named=True)}
            )
    return shown


def changes(reading: Reading, previous: Release | None) -> Row | None:
    if not previous:
        return None
    try:
        with connect_with_years(previous) as db:
            earlier = Reading(previous, db).table("headlines").drop("provisional")
    except (InputError, duckdb.Error):
        return None
    key, sides = ["year", "regulation", "figure"], (previous.manifest, reading.release.manifest)
    both = earlier.join(reading.table("headlines"), on=key, how="full", coalesce=True, suffix="_now")
    was, now = pl.col("value").fill_null(0), pl.col("value_now").fill_null(0)
    moved = both.filter((was - now).abs() > 1e-9 * was.abs()).sort(key, descending=[True, False, False])
    old, new = ({(one["dataset"], one["sha256"]) for one in side["inputs"]} for side in sides)
    settings = [(side["settings"], side["regulations"]) for side in sides]
    return {
        "since": previous.id,
        "moved": moved.to_dicts(),
        "added": len(new - old),
        "gone": len(old - new),
        "settings": settings[0] != settings[1],
    }
