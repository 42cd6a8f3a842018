"""The verbs that bring in a network and study it."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pipelines.commands.shared import SiteFolder, app
from pipelines.report.console import Grid, counting, show
from schemas.errors import InputError
from warehouse.site import Site

Seed = Annotated[int, typer.Option(min=0, max=2**63, help="The same seed gives the same years.")]


class RepairShape(StrEnum):
    exponential = "exponential"
    lognormal = "lognormal"
    observed = "observed"


@app.command("import-network")
def import_network(
    folder: SiteFolder,
    model: Annotated[Path, typer.Argument(metavar="MODEL", help="An OpenDSS master file.")],
    switching_hours: Annotated[float, typer.Option(min=0, help="For its switches and open lines.")] = 1,
    replace: Annotated[bool, typer.Option("--replace", help="Write over an earlier import of this name.")] = False,
) -> None:
    """Read an OpenDSS model into inbox/feeders, components and load_points."""
    from pipelines.predict.opendss import read_model

    site = Site.at(folder)
    tables = read_model(model, switching_hours)
    # Parquet keeps names as text, whatever they start with.
    paths = {
        name: site.inbox / name / f"{tables['feeders']['feeder_id'][0].replace('/', '_').lstrip('.')}.parquet"
        for name in tables
    }
    if (taken := [path for path in paths.values() if path.exists()]) and not replace:
        raise InputError(f"{taken[0]} exists, and nothing was written. Add --replace to write over it.")
    for name, rows in tables.items():
        paths[name].parent.mkdir(parents=True, exist_ok=True)
        rows.write_parquet(paths[name])
        show(f"Wrote {rows.height:,} row(s) to {paths[name]}")
    show(f"Next: gridledger run {folder}")


@app.command()
def simulate(
    folder: SiteFolder,
    years: Annotated[int, typer.Option(min=2, max=1_000_000, help="How many years to draw.")] = 1000,
    seed: Seed = 1,
    repair: Annotated[RepairShape, typer.Option(help="How repair times are spread.")] = RepairShape.exponential,
    spread: Annotated[float, typer.Option(min=0, max=10, help="For lognormal: deviation over mean.")] = 0.5,
) -> None:
    """Draw years from the predicted network: percentiles, the chance of exceeding limits, and penalties at risk."""
    from pipelines.predict.model import predictable
    from pipelines.predict.simulation import study
    from pipelines.predict.simulation.draws import FEWEST_OBSERVED, Draws, Repairs
    from pipelines.predict.simulation.judging import Judge
    from warehouse.release import studies
    from warehouse.release.releases import Release

    site = Site.at(folder)
    release = Release.latest(site)
    repairs = Repairs.of(repair.value, spread, release.table("failures"))
    if repair is RepairShape.observed:
        if not repairs.observed:
            raise InputError(f"No class has {FEWEST_OBSERVED} observed repairs. Choose another --repair.")
        show(f"Observed repair times are used for {', '.join(sorted(repairs.observed))}. The rest are exponential.")
    with counting("Simulating years", years) as done:
        tables = study.simulate(Draws(predictable(release).predict(), seed, repairs), Judge.of(release), years, done)
    options = {"years": years, "seed": seed, "repair": repair.value, "spread": spread}
    written = studies.write(site, "simulation", release, options, tables)
    system = (
        tables["indices"]
        .filter(scope="system")
        .select("figure", "analytical", "mean", "standard_error", "p5", "p50", "p95")
    )
    areas = tables["limits"].sql(
        "select * from self where level != 'customer' and probability > 0 order by probability desc limit 10"
    )
    for rows in (system, areas, tables["penalties"]):
        if rows.height:
            show(Grid.of(rows, digits=6), "")
    show(f"Wrote {written}")
