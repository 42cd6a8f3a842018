"""The verb that records a correction or a ruling."""

import sys
from datetime import datetime
from enum import StrEnum
from typing import Annotated

import typer

from pipelines.commands.shared import SiteFolder, app
from pipelines.report.console import show
from schemas.errors import InputError
from schemas.plurals import counted
from warehouse.site import Site


class Ruling(StrEnum):
    accepted = "accepted"
    claimed = "claimed"
    refused = "refused"


def _asked(question: str, flag: str) -> str:
    if not sys.stdin.isatty():
        raise InputError(f"Nothing was written. Give {flag}.")
    return str(typer.prompt(question)).strip()


def _field_and_value(change: str) -> tuple[str, str]:
    field, equals, value = change.partition("=")
    if not equals:
        raise InputError(f'{change!r} is not FIELD=VALUE. An example: --set "end=2025-03-01 20:00".')
    return field.strip(), value.strip()


@app.command()
def adjust(
    folder: SiteFolder,
    ticket: Annotated[str, typer.Argument(metavar="TICKET", help="The ticket's event_id.")],
    changes: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="FIELD=VALUE",
            help="A field and its new value. An empty value clears the field. You can repeat this option.",
        ),
    ] = None,
    cancel: Annotated[bool, typer.Option("--cancel", help="The same as --set cancelled=true.")] = False,
    who: Annotated[
        str | None, typer.Option(help="Change only the rows of this customer, load point or device.")
    ] = None,
    day: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], help="The event's day. Give it when several events have this ticket."),
    ] = None,
    reason: Annotated[str | None, typer.Option(help="The reason for the change.")] = None,
    author: Annotated[str | None, typer.Option(help="The person who decided.")] = None,
    ruling: Annotated[Ruling, typer.Option(help="A claim does not apply until it is accepted.")] = Ruling.accepted,
) -> None:
    """Show a ticket, and record a change that later exports do not undo. In a terminal, it asks for what is missing."""
    from pipelines.trace.tickets import Ticket

    site = Site.at(folder)
    found = Ticket.in_latest(site, ticket, who, day and day.date())
    show(*found.blocks())
    changes = [*(changes or []), *["cancelled=true"] * cancel]
    if not changes and not (reason or author or sys.stdin.isatty()):
        show("", "To change the ticket, give --set FIELD=VALUE or --cancel, with --reason and --author.")
        return
    values = dict(map(_field_and_value, changes or [_asked("Change, as FIELD=VALUE", "--set or --cancel")]))
    found.check(values)
    decision = {"reason": reason or _asked("Reason", "--reason"), "author": author or _asked("Author", "--author")}
    path = found.write(values, decision | {"ruling": ruling.value})
    show("", f"Wrote {counted(len(values), 'adjustment')}, {ruling.value}, to {path}. The next run reads that file.")
