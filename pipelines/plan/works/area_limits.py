"""The least investment with which each area's predicted figures keep to the site's limits."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
import polars as pl

from pipelines.plan.clock import Clock
from pipelines.plan.solver import OPTIMAL
from pipelines.plan.switches.targets import MARGIN
from pipelines.plan.works.appraisal import NOTHING, Appraiser, Chosen
from pipelines.plan.works.portfolio import SETS_IN_A_GROUP, Portfolio, allowed_sets, groups_of, one_from_each
from pipelines.predict import Prediction
from pipelines.predict.simulation.draws import Draws, Repairs
from pipelines.predict.simulation.judging import Judge
from pipelines.predict.simulation.study import judged
from schemas.errors import InputError
from schemas.messages import Message
from schemas.plurals import counted
from warehouse.engine.trees import Floats
from warehouse.release.releases import Release

_KEY = ["level", "subject_id", "indicator"]
_RATE, _HOURS, _CUSTOMERS, _KVA = map(pl.col, ("rate", "hours", "customers", "kva"))
_ONE = _RATE * 0 + 1
# Each indicator is a mean over load points: of which figure, and with what weight.
_MEANS = {
    "saifi": (_RATE, _CUSTOMERS),
    "saidi": (_HOURS * 60, _CUSTOMERS),
    "fmik": (_RATE, _KVA),
    "ttik": (_HOURS, _KVA),
    "fmit": (_RATE, _ONE),
    "ttit": (_HOURS, _ONE),
    "niepi": (_RATE, _KVA),
    "tiepi": (_HOURS, _KVA),
}
# The area of each level in which a load point lies.
_AREAS = {
    "system": pl.lit("all"),
    "feeder": pl.col("feeder_id"),
    "zone": pl.col("zone_id"),
    "district": pl.col("district_id"),
}


def _areas_of_points(release: Release, customers: pl.DataFrame) -> pl.DataFrame:
    """As in the history, a customer's own district comes before that of their load point, or else of its feeder."""
    feeders = release.table("feeders").select("feeder_id", of_feeder="district_id")
    points = release.table("load_points").join(feeders, on="feeder_id", how="left")
    points = points.select("load_point_id", of_point=pl.coalesce("district_id", "of_feeder"))
    counts = customers.drop_nulls("load_point_id").group_by("load_point_id", "district_id").len()
    parts = counts.select("load_point_id", "district_id", part=pl.col("len") / pl.sum("len").over("load_point_id"))
    for other in (parts, release.table("zones").select("load_point_id", "zone_id")):
        points = points.join(other, on="load_point_id", how="full", coalesce=True)
    return points.select("load_point_id", "zone_id", pl.coalesce("district_id", "of_point"), "part").sort(pl.all())


@dataclass(frozen=True)
class AreaLimits:
    # regulation, level, subject_id, indicator, limit_value, and the `share` of a year that its period is.
    rows: pl.DataFrame
    # load_point_id, zone_id, district_id, and the `part` of the load point's customers that is in that district.
    areas: pl.DataFrame
    remarks: list[Message]

    @classmethod
    def of(cls, release: Release, today: Prediction) -> "AreaLimits":
        """The packs' own SQL says which limit each area has."""
        judge, rows = Judge.of(release), pl.DataFrame()
        if judge.packs:
            draws = Draws(today, 1, Repairs())
            rows = judged(draws, judge, draws.interruptions(range(1, 2)).clear(), range(1, 2))[0]
            rows = rows.filter(pl.col("level") != "customer").sort("regulation", *_KEY)
        if rows.is_empty():
            raise InputError(
                "--meet-limits needs a [[regulation]] with limits for the system, feeders, districts or zones."
            )
        relative = [pack.name for pack in judge.packs if pack.feeder_percent_above is not None]
        is_relative = pl.col("regulation").is_in(relative) & pl.col("indicator").is_in(["saifi", "saidi"])
        follows_system = is_relative & (pl.col("level") == "feeder")
        rows = rows.filter((pl.col("limited") > 0) | follows_system).select(
            "regulation",
            *_KEY,
            limit_value=pl.when(~follows_system).then(pl.col("limits") / pl.col("limited")),
            share=1 / judge.periods_a_year,
        )
        areas = _areas_of_points(release, judge.tables["customers"])
        is_known = ~np.isnan(cls(rows, areas, []).values(today)) & rows["limit_value"].is_not_null().to_numpy()
        unknown = rows.filter(~is_known).select("indicator", "level", "regulation").unique(maintain_order=True)
        names = [Message("limit_of_level", **limit) for limit in unknown.to_dicts()]
        if not is_known.any():
            listed = ", ".join(names)
            raise InputError(f"No limit can be predicted: {listed}. Give load_points their customers and kva.")
        remarks = [Message("only_area_limits"), *([Message("limits_left_out", limits=names)] if names else [])]
        return cls(rows.filter(is_known), areas, remarks)

    def values(self, prediction: Prediction) -> Floats:
        """The predicted figure of each limit, in its own period, or NaN."""
        points = prediction.load_points.join(
            prediction.network.points.select("load_point_id", "customers", "kva"), on="load_point_id"
        ).join(self.areas, on="load_point_id", how="left")
        part = pl.col("part").fill_null(1)
        means = {
            name: (value * weight * part).sum() / (weight * part).sum() for name, (value, weight) in _MEANS.items()
        }
        found = pl.concat(
            points.with_columns(level=pl.lit(level), subject_id=area).group_by(_KEY[:2]).agg(**means)
            for level, area in _AREAS.items()
        ).unpivot(index=_KEY[:2], variable_name="indicator")
        rows = self.rows.join(found, on=_KEY, how="left", maintain_order="left")
        return (rows["value"] * rows["share"]).to_numpy()

    def table(self, before: Prediction, after: Prediction) -> pl.DataFrame:
        rows = self.rows.with_columns(before=self.values(before), after=self.values(after)).fill_nan(None)
        return rows.with_columns(met=pl.col("after").fill_null(0) <= pl.col("limit_value") * MARGIN)


