"""A server's URL, taken apart so that its options can be read and replaced."""

import re
from dataclasses import dataclass, replace
from urllib.parse import quote, unquote, urlsplit

_ABOUT_TLS = re.compile("ssl|tls|encrypt|cert|truststore|wallet|secur|verify|channelbinding|gssenc")


class UrlError(Exception):
    """What is wrong, which may quote a piece of the URL, and the remedy."""


def _folded(name: str) -> str:
    """Drivers spell one option as ssl-mode, ssl_mode and sslMode."""
    return re.sub("[-_ ]", "", unquote(name).lower())


@dataclass(frozen=True)
class Url:
    """Each part is as it was written."""

    scheme: str
    login: str
    address: str
    path: str
    options: tuple[tuple[str, str], ...]

    @classmethod
    def of(cls, text: str) -> "Url":
        parts = urlsplit(text, allow_fragments=False)
        login, _, address = parts.netloc.rpartition("@")
        if ("@" in parts.path and not login) or not re.fullmatch(r"((\[[^]]*\]|[^:,]*)(:\d*)?(,|$))*", address):
            raise UrlError("the URL cannot be read", "In a password, write @ as %40, / as %2F and ? as %3F.")
        pairs = (option.partition("=") for option in parts.query.split("&") if option)
        return cls(text.partition("://")[0], login, address, parts.path, tuple((n, value) for n, _, value in pairs))

    def __str__(self) -> str:
        login = f"{self.login}@" if self.login else ""
        query = "&".join(map("=".join, self.options))
        return f"{self.scheme}://{login}{self.address}{self.path}?{query}".removesuffix("?")

    @property
    def servers(self) -> list[tuple[str, int | None]]:
        """Each host with its port. Only PostgreSQL's URL may have several."""
        parts = [urlsplit(f"//{one}") for one in self.address.split(",")]
        return [(unquote(one.hostname or ""), one.port) for one in parts]

    def get(self, name: str) -> str | None:
        values = {unquote(value) for given, value in self.options if _folded(given) == _folded(name)}
        if len(values) > 1:
            raise UrlError(f"the URL gives {name} twice", "Remove one.")
        return values.pop() if values else None

    def choice(self, name: str, meanings: dict[str, str]) -> str | None:
        if (value := self.get(name)) is None:
            return None
        if meaning := next((meant for word, meant in meanings.items() if _folded(word) == _folded(value)), None):
            return meaning
        raise UrlError(f"{name}={value} in the URL cannot be used", f"Write one of {', '.join(meanings)}.")

    def without(self, *names: str) -> "Url":
        unwanted = set(map(_folded, names))
        return replace(self, options=tuple(one for one in self.options if _folded(one[0]) not in unwanted))

    def without_tls(self, *understood: str) -> "Url":
        """Any other option about TLS is refused, since a driver would drop it in silence."""
        rest = self.without(*understood)
        for name, _ in rest.options:
            if _ABOUT_TLS.search(_folded(name)):
                remedy = f"Remove it. The options for TLS with this database are {', '.join(understood)}."
                raise UrlError(f"the option {name} in the URL cannot be used", remedy)
        return rest

    def stating(self, options: dict[str, str | None]) -> "Url":
        added = ((name, quote(value, safe="")) for name, value in options.items() if value is not None)
        return replace(self, options=(*self.without(*options).options, *added))
