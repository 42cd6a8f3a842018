"""Any other database that ConnectorX knows."""

import polars as pl

from pipelines.sources.database import tls, transfer
from pipelines.sources.database.request import Request
from pipelines.sources.database.urls import Url, UrlError


def for_connectorx(url: Url) -> Url:
    is_off = url.choice("sslmode", {tls.OFF: tls.OFF})
    is_https = url.scheme == "trino+https" or (url.scheme == "clickhouse" and url.get("protocol") == "https")
    if not (is_off or is_https or tls.is_this_machine(url.servers[0][0])):
        remedy = "Ask for https in the URL, or add sslmode=disable to connect in clear."
        raise UrlError("the connection to this kind of database would not be encrypted", remedy)
    return url.without_tls("sslmode", "verify").stating({"verify": url.get("verify")})


def read(request: Request) -> pl.DataFrame:
    url = request.url if request.scheme == "bigquery" else for_connectorx(Url.of(request.url))
    return transfer.through_connectorx(request, url)
