"""Why each row is rejected, in English and as JSON. A million rows share a few messages, but for their cells."""

import polars as pl

from pipelines.reading.cells.moments import PART_IS_BLANK
from schemas.messages import Message

# Stands for the cell. No name of a column and no fault holds it.
_CELL = "<cell>"
_FORM = {"code": pl.String, "column_name": pl.String, "reason": pl.String}


def with_reasons(faults: pl.DataFrame) -> pl.DataFrame:
    """Gives `fault` and `fault_json` in place of `reason`, which is the JSON of a fault, and of the `cell` to quote."""
    code = (
        pl.when(pl.col("column_name").is_null())
        .then(pl.lit("row_at_fault"))
        .when(pl.col("cell").is_null())
        .then(pl.lit("column_at_fault"))
        .when(pl.col("cell").str.ends_with(PART_IS_BLANK))
        .then(pl.lit("part_is_blank"))
        .otherwise(pl.lit("cell_at_fault"))
    )
    faults = faults.with_columns(code=code, cell=pl.col("cell").str.strip_suffix(PART_IS_BLANK).fill_null(""))
    forms = [
        (code, column, reason, str(message), message.json)
        for code, column, reason in faults.select(*_FORM).unique().rows()
        for message in [Message.taking(code, column=column, cell=_CELL, fault=Message.from_json(reason))]
    ]
    worded = pl.DataFrame(forms, _FORM | {"fault": pl.String, "fault_json": pl.String}, orient="row")
    escaped = pl.struct("cell").struct.json_encode().str.strip_prefix('{"cell":"').str.strip_suffix('"}')
    return (
        faults.join(worded, on=list(_FORM), nulls_equal=True, maintain_order="left")
        .with_columns(
            pl.col("fault").str.replace(_CELL, pl.col("cell"), literal=True),
            pl.col("fault_json").str.replace(_CELL, escaped, literal=True),
        )
        .drop("code", "reason", "cell")
    )
