"""Answers that Amazon documents and rclone never gives, from a bucket of one file on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from pipelines.sources.remote.connection import RemoteLocation, connected
from schemas.errors import InputError, PassingError

pytest.importorskip("s3fs", reason="The extra remote is not installed.")


class Bucket(BaseHTTPRequestHandler):
    def do_GET(self):
        status, code = self.server.faults.pop(0) if self.server.faults else (200, None)
        body = (f"<Error><Code>{code}</Code><Message>No.</Message></Error>" if code else "rows").encode()
        self.send_response(status)
        self.send_header("Content-Length", len(body))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def fetch_after(monkeypatch):
    def fetch(*faults):
        server.faults = list(faults)
        with connected(RemoteLocation("[sources.oms]", "s3://bucket/out", "FAR", Path())) as connection:
            return b"".join(connection.chunks("a.csv", 4))

    with ThreadingHTTPServer(("127.0.0.1", 0), Bucket) as server:
        monkeypatch.setenv("FAR_ENDPOINT_URL", f"http://127.0.0.1:{server.server_port}")
        for name, value in {"FAR_ACCESS_KEY_ID": "id", "FAR_SECRET_ACCESS_KEY": "key", "no_proxy": "127.0.0.1"}.items():
            monkeypatch.setenv(name, value)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield fetch
        server.shutdown()


@pytest.mark.parametrize("fault", [(500, "InternalError"), (503, "ServiceUnavailable")])
def test_one_fault_of_the_server_fails_nothing(fetch_after, fault):
    assert fetch_after(fault) == b"rows"


def test_a_server_that_keeps_failing_is_a_temporary_fault(fetch_after):
    with pytest.raises(PassingError):
        fetch_after(*[(500, "InternalError")] * 3)


@pytest.mark.parametrize(
    ("code", "says"), [("InvalidObjectState", "a.csv: It is archived"), ("AccessDenied", "credentials")]
)
def test_an_archived_object_is_told_from_refused_credentials(fetch_after, code, says):
    with pytest.raises(InputError, match=says):
        fetch_after((403, code))
