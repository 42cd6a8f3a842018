"""How the last run ended, kept for `status` and `serve`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from pipelines.ledger.deliveries import now
from warehouse.files import read_json_if_sound, write_json
from warehouse.site import Site

_FILE = "last_run.json"
LONGEST_RUN = timedelta(hours=6)
KILLED = (
    "It was killed, or the machine went down. The next run finishes the job. If it happens again, check memory_limit."
)


@contextmanager
def recording(site: Site) -> Iterator[dict[str, Any]]:
    """The run fills in the record. One that is killed leaves it saying "running"."""
    record: dict[str, Any] = {"result": "running", "started_at": now(), "process": os.getpid()}
    write_json(site.state / _FILE, record)
    try:
        yield record
    except Exception as error:
        record.update(result="failed", message=str(error) or type(error).__name__)
        raise
    except BaseException:
        record.update(result="failed", message="It was stopped. The next run finishes the job.", was_cut_short=True)
        raise
    finally:
        # On a full disk, the fault that ended the run is the one to report.
        with suppress(OSError):
            write_json(site.state / _FILE, record | {"ended_at": now()})


def started_at(record: dict[str, Any]) -> datetime:
    return datetime.fromisoformat(record["started_at"])


def _is_alive(record: dict[str, Any]) -> bool:
    """After a restart of the machine, another process may have the same number."""
    import psutil

    try:
        process = psutil.Process(record["process"])
        return process.create_time() < started_at(record).timestamp() + 5 and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error as error:
        return not isinstance(error, psutil.NoSuchProcess)


def last_run(site: Site) -> dict[str, Any]:
    """Asks after the process and not the lock, because a monitor must never hold up a run."""
    record = read_json_if_sound(site.state / _FILE)
    if record.get("result") == "running" and not _is_alive(record):
        return record | {"result": "failed", "message": KILLED, "was_cut_short": True}
    return record


def hanging(record: dict[str, Any]) -> str | None:
    """What to say of a run that started long ago, and is still going."""
    if record.get("result") != "running" or datetime.now(UTC) - started_at(record) < LONGEST_RUN:
        return None
    return f"The run of {record['started_at']} has not ended, and no other can start. End process {record['process']}."
