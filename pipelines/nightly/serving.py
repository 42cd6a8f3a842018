"""Starting and stopping the processes that a Prefect flow needs: a server, and a runner for the schedule."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from typing import IO
from zoneinfo import ZoneInfo

import httpx
from cronsim import CronSim

from pipelines.nightly import prefect_settings
from pipelines.report.console import show
from schemas.errors import InputError, PassingError
from warehouse.files import read_json_if_sound, write_json
from warehouse.site import Site, SiteBusyError

_LOOPBACK = "127.0.0.1"
_USUAL_PORT = 4200
_START_SECONDS = 300
_STOP_SECONDS = 20
_PR_SET_PDEATHSIG = 1


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


@contextmanager
def _child(*arguments: str, log: IO[bytes] | None = None) -> Iterator[subprocess.Popen[bytes]]:
    """In a session of its own, so that Ctrl-C reaches only this process, which then stops its children in order."""
    command = [sys.executable, "-P", "-m", *arguments]
    process = subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True, preexec_fn=_die_with_parent
    )
    try:
        yield process
    finally:
        with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
            process.send_signal(signal.SIGINT)
            process.wait(_STOP_SECONDS)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _free_port(asked: int | None) -> int:
    for port in (asked,) if asked else (_USUAL_PORT, 0):
        with socket.socket() as probe, suppress(OSError):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((_LOOPBACK, port))
            return int(probe.getsockname()[1])
    raise InputError(f"Port {asked} is in use or not allowed. Choose another with --port.")


def _answers(url: str) -> bool:
    try:
        return httpx.get(f"{url.rstrip('/')}/health", timeout=5, trust_env=_LOOPBACK not in url).status_code < 500
    except (httpx.HTTPError, httpx.InvalidURL):
        return False


def _use(url: str) -> None:
    # A proxy set for the machine must not be asked for loopback.
    no_proxy = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), _LOOPBACK]))
    os.environ.update(PREFECT_API_URL=url, no_proxy=no_proxy, NO_PROXY=no_proxy)


@contextmanager
def _own_server(site: Site, port: int | None) -> Iterator[subprocess.Popen[bytes]]:
    port = _free_port(port)
    address, log_file = f"http://{_LOOPBACK}:{port}", site.state / "prefect" / "server.log"
    _use(f"{address}/api")
    # By default the server takes requests from any web page that a browser on this machine has open.
    os.environ["PREFECT_SERVER_CORS_ALLOWED_ORIGINS"] = address
    show(f"Starting a Prefect server at {address}", error=True)
    arguments = ("prefect", "server", "start", "--host", _LOOPBACK, "--port", str(port), "--analytics-off")
    with log_file.open("wb") as log, _child(*arguments, log=log) as server:
        deadline = time.monotonic() + _START_SECONDS
        while not _answers(f"{address}/api"):
            if server.poll() is not None or time.monotonic() > deadline:
                raise PassingError(f"The Prefect server did not start. See {log_file}.")
            time.sleep(0.25)
        write_json(site.state / "server.json", {"url": f"{address}/api"})
        try:
            yield server
        finally:
            (site.state / "server.json").unlink(missing_ok=True)


def _given_server() -> bool:
    url = os.environ.get("PREFECT_API_URL")
    if url and not _answers(url):
        raise PassingError("No Prefect server answers at PREFECT_API_URL. Start it, or unset the variable.")
    return bool(url)


def run_once(site: Site, *, rebuild: bool) -> None:
    site.settings()
    prefect_settings.keep_in(site)
    with ExitStack() as stack:
        if not _given_server():
            try:
                stack.enter_context(site.hold("server", "Another Prefect run"))
                stack.enter_context(_own_server(site, None))
            except SiteBusyError:
                if not (url := read_json_if_sound(site.state / "server.json").get("url")):
                    raise
                _use(url)
        from pipelines.flow import flush_logs, nightly_flow

        stack.callback(flush_logs)
        nightly_flow(str(site.root), rebuild)


def serve_schedule(site: Site, port: int | None) -> None:
    settings = site.settings()
    prefect_settings.keep_in(site)
    # A shell that starts a command in the background has it ignore Ctrl-C, and its children would inherit that.
    for stop in (signal.SIGINT, signal.SIGHUP):
        if stop == signal.SIGINT or signal.getsignal(stop) != signal.SIG_IGN:
            signal.signal(stop, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        stack.enter_context(site.hold("server", "Another `gridledger serve`"))
        children = [] if _given_server() else [stack.enter_context(_own_server(site, port))]
        children.append(stack.enter_context(_child("pipelines.flow", str(site.root))))
        due = next(CronSim(settings.schedule.cron, datetime.now(ZoneInfo(settings.utility.timezone))))
        show(f"Serving {site.root} on {settings.schedule.cron!r}. Next run: {due:%Y-%m-%d %H:%M %Z}. Ctrl-C stops.")
        while all(child.poll() is None for child in children):
            time.sleep(0.5)
        raise PassingError(f"Prefect stopped by itself. See the lines above and {site.state / 'prefect'}/server.log.")
    show("Stopped.")
