"""The verbs that set a site up and keep it running."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from pipelines.commands.shared import SiteFolder, app
from pipelines.runtime.console import Grid, show, with_progress
from schemas.plurals import counted
from warehouse.site import Site


def _run_here(site: Site, *, rebuild: bool = False) -> None:
    from pipelines import nightly
    from pipelines.nightly import summary

    show(*summary.of_run(nightly.run(site, with_progress, rebuild=rebuild)))


@app.command()
def init(
    folder: SiteFolder,
    name: Annotated[str | None, typer.Option(help="The utility's name. Default: the name of the folder.")] = None,
    timezone: Annotated[str, typer.Option(help="The utility's time zone, such as America/Lima.")] = "UTC",
    regulation: Annotated[
        list[str] | None, typer.Option(help="A built-in regulation pack to add to the settings.")
    ] = None,
) -> None:
    """Make a new site: a folder with an empty inbox and a settings file."""
    from pipelines.commands.scaffold import create
    from pipelines.report.pack_description import settings_needed
    from warehouse.engine.packs import built_in

    chosen = [built_in(one) for one in dict.fromkeys(regulation or [])]
    site = create(folder, name, timezone, chosen)
    required = [key for pack in chosen for key, is_required in settings_needed(pack).items() if is_required]
    show(
        f"Made {site.root}. Next:",
        f"  1. In {site.settings_file.name}, check timezone (now {timezone}) and set customers_served.",
        *([f"     At the end of that file, set {', '.join(required)}."] if required else []),
        f"  2. Put an outage export into {folder}/inbox/interruptions/.",
        f"  3. gridledger inspect {folder} FILE, and check the block that it prints. --write saves the block.",
        f"  4. gridledger run {folder}",
    )


@app.command()
def packs(
    name: Annotated[str | None, typer.Argument(metavar="PACK", help="A built-in pack, or a file of your own.")] = None,
) -> None:
    """List the regulation packs, or describe one: its rule, its sources, and the settings and columns that it needs."""
    from pipelines.report.pack_description import describe, period_in_words
    from warehouse.engine.packs import BUILT_IN, built_in, from_file

    if name:
        show(*describe(from_file(Path(name)) if name not in BUILT_IN and Path(name).is_file() else built_in(name)))
        return
    every = sorted(map(built_in, BUILT_IN), key=lambda pack: (pack.status, pack.name))
    rows = [[pack.name, pack.status, period_in_words(pack), pack.title] for pack in every]
    show(Grid(["Pack", "Status", "Period", "Rule"], rows), "", "`gridledger packs PACK` describes one.")


@app.command()
def demo(
    folder: SiteFolder = Path("demo-site"),
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same utility.")] = 1,
) -> None:
    """Generate a realistic site, and run it once."""
    from pipelines.commands.demo.site import generate

    _run_here(generate(folder, seed))
    show(f"Try: gridledger query {folder} \"from component_rates where weather = 'all'\"")


def _answer(question: str) -> str:
    show("", question)
    return str(typer.prompt("", default="", show_default=False, prompt_suffix="> "))


@app.command()
def inspect(
    folder: SiteFolder,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="An export, in the inbox or anywhere else.")],
    dataset: Annotated[
        str | None,
        typer.Option(
            help="The dataset that the file holds. Default: the one that its inbox folder or its headers show."
        ),
    ] = None,
    write: Annotated[bool, typer.Option("--write", help="Add the block to gridledger.toml.")] = False,
) -> None:
    """Show how a file would be read, and propose a [sources] block for it."""
    from pipelines.reading.inspecting.inspection import inspect_file

    ask = _answer if sys.stdin.isatty() and sys.stdout.isatty() else None
    for block in inspect_file(Site.at(folder), file, dataset, write=write, ask=ask):
        show(block)


@app.command()
def run(
    folder: SiteFolder,
    prefect: Annotated[bool, typer.Option("--prefect", help="Run the night as a Prefect flow.")] = False,
    rebuild: Annotated[
        bool, typer.Option("--rebuild", help="Check the ledger's checksums, and publish again from the ledger alone.")
    ] = False,
) -> None:
    """Take what is new in the inbox, and publish a release."""
    if prefect:
        from pipelines.flow.serving import run_once

        run_once(Site.at(folder), rebuild=rebuild)
    else:
        _run_here(Site.at(folder), rebuild=rebuild)


@app.command()
def serve(
    folder: SiteFolder,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="The server's port. Default: 4200, or any free one.")
    ] = None,
) -> None:
    """Run the site on its schedule. This starts a local Prefect server, unless PREFECT_API_URL names one."""
    from pipelines.flow.serving import serve_schedule

    serve_schedule(Site.at(folder), port)


@app.command()
def status(
    folder: SiteFolder,
    strict: Annotated[bool, typer.Option("--strict", help="Also exit with 1 when a finding is a warning.")] = False,
) -> None:
    """Tell how the last run ended and how old each feed is. Exits 0 (OK), 1 (warning) or 2 (critical)."""
    from pipelines.nightly.status import examine

    found = examine(Site.at(folder), strict=strict)
    show(*found.blocks)
    raise typer.Exit(found.health)


@app.command("test-alert")
def test_alert(folder: SiteFolder) -> None:
    """Send a test message to each alert URL in the site's settings."""
    from pipelines.nightly.alerts.watch import send_trial

    count = send_trial(Site.at(folder))
    show(f"A trial message went to {counted(count, 'URL')}.")


@app.command()
def withdraw(
    folder: SiteFolder,
    file: Annotated[str, typer.Argument(metavar="FILE", help="The name or path of a file that was delivered.")],
    undo: Annotated[bool, typer.Option("--undo", help="Put a withdrawn delivery back.")] = False,
) -> None:
    """Withdraw the newest version of a delivered file. Later runs do not count it."""
    from pipelines.ledger.deliveries import Ledger
    from pipelines.ledger.file_names import printable

    site = Site.at(folder)
    with site.locked():
        delivery = Ledger.open(site).withdraw(printable(file), undo=undo)
    done = "counts again" if undo else "is withdrawn"
    show(f"{delivery.label} (delivery {delivery.number}, received {delivery.received_at}) {done} from the next run on.")
