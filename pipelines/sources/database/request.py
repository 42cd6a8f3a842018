"""What is asked of a database."""

from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

import polars as pl

Bound = datetime | int | float | Decimal
_SAME_AS = {"postgres": "postgresql", "mariadb": "mysql"}


@dataclass(frozen=True)
class Changes:
    """The rows whose `column` is blank or at least `bound`, and the other rows of their tickets."""

    column: str
    bound: Bound
    ticket: str | None


@dataclass(frozen=True)
class Request:
    url: str = field(repr=False)
    query: str
    seconds: float
    watermark: str | None = None
    # For numbers that must travel as text: the mark that the source's text is read with.
    decimal_mark: str = "."
    # The types of the source's last fetch. A row with no ticket is known by its text, so a column keeps its form.
    forms: dict[str, pl.DataType] = field(default_factory=dict)
    changes: Changes | None = None

    @property
    def scheme(self) -> str:
        scheme = self.url.partition("://")[0].partition("+")[0].lower()
        return _SAME_AS.get(scheme, scheme)

    @property
    def server_milliseconds(self) -> int:
        """The server's own limit, which ends a query that nobody waits for any more."""
        return round((self.seconds + 1) * 1000)
