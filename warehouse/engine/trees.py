"""Trees as arrays. Nothing here recurses, and depth costs only its logarithm."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def follow(pointer: Integers) -> Integers:
    """Where each chain of pointers ends, by doubling."""
    while not np.array_equal(further := pointer[pointer], pointer):
        pointer = further
    return pointer


def skip_to_smaller(pointer: Integers, values: NDArray[Any], *, or_equal: bool = False) -> Integers:
    """Moves each pointer along its chain to the first smaller value. A chain ends at one that points to itself."""
    pointer, too_large = pointer.copy(), np.greater if or_equal else np.greater_equal
    moving = np.arange(len(pointer))
    while True:
        target = pointer[moving]
        moving = moving[too_large(values[target], values[moving]) & (pointer[target] != target)]
        if not len(moving):
            return pointer
        pointer[moving] = pointer[pointer[moving]]


def expand(first: Integers, stop: Integers) -> tuple[Integers, Integers]:
    """Every number in each range, and the range that it is in."""
    sizes = stop - first
    owner = np.repeat(np.arange(len(first)), sizes)
    return np.arange(len(owner)) + (first - np.cumsum(sizes) + sizes)[owner], owner


def running_total(values: NDArray[Any]) -> NDArray[Any]:
    """The sum of a range is the total at its stop less that at its first."""
    return np.concatenate([[0], np.cumsum(values)])


def _graph(size: int, one: Integers, other: Integers) -> Any:
    from scipy.sparse import coo_array

    return coo_array((np.ones(len(one)), (one, other)), shape=(size, size)).tocsr()


def islands(size: int, one: Integers, other: Integers) -> Integers:
    """A number for each node, the same for those that the edges connect."""
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(_graph(size, one, other), directed=False)[1], np.int64)


@dataclass(frozen=True)
class Tree:
    """Nodes are numbered depth first from the root 0, so that a node and all below it are the range up to its last."""

    parent: Integers
    last: Integers

    @classmethod
    def spanning(cls, size: int, one: Integers, other: Integers) -> tuple["Tree", Integers]:
        """From node 0 of a graph, with each node's number in it, or -1. Every edge joins a node to an ancestor."""
        from scipy.sparse.csgraph import depth_first_order

        order, predecessor = depth_first_order(_graph(size, one, other), 0, directed=False)
        place = np.full(size, -1)
        place[order] = np.arange(len(order))
        parent = np.concatenate([[0], place[predecessor[order[1:]]]])
        last_child = np.arange(len(order))
        np.maximum.at(last_child, parent[1:], np.arange(1, len(order)))
        return cls(parent, follow(last_child)), place

    def __len__(self) -> int:
        return len(self.parent)

    def holds(self, top: Integers, node: Integers) -> Flags:
        return (top <= node) & (node <= self.last[top])

    def sums_below(self, values: NDArray[Any]) -> NDArray[Any]:
        total = running_total(values)
        below: NDArray[Any] = total[self.last + 1] - total[:-1]
        return below

    def nearest(self, marked: Flags) -> Integers:
        """The first marked node at or above each node, else the root."""
        # The answer changes only where the range of a marked node starts or ends, and marked nodes are often few.
        tops = np.append(0, np.flatnonzero(marked[1:]) + 1)
        each, stops = np.arange(len(tops)), self.last[tops] + 1
        around = tops[skip_to_smaller(np.maximum(each - 1, 0), -stops, or_equal=True)]
        edges, holders = np.concatenate([stops[::-1], tops]), np.concatenate([around[::-1], tops])
        order = np.argsort(edges, kind="stable")
        return np.repeat(holders[order][:-1], np.diff(edges[order]))

    def crossings(self, upper: Integers, lower: Integers) -> Integers:
        """For each node, how many of these edges leave its subtree upward."""
        return self.sums_below(np.bincount(lower, minlength=len(self)) - np.bincount(upper, minlength=len(self)))
