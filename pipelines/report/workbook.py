"""Writing a filing as one workbook and a CSV file a table. Text is always written as text, and never as a formula."""

import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

from pipelines.report.filing import SHEETS
from pipelines.report.formulas import formulas, sheet_name
from pipelines.report.spreadsheet_text import without_formulas
from schemas.errors import InputError
from warehouse.files import sync
from warehouse.privacy import private

SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_767
_CONTINUED = " [the CSV file has the rest]"
_WIDEST = 70
_OURS = re.compile(rf"(?:{'|'.join(SHEETS)})\.csv|filing-\d+(?:-public)?\.xlsx")
_UNFINISHED = "UNFINISHED.txt"
# An older gridledger built the filing within the folder, and left this behind if it was killed.
_OLD_DRAFT = re.compile(r"\.draft-\w{8}")


def _number_style(book: Any, column: pl.Series) -> Any:
    pattern = "#,##0.00" if column.dtype.is_decimal() else "0" if column.dtype.is_integer() else "#,##0.000"
    return book.add_format({"num_format": "0.00000000" if column.name in ("asai", "asui") else pattern})


def _writer(book: Any, sheet: Any, column: pl.Series, wraps: bool) -> Callable[[int, int, Any], object]:
    if column.dtype == pl.String:
        style = book.add_format({"text_wrap": wraps, "valign": "top"})

        def text(row: int, place: int, value: str) -> None:
            fits = len(value) <= _CELL_CHARACTERS
            value = value if fits else value[: _CELL_CHARACTERS - len(_CONTINUED)] + _CONTINUED
            # The library takes a text between these tags for its own markup.
            sheet.write_string(row, place, f" {value}" if value.startswith("<r>") else value, style)

        return text
    if column.dtype == pl.Boolean:
        return lambda row, place, value: sheet.write_boolean(row, place, value)
    if column.dtype == pl.Date:
        style = book.add_format({"num_format": "yyyy-mm-dd"})
        return lambda row, place, value: sheet.write_datetime(row, place, value, style)
    style = _number_style(book, column)
    return lambda row, place, value: sheet.write_number(row, place, float(value), style)


def _meanings(columns: pl.DataFrame, table: str) -> dict[str, str]:
    """In the site's language: the last column of that sheet is the translation, if it has one."""
    return dict(columns.filter(sheet=table).select("column", columns.columns[-1]).rows())


def _add_sheet(
    book: Any, name: str, rows: pl.DataFrame, first: int, live: dict[tuple[int, str], str], meanings: dict[str, str]
) -> None:
    """`first` is the place of these rows in their table, and `live` has the table's formulas."""
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "bg_color": "#1c2530", "font_color": "white"})
    for place, column in enumerate(rows):
        widest = column.str.len_chars().max() if column.dtype == pl.String else 12
        width = max(len(column.name) + 4, min(_WIDEST, widest + 2) if isinstance(widest, int) else 0)
        sheet.set_column(place, place, 120 if name == "method" and place else width)
        sheet.write_string(0, place, column.name, heading)
        if column.name in meanings:
            sheet.write_comment(0, place, meanings[column.name], {"x_scale": 2.5})
    if "provisional" in rows.columns and rows["provisional"].any():
        flag = xl_rowcol_to_cell(1, rows.columns.index("provisional"), col_abs=True)
        shading = {"type": "formula", "criteria": f"={flag}", "format": book.add_format({"bg_color": "#fdecc8"})}
        sheet.conditional_format(1, 0, rows.height, rows.width - 1, shading)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, rows.height, rows.width - 1)
    sheet.set_landscape()
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)
    writers = [_writer(book, sheet, column, name == "method") for column in rows]
    styles = {column: _number_style(book, rows[column]) for column in {column for _, column in live}}
    columns = rows.columns
    for row, values in enumerate(rows.iter_rows(), 1):
        for place, value in enumerate(values):
            if live and (formula := live.get((first + row - 1, columns[place]))):
                sheet.write_formula(row, place, formula, styles[columns[place]], float(value))
            elif value is not None:
                writers[place](row, place, value)


def _build(tables: dict[str, pl.DataFrame], scratch: Path, name: str) -> None:
    book = xlsxwriter.Workbook(scratch / name, {"constant_memory": True, "tmpdir": str(scratch), "use_zip64": True})
    live = formulas(tables, SHEET_ROWS)
    for table, rows in tables.items():
        (scratch / f"{table}.csv").write_bytes(without_formulas(rows).write_csv().encode())
        meanings = _meanings(tables["columns"], table)
        for part, first in enumerate(range(0, max(1, rows.height), SHEET_ROWS)):
            own_rows = rows.slice(first, SHEET_ROWS)
            _add_sheet(book, sheet_name(table, part), own_rows, first, live.get(table, {}), meanings)
    book.close()


def _earlier_filing(folder: Path) -> list[Path]:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give --out a folder.")
    earlier = [path for path in folder.glob("*") if _OURS.fullmatch(path.name)]
    if earlier and not (folder / _UNFINISHED).exists() and not any(path.suffix == ".xlsx" for path in earlier):
        raise InputError(f"{earlier[0]} is not part of a filing, and would be written over. Give --out another folder.")
    return earlier


def write_filing(tables: dict[str, pl.DataFrame], folder: Path, name: str) -> Path:
    """An earlier filing in the folder is replaced whole, so that a private file never stays beside a public one.

    It is built elsewhere, since the folder will be sent. While the files are copied in, a notice says so.
    """
    _earlier_filing(folder)
    with private(), tempfile.TemporaryDirectory(prefix="gridledger-export-") as scratch:
        _build(tables, Path(scratch), name)
        folder.mkdir(parents=True, exist_ok=True)
        earlier = _earlier_filing(folder)
        (folder / _UNFINISHED).write_text("This filing is not whole. Do not send it. Run `gridledger export` again.\n")
        for path in earlier:
            path.unlink()
        for path in folder.iterdir():
            if _OLD_DRAFT.fullmatch(path.name):
                shutil.rmtree(path)
        for file in (*(f"{table}.csv" for table in tables), name):
            shutil.copyfile(Path(scratch) / file, folder / file)
            sync(folder / file)
        (folder / _UNFINISHED).unlink()
    return folder / name
