"""Oracle. Its own client does the TLS, when its connect string says tcps."""

from dataclasses import replace
from urllib.parse import quote, unquote

import polars as pl

from pipelines.sources.database import tls, transfer
from pipelines.sources.database.request import Request
from pipelines.sources.database.urls import Url, UrlError

_TCPS_PORT = 2484
_ON_OR_OFF = {"on": "on", "yes": "on", "true": "on", "off": "off", "no": "off", "false": "off"}
_TEXTS = ("wallet_location", "ssl_server_cert_dn")


def for_connectorx(url: Url) -> Url:
    """ConnectorX hands the host of an alias to the client as it is, so a whole connect string can stand there."""
    rest = replace(url.without_tls("protocol", "ssl_server_dn_match", *_TEXTS), scheme="oracle")
    protocol, (host, port) = url.choice("protocol", {"tcps": "tcps", "tcp": "tcp"}), url.servers[0]
    match = url.choice("ssl_server_dn_match", _ON_OR_OFF)
    texts = [f'{name}="{value}"' for name in _TEXTS if (value := url.get(name))]
    if url.get("alias") == "true":
        if protocol != "tcp" or match or texts:
            remedy = "Name the host in the URL, or add only protocol=tcp to leave encryption to the alias."
            raise UrlError("an alias does not show whether its connection is encrypted", remedy)
        return rest
    if protocol == "tcp" or (tls.is_this_machine(host) and not (protocol or match or texts)):
        return rest
    server = f"[{host}]" if ":" in host else host or "localhost"
    options = "&".join([f"ssl_server_dn_match={match or 'on'}", *texts])
    string = f"tcps://{server}:{port or _TCPS_PORT}{unquote(url.path)}?{options}"
    return replace(rest, address=quote(string, safe=""), path="").stating({"alias": "true"})


def read(request: Request) -> pl.DataFrame:
    return transfer.through_connectorx(request, for_connectorx(Url.of(request.url)))
