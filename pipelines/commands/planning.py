"""The verbs that plan."""

import math
from functools import partial
from typing import Annotated, Literal

import typer

from pipelines.commands.shared import Seed, SiteFolder, app
from pipelines.runtime.console import Grid, show
from schemas.errors import InputError
from schemas.plurals import counted
from warehouse.site import Site

plan = typer.Typer(help="Choose the devices or the works to invest in.", no_args_is_help=True, rich_markup_mode=None)
app.add_typer(plan, name="plan")


def _finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("It must be a number.")
    return value


_TARGET = "Find the cheapest plan that brings the system, or each --feeder, down to this target."
TimeLimit = Annotated[
    float, typer.Option(min=0, callback=_finite, help="Stop after this many seconds, and keep the best result so far.")
]


@plan.command()
def switches(
    folder: SiteFolder,
    objective: Annotated[
        Literal["cost", "ens", "saidi"],
        typer.Option(
            help="What to minimise. cost adds the costs of interruptions and devices. ens is energy not supplied."
        ),
    ] = "cost",
    count: Annotated[int | None, typer.Option(min=0, help="The largest number of devices to install.")] = None,
    budget: Annotated[
        float | None, typer.Option(min=0, callback=_finite, help="The most that the devices may cost in a year.")
    ] = None,
    curve: Annotated[bool, typer.Option("--curve", help="Also find the best plan with 0, 1, 2... devices.")] = False,
    feeder: Annotated[
        list[str] | None, typer.Option(help="Try only this feeder's candidates. You can repeat this option.")
    ] = None,
    power_flow: Annotated[
        bool, typer.Option(help="Check back-feeds by power flow, where the components have impedances.")
    ] = True,
    time_limit: TimeLimit = 600,
    saidi_target: Annotated[
        float | None, typer.Option(min=0, callback=_finite, help="SAIDI in minutes a year. " + _TARGET)
    ] = None,
    saifi_target: Annotated[
        float | None, typer.Option(min=0, callback=_finite, help="SAIFI in interruptions a year. " + _TARGET)
    ] = None,
) -> None:
    """Find where switches, protective devices and ties give the most benefit."""
    import polars as pl

    from pipelines.plan.clock import Clock
    from pipelines.plan.pages import switches_page
    from pipelines.plan.switches.places import plan_geojson
    from pipelines.plan.switches.problem import Limits
    from pipelines.plan.switches.study import Study
    from warehouse.release import studies
    from warehouse.release.releases import Release

    targets = {
        name: most for name, most in (("saidi_minutes", saidi_target), ("saifi", saifi_target)) if most is not None
    }
    if targets and (curve or objective != "cost"):
        raise InputError("A target asks for the plan of least annual cost. Leave out --objective and --curve.")
    site = Site.at(folder)
    release, planning = Release.latest(site), site.settings().planning
    limits = Limits(0, math.inf if count is None else count, math.inf if budget is None else budget)
    study = Study.of(release, planning, objective, limits, feeder or [], targets)
    clock = Clock(time_limit, partial(show, error=True))
    with clock.stopping_on_interrupt():
        problem, found = study.solve(limits, planning, clock, curve=curve, check=power_flow)
        took, tables = clock.elapsed, study.tables(problem, found)
        remarks = study.remarks(
            found, clock, tables["summary"]["gap"][0], is_late=clock.interrupted or took >= time_limit
        )
        page = switches_page(release, study.model, tables, remarks)
        options = {
            "objective": study.objective,
            "targets": targets,
            "count": count,
            "budget": budget,
            "feeders": feeder,
            "remarks": remarks,
        }
        written = studies.write(
            site, "switches", release, options, tables, page, plan_geojson(study.model, tables["plan"])
        )
    labels = {"summary": "best", "greedy": "greedy" if found.greedy_is_whole else "greedy: not finished"}
    both = pl.concat(
        tables[name].select(pl.lit(label).alias("plan"), *tables["curve"].columns) for name, label in labels.items()
    )
    chosen = tables["plan"].select("candidate_id", "role", "switching_hours", "annual_cost")
    if 0 < chosen.height <= 30:
        show(Grid.of(chosen, digits=7), "")
    show(Grid.of(both, digits=8), "", *remarks)
    searched = counted(study.candidates.height, "candidate")
    show(f"Searched {searched} in {took:.1f} s. Wrote {written / 'report.html'}")


@plan.command()
def works(
    folder: SiteFolder,
    budget: Annotated[
        float | None, typer.Option(min=0, callback=_finite, help="The most that the works may cost together.")
    ] = None,
    years: Annotated[
        int, typer.Option(min=2, max=100_000, help="How many years to simulate for the expected penalties.")
    ] = 100,
    seed: Seed = 1,
    time_limit: TimeLimit = 600,
    meet_limits: Annotated[
        bool,
        typer.Option("--meet-limits", help="Find the cheapest set of works that keeps each area within its limits."),
    ] = False,
    sets: Annotated[int, typer.Option(min=1, help="Simulate the penalties of at most this many sets of works.")] = 64,
) -> None:
    """Value each work, and find the best set within a budget, or the cheapest that meets the limits."""
    from pipelines.plan.clock import Clock
    from pipelines.plan.pages import works_page
    from pipelines.plan.works.area_limits import AreaLimits
    from pipelines.plan.works.study import appraiser_of, study
    from warehouse.release import studies
    from warehouse.release.releases import Release

    if budget is None and not meet_limits:
        raise InputError("The plan needs a goal. Give --budget or --meet-limits.")
    site = Site.at(folder)
    release, clock = Release.latest(site), Clock(time_limit, partial(show, error=True))
    appraiser = appraiser_of(release, site.settings().planning, years, seed, needs_savings=not meet_limits)
    limits = AreaLimits.of(release, appraiser.model.predict()) if meet_limits else None
    with clock.stopping_on_interrupt():
        tables, found, remarks = study(appraiser, math.inf if budget is None else budget, clock, limits, sets)
        page = works_page(release, appraiser, found.chosen, tables, remarks)
        options = {"budget": budget, "years": years, "seed": seed, "meet_limits": meet_limits, "remarks": remarks}
        written = studies.write(site, "works", release, options, tables, page)
    ranked = tables["works"].select(
        "work_id", "chosen", "investment", "first_saving", "npv", "irr", "benefit_cost", "payback_years"
    )
    as_set = tables["summary"].select("works", "investment", "first_saving", "npv", "saidi_minutes_change")
    show(Grid.of(ranked, digits=6), "", Grid.of(as_set, digits=6), "", *remarks, f"Wrote {written / 'report.html'}")
