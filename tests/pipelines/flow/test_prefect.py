"""One real server, started by `serve`, for all of these."""

import os
import re
import signal
import subprocess
import sys
import time

import httpx
import psutil
import pytest

from pipelines.nightly.run_record import last_run
from tests.support import PATIENCE_SECONDS, ROOT, Workspace, eventually
from tests.test_docs import blocks
from warehouse.files import read_json_if_sound, write_json

pytestmark = pytest.mark.xdist_group("prefect")
LOG = "event_id,start,duration_minutes,customers\nE,2023-04-03 10:00,60,5\n"
STEPS = {"Collect deliveries", "Read and validate", "Compute tables", "Reconcile", "Write the release"}
FLAKY_RUN = """
import functools
from pipelines.commands import cli
from pipelines.flow import nightly_flow as flow
from pipelines.nightly import steps
from schemas.errors import PassingError

flow.RETRY_DELAYS_SECONDS[:] = [0, 0]
faults, publish = [PassingError("disk full")], steps.publish

@functools.wraps(publish)
def flaky(*arguments):
    if faults:
        raise faults.pop()
    return publish(*arguments)

steps.publish = flaky
cli.main()
"""


# Another site takes the port between the look at it and the start of the server.
SERVE_IN_A_RACE = """
import http.server, threading
from pipelines.commands import cli
from pipelines.flow import server

other = http.server.HTTPServer(("127.0.0.1", 0), http.server.SimpleHTTPRequestHandler)
threading.Thread(target=other.serve_forever, daemon=True).start()
taken, free_port = [other.server_port], server._free_port
server._free_port = lambda asked: taken.pop() if taken else free_port(asked)
cli.main()
"""
LAST_WEEKDAY = '[schedule]\ncron = "0 2 LW * *"'


def with_a_missed_run_that_will_wait(root):
    """A run waits for a new file to settle, which gives a test the time to stop it."""
    site = Workspace(root).configure(LAST_WEEKDAY)
    site.site.settings_file.write_text(site.site.settings_file.read_text().replace("seconds = 0", "seconds = 3600"))
    site.deliver("a.csv", LOG)
    write_json(site.site.state / "last_run.json", {"result": "published", "started_at": "2023-01-01T00:00:00+00:00"})
    return site


def is_running(site):
    return last_run(site.site)["result"] == "running"


def soon(ask):
    """As `eventually`, but once a second, since each answer costs the server time that the runs need."""
    return eventually(lambda: ask() or time.sleep(1))


class Served:
    def __init__(self, site, process, log):
        self.site, self.process, self.log = site, process, log
        self.url = eventually(lambda: read_json_if_sound(site.site.state / "server.json").get("url"))
        self.password = (site.site.state / "server.password").read_text().strip()
        self.environment = os.environ | {"PREFECT_API_URL": self.url, "PREFECT_API_AUTH_STRING": self.password}
        # A new client would load all certificates again. No connection is kept, since the server may close it.
        self.client = httpx.Client(
            auth=tuple(self.password.split(":")),
            trust_env=False,
            timeout=PATIENCE_SECONDS,
            limits=httpx.Limits(max_keepalive_connections=0),
        )

    def post(self, path, **content):
        """The server answers 503 while a run writes to its database. Prefect's own client asks again too."""

        def unless_busy():
            answer = self.client.post(f"{self.url}/{path}", json=content)
            return None if answer.status_code == httpx.codes.SERVICE_UNAVAILABLE else answer

        return eventually(unless_busy).raise_for_status().json()

    def listed(self, what):
        return self.post(f"{what}/filter")

    def runs(self, site, state):
        runs = [run for run in self.listed("flow_runs") if run["parameters"].get("site") == str(site.root)]
        return [run for run in runs if run["state_type"] == state]

    def tasks(self, site):
        """Those that have ended for good. One that waits for its next attempt has not."""
        runs = {run["id"] for run in self.listed("flow_runs") if run["parameters"].get("site") == str(site.root)}
        tasks = [task for task in self.listed("task_runs") if task["flow_run_id"] in runs]
        return [task for task in tasks if task["state_type"] in ("COMPLETED", "FAILED")]

    def attempts(self, site, step):
        return [task["run_count"] for task in self.tasks(site) if task["name"].startswith(step)]


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """It was stopped in the middle of a run, and started again."""
    folder = tmp_path_factory.mktemp("served")
    site = with_a_missed_run_that_will_wait(folder / "site")
    with (folder / "first").open("w") as log, site.process("serve", stdout=log, program=SERVE_IN_A_RACE) as process:
        try:
            eventually(lambda: is_running(site) or process.poll() is not None)
        finally:
            process.terminate()
    assert (process.returncode, (folder / "first").read_text().count("Starting a Prefect server")) == (0, 2)
    site.configure('[schedule]\ncron = "* * * * *"', timezone="America/Lima")
    with (folder / "log").open("w") as log, site.process("serve", stdout=log) as process:
        try:
            yield Served(site, process, folder / "log")
        finally:
            process.terminate()


def test_the_server_asks_for_a_password_that_only_its_owner_can_read(served):
    assert httpx.post(f"{served.url}/deployments/filter", trust_env=False).status_code == 401
    assert (served.site.site.state / "server.password").stat().st_mode & 0o777 == 0o600


