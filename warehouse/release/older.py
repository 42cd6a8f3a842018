"""Brings a release that another version wrote up to date as it is opened. Its files never change.

Every other module sees today's manifest, tables and columns. What a release lacks is empty.
"""

from typing import Any

import polars as pl

from schemas.columns import Table
from schemas.frames import frame, schema
from schemas.messages import HIDDEN
from schemas.tables import TABLES, VIEWS
from warehouse.engine.connection import Connection, identifier
from warehouse.engine.sql_files import files_in

FORMAT_VERSION = 2
# The manifests of format 1 gained these one by one.
_LISTS = ("regulations", "filings", "set_aside", "former", "unread", "changed_readings", "documents", "bills_as_read")
_VALUES = ("fingerprint", "code", "expires_on")
_OF_AN_INPUT = {"run": 0, "source": None, "retired_in": None}
_CALENDAR_YEARS = {"year_starts": 1}
# Without that table, the view would count merged rows twice.
_ONLY_WITH = {"regulation_trail": "regulation_merges"}
_QUOTED_CELL = "(?s) '.*' "


def manifest(stored: dict[str, Any]) -> dict[str, Any]:
    today: dict[str, Any] = {key: [] for key in _LISTS} | dict.fromkeys(_VALUES) | stored
    return today | {
        "inputs": [_OF_AN_INPUT | one for one in today["inputs"]],
        "regulations": [_CALENDAR_YEARS | pack for pack in today["regulations"]],
        "settings": today["settings"] | {"utility": _CALENDAR_YEARS | today["settings"]["utility"]},
    }


def rows(table: Table, stored: pl.LazyFrame | None) -> pl.LazyFrame:
    if stored is None:
        return frame(table.columns).lazy()
    held = stored.collect_schema()
    lacking = schema(column for column in table.columns if column.name not in held)
    padded = stored.with_columns(pl.lit(None, dtype).alias(name) for name, dtype in lacking.items())
    return padded.select(*table.column_names, pl.exclude(table.column_names))


def _query(db: Connection, table: Table, stored: str | None) -> str:
    held = db.sql(stored).columns if stored else []
    added = [f"null::{c.sql_type} as {identifier(c.name)}" for c in table.columns if c.name not in held]
    return f"select {', '.join(['*', *added])} from ({stored})" if stored else f"select {', '.join(added)} limit 0"


def queries(db: Connection, stored: dict[str, str]) -> dict[str, str]:
    """One for each of today's tables and views, from one for each that the release has. Views come last."""
    tables = {name: _query(db, table, stored.get(name)) for name, table in TABLES.items()}
    views = {
        name: _query(db, view, stored.get(name))
        if name in stored or (name in _ONLY_WITH and _ONLY_WITH[name] not in stored)
        else files_in("views")[name].text
        for name, view in VIEWS.items()
    }
    return {name: query for name, query in stored.items() if name not in VIEWS} | tables | views


def without_unread_cells(name: str, table: pl.DataFrame, stored: dict[str, Any]) -> pl.DataFrame:
    """Before the table doubts, a rejected row was shown whole, and a shifted row could quote any of its cells."""
    if "doubts" in stored["tables"]:
        return table
    quoting = pl.col({"rejected_rows": "reason", "findings": "message"}[name])
    hidden = table.with_columns(quoting.str.replace(_QUOTED_CELL, f" '{HIDDEN}' "))
    return hidden.with_columns(raw=pl.lit(None, pl.String)) if name == "rejected_rows" else hidden
