"""When runs are due. This is the only reader of the cron expression: Prefect is given each run's time."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from cronsim import CronSim

from pipelines.nightly.run_record import last_run, started_at
from schemas.settings import Settings
from warehouse.site import Site


def due_after(settings: Settings, moment: datetime) -> datetime:
    """In the utility's time zone."""
    times = CronSim(settings.schedule.cron, moment.astimezone(ZoneInfo(settings.utility.timezone)))
    # In the repeated hour, the library may give that clock time's first occurrence, which is over.
    return next(due for due in times if due.timestamp() > moment.timestamp())


def is_behind(site: Site, settings: Settings) -> bool:
    """Whether a run came due while nothing served the site, or the last one was cut short."""
    if not (run := last_run(site)):
        return False
    return bool(run.get("was_cut_short")) or due_after(settings, started_at(run)) <= datetime.now(UTC)
