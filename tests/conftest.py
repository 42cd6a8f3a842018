import os
import signal
import tempfile

import pytest
from hypothesis import HealthCheck, settings

from pipelines.nightly.prefect_settings import opt_out
from tests.support import Workspace, command

opt_out()
os.environ["PREFECT_HOME"] = os.path.join(tempfile.gettempdir(), "gridledger-tests-prefect")  # noqa: PTH118
os.environ.pop("PREFECT_API_URL", None)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _restore_signals():
    handler = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGTERM, handler)


@pytest.fixture
def site(tmp_path):
    # A name that would break a quoted path, a glob and a partitioned one.
    return Workspace(tmp_path / "O'Neill [east] year=1").configure()


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """Read it, or copy it. Do not change it."""
    made = Workspace(tmp_path_factory.mktemp("demo") / "demo-site")
    ended = command("demo", made.root)
    assert ended.status == 0, ended.text
    return made
