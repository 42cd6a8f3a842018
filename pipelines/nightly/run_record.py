"""How the last run ended, kept for `status`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from pipelines.ingest.ledger import now
from warehouse.files import read_json_if_sound, write_json
from warehouse.site import Site

_FILE = "last_run.json"


@contextmanager
def recording(site: Site) -> Iterator[dict[str, Any]]:
    """The run fills in the record. One that is killed leaves it saying "running"."""
    record: dict[str, Any] = {"result": "running", "started_at": now(), "process": os.getpid()}
    write_json(site.state / _FILE, record)
    try:
        yield record
    except BaseException as error:
        record.update(result="failed", message=str(error) or type(error).__name__)
        raise
    finally:
        # On a full disk, the fault that ended the run is the one to report.
        with suppress(OSError):
            write_json(site.state / _FILE, record | {"ended_at": now()})


def _is_alive(process: int) -> bool:
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        pass
    return True


def last_run(site: Site) -> dict[str, Any]:
    """Asks after the process and not the lock, because a monitor must never hold up a run."""
    record = read_json_if_sound(site.state / _FILE)
    if record.get("result") == "running" and not _is_alive(record["process"]):
        return record | {"result": "failed", "message": "It was killed. The next run finishes the job."}
    return record
