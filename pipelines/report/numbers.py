"""Numbers as each language writes them."""

from decimal import Decimal

from schemas.messages.languages import with_marks

BLANK = "\u2013"


def number(value: float | Decimal | None, decimals: int = 0, language: str = "en") -> str:
    if value is None:
        return BLANK
    return with_marks(f"{value if round(value, decimals) else 0:,.{decimals}f}".replace("-", "\u2212"), language)
