"""JSON: one record a line, an array, or a list anywhere in a document, as in GeoJSON and ArcGIS answers."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from pipelines.reading.formats.delimited import count_of, encoding_doubts, plain_text
from pipelines.reading.formats.expected_headers import ExpectedHeaders, Fit, folded
from pipelines.reading.formats.raw import (
    DEFECT,
    NO_RECORDS,
    ROW,
    NoRecordsError,
    RawTable,
    cell,
    check_size,
    named_table,
    native,
)
from pipelines.reading.formats.sheets import Choice, matching
from schemas import limits
from schemas.errors import InputError
from schemas.messages import Message, fault
from schemas.text import fold
from warehouse.engine.connection import Connection, connect

# The keys that lead to a value of a record: one, or two for a value in an inner object.
Keys = tuple[str, ...]

_LIFTED = ("properties", "attributes")
# Beside the lifted values, these only describe the wrapper.
_WRAPPER = ("type", "geometry", "bbox", *_LIFTED)
# Lists that describe an answer, and are there even when it has no records.
_DESCRIPTIVE = re.compile(r"(?i)(?:^|\.)(?:fields|columns|links|schema|meta|metadata)(?:\.|$)")
_ERROR = re.compile(r'(?i)"errors?"\s*:\s*(?:true|"[^"]|[\[{]\s*[^\]}\s])|"success"\s*:\s*false')
_NO_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))
# How ArcGIS, OData, Salesforce and other services say that there is more.
_CUT_SHORT = re.compile(
    r'(?i)"(exceededTransferLimit|has_?more|has_?next(?:_?page)?|(?:is_?)?truncated|incomplete_results)"\s*:\s*true'
    r'|"(@?odata\.nextLink|__next|next(?:_?(?:link|url|page|page_?token|cursor)|RecordsUrl)|continuation_?token)"\s*:\s*"[^"]'
    r'|"(next)"\s*:\s*"https?:'
)


def _query(db: Connection, sql: str, lines: pl.DataFrame, *parameters: object) -> pl.DataFrame:
    db.register("lines", lines.to_arrow())
    found: pl.DataFrame = db.sql(sql, params=list(parameters) or None).pl()
    return found


def _numbered(db: Connection, lines: pl.DataFrame) -> pl.DataFrame:
    """Each `line` with its row, and again as `record` if it is a JSON object."""
    lines = lines.select(pl.col("line").str.strip_chars(), pl.int_range(1, pl.len() + 1).alias(ROW))
    lines = lines.filter(pl.col("line") != "")
    is_record = _query(db, "select starts_with(line, '{') and json_valid(line) from lines", lines).to_series()
    return lines.with_columns(record=pl.when(is_record).then("line"))


def records_by_line(db: Connection, data: bytes) -> pl.DataFrame:
    check_size(count_of("\n", data), 1)
    return _numbered(db, pl.read_lines(data))


def _outermost(db: Connection, data: bytes) -> pl.DataFrame:
    """The items of an array, the one object of a document, or the lines of JSON Lines."""
    start = re.match(rb"\s*(?:(\[)|[^\n]*?[{\[,][ \t]*\n)", data[: 2**16])
    if start or not re.search(rb"\}\s*\n\s*\{", data):
        document = pl.DataFrame({"line": [data.decode().strip()]})
        if _query(db, "select json_valid(line) from lines", document).item():
            items = "select unnest(json_extract(line, '$[*]'))::varchar as line from lines"
            return _numbered(db, _query(db, items, document) if start and start[1] else document)
        if start and (start[1] or start[0].rstrip().endswith((b"{", b"["))):
            raise InputError(Message("invalid_json"))
    return records_by_line(db, data)


def keys_of(db: Connection, records: pl.DataFrame) -> list[Keys]:
    outer = """select key from (
        select unnest(json_keys(record)) as key, generate_subscripts(json_keys(record), 1) as place from lines
    ) group by key order by min(place), key"""
    inner = """select key, inner_key from (
        select key, unnest(json_keys(value)) as inner_key, generate_subscripts(json_keys(value), 1) as place
        from (select unnest(json_keys(record)) as key, unnest(json_extract(record, '$.*')) as value from lines)
    ) group by all order by key, min(place), inner_key"""
    nested = records.select("record").filter(pl.col("record").str.count_matches("{", literal=True) > 1)
    return _query(db, outer, records.select("record")).rows() + (
        _query(db, inner, nested).rows() if nested.height else []
    )


def columns_from(keys: list[Keys], expected: ExpectedHeaders) -> dict[str, Keys]:
    """Each header, with its keys. A value in any other inner object is a column only if it is asked for: period.end."""
    outer = {path[0]: path for path in keys if len(path) == 1}
    lifted = {path[1]: path for path in keys if len(path) == 2 and path[0].lower() in _LIFTED}
    if lifted and not (expected.needs and expected.fit(list(outer)).complete):
        hidden = folded([*_WRAPPER, *lifted])
        return lifted | {name: path for name, path in outer.items() if fold(name) not in hidden}
    dotted, present = {".".join(path): path for path in keys if len(path) == 2}, folded(outer)
    return outer | {name: path for name, path in dotted.items() if expected.knows(name) and fold(name) not in present}


def table_of(db: Connection, records: pl.DataFrame, columns: dict[str, Keys], format: str) -> RawTable:
    check_size(records.height, len(columns))
    pointers = ["".join("/" + key.replace("~", "~0").replace("/", "~1") for key in path) for path in columns.values()]
    values = "select json_extract_string(record, $1) as texts, json_type(record, $1) as types from lines"
    is_broken, places = pl.col("record").is_null(), range(len(columns))
    rows = records.hstack(_query(db, values, records.select("record"), pointers)).select(
        ROW,
        *(pl.col("texts").list.get(n).alias(cell(n)) for n in places),
        *((pl.col("types").list.get(n) != "VARCHAR").alias(native(cell(n))) for n in places),
        pl.when(is_broken).then(pl.col("line").str.head(limits.CELL_CHARACTERS)).alias(cell(len(columns))),
        pl.when(is_broken).then(pl.lit(fault("not_an_object", "correct_line").json)).alias(DEFECT),
    )
    return named_table([*columns, ""], rows, format)


def _inner_values(db: Connection, records: pl.DataFrame) -> Iterator[pl.DataFrame]:
    """One depth at a time: the `path` of keys to each list or object, its `line` of JSON, and whether it is an item."""
    of_objects = """from (
        select concat_ws('.', path, unnest(json_keys(line))) as path, false as is_item,
            unnest(json_extract(line, '$.*'))::varchar as line
        from lines where starts_with(line, '{') and contains(line, '[')
    ) where line[1] in ('{', '[')"""
    of_lists = """select path, true as is_item, unnest(json_extract(line, '$[*]'))::varchar as line
        from lines where starts_with(line, '[') and contains(line, '{')"""
    values = records.select(path=pl.lit(None, pl.String), line="record").drop_nulls("line")
    for _ in range(limits.JSON_DEPTH):
        if values.is_empty():
            return
        yield (values := pl.concat([_query(db, of_objects, values), _query(db, of_lists, values)]))
    raise InputError(Message("nested_too_deep", limit=limits.JSON_DEPTH))


def _inner_lists(db: Connection, records: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """By their path. Lists with one path, as in each page of an answer, are one list."""
    is_empty = pl.col("line") == "[]"
    is_item = pl.col("is_item") & ~pl.col("line").str.starts_with("[")
    found = [values.filter(is_item | is_empty) for values in _inner_values(db, records)]
    parts = pl.concat(found).partition_by("path", as_dict=True)
    if len(parts) > limits.LAYOUTS:
        raise InputError(Message("too_many_lists", limit=limits.LAYOUTS))
    return {str(path): _numbered(db, items.filter(~is_empty)) for (path,), items in parts.items()}


def _holds_only_empty_lists(lists: dict[str, pl.DataFrame]) -> bool:
    own = [items for path, items in lists.items() if not _DESCRIPTIVE.search(path)]
    return bool(own) and all(items.is_empty() for items in own)


def _read_inner_list(db: Connection, records: pl.DataFrame, choice: Choice, to_beat: Fit) -> RawTable | None:
    """None if no list fits better than the outermost objects do."""
    expected, lists = choice.expected, _inner_lists(db, records)
    lists = {path: lists[path] for path in matching(lists, choice.pattern, "list")} if lists else {}
    if records.height == 1 and to_beat.score <= 1 and _holds_only_empty_lists(lists):
        if _ERROR.search(answer := records["line"][0]):
            raise InputError(Message("holds_an_error", answer=answer[:200]))
        raise NoRecordsError
    columns = {path: found for path, items in lists.items() if (found := columns_from(keys_of(db, items), expected))}
    fits = {path: expected.fit(list(found)) for path, found in columns.items()}
    if not fits or (to_beat.score and max(fits.values()) <= to_beat):
        return None
    if (broken := records.filter(pl.col("record").is_null())).height:
        raise InputError(Message("in_row", row=broken[ROW][0], what=Message("broken_object")))

    def read_one(path: str) -> RawTable:
        expected.require(list(columns[path]))
        return table_of(db, lists[path], columns[path], "JSON")

    return choice.read(fits, read_one)


def _holds_captions(db: Connection, records: pl.DataFrame, columns: dict[str, Keys], expected: ExpectedHeaders) -> bool:
    """A lone object may give the titles of the columns under their own keys. Then none of them has a digit."""
    known = {name: keys for name, keys in columns.items() if expected.knows(name)}
    if records.height > 1 or not known:
        return False
    table = table_of(db, records, known, "JSON")
    texts = (text for cells in table.rows.select(table.cells).rows() for text in cells if text and text[0] not in "[{")
    return not any(re.search(r"\d", text) for text in texts)


def _read(db: Connection, data: bytes, expected: ExpectedHeaders, pattern: str | None) -> RawTable:
    records = _outermost(db, data)
    if not (columns := columns_from(keys_of(db, records), expected)):
        is_quiet = re.fullmatch(rb"\s*\[\s*\]\s*", data) or re.search(NO_RECORDS, data[:200].decode(errors="ignore"))
        raise (NoRecordsError if is_quiet else InputError)(Message("no_json_object"))
    fit, choice = expected.fit(list(columns)), Choice(expected, pattern, "list")
    if b"[" in data and _holds_captions(db, records, columns, expected):
        fit = Fit(complete=False, score=2, names=0) if expected.needs else Fit(complete=False, score=0, names=0)
    if not (expected.needs and fit.complete) and (table := _read_inner_list(db, records, choice, fit)):
        # Of several pages, all but the last rightly say that there is more.
        keys = (next(filter(None, found.groups())) for found in _CUT_SHORT.finditer(records["line"][-1]))
        return replace(table, cut_short_by=next((key for key in keys if key not in table.headers), None))
    expected.require(list(columns))
    return table_of(db, records, columns, "JSON Lines")


def _depth(data: bytes) -> int:
    marks = np.frombuffer(data.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NO_STRUCTURE), np.uint8)
    brackets = marks[~np.logical_xor.accumulate(marks == ord('"')) & (marks != ord('"'))]
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0))


def read_json(path: Path, expected: ExpectedHeaders, pattern: str | None, encoding: str | None) -> RawTable:
    data, guessed = plain_text(path.read_bytes(), encoding)
    try:
        with connect() as db:
            table = _read(db, data, expected, pattern)
    except InputError:
        # Whatever else the search then says, it has not seen the whole document.
        if _depth(data) > limits.JSON_DEPTH:
            raise InputError(Message("nested_too_deep", limit=limits.JSON_DEPTH)) from None
        raise
    return replace(table, doubts=encoding_doubts(guessed))
