"""The page of each planning study."""

import polars as pl

from pipelines.plan.appraisal import Appraiser, Chosen
from pipelines.plan.candidates import MARK
from pipelines.plan.drawing import drawings
from pipelines.plan.work_list import selected
from pipelines.predict import Model
from pipelines.report import charts
from pipelines.report.html import render
from warehouse.release.releases import Release

Tables = dict[str, pl.DataFrame]
_AIMS = {"cost": "total_cost", "ens": "ens_kwh", "saidi": "saidi_minutes"}


def _shared(release: Release, tables: Tables, remarks: list[str]) -> dict[str, object]:
    changed = pl.col("change").abs().max().over("scope", "scope_id") > 1e-9
    indices = tables["indices"].filter((pl.col("scope") == "system") | ((pl.col("scope") == "feeder") & changed))
    wide = indices.pivot("figure", index=["scope", "scope_id"], values=["before", "after"], separator="_")
    return {
        "utility": release.settings.utility,
        "release": release.id,
        "remarks": remarks,
        "summary": tables["summary"].row(0, named=True),
        "system": wide.filter(scope="system").row(0, named=True),
        "feeders": wide.filter(scope="feeder").sort("scope_id").to_dicts(),
        "plan": tables["plan"].to_dicts(),
    }


def switches_page(release: Release, planned: Model, tables: Tables, remarks: list[str]) -> str:
    aim, currency = _AIMS[tables["summary"]["objective"][0]], release.settings.utility.currency
    unit = {"total_cost": f"{currency} a year", "ens_kwh": "kWh a year", "saidi_minutes": "SAIDI, minutes a year"}[aim]
    marks = [
        (label, tables[name]["devices"][0], tables[name][aim][0])
        for label, name in (("Greedy", "greedy"), ("Best", "summary"))
    ]
    curves, parts = [], {"interruption_cost": "Interruptions", "annual_cost": "Devices"}
    if tables["curve"].height:
        curves.append(charts.curve(tables["curve"], "devices", {aim: "Best plan"}, marks, "Devices", unit))
        if aim == "total_cost":
            curves.append(charts.curve(tables["curve"], "devices", parts, [], "Devices", unit))
    shown = {
        "curves": curves,
        "drawings": drawings(planned, (MARK + tables["plan"]["candidate_id"]).to_list()),
        "greedy": tables["greedy"].row(0, named=True),
        "back_feeds": tables["back_feeds"].to_dicts(),
    }
    return render("switches.html", {**_shared(release, tables, remarks), **shown, "aim": aim, "unit": unit})


def works_page(release: Release, appraiser: Appraiser, chosen: Chosen, tables: Tables, remarks: list[str]) -> str:
    built, currency = appraiser.built(chosen), release.settings.utility.currency
    changes = [change for name in chosen for change in appraiser.works[name].changes]
    new = [name for c in changes for name in (selected(built, c) if c["parameter"] else [c["component_id"]]) if name]
    # The chosen works first, each on top of those before it, and then the others while they can be added.
    order, so_far = (
        tables["works"].sort("chosen", "benefit_cost", descending=True, nulls_last=True)["work_id"],
        frozenset[str](),
    )
    steps = [{"investment": 0.0, "cost": 0.0}]
    for name in order:
        more = so_far | appraiser.works[name].needs
        if more != so_far and not any(appraiser.works[one].excludes & more for one in more) and appraiser.figures(more):
            so_far = more
            steps.append({"investment": appraiser.investment(more), "cost": -appraiser.npv(more)})
    marks = [("Chosen", appraiser.investment(chosen), -appraiser.npv(chosen))]
    shown = {
        "curve": charts.curve(
            pl.DataFrame(steps),
            "investment",
            {"cost": "Costs less savings"},
            marks,
            f"Investment, {currency}",
            f"Present value, {currency}",
        ),
        "drawings": drawings(built, new),
        "works": tables["works"].to_dicts(),
        "ranges": {
            row[0]: row[1:]
            for row in tables["sensitivity"]
            .group_by("work_id")
            .agg(low=pl.col("npv").min(), high=pl.col("npv").max())
            .rows()
        },
        "penalties": tables["penalties"].to_dicts(),
        "planning": appraiser.planning,
    }
    return render("works.html", {**_shared(release, tables, remarks), **shown})
