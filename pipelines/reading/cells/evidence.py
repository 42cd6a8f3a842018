"""The conventions of one file, and what its cells show of them."""

from contextlib import suppress
from dataclasses import dataclass, field

from pipelines.reading.cells import pointed_clocks
from pipelines.reading.cells.numbers import decide_decimal
from schemas import dates
from schemas.errors import InputError
from schemas.messages import Message
from schemas.settings import Source


@dataclass(frozen=True)
class Conventions:
    decimal: str
    date_order: str | None
    has_pointed_clocks: bool
    # Some numbers have a mark, and none proves what it means.
    is_decimal_assumed: bool


@dataclass
class Evidence:
    """What the cells seen so far say about a file's conventions. While more are to come, a doubt is no error yet."""

    is_whole: bool = False
    # The column that a message names, where the cells were taken from another one than they are read as.
    taken_from: str | None = None
    comma_separated: bool = False
    marks: dict[str, Message] = field(default_factory=dict)
    # Each distinct date, with where it first stands. The ends that have no year are kept apart.
    places: dict[str, Message] = field(default_factory=dict)
    yearless: dict[str, Message] = field(default_factory=dict)
    clock_signs: set[str] = field(default_factory=set)

    @classmethod
    def of_all(cls, blocks: list["Evidence"]) -> "Evidence":
        """Of each thing shown, the example that comes first."""
        every = cls(is_whole=True, comma_separated=blocks[0].comma_separated)
        for block in blocks:
            every.marks |= block.marks | every.marks
            every.places |= block.places | every.places
            every.yearless |= block.yearless | every.yearless
            every.clock_signs |= block.clock_signs
        return every

    def decimal(self, source: Source) -> str:
        with suppress(*() if self.is_whole else (InputError,)):
            return source.decimal or decide_decimal(self.marks, comma_separated=self.comma_separated)
        return "."

    def date_order(self, source: Source) -> str | None:
        with suppress(*() if self.is_whole else (InputError,)):
            return (
                source.date_order
                or dates.decide_order({text: dates.readings(text) for text in self.places}, self.places)
                or dates.decide_order(
                    {text: dates.readings_without_year(text) for text in self.yearless}, self.yearless
                )
            )
        return None

    def decide(self, source: Source) -> Conventions:
        are_clocks, is_assumed = pointed_clocks.are_clocks(self.clock_signs), self.marks.keys() == {"either"}
        return Conventions(self.decimal(source), self.date_order(source), are_clocks, is_assumed)
