"""Reads a workbook's sheets, in a process of its own.

The workbook library aborts on some damaged files, and allocates the whole rectangle up to one stray cell.
"""

from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import fastexcel

from pipelines.reading.formats.workbook_parts import examine


def read_sheets(workbook: Path, pattern: str) -> dict[str, Any]:
    book = examine(workbook.read_bytes())
    reader, read = fastexcel.read_excel(book.content), {}
    for position, name in enumerate(reader.sheet_names):
        if name.casefold() != pattern.casefold() and not fnmatchcase(name.casefold().strip(), pattern.casefold()):
            continue
        sheet = reader.load_sheet(position, header_row=None, skip_rows=0, dtypes="string")
        text, errors = sheet.to_arrow_with_errors()
        # The library keeps the empty rows above a table, but not the empty columns to its left.
        margin = min((column.absolute_index for column in sheet.available_columns()), default=0)
        del sheet
        read[name] = {
            "text": text,
            # Only a cell stored as a number reads as a boolean, which is the one way to tell 1.250 from "1.250".
            "numbers": reader.load_sheet(position, header_row=None, skip_rows=0, dtypes="boolean", eager=True),
            "errors": [error.offset_position for error in errors.errors] if errors else [],
            "merges": [(row, column - margin, height, width) for row, column, height, width in book.merges(position)],
        }
    return {
        "names": reader.sheet_names,
        "read": read,
        "has_unread_merges": book.has_unread_merges,
        "may_be_uncalculated": book.may_be_uncalculated,
    }
