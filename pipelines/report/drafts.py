"""Why a filing is only a draft: the caveats of its provisional figures."""

from collections.abc import Iterable
from datetime import date

import polars as pl

from schemas.periods import MONTHS
from warehouse.release.releases import Release

_MARKED = ("indices", "regulation_indices", "compliance", "penalties", "incentives")


def caveats(tables: Iterable[pl.DataFrame]) -> list[str]:
    found = (rows.filter("provisional")["caveat"].drop_nulls().unique() for rows in tables)
    return sorted({clause for own in found for caveat in own for clause in caveat.split("; ")})


def joined_caveats() -> pl.Expr:
    """For a group of rows: each of their clauses once."""
    clauses = pl.col("caveat").drop_nulls().unique().str.split("; ").explode().drop_nulls()
    return clauses.unique().sort().str.join("; ").replace("", None)


def caveats_within(release: Release, first_day: date, last_day: date) -> list[str]:
    """Of the periods that lie wholly within those days."""
    months = pl.col("period_kind").replace_strict(MONTHS, return_dtype=pl.Int64)
    end = pl.col("period_start").dt.offset_by(pl.format("{}mo", months)).dt.offset_by("-1d")
    tables = (release.table(name).filter("provisional") for name in _MARKED)
    return caveats(
        rows.filter(
            pl.col("period_start") >= first_day, (pl.col("period_end") if "period_end" in rows else end) <= last_day
        )
        for rows in tables
    )
