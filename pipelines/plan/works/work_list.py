"""The works of a release, checked, and what each does to the network."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import polars as pl

from pipelines.plan.inputs import fault
from pipelines.predict import Model
from schemas.datasets.network import COMPONENTS, WORK_CHANGES
from schemas.errors import InputError, suggestion

Row = dict[str, Any]
_NUMBERS = [column.name for column in COMPONENTS.columns if column.kind == "number"]
_OWN_COLUMNS = [name for name in WORK_CHANGES.column_names if name in COMPONENTS.column_names[1:]]
_SELECTORS = ("component_id", "component_class", "feeder_id")
_NEEDS = {
    "set": ("parameter", "value"),
    "scale": ("parameter", "value"),
    "add": ("component_id", "from_node", "to_node"),
    "remove": ("component_id",),
    "replace": ("component_id",),
    "move": ("load_point_id", "node"),
}
_USES = {"set": _SELECTORS, "scale": _SELECTORS, "add": _OWN_COLUMNS, "replace": _OWN_COLUMNS, "move": ("feeder_id",)}
# Whatever the order of the works, a factor applies to the value that was set, on the network that was built.
_ORDER = ("remove", "add", "replace", "move", "set", "scale")
_RATES = ("failure_rate", "repair_hours", "normal_failure_rate", "adverse_failure_rate", "temporary_failure_rate")


@dataclass(frozen=True)
class Work:
    row: Row
    changes: list[Row]
    # Itself and all that it needs, directly or not.
    needs: frozenset[str]
    excludes: frozenset[str]


def selected(model: Model, change: Row) -> list[str]:
    given = {name: change[name] for name in _SELECTORS if change[name] is not None}
    return model.components.filter(**given)["component_id"].to_list() if given else []


def _applied(model: Model, change: Row) -> Model:
    action, name = change["action"], change["component_id"]
    given = {column: change[column] for column in _OWN_COLUMNS if change[column] is not None}
    if action in ("set", "scale"):
        if not (names := selected(model, change)):
            raise InputError(
                f"no component in service fits {', '.join(change[n] for n in _SELECTORS if change[n])}. Check it."
            )
        return (model.change if action == "set" else model.scale)(names, **{change["parameter"]: change["value"]})
    if action == "replace":
        # A component of another class no longer has the old one's own rates.
        return model.change(name, **dict.fromkeys(_RATES if "component_class" in given else ()) | given)
    if action == "move":
        return model.move(change["load_point_id"], change["node"], change["feeder_id"])
    return model.add(name, **given) if action == "add" else model.remove(name)


def with_works(model: Model, works: Iterable[Work]) -> Model:
    changes = (change for work in works for change in work.changes)
    for change in sorted(changes, key=lambda change: (_ORDER.index(change["action"]), change["row_id"])):
        try:
            model = _applied(model, change)
        except InputError as error:
            raise fault("work_changes", change, f"work {change['work_id']}: {error}") from None
    return model


def _check_change(change: Row, known: Iterable[str]) -> None:
    action, objection = change["action"], None
    used = {"work_id", "action", *_NEEDS[action], *_USES.get(action, ())}
    if change["work_id"] not in known:
        objection = f"work_id {change['work_id']} is not in works. Add it there."
    elif blank := [name for name in _NEEDS[action] if change[name] is None]:
        objection = f"{blank[0]} is blank, and {action} needs it. Fill it in."
    elif idle := [name for name in WORK_CHANGES.column_names if change[name] is not None and name not in used]:
        objection = f"{idle[0]} means nothing for {action}. Leave it blank."
    elif change["parameter"] and change["parameter"] not in _NUMBERS:
        hint = suggestion(change["parameter"], _NUMBERS)
        objection = f"parameter {change['parameter']} is not a number of components. {hint}"
    elif change["parameter"] and all(change[name] is None for name in _SELECTORS):
        objection = f"nothing says what to {action}. Give one or more of {', '.join(_SELECTORS)}."
    if objection:
        raise fault("work_changes", change, objection)


def _named(row: Row, column: str, known: Iterable[str]) -> set[str]:
    names = {name.strip() for name in (row[column] or "").split("|")} - {""}
    if unknown := names - set(known):
        remedy = "Put | between the names of several works."
        raise fault("works", row, f"{column} names {min(unknown)}, which is not a work. {remedy}")
    return names


def _claims(model: Model, change: Row) -> Iterable[tuple[str, str]]:
    """What a change decides: a component or load point, and which of its columns, or * for all."""
    if change["action"] == "set":
        names = [change["component_id"]] if change["component_id"] else selected(model, change)
        return [(f"component {name}", change["parameter"]) for name in names]
    if change["action"] == "scale":
        return [(f"component {change['component_id']}", "")] if change["component_id"] else []
    if change["action"] == "move":
        return [(f"load point {change['load_point_id']}", "node")]
    return [(f"component {change['component_id']}", "*" if change["action"] == "remove" else change["action"])]


def _refuse_clashes(model: Model, works: dict[str, Work]) -> None:
    claimed: dict[str, list[tuple[str, Row]]] = {}
    for work in works.values():
        for change in work.changes:
            for what, aspect in _claims(model, change):
                for other_aspect, other in claimed.get(what, []):
                    is_apart = other["work_id"] == change["work_id"] or works[other["work_id"]].needs & work.excludes
                    if not is_apart and ("*" in (aspect, other_aspect) or aspect == other_aspect != ""):
                        what_else = f"so does work {other['work_id']} in row {other['source_row']}"
                        clash = f"work {change['work_id']} changes {what}, and {what_else}"
                        raise fault("work_changes", change, f"{clash}. Let one exclude the other.")
                claimed.setdefault(what, []).append((aspect, change))


def works_of(listed: pl.DataFrame, changes: pl.DataFrame, model: Model) -> dict[str, Work]:
    if listed.is_empty():
        raise InputError("There are no works. Deliver works and work_changes, and run `gridledger run` again.")
    rows = {row["work_id"]: row for row in listed.iter_rows(named=True)}
    for change in (every_change := changes.to_dicts()):
        _check_change(change, rows)
    requires, excludes = (
        {name: _named(row, column, rows) for name, row in rows.items()} for column in ("requires", "excludes")
    )
    works = {}
    for name, row in rows.items():
        needs = {name}
        while more := set().union(*(requires[needed] for needed in needs)) - needs:
            needs |= more
        barred = {other for other in rows if excludes[other] & needs}.union(*(excludes[needed] for needed in needs))
        if both := needs & barred:
            other = max(both - {name} or both)
            raise fault("works", row, f"work {name} both needs and excludes {other}. Correct requires or excludes.")
        if not row["life_years"]:
            raise fault("works", row, "life_years is 0. Give the years for which it saves.")
        own = [change for change in every_change if change["work_id"] == name]
        if not own and not any(name in required for required in requires.values()):
            raise fault(
                "works", row, f"work {name} has no row in work_changes, and no other needs it. Say what it does."
            )
        works[name] = Work(row, own, frozenset(needs), frozenset(barred))
    _refuse_clashes(model, works)
    return works
