"""Why a load point is predicted to be interrupted: how it is supplied, and which components put it off."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from pipelines.audit.reader import confirm
from pipelines.network.topology import Network
from pipelines.predict import Model, Prediction
from pipelines.predict.failures.restoring import back_feeds
from pipelines.predict.measures import by_component
from pipelines.runtime.console import Block, Grid
from schemas.errors import InputError, suggestion
from warehouse.engine.trees import Integers
from warehouse.release.releases import Release

_FIGURES = ("rate", "hours", "momentary_rate")
_NAMED_IN_A_ROW = 3


def _way(network: Network, node: int) -> Integers:
    """The components from the source down to a node. Through a loop, it is one of the ways."""
    above, closed = network.tree.holds(network.lower, np.array(node)), network.is_radial | network.in_loop
    on_way = np.flatnonzero(closed & above & (network.tree.parent[network.lower] == network.upper))
    return on_way[np.unique(network.lower[on_way], return_index=True)[1]]


def _way_in_words(network: Network, node: int, *, in_full: bool) -> str:
    """Each device by name. A long run of conductors is counted."""
    way = _way(network, node)
    if not len(way):
        return "at the source"
    rows = network.components[way].with_columns(in_loop=network.in_loop[way])
    words = [rows["from_node" if network.ends[0, way[0]] == network.upper[way[0]] else "to_node"][0] + " (source)"]
    for run in rows.with_columns(run=pl.struct("role", "in_loop").rle_id()).partition_by("run"):
        names, role, looped = run["component_id"].to_list(), run["role"][0], ", in a loop" if run["in_loop"][0] else ""
        if role == "conductor" and len(names) > _NAMED_IN_A_ROW and not in_full:
            words.append(f"{len(names)} conductors from {names[0]} to {names[-1]}{looped}")
        else:
            words += [name if role == "conductor" and not looped else f"{name} ({role}{looped})" for name in names]
    return " > ".join(words)


def _paths(prediction: Prediction, place: int, name: str, limit: int | None) -> list[Block]:
    network, node = prediction.network, int(prediction.network.point_places[place])
    names, feeds = network.components["component_id"], back_feeds(network)
    blocks: list[Block] = [f"Normal supply: {_way_in_words(network, node, in_full=limit is None)}"]
    cut_sets = prediction.cut_sets.filter(load_point_id=name).sort("hours", descending=True)
    if cuts := [" + ".join(cut) for cut in cut_sets["components"]]:
        blocks.append(f"A loop gives it other paths. These outages together cut them all: {'; '.join(cuts[:limit])}")
    serves = network.tree.holds(feeds.device, np.array(node)) & (
        network.point_phases[place] & ~network.phases[feeds.tie] == 0
    )
    for tie, far in dict.fromkeys(zip(feeds.tie[serves].tolist(), feeds.far[serves].tolist(), strict=True)):
        opened = names.gather(network.feeding[feeds.device[serves & (feeds.tie == tie) & (feeds.far == far)]])
        way = _way_in_words(network, far, in_full=limit is None)
        blocks.append(f"Back-feed through tie {names[tie]}, after opening {' or '.join(opened)}: {way} > {names[tie]}")
    return blocks + (["No tie can back-feed it."] if not serves.any() else [])


def _causes(prediction: Prediction, place: int) -> pl.DataFrame:
    network, measures = prediction.network, prediction.measures
    only = (np.arange(network.points.height) == place).astype(float)
    sums = {
        figure: by_component(prediction.forced, [(measure, only)], network.components.height)
        for figure, measure in zip(_FIGURES, (measures.sustained, measures.hours, measures.momentary), strict=True)
    }
    rows = network.components.select("component_id", "component_class", "failure_rate", "repair_hours", **sums)
    felt = rows.filter(pl.any_horizontal(pl.col(_FIGURES) > 0))
    return felt.sort("hours", "rate", "component_id", descending=[True, True, False])


def explain_load_point(release: Release, name: str, limit: int | None) -> Iterator[Block]:
    published = release.table("predicted_load_points").filter(load_point_id=name)
    if published.is_empty():
        known = release.table("load_points")["load_point_id"]
        if name in known:
            raise InputError(f"Load point {name} is not predicted. The table findings says why.")
        near = suggestion(name, known) if len(known) <= 20 else ""
        raise InputError(f"Load point {name} is not in release {release.id}. {near or 'Check the id.'}")
    prediction = Model.load(release).predict()
    place = int(prediction.network.points["load_point_id"].index_of(name) or 0)
    causes = _causes(prediction, place)
    totals = causes.select(pl.col(_FIGURES).sum()).row(0)
    if release.is_of_this_version:
        for figure, total in zip(_FIGURES, totals, strict=True):
            confirm(f"the {figure} of {name}", total, published[figure][0])
    rest = causes.clear() if limit is None else causes[limit:]
    rows = list(Grid.of(causes.head(causes.height - rest.height), digits=6).rows)
    for label, part in ((f"{rest.height:,} more", rest), ("Total", causes)):
        if part.height or label == "Total":
            (sums,) = Grid.of(part.select(pl.col(_FIGURES).sum()), digits=6).rows
            rows.append([label, "", None, None, *sums])
    rate = f"{published['rate'][0]:.6g}"
    yield (
        f"Load point {name} can expect {rate} interruption{'' if rate == '1' else 's'} "
        f"and {published['hours'][0]:.6g} h a year."
    )
    if not np.allclose(totals, published.select(_FIGURES).row(0)):
        yield "Another version made that release. The figures below are this version's, and differ."
    yield from (*_paths(prediction, place, name, limit), "")
    yield Grid(["Component", "Class", "Faults a year", "Repair, h", "Interruptions", "Hours", "Momentary"], rows)
    if rest.height:
        yield "--all shows every row."
