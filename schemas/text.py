"""Decoding and comparing text as people save and type it."""

import codecs
import re
import unicodedata
from functools import lru_cache

from schemas.errors import InputError

GUESSED_ENCODING = "cp1252"
# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_IGNORED = re.compile(r"[\s_.\-\x00-\x1f\u200b\ufeff]")
_MARK_IN_NUMBER = re.compile(r"(?<=\d)[\s_.\-]+(?=\d)|^\s*[.\-]+(?=\d)")


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(GUESSED_ENCODING, "replace"), error.end


codecs.register_error("stray_bytes", _stray_bytes)


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """The form in which headers and coded values are compared: no case, accents, spaces or joining marks."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return _IGNORED.sub("", "".join(letter for letter in letters if not unicodedata.combining(letter))).casefold()


def fold_code(text: str) -> str:
    """As `fold`, for the keys of a mapping. A mark that changes a number stays: -1 is not 1, and 1.12 is not 11.2."""
    return fold(_MARK_IN_NUMBER.sub("\u00b7", text))


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def opening_text(head: bytes) -> str:
    """Enough to tell what a file is. Its first bytes may end inside a character."""
    return head.decode(_marked_encoding(head) or "utf-8-sig", "ignore")


def is_bytewise(head: bytes, encoding: str | None) -> bool:
    """Whether the text can be cut at any byte that stands for a line break."""
    return not _marked_encoding(head) and not (encoding or "").startswith(
        ("utf-16", "utf-32", "utf-7", "iso2022", "hz")
    )


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, bool]:
    """The text as UTF-8 with plain line ends, and whether a code page had to be assumed."""
    encoding = "utf-8" if data.startswith(codecs.BOM_UTF8) else _marked_encoding(data) or encoding
    guessed = False
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            raise InputError(
                f"is not valid {encoding} text ({error}). Export it again, or correct `encoding`."
            ) from None
    elif not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            guessed = True
            mixed = _UTF8_SEQUENCE.search(data)
            data = (data.decode("utf-8", "stray_bytes") if mixed else data.decode(GUESSED_ENCODING, "replace")).encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, guessed
