"""Short ways to write the rows that go into a model."""

from datetime import UTC, date, datetime, timedelta

NEW_YEAR = date(2023, 1, 1)
YEAR = {"period_kind": "year", "period_start": NEW_YEAR}


def table(columns, *rows, **in_every_row):
    return [dict(zip(columns.split(", "), row, strict=True)) | in_every_row for row in rows]


def day(number):
    """Day 1 is the first of January 2023."""
    return NEW_YEAR + timedelta(number - 1)


def hour(number):
    """Hour 0 is the start of 2023."""
    return datetime(2023, 1, 1, tzinfo=UTC) + timedelta(hours=number)
