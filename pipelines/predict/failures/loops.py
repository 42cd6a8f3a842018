"""What outages inside loops do: overlapping outages of a cut set, overloads and active failures."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from pipelines.network.scopes import YEAR_HOURS
from pipelines.network.topology import Network, flags, numbers
from pipelines.predict.failures.active import active_failures
from pipelines.predict.failures.cut_sets import Loops, minimal_cut_sets
from pipelines.predict.failures.effects import Effects, Sources
from schemas.settings.network import Weather
from warehouse.engine.trees import Floats, Integers


@dataclass(frozen=True)
class Cuts:
    """The cut sets of one order. Each mode of overlap has a rate and a duration in hours for each cut."""

    components: Integers
    modes: dict[str, tuple[Floats, Floats]]
    cut: Integers
    first: Integers
    stop: Integers

    def effects(self) -> Iterator[Effects]:
        count, order = self.components.shape
        for mode, (rate, hours) in self.modes.items():
            if rate.any():
                sources = Sources(self.components.ravel(), np.arange(count).repeat(order), rate.repeat(order) / order)
                yield Effects.unswitched(f"{mode} of {order}", sources, hours, self.cut, self.first, self.stop)


@dataclass(frozen=True)
class LoopedParts:
    cuts: list[Cuts]
    effects: list[Effects]
    # For each loop that was too dense, by its top node: one of its components, and the order reached.
    too_dense: dict[int, tuple[int, int]]


def _overlap_hours(hours: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        overlap: Floats = 1 / (1 / hours).sum(axis=0)
    return overlap


def _forced(rate: Floats, hours: Floats) -> Floats:
    """Any one fails while all the others are out."""
    out = rate * hours / YEAR_HOURS
    overlapping: Floats = np.sum(
        [rate[last] * np.delete(out, last, 0).prod(axis=0) for last in range(len(rate))], axis=0
    )
    return overlapping


def _forced_in_two_weathers(normal: Floats, adverse: Floats, hours: Floats, weather: Weather) -> tuple[Floats, Floats]:
    """The rate of overlaps, and the share of them that begin in adverse weather."""
    calm, storm, repair = weather.normal_hours / YEAR_HOURS, weather.adverse_hours / YEAR_HOURS, hours / YEAR_HOURS
    in_calm = normal.prod(axis=0) * repair.sum(axis=0) + storm / calm * (adverse * normal[::-1] * repair).sum(axis=0)
    in_storm = (normal * adverse[::-1] * repair).sum(axis=0) + 2 * storm * adverse.prod(axis=0)
    both = calm * in_calm + storm * in_storm
    return both / (calm + storm), np.divide(storm * in_storm, both, out=np.zeros_like(both), where=both > 0)


def _modes(network: Network, members: Integers, weather: Weather | None) -> dict[str, tuple[Floats, Floats]]:
    """`members` has a row for each place in a cut, and a column for each cut."""
    traits = network.traits
    rate, hours = traits.rate[members], traits.repair_hours[members]
    forced = _forced(rate, hours)
    if len(members) > 2:
        return {"forced": (forced, _overlap_hours(hours))}
    by_weather = (flags(network.components, pl.col("in_two_weathers")) & (traits.rate > 0))[members]
    normal, adverse = (
        np.where(by_weather, numbers(network.components, name)[members], rate)
        for name in ("normal_rate", "adverse_rate")
    )
    lasting = _overlap_hours(hours)
    if weather:
        in_two_weathers, stormy_share = _forced_in_two_weathers(normal, adverse, hours, weather)
        forced = np.where(by_weather.any(axis=0), in_two_weathers, forced)
        lasting += 0 if weather.repair_in_storms else weather.adverse_hours * stormy_share
    planned_hours = traits.maintenance_hours[members]
    planned = traits.maintenance_rate[members] * planned_hours / YEAR_HOURS
    modes = {"forced": (forced, lasting)}
    for name, out, other in (("first", 0, 1), ("second", 1, 0)):
        overlap = _overlap_hours(np.array([planned_hours[out], hours[other]]))
        modes[f"maintenance on the {name}"] = (planned[out] * normal[other], overlap)
    blinks = (traits.temporary_rate[members][::-1] * (rate * hours / YEAR_HOURS + planned)).sum(axis=0)
    return modes | {"temporary": (blinks, np.zeros(len(blinks)))}


def _cuts(network: Network, loops: Loops, members: Integers, weather: Weather | None) -> Cuts:
    # A load point is cut off if an odd number of the cut's edges lie on its path in the tree.
    components, on_tree = loops.component[members], loops.on_tree[members]
    first, stop = network.points_below(network.lower[components])
    edges = np.sort(np.hstack([first * on_tree, stop * on_tree]), axis=1)
    cut = np.arange(len(members)).repeat(members.shape[1])
    return Cuts(components, _modes(network, components.T, weather), cut, edges[:, 0::2].ravel(), edges[:, 1::2].ravel())


def _overloads(network: Network, loops: Loops) -> Effects:
    rate = (network.traits.rate * numbers(network.components, "overload_probability"))[loops.component]
    component, loop = loops.component[rate > 0], loops.loop[rate > 0]
    hours = network.traits.repair_hours[component]
    return Effects.one_each("overload", component, rate[rate > 0], hours, *network.points_below(loop))


def looped_parts(network: Network, weather: Weather | None, highest_order: int) -> LoopedParts:
    if not network.in_loop.any():
        return LoopedParts([], [], {})
    loops, traits = Loops.of(network), network.traits
    can_be_out = (traits.rate + traits.temporary_rate + traits.maintenance_rate)[loops.component] > 0
    found = minimal_cut_sets(loops, can_be_out, highest_order)
    cuts = [_cuts(network, loops, members, weather) for members in found.members if len(members)]
    effects = [effects for of_order in cuts for effects in of_order.effects()]
    too_dense = {
        top: (int(loops.component[np.argmax(loops.loop == top)]), order) for top, order in found.reached.items()
    }
    return LoopedParts(cuts, [*effects, _overloads(network, loops), *active_failures(network)], too_dense)
