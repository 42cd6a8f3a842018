"""Parquet files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from pipelines.reading.formats.raw import ROW, RawTable, cell, check_size, named_table, native
from schemas import limits
from schemas.errors import InputError
from schemas.messages import Message

_DAMAGED = (pa.ArrowException, pl.exceptions.PolarsError, pl.exceptions.PanicException, ValueError, OSError)
_BYTES_A_CELL = 8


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
    if isinstance(dtype, pl.Decimal) and dtype.scale:
        return column.cast(pl.String).str.strip_chars_end("0").str.strip_suffix(".")
    if isinstance(dtype, pl.Binary):
        return column.bin.encode("hex")
    if dtype.is_nested():
        return pl.when(column.is_not_null()).then(pl.struct(value=column).struct.json_encode())
    return column.cast(pl.String)


@contextmanager
def _opened(path: Path) -> Iterator[pq.ParquetFile]:
    try:
        metadata = pq.read_metadata(path)
        check_size(metadata.num_rows, metadata.num_columns)
        if _stored_bytes(metadata) > limits.UNPACKED_BYTES:
            raise InputError(Message("unpacks_too_large", limit=limits.UNPACKED_BYTES))
        # Kept as a dictionary, one long text repeated in every row costs its length once.
        with pq.ParquetFile(
            path, read_dictionary=range(metadata.num_columns), buffer_size=2**20, pre_buffer=False
        ) as file:
            yield file
    except _DAMAGED as error:
        detail = str(error).partition("\n")[0][:200]
        raise InputError(Message("unreadable_parquet", error=detail)) from None


def _stored_bytes(metadata: pq.FileMetaData) -> int:
    return sum(metadata.row_group(n).total_byte_size for n in range(metadata.num_row_groups))


def size_as_text(path: Path) -> int:
    """About the bytes of the same rows in a CSV file."""
    with _opened(path) as file:
        return max(
            _stored_bytes(file.metadata), int(file.metadata.num_rows * file.metadata.num_columns * _BYTES_A_CELL)
        )


def _text_rows(stored: pa.Table | pa.RecordBatch, rows_before: int) -> pl.DataFrame:
    stored.validate(full=True)
    frame = pl.DataFrame(stored.rename_columns([cell(n) for n in range(stored.num_columns)]))
    return frame.select(
        *(_as_text(pl.col(name), dtype).alias(name) for name, dtype in frame.schema.items()),
        *(pl.lit(True).alias(native(name)) for name, dtype in frame.schema.items() if dtype.is_numeric()),
        (pl.int_range(1, pl.len() + 1) + rows_before).alias(ROW),
    )


def read_parquet(path: Path) -> RawTable:
    with _opened(path) as file:
        return named_table(file.schema_arrow.names, _text_rows(file.read(), 0), "parquet")


def in_tables(path: Path, text_bytes: int) -> Iterator[RawTable]:
    """The file's rows, a part at a time. A part is about `text_bytes` as text, however large the row groups are."""
    with _opened(path) as file:
        rows_before, step = 0, max(1, file.metadata.num_rows * text_bytes // size_as_text(path))
        for batch in file.iter_batches(step, use_threads=False):
            yield named_table(file.schema_arrow.names, _text_rows(batch, rows_before), "parquet")
            rows_before += batch.num_rows
