from datetime import date

import pytest

from schemas.settings import Settings
from warehouse.engine import compute, doubts, inputs
from warehouse.engine.connection import connect, cursor, identifier
from warehouse.engine.macros import macros_in
from warehouse.engine.models import Models, Task
from warehouse.engine.packs import load_packs
from warehouse.engine.sql_files import definitions, files_in


@pytest.fixture(scope="session")
def empty_models(tmp_path_factory):
    """Every model of a site that has no rows, with the default settings."""
    settings = Settings.model_validate({"utility": {"name": "Test", "timezone": "UTC"}})
    with connect() as db:
        inputs.load_rows(db, [], [])
        inputs.load_settings(db, settings, date(2026, 1, 1))
        load_packs(db, [])
        compute.trace_devices(models := Models(db))
        doubts.gather(models, [], [], tmp_path_factory.mktemp("models"))
        macros = macros_in("".join(file.text for file in files_in("findings").values()))
        models.run([Task("every model", macros.union(definitions()), lambda db: None)])
        yield models


def _fill(db, table, rows):
    """A temporary table hides the empty one. It has the same columns, and those that a row leaves out are null."""
    db.execute(f"create temporary table {table} as from memory.main.{table} limit 0")
    for row in rows:
        columns, values = ", ".join(map(identifier, row)), ", ".join("?" * len(row))
        db.execute(f"insert into {table} ({columns}) values ({values})", list(row.values()))


@pytest.fixture
def model(empty_models):
    """Runs one model on the rows given for its inputs. Gives some columns of its result, in order."""

    def rows_out(name, columns, /, **rows_in):
        with cursor(empty_models.db) as db:
            for table, rows in rows_in.items():
                _fill(db, table, rows)
            return db.execute(f"select {columns} from (\n{definitions()[name].text}\n) order by all").fetchall()

    return rows_out
