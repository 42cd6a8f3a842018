"""TLS for PostgreSQL. ConnectorX cannot check a host name, so the drivers talk to a private socket, which leads on."""

import asyncio
import socket
import ssl
import struct
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from pipelines.sources.database.tls import NotOfferedError
from schemas.errors import InputError

PORT = 5432
_SSL_REQUEST = struct.pack("!II", 8, 80877103)
_CHUNK = 1 << 18


@dataclass(frozen=True)
class Server:
    # The name that its certificate must have, and where it is.
    name: str
    address: str
    port: int


async def _copy(source: asyncio.StreamReader, target: asyncio.StreamWriter) -> None:
    try:
        while chunk := await source.read(_CHUNK):
            target.write(chunk)
            await target.drain()
    finally:
        target.close()


@dataclass
class _Relay:
    context: ssl.SSLContext
    seconds: float
    faults: list[Exception] = field(default_factory=list)

    def _agreed(self, server: Server) -> socket.socket:
        link = socket.create_connection((server.address, server.port), self.seconds)
        try:
            link.sendall(_SSL_REQUEST)
            # One byte only, so that nothing which came in clear can pass for encrypted.
            if (answer := link.recv(1)) != b"S":
                raise NotOfferedError if answer == b"N" else ConnectionError("the server turned the connection away")
        except BaseException:
            link.close()
            raise
        return link

    def is_up(self, server: Server) -> bool:
        try:
            self._agreed(server).close()
        except (OSError, NotOfferedError):
            return False
        return True

    async def lead(self, server: Server, asked: asyncio.StreamReader, answers: asyncio.StreamWriter) -> None:
        far = None
        try:
            link = await asyncio.to_thread(self._agreed, server)
            far = await asyncio.open_connection(sock=link, ssl=self.context, server_hostname=server.name, limit=_CHUNK)
            with suppress(asyncio.CancelledError):
                await asyncio.gather(_copy(asked, far[1]), _copy(far[0], answers))
        except (OSError, NotOfferedError) as fault:
            # A server refuses a client's certificate only after the handshake, with an alert.
            if far is None or "ALERT" in str(getattr(fault, "reason", "")):
                self.faults.append(fault)
        finally:
            answers.close()


@contextmanager
def relayed(servers: list[Server], context: ssl.SSLContext, seconds: float) -> Iterator[list[str]]:
    """Gives the folder of a socket for each server. Only this user can enter it."""
    relay, stop = _Relay(context, seconds), asyncio.Event()
    if len(servers) > 1:
        # A driver tries the next server only if it cannot connect, and to a socket here it always can.
        servers = list(filter(relay.is_up, servers)) or servers
    with tempfile.TemporaryDirectory() as name, asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        folders = [Path(tempfile.mkdtemp(dir=name)) for _ in servers]
        listeners = [
            runner.run(asyncio.start_unix_server(partial(relay.lead, server), folder / f".s.PGSQL.{PORT}"))
            for server, folder in zip(servers, folders, strict=True)
        ]
        (thread := threading.Thread(target=runner.run, args=[stop.wait()], daemon=True)).start()
        try:
            yield list(map(str, folders))
        except InputError:
            raise
        except Exception as error:
            # A driver sees only that its socket closed. A fault with a code came from the server itself.
            if relay.faults and str(getattr(error, "sqlstate", "08")).startswith("08"):
                raise relay.faults[0] from None
            raise
        finally:
            runner.get_loop().call_soon_threadsafe(stop.set)
            thread.join()
            for listener in listeners:
                listener.close()
