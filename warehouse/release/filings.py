"""Releases that were filed with a regulator. They are never pruned, and later changes to their periods are found."""

import json
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime, timedelta

import duckdb
import polars as pl

from schemas.errors import InputError
from schemas.findings import Finding
from schemas.frames import frame
from schemas.periods import Period
from schemas.regulation_tables import FIGURES
from warehouse.engine.connection import Connection, put
from warehouse.files import write_json
from warehouse.release.releases import NewerFormatError, Release
from warehouse.site import Site

FORMAT_VERSION = 1
_FILINGS = {"release": pl.String(), "first_day": pl.Date(), "last_day": pl.Date(), "regulations": pl.List(pl.String)}


@dataclass(frozen=True)
class Filing:
    """It fixes every figure whose period lies within its days."""

    release: str
    first_day: date
    last_day: date
    filed_at: str


def read(site: Site) -> list[Filing]:
    try:
        stored = json.loads(site.filings.read_bytes())
        if stored["format_version"] > FORMAT_VERSION:
            raise NewerFormatError(f"{site.filings} was written by a newer gridledger: upgrade this one.")
        return [
            Filing(
                one["release"],
                date.fromisoformat(one["first_day"]),
                date.fromisoformat(one["last_day"]),
                one["filed_at"],
            )
            for one in stored["filings"]
        ]
    except FileNotFoundError:
        return []
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{site.filings} is damaged. Restore it from a backup, or remove it and file again.") from None


def _store(site: Site, filings: list[Filing]) -> None:
    write_json(site.filings, {"format_version": FORMAT_VERSION, "filings": list(map(asdict, filings))})


def _days(release: Release, period: Period | None) -> tuple[date, date]:
    with release.connect() as db:
        first, last = db.sql("select min(day), max(day) from daily_indices").fetchall()[0]
    if first is None or (period and (period.start > last or period.end < first)):
        raise InputError(f"Release {release.id} has no observed day{f' in {period}' if period else ''} to file.")
    return (period.start, period.end) if period else (date(first.year, 1, 1), last)


def file(site: Site, release: Release, period: Period | None) -> Filing:
    """With no period, every period that has ended. A later filing takes over the days that it covers."""
    filing = Filing(release.id, *_days(release, period), datetime.now(UTC).isoformat(timespec="seconds"))
    _store(site, [*read(site), filing])
    return filing


def unfile(site: Site, release: str) -> None:
    filings = read(site)
    if release not in (filing.release for filing in filings):
        raise InputError(f"Release {release} is not filed. `gridledger releases` lists those that are.")
    _store(site, [filing for filing in filings if filing.release != release])


def _standing(filings: list[Filing]) -> list[tuple[str, date, date]]:
    """The stretches of each filing that no later one covers."""
    standing: list[tuple[str, date, date]] = []
    day = timedelta(days=1)
    for new in filings:
        before = [(name, first, min(last, new.first_day - day)) for name, first, last in standing]
        after = [(name, max(first, new.last_day + day), last) for name, first, last in standing]
        standing = [part for part in before + after if part[1] <= part[2]]
        standing.append((new.release, new.first_day, new.last_day))
    return standing


def load(db: Connection, site: Site, filings: list[Filing]) -> list[Finding]:
    """Gives the SQL models the filed figures. The findings are for releases that cannot be read."""
    stretches, findings = [], []
    put(db, "filed_figures", frame(FIGURES.columns).with_columns(release=pl.lit(None, pl.String)))
    for name, first_day, last_day in _standing(filings):
        try:
            with Release.at(site.releases / name).connect() as filed:
                regulations = filed.sql("select regulation from regulations").pl().to_series().to_list()
                figures = filed.sql(
                    "select *, ? from figures where period_start >= ? and period_end <= ?",
                    params=[name, first_day, last_day],
                )
                db.from_arrow(figures.to_arrow_table()).insert_into("filed_figures")
            stretches.append((name, first_day, last_day, regulations))
        except (InputError, duckdb.IOException):
            findings.append(Finding("filed_release_lost", f"Filed release {name} is missing or damaged.", subject=name))
    put(db, "filings", pl.DataFrame(stretches, _FILINGS, orient="row"))
    return findings
