"""Formulas with no result, error values and merged cells."""

import io
import struct
import zipfile

import pytest
import xlsxwriter
import xlwt

from pipelines.reading.formats.workbook_parts import examine
from tests.pipelines.reading.test_formats import zipped
from tests.support import read

HEADER = ["start", "duration_minutes", "customers", "kind"]
AT = "2023-05-01 10:00"


def xlsx(write, *changes):
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed) as book:
        write(book.add_worksheet())
    with zipfile.ZipFile(packed) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(**parts)


def with_formulas(*results):
    def write(sheet):
        sheet.write_row(0, 0, HEADER)
        for row, result in enumerate(results, 1):
            sheet.write_row(row, 0, [AT, None, row])
            sheet.write_formula(row, 1, "=1+1", None, result)

    return write


def minutes(content, name="a.xlsx"):
    """Of each row, or the reason for its rejection."""
    rows = read(content, name).rows
    return [fault.split(";")[0] if fault else value for value, fault in rows.select("duration_minutes", "fault").rows()]


def no_result(shown):
    return f"duration_minutes '{shown}' is a formula with no result"


def test_formulas_in_xlsx():
    never = no_result("#UNCALCULATED!")
    changes = (b"<v>#REF!", b"<v>#SPILL!"), (b"<v>77</v>", b""), (b"<v>blank</v>", b"<v></v>")
    content = xlsx(with_formulas(5, "", 77, "#REF!", "#DIV/0!", 0, "blank"), *changes)
    assert minutes(content) == [5, never, never, no_result("#SPILL!"), no_result("#DIV/0!"), 0, None]
    # A program that cannot calculate stores 0, and asks for a calculation on opening.
    assert minutes(xlsx(with_formulas(0, 0))) == [never, never]
    assert minutes(xlsx(with_formulas(0, 0), (b' fullCalcOnLoad="1"', b""))) == [0, 0]


def ods(*rows):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    spaces += ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    table = "".join(
        row if isinstance(row, str) else f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows
    )
    content = f"<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name='Log'>"
    content += f"{table}</table:table></office:spreadsheet></office:body></office:document-content>"
    parts = {"content.xml": content, "META-INF/manifest.xml": "<manifest/>"}
    return zipped(mimetype="application/vnd.oasis.opendocument.spreadsheet", **parts)


def cell(text, attributes='office:value-type="string"'):
    return f"<table:table-cell {attributes}>{f'<text:p>{text}</text:p>' * bool(text)}</table:table-cell>"


def test_formulas_in_ods():
    formula = 'table:formula="of:=1/0" '
    cells = [
        cell("5", formula + 'office:value-type="float" office:value="5"'),
        cell("#DIV/0!", formula + 'office:value-type="string" office:string-value="" calcext:value-type="error"'),
        cell("Err:502", formula + 'office:value-type="float" office:value="0"'),
        cell("", formula),
    ]
    content = ods(map(cell, HEADER), *([cell(AT), one, cell(str(n))] for n, one in enumerate(cells, 1)))
    assert minutes(content, "a.ods") == [5, *map(no_result, ("#DIV/0!", "Err:502", "#UNCALCULATED!"))]


def merged_xlsx():
    def write(sheet):
        sheet.merge_range(1, 2, 1, 5, "Outages")
        sheet.write_row(2, 2, HEADER)
        for row in (3, 4, 5):
            sheet.write_row(row, 2, [AT, row, 1])
        sheet.merge_range(3, 5, 4, 5, "planned")

    return xlsx(write)


def merged_xls():
    book, packed = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Log")
    for row, cells in enumerate([HEADER, *([AT, row, 1] for row in (3, 4, 5))], 2):
        for column, value in enumerate(cells, 2):
            sheet.write(row, column, value)
    sheet.write_merge(3, 4, 5, 5, "planned")
    book.save(packed)
    return packed.getvalue()


def merged_ods():
    margin = '<table:table-cell table:number-columns-repeated="2"/>'
    kinds = [
        cell("planned", 'office:value-type="string" table:number-rows-spanned="2"'),
        "<table:covered-table-cell/>",
        "",
    ]
    rows = [[margin, cell(AT), cell(str(row)), cell("1"), kind] for row, kind in enumerate(kinds, 3)]
    above = '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
    return ods(above, [margin, *map(cell, HEADER)], *rows)


@pytest.mark.parametrize("make", [merged_xlsx, merged_xls, merged_ods])
def test_a_merged_value_fills_its_range_and_no_more(make):
    rows = read(make(), "a.xls").rows
    assert rows.select("source_row", "kind").rows() == [(4, "planned"), (5, "planned"), (6, "forced")]


@pytest.mark.parametrize(("last_row", "is_told"), [(1, False), (2, True)])
def test_merged_rows_in_a_binary_workbook_are_noticed(last_row, is_told):
    records = b"\xb1\x01\x04\x01\0\0\0\xb0\x01\x10" + struct.pack("<4i", 1, last_row, 0, 3) + b"\xb2\x01\x00"
    assert examine(zipped(**{"xl/worksheets/sheet1.bin": records})).has_unread_merges == is_told
