"""Numbers, under one decimal mark for the whole file."""

from dataclasses import dataclass

import polars as pl

from schemas.errors import InputError
from schemas.messages import Message

_CLOCK = (
    r"^(?<sign>-)?(?:(?<days>\d+) days?,? )?(?<hours>\d+):(?<minutes>[0-5]\d)(?::(?<seconds>[0-5]?\d(?:[.,]\d+)?))?$"
)


@dataclass(frozen=True)
class NumberCells:
    name: str
    text: pl.Series
    # Cells that the file stores as numbers, and not as text.
    native: pl.Series
    # Known to be written with no decimals, so that any mark groups thousands.
    is_whole: bool = False


def strip_units(text: pl.Series, unit: str | None) -> pl.Series:
    """Takes off the column's own unit, as a pattern, and reads (5) and 5- as accountants mean them."""
    if not text.str.contains(r"[^0-9.,+-]|.-$").any():
        return text
    if unit:
        text = text.str.replace(rf"(?i)^([(+-]?)(?:{unit}) ?([0-9.,+-])", "$1$2")
        text = text.str.replace(rf"(?i)([0-9]) ?(?:{unit})([)-]?)$", "$1$2")
    return text.str.replace(r"^\(([0-9][^()]*)\)$|^([0-9][^-]*)-$", "-$1$2")


def _grammar(decimal: str) -> str:
    group = "," if decimal == "." else "."
    grouped = rf"[1-9][0-9]{{0,2}}(?:(?:[{group}][0-9]{{3}})+|(?:[ '\u{{2019}}][0-9]{{3}})+)"
    digits = rf"(?:(?:[0-9]+|{grouped})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    return rf"(?i)^[+-]?(?:{digits}(?:e[+-]?[0-9]+)?|inf|infinity|nan)$"


def note_marks(columns: list[NumberCells], rows: pl.Series, examples: dict[str, Message]) -> None:
    """Adds the first number that proves each decimal mark, and the first that may have either."""
    for column in columns:
        marked = pl.DataFrame({"text": column.text, "row": rows}).filter(
            ~column.native & column.text.str.contains("[.,]") & rows.is_not_null()
        )
        point, comma = (marked["text"].str.contains(_grammar(mark)) for mark in ".,")
        if column.is_whole:
            point, comma = (marked["text"].str.contains(rf"^[0-9]{{1,3}}(?:[{group}][0-9]{{3}})+$") for group in ",.")
        for proof, where in ((".", point & ~comma), (",", comma & ~point), ("either", point & comma)):
            if where.any():
                text, row = marked.filter(where).row(0)
                examples.setdefault(proof, Message("cell_example", row=row, column=column.name, cell=repr(text)))


def decide_decimal(examples: dict[str, Message], *, comma_separated: bool) -> str:
    """The mark that the file's numbers together prove."""
    proved = [mark for mark in ".," if mark in examples]
    if len(proved) == 1:
        return proved[0]
    if comma_separated or not examples:
        return "."
    if proved:
        raise InputError(Message("two_decimal_marks", point=examples["."], comma=examples[","]))
    raise InputError(Message("open_decimal_mark", example=examples["either"]))


def read_whole_numbers(text: pl.Series) -> pl.Series | None:
    """None unless every cell is only digits and a sign, which read the same under any convention."""
    if text.head(100).cast(pl.Int64, strict=False).null_count() > text.head(100).null_count():
        return None
    numbers = text.cast(pl.Int64, strict=False)
    return numbers.cast(pl.Float64) if numbers.null_count() == text.null_count() else None


def read_numbers(column: NumberCells, decimal: str) -> pl.Series:
    """What cannot be read is null."""
    plain = column.text.cast(pl.Float64, strict=False)
    if decimal == "." and plain.null_count() == column.text.null_count():
        return plain
    text = pl.col("text").str.replace("\u2212", "-", literal=True)
    ungrouped = text.str.replace_all(rf"[{',' if decimal == '.' else '.'} '\u{{2019}}]", "").str.replace(",", ".")
    read = pl.when(text.str.contains(_grammar(decimal))).then(ungrouped.cast(pl.Float64, strict=False))
    cells = pl.DataFrame({"text": column.text, "native": column.native, "plain": plain})
    return cells.select(pl.when("native").then("plain").otherwise(read)).to_series()


def read_clock_minutes(text: pl.Series) -> pl.Series:
    """Minutes from h:mm or h:mm:ss."""
    parts = text.str.extract_groups(_CLOCK).struct.unnest()
    days, hours, minutes, seconds = (
        pl.col(name).str.replace(",", ".").cast(pl.Float64, strict=False) for name in parts.columns[1:]
    )
    total = days.fill_null(0) * 1440 + hours * 60 + minutes + seconds.fill_null(0) / 60
    return parts.select(pl.when(pl.col("sign").is_null()).then(total).otherwise(-total)).to_series()
