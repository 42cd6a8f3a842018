"""How far a connection is protected. One to another machine is encrypted and checked, unless its URL says otherwise."""

import ipaddress
import ssl
from dataclasses import dataclass

from pipelines.sources.database.urls import UrlError

# In PostgreSQL's words.
OFF, IF_OFFERED, ENCRYPTED, CHAIN, CHAIN_AND_NAME = "disable", "prefer", "require", "verify-ca", "verify-full"


class NotOfferedError(Exception):
    def __str__(self) -> str:
        return "the server offers no encryption"


def is_this_machine(host: str) -> bool:
    """By its spelling alone. What a name resolves to may change before the driver asks."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.lower() in ("", "localhost") or host.startswith("/")
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def mode_for(hosts: list[str], stated: str | None, *, authority: str | None, certificate: str | None = None) -> str:
    """A file that the URL names is always used, unless the URL also turns TLS off."""
    mode = stated or (IF_OFFERED if all(map(is_this_machine, hosts)) else CHAIN_AND_NAME)
    if authority and mode in (IF_OFFERED, ENCRYPTED):
        return CHAIN
    return ENCRYPTED if certificate and mode == IF_OFFERED else mode


@dataclass(frozen=True)
class Tls:
    mode: str
    # Files in PEM. With no authority, those of the system are trusted.
    authority: str | None = None
    revoked: str | None = None
    certificate: str | None = None
    key: str | None = None
    key_password: str = ""

    @property
    def is_checked(self) -> bool:
        return self.mode in (CHAIN, CHAIN_AND_NAME)

    def context(self) -> ssl.SSLContext:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname = self.mode == CHAIN_AND_NAME
        context.verify_mode = ssl.CERT_REQUIRED if self.is_checked else ssl.CERT_NONE
        file = self.authority
        try:
            if file:
                context.load_verify_locations(file)
            elif self.is_checked:
                context.load_default_certs()
            if file := self.revoked:
                context.load_verify_locations(file)
                context.verify_flags |= ssl.VERIFY_CRL_CHECK_CHAIN
            if file := self.certificate:
                context.load_cert_chain(file, self.key, lambda: self.key_password)
        except OSError as error:
            remedy = "Check that it and any key of it exist, can be read, and are in PEM."
            raise UrlError(f"the file {file} cannot be used for TLS: {error.strerror}", remedy) from None
        return context
