from datetime import date

import pytest

from schemas.settings import Settings
from warehouse.engine import compute, doubts
from warehouse.engine.connection import ResourceBudget, cursor, identifier
from warehouse.engine.models import Task
from warehouse.engine.sql_files import definitions


@pytest.fixture(scope="session")
def empty_models(tmp_path_factory):
    """Every model of a site that has no rows, with the default settings."""
    settings = Settings.model_validate({"utility": {"name": "Test", "timezone": "UTC"}})
    budget = ResourceBudget.within(settings.resources, tmp_path_factory.mktemp("models"))
    models = compute.open_models([], [], settings, [], date(2026, 1, 1), budget)
    with models.db:
        compute.trace_devices(models)
        doubts.gather(models, [], [], budget.spill)
        models.run([Task("every model", frozenset(definitions()), lambda db: None)])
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
