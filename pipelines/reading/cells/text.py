"""Identifiers, free text and coded values."""

import polars as pl

from schemas.columns import Column
from schemas.text import fold, fold_code

BLANK_WORDS = ("na", "n/a", "null", "-")
# No list holds these ids, so a word for blank cannot be a real one.
UNLISTED_IDS = ("event_id", "step_id", "bill_line")
_BLANK_IDS = (*BLANK_WORDS, "#n/a", "#n/d", "none", "nan")
_FLAGS = {
    **dict.fromkeys(("true", "t", "yes", "y", "1", "si", "sim", "s", "verdadero", "verdadeiro", "x"), "true"),
    **dict.fromkeys(("false", "f", "no", "n", "0", "nao", "falso"), "false"),
}
_INVISIBLE = r"\x1b\[[0-9;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u{200b}\u{200e}\u{200f}\u{feff}]"


def tidy(text: pl.Series, column: Column) -> pl.Series:
    """Takes out differences that nobody can see, so that they never split one name in two."""
    if text.str.contains(r"[^ -~]").any():
        text = text.str.normalize("NFC" if column.kind in ("id", "text") else "NFKC")
        text = text.str.replace_all(_INVISIBLE, "").str.replace_all(r"[\u{a0}\u{202f}]", " ").str.strip_chars()
        text = text.replace("", None)
    # Spreadsheets keep leading zeros as ="007".
    return text.str.replace(r'^="(.+)"$', "$1") if text.str.starts_with('="').any() else text


def without_blank_words(text: pl.Series, *, is_id: bool = False) -> pl.Series:
    is_blank = text.str.contains(f"(?i)^(?:{'|'.join(_BLANK_IDS if is_id else BLANK_WORDS)})$")
    return text.set(is_blank.fill_null(False), None) if is_blank.any() else text


def without_point_zero(text: pl.Series) -> pl.Series:
    """Spreadsheets and databases write whole numbers as 71.0 and 71.0000000000. But 71.000 may have thousands."""
    if not text.str.contains(".0", literal=True).any():
        return text
    return text.str.replace(r"^(?:(\d+)\.(?:00?|0{4,})|(\d{4,})\.000)$", "$1$2")


def _recode(text: pl.Series, recoded: dict[str, str | None]) -> pl.Series:
    return text.replace_strict(recoded, default=None, return_dtype=pl.String)


def map_values(text: pl.Series, mapping: dict[str, str], column: Column) -> pl.Series:
    keys = without_point_zero(pl.Series(list(mapping), dtype=pl.String))
    ours = dict(zip(map(fold_code, keys), mapping.values(), strict=True))
    blank_words = () if column.kind in ("id", "text") else BLANK_WORDS

    def mapped(theirs: str) -> str | None:
        key = fold_code(theirs)
        if key not in ours and theirs.lower() in blank_words:
            key = ""
        return ours.get(key, ours.get("*", theirs)) or None

    text = without_point_zero(text).fill_null("")
    return _recode(text, {theirs: mapped(theirs) for theirs in text.unique()})


def read_codes(text: pl.Series, column: Column) -> pl.Series:
    """Our spelling of each known value. An unknown one is left as it is, to be rejected."""
    ours = _FLAGS if column.kind == "flag" else {fold(value): value for value in column.values}
    text = without_point_zero(text)
    return _recode(text, {theirs: ours.get(fold(theirs), theirs) for theirs in text.drop_nulls().unique()})
