"""Published tables of what was found: findings, the doubts among them, and what the records settled."""

from typing import get_args

from schemas.columns import Column, Table, json_of
from schemas.messages.kinds import Outcome
from schemas.tables.records import DATASET, SOURCE, SOURCE_FILE, SOURCE_ROW

_CODE = Column("code", "text", "The kind of finding.")
_DOUBT_ID = Column("doubt_id", "text", "The doubt. It is the same in every release, for as long as the facts are.")
_REGULATION = Column("regulation", "text", "The one regulation that it reaches. Empty means all figures.")
_FIRST_DAY = Column("first_day", "date", "The first day that it reaches. Empty means no bound.")
_LAST_DAY = Column("last_day", "date", "The last day that it reaches. Empty means no bound.")
_FOUND = (
    Column("message", "text", "What was found."),
    DATASET,
    SOURCE_FILE,
    SOURCE_ROW,
    Column("subject", "text", "The event, feeder, class or other thing concerned."),
    Column("remedy", "text", "What to do about it."),
)

FINDINGS = Table(
    "findings",
    "All that a run has to say about the records, and inputs that would fill an empty table.",
    (),
    (
        Column("severity", "code", "A warning asks for action.", values=("warning", "info")),
        _CODE,
        *_FOUND,
        *(_FIRST_DAY, _LAST_DAY),
        Column("outcome", "code", "What it does to the figures.", values=get_args(Outcome)),
        Column("doubt_id", "text", "Its row in doubts, if it reaches figures."),
        json_of("message"),
    ),
)

DOUBTS = Table(
    "doubts",
    "The findings that reach figures. Each figure that an open or a waiting one reaches is provisional.",
    ("doubt_id",),
    (
        _DOUBT_ID,
        _CODE,
        Column(
            "status",
            "code",
            "Only more records or settings close one that waits.",
            values=("open", "waiting", "accepted"),
        ),
        *_FOUND,
        *(_REGULATION, _FIRST_DAY, _LAST_DAY),
        Column("customer_minutes", "number", "The customer minutes of its rows, as far as they are known."),
        Column("amount", "money", "The customers' penalties that it holds back, over all regulations."),
        Column("reason", "text", "Why it was accepted."),
        Column("author", "text", "Who accepted it."),
        Column("accepted_at", "instant", "When."),
        json_of("message"),
    ),
)

DOUBT_REACHES = Table(
    "doubt_reaches",
    "The days, places and customers that each doubt reaches. The narrowest name counts, and none means everybody.",
    (),
    (
        *(_DOUBT_ID, _CODE),
        Column("is_open", "flag", "False on the days that were accepted."),
        *(_FIRST_DAY, _LAST_DAY),
        Column("customer_id", "text", "The customer."),
        Column("load_point_id", "text", "The load point."),
        Column("device_id", "text", "The device."),
        Column("feeder_id", "text", "The feeder."),
        Column("district_id", "text", "The district."),
        _REGULATION,
        Column("level", "text", "The one level or scope that it reaches. area is all but customer. Empty means all."),
        Column("touches", "text", "The kind of figure that it reaches."),
        Column("caveat", "text", "What the figures that it reaches say of it."),
    ),
)

READINGS = Table(
    "readings",
    "What the records settled, where no setting was written out.",
    (),
    (
        DATASET,
        SOURCE,
        Column("setting", "text", "The setting, or the column whose meaning was settled."),
        Column("value", "text", "How the source is read."),
        Column("evidence", "text", "What shows it."),
        json_of("evidence"),
    ),
)

DOUBT_TABLES = (FINDINGS, DOUBTS, DOUBT_REACHES, READINGS)
