"""A line to a server on loopback, which can break or hang part-way."""

import select
import socket
import threading
from contextlib import suppress


class Proxy:
    def __init__(self, target):
        self._target, self._listener, self._closed = target, socket.create_server(("127.0.0.1", 0)), threading.Event()
        self.port, self.connections = self._listener.getsockname()[1], 0
        self.mend()
        threading.Thread(target=self._accept, daemon=True).start()

    def mend(self):
        self.carried, self._limit, self._hangs = 0, float("inf"), False

    def cut_after(self, count, *, hangs=False):
        """The bytes of all connections count, in both directions, so trying again does not get through."""
        self.carried, self._limit, self._hangs = 0, count, hangs

    def close(self):
        self._closed.set()
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                self.connections += 1
                threading.Thread(target=self._carry, args=[client], daemon=True).start()

    def _carry(self, client):
        with suppress(OSError), client, socket.create_connection(("127.0.0.1", self._target)) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while self.carried < self._limit:
                end = select.select([client, server], [], [])[0][0]
                if not (data := end.recv(int(max(1, min(2**16, self._limit - self.carried))))):
                    return
                self.carried += len(data)
                (server if end is client else client).sendall(data)
            if self._hangs:
                self._closed.wait()
