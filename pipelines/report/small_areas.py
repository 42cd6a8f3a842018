"""A public filing gives no energy or amount of an area with few customers, since that tells what they use.

Where a total less the other areas would give the figure back, a further figure is left out too.
"""

from collections.abc import Iterable

import polars as pl

FEWEST_CUSTOMERS = 5
_OF_USE = (
    "kw_demanded", "ens_kwh", "lost_sales", "aens_kwh", "acci_kwh", "amount", "formula", "billed_kwh", "kw", "price",
)  # fmt: skip
_CELL = ["period_kind", "period_start", "basis"]
Area = tuple[str, str]


def _blanked(rows: pl.DataFrame, where: pl.Expr) -> pl.DataFrame:
    return rows.with_columns(
        pl.when(~where.fill_null(False)).then(name).alias(name) for name in _OF_USE if name in rows
    )


def _is_among(areas: Iterable[Area], kind: str = "scope", name: str = "scope_id") -> pl.Expr:
    return pl.concat_str(kind, name, separator=" ").is_in([" ".join(area) for area in areas])


def _with_covers(
    indices: pl.DataFrame, sizes: dict[Area, float], small: set[Area]
) -> tuple[set[Area], list[tuple[object, ...]]]:
    """The areas to leave out for the whole year, and the cells in which only small areas have any energy."""
    hidden, bare = set(small), []
    for figure in ("ens_kwh", "kw_demanded"):
        cells = indices.filter(pl.col(figure) > 0, pl.col("scope") != "system")
        for scope, *cell, names in cells.group_by("scope", *_CELL).agg("scope_id").sort("scope", *_CELL).rows():
            areas = sorted(((scope, name) for name in names), key=lambda area: (sizes.get(area, 0), area))
            if hidden.isdisjoint(areas) or not hidden.intersection(areas) <= small:
                continue
            if sum(sizes[area] for area in hidden.intersection(areas)) >= FEWEST_CUSTOMERS:
                continue
            if cover := next((area for area in areas if area not in hidden), None):
                hidden.add(cover)
            else:
                bare.append(tuple(cell))
    return hidden, bare


def without_small_areas(tables: dict[str, pl.DataFrame], served: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """`served` has the indices of every period that the filing's figures are of."""
    indices = tables["indices"]
    fewest = served.filter(pl.col("customers_served") > 0).group_by("scope", "scope_id").agg(pl.min("customers_served"))
    sizes = {(scope, name): size for scope, name, size in fewest.rows()}
    if not (small := {area for area, size in sizes.items() if size < FEWEST_CUSTOMERS}):
        return tables
    hidden, bare = _with_covers(indices, sizes, small)
    is_left_out = _is_among(hidden)
    if bare:
        # The other months and bases would give a bare cell back, so only the whole year can stay.
        is_whole = (pl.col("period_kind") == "year") & (pl.col("basis") == "all")
        is_whole_bare = any((kind, basis) == ("year", "all") for kind, _, basis in bare)
        is_left_out |= ~is_whole | pl.lit(is_whole_bare)

    penalties, incentives = tables["penalties"], tables["incentives"]
    # A zone has no count of its own, and may be no more than a small feeder.
    is_small_subject = _is_among(hidden, "level", "subject_id") | (pl.col("level") == "zone")
    total = ["regulation", "level", "period_start", "provisional"]
    # Penalties of a few customers may all be those of a small area.
    is_small_total = pl.col("holds_small") | (
        (pl.col("level") == "customer") & (pl.col("penalties") < FEWEST_CUSTOMERS)
    )
    holding = penalties.group_by(total).agg(holds_small=is_small_subject.any())
    totals = tables["penalty_totals"].join(holding, on=total, how="left", maintain_order="left")
    is_small_part = _is_among(small).fill_null(False)
    is_sum_of_small = (pl.col("part") == "total") & is_small_part.any().over("regulation", "period_start")
    has_energy = indices.filter(_is_among(small), pl.col("ens_kwh") > 0).height > 0
    return tables | {
        "indices": _blanked(indices, is_left_out),
        "major_event_days": _blanked(tables["major_event_days"], pl.lit(has_energy)),
        "penalties": _blanked(penalties, is_small_subject),
        "penalty_totals": _blanked(totals, is_small_total).drop("holds_small"),
        "incentives": _blanked(incentives, is_small_part | is_sum_of_small),
    }
