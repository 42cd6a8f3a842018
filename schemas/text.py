"""Decoding and comparing text as people save and type it."""

import codecs
import re
import unicodedata
from functools import lru_cache
from math import inf

from charset_normalizer import from_bytes
from charset_normalizer.utils import identify_sig_or_bom

from schemas.errors import InputError
from schemas.messages import Message

# With no list, the library takes Muñoz for Muńoz.
_WIDE = ["utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be"]
_ENCODINGS = ["utf_8", "cp1252", *_WIDE]
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_IGNORED = re.compile(r"[\s_.\-\x00-\x1f\u200b\ufeff]")
_MARK_IN_NUMBER = re.compile(r"(?<=\d)[\s_.\-]+(?=\d)|^\s*[.\-]+(?=\d)")


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("stray_bytes", _stray_bytes)


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """The form in which headers and coded values are compared: no case, accents, spaces or joining marks."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return _IGNORED.sub("", "".join(letter for letter in letters if not unicodedata.combining(letter))).casefold()


def fold_code(text: str) -> str:
    """As `fold`, for the keys of a mapping. A mark that changes a number stays: -1 is not 1, and 1.12 is not 11.2."""
    return fold(_MARK_IN_NUMBER.sub("\u00b7", text))


def _encoding_of(data: bytes) -> str | None:
    # No threshold, since a table of codes and padding looks like a mess to the library.
    found = from_bytes(data, cp_isolation=_ENCODINGS, threshold=inf, preemptive_behaviour=False).best()
    return found.encoding if found else None


def _wide_encoding(head: bytes) -> str | None:
    encoding = identify_sig_or_bom(head)[0] or _encoding_of(head[:4096])
    return encoding if encoding in _WIDE else None


def opening_text(head: bytes) -> str:
    """Enough to tell what a file is. Its first bytes may end inside a character."""
    return head.decode(_wide_encoding(head) or "utf-8-sig", "ignore")


def is_bytewise(head: bytes, encoding: str | None) -> bool:
    """Whether the text can be cut at any byte that stands for a line break."""
    return not _wide_encoding(head) and not (encoding or "").startswith(("utf-16", "utf-32", "utf-7", "iso2022", "hz"))


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, bool]:
    """The text as UTF-8 with plain line ends, and whether a code page had to be assumed."""
    stated, guessed = identify_sig_or_bom(data)[0] or encoding, False
    encoding = stated or _encoding_of(data) or "cp1252"
    if stated or encoding in _WIDE:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            raise InputError(Message("wrong_encoding", encoding=encoding, error=error)) from None
    elif encoding == "cp1252":
        # The library takes some short UTF-8 files for this too, and knows no file that two programs wrote.
        text = data.decode("utf-8", "stray_bytes") if _UTF8_SEQUENCE.search(data) else data.decode(encoding, "replace")
        guessed, data = (converted := text.encode()) != data, converted
    data = data.removeprefix(codecs.BOM_UTF8)
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, guessed
