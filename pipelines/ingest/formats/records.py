"""Parquet and JSON Lines: formats that name their columns and type their cells."""

import re
from pathlib import Path

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from pipelines.ingest.formats.delimited import ENCODING_DOUBT, read_text
from pipelines.ingest.formats.raw import (
    DEFECT,
    NO_RECORDS,
    ROW,
    NoRecordsError,
    RawTable,
    cell,
    check_size,
    named_table,
    native,
)
from schemas import limits
from schemas.errors import InputError
from warehouse.engine.connection import connect

_DAMAGED = (pa.ArrowException, pl.exceptions.PolarsError, pl.exceptions.PanicException, ValueError, OSError)


def _as_text(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if isinstance(dtype, pl.Datetime) and dtype.time_zone:
        return column.dt.convert_time_zone("UTC").dt.to_string("%Y-%m-%d %H:%M:%S%.fZ")
    if isinstance(dtype, pl.Datetime):
        return column.dt.to_string("%Y-%m-%d %H:%M:%S%.f")
    if isinstance(dtype, pl.Duration):
        seconds = column.dt.total_milliseconds().abs() / 1000
        sign = pl.when(column.dt.total_milliseconds() < 0).then(pl.lit("-")).otherwise(pl.lit(""))
        hours, minutes = ((seconds // 3600).cast(pl.Int64), (seconds // 60 % 60).cast(pl.Int64))
        rest = (seconds % 60).round(3).cast(pl.String)
        return pl.format("{}{}:{}:{}", sign, hours, minutes.cast(pl.String).str.zfill(2), rest)
    if isinstance(dtype, pl.Binary):
        return column.bin.encode("hex")
    if dtype.is_nested():
        return pl.when(column.is_not_null()).then(pl.struct(value=column).struct.json_encode())
    return column.cast(pl.String)


def read_parquet(path: Path) -> RawTable:
    try:
        metadata = pq.read_metadata(path)
        check_size(metadata.num_rows, metadata.num_columns)
        if sum(metadata.row_group(n).total_byte_size for n in range(metadata.num_row_groups)) > limits.UNPACKED_BYTES:
            raise InputError(f"unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes. Split it.")
        headers = metadata.schema.to_arrow_schema().names
        # Kept as a dictionary, one long text repeated in every row costs its length once.
        stored = pq.ParquetFile(path, read_dictionary=range(metadata.num_columns)).read()
        stored.validate(full=True)
        frame = pl.DataFrame(stored.rename_columns([cell(n) for n in range(len(headers))]))
        rows = frame.select(
            *(_as_text(pl.col(name), dtype).alias(name) for name, dtype in frame.schema.items()),
            *(pl.lit(True).alias(native(name)) for name, dtype in frame.schema.items() if dtype.is_numeric()),
            pl.int_range(1, pl.len() + 1).alias(ROW),
        )
    except _DAMAGED as error:
        detail = str(error).partition("\n")[0][:200]
        raise InputError(f"cannot be read as parquet ({detail}). Export it again.") from None
    return named_table(headers, rows, "parquet")


def _json_records(db: duckdb.DuckDBPyConnection, data: bytes) -> pl.DataFrame:
    lines: pl.DataFrame
    if data.lstrip().startswith(b"["):
        if not db.execute("select json_valid(?)", [data.decode()]).fetchall()[0][0]:
            raise InputError("is not valid JSON. Export it again, with one object a line.")
        lines = db.sql("select unnest(json_extract(?, '$[*]'))::varchar as line", params=[data.decode()]).pl()
    else:
        lines = pl.read_lines(data)
    lines = lines.with_columns(pl.col("line").str.strip_chars(), pl.int_range(1, pl.len() + 1).alias(ROW))
    return lines.filter(pl.col("line") != "")


def read_json_lines(path: Path, encoding: str | None) -> RawTable:
    data, guessed = read_text(path, encoding)
    with connect() as db:
        db.register("lines", _json_records(db, data).to_arrow())
        db.execute(
            """create table records as
            select *, case when starts_with(line, '{') and json_valid(line) then line end as record from lines"""
        )
        keys = db.sql(
            """select key from (select unnest(json_keys(record)) as key, generate_subscripts(json_keys(record), 1) as n
            from records) group by key order by min(n), key"""
        ).pl()["key"]
        check_size(data.count(b"\n"), len(keys))
        if keys.is_empty():
            is_quiet = re.fullmatch(rb"\s*\[\s*\]\s*", data) or re.search(
                NO_RECORDS, data[:200].decode(errors="ignore")
            )
            raise (NoRecordsError if is_quiet else InputError)("holds no JSON object. Export one object a line.")
        pointers = ["/" + key.replace("~", "~0").replace("/", "~1") for key in keys]
        found = db.sql(
            """select source_row, json_extract_string(record, $1) as texts, json_type(record, $1) as types,
            case when record is null then line end as broken from records order by source_row""",
            params=[pointers],
        ).pl()
    rows = found.select(
        ROW,
        *(pl.col("texts").list.get(n).alias(cell(n)) for n in range(len(keys))),
        *((pl.col("types").list.get(n) != "VARCHAR").alias(native(cell(n))) for n in range(len(keys))),
        pl.col("broken").alias(cell(len(keys))),
        pl.when(pl.col("broken").is_not_null()).then(pl.lit("is not a JSON object; correct the line")).alias(DEFECT),
    )
    table = named_table([*keys, ""], rows, "JSON Lines")
    table.doubts = dict(ENCODING_DOUBT) if guessed else {}
    return table
