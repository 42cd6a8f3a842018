import gc
import os
import signal
import tempfile
from contextlib import closing
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from pipelines.runtime.prefect_settings import opt_out
from schemas.settings import Settings
from tests.support import AWKWARD_NAME, Previewed, Workspace, command

opt_out()
os.environ["PREFECT_HOME"] = os.path.join(tempfile.gettempdir(), "gridledger-tests-prefect")  # noqa: PTH118
os.environ.pop("PREFECT_API_URL", None)
# By default, a run that is due waits up to ten seconds to be noticed.
os.environ["PREFECT_RUNNER_POLL_FREQUENCY"] = "2"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest tests go first, so that no core waits for one of them at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_kept_bills.py", "test_package.py", "test_faults.py"))


def pytest_collection_finish():
    # What the imports made lives to the end, so the collector need not walk it again and again.
    gc.freeze()
    gc.set_threshold(50_000)
    # The programs that tests start use the system's own malloc, so their memory is what a user would see.
    os.environ.pop("LD_PRELOAD", None)


@pytest.fixture(autouse=True, scope="session")
def _one_day():
    """Midnight must not fall between two steps of a test, or between the demo and a test that repeats it."""
    began = datetime.now(UTC)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Settings, "today", lambda self: began.astimezone(ZoneInfo(self.utility.timezone)).date())
        yield


@pytest.fixture(autouse=True)
def _restore_signals():
    handler = signal.getsignal(signal.SIGTERM)
    yield
    signal.signal(signal.SIGTERM, handler)


@pytest.fixture
def site(tmp_path):
    return Workspace(tmp_path / AWKWARD_NAME).configure()


@pytest.fixture
def unpublished(site):
    with closing(Previewed(site.root)) as previewed:
        yield previewed


@pytest.fixture(scope="session")
def demo(tmp_path_factory, worker_id):
    """Read it, or copy it. Do not change it. The first process that needs it makes it for all."""
    own = tmp_path_factory.getbasetemp()
    made = Workspace((own if worker_id == "master" else own.parent) / "demo-site")
    with FileLock(made.root.with_suffix(".lock")):
        if not made.site.latest.exists():
            ended = command("demo", made.root)
            assert ended.status == 0, ended.text
    return made
