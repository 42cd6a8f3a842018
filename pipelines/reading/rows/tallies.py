"""Some rows of a file: how many they are, and what they reach. The tallies of a file's blocks add up to its own."""

from dataclasses import dataclass

import polars as pl

from pipelines.reading.formats.raw import ROW

REACH = ("first_day", "last_day", "customer_id", "load_point_id", "device_id", "feeder_id", "district_id")
# More rows than this reach everybody, from the first of their days to the last.
_MOST_REACHES = 1000

Reach = tuple[str | None, ...]


@dataclass(frozen=True)
class Tally:
    rows: int
    first_row: int
    customer_minutes: int
    # The first and the last day. Empty for rows that have none.
    days: tuple[str, ...]
    # None if they are too many, or were not asked for.
    each: frozenset[Reach] | None

    def __add__(self, other: "Tally") -> "Tally":
        each = None if self.each is None or other.each is None else self.each | other.each
        days = sorted(self.days + other.days)
        return Tally(
            self.rows + other.rows,
            min(self.first_row, other.first_row),
            self.customer_minutes + other.customer_minutes,
            (*days[:1], *days[-1:]),
            each if len(each or ()) <= _MOST_REACHES else None,
        )

    @property
    def reaches(self) -> list[dict[str, str | None]]:
        return [dict(zip(REACH, one, strict=False)) for one in sorted(self.each or [self.days], key=str)]


def _first_of(rows: pl.DataFrame, *names: str) -> pl.Expr:
    return next((pl.col(name) for name in names if name in rows.columns), pl.lit(None, pl.Date))


def tally(rows: pl.DataFrame, where: pl.Expr, reach: tuple[str, ...] = REACH) -> Tally | None:
    """`reach` is the part of REACH that is kept for each row."""
    if (chosen := rows.filter(where)).is_empty():
        return None
    minutes = pl.lit(0)
    if "customer_minutes" in rows.columns:
        minutes = pl.coalesce("customer_minutes", pl.col("customers") * pl.col("duration_minutes"))
    chosen = chosen.with_columns(
        first_day=_first_of(rows, "local_day", "period_start"), last_day=_first_of(rows, "local_day", "period_end")
    )
    days = chosen.select(pl.col("first_day").min().cast(pl.String), pl.col("last_day").max().cast(pl.String)).row(0)
    each = chosen.select(_first_of(chosen, name).alias(name) for name in reach).unique() if reach else None
    return Tally(
        chosen.height,
        chosen[ROW][0],
        int(chosen.select(minutes.round().sum()).item()),
        days if all(days) else (),
        frozenset(each.cast(pl.String).rows()) if each is not None and each.height <= _MOST_REACHES else None,
    )
