"""What each device fed on the day it opened: the nodes that lose every path to a source."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from warehouse.engine.trees import Flags, Integers, Tree, expand

NOTHING_FED = pl.DataFrame(schema={"device_id": pl.String, "local_day": pl.Date, "node": pl.String})


def _days(rows: pl.DataFrame, *names: str) -> list[Integers]:
    return [rows[name].to_physical().to_numpy().astype(np.int64) for name in names]


def _holds(day: int, first: Integers, last: Integers) -> Flags:
    return (first <= day) & (day <= last)


@dataclass(frozen=True)
class _Network:
    """Every version of the network. Node 0 stands above all the sources."""

    size: int
    ends: tuple[Integers, Integers]
    sources: Integers
    # The nodes that have a load point.
    loaded: Integers

    def fed(self, closed: Flags, live: Flags, devices: Integers) -> tuple[Integers, Integers]:
        """Pairs of a loaded node and the place in `devices` of a component that alone feeds it."""
        roots = np.unique(self.sources[live])
        one = np.concatenate([self.ends[0][closed], np.zeros_like(roots)])
        other = np.concatenate([self.ends[1][closed], roots])
        tree, place = Tree.spanning(self.size, one, other)
        supplied = place[one] >= 0
        hangs_by_one = tree.crossings(*np.sort([place[one][supplied], place[other][supplied]], axis=0)) == 1

        # A retired device reaches what its successor between the same nodes does.
        upper, lower = np.sort([place[self.ends[0][devices]], place[self.ends[1][devices]]], axis=0)
        feeding = np.flatnonzero((upper > 0) & (tree.parent[lower] == upper) & hangs_by_one[lower])
        loaded = self.loaded[np.argsort(place[self.loaded])]
        first = np.searchsorted(place[loaded], lower[feeding])
        position, owner = expand(first, np.searchsorted(place[loaded], tree.last[lower[feeding]], side="right"))
        return loaded[position], feeding[owner]


def reach(components: pl.DataFrame, sources: pl.DataFrame, opened: pl.DataFrame, loaded: pl.DataFrame) -> pl.DataFrame:
    """The network is walked once for each stretch of days in which it stood still and some device opened."""
    is_then = pl.col("local_day").is_between("term_from", "term_to")
    opened = opened.join(components.with_row_index("edge"), left_on="device_id", right_on="component_id").filter(
        is_then
    )
    if opened.is_empty() or sources.is_empty():
        return NOTHING_FED
    named = (components["from_node"], components["to_node"], sources["node"], loaded["node"])
    nodes = pl.concat(named).unique().sort()
    one, other, roots, points = (nodes.search_sorted(names).to_numpy().astype(np.int64) + 1 for names in named)
    network, can_carry = _Network(len(nodes) + 1, (one, other), roots, points), components["can_carry"].to_numpy()
    service, supply = _days(components, "in_service_from", "in_service_to"), _days(sources, "term_from", "term_to")
    changes = np.unique(np.concatenate([service[0], service[1] + 1, supply[0], supply[1] + 1]))
    opened = opened.with_columns(stretch=np.searchsorted(changes, _days(opened, "local_day")[0], side="right"))
    found = [NOTHING_FED]
    for together in opened.select("device_id", "local_day", "edge", "stretch").partition_by("stretch"):
        day = _days(together, "local_day")[0][0]
        if (live := _holds(day, *supply)).any():
            fed, device = network.fed(can_carry & _holds(day, *service), live, together["edge"].to_numpy())
            found.append(together[device].select("device_id", "local_day", node=nodes.gather(fed - 1)))
    return pl.concat(found)
