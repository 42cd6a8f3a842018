"""What the values of a row mean in its dataset, where that is more than its cells say."""

from dataclasses import replace

import polars as pl

from pipelines.reading.cells.values import STILL_OPEN, Values
from schemas import limits
from schemas.columns import Dataset
from schemas.datasets import ADJUSTMENTS, BILLING, INTERRUPTIONS, WHO
from schemas.datasets.contracts import DAYS_OF_RECORDS
from schemas.settings import Source

_LONGEST_DAYS = (limits.LAST_YEAR - limits.FIRST_YEAR + 1) * 366
_CREW_TIMES = {"dispatched_at", "arrived_at", "located_at"}
READINGS = ("previous_reading", "current_reading", "multiplier")
FAILED_FORMULA = r"(?i)^(?:[+-]?nan|#[^\s\d#][^\s]*[!?]|#n/[ad]|#error|err:\d+)$"


def _without(values: Values, blanked: dict[str, pl.Series]) -> Values:
    """The values as if those cells of each column were blank."""
    typed = values.typed.with_columns(pl.when(~cells).then(pl.col(name)).alias(name) for name, cells in blanked.items())
    text = {name: values.text[name].set(cells, None) for name, cells in blanked.items()}
    return replace(values, typed=typed, text=values.text | text)


def without_failed_formulas(values: Values, source: Source) -> tuple[Values, dict[str, pl.Series]]:
    """An outage can do without its kW, and without its kVA if something else says who was off. Gives those cells."""
    blanked: dict[str, pl.Series] = {}
    for name in ("kva", "kw") if source.target is INTERRUPTIONS else ():
        if name in values.text and (failed := values.text[name].str.contains(FAILED_FORMULA).fill_null(False)).any():
            others = values.typed.select(pl.any_horizontal(pl.col(set(WHO) - {name}).is_not_null())).to_series()
            blanked[name] = failed & others
    return _without(values, blanked), blanked


def without_unusable_crew_times(values: Values) -> tuple[Values, dict[str, pl.Series]]:
    """Databases write 0000-00-00 or 1900-01-01 for never, and no index needs these times. Gives those cells."""
    blanked = {}
    for name in sorted(_CREW_TIMES & values.text.keys()):
        is_usable = values.typed[name].dt.year().is_between(limits.FIRST_YEAR, limits.LAST_YEAR).fill_null(False)
        blanked[name] = values.text[name].is_not_null() & ~is_usable
    return _without(values, blanked), blanked


def without_lengths_of_open_rows(values: Values) -> Values:
    """The minutes beside an end that is a marker are counted up to that marker, or up to the export."""
    if STILL_OPEN not in values.signs:
        return values
    lengths = values.text.keys() & {"duration_minutes", "customer_minutes"}
    return _without(values, dict.fromkeys(lengths, values.signs[STILL_OPEN]))


def without_idle_days(values: Values) -> Values:
    """A bill that gives both its dates has no use for `days`, so a fault in that cell rejects nothing."""
    if "days" not in values.text:
        return values
    is_sound = pl.col("days").is_between(1, limits.LARGEST_COUNT) & (pl.col("days") % 1 == 0)
    has_dates = pl.col("period_start").is_not_null() & pl.col("period_end").is_not_null()
    is_idle = values.typed.select(has_dates & ~is_sound.fill_null(False)).to_series()
    return _without(values, {"days": is_idle})


def without_idle_readings(values: Values) -> Values:
    """Likewise, a bill that states its energy has no use for the readings of its meter."""
    if "kwh" not in values.text:
        return values
    names, is_stated = values.text.keys() & set(READINGS), values.typed["kwh"].is_not_null()
    is_sound = {name: values.typed[name].is_between(0, limits.LARGEST_NUMBER).fill_null(False) for name in names}
    return _without(values, {name: is_stated & ~is_sound[name] for name in names}) if names else values


def _metered_kwh() -> pl.Expr:
    """A register that went back has turned over, or is that of a new meter. Its bill is left with no energy."""
    advance, multiplier = pl.col("current_reading") - pl.col("previous_reading"), pl.col("multiplier").fill_null(1)
    return pl.when(advance >= 0, multiplier > 0).then((advance * multiplier).round(6))


def _bills(values: Values) -> pl.DataFrame:
    typed = values.typed
    if "current_reading" in values.text:
        typed = typed.with_columns(kwh=pl.coalesce("kwh", _metered_kwh()))
    if "days" not in values.text:
        return typed
    further = pl.duration(days=pl.col("days").fill_nan(None).clip(1, _LONGEST_DAYS).cast(pl.Int64) - 1)
    return typed.with_columns(
        period_start=pl.coalesce("period_start", pl.col("period_end") - further),
        period_end=pl.coalesce("period_end", pl.col("period_start") + further),
    )


def _outages(values: Values) -> pl.DataFrame:
    minutes, customer_minutes = pl.col("duration_minutes"), pl.col("customer_minutes")
    if not values.text.keys() & {"end", "duration_minutes"}:
        mean = pl.when(pl.col("customers") > 0).then(customer_minutes / pl.col("customers"))
        minutes = mean.when(pl.col("customers") == 0, customer_minutes == 0).then(0.0)
    elapsed = pl.duration(
        microseconds=(minutes.fill_nan(None).clip(0, _LONGEST_DAYS * 1440) * 60e6).round().cast(pl.Int64)
    )
    return values.typed.with_columns(end=pl.coalesce("end", pl.col("start") + elapsed))


def as_meant(values: Values, source: Source) -> pl.DataFrame:
    """The values that the dataset's contract judges."""
    if source.target is INTERRUPTIONS:
        return _outages(values)
    if source.target is BILLING:
        return _bills(values)
    if source.target is ADJUSTMENTS:
        return values.typed.with_columns(pl.col("field").replace({"started_at": "start", "ended_at": "end"}))
    # Systems write a year such as 9999 for what has no end.
    ends = [pl.col(name) for name in ("connected_to", "in_service_to") if name in values.text]
    return values.typed.with_columns(pl.when(end.dt.year() <= limits.LAST_YEAR).then(end) for end in ends)


def within_limits(typed: pl.DataFrame, dataset: Dataset) -> pl.DataFrame:
    """A row that does not count keeps its values, but for those that no arithmetic is safe with."""
    numbers = [pl.col(column.name) for column in dataset.columns if column.kind in ("count", "number")]
    times = [pl.col(c.name) for c in dataset.columns if c.kind == "instant" or c.name in DAYS_OF_RECORDS]
    return typed.with_columns(
        *(pl.when(number.is_finite() & (number.abs() <= limits.LARGEST_NUMBER)).then(number) for number in numbers),
        *(pl.when(time.dt.year().is_between(limits.FIRST_YEAR, limits.LAST_YEAR)).then(time) for time in times),
    )


def with_cancellations(typed: pl.DataFrame, faults: pl.DataFrame, source: Source) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A cancellation needs only its ticket. If its other cells cannot be true, they are blank, and the row is valid."""
    if source.target is not INTERRUPTIONS or not typed["cancelled"].any():
        return typed, faults
    cancels = typed.select(pl.col("cancelled") & pl.col("event_id").is_not_null()).to_series().arg_true()
    is_spared = pl.col("position").is_in(cancels.cast(pl.Int64).implode()) & pl.col("column_name").is_not_null()
    is_blanked = pl.int_range(pl.len()).is_in(faults.filter(is_spared)["position"].implode())
    others = pl.exclude("event_id", "cancelled", "updated_at")
    return typed.with_columns(pl.when(~is_blanked).then(others)), faults.filter(~is_spared)
