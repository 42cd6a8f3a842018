"""How a site is doing, for a person and for a monitor."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import IntEnum
from pathlib import Path
from zoneinfo import ZoneInfo

from pipelines.ledger.feeds import Feed
from pipelines.nightly import summary
from pipelines.nightly.run_record import hanging, last_run, started_at
from pipelines.nightly.schedule import due_after
from pipelines.runtime.console import Block, Grid
from schemas.errors import InputError
from schemas.plurals import counted
from schemas.settings import Settings
from warehouse.engine.connection import Connection
from warehouse.files import Checksums, sha256
from warehouse.release import credited
from warehouse.release.releases import Release
from warehouse.site import Site

_GRACE = timedelta(hours=2)
_LARGE_BYTES = 32 * 2**20


class Health(IntEnum):
    """The exit statuses of Nagios and the monitors that follow it."""

    OK = 0
    WARNING = 1
    CRITICAL = 2


@dataclass
class Status:
    troubles: list[tuple[Health, str]] = field(default_factory=list)
    details: list[Block] = field(default_factory=list)

    @property
    def health(self) -> Health:
        return max((health for health, _ in self.troubles), default=Health.OK)

    @property
    def blocks(self) -> list[Block]:
        verdicts = [f"{health.name}: {message}" for health, message in sorted(self.troubles, reverse=True)]
        return [*(verdicts or ["OK"]), *self.details]


def _check_last_run(status: Status, site: Site, settings: Settings, now: datetime) -> None:
    if not (run := last_run(site)):
        status.troubles.append((Health.CRITICAL, "No run is on record. Run `gridledger run`."))
        return
    started = started_at(run).astimezone(now.tzinfo)
    status.details.append(f"Last run: {run['result']}, started {started:%Y-%m-%d %H:%M %Z}.")
    if run["result"] == "failed":
        status.troubles.append((Health.CRITICAL, f"The last run failed. {run['message']}"))
    if trouble := hanging(run):
        status.troubles.append((Health.CRITICAL, trouble))
    elif now > (due := due_after(settings, started)) + _GRACE:
        status.troubles.append((Health.WARNING, f"No run has started since one was due at {due:%Y-%m-%d %H:%M %Z}."))
    status.troubles += [(Health.WARNING, notice) for notice in run.get("notices", [])]


def _lacks(db: Connection) -> list[str]:
    """A site can run well every night, and still have no figures."""
    empty = db.sql(
        """select dataset from deliveries group by all
        having sum(rows_read - rows_skipped - rows_rejected) = 0 order by all"""
    ).fetchall()
    lacks = [f"The files of {dataset} hold no valid row. Check the export." for (dataset,) in empty]
    served = "select count(*) > 0 and count(coalesce(nullif(customers_served, 0), nullif(kva_installed, 0))) = 0"
    if db.sql(f"{served} from indices where scope = 'system'").fetchall()[0][0]:
        lacks.append("No customers are served, so there are no indices. Set customers_served, or deliver customers.")
    return lacks


def _age(moment: str | None, now: datetime) -> str | None:
    if moment is None:
        return None
    days = max(0, (now.date() - datetime.fromisoformat(moment).date()).days)
    return f"{moment[:10]} ({counted(days, 'day')} ago)"


def _check_doubts(status: Status, db: Connection, *, strict: bool) -> None:
    if count := db.sql("select count(*) from doubts where status = 'open'").fetchall()[0][0]:
        told = f"{counted(count, 'open doubt keeps', 'open doubts keep')} figures provisional. See `gridledger review`."
        if strict:
            status.troubles.append((Health.WARNING, told))
        else:
            status.details.append(told)


def _sound_latest(site: Site) -> Release:
    """A large file that nothing has touched is read once a week, since a monitor may ask every minute."""
    release, remembered = Release.latest(site), Checksums(site.state / "checksums.json")
    # Where links are refused, `latest` is a copy, and that is what programs read.
    for folder in dict.fromkeys((release.folder, site.latest.resolve())):
        one = Release.at(folder)
        if damaged := [path for path, checksum in one.files.items() if not _is_sound(path, checksum, remembered)]:
            raise InputError(one.damage(damaged))
    return release


def _is_sound(path: Path, checksum: str, remembered: Checksums) -> bool:
    return path.is_file() and checksum == (remembered.of if path.stat().st_size > _LARGE_BYTES else sha256)(path)


def _check_release(status: Status, release: Release, settings: Settings, now: datetime, *, strict: bool) -> None:
    feeds = [Feed(**entry) for entry in release.manifest["feeds"]]
    status.troubles += [(Health.WARNING, finding.message) for feed in feeds if (finding := feed.silence(settings))]
    if not feeds:
        status.troubles.append((Health.WARNING, "Nothing has been delivered yet."))

    ages = [(feed.dataset, _age(feed.last_delivery_at, now), _age(feed.newest_record, now)) for feed in feeds]
    status.details += [f"Latest release: {release.id}", "", Grid(["Feed", "last delivery", "newest record"], ages), ""]
    with release.connect() as db:
        status.troubles += [(Health.WARNING, lack) for lack in _lacks(db)]
        status.details += summary.findings(db)
        lost = db.sql("select distinct message from findings where code = 'list_missing' order by 1").fetchall()
        status.troubles += [(Health.WARNING, message) for (message,) in lost]
        _check_doubts(status, db, strict=strict)
        if strict and db.sql("from findings where severity = 'warning'").limit(1).fetchall():
            status.troubles.append((Health.WARNING, "The latest release has warnings among its findings."))


def examine(site: Site, *, strict: bool = False) -> Status:
    settings, status = site.settings(), Status()
    now = datetime.now(ZoneInfo(settings.utility.timezone))
    _check_last_run(status, site, settings, now)
    try:
        credited.read(site)
    except InputError as error:
        status.troubles.append((Health.CRITICAL, str(error)))
    if not site.latest_folder.exists():
        status.troubles.append((Health.CRITICAL, "There is no release."))
        return status
    try:
        _check_release(status, _sound_latest(site), settings, now, strict=strict)
    except InputError as error:
        status.troubles.append((Health.CRITICAL, str(error)))
    return status
