"""Places for the nodes of a network that has no coordinates. No two lines cross.

A trunk runs to and fro across the page. Each branch leaves it at a right angle, on the side with more room, and its
own branches do the same.
"""

from dataclasses import dataclass, field

import numpy as np

from warehouse.engine.trees import Floats, Integers, Tree

_WIDTH_OVER_HEIGHT = 1.6
_GAP = 2
# A trunk shorter than this is never folded.
_NARROWEST = 40


@dataclass
class Schematic:
    x: Floats
    y: Floats
    # The corners on the way to a node from its parent, where the trunk turns.
    bends: dict[int, list[tuple[float, float]]] = field(default_factory=dict)


def _lay(tree: Tree, children: list[list[int]], top: int, drawn: Schematic) -> list[int]:
    """Puts the main line from `top` along the x axis, and gives its nodes. Each call has at most half the nodes."""
    line, x, free = [top], 0.0, {1: -1.0, -1: -1.0}
    while True:
        node, at = line[-1], None
        for child in children[node][1:]:
            _lay(tree, children, child, drawn)
            own, side = slice(child, tree.last[child] + 1), min(free, key=free.__getitem__)
            along, across = drawn.x[own].copy(), drawn.y[own].copy()
            start = max(x, free[side] + 1 - across.min())
            at = x = start if at is None else at
            drawn.x[own], drawn.y[own], free[side] = start + across, side * (along + 1), start + across.max()
        drawn.x[node], drawn.y[node], x = x, 0, x + 1
        if not children[node]:
            return line
        line.append(children[node][0])


def _fold(tree: Tree, trunk: list[int], drawn: Schematic, width: float, top: float) -> float:
    """Moves a feeder below `top`, in rows of about that width. Gives where it ends."""
    nodes = np.arange(trunk[0], tree.last[trunk[0]] + 1)
    on_trunk = np.zeros(len(tree), bool)
    on_trunk[trunk] = True
    row_of = (drawn.x[tree.nearest(on_trunk)[nodes]] // width).astype(np.int64)
    rows = [nodes[row_of == row] for row in np.unique(row_of)]
    edge = max(np.ptp(drawn.x[row]) for row in rows)
    before: float | None = None
    for number, row in enumerate(rows):
        along, level = drawn.x[row] - drawn.x[row].min(), top - drawn.y[row].min()
        drawn.x[row], drawn.y[row] = edge - along if number % 2 else along, drawn.y[row] + level
        if before is not None:
            turn = edge + 1 if number % 2 else -1
            drawn.bends[int(row[0])] = [(turn, before), (turn, level)]
        before, top = level, drawn.y[row].max() + _GAP
    return top + _GAP


def schematic(tree: Tree, supplies: Integers) -> Schematic:
    """Of these supplies, one below the other."""
    size, drawn = tree.last - np.arange(len(tree)) + 1, Schematic(np.zeros(len(tree)), np.zeros(len(tree)))
    children: list[list[int]] = [[] for _ in range(len(tree))]
    for node in np.argsort(-size, kind="stable")[1:].tolist():
        children[tree.parent[node]].append(node)
    trunks = [_lay(tree, children, supply, drawn) for supply in supplies.tolist()]
    spans = [slice(supply, tree.last[supply] + 1) for supply in supplies]
    area = sum((np.ptp(drawn.x[own]) + 1) * (np.ptp(drawn.y[own]) + _GAP) for own in spans)
    width, top = max(_NARROWEST, float(np.sqrt(area * _WIDTH_OVER_HEIGHT))), 0.0
    for trunk in trunks:
        top = _fold(tree, trunk, drawn, width, top)
    return drawn
