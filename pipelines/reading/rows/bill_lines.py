"""What tells the rows of one bill apart where `bill_line` is not mapped: a meter, a register, or the sign."""

import re

import polars as pl

from pipelines.reading.cells.text import without_blank_words, without_point_zero
from pipelines.reading.formats.raw import RawTable
from schemas.datasets import BILLING
from schemas.text import fold

# A header is one of the names below with only these around it. So "Meter reading" and "Invoice date" are none.
_NUMBER = r"(?:id|no?|nr|nro|num|number|numero|serial|serie|cod|code|codigo|name|ref|del?|d[oa]|[#°])*"
_NAMES = {
    "meter": "meter|mtr|medidor|contador|submeter",
    # Not "registro", which as often numbers the records.
    "register": "(?:meter)?register|registrador|tou(?:period|register)?|timeofuse|timeband|postotarifario|postohorario"
    "|franja(?:horaria)?|(?:periodo|bloque|tramo)(?:tarifario|horario)",
    "document": "(?:billing)?(?:document|doc)|documento|invoice|bill|statement|factura|fatura|notafiscal|nf|recibo"
    "|comprobante|planilla|boleta|folio",
}
_LINE_PARTS = {"meter": 1, "register": 2}


def headers_naming(what: str, unread: dict[str, str]) -> dict[str, str]:
    """The first unread column that names a meter, a register or a document, if there is one."""
    own = {
        at: header
        for at, header in unread.items()
        if re.fullmatch(rf"{_NUMBER}(?:{_NAMES[what]}){_NUMBER}", fold(header))
    }
    return dict(sorted(own.items(), key=lambda pair: fold(pair[1]))[:1])


def line_headers(unread: dict[str, str]) -> list[str]:
    return [header for what in _LINE_PARTS for header in headers_naming(what, unread).values()]


def _names(table: RawTable, what: str, unread: dict[str, str]) -> pl.Series:
    """Alike however a spreadsheet has written them."""
    for at in headers_naming(what, unread):
        cells = without_point_zero(without_blank_words(table.rows[at], is_id=True))
        return cells.str.to_lowercase().str.strip_chars_start("0").alias(what)
    return pl.repeat(None, table.rows.height, dtype=pl.String, eager=True).alias(what)


def with_lines(typed: pl.DataFrame, table: RawTable, unread: dict[str, str]) -> pl.DataFrame:
    """The cells of an unread column are not published, so a hash stands for them."""
    names = pl.DataFrame([_names(table, what, unread) for what in _NAMES])
    parts = pl.sum_horizontal(pl.col(what).is_not_null().cast(pl.Int64) * bit for what, bit in _LINE_PARTS.items())
    found = names.select(line_parts=parts)
    if line_headers(unread):
        line = pl.concat_str(pl.col(list(_LINE_PARTS)).fill_null(""), separator="\n").hash() % 10**12
        found = found.hstack(names.select(bill_line=pl.when(parts > 0).then("#" + line.cast(pl.String))))
    if headers_naming("document", unread):
        document = pl.when(pl.col("document").is_not_null()).then(pl.col("document").hash().reinterpret(signed=True))
        found = found.hstack(names.select(document_hash=document))
    return typed.with_columns(found)


def rival_bills(sound: pl.DataFrame) -> pl.DataFrame:
    """The rows of each line that has several charges, of which no credit in the file cancels all but one."""
    kwh = pl.col("kwh")
    is_credit = ((kwh < 0) | ((kwh == 0) & (pl.col("amount") < 0))).fill_null(False)
    is_cancelled = (kwh < 0).any().over(*BILLING.key, "period_end", kwh.abs())
    return sound.filter((~is_credit & ~is_cancelled).sum().over(BILLING.key) > 1)
