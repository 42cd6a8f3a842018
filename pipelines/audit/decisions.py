"""Writing a person's decisions into the inbox, from where the next run takes them into the ledger."""

import json
import tempfile
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from pipelines.ledger.source_blocks import source_of
from pipelines.reading.formats.expected_headers import ExpectedHeaders
from pipelines.reading.formats.json_records import read_json
from pipelines.reading.rows.validation import judge
from schemas.columns import Dataset
from schemas.errors import InputError
from schemas.messages import Message
from warehouse.files import write_text
from warehouse.site import Site

Decisions = Iterable[Mapping[str, object]]


def _text(decisions: Decisions) -> str:
    made = {"made_at": datetime.now(UTC).isoformat()}
    return "".join(json.dumps({**row, **made}, ensure_ascii=False, default=str) + "\n" for row in decisions)


def _read(site: Site, dataset: Dataset, name: str, text: str) -> pl.DataFrame:
    settings = site.settings()
    block, source = source_of(settings, dataset.name, name)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / name).write_text(text, "utf-8")
        table = read_json(path, ExpectedHeaders(), None, "utf-8")
    if ExpectedHeaders.by(source).missing(table.headers):
        raise InputError(f"[sources.{block}] would read the new file with its own columns. Narrow its `files`.")
    rows = judge(table, source, settings.utility.timezone).rows
    for row in rows.iter_rows(named=True):
        if row["fault"]:
            raise InputError(f"Nothing was written: {row['fault']}.")
        if fault := row.get("value_fault"):
            raise InputError(f"Nothing was written: {row['field']} {row['value']!r} {Message.from_json(fault)}.")
    return rows


def as_a_run_reads(site: Site, dataset: Dataset, verb: str, decisions: Decisions) -> pl.DataFrame:
    """Raises what the next run would report."""
    return _read(site, dataset, f"{verb}.jsonl", _text(decisions))


def write(site: Site, dataset: Dataset, verb: str, decisions: Decisions) -> Path:
    name, text = f"{verb}-{datetime.now(UTC):%Y%m%dT%H%M%S%fZ}.jsonl", _text(decisions)
    _read(site, dataset, name, text)
    write_text(path := site.inbox / dataset.name / name, text)
    return path
