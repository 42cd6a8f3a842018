"""The minimal cut sets of the looped parts.

Each edge outside the spanning tree gets a random label, and each tree edge the XOR of those whose cycles it lies on. A
set of edges is a cut exactly when its labels XOR to zero, so cuts are found by joins and not by searching the graph.
"""

from dataclasses import dataclass

import numpy as np
import polars as pl

from pipelines.network.topology import Network
from schemas import limits
from warehouse.engine.trees import Flags, Integers


@dataclass(frozen=True)
class Loops:
    """The components that lie in loops. A loop is named by the node below which lies all that is fed through it."""

    component: Integers
    loop: Integers
    on_tree: Flags
    label: Integers

    @classmethod
    def of(cls, network: Network) -> "Loops":
        tree, component = network.tree, np.flatnonzero(network.in_loop)
        upper, lower, size = network.upper[component], network.lower[component], len(tree)
        joining = np.flatnonzero(tree.parent[lower] == upper)
        on_tree = np.zeros(len(component), bool)
        on_tree[joining[np.unique(lower[joining], return_index=True)[1]]] = True
        label = np.random.default_rng(0).integers(1, 2**63, len(component))
        at_node = np.zeros(size + 1, np.int64)
        for end in (upper, lower):
            np.bitwise_xor.at(at_node, end[~on_tree] + 1, label[~on_tree])
        running = np.bitwise_xor.accumulate(at_node)
        label = np.where(on_tree, running[tree.last[lower] + 1] ^ running[lower], label)
        # Two tree edges are in one loop if some cycle runs through both.
        children = np.sort(tree.parent[1:] * size + np.arange(1, size))
        top = children[np.searchsorted(children, (upper * size + lower)[~on_tree], "right") - 1] % size
        loop = tree.nearest(tree.crossings(top, lower[~on_tree]) == 0)[lower]
        return cls(component, loop, on_tree, label)


@dataclass(frozen=True)
class CutSets:
    # For each order, one row a cut: its places in `Loops`.
    members: list[Integers]
    # The loops that had to stop short, with the order that each reached.
    reached: dict[int, int]


def _within_limit(sizes: pl.DataFrame, limit: int) -> pl.DataFrame:
    """The loops, smallest first, whose sizes together stay within the limit."""
    return sizes.sort("size", "loop").filter(pl.col("size").cum_sum() <= limit).select("loop")


def _label_sets(labels: pl.DataFrame, order: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The sets of three or four different labels whose XOR is zero, and the loops that could be searched."""
    pairs_in = labels.group_by("loop").agg(size=pl.len().cast(pl.Float64) ** 2 / 2)
    searched = _within_limit(pairs_in, limits.CUT_SET_SEARCH)
    each = labels.join(searched, on="loop").select("loop", "label")
    pairs = each.join(each, on="loop").filter(pl.col("label") < pl.col("label_right"))
    pairs = pairs.select("loop", a="label", b="label_right", both=pl.col("label") ^ pl.col("label_right"))
    if order == 3:
        return pairs.rename({"both": "c"}).filter(pl.col("c") > pl.col("b")).join(
            each.rename({"label": "c"}), on=["loop", "c"]
        ), searched
    twins = pairs.group_by("loop", "both").len().group_by("loop").agg(size=(pl.col("len").cast(pl.Float64) ** 2).sum())
    searched = _within_limit(searched.join(twins, on="loop", how="left").fill_null(0), limits.CUT_SET_SEARCH)
    pairs = pairs.join(searched, on="loop")
    others = pairs.rename({"a": "c", "b": "d"})
    return pairs.join(others, on=["loop", "both"]).filter(pl.col("c") > pl.col("b")).drop("both"), searched


def minimal_cut_sets(loops: Loops, can_be_out: Flags, highest_order: int) -> CutSets:
    edges = pl.DataFrame({"edge": np.arange(len(loops.loop)), "loop": loops.loop, "label": loops.label}).filter(
        can_be_out
    )
    labels = edges.group_by("loop", "label").agg(size=pl.len().cast(pl.Float64))
    members, reached = [], dict[int, int]()
    for order in range(2, highest_order + 1):
        names = list("abcd"[:order])
        if order == 2:
            sets, searched = labels.select("loop", a="label", b="label"), labels.select("loop").unique()
        else:
            sets, searched = _label_sets(labels, order)
        counted = sets.with_columns(ways=pl.lit(0.5 if order == 2 else 1.0))
        for name in names:
            counted = counted.join(labels.rename({"label": name}), on=["loop", name])
            counted = counted.with_columns(pl.col("ways") * pl.col("size")).drop("size")
        sizes = searched.join(counted.group_by("loop").agg(size=pl.col("ways").sum()), on="loop", how="left")
        fitting = _within_limit(sizes.fill_null(0), limits.CUT_SETS)
        reached |= dict.fromkeys(labels.join(fitting, on="loop", how="anti")["loop"].unique(), order - 1)
        labels, sets = labels.join(fitting, on="loop"), sets.join(fitting, on="loop")
        for name in names:
            sets = sets.join(edges.rename({"label": name, "edge": f"edge_{name}"}), on=["loop", name])
        cuts = sets.filter(pl.col("edge_a") < pl.col("edge_b")) if order == 2 else sets
        columns = [f"edge_{name}" for name in names]
        members.append(cuts.select(columns).sort(columns).to_numpy().reshape(-1, order))
    return CutSets(members, reached)
