"""Simulated years under the site's packs, through the very SQL models that judge the history."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

import polars as pl

from schemas.datasets import DATASETS
from schemas.frames import conform
from schemas.packs import Pack
from schemas.packs.formulas import FixedSums
from schemas.periods import MONTHS, start_of_period
from schemas.settings import Settings
from schemas.tables.records import CLEANED, HISTORIES
from warehouse.engine import inputs, topology
from warehouse.engine.connection import connect
from warehouse.engine.models import Models
from warehouse.engine.packs import load_packs
from warehouse.release.releases import Release

# Far from any real record.
_FIRST_YEAR = 2200
_NOTICE_DAYS = 3650
_DECLARED_DAYS = ("emergency", "storm_1", "storm_2")
_COMPLIANCE = """
    select regulation::varchar as regulation, level, subject_id, indicator, count(*) filter (exceeded) as periods,
        count(distinct year(period_start)) filter (exceeded) as years, count(*) - count(exceeded) as unknown,
        exact_sum(limit_value) as limits, count(limit_value) as limited
    from unmarked_compliance where year(period_start) >= $1 group by all"""
_PENALTIES = """
    select regulation::varchar as regulation, level, subject_id, year(period_start) - $1 as year,
        min(currency) as currency, sum(amount)::double as amount, count(*) - count(amount) as unvalued
    from unmarked_penalties where year(period_start) >= $1 group by all"""


def _indexation(pack: Pack, day: date) -> float | None:
    """The factor of the pack's year that holds the day, or else the last one before it."""
    factors = formula.factors if isinstance(formula := pack.penalty, FixedSums) else {}
    year = start_of_period("year", max(day, pack.applies_from or day), pack.year_starts).year
    return factors.get(max((given for given in factors if given and given <= year), default=None))


def _packs_in_force(release: Release) -> Iterator[Pack]:
    """Each as it stands on the release's day, or else as it will next. A standard is the history's own."""
    current = [pack for pack in release.packs if not pack.applies_to or pack.applies_to >= release.day]
    limits = release.scan("compliance").filter(level="system").drop_nulls("limit_value").collect()
    for pack in {p.name: p for p in sorted(current, key=lambda p: p.applies_from or date.min, reverse=True)}.values():
        changes: dict[str, object] = {"applies_from": None, "applies_to": None, "year_starts": 1}
        changes["indexation"] = _indexation(pack, release.day)
        if pack.system_percent_above is not None:
            known = dict(limits.filter(regulation=pack.name).select("indicator", "limit_value").rows())
            for indicator, key in (("saifi", "standard_saifi"), ("saidi", "standard_saidi_minutes")):
                standard = known.get(indicator, 0) / (1 + pack.system_percent_above / 100)
                if not (changes.setdefault(key, getattr(pack, key) or standard)):
                    changes["system_percent_above"] = None
        yield pack.model_copy(update=changes)


def recent_bills(release: Release) -> pl.DataFrame:
    with connect() as db:
        models = Models(db)
        models.provide_files("billing", [release.folder / "billing.parquet"])
        return models.frame("from recent_bills")