def test_after_a_kill_in_mid_run_the_run_is_made_up_and_the_next_is_booked_as_printed(served, tmp_path):
    site = with_a_missed_run_that_will_wait(tmp_path / "site")
    with site.process("serve", env=served.environment) as process:
        try:
            eventually(lambda: is_running(site))
        finally:
            for one in [*psutil.Process(process.pid).children(recursive=True), process]:
                one.kill()
    eventually(lambda: not is_running(site))
    site.configure(LAST_WEEKDAY)
    with site.process("serve", env=served.environment) as process:
        try:
            printed = re.search(r"starts now. Next run: (.*) UTC", process.stdout.readline())[1]
            soon(lambda: served.runs(site, "COMPLETED"))
        finally:
            process.terminate()
    (booked,) = served.runs(site, "SCHEDULED")
    assert (site.index("saifi"), booked["expected_start_time"][:16].replace("T", " ")) == (0.05, printed)
    assert (len(served.runs(site, "CRASHED")), served.runs(site, "RUNNING")) == (1, [])
    assert [one["global_concurrency_limit"] for one in served.listed("deployments")] == [None, None]


def test_with_a_cluster_each_file_and_partition_is_a_task_that_runs_there(served, billed_site, dask):
    site, expected = billed_site
    dask.workers(2)
    dask.serve(site)
    with site.process("run", "--prefect", env=served.environment) as process:
        output = process.stdout.read()
    assert process.returncode == 0, output
    assert site.contents() == expected
    assert soon(lambda: len(served.attempts(site, "Read a file")) == 7)
    assert soon(lambda: len(served.attempts(site, "Sum the bills")) > 1)


def test_a_cluster_that_is_lost_ends_the_flow_with_a_message(served, lose_clusters):
    program = "from pipelines.commands import cli; from pipelines.flow import nightly_flow as flow; "
    program += "flow.RETRY_DELAYS_SECONDS[:] = [0]; cli.main()"
    losses = [("worker", signal.SIGKILL), ("scheduler", signal.SIGKILL)]
    for loss, (_, ended) in lose_clusters(losses, "--prefect", env=served.environment, program=program).items():
        assert (ended.status, "Dask scheduler" in ended.out, "Traceback" in ended.out) == (3, True, False), (
            loss,
            ended,
        )


def test_only_temporary_faults_are_retried(served, site):
    site.deliver("a.csv", "a,b\n1,2\n")
    with site.process("run", "--prefect", env=served.environment) as process:
        output = process.stdout.read()
    assert (process.returncode, "a.csv" in output, "Traceback" in output) == (2, True, False), output
    assert soon(lambda: served.attempts(site, "Read and validate")) == [1]
    site.deliver("a.csv", LOG)
    with site.process("run", "--prefect", env=served.environment, program=FLAKY_RUN) as process:
        output = process.stdout.read()
    assert process.returncode == 0, output
    assert soon(lambda: served.attempts(site, "Write the release")) == [2]
    assert site.index("saifi") == 0.05


@pytest.mark.parametrize("arguments", [("run", "--prefect"), ("serve",)], ids=lambda words: words[0])
def test_refused_credentials_are_named(served, site, arguments):
    with site.process(*arguments, env=served.environment | {"PREFECT_API_AUTH_STRING": "a:wrong-secret"}) as process:
        output = process.stdout.read()
    assert (process.returncode, "PREFECT_API_AUTH_STRING" in output) == (2, True), output
    assert "Traceback" not in output
    assert "wrong-secret" not in output


def test_the_manuals_program_deploys_the_flow_and_chains_another(served, site, tmp_path):
    site.deliver("a.csv", LOG)
    (program := tmp_path / "chain.py").write_text(blocks(ROOT / "docs/scheduling.md", "python")[0])
    command, log = [sys.executable, program, site.root], tmp_path / "log"
    with (
        log.open("w") as out,
        subprocess.Popen(command, env=served.environment, cwd=tmp_path, stdout=out, stderr=out) as process,
    ):
        try:
            (deployment,) = soon(lambda: [one for one in served.listed("deployments") if one["name"] == "north"])
            served.post(f"deployments/{deployment['id']}/create_flow_run")
            soon(lambda: len(served.runs(site, "COMPLETED")) == 2 or served.runs(site, "FAILED"))
        finally:
            process.terminate()
    assert "Rows to train on: 1" in log.read_text()
    folder = site.site.latest.resolve()
    assert {"folder": str(folder)} in [run["parameters"] for run in served.listed("flow_runs")]

    written = soon(lambda: [task for task in served.tasks(site) if task["name"].startswith("Write the release")])[0]
    names = {task["id"]: task["name"].rpartition("-")[0] for task in served.tasks(site)}
    inputs = {name: [names[one["id"]] for one in runs] for name, runs in written["task_inputs"].items()}
    assert (inputs["history"], inputs["tables"]) == (["Compute tables"], ["Reconcile"])

    materialized = {"event": {"name": ["prefect.asset.materialization.succeeded"]}}
    payload = {"release": folder.name, "folder": str(folder)}
    assert soon(
        lambda: payload in [one["payload"] for one in served.post("events/filter", filter=materialized)["events"]]
    )


def test_a_scheduled_run_publishes_a_release_and_ctrl_c_stops_all(served):
    eventually(lambda: "Published" in served.log.read_text())
    assert served.site.index("saifi") == 0.05
    assert served.url.startswith("http://127.0.0.1:")
    # The first makes up for the run that was stopped. The third was booked after the start.
    soon(lambda: len(served.runs(served.site, "COMPLETED")) > 2)
    soon(lambda: all(served.attempts(served.site, step) for step in STEPS))
    release = served.site.site.latest.resolve().name
    assert soon(lambda: any(release in artifact["data"] for artifact in served.listed("artifacts")))
    assert served.site.command("serve").status == 3

    served.process.send_signal(signal.SIGINT)
    assert served.process.wait(PATIENCE_SECONDS) == 0
    assert "Traceback" not in served.log.read_text()
    with pytest.raises(httpx.ConnectError):
        served.listed("deployments")
