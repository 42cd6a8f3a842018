"""Child processes that end with their parent, on every system."""

import ctypes
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

import psutil

Child = subprocess.Popen[bytes]

_STOP_SECONDS = 20
_PR_SET_PDEATHSIG = 1


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


if sys.platform == "win32":
    _APART: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    _STOP = signal.CTRL_BREAK_EVENT
else:
    _APART: dict[str, Any] = {"start_new_session": True, "preexec_fn": _die_with_parent}
    _STOP = signal.SIGINT


def _with_descendants(process: Child) -> list[psutil.Process]:
    with suppress(psutil.Error):
        if process.poll() is None:
            parent = psutil.Process(process.pid)
            return [parent, *parent.children(recursive=True)]
    return []


def listens_on(process: Child, port: int) -> bool:
    with suppress(psutil.Error):
        sockets = [socket for one in _with_descendants(process) for socket in one.net_connections("tcp")]
        return any(socket.status == psutil.CONN_LISTEN and socket.laddr[1] == port for socket in sockets)
    return False


@contextmanager
def child(*arguments: str, log: IO[bytes] | None = None) -> Iterator[Child]:
    """A Python module, in a group of its own. Ctrl-C reaches only this process, which stops its children in order."""
    command = [sys.executable, "-P", "-m", *arguments]
    process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **_APART)
    try:
        yield process
    finally:
        family = _with_descendants(process)
        with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
            process.send_signal(_STOP)
            process.wait(_STOP_SECONDS)
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        process.wait()
