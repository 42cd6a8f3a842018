"""Counts in messages, with the words that agree with them."""


def counted(count: int, one: str, many: str | None = None) -> str:
    """Such as "1 row" and "1,200 rows". Give `many` when it is not `one` with an s, as in "row is" and "rows are"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"
