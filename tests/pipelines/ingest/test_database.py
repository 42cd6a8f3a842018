"""Against a real PostgreSQL, started here on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from pipelines.ingest.ledger import Ledger
from tests.support import PATIENCE_SECONDS

pgserver = pytest.importorskip("pgserver")
pytestmark = pytest.mark.xdist_group("postgres")

PASSWORD = "s3cret-word"
SOURCE = """
[sources.oms]
dataset = "interruptions"
query = "select * from outages; "
url_env = "OMS_URL"
watermark = "Changed"
columns = { event_id = "ticket", updated_at = "changed" }
"""


@contextmanager
def reserved_port():
    """Nothing listens on it, and the system gives it to no other test. A server that asks for it by number gets it."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


@pytest.fixture(scope="module")
def postgres():
    package = Path(pgserver.__file__).parent
    with tempfile.TemporaryDirectory() as name, reserved_port() as port:
        url = f"postgresql://oms:{PASSWORD}@127.0.0.1:{port}/postgres"
        folder, user = Path(name), None
        # PostgreSQL refuses to run as root, and another user may not be able to reach this environment.
        if os.geteuid() == 0:
            for library in package.parent.glob("pgserver.libs"):
                shutil.copytree(library, folder / library.name)
            package, user = shutil.copytree(package, folder / package.name), "nobody"
            shutil.chown(folder, user)
        (folder / "password").write_text(PASSWORD)

        def call(program, *arguments):
            command = [package / "pginstall/bin" / program, *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        call("initdb", "-D", "data", "-U", "oms", "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8", "--no-sync")
        options = f"-h 127.0.0.1 -p {port} -k '' -F"
        call("pg_ctl", "-D", "data", "-o", options, "-l", "log", "-w", "-t", str(PATIENCE_SECONDS), "start")
        try:
            yield url, lambda sql: call("psql", url, "-v", "ON_ERROR_STOP=1", "-qc", sql)
        finally:
            call("pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop")


def test_each_night_fetches_only_the_events_that_changed(site, postgres, monkeypatch):
    url, execute = postgres
    monkeypatch.setenv("OMS_URL", url)
    execute(
        """create table outages
            (ticket int, start timestamptz, duration_minutes numeric, customers int, changed timestamp);
        insert into outages values (1, '2023-04-03 10:00-05', 60, 1, '2023-04-04'),
            (1, '2023-04-03 10:00-05', 90.5, 2, '2023-04-04'), (2, '2023-04-05 10:00Z', 60, 4, '2023-04-06'),
            (3, '2023-04-01 10:00Z', 60, 0, '2023-04-02');
        create table circuits as select 'F' as feeder_id, 200 as customers"""
    )
    feeders = '[sources.gis]\ndataset = "feeders"\nquery = "select * from circuits"\nurl_env = "OMS_URL"\n'
    outputs = [site.configure(SOURCE + feeders).command("run").text]
    assert site.index("[customer_minutes, customers_served]") == [60 + 181 + 240, 200]
    assert site.value("select hour(started_at) from interruptions where customers = 1") == 15
    assert not site.run().published

    # One step of an event changes, and a row arrives late with the watermark's own stamp.
    execute(
        """update outages set customers = 8, changed = '2023-04-07' where customers = 2;
        insert into outages values (4, '2023-04-05 12:00Z', 60, 16, '2023-04-06')"""
    )
    outputs.append(site.command("run").text)
    assert site.index("customer_interruptions") == 1 + 8 + 4 + 16
    assert site.column("select rows_read from deliveries") == [4, 4]
    assert not site.run().published

    monkeypatch.delenv("OMS_URL")
    before = site.contents()
    site.run(rebuild=True)
    assert site.contents() == before
    stored = [path.read_bytes() for path in site.root.rglob("*") if path.is_file()]
    assert not any(secret.encode() in content for secret in (PASSWORD, "127.0.0.1") for content in stored)
    assert PASSWORD not in "".join(outputs)


@pytest.mark.parametrize(
    ("change", "query", "status", "said"),
    [
        (lambda url: "", "select 1", 2, "OMS_URL is not set"),
        (lambda url: url, "select * from absent", 2, "absent"),
        (lambda url: url, "select 1 as other", 2, "no watermark column Changed"),
        (lambda url: url, "select 'a'::text as changed", 2, "must be a time or a number"),
        (lambda url: url.replace("postgresql", "unknown"), "select 1", 2, "the query failed"),
        (lambda url: url.replace(PASSWORD, PASSWORD + "x"), "select 1", 2, "password"),
        (lambda url: f"{url.rpartition(':')[0]}:CLOSED/x", "select 1", 3, "cannot be reached"),
    ],
)
def test_a_failed_fetch_is_explained_without_the_url(site, postgres, change, query, status, said):
    site.configure(SOURCE.replace("select * from outages", query))
    with reserved_port() as closed:
        url = change(postgres[0]).replace("CLOSED", str(closed))
        with site.process("run", env=os.environ | {"OMS_URL": url}) as process:
            output = process.stdout.read()
    assert (process.returncode, said in output, "Traceback" in output) == (status, True, False), output
    assert PASSWORD not in output + (site.site.state / "last_run.json").read_text()
    assert Ledger.open(site.site).deliveries == []
