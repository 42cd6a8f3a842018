"""The verbs that read releases, and the one that files them."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from pipelines.commands.shared import FormatChoice, ReleaseName, SiteFolder, app
from pipelines.runtime.console import Grid, show
from schemas.errors import InputError
from schemas.periods import Period
from warehouse.site import Site

if TYPE_CHECKING:
    from warehouse.release.releases import Release

PeriodName = Annotated[
    str | None,
    typer.Option(
        "--period",
        "--year",
        help="A period, such as 2023, 2023-S2, 2023-Q3 or 2023-07. For the year 2023-24, write 2023.",
    ),
]
RegulationName = Annotated[str | None, typer.Option("--regulation", help="A pack's name.")]
Everything = Annotated[bool, typer.Option("--all", help="Show every row, even when the list is long.")]
Anyway = Annotated[
    bool, typer.Option("--anyway", help="Continue even when the figures lack a file that was set aside.")
]
Basis = Literal["all", "forced", "planned", "excluding_major_events"]
_ROWS_SHOWN = 40
_DRAFT = "This filing is a draft. Some figures are provisional: {}. `gridledger review` lists the open doubts."


def _period(name: str | None) -> Period | None:
    return None if name is None else Period.named(name)


def _whole_release(site: Site, name: str, *, anyway: bool) -> "Release":
    """Figures that leave the utility must not lack a file in silence."""
    from warehouse.release.releases import Release, newest

    chosen = Release.named(site, name)
    lacking = chosen.set_aside or (last.set_aside if (last := newest(site)) else [])
    if lacking and not anyway:
        remedy = "Correct or remove each of these files, and run again. To continue without them, add --anyway."
        raise InputError("\n".join([*lacking, remedy]))
    return chosen


@app.command()
def query(
    folder: SiteFolder,
    sql: Annotated[str, typer.Argument(metavar="SQL", help="A query in DuckDB's SQL.")],
    format: FormatChoice = "table",
    release: ReleaseName = "latest",
    preview: Annotated[
        bool,
        typer.Option("--preview", help="Take in the inbox, and answer as the next release would. Publish nothing."),
    ] = False,
) -> None:
    """Query the latest release, read-only."""
    from pipelines.commands.query import answer, answer_ahead
    from warehouse.release.releases import Release

    if not preview:
        answer(Release.named(Site.at(folder), release), sql, format)
    elif release == "latest":
        answer_ahead(Site.at(folder), sql, format)
    else:
        raise InputError("A preview is of the next release. Leave out --release or --preview.")


@app.command()
def explain(
    folder: SiteFolder,
    figure: Annotated[
        str, typer.Argument(metavar="FIGURE", help="penalty, incentive, spans, or an index such as saidi or dec.")
    ] = "penalty",
    customer: Annotated[
        str | None, typer.Option(help="The customer whose penalty to explain. Default: the whole system.")
    ] = None,
    feeder: Annotated[str | None, typer.Option(help="The feeder whose penalty or index to explain.")] = None,
    district: Annotated[str | None, typer.Option(help="The district whose limit or index to explain.")] = None,
    zone: Annotated[str | None, typer.Option(help="The zone whose limit to explain, written as province/area.")] = None,
    substation: Annotated[str | None, typer.Option(help="The substation whose index to explain.")] = None,
    phase: Annotated[str | None, typer.Option(help="The phase whose index to explain, such as A.")] = None,
    period: PeriodName = None,
    regulation: RegulationName = None,
    basis: Annotated[Basis, typer.Option(help="Which outages the index counts.")] = "all",
    release: ReleaseName = "latest",
    everything: Everything = False,
    load_point: Annotated[
        str | None,
        typer.Option(
            help="The load point whose prediction to explain: its supply paths, and the faults that interrupt it."
        ),
    ] = None,
) -> None:
    """Show the source rows and the arithmetic behind a penalty, a limit, an incentive, an index or a prediction."""
    from pipelines.audit.questions import answer
    from pipelines.audit.reader import Question
    from warehouse.release.releases import Release

    given = {
        "customer": customer,
        "feeder": feeder,
        "district": district,
        "zone": zone,
        "substation": substation,
        "phase": phase,
        "load-point": load_point,
    }
    subjects = {level: name for level, name in given.items() if name is not None}
    limit = None if everything else _ROWS_SHOWN
    question = Question(figure.lower(), subjects, _period(period), regulation, basis, limit)
    show(*answer(Release.named(Site.at(folder), release), question))


@app.command()
def diff(
    folder: SiteFolder,
    old: Annotated[
        str | None, typer.Argument(metavar="OLD", help="The older release. Default: the one before NEW.")
    ] = None,
    new: Annotated[str, typer.Argument(metavar="NEW", help="A release's id, number or folder.")] = "latest",
    format: FormatChoice = "table",
    everything: Everything = False,
) -> None:
    """Show which figures moved between two releases, and which deliveries or settings moved them."""
    from pipelines.audit.changes import Changes
    from pipelines.commands.query import print_rows
    from warehouse.release.releases import Release

    site = Site.at(folder)
    later = Release.named(site, new)
    earlier = later.predecessor(site) if old is None else Release.named(site, old)
    if earlier is None or earlier.folder == later.folder:
        raise InputError(f"There is no other release to compare {later.id} with. `gridledger releases` lists them.")
    changes = Changes(earlier, later)
    with changes.db:
        if format == "table":
            show(*changes.blocks(None if everything else _ROWS_SHOWN))
        else:
            print_rows(changes.db.sql("select * exclude (is_headline) from moved_figures"), format)


@app.command()
def verify(
    folder: SiteFolder,
    release: Annotated[str, typer.Argument(metavar="RELEASE", help="The release's id, number or folder.")] = "latest",
) -> None:
    """Rebuild a release from the ledger and compare. Exits 0 (equal), 1 (it differs) or 2 (files are missing)."""
    from pipelines.audit import verification
    from warehouse.release.releases import Release

    site = Site.at(folder)
    verdict = verification.verify(site, Release.named(site, release))
    show(*verdict.blocks)
    raise typer.Exit(0 if verdict.is_equal else 1)


@app.command()
def releases(folder: SiteFolder) -> None:
    """List the releases that are kept, what each was filed for, and which were credited."""
    from warehouse.release import credited, filings
    from warehouse.release.releases import folders

    site = Site.at(folder)
    filed, paid = filings.read(site), credited.releases(site)
    rows = [
        [
            path.name,
            "; ".join(f"{one.first_day} to {one.last_day}" for one in filed if one.release == path.name),
            "yes" if path.name in paid else "",
        ]
        for path in folders(site)
    ]
    show(Grid(["Release", "Filed for", "Credited"], rows))


@app.command()
def file(
    folder: SiteFolder,
    release: Annotated[str, typer.Argument(metavar="RELEASE", help="The release's id or number.")] = "latest",
    period: PeriodName = None,
    undo: Annotated[bool, typer.Option("--undo", help="Remove the mark from the release.")] = False,
    anyway: Anyway = False,
) -> None:
    """Mark a release as filed, for one period or for all that have ended. A filed release is never deleted."""
    from pipelines.report.drafts import caveats_within
    from warehouse.release import filings
    from warehouse.release.releases import Release

    site = Site.at(folder)
    with site.locked():
        if undo:
            is_filed = any(filing.release == release for filing in filings.read(site))
            filings.unfile(site, name := release if is_filed else Release.named(site, release).id)
            show(f"Release {name} is no longer filed.")
            return
        chosen = _whole_release(site, release, anyway=anyway)
        if not (site.releases / chosen.id).is_dir():
            raise InputError(f"{chosen.folder} is not a release of this site. Copy it into {site.releases} first.")
        chosen.require_intact()
        filed = filings.file(site, chosen, _period(period))
    days = " and ".join(f"{one.first_day} to {one.last_day}" for one in filed)
    show(f"Release {chosen.id} is filed for {days}. A later change raises a finding.")
    if caveats := sorted({why for one in filed for why in caveats_within(chosen, one.first_day, one.last_day)}):
        show(_DRAFT.format("; ".join(caveats)))


@app.command()
def credits(
    folder: SiteFolder,
    out: Annotated[Path, typer.Option(help="The CSV file to write.")],
    regulation: RegulationName = None,
    period: PeriodName = None,
    new: Annotated[bool, typer.Option("--new", help="Write only what no earlier credit file holds.")] = False,
    preview: Annotated[bool, typer.Option("--preview", help="Write the file, but do not remember it.")] = False,
    since: Annotated[
        list[str] | None,
        typer.Option(help="A release that you credited. Repeat it for each one. Only the differences are written."),
    ] = None,
    items: Annotated[bool, typer.Option("--items", help="Write one row for each payment, with its rule.")] = False,
    release: ReleaseName = "latest",
    anyway: Anyway = False,
) -> None:
    """Write what is due to customers, for a billing system. Provisional amounts are held back."""
    from pipelines.audit.crediting import write_credits
    from warehouse.release.releases import Release

    site = Site.at(folder)
    chosen = _whole_release(site, release, anyway=anyway)
    earlier = sorted((Release.named(site, name) for name in since or []), key=lambda one: one.id)
    show(*write_credits(site, chosen, out, regulation, _period(period), earlier, new=new, items=items, preview=preview))


@app.command()
def export(
    folder: SiteFolder,
    year: Annotated[int, typer.Option(min=1, max=9999, help="The year to file. For the year 2023-24, write 2023.")],
    out: Annotated[Path, typer.Option(help="The folder to write to. An earlier filing in it is replaced.")],
    public: Annotated[bool, typer.Option("--public", help="Leave out whatever identifies a customer.")] = False,
    release: ReleaseName = "latest",
    anyway: Anyway = False,
) -> None:
    """Write a year's filing, as a workbook and CSV files."""
    from pipelines.report import drafts
    from pipelines.report.filing import filing
    from pipelines.report.workbook import write_filing

    chosen = _whole_release(Site.at(folder), release, anyway=anyway)
    tables = filing(chosen, year, public=public)
    written = write_filing(tables, out, f"filing-{year}{'-public' if public else ''}.xlsx")
    show(f"Wrote {written} and {len(tables)} CSV files, from release {chosen.id}.")
    if caveats := drafts.caveats(table for table in tables.values() if "caveat" in table.columns):
        show(_DRAFT.format("; ".join(caveats)))
    show(f"After you send the filing, keep its release with `gridledger file {folder} {chosen.id} --period {year}`.")
