"""Read-only SQL on a release, or on a preview of the next."""

import sys

import duckdb
import polars as pl

from pipelines.report.spreadsheet_text import without_formulas
from pipelines.runtime.console import Grid, show
from schemas.errors import InputError
from warehouse.release.releases import Release
from warehouse.site import Site

_ROWS_SHOWN = 1000


def _print_csv(result: duckdb.DuckDBPyRelation) -> None:
    text = result.select("columns(*)::varchar").pl()
    guarded = without_formulas(text)
    columns = (
        guarded.to_series(place) if kind.id in ("varchar", "enum") else text.to_series(place)
        for place, kind in enumerate(result.types)
    )
    sys.stdout.buffer.write(pl.DataFrame(columns).write_csv().encode())


def _print_json(result: duckdb.DuckDBPyRelation) -> None:
    records = result.set_alias("answer").select("to_json(answer)::varchar").pl().to_series()
    sys.stdout.buffer.write(("[" + records.str.join(",\n ").item() + "]\n").encode())


def _print_table(result: duckdb.DuckDBPyRelation) -> None:
    rows = result.limit(_ROWS_SHOWN + 1).fetchall()
    show(Grid(result.columns, rows[:_ROWS_SHOWN]))
    if len(rows) > _ROWS_SHOWN:
        show(f"Only the first {_ROWS_SHOWN:,} rows are shown. To get all rows, add --format csv.", error=True)


def print_rows(result: duckdb.DuckDBPyRelation, format: str) -> None:
    {"table": _print_table, "csv": _print_csv, "json": _print_json}[format](result)


def answer(release: Release, sql: str, format: str) -> None:
    try:
        with release.connect() as db:
            # A slim release is open in memory, where DuckDB would allow more than reading.
            if release.is_slim and any(one.type != duckdb.StatementType.SELECT for one in db.extract_statements(sql)):
                raise InputError("A slim release answers only queries, such as: select * from indices")
            if (result := db.sql(sql)) is None:
                raise InputError("The statement is not a query. Give a query, such as: select * from indices")
            print_rows(result, format)
    except duckdb.Error as error:
        raise InputError(f"{error}\nThe release is read-only. `show tables` lists what it holds.") from None


def answer_ahead(site: Site, sql: str, format: str) -> None:
    # Here, since a query of a release needs none of a night's imports.
    from pipelines.nightly import preview

    with preview(site) as tables, tables.answering(sql) as result:
        print_rows(result, format)
