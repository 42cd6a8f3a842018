"""The process that serves the flow on the site's schedule: python -m pipelines.flow.runner SITE"""

import asyncio
import sys
from contextlib import suppress
from threading import Thread
from uuid import UUID

from prefect.runner import Runner
from prefect.types.entrypoint import EntrypointType

from pipelines.flow import booking
from pipelines.flow.nightly_flow import name_on_server, nightly_flow
from pipelines.runtime.console import show
from warehouse.site import Site


def serve(site: Site) -> None:
    settings, name = site.settings(), name_on_server(site)
    # The site's lock keeps runs apart. A concurrency limit would stay taken if the server stopped during a run.
    runner = Runner(name=name, limit=1, pause_on_shutdown=False)
    deployment = runner.add_flow(
        nightly_flow,
        name=name,
        description=f"`gridledger serve` books its runs: {settings.schedule.cron!r} in {settings.utility.timezone}.",
        parameters={"site": str(site.root)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    assert isinstance(deployment, UUID)
    bookings = booking.Bookings(settings, deployment)
    is_late, due = bookings.begin(site)
    late = " A run was missed or cut short, and starts now." if is_late else ""
    show(f"Serving {site.root} on {settings.schedule.cron!r}.{late} Next run: {due:%Y-%m-%d %H:%M %Z}. Ctrl-C stops.")

    async def until_either_ends() -> None:
        keeper = Thread(target=bookings.keep_up, args=[due], daemon=True)
        keeper.start()
        running = asyncio.create_task(runner.start())
        while keeper.is_alive() and not running.done():
            await asyncio.wait([running], timeout=1)

    with suppress(KeyboardInterrupt):
        asyncio.run(until_either_ends())


if __name__ == "__main__":
    serve(Site.at(sys.argv[1]))
