"""What a PostgreSQL URL says of its servers and of TLS, in the words of libpq."""

import os
import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from pipelines.sources.database import tls
from pipelines.sources.database.tls import Tls
from pipelines.sources.database.urls import Url, UrlError

_PORT = 5432
_MODES = {mode: mode for mode in (tls.OFF, tls.IF_OFFERED, tls.ENCRYPTED, tls.CHAIN, tls.CHAIN_AND_NAME)}
_MODES["allow"] = tls.IF_OFFERED
_VERSIONS = {"TLSv1.2": "TLSv1_2", "TLSv1.3": "TLSv1_3"}
# These ask for nothing more than is done anyway. Any other value of theirs is refused.
_IDLE = {"channel_binding": ("disable", "prefer"), "gssencmode": ("disable", "prefer"), "sslnegotiation": ("postgres",)}
_OPTIONS = ("sslmode", "sslrootcert", "sslcrl", "sslcert", "sslkey", "sslpassword")
_OPTIONS_OF_VERSIONS = {"ssl_min_protocol_version": "minimum_version", "ssl_max_protocol_version": "maximum_version"}
# asyncpg would send any other option of the URL to the server, as a setting.
_FOR_ASYNCPG = ("dbname", "user", "password", "options", "application_name", "target_session_attrs")


@dataclass(frozen=True)
class Server:
    # The name that its certificate must have, and where it is.
    name: str
    address: str
    port: int


def servers_of(url: Url) -> list[Server]:
    """An option wins over the address, and the address over the environment."""
    hosts, ports = [host for host, _ in url.servers], [str(port or "") for _, port in url.servers]
    if stated := url.get("host") or (not any(hosts) and os.environ.get("PGHOST")):
        hosts = stated.split(",")
    if stated := url.get("port") or (not any(ports) and os.environ.get("PGPORT")):
        ports = stated.split(",")
    addresses = stated.split(",") if (stated := url.get("hostaddr")) else hosts
    if len(addresses) != len(hosts) or len(ports) not in (1, len(hosts)):
        raise UrlError("the hosts and ports in the URL differ in number", "Give one of each for each server.")
    return [
        Server(host or address or "localhost", address or "localhost", int(ports[n % len(ports)] or _PORT))
        for n, (host, address) in enumerate(zip(hosts, addresses, strict=True))
    ]


def _usual(variable: str, name: str) -> str | None:
    """Where libpq looks for a file that the URL does not name."""
    path = Path(os.environ.get("HOME", "/"), ".postgresql", name)
    return os.environ.get(variable) or (str(path) if os.access(path, os.R_OK) else None)


def tls_of(url: Url) -> Tls:
    for name, values in _IDLE.items():
        url.choice(name, dict(zip(values, values, strict=True)))
    addresses, stated = [server.address for server in servers_of(url)], url.choice("sslmode", _MODES)
    if all(address.startswith("/") for address in addresses):
        return Tls(tls.OFF)
    # The environment may ask for more than the default, but only the URL for less.
    if stated is None and all(map(tls.is_this_machine, addresses)):
        stated = _MODES.get(os.environ.get("PGSSLMODE", ""))
    authority, revoked, certificate = url.get("sslrootcert"), url.get("sslcrl"), url.get("sslcert")
    if authority == "system" and stated != tls.OFF:
        stated = tls.CHAIN_AND_NAME
    if url.get("sslkey") and not (certificate := certificate or _usual("PGSSLCERT", "postgresql.crt")):
        raise UrlError("the URL has sslkey, but no sslcert", "Give both, or neither.")
    mode = tls.mode_for(addresses, stated, authority=authority or revoked, certificate=certificate)
    if mode == tls.IF_OFFERED and any(map(url.get, _OPTIONS_OF_VERSIONS)):
        mode = tls.ENCRYPTED
    if mode in (tls.OFF, tls.IF_OFFERED):
        return Tls(mode)
    authority = authority or _usual("PGSSLROOTCERT", "root.crt")
    return Tls(
        tls.mode_for(addresses, mode, authority=authority),
        None if authority == "system" else authority,
        revoked or _usual("PGSSLCRL", "root.crl"),
        certificate or _usual("PGSSLCERT", "postgresql.crt"),
        url.get("sslkey") or _usual("PGSSLKEY", "postgresql.key"),
        url.get("sslpassword") or "",
    )


def _context(url: Url, wanted: Tls) -> ssl.SSLContext:
    context = wanted.context()
    for option, limit in _OPTIONS_OF_VERSIONS.items():
        if version := url.choice(option, _VERSIONS):
            setattr(context, limit, ssl.TLSVersion[version])
    # With hostaddr, asyncpg would look for the address in the certificate.
    names, wrap = {server.address: server.name for server in servers_of(url)}, context.wrap_bio

    def by_name(incoming: ssl.MemoryBIO, outgoing: ssl.MemoryBIO, server_side: bool, server_hostname: str) -> Any:
        return wrap(incoming, outgoing, server_side, names[server_hostname])

    context.wrap_bio = by_name  # type: ignore[assignment]
    return context


def arguments(text: str) -> dict[str, Any]:
    """For `asyncpg.connect`, which has other defaults for TLS and reads fewer of its options."""
    url = Url.of(text)
    url.without_tls(*_OPTIONS, *_OPTIONS_OF_VERSIONS, *_IDLE)
    servers, wanted, (user, _, password) = servers_of(url), tls_of(url), url.login.partition(":")
    options = "&".join(f"{name}={value}" for name, value in url.options if name in _FOR_ASYNCPG)
    return {
        "dsn": f"postgresql://{url.path}?{options}",
        "host": [server.address for server in servers],
        "port": [server.port for server in servers],
        "user": unquote(user) or None,
        "password": unquote(password) or None,
        "ssl": wanted.mode if wanted.mode in (tls.OFF, tls.IF_OFFERED) else _context(url, wanted),
    }
