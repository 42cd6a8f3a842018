"""A folder on an SFTP server."""

import logging
import posixpath
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import paramiko

from pipelines.sources.remote.credentials import Credentials
from pipelines.sources.remote.host_keys import HostKeys
from pipelines.sources.remote.store import ANSWER_SECONDS, CHUNK_BYTES, Entry, draft_of
from schemas.errors import InputError
from warehouse.privacy import closed_mode, private

# Paramiko would log a traceback for each connection that it loses. Our own message says what to do.
logging.getLogger("paramiko").setLevel(logging.CRITICAL)


def _private_key(credentials: Credentials) -> paramiko.PKey | None:
    if not (file := credentials.get("KEY_FILE")):
        return None
    for kind in (paramiko.Ed25519Key, paramiko.ECDSAKey, paramiko.RSAKey):
        # A key of another kind fails in many ways.
        with suppress(Exception):
            return kind.from_private_key_file(str(Path(file).expanduser()), credentials.get("KEY_PASSPHRASE"))
    # The value is not shown, since it may be the key itself.
    raise InputError(
        f"{credentials.name('KEY_FILE')} names no private key that can be read. Check the path and its permissions, "
        f"and {credentials.name('KEY_PASSPHRASE')} if the key has a passphrase."
    )


def _entry(name: str, status: paramiko.SFTPAttributes) -> Entry:
    if stat.S_ISDIR(status.st_mode or 0):
        return Entry(name, "folder")
    # With no size or no time, a cut or a change would go unseen.
    if not stat.S_ISREG(status.st_mode or 0) or status.st_size is None or status.st_mtime is None:
        return Entry(name, "other")
    return Entry(name, "file", status.st_size, status.st_mtime, str(status.st_mtime))


class Sftp:
    def __init__(self, url: str, credentials: Credentials) -> None:
        server, _, folder = url.removeprefix("sftp://").partition("/")
        try:
            address = urlsplit(f"//{server}")
            self._host, self._port = address.hostname or "", address.port or 22
        except ValueError:
            self._host = ""
        if not self._host:
            raise InputError("The address names no server. Write sftp://HOST/FOLDER or sftp://USER@HOST:PORT/FOLDER.")
        # As curl has it, /~/ is the folder in which the user starts.
        self._root = f".{folder[1:]}" if folder.partition("/")[0] == "~" else f"/{folder}"
        self._user = unquote(address.username or "") or credentials.need("USER", "the user's name on the server")
        self._given = [credentials.name(ending) for ending in ("PASSWORD", "KEY_FILE") if credentials.get(ending)]
        if not self._given:
            names = f"{credentials.name('PASSWORD')} nor {credentials.name('KEY_FILE')}"
            raise InputError(f"Neither {names} is set in the environment. Set one of them.")
        self._given += [] if address.username else [credentials.name("USER")]
        self._credentials, self._host_keys = credentials, HostKeys(credentials, self._host, self._port)
        self._client = paramiko.SSHClient()
        self._folders: set[str] = set()

    def connect(self) -> None:
        self._host_keys.guard(self._client)
        # A little longer than the caller waits, so that a slow answer is never taken for a refusal.
        waits: dict[str, Any] = dict.fromkeys(("timeout", "banner_timeout", "auth_timeout"), ANSWER_SECONDS + 10)
        self._client.connect(
            self._host,
            self._port,
            self._user,
            self._credentials.get("PASSWORD"),
            _private_key(self._credentials),
            allow_agent=False,
            look_for_keys=False,
            **waits,
        )
        self._ftp = self._client.open_sftp()

    def close(self) -> None:
        self._client.close()

    def _path(self, path: str) -> str:
        return posixpath.join(self._root, path).rstrip("/") or "/"

    def entries(self, folder: str) -> list[Entry]:
        # Not `listdir_iter`, which can take the server's refusal, or a lost line, for the list's end.
        return [
            self._followed(folder, one.filename) if stat.S_ISLNK(one.st_mode or 0) else _entry(one.filename, one)
            for one in self._ftp.listdir_attr(self._path(folder))
        ]

    def _followed(self, folder: str, name: str) -> Entry:
        with suppress(FileNotFoundError):
            if (entry := self.entry(posixpath.join(folder, name))).kind == "file":
                return entry
        return Entry(name, "other")

    def entry(self, path: str) -> Entry:
        return _entry(posixpath.basename(path), self._ftp.stat(self._path(path)))

    def chunks(self, path: str, size: int) -> Iterator[bytes]:
        with self._ftp.open(self._path(path), "rb") as file:
            for start in range(0, size, CHUNK_BYTES):
                # `readv` sends a chunk's requests together. `read` would wait for an answer to each 32 kB.
                yield from file.readv([(start, min(CHUNK_BYTES, size - start))])

    def _close(self, path: str, status: paramiko.SFTPAttributes) -> None:
        """Some servers have no modes, and refuse to set one."""
        if (mode := closed_mode(status.st_mode or 0)) is not None:
            with suppress(OSError):
                self._ftp.chmod(path, mode)

    def _make_folder(self, folder: str) -> None:
        """From the inside out, since a user may have no right to look at the folders far above."""
        if folder not in self._folders:
            try:
                status = self._ftp.stat(folder)
            except FileNotFoundError:
                if (above := posixpath.dirname(folder)) not in ("", folder):
                    self._make_folder(above)
                with private() as umask:
                    self._ftp.mkdir(folder, 0o777 & ~umask)
                status = self._ftp.stat(folder)
            # The place's own folder is its owner's to open or close.
            if len(folder) > len(self._path("")):
                self._close(folder, status)
            self._folders.add(folder)

    def put(self, file: Path, path: str) -> None:
        draft, target = self._path(draft_of(path)), self._path(path)
        self._make_folder(posixpath.dirname(target))
        # This checks the size that arrived.
        self._close(draft, self._ftp.put(str(file), draft))
        try:
            self._ftp.posix_rename(draft, target)
        except OSError as error:
            if error.errno is not None:
                raise
            # A server without OpenSSH's extension cannot rename onto a file.
            with suppress(FileNotFoundError):
                self._ftp.remove(target)
            self._ftp.rename(draft, target)

    def permanent_error(self, error: Exception) -> str | None:
        if isinstance(error, paramiko.BadHostKeyException):
            return self._host_keys.refusal(error.key, is_changed=True)
        # Paramiko raises the same for a connection that is lost while it signs in.
        if isinstance(error, paramiko.AuthenticationException) and "transport shut down" not in str(error):
            return f"The server refused the credentials. Check {' and '.join(self._given)}."
        if isinstance(error, paramiko.ssh_exception.IncompatiblePeer):
            return f"The server offers no method of SSH that is still safe ({error}). Ask for it to be updated."
        if isinstance(error, PermissionError):
            return "The server denied access. Check the path, and the user's rights on the server."
        if isinstance(error, UnicodeDecodeError):
            return "A name in the folder is not in UTF-8. Rename it on the server."
        return None
