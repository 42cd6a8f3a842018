"""SQL Server. ConnectorX encrypts only when it is told to, and reports a refused certificate as a timeout."""

import os
import socket
import ssl
import struct
from contextlib import suppress
from dataclasses import replace

import polars as pl
import sqlalchemy as sa

from pipelines.sources.database import tls, transfer
from pipelines.sources.database.request import Request
from pipelines.sources.database.tls import Tls
from pipelines.sources.database.urls import Url, UrlError

_PORT, _GREETING_SECONDS = 1433, 30
_YES_OR_NO = {"true": "true", "yes": "true", "false": "false", "no": "false"}
# With "false", SQL Server still encrypts the login.
_ENCRYPT = _YES_OR_NO | {"mandatory": "true", "optional": "false", "disable": tls.OFF}
_OPTIONS = ("encrypt", "trust_server_certificate", "trust_server_certificate_ca")

# ConnectorX takes a datetimeoffset's offset from a time that is in UTC already, so the server must make that offset 0.
_IN_UTC = transfer.TypeCast(cast=lambda column: sa.func.switchoffset(column, "+00:00"))

_HEADER, _PRELOGIN, _ENCRYPTION, _NOT_SUPPORTED = struct.Struct("!BBH4x"), 0x12, 1, 2
# A list of two options, the version and the encryption, and then their values: none, and "on".
_ASKING = struct.pack("!BHHBHHB6xB", 0, 11, 6, _ENCRYPTION, 17, 1, 0xFF, 1)


def tls_of(url: Url) -> Tls:
    encrypt, trust = url.choice("encrypt", _ENCRYPT), url.choice("trust_server_certificate", _YES_OR_NO)
    authority = url.get("trust_server_certificate_ca")
    if authority and trust == "true":
        raise UrlError("the URL both trusts any certificate and names an authority", "Remove one.")
    if encrypt == tls.OFF:
        return Tls(tls.OFF)
    if authority or trust == "false" or (encrypt == "true" and not trust):
        return Tls(tls.CHAIN_AND_NAME, authority)
    host = url.servers[0][0].partition("\\")[0]
    return Tls(tls.mode_for([host], tls.ENCRYPTED if encrypt or trust else None, authority=None))


def _greet(host: str, port: int, context: ssl.SSLContext) -> None:
    """The pre-login and the TLS handshake, which travels in packets of the same kind. No login follows."""
    with socket.create_connection((host, port), _GREETING_SECONDS) as link, link.makefile("rb") as answers:

        def answer_to(payload: bytes) -> bytes:
            if payload:
                link.sendall(_HEADER.pack(_PRELOGIN, 1, _HEADER.size + len(payload)) + payload)
            return answers.read(max(0, _HEADER.unpack(answers.read(_HEADER.size))[2] - _HEADER.size))

        answer = answer_to(_ASKING)
        for option, offset, _ in struct.iter_unpack("!BHH", answer[: answer.index(0xFF) // 5 * 5]):
            if option == _ENCRYPTION and answer[offset] == _NOT_SUPPORTED:
                raise tls.NotOfferedError
        context.maximum_version = ssl.TLSVersion.TLSv1_2
        session = context.wrap_bio(incoming := ssl.MemoryBIO(), outgoing := ssl.MemoryBIO(), server_hostname=host)
        while True:
            with suppress(ssl.SSLWantReadError):
                return session.do_handshake()
            incoming.write(answer_to(outgoing.read()))


def _can_encrypt(url: Url, wanted: Tls) -> bool:
    """Raises what ConnectorX would hide. This only finds the words for a fault: ConnectorX makes its own check."""
    (host, port), context = url.servers[0], wanted.context()
    # The port of a named instance is known only to the driver.
    if "\\" in host:
        return True
    try:
        _greet(host or "localhost", port or _PORT, context)
    except (tls.NotOfferedError, ssl.SSLCertVerificationError):
        if wanted.mode != tls.IF_OFFERED:
            raise
        return False
    except (ssl.SSLError, ConnectionResetError, struct.error, ValueError, IndexError):
        # Where TLS is a must, ConnectorX may still manage it.
        return wanted.mode != tls.IF_OFFERED
    return True


def read(request: Request) -> pl.DataFrame:
    url = Url.of(request.url)
    rest, wanted = url.without_tls(*_OPTIONS), tls_of(url)
    if wanted.mode != tls.OFF and _can_encrypt(url, wanted):
        if wanted.authority:
            # ConnectorX would add it to the authorities of the system. This process serves no other source.
            os.environ.update(SSL_CERT_FILE=wanted.authority, SSL_CERT_DIR=os.devnull)
        rest = rest.stating(
            {
                "encrypt": url.choice("encrypt", _ENCRYPT) or "true",
                "trust_server_certificate": None if wanted.is_checked else "true",
            }
        )
    rows = transfer.through_connectorx(request, rest := replace(rest, scheme="mssql"))
    columns = {
        name: _IN_UTC if getattr(dtype, "time_zone", None) else transfer.TypeCast()
        for name, dtype in rows.schema.items()
    }
    return transfer.through_connectorx(request, rest, columns) if _IN_UTC in columns.values() else rows
