"""The process that draws charts. It is started once, and ends with this one."""

import atexit
import json
from typing import Any

from pipelines.runtime.worker import Worker, WorkerDiedError, WorkerTimeoutError

_CHART_SECONDS = 600


class _Engine(Worker):
    def draw(self, spec: dict[str, Any]) -> str | None:
        """None if the engine fails, so that a chart never holds back a release."""
        try:
            return str(self.call(json.dumps(spec, default=str), seconds=_CHART_SECONDS))
        except (WorkerDiedError, WorkerTimeoutError, OSError):
            return None


ENGINE = _Engine("pipelines.report.chart_worker:draw")
atexit.register(ENGINE.stop)
