"""Which load points each device feeds: those that lose every path to a source when it opens."""

import numpy as np
import polars as pl

from warehouse.engine.trees import Tree

_NO_REACH = {"device_id": pl.String, "first_place": pl.Int64, "last_place": pl.Int64}
_NO_PLACES = {"node": pl.String, "place": pl.Int64}


def reach(components: pl.DataFrame, sources: pl.Series) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Numbers the nodes so that what a device feeds is one range. Gives the ranges, and each node's number.

    `components` has `component_id`, `from_node`, `to_node`, and `closed` for those that carry power today.
    """
    if components.is_empty() or sources.is_empty():
        return pl.DataFrame(schema=_NO_REACH), pl.DataFrame(schema=_NO_PLACES)
    nodes = pl.concat([components["from_node"], components["to_node"], sources]).unique().sort()
    *ends, roots = (
        nodes.search_sorted(names).to_numpy().astype(np.int64) + 1
        for names in (components["from_node"], components["to_node"], sources.unique())
    )
    closed = components["closed"].to_numpy()
    # Node 0 stands above all the sources.
    one, other = np.concatenate([ends[0][closed], np.zeros_like(roots)]), np.concatenate([ends[1][closed], roots])
    tree, place = Tree.spanning(len(nodes) + 1, one, other)
    supplied = place[one] >= 0
    hangs_by_one = tree.crossings(*np.sort([place[one][supplied], place[other][supplied]], axis=0)) == 1

    # A retired device reaches what its successor between the same nodes does.
    upper, lower = np.sort([place[ends[0]], place[ends[1]]], axis=0)
    feeds = (upper > 0) & (tree.parent[lower] == upper) & hangs_by_one[lower]
    ranges = pl.DataFrame(
        {"device_id": components["component_id"], "first_place": lower, "last_place": tree.last[lower]}
    )
    return ranges.filter(feeds), pl.DataFrame({"node": nodes, "place": place[1:]}).filter(pl.col("place") > 0)
