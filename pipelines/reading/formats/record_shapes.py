"""Telling a row of data from a row of names or a title, by the shapes of its cells and in any language."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Literal

from pipelines.reading.formats.expected_headers import Cells

Shape = Literal["blank", "time", "number", "text"]

_NUMBER = re.compile(r"[(+-]?\d[\d.,' ]*(?:[eE][+-]?\d+)?[)-]?")
_TIME = re.compile(r"(?:\d{1,4}[-/. ](?:\d\d?|[^\W\d]{3,10})[-/. ]\d{2,4}(?:[ T,]+\d.{0,30})?|\d\d?:\d\d.{0,15})")
# The share of a column's cells that must have a shape for it to be the column's.
_USUAL = 0.8


def shape_of(text: str | None) -> Shape:
    text = (text or "").strip()
    if not text:
        return "blank"
    return "time" if _TIME.fullmatch(text) else "number" if _NUMBER.fullmatch(text) else "text"


def filled(cells: Cells) -> int:
    return sum(bool(text and text.strip()) for text in cells)


def has_values(cells: Cells) -> bool:
    """Too many for a header. That may name a year or two among its words."""
    shapes = Counter(map(shape_of, cells))
    values = shapes["time"] + shapes["number"]
    return bool(shapes["time"] and 4 * values >= filled(cells)) or 2 * values >= filled(cells) > 0


def _usual_shapes(records: Sequence[Cells]) -> dict[int, Shape]:
    commonest = (Counter(map(shape_of, column)).most_common(1)[0] for column in zip(*records, strict=True))
    return {place: shape for place, (shape, count) in enumerate(commonest) if count >= _USUAL * len(records)}


def like_records(rows: Sequence[Cells], records: Sequence[Cells]) -> list[int]:
    """The places of the rows that have a time and a number wherever the records do, and text in most of the rest."""
    usual = _usual_shapes([cells for cells in records if filled(cells) > 1])
    values = {place: shape for place, shape in usual.items() if shape in ("time", "number")}
    texts = [place for place, shape in usual.items() if shape == "text"]
    # A label with its figure looks like a record of two cells.
    if not values or len(values) + len(texts) < 3:
        return []
    return [
        position
        for position, cells in enumerate(rows)
        if all(shape_of(cells[place]) == shape for place, shape in values.items())
        and 3 * filled([cells[place] for place in texts]) >= 2 * len(texts)
        and not any((text or "").rstrip().endswith(":") for text in cells)
    ]
