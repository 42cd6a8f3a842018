import pytest

from pipelines.sources.database import process, worker
from tests import database_servers


@pytest.fixture(scope="session")
def postgres():
    with database_servers.postgres() as server:
        yield server


@pytest.fixture(scope="session")
def mariadb():
    with database_servers.mariadb() as server:
        yield server


@pytest.fixture
def sqlite():
    with database_servers.sqlite() as server:
        yield server


@pytest.fixture(params=["postgres", "mariadb", "sqlite"])
def db(request, monkeypatch):
    """A server with no table of outages, whose URL is in OMS_URL."""
    server = request.getfixturevalue(request.param)
    server.execute("drop table if exists outages")
    monkeypatch.setenv("OMS_URL", server.url)
    return server


@pytest.fixture
def in_this_process(monkeypatch):
    """A process for each query costs a second of imports."""
    monkeypatch.setattr(process, "read", worker.answer)
