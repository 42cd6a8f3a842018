"""Writes a workbook's sheets as Arrow files: WORKBOOK FOLDER PATTERN MEMORY_BYTES.

It runs as a process of its own, because the workbook library aborts on some damaged files, and allocates
the whole rectangle up to one stray cell.
"""

import json
import sys
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

import fastexcel
import pyarrow as pa

from pipelines.reading.formats.workbook_parts import examine


def _write(batch: pa.RecordBatch, path: Path) -> None:
    with pa.ipc.new_file(str(path), batch.schema) as writer:
        writer.write_batch(batch)


def dump(workbook: Path, folder: Path, pattern: str) -> None:
    book = examine(workbook.read_bytes())
    reader, read = fastexcel.read_excel(book.content), {}
    for position, name in enumerate(reader.sheet_names):
        if name.casefold() != pattern.casefold() and not fnmatchcase(name.casefold().strip(), pattern.casefold()):
            continue
        sheet = reader.load_sheet(position, header_row=None, skip_rows=0, dtypes="string")
        text, errors = sheet.to_arrow_with_errors()
        _write(text, folder / f"{position}.text")
        # The library keeps the empty rows above a table, but not the empty columns to its left.
        margin = min((column.absolute_index for column in sheet.available_columns()), default=0)
        del sheet, text
        # Only a cell stored as a number reads as a boolean, which is the one way to tell 1.250 from "1.250".
        numbers = reader.load_sheet(position, header_row=None, skip_rows=0, dtypes="boolean", eager=True)
        _write(numbers, folder / f"{position}.numbers")
        read[name] = {
            "position": position,
            "errors": [error.offset_position for error in errors.errors] if errors else [],
            "merges": [(row, column - margin, height, width) for row, column, height, width in book.merges(position)],
        }
    found = {"names": reader.sheet_names, "read": read, "has_unread_merges": book.has_unread_merges}
    found["may_be_uncalculated"] = book.may_be_uncalculated
    (folder / "book.json").write_text(json.dumps(found))


def _cap_memory(size: int) -> None:
    """Windows has no such cap. There, an absurd allocation fails by itself."""
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        _, hard_limit = resource.getrlimit(resource.RLIMIT_DATA)
        cap = size if hard_limit == resource.RLIM_INFINITY else min(size, hard_limit)
        with suppress(ValueError):  # macOS refuses a cap that is below what it has set aside
            resource.setrlimit(resource.RLIMIT_DATA, (cap, hard_limit))


if __name__ == "__main__":
    _cap_memory(int(sys.argv[4]))
    try:
        dump(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3])
    except OSError as error:
        print(error.errno or "")
        raise
