"""What the workbook library misreads or does not tell: formulas with no result, newer error values, merged cells.

A copy of the workbook is made in which each such formula is a text that starts with #. No rule reads that text as a
number, a time or a blank.
"""

import io
import re
import struct
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from lxml import etree
from python_calamine import CalamineWorkbook

from pipelines.reading.formats import xml_trees

UNCALCULATED = "#UNCALCULATED!"
# Its first row, from 1, and its first column, from 0. Then its height and width.
Range = tuple[int, int, int, int]

_CELL = rb"<(?P<ns>(?:\w+:)?)c\b(?P<attributes>[^>]*)>\s*"
_FORMULA = rb"<(?P=ns)f\b[^>]*?(?:/>|>[^<]*</(?P=ns)f>)\s*"
_VALUE = rb"(?P<stored><(?P=ns)v\s*/>|<(?P=ns)v\b[^>]*>(?P<value>[^<]*)</(?P=ns)v>)?\s*</(?P=ns)c>"
_FORMULA_CELL = re.compile(_CELL + _FORMULA + _VALUE)
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\b[^>]*\st=)["']e["']""")
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_COLUMN = re.compile(rb"""\sr=["']([A-Z]+)""")
_ODS = {
    "table": "urn:oasis:names:tc:opendocument:xmlns:table:1.0",
    "office": "urn:oasis:names:tc:opendocument:xmlns:office:1.0",
    "text": "urn:oasis:names:tc:opendocument:xmlns:text:1.0",
    "calcext": "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0",
}
# Older programs store 0 for a formula that failed, and show the error only in the cell's text.
_FAILED_ODS_CELLS = """//table:table-cell[@calcext:value-type = 'error' or @table:formula and (
    not(@office:value-type) and not(text:p)
    or starts-with(text:p, '#') and not(starts-with(text:p, '##')) or starts-with(text:p, 'Err:'))]"""
# The records BrtBeginMergeCells, each BrtMergeCell, and BrtEndMergeCells.
_XLSB_MERGES = re.compile(rb"\xb1\x01\x04.{4}((?:\xb0\x01\x10.{16})+)\xb2\x01\x00", re.DOTALL)
# In xls: the record that opens a workbook, the number of a formula's record, and the results zero and empty.
_XLS_START, _XLS_FORMULA = b"\x09\x08\x10\x00\x00\x06\x05\x00", 6
_XLS_NO_RESULTS = {bytes(8), b"\x03" + bytes(5) + b"\xff\xff"}


@dataclass(frozen=True)
class Book:
    content: bytes
    # Of the sheet at a position.
    merges: Callable[[int], Iterable[Range]] = lambda position: ()
    has_unread_merges: bool = False
    may_be_uncalculated: bool = False


def _mended_sheet(xml: bytes, *, awaits_calculation: bool) -> bytes:
    """A program that cannot calculate may store 0 for each formula, and ask for a calculation on opening."""

    def column_of(found: re.Match[bytes]) -> bytes:
        return b"".join(_COLUMN.findall(found["attributes"]))

    def mended(found: re.Match[bytes]) -> bytes:
        is_text = _TYPE.findall(found["attributes"]) == [b"str"]
        is_placeholder = awaits_calculation and found["value"] == b"0" and column_of(found) not in calculated
        if not is_placeholder and (found["value"] or (is_text and found["stored"])):
            return found[0]
        space, attributes = found["ns"], _TYPE.sub(b"", found["attributes"])
        return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (space, attributes, space, UNCALCULATED.encode(), space, space)

    if re.search(rb"[<:]f[ >/]", xml):
        formulas = _FORMULA_CELL.finditer(xml) if awaits_calculation else ()
        calculated = {column_of(one) for one in formulas if re.match(rb"(?!0$)[^#]", one["value"] or b"")}
        xml = _FORMULA_CELL.sub(mended, xml)
    return _ERROR_TYPE.sub(rb'\1"str"', xml) if re.search(rb"""t=["']e["']""", xml) else xml


def _repacked(content: bytes, changed: dict[str, bytes]) -> bytes:
    if not changed:
        return content
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, changed.pop(name) if name in changed else old.read(name))
    return packed.getvalue()


