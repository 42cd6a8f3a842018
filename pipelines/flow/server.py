"""The site's own Prefect server: on loopback, and behind a password."""

import os
import secrets
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import httpx

from pipelines.runtime.console import show
from pipelines.runtime.processes import Child, child, listens_on
from schemas.errors import InputError, PassingError
from warehouse.files import read_json_if_sound, write_json
from warehouse.site import Site

_LOOPBACK = "127.0.0.1"
_USUAL_PORT = 4200
_START_SECONDS = 300
_PORTS_TRIED = 5
_PASSWORD_FILE = "server.password"


def password(site: Site) -> str:
    """As Prefect takes it: the user's name, a colon and the password. One that others could read is replaced."""
    path = site.state / _PASSWORD_FILE
    is_private = path.exists() and (os.name == "nt" or not path.stat().st_mode & 0o077)
    if not is_private or not path.read_text("utf-8").strip():
        path.unlink(missing_ok=True)
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8") as file:
            file.write(f"gridledger:{secrets.token_urlsafe(24)}\n")
    return path.read_text("utf-8").strip()


def _if_free(port: int) -> int | None:
    with socket.socket() as probe, suppress(OSError):
        # On Windows the option would let the probe share a port that is in use.
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
        probe.bind((_LOOPBACK, port))
        return int(probe.getsockname()[1])
    return None


def _free_port(asked: int | None) -> int:
    if port := _if_free(asked) if asked else _if_free(_USUAL_PORT) or _if_free(0):
        return port
    raise InputError(f"Port {asked} is in use or not allowed. Choose another with --port.")


def answers(url: str) -> bool:
    try:
        return httpx.get(f"{url.rstrip('/')}/health", timeout=5, trust_env=_LOOPBACK not in url).status_code < 500
    except (httpx.HTTPError, httpx.InvalidURL):
        return False


def _use(site: Site, url: str) -> None:
    # A proxy set for the machine must not be asked for loopback.
    no_proxy = ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), _LOOPBACK]))
    os.environ.update(PREFECT_API_URL=url, PREFECT_API_AUTH_STRING=password(site), no_proxy=no_proxy, NO_PROXY=no_proxy)


def use_running(site: Site) -> bool:
    """The server that another process has started for this site, if there is one."""
    if url := read_json_if_sound(site.state / "server.json").get("url"):
        _use(site, url)
    return bool(url)


def _comes_up(server: Child, port: int) -> bool:
    """Another site may take the port first. So an answer counts only once our own process is the one that listens."""
    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        if not _is_listened_to(port):
            time.sleep(0.25)
        elif not listens_on(server, port):
            return False
        elif answers(f"http://{_LOOPBACK}:{port}/api"):
            return True
    return False


def _is_listened_to(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((_LOOPBACK, port)) == 0


@contextmanager
def own_server(site: Site, asked_port: int | None) -> Iterator[Child]:
    """The caller holds the site's server lock."""
    log_file, address_file = site.state / "prefect" / "server.log", site.state / "server.json"
    address_file.unlink(missing_ok=True)
    for _ in range(_PORTS_TRIED):
        address = f"http://{_LOOPBACK}:{(port := _free_port(asked_port))}"
        _use(site, f"{address}/api")
        # By default the server takes requests from any web page that a browser on this machine has open.
        os.environ.update(PREFECT_SERVER_CORS_ALLOWED_ORIGINS=address, PREFECT_SERVER_API_AUTH_STRING=password(site))
        show(f"Starting a Prefect server at {address}. Its password is in {site.state / _PASSWORD_FILE}", error=True)
        arguments = ("prefect", "server", "start", "--host", _LOOPBACK, "--port", str(port), "--analytics-off")
        with log_file.open("wb") as log, child(*arguments, log=log) as server:
            if _comes_up(server, port):
                write_json(address_file, {"url": f"{address}/api"})
                try:
                    yield server
                finally:
                    address_file.unlink(missing_ok=True)
                return
        if _if_free(port):
            break
    raise PassingError(f"The Prefect server did not start. See {log_file}.")
