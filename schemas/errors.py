"""The kinds of fault that end a command with a message instead of a traceback."""

import errno
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

from schemas.messages import Message

_FOR_THE_OPERATOR = {errno.EACCES, errno.EPERM, errno.EROFS, errno.ENOTDIR, errno.EISDIR, errno.EEXIST, errno.ELOOP}
# DuckDB and polars give the system's words, but not its number.
_SYSTEM_WORDS = re.compile(r"No space left|quota exceeded|File too large|Input/output error|Out of Memory Error")


class InputError(Exception):
    """A file, setting or argument is at fault. Trying again cannot help.

    One that says why a file is refused takes a Message, since pages show it in other languages.
    """


class PassingError(Exception):
    """The machine or another system is at fault for now: a busy site, a full disk, a database that is down."""


class ReconciliationError(Exception):
    """The tables disagree with one another, which is a fault of the product."""


@contextmanager
def classified() -> Iterator[None]:
    """Tells the machine's temporary faults from the faults of the input."""
    try:
        yield
    except (InputError, PassingError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno in _FOR_THE_OPERATOR:
            raise InputError(f"{error.filename}: {error.strerror}. Check the path and its permissions.") from error
        if isinstance(error, OSError | MemoryError) or _SYSTEM_WORDS.search(str(error)):
            cause = str(error).partition("\n")[0] or "out of memory"
            raise PassingError(
                f"The machine failed: {cause}. Check its disk space and memory, then run again."
            ) from error
        raise


def suggestion(word: str, known: Iterable[str]) -> Message:
    """A sentence that names the nearest known word, or all of them when none is near."""
    choices = list(known)
    if near := get_close_matches(word.lower(), choices, n=1):
        return Message("nearest_word", word=near[0])
    return Message("known_words", words=", ".join(choices)) if choices else Message("nothing_more")
