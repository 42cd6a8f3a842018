"""The environment variables of one place."""

import os
from dataclasses import dataclass

from schemas.errors import InputError

_SECRETS = ("PASSWORD", "KEY_PASSPHRASE", "ACCESS_KEY_ID", "SECRET_ACCESS_KEY", "SESSION_TOKEN")


@dataclass(frozen=True)
class Credentials:
    prefix: str

    def name(self, ending: str) -> str:
        return f"{self.prefix.removesuffix('_')}_{ending}"

    def get(self, ending: str) -> str | None:
        return os.environ.get(self.name(ending)) or None

    def need(self, ending: str, meaning: str) -> str:
        if not (value := (self.get(ending) or "").strip()):
            raise InputError(f"The environment variable {self.name(ending)} is not set. Set it to {meaning}.")
        return value

    def hidden(self, text: str) -> str:
        """For the words of a server or a library, which may repeat what they were given."""
        secrets = {(self.get(ending) or "").strip() for ending in _SECRETS} - {""}
        for secret in sorted(secrets, key=len, reverse=True):
            text = text.replace(secret, "***")
        return text