def _with_library_merges(content: bytes) -> Book:
    def merges(position: int) -> list[Range]:
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(position)
        ranges = sheet.merged_cell_ranges or []
        return [(top + 1, left, bottom - top + 1, right - left + 1) for (top, left), (bottom, right) in ranges]

    return Book(content, merges)


def _examine_xlsx(content: bytes, archive: zipfile.ZipFile) -> Book:
    books = [archive.read(name) for name in archive.namelist() if name.lower().endswith("workbook.xml")]
    awaits_calculation = any(re.search(rb"""fullCalcOnLoad=["'](?:1|true)""", book) for book in books)
    changed, has_merges, has_unread_merges = {}, False, False
    for name in archive.namelist():
        if re.search(r"(?i)worksheets/[^/]+\.xml$", name):
            xml = archive.read(name)
            has_merges |= b"mergeCell" in xml
            if (mended := _mended_sheet(xml, awaits_calculation=awaits_calculation)) != xml:
                changed[name] = mended
        elif re.search(r"(?i)worksheets/[^/]+\.bin$", name):
            ranges = struct.iter_unpack("<3x4i", b"".join(_XLSB_MERGES.findall(archive.read(name))))
            has_unread_merges |= any(bottom > top for top, bottom, _, _ in ranges)
    content = _repacked(content, changed)
    return _with_library_merges(content) if has_merges else Book(content, has_unread_merges=has_unread_merges)


def _ods_merges(tree: xml_trees.Tree) -> list[list[Range]]:
    sheets: list[list[Range]] = []
    row = next_row = 1
    for kind, *numbers in (line.split("\t") for line in xml_trees.transform(tree, "ods_merges").decode().splitlines()):
        if kind == "sheet":
            sheets.append([])
            next_row = 1
        elif kind == "row":
            row, next_row = next_row, next_row + int(numbers[0] or 1)
        else:
            sheets[-1].append((row, int(numbers[0]), int(numbers[1] or 1), int(numbers[2] or 1)))
    return sheets


def _examine_ods(content: bytes, xml: bytes) -> Book:
    if not re.search(rb'formula=|-spanned=|"error"', xml):
        return Book(content)
    tree = xml_trees.parse_xml(xml)
    failed = tree.xpath(_FAILED_ODS_CELLS, namespaces=_ODS)
    assert isinstance(failed, list)
    for cell in failed:
        assert isinstance(cell, etree._Element)
        shown = "".join(map(str, cell.itertext())).strip()
        for key in [key for key in cell.attrib if "number-" not in str(key)]:
            del cell.attrib[key]
        cell.set(f"{{{_ODS['office']}}}value-type", "string")
        cell[:] = []
        etree.SubElement(cell, f"{{{_ODS['text']}}}p").text = shown or UNCALCULATED
    merges = _ods_merges(tree)
    return Book(_repacked(content, {"content.xml": etree.tostring(tree)} if failed else {}), merges.__getitem__)


def _lacks_results(xls: bytes) -> bool:
    """Whether it has formulas, and all give nothing, as a program that cannot calculate leaves them."""
    place, has_formulas = xls.find(_XLS_START), False
    while 0 <= place <= len(xls) - 4:
        kind, size = struct.unpack_from("<HH", xls, place)
        if kind == _XLS_FORMULA and size > 20:
            if xls[place + 10 : place + 18] not in _XLS_NO_RESULTS:
                return False
            has_formulas = True
        place = place + 4 + size if kind else -1
    return has_formulas


def examine(content: bytes) -> Book:
    if not content.startswith(b"PK"):
        return replace(_with_library_merges(content), may_be_uncalculated=_lacks_results(content))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _examine_ods(content, archive.read("content.xml"))
        return _examine_xlsx(content, archive)
