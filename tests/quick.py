"""Makes a small night cheaper, by leaving out what the test does not read.

Nothing is left out for the demo, for the scheduled runs of `serve`, or for tests that are marked `decorated`.
"""

import atexit
import os
import shutil
import tempfile
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path

import pytest

from pipelines.report import documents, nightly_report
from pipelines.report.engine import ENGINE
from schemas.settings import Resources
from warehouse.engine import compute, connection, models
from warehouse.engine.sql_files import _PARSING, _parser, definitions
from warehouse.release import warehouse_file

# These tests are about getting files in and releases out, and not about what is worked out between.
_MACHINERY = (
    *("pipelines/nightly/", "pipelines/flow/", "pipelines/sources/", "pipelines/ledger/", "pipelines/reading/"),
    *("test_kept_bills", "test_slim", "test_releases"),
    *("test_corrections", "test_ticket_styles", "test_each_kind_of_export", "test_adjust_and_verify"),
)
_LOOKING_AHEAD = {"history_years", "area_years", "year_spreads", "experience_reached"}
_SUMMARIES = {"breakdowns", "eia_861", "worst_customers", "backtest", "component_trends", "component_rates_by_feeder"}
_comments, _tasks_at_once = warehouse_file.comments, Resources.tasks_at_once.fget
_perform, _create, _create_macros = models._perform, models._create, models.create_macros
_table_task, _warehouse = compute.write_table, warehouse_file.write
_columns, _empty_files, _first_warehouse, _patch = {}, {}, [], pytest.MonkeyPatch()


@cache
def _parsed(sql):
    with _PARSING:
        return _parser().extract_statements(sql)


class _ParsingOnce:
    """A connection. Every night runs the same statements, and parsing them is a tenth of a small one."""

    def __init__(self, db):
        self.db = db

    def __getattr__(self, name):
        return getattr(self.db, name)

    def execute(self, sql):
        for statement in _parsed(sql):
            self.db.execute(statement)
        return self.db

    def sql(self, sql, params=None):
        if params:
            return self.db.sql(sql, params=params)
        # A relation parses and plans its query twice.
        return self.execute(f"create or replace temp table answer as\n{sql}").table("answer")


def _creator(left_empty):
    """DuckDB takes nearly as long to plan a model that is known to be empty. So its columns are remembered."""

    def create(file, db):
        if not (file.name in left_empty or models.is_known_empty(file, db)):
            return _create(file, db)
        if file.name not in _columns:
            described = db.execute(f"describe select * from (\n{file.text}\n)").fetchall()
            _columns[file.name] = ", ".join(f'"{name}" {kind}' for name, kind, *_ in described)
        # An enum holds the names of one site's packs.
        if "ENUM" in _columns[file.name]:
            return _create(file, db)
        return db.execute(f"create table {file.name} ({_columns[file.name]})")

    return create


def _write_table(table, folder):
    """The file of an empty table is always the same."""
    task, path = _table_task(table, folder), folder / f"{table.name}.parquet"

    def write(db):
        if table.name in _empty_files and not db.execute(f"select 1 from {table.name} limit 1").fetchall():
            content, file = _empty_files[table.name]
            path.write_bytes(content)
            return replace(file, path=path)
        file = task.action(db)
        # Asking whether a view is empty takes as long as writing it.
        if not file.rows and (table.name not in definitions() or definitions()[table.name].is_stored):
            _empty_files[table.name] = path.read_bytes(), file
        return file

    return replace(task, action=write)


def _write_warehouse(folder, entries, earlier, budget):
    """A site's first DuckDB file starts from another site's, which has the views and the empty tables already."""
    _warehouse(folder, entries, earlier or next(iter(_first_warehouse), None), budget)
    if not _first_warehouse and not earlier:
        atexit.register(shutil.rmtree, kept := Path(tempfile.mkdtemp()))
        shutil.copy(folder / warehouse_file.WAREHOUSE, kept)
        empty = {name: {"rows": 0} if entry["rows"] else entry for name, entry in entries.items()}
        _first_warehouse.append(warehouse_file.PreviousRelease(kept, empty))


def _undecorate(patch):
    """No charts, column comments, SQL files or flushing, and one thread unless the site asks for more."""
    patch.setattr(ENGINE, "start", lambda: None)
    patch.setattr(ENGINE, "draw", lambda spec: "<svg></svg>")
    patch.setattr(warehouse_file, "comments", lambda kind, table: islice(_comments(kind, table), 1))
    patch.setattr(documents, "_same_in_every_release", lambda: {"sql/indices.sql": "select 1"})
    patch.setattr(os, "fsync", lambda descriptor: None)
    patch.setattr(models, "_create", _creator(()))
    patch.setattr(models, "_perform", lambda task, db: _perform(task, _ParsingOnce(db)))
    patch.setattr(models, "create_macros", lambda db: _create_macros(_ParsingOnce(db)))
    patch.setattr(compute, "write_table", _write_table)
    patch.setattr(warehouse_file, "write", _write_warehouse)
    patch.setattr(Resources, "tasks_at_once", property(lambda self: _tasks_at_once(self) if self.threads else 1))
    patch.setattr(connection, "_OFFLINE", connection._OFFLINE | {"threads": "1"})


def without_outlook(patch, *other_models):
    """No report, no forecasts and no CEMI."""
    patch.setattr(nightly_report, "nightly_report", lambda release, previous: "<p>A report.</p>")
    patch.setattr(models, "_create", _creator(_LOOKING_AHEAD.union(other_models)))


def choose(test_id):
    """Until the next call. None leaves nothing out."""
    _patch.undo()
    if test_id:
        _undecorate(_patch)
        if any(folder in test_id for folder in _MACHINERY):
            without_outlook(_patch, *_SUMMARIES)


@contextmanager
def whole(then):
    choose(None)
    try:
        yield
    finally:
        choose(then)
