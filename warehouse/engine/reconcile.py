"""The checks before a release. They read the very files that will be published."""

from functools import partial

from schemas.columns import Table
from schemas.errors import ReconciliationError
from schemas.tables import TABLES
from warehouse.engine.connection import Connection, ResourceBudget, connect, identifier
from warehouse.engine.models import Models, Task, needs
from warehouse.engine.sql_files import SqlFile, files_in
from warehouse.engine.table_files import TableFile


def _first(db: Connection, query: str, fault: str) -> list[str]:
    return [f"{fault} {row}" for row in db.execute(f"select * from (\n{query}\n) limit 1").fetchall()]


def _repeats(table: Table, db: Connection) -> list[str]:
    """A file is in the order of its grain, so a repeat stands next to its twin."""
    grain = list(map(identifier, table.grain))
    if table.grain == ("row_id",):
        # The bills are not sorted when they are written, so their order is checked too.
        is_repeat = "row_id <= lag(row_id) over ()"
    else:
        same = " and ".join(f"{name} is not distinct from lag({name}) over ()" for name in grain)
        is_repeat = f"{same} and row_number() over () > 1"
    query = f"select {', '.join(grain)} from {identifier(table.name)} qualify {is_repeat}"
    return _first(db, query, f"{table.name} repeats")


def _breaches(table: Table, db: Connection) -> list[str]:
    """What no published table may hold."""
    found = _repeats(table, db) if table.grain else []
    if numbers := [identifier(column.name) for column in table.columns if column.kind == "number"]:
        is_odd = " or ".join(f"not isfinite({name})" for name in numbers)
        query = f"select {', '.join(numbers)} from {identifier(table.name)} where {is_odd}"
        found += _first(db, query, f"{table.name} holds a number that is not finite:")
    return found


def _failures(check: SqlFile, db: Connection) -> list[str]:
    return _first(db, check.text, f"{check.name}:")


def reconcile(tables: dict[str, TableFile], budget: ResourceBudget) -> None:
    checks = files_in("checks/reconciliations").values()
    filled = [TABLES[name] for name, file in tables.items() if file.rows]
    tasks = [Task(check.name, needs(check), partial(_failures, check)) for check in checks]
    tasks += [Task(table.name, frozenset(), partial(_breaches, table)) for table in filled]
    with connect(budget) as db:
        models = Models(db, budget.threads)
        for name in {table.name for table in filled}.union(*(check.reads & tables.keys() for check in checks)):
            models.provide_files(name, [tables[name].path])
        failures = [failure for found in models.run(tasks) for failure in found]
    if failures:
        raise ReconciliationError("\n".join(["The tables do not reconcile, so nothing was published.", *failures]))
