"""A folder in a bucket of S3-compatible storage."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from s3fs import S3FileSystem

from pipelines.sources.remote.credentials import Credentials
from pipelines.sources.remote.store import ANSWER_SECONDS, CHUNK_BYTES, Entry
from schemas.errors import InputError

# Their debugging lines hold the headers of each request, with its token.
for _library in ("botocore", "aiobotocore", "s3fs"):
    logging.getLogger(_library).setLevel(logging.WARNING)

_CONFIG = {
    "connect_timeout": 60,
    "read_timeout": ANSWER_SECONDS,
    # s3fs itself tries again after a broken connection, but not after an answer such as 500 or 503.
    "retries": {"mode": "standard", "total_max_attempts": 3},
    # With "auto" in the user's own AWS settings, botocore would ask the cloud's metadata address for a region.
    "defaults_mode": "legacy",
    # Storage other than Amazon's often refuses the newer checksums.
    "request_checksum_calculation": "when_required",
    "response_checksum_validation": "when_required",
}
_PART_BYTES = 16 * 2**20
# Some servers answer with status 400 for these.
_TEMPORARY_CODES = ("RequestTimeout", "IncompleteBody", "SlowDown", "BadDigest", "XAmzContentSHA256Mismatch")
_TEMPORARY_STATUSES = (408, 409, 412, 416, 429)


def _entry(name: str, info: dict[str, Any]) -> Entry:
    if info["type"] == "directory":
        return Entry(name, "folder")
    written_at = info["LastModified"].timestamp()
    # A listing gives fractions of a second, and a single object's headers do not.
    return Entry(name, "file", info["size"], written_at, (info.get("ETag") or "").strip('"') or str(int(written_at)))


def _answer(error: BaseException) -> tuple[int, str]:
    """The status and the code that the server gave, which s3fs keeps as the cause."""
    response = getattr(error.__cause__, "response", None) or getattr(error, "response", None) or {}
    return response.get("ResponseMetadata", {}).get("HTTPStatusCode", 0), response.get("Error", {}).get("Code", "")


class S3:
    def __init__(self, url: str, credentials: Credentials) -> None:
        self._root, self._credentials = url.removeprefix("s3://").rstrip("/"), credentials
        if not re.fullmatch(r"[\w.-]+(/[^/]+)*", self._root, re.ASCII):
            raise InputError(f"Write it as s3://BUCKET/FOLDER, with the server in {credentials.name('ENDPOINT_URL')}.")
        # With all of these given, botocore looks nowhere else: not in a profile, nor at a cloud's metadata address.
        key = credentials.need("ACCESS_KEY_ID", "the access key's id")
        secret = credentials.need("SECRET_ACCESS_KEY", "the access key's secret")
        meaning = "the storage's address, such as https://s3.eu-west-1.amazonaws.com"
        if not re.fullmatch(r"https?://[^\s@?]+", endpoint := credentials.need("ENDPOINT_URL", meaning)):
            raise InputError(f"{credentials.name('ENDPOINT_URL')} must be {meaning}, with no password in it.")
        self._files = S3FileSystem(
            key=key,
            secret=secret,
            token=(credentials.get("SESSION_TOKEN") or "").strip() or None,
            client_kwargs={"endpoint_url": endpoint, "region_name": credentials.get("REGION") or "us-east-1"},
            config_kwargs=_CONFIG,
            max_concurrency=2,
            skip_instance_cache=True,
            use_listings_cache=False,
        )
        self._files.retries = 2

    def connect(self) -> None:
        self._client = self._files.connect()

    def close(self) -> None:
        if client := getattr(self, "_client", None):
            self._files.close_session(self._files.loop, client)

    def _path(self, path: str) -> str:
        return f"{self._root}/{path}".rstrip("/")

    def entries(self, folder: str) -> list[Entry]:
        path = self._path(folder)
        try:
            found = self._files.ls(path, detail=True)
        except FileNotFoundError as error:
            if _answer(error)[0]:
                raise
            # The bucket answered. A folder in it is only the start of its files' names, so none is an empty one.
            return []
        if any(info["name"] == path for info in found):
            raise InputError(f"s3://{path} is a file. Name its folder.")
        # A console makes an empty object to stand for the folder itself.
        own = [info for info in found if info["name"] != f"{path}/" or info["type"] == "directory"]
        return [_entry(info["name"].removeprefix(f"{path}/"), info) for info in own]

    def entry(self, path: str) -> Entry:
        return _entry(path.rpartition("/")[2], self._files.info(self._path(path), refresh=True))

    def chunks(self, path: str, size: int) -> Iterator[bytes]:
        for start in range(0, size, CHUNK_BYTES):
            yield self._files.cat_file(self._path(path), start=start, end=min(size, start + CHUNK_BYTES))

    def put(self, file: Path, path: str) -> None:
        self._files.put_file(str(file), self._path(path), chunksize=_PART_BYTES)

    def permanent_error(self, error: Exception) -> str | None:
        name, (status, code) = self._credentials.name, _answer(error)
        if "CERTIFICATE_VERIFY_FAILED" in str(error) or "SSLCertVerificationError" in str(error):
            return f"Its certificate is not trusted. Check {name('ENDPOINT_URL')}, or name its issuer in AWS_CA_BUNDLE."
        if not 300 <= status < 500 or status in _TEMPORARY_STATUSES or code in _TEMPORARY_CODES:
            return None
        if code == "RequestTimeTooSkewed":
            return "The storage refused the request, since this machine's clock is wrong. Set the clock."
        if code == "InvalidObjectState":
            return "It is archived, and cannot be read. Restore it in the storage, or leave it out with `files`."
        if status in (401, 403) or "Token" in code:
            token = f", {name('SESSION_TOKEN')}" if self._credentials.get("SESSION_TOKEN") else ""
            return (
                f"The storage refused the credentials ({code}). Check {name('ACCESS_KEY_ID')}, "
                f"{name('SECRET_ACCESS_KEY')}{token} and the key's rights."
            )
        return (
            f"The storage refused the request ({code}). Check the bucket, {name('ENDPOINT_URL')} and {name('REGION')}."
        )
