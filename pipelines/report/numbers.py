"""Numbers as each language writes them."""

from decimal import Decimal

BLANK = "\u2013"
# The mark between thousands, and the decimal mark.
MARKS = {"en": (",", "."), "es": ("\u202f", ","), "pt": (".", ",")}


def with_marks(english: str, language: str) -> str:
    thousands, decimal = MARKS[language]
    return english.translate({ord(","): thousands, ord("."): decimal})


def number(value: float | Decimal | None, decimals: int = 0, language: str = "en") -> str:
    if value is None:
        return BLANK
    return with_marks(f"{value if round(value, decimals) else 0:,.{decimals}f}".replace("-", "\u2212"), language)
