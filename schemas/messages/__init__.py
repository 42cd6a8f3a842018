"""A message is a code with arguments. The catalogue words it in each language: see languages.py."""

import json
import warnings
from collections.abc import Callable
from numbers import Integral
from typing import Any

from schemas.messages.languages import UntranslatedWarning, arguments_of, joint_of, pieces, translated, with_marks

HIDDEN = "\u2026"
# The key `code`, and the arguments. One that is a message is a tree too.
Tree = dict[str, Any]
Censor = Callable[[str], str]


def _worded(value: Any, kind: str, language: str, censor: Censor | None) -> str:
    if isinstance(value, dict):
        return rendered(value, language, censor)
    if (joint := joint_of(kind)) is not None:
        return joint.join(_worded(item, "", language, censor) for item in value)
    if "|" in kind:
        return kind.split("|")[0 if value == 1 else 1]
    if kind in ("word", "phrase"):
        return translated(value, language, kind)
    if kind == "private" and censor:
        return HIDDEN
    if kind in ("", "private"):
        return (censor or str)(value)
    return with_marks(format(value, kind.removesuffix("n")), language)


def rendered(tree: Tree, language: str, censor: Censor | None = None) -> str:
    """`censor` gives what may be shown of each value that is copied."""
    return "".join(
        fixed + (_worded(tree[name], kind, language, censor) if name else "")
        for fixed, name, kind in pieces(tree["code"], language)
    )


def _stored(value: Any, kind: str) -> Any:
    if joint_of(kind) is not None:
        return [_stored(item, "message" if isinstance(item, Message) else "") for item in value]
    if kind == "message":
        return Message.of(value).tree
    if kind in ("", "private", "word", "phrase"):
        return str(value)
    return int(value) if isinstance(value, Integral) else float(value)


class Message(str):
    """As a string it is the English, which tables and the console show. Pages word its `json` in their language."""

    __slots__ = ("json", "tree")
    json: str
    tree: Tree

    def __new__(cls, code: str, /, **arguments: object) -> "Message":
        kinds = arguments_of(code)
        if arguments.keys() != kinds.keys():
            raise TypeError(f"The message {code} takes {list(kinds)}, and not {list(arguments)}.")
        return cls._of({"code": code} | {name: _stored(arguments[name], kind) for name, kind in kinds.items()})

    @classmethod
    def _of(cls, tree: Tree) -> "Message":
        message = str.__new__(cls, rendered(tree, "en"))
        message.tree, message.json = tree, json.dumps(tree, ensure_ascii=False, separators=(",", ":"))
        return message

    @classmethod
    def taking(cls, code: str, /, **offered: object) -> "Message":
        """With those of the arguments that the code takes."""
        return cls(code, **{name: offered[name] for name in arguments_of(code)})

    @classmethod
    def of(cls, text: str) -> "Message":
        """For what ought to be a message already, such as the text of an error."""
        if isinstance(text, Message):
            return text
        warnings.warn(f"{text!r} has no code.", UntranslatedWarning, stacklevel=2)
        return cls("verbatim", text=text)

    @classmethod
    def from_json(cls, text: str) -> "Message":
        return cls._of(json.loads(text))

    @classmethod
    def restored(cls, english: str, text: str | None) -> "Message":
        """English that was stored with no code, or with one that has since left the catalogue, is all one value."""
        try:
            return cls.from_json(text) if text else cls("verbatim", text=english)
        except KeyError:
            return cls.of(english)

    def __reduce__(self) -> tuple[Callable[[str], "Message"], tuple[str]]:
        return Message.from_json, (self.json,)

    def __deepcopy__(self, memo: object) -> "Message":
        return self


def fault(flaw: str, remedy: str, **arguments: object) -> Message:
    """What is wrong with a cell or a row, and what to do about it, by their codes."""
    return Message("fault", flaw=Message.taking(flaw, **arguments), remedy=Message.taking(remedy, **arguments))


def area_named(feeder_id: str | None) -> Message:
    return Message("the_system") if feeder_id is None else Message("area", scope="feeder", name=feeder_id)