@dataclass(frozen=True)
class Judge:
    """Today's customers stay, and each goes on being billed as in the last twelve months."""

    packs: list[Pack]
    settings: Settings
    tables: dict[str, pl.DataFrame]
    bills: pl.DataFrame

    @classmethod
    def of(cls, release: Release) -> "Judge":
        packs, day, settings = list(_packs_in_force(release)), release.day, release.settings
        names = ("customers", "load_points", "feeders", "load_shapes")
        tables = {name: release.table(name) for name in names}
        # The newest list of districts may have the limits of a year that is still far off.
        holds = pl.lit(day).is_between(pl.col("valid_from").fill_null(day), pl.col("valid_to").fill_null(day))
        tables["districts"] = release.table("districts_history").filter(holds).drop("valid_from", "valid_to")
        connected = pl.lit(day).is_between(
            pl.max_horizontal("connected_from", "^valid_from$").fill_null(day), pl.col("valid_to").fill_null(day)
        )
        tables["customers"] = tables["customers"].filter(connected).with_columns(valid_from=None, valid_to=None)
        utility = settings.utility.model_copy(update={"timezone": "UTC", "year_starts": 1})
        bills = recent_bills(release) if packs else pl.DataFrame()
        return cls(packs, settings.model_copy(update={"utility": utility}), tables, bills)

    @property
    def years_before(self) -> int:
        """How far the packs look back."""
        zonal = [pack.municipal_years for pack in self.packs if any(limit.p80 is not None for limit in pack.limits)]
        others = [2 for p in self.packs if (p.critical_day_sigmas, p.feeder_percent_above) != (None, None)]
        major_days = [5 for pack in self.packs if pack.major_day_beta is not None]
        return max([0, *zonal, *others, *major_days])

    def left_out(self) -> Iterator[str]:
        """What the packs would do in a real year, and cannot do in a simulated one."""
        for pack in self.packs:
            if pack.incentive_scheme.is_set:
                yield f"The incentive of {pack.name} is not simulated."
            if pack.leaves_out_emergencies or any(p.occasion in _DECLARED_DAYS for p in pack.interruption_payments):
                yield f"No simulated day is a declared storm or emergency, for which {pack.name} has other rules."

    @property
    def periods_a_year(self) -> pl.Expr:
        """Of a row with a regulation and a level. A district is judged by the year, whatever its pack's period is."""
        of_pack = pl.col("regulation").replace_strict({pack.name: 12 // MONTHS[pack.period] for pack in self.packs})
        return pl.when(pl.col("level") == "district").then(1).otherwise(of_pack)

    def _inputs(self, rows: pl.DataFrame, points: pl.DataFrame, first: date, last: date) -> dict[str, pl.DataFrame]:
        def elapsed(hours: str) -> pl.Expr:
            return pl.duration(microseconds=(pl.col(hours) * 3600e6).round().cast(pl.Int64))

        start = pl.datetime(pl.col("year"), 1, 1, time_zone="UTC") + elapsed("start_hour")
        outages = rows.with_columns(
            load_point_id=points["load_point_id"].gather(rows["point"]),
            row_id=pl.int_range(pl.len()),
            started_at=start,
            ended_at=start + elapsed("hours"),
            local_day=start.dt.date(),
            notice_at=start - pl.duration(days=_NOTICE_DAYS),
            kind=pl.when("planned").then(pl.lit("planned")).otherwise(pl.lit("forced")),
            purpose=pl.lit("maintenance"),
            origin=pl.when("external").then(pl.lit("external")).otherwise(pl.lit("internal")),
            fault_voltage=pl.lit("MV"),
        ).with_columns(event_key=pl.col("row_id").min().over("event"))
        billed_from = date(first.year - 1, 1, 1)
        days = (last - billed_from).days + 1
        bills = self.bills.with_columns(
            *(pl.col(f"daily_{name}").mul(days).alias(name) for name in ("kwh", "amount", "wires_charge")),
            period_start=billed_from,
            period_end=last,
        ).drop_nulls("kwh")
        # Only what is predicted is served, and at the feeder where the model has it.
        placed = points.select("load_point_id", "feeder_id")
        customers, load_points = (
            self.tables[name].drop("feeder_id").join(placed, on="load_point_id")
            for name in ("customers", "load_points")
        )
        if self.tables["customers"].height:
            bills = bills.join(customers, on="customer_id", how="semi")
        feeders = self.tables["feeders"].join(placed, on="feeder_id", how="semi")
        given = {
            "interruptions": outages,
            "billing": bills,
            "customers": customers,
            "load_shapes": self.tables["load_shapes"],
        }
        listed = {"load_points": load_points, "feeders": feeders, "districts": self.tables["districts"]}
        lists = {
            f"{name}_history": conform(rows, HISTORIES[name].columns).with_columns(listed_id=DATASETS[name].listed_by)
            for name, rows in listed.items()
        }
        return lists | {name: conform(rows, CLEANED[name].columns) for name, rows in given.items()}

    def judge(self, rows: pl.DataFrame, points: pl.DataFrame, years: range) -> tuple[pl.DataFrame, pl.DataFrame]:
        """`rows` also holds the years before. Gives counts of exceeded limits, and each subject's yearly penalties."""
        first, last = date(_FIRST_YEAR - self.years_before, 1, 1), date(_FIRST_YEAR + len(years) - 1, 12, 31)
        rows = rows.filter(pl.col("hours") > 0).with_columns(pl.col("year") - years.start + _FIRST_YEAR)
        with connect() as db:
            models = Models(db)
            inputs.load_rows(db, [], [])
            inputs.load_settings(db, self.settings, datetime.max.date())
            load_packs(db, self.packs)
            no_loads = pl.DataFrame(schema={"cohort": pl.Int64, "year": pl.Int64, "kw": pl.Float64})
            given = self._inputs(rows, points, first, last) | {
                "observed": pl.DataFrame({"first_day": [first], "last_day": [last]}),
                # A simulated year has all its records, however quiet it is.
                "gaps": pl.DataFrame(schema={"first_day": pl.Date, "last_day": pl.Date}),
                "device_nodes": topology.NOTHING_FED,
                "billed_loads": no_loads,
            }
            outages = given["interruptions"].with_columns(stated_weather="weather")
            for name, table in (given | {"interruptions": outages, "current_outages": outages}).items():
                models.provide(name, table)
            exceeded, owed = (models.frame(query, [_FIRST_YEAR]) for query in (_COMPLIANCE, _PENALTIES))
        return exceeded, owed.with_columns(pl.col("year") + years.start)
