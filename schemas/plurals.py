"""Counts on the console, with the words that agree with them."""

import re

_CHOICE = re.compile(r"\{([^{}|]*)\|([^{}|]*)\}")


def counted(count: int, one: str, many: str | None = None) -> str:
    """Such as "1 row" and "1,200 rows". Give `many` when it is not `one` with an s, as in "row is" and "rows are"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def plural(count: int, pattern: str) -> str:
    """Chooses at each {one|many}. For words that are written before the count."""
    return _CHOICE.sub(r"\1" if count == 1 else r"\2", pattern)
