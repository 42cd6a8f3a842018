"""The value of an adjustment, read as a cell of the column that it changes."""

import json

import polars as pl

from pipelines.reading.cells.evidence import Evidence
from pipelines.reading.cells.values import read_values
from pipelines.reading.formats.raw import ROW, cell, named_table
from schemas.columns import Column
from schemas.datasets import INTERRUPTIONS
from schemas.datasets.contracts import fault_in
from schemas.messages import rendered
from schemas.settings import Source


def _as_text(column: Column) -> pl.Expr:
    value = pl.col(column.name)
    if column.kind == "instant":
        return value.dt.to_string("%Y-%m-%d %H:%M:%S%.f+00")
    return (value.cast(pl.Int64, strict=False) if column.kind == "count" else value).cast(pl.String)


def _read(rows: pl.DataFrame, column: Column, source: Source, zone: str) -> pl.DataFrame:
    table = named_table([column.name], rows.select("place", ROW, pl.col("value").alias(cell(0))), "text")
    conventions = {"date_order": source.date_order, "decimal": source.decimal or ".", "timezone": source.timezone}
    of_outages = Source.model_validate({"dataset": INTERRUPTIONS.name} | conventions)
    values = read_values(table, of_outages, zone, Evidence(is_whole=True, taken_from="value"))
    unreadable, reason = values.unreadable(column)
    return values.typed.select(
        table.rows["place"],
        new_value=_as_text(column),
        value_fault=pl.when(pl.lit(unreadable)).then(pl.lit(reason.json)).otherwise(fault_in(column)),
    )


def with_new_values(rows: pl.DataFrame, source: Source, zone: str) -> pl.DataFrame:
    """A value that cannot be true does not reject its row: the decision is kept, and is reported as not applied."""
    given = rows.filter(pl.col("value").is_not_null(), status="valid").partition_by("field", as_dict=True)
    read = [_read(own, INTERRUPTIONS.column(str(field)), source, zone) for (field,), own in given.items()]
    nothing = rows.select("place", new_value=pl.lit("", pl.String), value_fault=pl.lit("", pl.String)).clear()
    defaults = {column.name: column.default for column in INTERRUPTIONS.columns if column.default}
    blank = pl.col("field").replace_strict(defaults, default=None, return_dtype=pl.String)
    rows = rows.join(pl.concat([nothing, *read]), on="place", how="left", maintain_order="left")
    flaws = {text: rendered(json.loads(text)["flaw"], "en") for text in rows["value_fault"].drop_nulls().unique()}
    return rows.with_columns(pl.col("new_value").fill_null(blank), impossibility=pl.col("value_fault").replace(flaws))
