"""Feeders as schematics: each runs from left to right, with its branches below it."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from pipelines.plan.candidates import MARK
from pipelines.predict import Model
from pipelines.predict.network import flags
from warehouse.engine.trees import Flags, Integers

_FEEDERS_DRAWN = 6
_NODES_DRAWN = 260
_WIDTH, _MARGIN, _ROW = 900, 24, 10


@dataclass(frozen=True)
class Symbol:
    x: float
    y: float
    role: str
    name: str
    is_new: bool


@dataclass(frozen=True)
class Drawing:
    title: str
    width: int
    height: int
    lines: str
    changed_lines: str
    symbols: list[Symbol]
    left_out: int


def _layout(parent: Integers, size: Integers, nodes: Integers) -> dict[int, tuple[int, int]]:
    """Each node's column and row. The largest child carries its parent's row on, so that no lines cross."""
    children: dict[int, list[int]] = {}
    for node in nodes[np.argsort(-size[nodes], kind="stable")][1:].tolist():
        children.setdefault(parent[node], []).append(node)
    places, waiting, rows = {}, [(int(nodes[0]), 0, False)], 0
    while waiting:
        node, column, branches = waiting.pop()
        rows += branches
        places[node] = column, rows
        waiting += reversed([(child, column + 1, place > 0) for place, child in enumerate(children.get(node, []))])
    return places


def _drawing(model: Model, supply: int, is_new: Flags) -> Drawing:
    network, tree = model.network, model.network.tree
    nodes, size = np.arange(supply, tree.last[supply] + 1), tree.last - np.arange(len(tree)) + 1
    matters = (
        tree.sums_below(np.bincount(network.ends[:, is_new | network.is_tie].clip(0).ravel(), minlength=len(tree))) > 0
    )
    smallest = np.sort(size[nodes])[::-1][_NODES_DRAWN] if len(nodes) > _NODES_DRAWN else 0
    places = _layout(tree.parent, size, nodes[matters[nodes] | (size[nodes] > smallest)])
    step = (_WIDTH - 3 * _MARGIN) / max(1, *(column for column, _ in places.values()))
    spot = {node: (round(_MARGIN + column * step, 1), _MARGIN + row * _ROW) for node, (column, row) in places.items()}
    roles, names = network.components["role"], network.components["component_id"]
    lines: dict[bool, list[str]] = {False: [], True: []}
    symbols = [Symbol(*spot[supply], "source", "Source", False)]
    for node in list(places)[1:]:
        (left, top), (x, y), component = spot[tree.parent[node]], spot[node], int(network.feeding[node])
        is_device = component >= 0 and roles[component] != "conductor"
        lines[bool(component >= 0 and is_new[component] and not is_device)].append(f"M{left} {top}V{y}H{x}")
        if is_device:
            symbols.append(
                Symbol(
                    (left + x) / 2, y, roles[component], names[component].removeprefix(MARK), bool(is_new[component])
                )
            )
    for tie in np.flatnonzero(network.is_tie).tolist():
        for x, y in (spot[end] for end in network.ends[:, tie] if end in spot):
            symbols.append(Symbol(x + 9, y, "tie", names[tie].removeprefix(MARK), bool(is_new[tie])))
    symbols += [
        Symbol(*spot[node], "load", name, False)
        for node, name in zip(network.point_places, network.points["load_point_id"], strict=True)
        if node in spot
    ]
    first, stop = network.points_below(np.array(supply))
    title = ", ".join(network.points["feeder_id"][int(first) : int(stop)].drop_nulls().unique().sort()) or "Feeder"
    height = int(max(y for _, y in spot.values())) + _MARGIN
    return Drawing(
        title,
        _WIDTH,
        height,
        "".join(lines[False]),
        "".join(lines[True]),
        sorted(symbols, key=lambda one: one.is_new),
        len(nodes) - len(places),
    )


def drawings(model: Model, new: list[str]) -> tuple[list[Drawing], int]:
    """The feeders with the most new or changed components, and how many more have some."""
    network = model.network
    is_new = flags(network.components, pl.col("component_id").is_in(new))
    supply = network.supply
    changes = np.bincount(supply[network.lower[is_new & (network.upper > 0)]], minlength=len(supply))
    changed = [node for node in np.argsort(-changes, kind="stable").tolist() if changes[node]]
    shown = changed[:_FEEDERS_DRAWN] or [int(supply[network.point_places[0]])]
    return [_drawing(model, node, is_new) for node in shown], max(0, len(changed) - _FEEDERS_DRAWN)
