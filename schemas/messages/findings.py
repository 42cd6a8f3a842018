"""Every kind of finding. A doubt is a finding that reaches figures, and a reading is one that the records settle."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from schemas.columns import Column
from schemas.columns import Kind as ColumnKind
from schemas.messages import Message
from schemas.messages.kinds import Figures, kinds

READING = "reading"


@dataclass(frozen=True)
class Finding:
    """One row of what was found. A query in warehouse/findings gives any of the same columns, but the last."""

    code: str
    message: Message
    dataset: str | None = None
    source_file: str | None = None
    source_row: int | None = None
    subject: str | None = None
    # Rows with one code, dataset, regulation and key are one finding. A doubt's id is made from these, so the key must
    # stay the same for as long as the facts do. Empty means the message.
    key: str | None = None

    # What a doubt reaches. An outage row gives its ticket, file, day, names and minutes for any that are empty here.
    outage_row_id: int | None = None
    # As 2025-01-31, both included. Empty means no bound.
    first_day: str | None = None
    last_day: str | None = None
    # The narrowest of these counts. If all are empty, the doubt reaches everybody.
    customer_id: str | None = None
    load_point_id: str | None = None
    device_id: str | None = None
    feeder_id: str | None = None
    district_id: str | None = None
    # Only the figures of this regulation, or only those of this level or scope, such as customer or feeder.
    # The level area means all but customer.
    regulation: str | None = None
    level: str | None = None
    customer_minutes: float | None = None
    # In place of those of its kind.
    touches: Figures | None = None
    caveat: str | None = None

    # For a reading, whose message is its evidence.
    source: str | None = None
    setting: str | None = None
    value: str | None = None

    # Follows from the message. A finding that was stored gets its message back from this.
    message_json: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.message, Message):
            object.__setattr__(self, "message", Message.restored(self.message, self.message_json))
        object.__setattr__(self, "message_json", self.message.json)


_NOT_TEXT: dict[str, ColumnKind] = {
    "source_row": "count",
    "outage_row_id": "count",
    "first_day": "date",
    "last_day": "date",
    "customer_minutes": "number",
}
FOUND = tuple(Column(field.name, _NOT_TEXT.get(field.name, "text"), "") for field in fields(Finding))


def catalogue() -> list[dict[str, Any]]:
    return [{"code": code, **asdict(kind)} for code, kind in kinds().items()]
