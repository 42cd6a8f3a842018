"""Running the flow under Prefect: once, or on the site's schedule."""

import os
import signal
import time
from contextlib import ExitStack, suppress

import httpx

from pipelines.flow import server
from pipelines.runtime import prefect_settings
from pipelines.runtime.console import show
from pipelines.runtime.processes import child
from schemas.errors import InputError, PassingError
from warehouse.site import Site, SiteBusyError

_REFUSED = (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN)


def _given_server() -> bool:
    if not (url := os.environ.get("PREFECT_API_URL")):
        return False
    if not server.answers(url):
        raise PassingError("No Prefect server answers at PREFECT_API_URL. Start it, or unset the variable.")
    from prefect.client.orchestration import get_client

    try:
        with get_client(sync_client=True) as client:
            client.read_flows(limit=1)
    except httpx.HTTPError as error:
        if isinstance(error, httpx.HTTPStatusError) and error.response.status_code in _REFUSED:
            setting = "PREFECT_API_KEY" if os.environ.get("PREFECT_API_KEY") else "PREFECT_API_AUTH_STRING"
            raise InputError(
                f"The Prefect server at PREFECT_API_URL refuses the credentials. Correct {setting}."
            ) from None
        raise PassingError("The server at PREFECT_API_URL does not list Prefect's flows. Check the URL.") from None
    return True


def run_once(site: Site, *, rebuild: bool) -> None:
    site.settings()
    prefect_settings.keep_in(site)
    with ExitStack() as stack:
        if not _given_server():
            try:
                stack.enter_context(site.hold("server", "Another Prefect run"))
                stack.enter_context(server.own_server(site, None))
            except SiteBusyError:
                if not server.use_running(site):
                    raise
        from pipelines.flow.nightly_flow import flush_logs, nightly_flow

        stack.callback(flush_logs)
        nightly_flow(str(site.root), rebuild)


def serve_schedule(site: Site, port: int | None) -> None:
    site.settings()
    prefect_settings.keep_in(site)
    # A shell that starts a command in the background has it ignore Ctrl-C, and its children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if (hang_up := getattr(signal, "SIGHUP", None)) and signal.getsignal(hang_up) != signal.SIG_IGN:
        signal.signal(hang_up, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        stack.enter_context(site.hold("server", "Another `gridledger serve`"))
        children = [] if _given_server() else [stack.enter_context(server.own_server(site, port))]
        children.append(stack.enter_context(child("pipelines.flow.runner", str(site.root))))
        while all(process.poll() is None for process in children):
            time.sleep(0.5)
        raise PassingError(f"Prefect stopped by itself. See the lines above and {site.state / 'prefect'}/server.log.")
    show("Stopped.")
