"""The check before each filing: its rows must add up to its indices."""

import math
from collections.abc import Iterator
from typing import Any

import polars as pl

from schemas.errors import ReconciliationError
from schemas.frames import frame
from schemas.indices import PACK_INDICES
from schemas.tables.filings import TOTALS

IEEE = "IEEE 1366"
# The indices whose rows a filing lists under that rule.
IEEE_INDICES = [one.index for one in PACK_INDICES.values() if not one.variant]


def _filed(indices: pl.DataFrame, of_packs: pl.DataFrame) -> Iterator[tuple[Any, ...]]:
    """The rule, the indicator, the denominator, the value and the marks of each of the system's yearly indices."""
    for year in indices.filter(scope="system", period_kind="year", basis="all").to_dicts():
        marks = year["provisional"], year["caveat"]
        yield from ((IEEE, one.column, year[one.divisors[0]], year[one.column], *marks) for one in IEEE_INDICES)
    of_year = of_packs.filter(scope="system", period_kind="year")
    yield from of_year.select("regulation", "indicator", "denominator", "value", "provisional", "caveat").rows()


def checked_totals(counted: pl.DataFrame, indices: pl.DataFrame, of_packs: pl.DataFrame) -> pl.DataFrame:
    totals = []
    for rule, indicator, served, filed, *marks in _filed(indices, of_packs):
        if filed is None or not served:
            continue
        column = PACK_INDICES[indicator].filed
        total = math.fsum(counted.filter(rule=rule)[column].drop_nulls())
        if not math.isclose(total / served, filed, rel_tol=1e-9, abs_tol=1e-12):
            raise ReconciliationError(
                f"The counted rows give {total / served} for {indicator} under {rule}, but {filed} is published. "
                "No filing was written."
            )
        cells = (rule, indicator, column, total, served, total / served, *marks)
        totals.append(dict(zip(TOTALS.column_names, cells, strict=True)))
    return frame(TOTALS.columns, totals)
