"""The study of which works to fund."""

import math
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from pipelines.plan.clock import Clock
from pipelines.plan.economics import Venture
from pipelines.plan.inputs import fault, refuse_missing_curves, whole
from pipelines.plan.works.appraisal import NOTHING, Appraiser, Chosen
from pipelines.plan.works.area_limits import AreaLimits, cheapest_set
from pipelines.plan.works.portfolio import SETS_SIMULATED, Portfolio, best_set
from pipelines.plan.works.work_list import Row, works_of
from pipelines.predict import compare
from pipelines.predict.doubts import subjects_of
from pipelines.predict.model import predictable
from pipelines.predict.simulation.judging import Judge, recent_bills
from schemas.errors import InputError
from schemas.frames import conform, frame
from schemas.messages import Message
from schemas.settings.network import Planning
from schemas.tables.predictions import FINDING_SUBJECTS
from schemas.tables.studies import STUDIES, WORK_INDICES
from warehouse.release.releases import Release

_SWING = 0.1
_VARIED = {"investment": "investment", "saving": "first_saving", "discount_rate": "rate", "upkeep": "upkeep"}
_GRAVE_DOUBTS = ("island", "missing_parameter", "unsupplied_component")


def _mean_price(release: Release) -> float | None:
    bills = recent_bills(release).drop_nulls(["daily_amount", "daily_kwh"])
    return float(bills["daily_amount"].sum()) / energy if (energy := float(bills["daily_kwh"].sum())) > 0 else None


def appraiser_of(
    release: Release, planning: Planning, years: int, seed: int, *, needs_savings: bool = True
) -> Appraiser:
    model = predictable(release)
    works = works_of(whole(release, "works"), whole(release, "work_changes"), model)
    if needs_savings and "interruption_cost" in planning.benefits:
        refuse_missing_curves(release, "leave interruption_cost out of benefits under [planning]")
    judge = Judge.of(release)
    judge = replace(judge, packs=[pack for pack in judge.packs if pack.formula != "none"])
    price = _mean_price(release) if planning.sale_price is None else planning.sale_price
    appraiser = Appraiser(model, works, planning, price, judge, years, seed)
    known = subjects_of(model.doubts())
    for name, work in works.items():
        new = subjects_of(appraiser.built(work.needs).doubts()).join(known, on=FINDING_SUBJECTS.grain, how="anti")
        for row in new.filter(pl.col("code").is_in(_GRAVE_DOUBTS)).iter_rows(named=True):
            what = f"{row['dataset'][:-1].replace('_', ' ').capitalize()} {row['subject']} {row['what']}"
            raise fault("works", work.row, f"after work {name}: {what}. Correct its work_changes.")
    counts_only_benefits = needs_savings and not planning.cost_per_failure
    if counts_only_benefits and all(appraiser.savings(NOTHING)[kind] is None for kind in planning.benefits):
        raise InputError("No saving can be valued. Give load_points their average_kw, or deliver bills.")
    return appraiser


def _changes(appraiser: Appraiser, chosen: Chosen, base: Chosen, savings: dict[str, float | None]) -> Row:
    falls = {name: appraiser.fall(name, chosen, base) for name in (*WORK_INDICES, "failures")} | savings
    return {f"{name}_change": None if fall is None else 0 - fall for name, fall in falls.items()}


def _appraised(appraiser: Appraiser, name: str, *, simulated: bool) -> tuple[Row, Venture]:
    """A work that needs others is valued on top of them."""
    work, planning = appraiser.works[name], appraiser.planning
    base = frozenset(other for other in work.needs if name not in appraiser.works[other].needs)
    savings = appraiser.savings(work.needs, base, simulated=simulated)
    venture = Venture(
        appraiser.investment(work.needs - base),
        appraiser.counted(savings),
        appraiser.life(name),
        planning.discount_rate,
        planning.growth_rate,
        sum(appraiser.works[other].row["annual_upkeep"] or 0 for other in sorted(work.needs - base)),
    )
    served = (appraiser.figures(base) or {})["customers_served"] or 0
    minutes = (appraiser.fall("saidi_minutes", work.needs, base) or 0) * served
    economics = {
        "first_saving": venture.first_saving,
        **{figure: getattr(venture, figure) for figure in ("npv", "irr", "benefit_cost", "payback_years")},
        "cost_per_customer_minute": venture.cost / appraiser.worth(minutes, venture.years) if minutes > 1e-9 else None,
    }
    return work.row | _changes(appraiser, work.needs, base, savings) | economics, venture


