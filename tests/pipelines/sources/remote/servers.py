"""Real SFTP and S3 servers on loopback, from rclone. Each serves a folder that the tests look into."""

import os
import re
import shutil
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest
from cryptography.hazmat.primitives import serialization as form
from cryptography.hazmat.primitives.asymmetric import ec, ed25519

from tests.pipelines.sources.remote.proxy import Proxy
from tests.support import ROOT, eventually

USER, SECRET = "gridledger-user", "not-for-any-log"


@cache
def _rclone():
    for folder in (ROOT / ".venv" / "servers" / "bin", None):
        if program := shutil.which("rclone", path=folder):
            offered = subprocess.run([program, "serve", "--help"], capture_output=True, text=True, check=False).stdout
            if re.search(r"^\s+s3\s", offered, re.MULTILINE):
                return program
    return None


def write_key(path, key=None, passphrase=None):
    """Gives the public key."""
    key = key or ed25519.Ed25519PrivateKey.generate()
    lock = form.NoEncryption()
    if passphrase:
        lock = form.PrivateFormat.OpenSSH.encryption_builder().kdf_rounds(1).build(passphrase.encode())
    path.write_bytes(key.private_bytes(form.Encoding.PEM, form.PrivateFormat.OpenSSH, lock))
    return key.public_key().public_bytes(form.Encoding.OpenSSH, form.PublicFormat.OpenSSH).decode()


@dataclass
class Server:
    kind: str
    home: Path
    port: int
    host_keys: list[str]


@contextmanager
def serving(kind, home):
    pytest.importorskip({"sftp": "paramiko", "s3": "s3fs"}[kind], reason="The extra remote is not installed.")
    if not _rclone():
        pytest.skip("No rclone with `serve s3` in .venv/servers/bin or on PATH. Install conda-forge's.")
    (home / "files" / "bucket").mkdir(parents=True)
    options, host_keys = ["--auth-key", f"{USER},{SECRET}"], []
    if kind == "sftp":
        host_keys = [write_key(home / "host"), write_key(home / "second", ec.generate_private_key(ec.SECP256R1()))]
        (home / "authorized").write_text(write_key(home / "user", passphrase=SECRET) + "\n")
        options = ["--user", USER, "--pass", SECRET, "--authorized-keys", home / "authorized"]
        options += ["--key", home / "host", "--key", home / "second"]
    # With a cache time of zero, rclone's timers take every core.
    options += ["--addr", "127.0.0.1:0", "--dir-cache-time", "1ms", "--config", os.devnull, "--cache-dir", home]
    with (home / "log").open("w") as log:
        process = subprocess.Popen([_rclone(), "serve", kind, home / "files", *options], stdout=log, stderr=log)

    def port():
        assert process.poll() is None, (home / "log").read_text()
        return re.search(r"127\.0\.0\.1:([1-9]\d*)\D", (home / "log").read_text())

    try:
        yield Server(kind, home, int(eventually(port)[1]), host_keys)
    finally:
        process.kill()
        process.wait()


@dataclass
class Far:
    """One test's folder on a server, reached through a line of its own."""

    server: Server
    folder: Path
    line: Proxy

    @property
    def url(self):
        start = f"sftp://127.0.0.1:{self.line.port}/" if self.server.kind == "sftp" else "s3://"
        return f"{start}bucket/{self.folder.name}"

    @property
    def environment(self):
        if self.server.kind == "sftp":
            return {"FAR_USER": USER, "FAR_PASSWORD": SECRET, "FAR_HOST_KEY": self.server.host_keys[0]}
        endpoint = f"http://127.0.0.1:{self.line.port}"
        return {"FAR_ACCESS_KEY_ID": USER, "FAR_SECRET_ACCESS_KEY": SECRET, "FAR_ENDPOINT_URL": endpoint}

    def source(self, more="", dataset="interruptions"):
        return f'[sources.oms]\ndataset = "{dataset}"\ncollect_from = "{self.url}"\ncredentials_env = "FAR"\n{more}\n'

    def put(self, name, content):
        (path := self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content, "utf-8")
        return path


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
