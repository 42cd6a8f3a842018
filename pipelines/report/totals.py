"""The check before each filing: its rows must add up to its indices."""

import math
from collections.abc import Iterator
from typing import Any

import polars as pl

from schemas.errors import ReconciliationError
from schemas.frames import frame
from schemas.tables.filings import TOTALS

IEEE = "IEEE 1366"
SUMS = {
    "saifi": "counted_customers",
    "saidi_minutes": "counted_customer_minutes",
    "asifi": "counted_kva",
    "asidi_minutes": "counted_kva_minutes",
    "planned_saidi_minutes": "counted_planned_minutes",
    "normalised_saifi": "normalised_customers",
    "normalised_saidi_minutes": "normalised_customer_minutes",
}
# The numerator and the denominator of each, in the table indices.
IEEE_RATIOS = {
    "saifi": ("customer_interruptions", "customers_served"),
    "saidi_minutes": ("customer_minutes", "customers_served"),
    "asifi": ("kva_interrupted", "kva_installed"),
    "asidi_minutes": ("kva_minutes", "kva_installed"),
}


def _filed(indices: pl.DataFrame, of_packs: pl.DataFrame) -> Iterator[tuple[Any, ...]]:
    """The rule, the indicator, the denominator, the value and the marks of each of the system's yearly indices."""
    for year in indices.filter(scope="system", period_kind="year", basis="all").to_dicts():
        marks = year["provisional"], year["caveat"]
        yield from ((IEEE, name, year[served], year[name], *marks) for name, (_, served) in IEEE_RATIOS.items())
    of_year = of_packs.filter(scope="system", period_kind="year")
    yield from of_year.select("regulation", "indicator", "denominator", "value", "provisional", "caveat").rows()


def checked_totals(counted: pl.DataFrame, indices: pl.DataFrame, of_packs: pl.DataFrame) -> pl.DataFrame:
    totals = []
    for rule, indicator, served, filed, *marks in _filed(indices, of_packs):
        if filed is None or not served:
            continue
        total = math.fsum(counted.filter(rule=rule)[SUMS[indicator]].drop_nulls())
        if not math.isclose(total / served, filed, rel_tol=1e-9, abs_tol=1e-12):
            raise ReconciliationError(
                f"The counted rows give {total / served} for {indicator} under {rule}, but {filed} is published. "
                "No filing was written."
            )
        cells = (rule, indicator, SUMS[indicator], total, served, total / served, *marks)
        totals.append(dict(zip(TOTALS.column_names, cells, strict=True)))
    return frame(TOTALS.columns, totals)