def cheapest_set(appraiser: Appraiser, limits: AreaLimits, budget: float, clock: Clock) -> Portfolio:
    """If no set keeps every limit, it is the cheapest with the least sum of excesses, each as a share of its limit."""

    def figures(chosen: Chosen) -> Floats:
        # A feeder that loses all its load breaks no limit.
        return np.nan_to_num(limits.values(appraiser.built(chosen).predict()))

    most, today = limits.rows["limit_value"].to_numpy(), figures(NOTHING)
    scale, groups, is_whole = np.where(most > 0, most, np.maximum(today, 1e-9)), [], True
    for group in groups_of(appraiser):
        sets = list(islice(allowed_sets(appraiser, group, budget), SETS_IN_A_GROUP + 1))
        changes = {NOTHING: np.zeros(len(most))}
        for chosen in sets[1:SETS_IN_A_GROUP]:
            clock.tell(f"{counted(len(changes), 'set')} valued among {', '.join(group[:3])} and the works near them")
            if len(chosen) > 1 and not clock.left:
                is_whole = False
            elif appraiser.figures(chosen):
                changes[chosen] = (figures(chosen) - today) / scale
        groups.append(changes)
        is_whole &= len(sets) <= SETS_IN_A_GROUP
    solver, options = one_from_each(appraiser, [list(group) for group in groups], budget)
    change, columns = np.array([one for group in groups for one in group.values()]), np.arange(len(options))
    excesses = len(options) + np.arange(len(most))
    solver.highs.addVars(len(most), np.zeros(len(most)), np.full(len(most), np.inf))
    for row, room in enumerate((most * MARGIN - today) / scale):
        solver.add_row(-np.inf, room, [*columns, excesses[row]], np.append(change[:, row], -1))
    solver.set_costs(np.append(np.zeros(len(options)), np.full(len(most), 1e3)))
    is_whole &= solver.run() == OPTIMAL
    solver.add_row(-np.inf, np.sum(np.array(solver.solution)[excesses]) + 1e-9, excesses)
    solver.set_costs(np.append([appraiser.investment(chosen) for chosen in options], np.zeros(len(most))))
    is_whole &= solver.run() == OPTIMAL
    taken = np.array(solver.solution)[columns] > 0.5
    chosen = NOTHING.union(*(options[column] for column in np.flatnonzero(taken)))
    doubt = None if is_whole else Message("sets_untried")
    if not np.allclose(today + change[taken].sum(axis=0) * scale, figures(chosen), rtol=1e-7, atol=1e-9):
        doubt = Message("set_does_not_add_up")
    penalty_saving = (appraiser.savings(chosen)["penalties"] or 0) if "penalties" in appraiser.planning.benefits else 0
    return Portfolio(chosen, appraiser.npv(chosen, penalty_saving), doubt, None if doubt else 0)
