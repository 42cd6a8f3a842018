"""Any other database that ConnectorX knows."""

from dataclasses import replace

import polars as pl

from pipelines.sources.database import postgresql_urls, tls, transfer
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
    if request.scheme == "redshift":
        with postgresql_urls.protected(request) as safe:
            return transfer.read(safe)
    if request.scheme == "bigquery":
        return transfer.read(request)
    return transfer.read(replace(request, url=str(for_connectorx(Url.of(request.url)))))
