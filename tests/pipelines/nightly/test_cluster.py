import os
import signal
import socket
from functools import partial

import pytest

from pipelines.nightly.cluster import workers_for

pytestmark = pytest.mark.xdist_group("dask")


def test_a_cluster_gives_the_tables_of_a_local_run_though_a_worker_is_killed(billed_site, dask, tmp_path):
    (site, expected), workers, names = billed_site, dask.workers(2), set()
    dask.serve(site)

    def then_die_once(task):
        result = task()
        try:
            (tmp_path / "died").touch(exist_ok=False)
        except FileExistsError:
            return result
        return os.kill(os.getpid(), signal.SIGKILL)

    def mortal(*arguments):
        def run(name, tasks):
            names.update([name] * bool(tasks))
            doomed = [partial(then_die_once, task) for task in tasks] if name == "Sum the bills" else tasks
            return workers_for(*arguments)(name, doomed)

        return run

    site.run(workers=mortal)
    assert names == {"Read a file", "Find replaced bills", "Sum the bills"}
    assert {worker.poll() for worker in workers} == {None, -signal.SIGKILL}
    assert site.contents() == expected


LOSSES = {
    ("worker", signal.SIGKILL): "has no worker",
    ("scheduler", signal.SIGKILL): "stopped answering",
    ("scheduler", signal.SIGSTOP): "stopped answering",
}


def test_what_is_lost_for_good_ends_the_run_with_a_message(lose_clusters):
    for loss, (site, ended) in lose_clusters(LOSSES).items():
        assert (ended.status, LOSSES[loss] in ended.out, "Traceback" in ended.out) == (3, True, False), (loss, ended)
        assert not site.site.latest.exists()


def test_a_cluster_that_does_not_answer_is_a_passing_fault(site):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        site.configure(f'[cluster]\naddress = "tcp://127.0.0.1:{silent.getsockname()[1]}"\nwait_seconds = 0.2')
        ended = site.datasets(feeders="feeder_id\nF").command("run")
    assert (ended.status, "No Dask scheduler answers" in ended.err) == (3, True)
