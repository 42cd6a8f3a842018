"""One real server, started by `serve`, for all of these."""

import os
import signal

import httpx
import pytest

from tests.support import PATIENCE_SECONDS, Workspace, eventually
from warehouse.files import read_json_if_sound

pytestmark = pytest.mark.xdist_group("prefect")
LOG = "event_id,start,duration_minutes,customers\nE,2023-04-03 10:00,60,5\n"
STEPS = {"Collect deliveries", "Read and validate", "Compute tables", "Reconcile", "Write the release"}
FLAKY_RUN = """
import sys
from pipelines import cli, flow
from pipelines.nightly import steps
from schemas.errors import PassingError

flow.RETRY_DELAYS_SECONDS[:] = [0, 0]
faults, publish = [PassingError("disk full")], steps.publish

def flaky(*arguments):
    if faults:
        raise faults.pop()
    return publish(*arguments)

steps.publish = flaky
cli.main()
"""


class Served:
    def __init__(self, site, process, log):
        self.site, self.process, self.log = site, process, log
        self.url = eventually(lambda: read_json_if_sound(site.site.state / "server.json").get("url"))

    def listed(self, what):
        return httpx.post(f"{self.url}/{what}/filter", json={}, trust_env=False, timeout=PATIENCE_SECONDS).json()

    def attempts(self, site, step):
        """Of each such task that has ended for good. One that waits for its next attempt has not."""
        runs = {run["id"] for run in self.listed("flow_runs") if run["parameters"]["site"] == str(site.root)}
        tasks = [task for task in self.listed("task_runs") if task["flow_run_id"] in runs]
        tasks = [task for task in tasks if task["state_type"] in ("COMPLETED", "FAILED")]
        return [task["run_count"] for task in tasks if task["name"].startswith(step)]


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    site = Workspace(folder / "site").configure('[schedule]\ncron = "* * * * *"', timezone="America/Lima")
    site.deliver("a.csv", LOG)
    with (folder / "log").open("w") as log, site.process("serve", stdout=log) as process:
        try:
            yield Served(site, process, folder / "log")
        finally:
            process.terminate()


def test_with_a_cluster_each_file_and_partition_is_a_task_that_runs_there(served, billed_site, dask):
    site, expected = billed_site
    dask.workers(2)
    dask.serve(site)
    with site.process("run", "--prefect", env=os.environ | {"PREFECT_API_URL": served.url}) as process:
        output = process.stdout.read()
    assert process.returncode == 0, output
    assert site.contents() == expected
    assert eventually(lambda: len(served.attempts(site, "Read a file")) == 7)
    assert eventually(lambda: len(served.attempts(site, "Sum the bills")) > 1)


@pytest.mark.parametrize("lost", ["worker", "scheduler"])
def test_a_cluster_that_is_lost_ends_the_flow_with_a_message(served, site, dask, lost):
    environment = os.environ | {"PREFECT_API_URL": served.url}
    program = "from pipelines import cli, flow; flow.RETRY_DELAYS_SECONDS[:] = [0]; cli.main()"
    site.datasets(feeders="feeder_id\nF")
    run, worker = dask.run_until_tasks_wait(site, "--prefect", env=environment, program=program)
    (worker if lost == "worker" else dask.scheduler).kill()
    output, _ = run.communicate(timeout=PATIENCE_SECONDS)
    assert (run.returncode, "Dask scheduler" in output, "Traceback" in output) == (3, True, False), output


def test_only_passing_faults_are_retried(served, site):
    environment = os.environ | {"PREFECT_API_URL": served.url}
    site.deliver("a.csv", "a,b\n1,2\n")
    with site.process("run", "--prefect", env=environment) as process:
        output = process.stdout.read()
    assert (process.returncode, "a.csv" in output, "Traceback" in output) == (2, True, False), output
    assert eventually(lambda: served.attempts(site, "Read and validate")) == [1]
    site.deliver("a.csv", LOG)
    with site.process("run", "--prefect", env=environment, program=FLAKY_RUN) as process:
        output = process.stdout.read()
    assert process.returncode == 0, output
    assert eventually(lambda: served.attempts(site, "Write the release")) == [2]
    assert site.index("saifi") == 0.05


def test_a_scheduled_run_publishes_a_release_and_ctrl_c_stops_all(served):
    eventually(lambda: "Published" in served.log.read_text())
    assert served.site.index("saifi") == 0.05
    assert served.url.startswith("http://127.0.0.1:")
    (deployment,) = served.listed("deployments")
    assert deployment["schedules"][0]["schedule"]["timezone"] == "America/Lima"
    assert deployment["global_concurrency_limit"]["limit"] == 1
    eventually(lambda: all(served.attempts(served.site, step) for step in STEPS))
    release = served.site.site.latest.resolve().name
    assert eventually(lambda: any(release in artifact["data"] for artifact in served.listed("artifacts")))
    assert served.site.command("serve").status == 3

    served.process.send_signal(signal.SIGINT)
    assert served.process.wait(PATIENCE_SECONDS) == 0
    assert "Traceback" not in served.log.read_text()
    with pytest.raises(httpx.ConnectError):
        served.listed("deployments")
