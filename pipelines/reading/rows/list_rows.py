"""The rows of a list that add nothing to it: repeats, and subtotals."""

import numpy as np
import polars as pl

from pipelines.reading.formats.raw import TOTAL
from schemas.columns import Dataset
from schemas.datasets import BILLING, ENERGY_RECEIVED

_SUMMED = ("customers", "kva", "average_kw", "contracted_kw", "length_km")
_NAMED_LIKE_A_TOTAL = rf"{TOTAL}[\s:_-]|[\s:_-](?:sub[ -]?)?total(?:s|es)?\W*$"
# A printed total is the sum of figures that were then rounded.
_TOLERANCE = 0.001


def is_list(dataset: Dataset) -> bool:
    """Two equal quantities of energy may well be those of two meters."""
    return bool(dataset.key) and dataset not in (BILLING, ENERGY_RECEIVED)


def named_like_totals(typed: pl.DataFrame, dataset: Dataset) -> pl.Series:
    """A customer called Total Oil has a place, and states no sum."""
    if not dataset.listed_by:
        return pl.repeat(False, typed.height, eager=True)
    figures = [pl.col(name).is_not_null() for name in _SUMMED if name in typed.columns]
    places = [pl.col(c.name).is_null() for c in dataset.columns[1:] if c.name in ("load_point_id", "from_node", "node")]
    is_named = typed[dataset.listed_by].str.contains(_NAMED_LIKE_A_TOTAL).fill_null(False)
    if not is_named.any():
        return is_named
    return is_named & typed.select(pl.any_horizontal(*figures, pl.all_horizontal(True, *places))).to_series()


def sums_among(typed: pl.DataFrame, is_named: pl.Series, is_counted: pl.Series) -> pl.Series:
    """The named rows that equal the sum of a run of rows above or below them, of their group, or of all the others."""
    figures = typed.select(name for name in _SUMMED if name in typed.columns).to_numpy().astype(float)
    is_part = (is_counted & ~is_named).to_numpy()
    parts, found = np.nan_to_num(figures) * is_part[:, None], pl.repeat(False, typed.height, eager=True)
    groups = [typed[name] for name in ("feeder_id", "district_id", "substation") if name in typed.columns]
    for place in is_named.arg_true():
        stated = ~np.isnan(figures[place])
        if not figures[place, stated].any():
            continue
        sums = [parts.sum(axis=0, keepdims=True)]
        sums += [
            parts[(own == own[place]).fill_null(False).to_numpy()].sum(axis=0, keepdims=True)
            for own in groups
            if own[place]
        ]
        for side in (np.arange(place - 1, -1, -1), np.arange(place + 1, typed.height)):
            run = parts[side[is_part[side]]].cumsum(axis=0)
            # One row alone is a whole group only if a total or the end of the list lies beyond it.
            is_alone = len(side) < 2 or bool(is_named[int(side[1])])
            sums.append(run if is_alone else run[1:])
        is_whole = np.array([name == "customers" for name in _SUMMED if name in typed.columns])
        slack = np.where(is_whole, 0, _TOLERANCE * np.abs(figures[place]))[stated]
        found[place] = bool((np.abs(np.vstack(sums)[:, stated] - figures[place, stated]) <= slack).all(axis=1).any())
    return found
