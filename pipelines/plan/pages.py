"""The page of each planning study."""

import polars as pl

from pipelines.plan.drawing import map_of
from pipelines.plan.switches.places import device_nodes
from pipelines.plan.works.appraisal import Appraiser, Chosen
from pipelines.plan.works.work_list import selected
from pipelines.predict import Model
from pipelines.report import charts
from pipelines.report.html import render, script
from pipelines.report.words import Words
from schemas.messages import Message, rendered
from warehouse.engine.packs import site_currency
from warehouse.release.releases import Release

Tables = dict[str, pl.DataFrame]
_AIMS = {"cost": "total_cost", "ens": "ens_kwh", "saidi": "saidi_minutes", "target": "annual_cost"}


def _shared(release: Release, tables: Tables, remarks: list[Message]) -> dict[str, object]:
    derated = pl.col("before") - pl.col("released") if "released" in tables["indices"].columns else pl.col("change") * 0
    changed = (pl.col("change").abs() + derated.abs()).max().over("scope", "scope_id") > 1e-9
    indices = tables["indices"].filter((pl.col("scope") == "system") | ((pl.col("scope") == "feeder") & changed))
    sides = [name for name in ("before", "after", "released") if name in indices.columns]
    wide = indices.pivot("figure", index=["scope", "scope_id"], values=sides)
    words = Words.of(release)
    return {
        "utility": release.settings.utility.model_copy(
            update={"currency": site_currency(release.packs, release.settings)}
        ),
        "release": release.id,
        "language": words.language,
        "t": words,
        "remarks": [rendered(remark.tree, words.language) for remark in remarks],
        **script("map.js"),
        "is_derated": bool(indices.select((derated.abs() > 1e-9).any()).item()),
        "summary": tables["summary"].row(0, named=True),
        "system": wide.filter(scope="system").row(0, named=True),
        "feeders": wide.filter(scope="feeder").sort("scope_id").to_dicts(),
        "plan": tables["plan"].to_dicts(),
    }


def switches_page(release: Release, today: Model, tables: Tables, remarks: list[Message]) -> str:
    aim, currency = _AIMS[tables["summary"]["objective"][0]], site_currency(release.packs, release.settings)
    t = Words.of(release)
    unit = t("a_year", unit={"ens_kwh": "kWh", "saidi_minutes": f"SAIDI, {t('minutes')}"}.get(aim, currency))
    titles = t("devices"), unit
    marks = [
        (label, tables[name]["devices"][0], tables[name][aim][0])
        for label, name in ((t("mark_greedy"), "greedy"), (t("mark_best"), "summary"))
        if tables[name]["devices"][0] is not None
    ]
    curves, parts = [], {"interruption_cost": t("cost_of_interruptions"), "annual_cost": t("devices")}
    if tables["curve"].height:
        curves.append(charts.curve(tables["curve"], "devices", {aim: t("best_plan")}, marks, titles, t.language))
        if aim == "total_cost":
            curves.append(charts.curve(tables["curve"], "devices", parts, [], titles, t.language))
    shown = {
        "curves": curves,
        "map": map_of(today, today.predict(), devices=device_nodes(tables["plan"])),
        "greedy": tables["greedy"].row(0, named=True),
        "back_feeds": tables["back_feeds"].to_dicts(),
    }
    return render("switches.html", {**_shared(release, tables, remarks), **shown, "aim": aim, "unit": unit})


def works_page(release: Release, appraiser: Appraiser, chosen: Chosen, tables: Tables, remarks: list[Message]) -> str:
    built, currency = appraiser.built(chosen), site_currency(release.packs, release.settings)
    changes = [change for name in chosen for change in appraiser.works[name].changes]
    new = [name for c in changes for name in (selected(built, c) if c["parameter"] else [c["component_id"]]) if name]
    # The chosen works first, each on top of those before it, and then the others while they can be added.
    order = tables["works"].sort("chosen", "benefit_cost", descending=True, nulls_last=True)["work_id"]
    so_far = frozenset[str]()
    steps = [{"investment": 0.0, "cost": 0.0}]
    for name in order:
        more = so_far | appraiser.works[name].needs
        if more != so_far and not any(appraiser.works[one].excludes & more for one in more) and appraiser.figures(more):
            so_far = more
            steps.append({"investment": appraiser.investment(more), "cost": -appraiser.npv(more)})
    t = Words.of(release)
    marks = [(t("mark_chosen"), appraiser.investment(chosen), -appraiser.npv(chosen))]
    titles = f"{t('investment')}, {currency}", f"{t('present_value')}, {currency}"
    ranges = tables["sensitivity"].group_by("work_id").agg(low=pl.min("npv"), high=pl.max("npv"))
    shown = {
        "curve": charts.curve(pl.DataFrame(steps), "investment", {"cost": t("net_cost")}, marks, titles, t.language),
        "map": map_of(built, appraiser.model.predict(), changed=new),
        "limits": tables["limits"].filter(pl.max_horizontal("before", "after") > pl.col("limit_value")).to_dicts(),
        "works": tables["works"].to_dicts(),
        "ranges": ranges.rows_by_key("work_id", unique=True),
        "penalties": tables["penalties"].to_dicts(),
        "planning": appraiser.planning,
    }
    return render("works.html", {**_shared(release, tables, remarks), **shown})
