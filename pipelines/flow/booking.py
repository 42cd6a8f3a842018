"""Keeping the next run booked on the Prefect server. Import it only once Prefect's settings are in place."""

import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from uuid import UUID

import httpx
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.states import Crashed, Scheduled

from pipelines.nightly.schedule import due_after, is_behind
from schemas.settings import Settings
from warehouse.site import Site

_TAG = "gridledger-schedule"
_LOOK_EVERY_SECONDS = 5


@dataclass
class Bookings:
    settings: Settings
    deployment: UUID

    def _runs(self, client: SyncPrefectClient, *states: StateType) -> list[FlowRun]:
        which = {"deployment_id": {"any_": [self.deployment]}, "tags": {"all_": [_TAG]}}
        return client.read_flow_runs(
            flow_run_filter=FlowRunFilter.model_validate(which | {"state": {"type": {"any_": states}}})
        )

    def _book(self, client: SyncPrefectClient, due: datetime) -> datetime:
        client.create_flow_run_from_deployment(self.deployment, state=Scheduled(scheduled_time=due), tags=[_TAG])
        return due

    def begin(self, site: Site) -> tuple[bool, datetime]:
        """Clears what the last `serve` left. Tells whether a run starts now, and when the next is due."""
        now = datetime.now(UTC)
        with get_client(sync_client=True) as client:
            left = self._runs(client, StateType.SCHEDULED, StateType.PENDING, StateType.RUNNING)
            for run in left:
                if run.state_type == StateType.SCHEDULED:
                    client.delete_flow_run(run.id)
                else:
                    client.set_flow_run_state(run.id, Crashed(message="Serving stopped."), force=True)
            is_late = is_behind(site, self.settings) or any((run.expected_start_time or now) <= now for run in left)
            if is_late:
                self._book(client, now)
            return is_late, self._book(client, due_after(self.settings, now))

    def keep_up(self, booked: datetime) -> None:
        """For ever. One run waits at a time, so a long run or a sleeping machine leaves no queue behind."""
        while True:
            time.sleep(_LOOK_EVERY_SECONDS)
            if (now := datetime.now(UTC)) < booked:
                continue
            # A server that does not answer is asked again.
            with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
                if not self._runs(client, StateType.SCHEDULED):
                    booked = self._book(client, due_after(self.settings, now))
