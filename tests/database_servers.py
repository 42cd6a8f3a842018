"""Real PostgreSQL and MariaDB servers on loopback, and a SQLite file, each with a URL and a way to run SQL."""

import os
import shutil
import socket
import sqlite3
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from signal import SIGKILL, SIGQUIT

import pytest

from tests.support import eventually

PASSWORD = "s3cret-word"


@dataclass
class Server:
    url: str
    # Runs statements, and gives the rows of the last one.
    execute: Callable[[str], list]


@contextmanager
def reserved_port():
    """Nothing listens on it, and the system gives it to no other test. A server that asks for it by number gets it."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def _program(name, package):
    folders = [os.environ.get("PATH", ""), "/usr/sbin", *sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")))]
    return shutil.which(name, path=os.pathsep.join(folders)) or pytest.skip(f"{name} is missing: install {package}")


@contextmanager
def _home():
    """A folder, and how to start a program in it. The servers refuse to run as root."""
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as name, (Path(name) / "log").open("w") as log:
        if user:
            shutil.chown(name, user)
        yield Path(name), {"user": user, "cwd": name, "stdout": log, "stderr": log}


@contextmanager
def _running(command, options, connect, refusal, stop):
    def connection():
        assert process.poll() is None, Path(options["stdout"].name).read_text()
        with suppress(refusal):
            return connect()

    with subprocess.Popen(command, **options) as process:
        try:
            with eventually(connection) as opened:
                yield opened
        finally:
            process.send_signal(stop)


def _take(certificates, folder, user):
    """A server reads only a key that is its own."""
    for name in ("authority.pem", "localhost.pem", "localhost.key"):
        Path(shutil.copy(certificates / name, folder)).chmod(0o600)
        shutil.chown(folder / name, user or os.geteuid())


@contextmanager
def postgres(certificates=None):
    """With certificates it takes only TLS, and a user named holder must show one."""
    psycopg = pytest.importorskip("psycopg")
    initdb, server = (_program(name, "postgresql") for name in ("initdb", "postgres"))
    with _home() as (folder, options), reserved_port() as port:
        (folder / "password").write_text(PASSWORD)
        (folder / "password").chmod(0o644)
        making = ["-U", "oms", "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8", "--locale=C", "--no-sync"]
        subprocess.run([initdb, "-D", "data", *making], check=True, **options)
        # Not UTC, so that a time that loses its zone is seen to be wrong.
        command = [server, "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", "", "-F", "--timezone=Asia/Tokyo"]
        if certificates:
            _take(certificates, folder, options["user"])
            rules = "hostssl all holder all cert\nhostssl all all all scram-sha-256\nlocal all all scram-sha-256\n"
            (folder / "data" / "pg_hba.conf").write_text(rules)
            command += ["-l", "-k", str(folder), f"--ssl_ca_file={folder}/authority.pem"]
            command += [f"--ssl_cert_file={folder}/localhost.pem", f"--ssl_key_file={folder}/localhost.key"]
        url = f"postgresql://oms:{PASSWORD}@127.0.0.1:{port}/postgres"

        def execute(sql):
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else []

        def connect():
            return psycopg.connect(url, autocommit=True)

        with _running(command, options, connect, psycopg.OperationalError, SIGQUIT) as connection:
            yield Server(url, execute)


@contextmanager
def mariadb(certificates=None):
    """With certificates it takes only TLS."""
    pymysql = pytest.importorskip("pymysql")
    install, server = (_program(name, "mariadb-server-core") for name in ("mariadb-install-db", "mariadbd"))
    with _home() as (folder, options), reserved_port() as port:
        common = ["--no-defaults", f"--datadir={folder}/data", "--innodb-log-file-size=4M", "--skip-name-resolve"]
        subprocess.run([install, *common, "--skip-test-db"], check=True, **options)
        (folder / "start.sql").write_text(
            "create database grid character set utf8mb4;\n"
            f"grant all on *.* to oms@'127.0.0.1' identified by '{PASSWORD}' with grant option;\n"
        )
        (folder / "start.sql").chmod(0o644)
        command = [server, *common, "--bind-address=127.0.0.1", f"--port={port}", f"--socket={folder}/socket"]
        command += [f"--init-file={folder}/start.sql", "--default-time-zone=+09:00"]
        if certificates:
            _take(certificates, folder, options["user"])
            command += [f"--ssl-cert={folder}/localhost.pem", f"--ssl-key={folder}/localhost.key"]
            command += ["--require-secure-transport"]

        def execute(sql):
            with connection.cursor() as cursor:
                for statement in sql.split(";"):
                    cursor.execute(statement)
                return list(cursor.fetchall())

        def connect():
            login = {"user": "oms", "password": PASSWORD, "database": "grid"}
            return pymysql.connect(host="127.0.0.1", port=port, autocommit=True, **login)

        with _running(command, options, connect, pymysql.OperationalError, SIGKILL) as connection:
            yield Server(f"mysql://oms:{PASSWORD}@127.0.0.1:{port}/grid", execute)


@contextmanager
def sqlite():
    with tempfile.TemporaryDirectory() as name, closing(sqlite3.connect(f"{name}/o.db", isolation_level=None)) as db:
        yield Server(f"sqlite://{name}/o.db", lambda sql: [db.execute(one).fetchall() for one in sql.split(";")][-1])


def only(*servers):
    """Narrows the fixture `db` to these."""
    return pytest.mark.parametrize("db", servers, indirect=True)
