"""The years of a release. The utility and each regulation start theirs in a month of their own."""

from datetime import date

import polars as pl

from schemas.periods import Period
from warehouse.engine.connection import Connection, literal
from warehouse.release.releases import Release


def connect_with_years(release: Release) -> Connection:
    """With the macro year_under(regulation, day). The utility's own year is year_under('', day)."""
    months = " ".join(f"when {literal(name)} then {int(month)}" for name, month in release.year_starts.items())
    db = release.connect()
    db.execute(f"create temp macro first_month(regulation) as case regulation {months} else 1 end")
    db.execute(
        "create temp macro year_under(regulation, day) as year(day) - (month(day) < first_month(regulation))::int"
    )
    return db


def year_under(release: Release, regulation: pl.Expr, day: pl.Expr) -> pl.Expr:
    first_month = regulation.replace_strict(release.year_starts, default=1)
    return day.dt.year() - (day.dt.month() < first_month).cast(pl.Int32)


def period_under(release: Release, regulation: str, kind: str, start: date) -> Period:
    return Period(kind, start, release.year_starts.get(regulation, 1))
