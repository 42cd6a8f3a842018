"""Times of day written as 9.30. A spreadsheet's 0.25 is 06:00, and 9.75 may be hours, so the whole file decides."""

import polars as pl

_POINTED = r"^([01]?[0-9]|2[0-4])\.([0-9]{1,2})$"
_FRACTION = r"^0\.(?:[0-9]{3,}|[6-9][0-9]?)$"
_QUARTERS = {"00", "25", "50", "75"}


def signs_in(text: pl.Series) -> set[str]:
    """The digits after the point that are seen, and what the values below 1 look like."""
    if not text.str.contains(r"^[0-9]{1,2}\.[0-9]+$").any():
        return set()
    values = text.unique()
    late = values.filter(~values.str.starts_with("0.")).str.extract(_POINTED, 2).drop_nulls()
    signs = set(late.str.pad_end(2, "0"))
    signs |= {"two digits"} if (late.str.len_bytes() == 2).any() else set()
    signs |= {"early"} if (values.str.contains(r"^0\.[0-5][0-9]$") & (values != "0.25")).any() else set()
    return signs | ({"fraction"} if values.str.contains(_FRACTION).any() else set())


def are_clocks(signs: set[str]) -> bool:
    """One impossible minute is a typing slip. Several show decimal hours, which are not read."""
    minutes = {sign for sign in signs if sign.isdigit()}
    if sum(minute >= "60" for minute in minutes) > 1 or ("75" in minutes and minutes <= _QUARTERS):
        return False
    return "two digits" in signs or ("early" in signs and "fraction" not in signs)


def with_colons(text: pl.Series) -> pl.Series:
    """A cell that stores a number has lost its last zeros: 9.3 is 9:30, and 9 is 9:00."""
    parts = text.str.replace(r"^([0-9]{1,2})$", "$1.0").str.extract_groups(_POINTED).struct.unnest()
    return (parts["1"] + ":" + parts["2"].str.pad_end(2, "0")).fill_null(text)
