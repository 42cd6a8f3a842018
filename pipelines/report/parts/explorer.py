"""The figures from which the report's script shows any year, basis and area."""

import polars as pl

from pipelines.report.parts.reading import Reading, Row
from schemas.messages.languages import MARKS
from schemas.tables.history import BASES

# Keeps the file small where districts are as many as streets. The areas with the most customer minutes are kept.
_MOST_AREAS = 1000
_FIGURES = ("saidi_minutes", "saifi", "caidi_minutes", "events", "customers_served", "customer_minutes")


def explorer(reading: Reading) -> Row | None:
    """Each cell is the year's figures, and then its SAIDI in each observed month."""
    if (rows := reading.table("explored")).is_empty():
        return None
    words, area = reading.words, ["scope", "scope_id"]
    areas = (
        rows.group_by(area)
        .agg(pl.sum("customer_minutes"))
        .sort(pl.col("scope") == "system", "customer_minutes", *area, descending=True)
    )
    kept = areas.head(_MOST_AREAS).sort(pl.col("scope") != "system", *area).select(area).with_row_index("number")
    cells = rows.join(kept, on=area).select(
        key=pl.format("{} {} {}", "number", "year", "basis"),
        figures=pl.concat_list(
            pl.col(*_FIGURES).cast(pl.Float64).round(4), pl.col("months").list.eval(pl.element().round(3))
        ),
        marks=pl.concat_list("provisional", "are_provisional").cast(pl.List(pl.Int8)),
    )
    months = words("months").split()
    years = rows.filter(scope="system", basis="all").sort("year", descending=True)
    return {
        "areas": [
            [scope, words("system").capitalize() if scope == "system" else name] for _, scope, name in kept.rows()
        ],
        "left_out": areas.height - kept.height,
        "scopes": {scope: words(scope).capitalize() for scope in ("feeder", "district")},
        "years": [
            {
                "year": year,
                "name": reading.year_label(year),
                "months": [
                    {"name": months[(first - 1 + number) % 12], "isWhole": is_whole}
                    for number, is_whole in enumerate(are_whole)
                ],
            }
            for year, first, are_whole in years.select("year", "first_month", "are_whole").rows()
        ],
        "bases": [[basis, words(f"basis_{basis}")] for basis in BASES],
        "marks": MARKS[words.language],
        "cells": dict(cells.sort("key").select("key", "figures").rows()),
        # For each cell that has a provisional figure: 1 or 0 for its year, and then for each month.
        "doubted": dict(cells.sort("key").filter(pl.col("marks").list.max() > 0).select("key", "marks").rows()),
    }
