"""What a child process guarantees, shown with functions of the standard library."""

import subprocess
import sys

import psutil
import pytest

from pipelines.runtime.worker import Worker, WorkerDiedError, WorkerTimeoutError
from tests.support import PATIENCE_SECONDS, eventually


def test_one_process_answers_each_call_and_is_replaced_once_it_has_died():
    with Worker("builtins:eval") as worker:
        first = worker.start()
        assert [worker.call(text, seconds=PATIENCE_SECONDS) for text in ("print('noise') or 7", "8")] == [7, 8]
        with pytest.raises(FileNotFoundError):
            worker.call("open('/no/such/file')", seconds=PATIENCE_SECONDS)
        assert worker.start() is first
        with pytest.raises(WorkerDiedError) as died:
            worker.call("__import__('os').abort()", seconds=PATIENCE_SECONDS)
        assert not died.value.is_out_of_memory
        assert worker.call("9", seconds=PATIENCE_SECONDS) == 9
        last = worker.start()
    assert last.poll() is not None


def test_a_call_that_runs_out_of_time_ends_its_process():
    worker = Worker("time:sleep")
    process = worker.start()
    with pytest.raises(WorkerTimeoutError):
        worker.call(PATIENCE_SECONDS, seconds=0.1)
    assert process.poll() is not None


def test_memory_is_capped():
    with Worker("builtins:bytearray", memory_bytes=2**28) as worker, pytest.raises(WorkerDiedError) as died:
        worker.call(2**29, seconds=PATIENCE_SECONDS)
    assert died.value.is_out_of_memory


def test_an_argument_is_shown_nowhere(capfd):
    with Worker("builtins:int") as worker, pytest.raises(WorkerDiedError) as died:
        worker.call("s3cret", seconds=PATIENCE_SECONDS)
    assert "s3cret" not in f"{died.value!r}{capfd.readouterr()}"


def test_the_child_ends_with_a_parent_that_is_killed():
    script = f"""
import os
from pipelines.runtime.worker import Worker
print((worker := Worker("os:getpid")).call(seconds={PATIENCE_SECONDS}), flush=True)
os._exit(0)
"""
    child = int(subprocess.check_output([sys.executable, "-c", script]))

    def has_ended():
        try:
            return psutil.Process(child).status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert eventually(has_ended)
