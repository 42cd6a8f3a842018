"""The sheets of a filing that are no table of a release."""

from schemas.columns import Column, Table, numbers
from schemas.datasets import INTERRUPTIONS
from schemas.tables.history import CAVEAT, PROVISIONAL
from schemas.tables.records import CLEANED

_OF_THE_ROW = {column.name: column for column in CLEANED[INTERRUPTIONS.name].columns}


def _of_the_row(names: str) -> tuple[Column, ...]:
    return tuple(_OF_THE_ROW[name] for name in names.split())


COUNTED = numbers(
    counted_customers="The customers that the row adds after merging and exclusions. Their sum gives SAIFI.",
    counted_minutes="The length of the merged interruption that the row began: the longest, if they differ.",
    counted_customer_minutes="The customer minutes that it adds. Their sum gives SAIDI.",
    counted_kva="The kVA that it adds. Their sum gives ASIFI.",
    counted_kva_minutes="The kVA-minutes that it adds. Their sum gives ASIDI.",
    counted_planned_minutes="The weighted customer minutes that it adds to a pack's planned SAIDI.",
    normalised_customers="What is left of counted_customers after normalising.",
    normalised_customer_minutes="What is left of counted_customer_minutes after normalising.",
)
FILED_ROWS = Table(
    "counted_interruptions",
    "Each outage row of the year, once under IEEE 1366 and once under each pack.",
    ("rule", "row_id"),
    (
        Column("rule", "text", "IEEE 1366, or the pack's name."),
        Column("reason", "text", "Why the row does not count under that rule."),
        *_of_the_row("row_id event_id started_at ended_at duration_minutes"),
        Column("major_event_day", "flag", "Whether it starts on a major event day of IEEE 1366."),
        *_of_the_row("feeder_id device_id load_point_id customer_id customers customer_minutes kva kind origin"),
        *_of_the_row("exclusion cause source_file source_sheet source_row"),
        Column("district_id", "id", "The row's district, or else that of its customers. Empty if they are in several."),
        *COUNTED,
    ),
)

TOTALS = Table(
    "totals",
    "The system's indices of the year, worked out again from counted_interruptions.",
    ("rule", "indicator"),
    (
        FILED_ROWS.columns[0],
        Column("indicator", "text", "The index."),
        Column("sum_of", "text", "The column of counted_interruptions that is added up, over the rows of that rule."),
        *numbers(
            numerator="That sum.",
            denominator="The customers or the kVA served.",
            value="The sum over what was served. It equals the filed index.",
        ),
        *(PROVISIONAL, CAVEAT),
    ),
)
