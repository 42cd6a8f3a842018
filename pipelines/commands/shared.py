"""The application, and the arguments that several verbs take."""

from pathlib import Path
from typing import Annotated, Literal

import typer

app = typer.Typer(
    help="Reliability indices, penalties and forecasts from a distributor's outage and billing records.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
SiteFolder = Annotated[Path, typer.Argument(metavar="SITE", help="The folder that holds one utility.")]
ReleaseName = Annotated[str, typer.Option("--release", help="A release's id, number or folder.")]
Seed = Annotated[int, typer.Option(min=0, max=2**63, help="The same seed gives the same years.")]
FormatChoice = Annotated[Literal["table", "csv", "json"], typer.Option(help="How to print the rows.")]
