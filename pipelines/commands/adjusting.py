"""The verbs that list the doubts, and that record a correction, a ruling or an acceptance."""

import sys
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pipelines.commands.shared import SiteFolder, app
from pipelines.runtime.console import show
from schemas.errors import InputError
from schemas.plurals import counted
from warehouse.site import Site

if TYPE_CHECKING:
    from pipelines.audit.doubts import Review
    from pipelines.audit.tickets import Ticket


Ruling = Literal["accepted", "claimed", "refused"]
Reason = Annotated[str | None, typer.Option(help="The reason for the decision.")]
Author = Annotated[str | None, typer.Option(help="The person who decided.")]
Code = Annotated[str | None, typer.Option(help="Only the doubts of this kind, such as open_interruption.")]
PeriodName = Annotated[
    str | None, typer.Option("--period", help="Only the doubts that reach this period, such as 2025 or 2025-07.")
]
_DOUBTS_SHOWN = 50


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
    ticket: Annotated[str | None, typer.Argument(metavar="[TICKET]", help="The ticket's event_id.")] = None,
    row: Annotated[
        str | None, typer.Option(metavar="FILE:LINE", help="Change only this row. It needs no ticket.")
    ] = None,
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
    reason: Reason = None,
    author: Author = None,
    ruling: Annotated[Ruling, typer.Option(help="A claim does not apply until it is accepted.")] = "accepted",
) -> None:
    """Show a ticket, and record a change that later exports do not undo. In a terminal, it asks for what is missing."""
    from pipelines.audit.tickets import Ticket

    if (ticket is None) == (row is None) or (row and (who or day)):
        raise InputError("Give a ticket, or else --row FILE:LINE with no --who or --day.")
    site = Site.at(folder)
    found = Ticket.by_row(site, row) if row else Ticket.by_number(site, ticket or "", who, day and day.date())
    show(*found.blocks())
    changes = [*(changes or []), *(["cancelled=true"] if cancel else [])]
    if not changes and not (reason or author or sys.stdin.isatty()):
        show("", "To change it, give --set FIELD=VALUE or --cancel, with --reason and --author.")
        return
    _adjust(found, changes, reason, author, ruling)


def _signed(reason: str | None, author: str | None) -> dict[str, str]:
    return {"reason": reason or _asked("Reason", "--reason"), "author": author or _asked("Author", "--author")}


def _adjust(found: "Ticket", changes: list[str], reason: str | None, author: str | None, ruling: Ruling) -> None:
    values = dict(map(_field_and_value, changes or [_asked("Change, as FIELD=VALUE", "--set or --cancel")]))
    found.check(values)
    if ruling != "refused" and found.needs_minutes(values):
        why = "the stated ones are not customers x duration, so they cannot follow"
        values["customer_minutes"] = _asked(f"Customer minutes ({why})", f"--set customer_minutes=N too: {why}")
    path = found.write(values, _signed(reason, author) | {"ruling": ruling})
    show("", f"Wrote {counted(len(values), 'adjustment')}, {ruling}, to {path}. The next run reads that file.")


def _go_through(review: "Review") -> None:
    from pipelines.audit.tickets import Ticket

    author = None
    for doubt in review.doubts:
        show("", review.line(doubt), doubt["remedy"])
        choices = [*(["accept"] if doubt["status"] == "open" else []), *(["mend"] if review.row_of(doubt) else [])]
        choice = _asked(f"{', '.join([*choices, 'skip'])} or quit", "no --each outside a terminal").lower()
        if choice == "quit":
            return
        if choice not in choices:
            continue
        author = author or _asked("Author", "--author")
        try:
            if choice == "accept":
                show(f"Wrote {review.accept([doubt], _signed(None, author))}. The next run reads that file.")
            else:
                show(*(found := Ticket.by_row(review.site, review.row_of(doubt) or "")).blocks())
                _adjust(found, [], None, author, "accepted")
        except InputError as error:
            show(str(error))


@app.command()
def review(
    folder: SiteFolder,
    period: PeriodName = None,
    code: Code = None,
    every: Annotated[bool, typer.Option("--all", help=f"List more than the first {_DOUBTS_SHOWN}.")] = False,
    each: Annotated[bool, typer.Option("--each", help="In a terminal: decide on them one at a time.")] = False,
) -> None:
    """List the open doubts, with the most at stake first, and the command that closes each."""
    from pipelines.audit.doubts import Review

    found = Review.of(Site.at(folder), period, code)
    if each:
        return _go_through(found)
    return show(*found.blocks(str(folder), None if every else _DOUBTS_SHOWN))


@app.command()
def accept(
    folder: SiteFolder,
    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...", help="Ids that `review` gives.")] = None,
    code: Code = None,
    period: PeriodName = None,
    reason: Reason = None,
    author: Author = None,
    undo: Annotated[bool, typer.Option("--undo", help="Take back the acceptance of these doubts.")] = False,
) -> None:
    """Record that someone looked at doubts, and that the figures stand as they are."""
    from pipelines.audit.doubts import Review

    if not (ids or code or period):
        raise InputError("Name the doubts: give their ids, --code or --period. `gridledger review` lists them.")
    found = Review.of(Site.at(folder), period, code, with_accepted=undo)
    chosen = found.chosen(ids or [])
    show(*(f"{one['doubt_id']}  {one['message']}" for one in chosen[:_DOUBTS_SHOWN]))
    path = found.accept(chosen, _signed(reason, author), undo=undo)
    done = "Took back the acceptance of" if undo else "Accepted"
    show("", f"{done} {counted(len(chosen), 'doubt')}, in {path}. The next run reads that file.")
