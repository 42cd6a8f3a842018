"""Releases that were filed with a regulator. They are never pruned, and later changes to their periods are found."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime

import duckdb
import polars as pl

from schemas.errors import InputError
from schemas.frames import frame
from schemas.messages import Message
from schemas.messages.findings import Finding
from schemas.periods import Period, start_of_period
from schemas.tables.trails import FIGURES
from warehouse import stored_json
from warehouse.engine.connection import Connection, put
from warehouse.files import write_json
from warehouse.release.releases import Release
from warehouse.site import Site

FORMAT_VERSION = 1
_FILINGS = {
    "filing": pl.Int64(),
    "release": pl.String(),
    "first_day": pl.Date(),
    "last_day": pl.Date(),
    "regulations": pl.List(pl.String),
    "sources": pl.List(pl.String),
}
_REFILED = {name: _FILINGS[name] for name in ("filing", "first_day", "last_day")}
_FILED = """select *, ? from figures
    where period_start >= ? and period_end <= ? and list_contains(?::varchar[], regulation)"""


@dataclass(frozen=True)
class Filing:
    """It fixes every figure whose period lies within its days."""

    release: str
    first_day: date
    last_day: date
    filed_at: str
    # Where years start in several months, one period is other days for each. This is then for those of one month only.
    year_starts: int | None = None


def read(site: Site) -> list[Filing]:
    if not site.filings.exists():
        return []
    damaged = f"{site.filings} is damaged. Restore it from a backup, or remove it and file again."
    with stored_json.opened(site.filings, FORMAT_VERSION, damaged) as stored:
        return [
            Filing(**one | {day: date.fromisoformat(one[day]) for day in ("first_day", "last_day")})
            for one in stored["filings"]
        ]


def _store(site: Site, filings: list[Filing]) -> None:
    stored = [{key: value for key, value in asdict(one).items() if value is not None} for one in filings]
    write_json(site.filings, {"format_version": FORMAT_VERSION, "filings": stored})


def _days(release: Release, period: Period | None) -> dict[int | None, tuple[date, date]]:
    """By the month in which years start, if there are several."""
    with release.connect() as db:
        first, last = db.sql("select min(day), max(day) from daily_indices").fetchall()[0]
    months = sorted(set(release.year_starts.values()))
    if first and period is None:
        return {None: (min(start_of_period("year", first, month) for month in months), last)}
    named = {month: period.with_years_from(month) for month in months} if first and period else {}
    if not any(one.start <= last and one.end >= first for one in named.values()):
        raise InputError(f"Release {release.id} has no observed day{f' in {period}' if period else ''} to file.")
    differ = len({one.start for one in named.values()}) > 1
    return {month if differ else None: (one.start, one.end) for month, one in named.items()}


def file(site: Site, release: Release, period: Period | None) -> list[Filing]:
    """With no period, every period that has ended. A later filing takes over the periods that it covers whole."""
    now = datetime.now(UTC).isoformat(timespec="seconds")
    filings = [Filing(release.id, *days, now, month) for month, days in _days(release, period).items()]
    _store(site, [*read(site), *filings])
    return filings


def unfile(site: Site, release: str) -> None:
    filings = read(site)
    if release not in (filing.release for filing in filings):
        raise InputError(f"Release {release} is not filed. `gridledger releases` lists those that are.")
    _store(site, [filing for filing in filings if filing.release != release])


def _standing(filings: list[Filing]) -> Iterator[tuple[Filing, list[Filing]]]:
    """Each filing that no later one covers whole, with the later ones."""
    for place, one in enumerate(filings):
        later = filings[place + 1 :]
        if not any(other.first_day <= one.first_day and other.last_day >= one.last_day for other in later):
            yield one, later


def load(db: Connection, site: Site, filings: list[Filing]) -> list[Finding]:
    """Gives the SQL models the filed figures. The findings are for releases that cannot be read."""
    standing: list[tuple[int, str, date, date, list[str], list[str]]] = []
    refiled, lost = [], {}
    put(db, "filed_figures", frame(FIGURES.columns).with_columns(filing=pl.lit(None, pl.Int64)))
    marked = {filing.year_starts for filing in filings} - {None}
    for month in (None, *marked):
        for filing, later in _standing([one for one in filings if one.year_starts in (None, month)]):
            number, name, days = len(standing), filing.release, (filing.first_day, filing.last_day)
            try:
                release = Release.at(site.releases / name)
                starts = release.year_starts.items()
                regulations = [one for one, own in starts if own == month or (month is None and own not in marked)]
                with release.connect() as filed:
                    figures = filed.sql(_FILED, params=[number, *days, regulations])
                    db.from_arrow(figures.to_arrow_table()).insert_into("filed_figures")
                standing.append((number, name, *days, regulations, list(release.manifest["tables"])))
                refiled += [(number, other.first_day, other.last_day) for other in later]
            except (InputError, duckdb.IOException):
                lost[name] = Finding("filed_release_lost", Message("filed_release_lost", release=name), subject=name)
    put(db, "filings", pl.DataFrame(standing, _FILINGS, orient="row"))
    put(db, "refiled_days", pl.DataFrame(refiled, _REFILED, orient="row"))
    return list(lost.values())
