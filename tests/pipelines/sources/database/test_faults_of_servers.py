"""What goes wrong with a query: what is said, and whether it is worth trying again."""

import socket
import threading
from datetime import UTC, datetime

import pytest

from pipelines.ledger.deliveries import Ledger
from pipelines.sources.database.request import Changes, Request
from pipelines.sources.database.statements import statement
from pipelines.sources.database.worker import answer
from schemas.errors import InputError, PassingError
from tests.database_servers import PASSWORD, only, reserved_port
from tests.support import PATIENCE_SECONDS, eventually

pytestmark = pytest.mark.xdist_group("databases")
SERVERS = only("postgres", "mariadb")


def ask(url, query="select 1 as changed", seconds=PATIENCE_SECONDS):
    return answer(Request(url, query, seconds, "Changed"))


def source(query="select 1", more=""):
    return f'[sources.oms]\ndataset = "interruptions"\nquery = "{query}"\nurl_env = "OMS_URL"\n{more}'


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("select connected_from", "the query failed: .*connected_from"),
        ("select * from timeout_refused_deadlock", "the query failed: .*timeout_refused_deadlock"),
        ("selec 1", "the query failed: .*syntax"),
        ("select 1 as other", "no watermark column Changed"),
        ("select 'a' as changed", "must be a time or a number"),
        ("select 1 as changed, 2 as changed", "two columns named changed|Duplicate column name 'changed'"),
    ],
)
def test_a_mistake_in_the_query_is_permanent(db, query, said):
    with pytest.raises(InputError, match=said):
        ask(db.url, query)


@only("postgres")
def test_a_fault_among_the_rows_is_permanent(db):
    with pytest.raises(InputError, match="connection closed"):
        ask(db.url, "select word::int as changed from unnest(array['1', 'connection closed']) as word")


@SERVERS
@pytest.mark.parametrize("wrong", [PASSWORD + "x", "s3cret/word#x", "s3cret%40word"])
def test_a_wrong_password_is_permanent_and_is_not_shown(db, wrong):
    with pytest.raises(InputError) as caught:
        ask(db.url.replace(PASSWORD, wrong))
    assert "s3cret" not in str(caught.value)


@SERVERS
def test_a_server_that_is_down_is_temporary(db):
    with reserved_port() as closed, pytest.raises(PassingError, match="cannot be reached"):
        ask(f"{db.url.rpartition(':')[0]}:{closed}/x")


@only("sqlite")
def test_a_locked_file_is_temporary_and_a_missing_one_is_not(db, monkeypatch):
    monkeypatch.setattr("pipelines.sources.database.sqlite._LOCK_SECONDS", 0)
    db.execute("create table outages (changed int); begin exclusive")
    with pytest.raises(PassingError, match="locked"):
        ask(db.url, "select * from outages")
    with pytest.raises(InputError, match="does not exist"):
        ask(db.url + "x")


@only("mariadb")
def test_a_connection_that_is_cut_is_temporary(db):
    def cut():
        asleep = "select id from information_schema.processlist where state = 'User sleep'"
        db.execute(f"kill {eventually(lambda: db.execute(asleep))[0][0]}")

    (cutter := threading.Thread(target=cut)).start()
    with pytest.raises(PassingError):
        ask(db.url, f"select sleep({PATIENCE_SECONDS}) as changed")
    cutter.join()


@only("postgres")
def test_a_connection_that_is_cut_among_the_rows_is_temporary(db):
    cut = "case when n = 50000 then pg_terminate_backend(pg_backend_pid()) end"
    with pytest.raises(PassingError):
        ask(db.url, f"select n as changed, {cut} as cut from generate_series(1, 100000) as n")


@only("postgres")
def test_the_password_may_stand_in_the_environment(db, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    assert ask(db.url.replace(f":{PASSWORD}", "")).item() == 1


@pytest.mark.parametrize(
    ("db", "query"),
    [
        ("postgres", "select 1 as changed from pg_sleep(300)"),
        ("mariadb", "select max(md5(seq)) as changed from seq_1_to_100000000000"),
    ],
    indirect=["db"],
)
def test_the_server_ends_a_query_that_nobody_waits_for(db, query):
    with pytest.raises(PassingError):
        ask(db.url, query, seconds=1)


def test_a_hung_server_does_not_hold_the_site(site, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("OMS_URL", f"mysql://oms:{PASSWORD}@127.0.0.1:{silent.getsockname()[1]}/grid")
        ended = site.configure(source(more="timeout_seconds = 2")).command("run")
    assert (ended.status, "stopped after 2 seconds" in ended.text, "timeout_seconds" in ended.text) == (3, True, True)
    with site.site.locked():
        assert Ledger.open(site.site).deliveries == []


@only("postgres")
def test_a_fault_and_rows_come_back_from_the_process_of_the_query(site, db, monkeypatch):
    site.configure(source("select timestamp '2023-04-03 10:00' as start, 60 as duration_minutes, 5 as customers"))
    for url, said in (("", "OMS_URL is not set"), (db.url.replace("postgresql", "unknown"), "the query failed")):
        monkeypatch.setenv("OMS_URL", url)
        ended = site.command("run")
        assert (ended.status, "[sources.oms]: " in ended.text, said in ended.text) == (2, True, True), ended.text
        assert PASSWORD not in ended.text + (site.site.state / "last_run.json").read_text()
    monkeypatch.setenv("OMS_URL", db.url)
    site.run()
    assert site.index("customer_minutes") == 300


@pytest.mark.parametrize(
    ("db", "before", "after"),
    [
        ("postgres", "postgresql:", "postgres:"),
        ("postgres", "postgresql:", "postgresql+psycopg2:"),
        ("postgres", "/postgres", "/postgres?sslmode=disable&connect_timeout=60&cxprotocol=cursor"),
        ("postgres", "s3cret-", "s3cret%2D"),
        ("mariadb", "mysql:", "mysql+pymysql:"),
        ("mariadb", "mysql:", "mariadb:"),
        ("mariadb", "s3cret-", "s3cret%2D"),
    ],
    indirect=["db"],
)
def test_other_spellings_of_a_url(db, before, after):
    assert ask(db.url.replace(before, after), "select 7 as changed -- a comment").rows() == [(7,)]


@pytest.mark.parametrize(
    ("scheme", "zone", "expected"),
    [
        ("mssql", None, "AS all_rows WHERE [at] >= CAST('2023-04-03T10:00:00' AS DATETIME2) OR [at] IS NULL"),
        ("mssql", UTC, "AS all_rows WHERE [at] >= CAST('2023-04-03T10:00:00+00:00' AS DATETIMEOFFSET) OR [at] IS NULL"),
        ("oracle", None, """all_rows WHERE "at" >= TIMESTAMP '2023-04-03 10:00:00' OR "at" IS NULL"""),
        ("oracle", UTC, """all_rows WHERE "at" >= TIMESTAMP '2023-04-03 10:00:00 +00:00' OR "at" IS NULL"""),
    ],
)
def test_the_sql_for_servers_that_no_test_runs(scheme, zone, expected):
    changes = Changes("at", datetime(2023, 4, 3, 10, tzinfo=zone), None)
    sql = statement(Request(f"{scheme}://", "select * from t", 1, changes=changes))
    assert " ".join(sql.split()) == f"SELECT * FROM (select * from t ) {expected}"
