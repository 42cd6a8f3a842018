"""A real Dask scheduler and its workers, on loopback."""

import json
import random
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from distributed import Client, fire_and_forget
from filelock import FileLock

from tests.reference import WINDOW, random_utility
from tests.support import AWKWARD_NAME, PATIENCE_SECONDS, Ended, Workspace, eventually
from tests.warehouse.models.regulations.test_penalties_property import add_detail


@pytest.fixture
def billed_site(site, tmp_path_factory, worker_id):
    """A site with bills and rebills that has not run, and the tables of a local run, which all processes share."""
    rng = random.Random(1)
    utility = random_utility(rng)
    bills = add_detail(utility, rng)
    utility.deliver(site.configure('[[regulation]]\npack = "ecuador-004-01-stage-2"', utility=WINDOW))
    site.datasets(billing=bills).deliver("billing/rebill.csv", "customer_id,period_start,kwh\nC1,202212,7")
    own = tmp_path_factory.getbasetemp()
    local = Workspace((own if worker_id == "master" else own.parent) / "billed-site")
    with FileLock(local.root.with_suffix(".lock")):
        if not local.root.exists():
            site.copy(local.root).run()
    return site, local.contents()


class Dask:
    """No nanny restarts a worker, so one that is killed is lost for good."""

    def __init__(self, folder, stack):
        self.folder, self.stack = folder, stack
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", folder / "scheduler.json")
        self.address = eventually(self.written_address)
        self.client = Client(self.address, set_as_default=False, timeout=PATIENCE_SECONDS)
        stack.callback(self.client.close)

    def written_address(self):
        try:
            return json.loads((self.folder / "scheduler.json").read_text())["address"]
        except (FileNotFoundError, ValueError):
            return None

    def start(self, role, *arguments):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *arguments, *local]
        process = self.stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        self.stack.callback(process.kill)
        return process

    def workers(self, count):
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", self.folder]
        started = [self.start("worker", self.address, *options) for _ in range(count)]
        self.client.wait_for_workers(count, timeout=PATIENCE_SECONDS)
        return started

    def serve(self, site, wait_seconds=PATIENCE_SECONDS):
        with site.site.settings_file.open("a") as settings:
            settings.write(f'\n[cluster]\naddress = "{self.address}"\nwait_seconds = {wait_seconds}\n')

    def tasks(self):
        return self.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))

    def run_until_tasks_wait(self, site, *arguments, **options):
        """Starts a run on one worker that is too busy for its tasks. Gives the run and the worker."""
        (worker,) = self.workers(1)
        self.serve(site, wait_seconds=5)
        fire_and_forget(self.client.submit(time.sleep, 3600))
        eventually(self.tasks)
        run = self.stack.enter_context(site.process("run", *arguments, **options))
        self.stack.callback(run.kill)
        eventually(lambda: run.poll() is not None or self.tasks() > 1)
        # A client that is open when its scheduler goes would go on looking for it.
        self.client.close()
        return run, worker


@pytest.fixture
def dask(tmp_path):
    with ExitStack() as stack:
        yield Dask(tmp_path, stack)


@pytest.fixture(scope="session")
def lose_clusters(tmp_path_factory):
    """Each loss is "worker" or "scheduler", and a signal. Gives for each the site, and how its run ended.

    A run takes some seconds to give its cluster up, so the next run is started meanwhile.
    """

    def lose(losses, *arguments, **options):
        runs = {}
        with ExitStack() as stack:
            for lost, how in losses:
                folder = tmp_path_factory.mktemp("lost")
                site = Workspace(folder / AWKWARD_NAME).configure().datasets(feeders="feeder_id\nF")
                dask = Dask(folder, stack)
                run, worker = dask.run_until_tasks_wait(site, *arguments, **options)
                (worker if lost == "worker" else dask.scheduler).send_signal(how)
                runs[lost, how] = site, run
            return {loss: (site, _ended(run)) for loss, (site, run) in runs.items()}

    return lose


def _ended(run):
    output, _ = run.communicate(timeout=PATIENCE_SECONDS)
    return Ended(run.returncode, output, "")
