"""Whether a fault is temporary. Its type or its code decides, since its words may be those of the query."""

import os
import re
import ssl
from urllib.parse import unquote

from pipelines.sources.database.request import Request
from pipelines.sources.database.tls import NotOfferedError
from pipelines.sources.database.urls import UrlError
from schemas.errors import InputError, PassingError

# SQLSTATE, by its start: a lost connection, a deadlock, a lack of resources, a lock, a shutdown, an I/O error.
_TEMPORARY_STATES = ("08", "40", "53", "55P03", "55006", "57", "58")
_TEMPORARY_CODES = {
    # Out of space, memory or connections; a shutdown; locks; a killed query; a lost connection.
    "mysql": {1021, 1037, 1038, 1040, 1041, 1053, 1114, 1135, 1203, 1226, 1205, 1213, 1412, 1317, 1927, 1969, 3024}
    | {1047, 1152, 1158, 1159, 1160, 1161, 2002, 2003, 2006, 2013, 2055, 4031},
    # Locks; memory; a database in recovery; a shutdown; Azure's busy and failover codes.
    "mssql": {1204, 1205, 1222, 701, 8645, 8651, 921, 922, 927, 6005, 10928, 10929, 40197, 40501, 40613, 49918},
    # Out of sessions; locks; a start or a shutdown; an old snapshot; a lost connection; no listener.
    "oracle": {18, 20, 28, 54, 60, 1033, 1034, 1089, 1090, 1092, 1555, 3113, 3114, 3135}
    | {12170, 12514, 12516, 12519, 12520, 12528, 12537, 12541, 12543, 12547},
    # BUSY, LOCKED, NOMEM, IOERR, FULL, PROTOCOL.
    "sqlite": {5, 6, 7, 10, 13, 15},
}
# ConnectorX has one type of error. The Rust error's own type and code stand at fixed places in its text.
_CODE_IN_TEXT = {
    "mssql": r"(?s)(?:\(code: |code=)(\d+)(?:, state: \d+, class: \d+\))?$",
    "oracle": r"\bORA-(\d{5})\b",
}
_BROKEN_LINK = re.compile(
    r"timed out waiting for connection|Timed out in bb8|An error occurr?ed during the attempt of performing I/O"
)
# For each database: how to name an authority, how to do without the check, and how to do without TLS.
_TLS_OPTIONS = {
    "postgresql": ("sslrootcert=FILE", "sslmode=require", "sslmode=disable"),
    "mysql": ("ssl-ca=FILE", "ssl-mode=REQUIRED", "ssl-mode=DISABLED"),
    "mssql": ("trust_server_certificate_ca=FILE", "trust_server_certificate=true", "encrypt=disable"),
    "oracle": ("wallet_location=FOLDER", "ssl_server_dn_match=off", "protocol=tcp"),
}
_NO_TLS_IN_MYSQL, _ORACLE_CERTIFICATE, _ORACLE_TLS = 2026, (28759, 29002, 29003, 29024), range(28750, 29250)


def _without_secrets(message: str, url: str) -> str:
    """Drivers quote the URL, or parts of it, in their errors."""
    credentials = url.partition("://")[2].rpartition("@")[0]
    user, _, password = credentials.partition(":")
    secrets = {url, credentials, password, *re.findall(r"(?i)(?:password|pwd)=([^&;\s]+)", url)}
    for secret in sorted(secrets | set(map(unquote, secrets)), key=len, reverse=True):
        message = message.replace(secret, "***") if secret else message
    # A parser that stumbles on a password quotes a piece of it. These are masked as whole words, as the user is.
    for word in filter(None, {user, unquote(user), *re.split(r"[/?#@:\[\]]", password)}):
        message = re.sub(rf"(?<!\w){re.escape(word)}(?!\w)", "***", message)
    return message


def _code(error: BaseException, scheme: str) -> int | None:
    if extended := getattr(error, "sqlite_errorcode", None):
        return int(extended) & 0xFF
    if type(error).__module__.startswith("pymysql") and error.args and isinstance(error.args[0], int):
        return error.args[0]
    found = re.search(_CODE_IN_TEXT[scheme], str(error)) if scheme in _CODE_IN_TEXT else None
    return int(found[1]) if found else None


def _of_tls(error: BaseException, scheme: str) -> tuple[str, str] | None:
    """The cause and the remedy of a permanent fault of TLS. A connection that breaks meanwhile is none."""
    if scheme not in _TLS_OPTIONS:
        return None
    authority, unchecked, clear = _TLS_OPTIONS[scheme]
    error, code = getattr(error, "original_exception", error), _code(error, scheme)
    if isinstance(error, ssl.SSLCertVerificationError) or (scheme == "oracle" and code in _ORACLE_CERTIFICATE):
        return (
            f"the server's certificate was refused: {getattr(error, 'verify_message', error)}",
            f"Use the host name that it holds, and name its authority in the URL with {authority}. "
            f"To encrypt without that check, write {unchecked}.",
        )
    if (
        isinstance(error, NotOfferedError)
        or type(error) is ssl.SSLError
        or (scheme, code) == ("mysql", _NO_TLS_IN_MYSQL)
        or (scheme == "oracle" and code in _ORACLE_TLS)
    ):
        return (
            f"the connection cannot be encrypted: {error}",
            f"Check the server's settings for TLS. To connect in clear, write {clear} in the URL.",
        )
    return None


def _is_temporary(error: BaseException, scheme: str) -> bool:
    if isinstance(error, FileNotFoundError | PermissionError):
        return False
    if isinstance(error, OSError | MemoryError):
        return True
    if (code := _code(error, scheme)) is not None:
        return code in _TEMPORARY_CODES[scheme]
    if state := getattr(error, "sqlstate", None):
        return str(state).startswith(_TEMPORARY_STATES)
    return bool(_BROKEN_LINK.match(str(error)))


def explained(error: BaseException, request: Request) -> InputError | PassingError:
    if isinstance(error, InputError):
        return error
    if isinstance(error, ImportError):
        return InputError(f"a query needs {error.name}, of the database extra: pip install '.[database]'.")
    if found := error.args if isinstance(error, UrlError) else _of_tls(error, request.scheme):
        return InputError(f"{_without_secrets(found[0], request.url).rstrip('. ')}. {found[1]}")
    if request.scheme == "oracle" and re.search(r"\bDPI-10(47|72)\b", str(error)):
        return InputError("Oracle's client library is missing, or is too old. Install Oracle Instant Client.")
    cause = str(error) or type(error).__name__
    if isinstance(error, ConnectionError) and error.errno:
        cause = os.strerror(error.errno)
    cause = _without_secrets(cause, request.url).rstrip(". \n")
    if _is_temporary(error, request.scheme):
        return PassingError(f"the database cannot be reached, or is busy: {cause}. Check the server, then run again.")
    return InputError(f"the query failed: {cause}. Check the query and the URL.")
