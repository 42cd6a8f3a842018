"""What ConnectorX gets wrong, with the real driver against a mock of SQL Server."""

import ctypes.util
from datetime import UTC, datetime

import pytest

from pipelines.sources.database import process
from pipelines.sources.database.request import Request
from schemas.errors import InputError, PassingError
from tests.database_servers import PASSWORD, reserved_port
from tests.pipelines.sources.database import sql_server as tds
from tests.support import PATIENCE_SECONDS

pytest.importorskip("connectorx", reason="The extra database is not installed.")


def ask(port, scheme="mssql"):
    return process.read(
        Request(f"{scheme}://reader:{PASSWORD}@127.0.0.1:{port}/oms", "select at from t", PATIENCE_SECONDS)
    )


@pytest.mark.parametrize("stored", ["2024-01-01 02:00-05:00", "2024-01-01 12:30+05:30"])
def test_a_datetimeoffset_is_its_instant(stored):
    def answer(query):
        moment = datetime.fromisoformat(stored)
        return tds.datetimeoffset(moment.astimezone(UTC) if "switchoffset([at], '+00:00')" in query else moment)

    with tds.sql_server(answer=answer) as server:
        assert ask(server.server_address[1])["at"].item() == datetime(2024, 1, 1, 7, tzinfo=UTC)


@pytest.mark.parametrize(
    ("code", "text", "kind"),
    [
        (18456, "Login failed for user 'reader'.", InputError),
        (4060, 'Cannot open database "oms" requested by the login.', InputError),
        (40613, "Database 'oms' is not currently available.", PassingError),
    ],
)
def test_a_refused_login_is_tried_once_and_judged_by_its_code(code, text, kind):
    with tds.sql_server(refusal=tds.error(code, text)) as server, pytest.raises(kind, match=text[:12]):
        ask(server.server_address[1])
    assert len(server.logins) == 1


@pytest.mark.parametrize(("code", "kind"), [(208, InputError), (1205, PassingError)])
def test_a_fault_of_the_query_is_judged_by_its_code(code, kind):
    with (
        tds.sql_server(answer=lambda _: tds.error(code, "Its words.")) as server,
        pytest.raises(kind, match="Its words"),
    ):
        ask(server.server_address[1])


@pytest.mark.skipif(bool(ctypes.util.find_library("clntsh")), reason="Oracle's client is installed.")
def test_a_missing_oracle_client_is_a_permanent_fault():
    with reserved_port() as closed, pytest.raises(InputError, match="Install Oracle Instant Client"):
        ask(closed, "oracle")
