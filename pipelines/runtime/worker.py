"""A function that runs in a child process, because its library can abort, hang or take all the memory.

Arguments and results travel as pickles on the child's standard input and output, so other users see no secret.
"""

import faulthandler
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import suppress
from pkgutil import resolve_name
from threading import RLock
from typing import Any, Self

from pipelines.runtime.time_limits import in_background
from schemas.errors import InputError, PassingError

_ORPHAN_SECONDS = 30


class WorkerDiedError(Exception):
    def __init__(self, status: int, is_out_of_memory: bool) -> None:
        super().__init__(status, is_out_of_memory)
        self.status, self.is_out_of_memory = status, is_out_of_memory


class WorkerTimeoutError(Exception):
    """The call ran out of time, and its process was stopped."""


class Worker:
    """`function` is a name such as "module:function", so that only the child imports its libraries."""

    def __init__(self, function: str, memory_bytes: int = 0, environment: Mapping[str, str] | None = None) -> None:
        self._command = [sys.executable, "-P", "-m", __name__, function, str(memory_bytes)]
        self._environment = dict(environment or {})
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = RLock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> "subprocess.Popen[bytes]":
        """A call does this too. Done earlier, it lets the child load while this process is busy."""
        with self._lock:
            if self._process is None or self._process.poll() is not None:
                self.stop()
                # The same code as this process runs, wherever that was found.
                variables = os.environ | self._environment | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
                pipe = subprocess.PIPE
                self._process = subprocess.Popen(self._command, stdin=pipe, stdout=pipe, stderr=pipe, env=variables)
                assert self._process.stderr
                # What the child prints may quote a secret, so it is never shown or stored.
                self._printed = in_background(self._process.stderr.read)
            return self._process

    def stop(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            with suppress(OSError), process:
                pass

    def call(self, *arguments: object, seconds: float) -> Any:
        """Raises the function's InputError, PassingError or OSError. Any other fault is a WorkerDiedError."""
        with self._lock:
            process = self.start()
            try:
                result, fault = in_background(lambda: _exchange(process, arguments, seconds)).result(seconds)
            except TimeoutError:
                self.stop()
                raise WorkerTimeoutError from None
            except (EOFError, OSError, pickle.UnpicklingError):
                printed = self._printed.result()
                is_out_of_memory = b"memory allocation" in printed or b"MemoryError" in printed
                raise WorkerDiedError(process.wait(), is_out_of_memory) from None
            except BaseException:
                self.stop()
                raise
        if fault:
            raise fault
        return result


def _exchange(process: "subprocess.Popen[bytes]", arguments: tuple[object, ...], seconds: float) -> Any:
    assert process.stdin
    assert process.stdout
    pickle.dump((arguments, seconds), process.stdin)
    process.stdin.flush()
    return pickle.load(process.stdout)


def _cap_memory(size: int) -> None:
    """Windows has no such cap. There, an absurd allocation fails by itself."""
    if sys.platform != "win32":
        import resource

        # A core dump would hold the arguments.
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        _, hard_limit = resource.getrlimit(resource.RLIMIT_DATA)
        if size:
            cap = size if hard_limit == resource.RLIM_INFINITY else min(size, hard_limit)
            with suppress(ValueError):  # macOS refuses a cap that is below what it has set aside
                resource.setrlimit(resource.RLIMIT_DATA, (cap, hard_limit))


def _serve(name: str, memory_bytes: int) -> None:
    # Ctrl-C is for the parent, which then stops this process.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _cap_memory(memory_bytes)
    # Whatever a library prints must not get among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    function = resolve_name(name)
    # If the parent is killed, an idle child finds its input closed, and a busy one is ended by the watchdog.
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        arguments, seconds = pickle.load(sys.stdin.buffer)
        faulthandler.dump_traceback_later(seconds + _ORPHAN_SECONDS, exit=True)
        try:
            answer: tuple[object, Exception | None] = function(*arguments), None
        except (InputError, PassingError, OSError) as fault:
            # Libraries report a damaged file as an OSError with no number.
            if isinstance(fault, OSError) and not fault.errno:
                raise
            answer = None, fault
        pickle.dump(answer, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()
        faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    _serve(sys.argv[1], int(sys.argv[2]))
