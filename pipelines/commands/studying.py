"""The verbs that bring in a network and study it."""

from importlib import import_module
from pathlib import Path
from typing import Annotated, Literal

import typer

from pipelines.commands.shared import Seed, SiteFolder, app
from pipelines.runtime.console import Grid, counting, show
from schemas.errors import InputError
from schemas.plurals import counted
from warehouse.site import Site

RepairShape = Literal["exponential", "lognormal", "observed"]


def _importer(model: Path) -> str:
    if not model.exists():
        raise InputError(f"{model} does not exist. Give an OpenDSS master file, a pandapower JSON file or a BDGD.")
    suffix = model.suffix.lower()
    if suffix in (".shp", ".geojson"):
        raise InputError(f"{model} is a GIS layer, which needs no import. Put it in inbox/components, and run.")
    return "bdgd" if model.is_dir() or suffix in (".zip", ".gpkg") else "pandapower" if suffix == ".json" else "opendss"


@app.command("import-network")
def import_network(
    folder: SiteFolder,
    model: Annotated[
        Path, typer.Argument(metavar="MODEL", help="An OpenDSS master file, a pandapower JSON file, or a BDGD.")
    ],
    switching_hours: Annotated[
        float, typer.Option(min=0, help="The hours that it takes to operate a switch, or to close an open line.")
    ] = 1,
    replace: Annotated[bool, typer.Option("--replace", help="Replace an earlier import that has this name.")] = False,
    name: Annotated[str | None, typer.Option(help="The name of the files to write. Default: the model's name.")] = None,
    split_feeders: Annotated[
        bool, typer.Option("--split-feeders", help="Each breaker or meter at the substation bus starts a feeder.")
    ] = False,
    crs: Annotated[
        str | None, typer.Option(help="The coordinate system of the model's buses, such as EPSG:32722.")
    ] = None,
    remote_hours: Annotated[
        float, typer.Option(min=0, help="The hours that it takes to operate a remote-controlled switch of a BDGD.")
    ] = 0.05,
) -> None:
    """Read a network model into the inbox, and say what was taken, left out and assumed."""
    from pipelines.network.importing import writing
    from pipelines.network.importing.imported import Options

    site, reader = Site.at(folder), import_module(f"pipelines.network.importing.{_importer(model)}")
    imported = reader.read(model, Options(switching_hours, remote_hours, split_feeders, crs))
    if name:
        imported.name, imported.name_is_unique = name, True
    for path, rows in writing.write(site, imported, model, replace=replace).items():
        show(f"Wrote {counted(rows, 'row')} to {path}")
    for title, lines in (("Left out:", imported.left_out), ("Assumed:", imported.assumed)):
        show(*([title] if lines else []), *(f"  {line}" for line in lines))
    if classes := imported.unrated_classes():
        show(f"These classes need a rate, from the outage history or from class_defaults: {', '.join(classes)}")
    show(f"Next: gridledger run {folder}")


@app.command()
def simulate(
    folder: SiteFolder,
    years: Annotated[int, typer.Option(min=2, max=1_000_000, help="How many years to simulate.")] = 1000,
    seed: Seed = 1,
    repair: Annotated[RepairShape, typer.Option(help="The distribution of repair times.")] = "exponential",
    spread: Annotated[
        float,
        typer.Option(min=0, max=10, help="For lognormal repair times: the standard deviation divided by the mean."),
    ] = 0.5,
    storms: Annotated[
        bool, typer.Option("--storms", help="Add the history's major event days to rates that leave them out.")
    ] = False,
) -> None:
    """Simulate years of faults. Show percentiles, the chance of exceeding each limit, and the likely penalties."""
    from pipelines.predict.model import predictable
    from pipelines.predict.simulation import study
    from pipelines.predict.simulation.draws import FEWEST_OBSERVED, Draws, Repairs
    from pipelines.predict.simulation.judging import Judge
    from pipelines.predict.simulation.storms import Storms
    from warehouse.release import studies
    from warehouse.release.releases import Release

    site = Site.at(folder)
    release = Release.latest(site)
    model, failures = predictable(release, "excluding_major_events" if storms else None), release.table("failures")
    if model.settings.prediction.basis != "all":
        failures = failures.filter(major_event=False)
    prediction, repairs = model.predict(), Repairs.of(repair, spread, failures)
    if repair == "observed":
        if not repairs.observed:
            raise InputError(f"No class has {FEWEST_OBSERVED} observed repairs. Choose another --repair.")
        show(f"Observed repair times are used for {', '.join(sorted(repairs.observed))}. The rest are exponential.")
    draws = Draws(prediction, seed, repairs, Storms.of(release, prediction.network.points) if storms else None)
    if storms:
        show("The simulated years include storms. The figures in the column analytical do not include them.")
    judge = Judge.of(release)
    show(*model.remarks, *judge.left_out())
    with counting("Simulating years", years) as done:
        tables = study.simulate(draws, judge, years, done)
    options = {"years": years, "seed": seed, "repair": repair, "spread": spread, "storms": storms}
    written = studies.write(site, "simulation", release, options | {"remarks": model.remarks}, tables)
    figures = ("figure", "analytical", "mean", "standard_error", "p5", "p50", "p95")
    system = tables["indices"].filter(scope="system").select(figures)
    areas = tables["limits"].sql(
        "select * from self where level != 'customer' and probability > 0 order by probability desc limit 10"
    )
    for rows in (system, areas, tables["penalties"]):
        if rows.height:
            show(Grid.of(rows, digits=6), "")
    show(f"Wrote {written}")
