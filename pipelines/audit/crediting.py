"""Writing a credit file, and remembering it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import polars as pl

from pipelines.audit.credits import Statement, paid_before, paying, period_too_short, statement
from pipelines.report.spreadsheet_text import without_formulas
from schemas.errors import InputError
from schemas.periods import Period
from schemas.plurals import counted
from warehouse.files import write_text
from warehouse.release.credited import CreditBook
from warehouse.release.releases import Release, folders
from warehouse.site import Site


def _summary(found: Statement, release: Release, out: Path) -> Iterator[str]:
    totals = found.lines.group_by("currency").agg(pl.sum("amount")).sort("currency").rows()
    total = "".join(f", {amount:,} {currency}" for currency, amount in totals)
    yield f"Wrote {counted(found.lines.height, 'credit')}{total}, from release {release.id}, to {out}."
    if found.provisional:
        yield (
            f"{counted(found.provisional, 'provisional penalty is', 'provisional penalties are')} held back. "
            "The column caveat in the table penalties gives the reason."
        )
    if found.left:
        yield (
            f"{counted(found.left, 'earlier credit has', 'earlier credits have')} no penalty now, but the records are "
            "in doubt or missing, so nothing is taken back. See `gridledger review`."
        )
    if found.repeated:
        yield (
            f"Warning: earlier files already hold {counted(found.repeated, 'credit')} of this file. If you load them "
            "all, you will pay twice. With --new, only what was not written before is written."
        )


def _forgotten(site: Site, lines: pl.DataFrame, since: Sequence[Release]) -> Iterator[str]:
    """For a release that was credited before the site kept a record."""
    for kept in reversed(folders(site)):
        # One that is damaged can tell nothing, and no amount rests on it.
        with suppress(InputError):
            if kept.name < since[0].id and (twice := paid_before(lines, since, Release.at(kept))):
                yield (
                    f"Warning: release {since[0].id} held back {counted(twice, 'credit')} of this file, but release "
                    f"{kept.name} did not. If you credited that one too, add --since {kept.name}, "
                    "or you will pay twice."
                )
                return


def write_credits(
    site: Site,
    release: Release,
    out: Path,
    regulation: str | None,
    period: Period | None,
    since: Sequence[Release],
    *,
    new: bool,
    items: bool,
    preview: bool,
) -> list[str]:
    """Gives what to tell the user."""
    name, target = paying(release, regulation), out.resolve()
    if out.exists() and not out.is_file():
        raise InputError(f"{out} is not a plain file. Give --out the name of the CSV file to write.")
    notes = list(period_too_short(release, name, period))
    with site.hold("credits", "Writing a credit file"):
        book = CreditBook(site)
        if cut_off := book.recover(target):
            notes.append(
                f"Warning: the last `credits` was cut off after it wrote {cut_off.path}. That file counts as "
                f"written, so make sure that it is loaded. Its copy is {book.copy_of(cut_off)}."
            )
        last = max((one.release for one in book.files if one.regulation == name), default=None)
        if new and last and release.id < last:
            raise InputError(f"Release {last} was credited, and {release.id} is older. With --new, use a newer one.")
        if new and not (last or since):
            notes.append(
                f"No credit file of {name} is on record, so every credit is new. If an older gridledger wrote one, "
                "do not load this file. Write it again with --since in place of --new, once."
            )
        found = statement(release, name, period, since, before := book.balance(), new=new, items=items)
        text = without_formulas(found.lines).write_csv()
        if new and (over := [one for one in book.files if one.lines and one.is_at(target)]):
            notes.append(
                f"This replaced an earlier credit file. If that was not loaded, load {book.copy_of(over[-1])}."
            )
        target.parent.mkdir(parents=True, exist_ok=True)
        is_news = found.lines.height or found.balance.height > (0 if before is None else before.height)
        if is_news and not preview:
            book.write(target, text, found.lines.height, found.balance, name, release.id, [one.id for one in since])
        else:
            write_text(target, text)
    if preview:
        notes.append("This is a preview. The site does not remember it, so do not load it.")
    if since and not new and not found.repeated:
        notes += _forgotten(site, found.lines, since)
    return [*_summary(found, release, out), *notes]
