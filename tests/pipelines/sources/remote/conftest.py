import tempfile
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path

import pytest

from tests.pipelines.sources.remote.proxy import Proxy
from tests.pipelines.sources.remote.servers import Far, serving


@pytest.fixture(scope="session")
def servers(tmp_path_factory):
    with ExitStack() as stack:
        yield cache(lambda kind: stack.enter_context(serving(kind, tmp_path_factory.mktemp(kind))))


@pytest.fixture(params=["sftp", "s3"])
def far(request, servers, monkeypatch):
    server = servers(request.param)
    with closing(Proxy(server.port)) as line:
        made = Far(server, Path(tempfile.mkdtemp(dir=server.home / "files" / "bucket")), line)
        own = {"FAR_KNOWN_HOSTS": str(made.folder.with_suffix(".hosts")), "no_proxy": "127.0.0.1"}
        for name, value in (made.environment | own).items():
            monkeypatch.setenv(name, value)
        yield made
