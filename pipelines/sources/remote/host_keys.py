"""Whether an SSH server is the one that is meant. A key is never trusted because it is the first to be seen."""

from contextlib import suppress
from pathlib import Path

import paramiko
from paramiko.hostkeys import HostKeyEntry, InvalidHostKey

from pipelines.sources.remote.credentials import Credentials
from schemas.errors import InputError


def _entry(line: str) -> HostKeyEntry | None:
    """None for a comment, or a kind of line that paramiko would refuse the whole file for."""
    with suppress(InvalidHostKey, paramiko.SSHException, ValueError):
        return None if line.lstrip().startswith(("#", "@")) else HostKeyEntry.from_line(" ".join(line.split()))
    return None


class HostKeys(paramiko.MissingHostKeyPolicy):
    """The key in the environment if there is one, and else those in known_hosts."""

    def __init__(self, credentials: Credentials, host: str, port: int) -> None:
        self._variable, self._given = credentials.name("HOST_KEY"), (credentials.get("HOST_KEY") or "").strip()
        self._file = Path(credentials.get("KNOWN_HOSTS") or "~/.ssh/known_hosts").expanduser()
        self._host = host if port == 22 else f"[{host}]:{port}"

    def _from_variable(self) -> list[paramiko.PKey]:
        if self._given.startswith("SHA256:"):
            return []
        # As a .pub file has it, or as ssh-keyscan prints it, with the host first.
        entries = [_entry(f"host {line}") or _entry(line) for line in self._given.splitlines()]
        if keys := [entry.key for entry in entries if entry and entry.key]:
            return keys
        raise InputError(
            f"{self._variable} holds no host key. Set it to a fingerprint (SHA256:...) or a public key "
            "(ssh-ed25519 AAAA...)."
        )

    def _from_file(self) -> list[paramiko.PKey]:
        lines = self._file.read_text("utf-8", "replace").splitlines() if self._file.is_file() else []
        revoked = {word for line in lines if line.lstrip().startswith("@revoked") for word in line.split()}
        return [
            entry.key
            for entry in map(_entry, lines)
            if entry and entry.key and entry.key.get_base64() not in revoked
            if any(map(self._is_this_host, entry.hostnames))
        ]

    def _is_this_host(self, name: str) -> bool:
        return name == (paramiko.HostKeys.hash_host(self._host, name) if name.startswith("|1|") else self._host)

    def guard(self, client: paramiko.SSHClient) -> None:
        """Paramiko then asks the server for a key of a type that is known, before it sends any credentials."""
        for key in self._from_variable() if self._given else self._from_file():
            client.get_host_keys().add(self._host, key.get_name(), key)
        client.set_missing_host_key_policy(self)

    def missing_host_key(self, client: paramiko.SSHClient, hostname: str, key: paramiko.PKey) -> None:
        if self._given.rstrip("=") != key.fingerprint:
            raise InputError(self.refusal(key, is_changed=bool(self._given)))

    def refusal(self, key: paramiko.PKey, *, is_changed: bool) -> str:
        where = self._variable if self._given else self._file
        return (
            f"The server's host key ({key.get_name()} {key.fingerprint}) is not "
            f"{'the one ' if is_changed else ''}in {where}, "
            f"so no credentials were sent. Ask the server's administrator whether that fingerprint is right. If it "
            f"is, set {self._variable} to it."
        )