def _sensitivity(name: str, venture: Venture) -> Iterator[Row]:
    for factor, key in _VARIED.items():
        for swing in (-_SWING, _SWING):
            varied = replace(venture, **{key: getattr(venture, key) * (1 + swing)})
            figures = {"npv": varied.npv, "benefit_cost": varied.benefit_cost}
            yield {"work_id": name, "factor": factor, "change": swing} | figures


def _verdict(found: Portfolio, limits_met: bool | None) -> list[Message]:
    if limits_met is None:
        return [Message.taking("set_unproven" if found.doubt else "set_proven", why=found.doubt, gap=found.gap or 0)]
    proof = Message.taking("not_proven_cheapest" if found.doubt else "proven_cheapest", why=found.doubt)
    return [Message("limits_kept" if limits_met else "closest_set"), proof]


def study(
    appraiser: Appraiser, budget: float, clock: Clock, limits: AreaLimits | None = None, most_sets: int = SETS_SIMULATED
) -> tuple[dict[str, pl.DataFrame], Portfolio, list[Message]]:
    appraised, notes = {}, []
    for name in appraiser.works:
        clock.tell(f"valuing work {name}")
        if not clock.left and appraiser.counted_penalty:
            notes.append(Message("penalties_not_simulated", work=name))
        appraised[name] = _appraised(appraiser, name, simulated=bool(clock.left))
    alone = {name: -(row["penalties_change"] or 0) for name, (row, _) in appraised.items()}
    if limits:
        found = cheapest_set(appraiser, limits, budget, clock)
    else:
        found = best_set(appraiser, budget, alone, clock, most_sets)
    today, planned = appraiser.model.predict(), appraiser.built(found.chosen).predict()
    standing = limits.table(today, planned) if limits else None
    limits_met = None if standing is None else bool(standing["met"].all())
    savings = appraiser.savings(found.chosen)
    regulation, level = appraiser.counted_penalty or (None, None)
    summary = _changes(appraiser, found.chosen, NOTHING, savings) | {
        "works": len(found.chosen),
        "budget": budget if math.isfinite(budget) else None,
        "investment": appraiser.investment(found.chosen),
        "first_saving": appraiser.counted(savings),
        "npv": found.npv,
        "npv_if_added_up": sum(appraised[name][0]["npv"] for name in sorted(found.chosen)),
        "proven": found.doubt is None,
        "npv_gap": None if limits else found.gap,
        "target_met": limits_met,
        "regulation": regulation,
        "level": level,
    }
    declared = {table.name: table.columns for table in STUDIES["works"]}
    works = frame(declared["works"], (row | {"chosen": name in found.chosen} for name, (row, _) in appraised.items()))
    works = works.sort("npv", "work_id", descending=[True, False]).with_columns(rank=pl.int_range(1, pl.len() + 1))
    before = appraiser.penalties(NOTHING).rename({"expected": "before"})
    after = appraiser.penalties(found.chosen).select("regulation", "level", after="expected")
    varied = (row for name, (_, venture) in appraised.items() for row in _sensitivity(name, venture))
    tables = {
        "works": works,
        "plan": works.filter("chosen"),
        "summary": frame(declared["summary"], [summary]),
        "sensitivity": frame(declared["sensitivity"], varied),
        "indices": compare(today, planned),
        "limits": frame(declared["limits"]) if standing is None else standing,
        "penalties": before.join(after, on=["regulation", "level"], how="left"),
    }
    remarks = [*appraiser.model.remarks, *_verdict(found, limits_met), *(limits.remarks if limits else ())]
    if regulation:
        remarks.append(Message("penalties_counted", regulation=regulation, level=level, years=appraiser.years))
    remarks += [
        Message("benefit_not_valued", benefit=one) for one in appraiser.planning.benefits if savings[one] is None
    ]
    return {name: conform(tables[name], columns) for name, columns in declared.items()}, found, remarks + notes
