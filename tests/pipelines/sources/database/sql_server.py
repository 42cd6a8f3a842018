"""As much of SQL Server as a login and a query need, on loopback. By default every query gives the number 7."""

import socketserver
import ssl
import struct
import threading
from contextlib import contextmanager, suppress

LOGIN_ONLY, ON, NOT_SUPPORTED, REQUIRED = range(4)
_HEADER, _ANSWER, _PRELOGIN = struct.Struct("!BBH4x"), 4, 0x12
_DONE = b"\xfd" + bytes(12)
_SEVEN = b"\x81\x01\x00" + bytes(6) + b"\x38\x01n\x00" + b"\xd1" + struct.pack("<i", 7) + _DONE


def error(code, text):
    """The token ERROR, with state 1 and class 14."""
    body = struct.pack("<IBBH", code, 1, 14, len(text)) + text.encode("utf-16-le") + bytes(6)
    return b"\xaa" + struct.pack("<H", len(body)) + body + _DONE


def datetimeoffset(moment):
    """One row, with the column `at`. A value travels as its time and day in UTC, and then its offset in minutes."""
    utc = moment.replace(tzinfo=None) - moment.utcoffset()
    seconds = (utc.hour * 60 + utc.minute) * 60 + utc.second
    value = seconds.to_bytes(3, "little") + (utc.toordinal() - 1).to_bytes(3, "little")
    value += struct.pack("<h", int(moment.utcoffset().total_seconds() / 60))
    return b"\x81\x01\x00" + bytes(6) + b"\x2b\x00\x02a\x00t\x00" + b"\xd1\x08" + value + _DONE


def as_in_a_login(password):
    """The protocol only swaps the halves of each byte, and flips some bits."""
    return bytes((byte << 4 & 0xFF | byte >> 4) ^ 0xA5 for byte in password.encode("utf-16-le"))


def _packet(kind, payload):
    return _HEADER.pack(kind, 1, _HEADER.size + len(payload)) + payload


def _payload(read):
    _, is_last, size = _HEADER.unpack(read(_HEADER.size))
    return read(size - _HEADER.size) + (b"" if is_last & 1 else _payload(read))


class _Connection(socketserver.StreamRequestHandler):
    def read(self, size):
        self.server.wire += (content := self.rfile.read(size))
        return content

    def handshake(self):
        """Gives how to read and how to write from then on."""
        session = self.server.context.wrap_bio(incoming := ssl.MemoryBIO(), outgoing := ssl.MemoryBIO(), True)
        while not session.version():
            incoming.write(_payload(self.read))
            with suppress(ssl.SSLWantReadError):
                session.do_handshake()
            self.wfile.write(_packet(_PRELOGIN, outgoing.read()))

        def read(size):
            while True:
                with suppress(ssl.SSLWantReadError):
                    return session.read(size)
                header = self.read(5)
                incoming.write(header + self.read(struct.unpack("!3xH", header)[0]))

        def write(content):
            session.write(content)
            self.wfile.write(outgoing.read())

        return read, write

    def handle(self):
        with suppress(struct.error, OSError):
            hello = _payload(self.read)
            self.server.asked.append(asked := hello[struct.unpack_from("!H", hello, 6)[0]])
            agreed = NOT_SUPPORTED if not self.server.context else ON if asked == REQUIRED else asked
            self.wfile.write(_packet(_ANSWER, struct.pack("!BHHBB", 1, 6, 1, 0xFF, agreed)))
            clear = self.read, self.wfile.write
            read, write = clear if agreed == NOT_SUPPORTED else self.handshake()
            self.server.logins.append(_payload(read))
            read, write = clear if agreed == LOGIN_ONLY else (read, write)
            write(_packet(_ANSWER, self.server.refusal or _DONE))
            while query := _payload(read):
                write(_packet(_ANSWER, self.server.answer(query.replace(b"\0", b"").decode("latin-1"))))


@contextmanager
def sql_server(certificates=None, refusal=None, answer=lambda query: _SEVEN):
    """It keeps every byte that came, the encryption that each pre-login asked for, and each login once decrypted."""
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), _Connection) as server:
        server.daemon_threads, server.context = True, None
        server.wire, server.asked, server.logins = bytearray(), [], []
        server.refusal, server.answer = refusal, answer
        if certificates:
            server.context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            server.context.maximum_version = ssl.TLSVersion.TLSv1_2
            server.context.load_cert_chain(certificates / "localhost.pem", certificates / "localhost.key")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()
