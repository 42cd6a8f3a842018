"""The headers that a reader looks for, and how well a row of names fits them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from schemas.errors import InputError
from schemas.messages import Message
from schemas.settings import Source
from schemas.text import fold

Cells = Sequence[str | None]
_LONGEST_HEADER = 200
_FOOTNOTE = re.compile(r"\s*(?:\[\d{1,2}\]|\(\d{1,2}\)|[*†‡§]+|[¹²³⁰⁴-⁹]+)$")


@dataclass(frozen=True)
class Need:
    """A file must have all the headers of one of these choices."""

    choices: tuple[tuple[str, ...], ...]
    # What the settings want the header for.
    column: str | None = None
    setting: str | None = None
    # Further choices, which a message does not offer.
    unless: tuple[tuple[str, ...], ...] = ()

    def is_met_by(self, present: set[str]) -> bool:
        return any(set(map(fold, headers)) <= present for headers in (*self.choices, *self.unless))

    @property
    def message(self) -> Message:
        if self.column or self.setting:
            code = "mapped_header" if self.column else "header_in_rule"
            return Message.taking(code, header=self.choices[0][0], column=self.column, setting=self.setting)
        return Message("any_of", choices=[Message("all_of", headers=headers) for headers in self.choices])


@dataclass(frozen=True)
class ExpectedHeaders:
    spellings: tuple[str, ...] = ()
    needs: tuple[Need, ...] = ()
    has_header: bool = True

    @staticmethod
    def by(source: Source) -> "ExpectedHeaders":
        dataset = source.target

        def theirs(*names: str) -> tuple[str, ...]:
            return tuple(header for name in names for header in source.columns.get(name, [name]))

        needs = [
            Need(
                tuple(map(theirs, group)),
                unless=tuple(theirs(*others) for name, others in dataset.spared_by if name in group),
            )
            for group in dataset.needs
            if not any(name in source.columns and name not in source.optional for name in group)
        ]
        for name, headers in source.columns.items():
            if name not in source.optional:
                needs += [Need(((header,),), column=name) for header in headers]
        in_rules = {"fill_down": source.fill_down, "skip": list(source.skip), "only": list(source.only)}
        for key, headers in in_rules.items():
            needs += [Need(((header,),), setting=key) for header in headers]
        known = [*theirs(*dataset.column_names), *(header for headers in in_rules.values() for header in headers)]
        return ExpectedHeaders(tuple(known), tuple(needs), source.header)

    @cached_property
    def _known(self) -> set[str]:
        return folded(self.spellings)

    def knows(self, header: str) -> bool:
        return fold(header) in self._known

    def groups(self, upper: str, lower: str) -> bool:
        """In a header of two rows: whether a name below is meant with the nearest name above and to its left."""
        return self.knows(f"{upper} {lower}")

    def told_apart(self, cells: Cells) -> Cells:
        """A name that repeats gets its number, if that is how it is mapped."""
        return [
            new if new != old and fold(new or "") in self._known else old
            for old, new in zip(cells, numbered(cells), strict=True)
        ]

    def score(self, cells: Cells) -> int:
        return len(folded(text for text in cells if text and len(text) < _LONGEST_HEADER and self.knows(text)))

    def missing(self, cells: Cells) -> list[Need]:
        present = folded(cells)
        return [need for need in self.needs if not need.is_met_by(present)]

    def fit(self, cells: Cells) -> "Fit":
        score = self.score(cells)
        return Fit(score > 0 and not self.missing(cells), score, len(folded(cells)))

    def require(self, cells: Cells, row: int | None = None) -> None:
        if missing := self.missing(cells):
            names = ", ".join(name[:40] for name in [name for name in cells if name][:40])
            found = Message("verbatim", text=names) if names else Message("word", text="nothing")
            # In a file with no header, these would be the cells of a record.
            if not self.score(cells) and any(re.match(r"\W*\d|.*\d{4}", name) for name in cells if name):
                raise InputError(Message("no_header"))
            what = Message("missing_columns", needs=[need.message for need in missing], found=found)
            raise InputError(Message("in_row", row=row, what=what) if row else what)


@dataclass(frozen=True, order=True)
class Fit:
    """The greater of two is more like the header."""

    complete: bool
    score: int
    names: int


def folded(cells: Iterable[str | None]) -> set[str]:
    return {fold(text) for text in cells if text and len(text) < _LONGEST_HEADER}


def numbered(cells: Cells) -> Cells:
    """Time, Time becomes Time (1), Time (2)."""
    total, seen = Counter(fold(text) for text in cells if text), Counter[str]()
    names = []
    for text in cells:
        seen[name := fold(text or "")] += 1
        names.append(f"{(text or '').strip()} ({seen[name]})" if name and total[name] > 1 else text)
    return names


@lru_cache(maxsize=4096)
def without_footnote(header: str) -> str:
    """Folded. A mark that was printed raised may have become a plain digit."""
    return re.sub(r"(?<=\D)\d{1,2}$", "", fold(_FOOTNOTE.sub("", header.strip())))


def respelled(cells: Cells, names: Iterable[str], *, is_repeat: bool = False) -> Cells:
    """The cells, with one of `names` in place of each that differs from it only by a footnote mark.

    Two plain numbers, as in Stage 1 and Stage 2, are taken for marks only in a repeat of the header.
    """
    absent = {fold(name): name for name in names if name}
    others = [text for text in cells if text and len(text) < _LONGEST_HEADER and fold(text) not in absent]
    present, renames = folded(cells), {}
    absent = {key: name for key, name in absent.items() if key not in present}
    for name in absent.values():
        stem = without_footnote(name)
        alike = [text for text in others if without_footnote(text) == stem]
        has_rival = sum(without_footnote(other) == stem for other in absent.values()) > 1 if alike else False
        if len(alike) == 1 and not has_rival and (is_repeat or _FOOTNOTE.search(name) or _FOOTNOTE.search(alike[0])):
            renames[alike[0]] = name
    return [renames.get(text or "", text) for text in cells]
