"""The radial method: what clears each fault, and who goes dark. `restoring` finds who comes back early."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pipelines.network.topology import Network
from pipelines.predict.failures.effects import Effects, Outcomes, Sources, Stretches
from pipelines.predict.failures.restoring import Faults, restore
from pipelines.predict.failures.views import views
from warehouse.engine.trees import Flags, Floats, Integers

# Below this chance of getting so far, a device is taken to work.
_NEGLIGIBLE = 1e-14
_SPARSEST = 30


class Causes(NamedTuple):
    """Faults between the same devices and with the same repair time have the same effects."""

    # Nothing at or above this node can be opened to cut a load point off from the fault.
    position: Integers
    # Devices that can clear or isolate it are at or above this node.
    above: Integers
    repair_hours: Floats


def _distinct(keys: Integers) -> tuple[Integers, Integers]:
    """A place at which each distinct key stands, in their order, and the number of each place's key."""
    if (size := keys.max(initial=0) + 1) > _SPARSEST * len(keys):
        return np.unique(keys, return_index=True, return_inverse=True)[1:]
    # Repair times are usually few, and then a table is quicker than sorting.
    table = np.full(size, -1)
    table[keys] = np.arange(len(keys))
    example = table[present := np.flatnonzero(table >= 0)]
    table[present] = np.arange(len(present))
    return example, table[keys]


def causes_of(network: Network) -> tuple[Sources, Causes]:
    devices, traits = network.devices, network.traits
    is_device = devices.protects | ~np.isnan(devices.switching_hours)
    zone = network.heads(is_device)
    failing = np.flatnonzero(network.is_radial & (traits.rate > 0))
    position, above = zone[network.lower[failing]], zone[network.upper[failing]]
    times, time_class = traits.repair_times, traits.repair_class[failing]
    key = (position * 2 + is_device[failing]) * len(times) + time_class
    example, cause = _distinct(key)
    causes = Causes(position[example], above[example], times[time_class[example]])
    return Sources(failing, cause, traits.rate[failing]), causes


def clear(network: Network, causes: Causes, protects: Flags) -> tuple[Outcomes, Integers]:
    """Tries the protective devices above each cause in turn. Gives the outcomes, and the node that opens in each."""
    tree, traits = network.tree, network.traits
    protector = network.heads(protects)
    works, delay = network.at_nodes(traits.protection_chance, 1), network.at_nodes(traits.repair_hours, 0)
    cause, node, hours = np.arange(len(causes.above)), protector[causes.above], causes.repair_hours
    reached = np.ones(len(cause))
    rounds: list[tuple[Integers, Floats, Floats, Integers]] = []
    while not rounds or len(cause):
        missed = reached * (1 - works[node])
        goes_on = missed > _NEGLIGIBLE
        rounds.append((cause, np.where(goes_on, reached * works[node], reached), hours, node))
        cause, reached, hours = cause[goes_on], missed[goes_on], (hours + delay[node])[goes_on]
        node = protector[tree.parent[node[goes_on]]]
    cause, probability, hours, node = (np.concatenate(column) for column in zip(*rounds, strict=True))
    order = np.argsort(cause, kind="stable")
    order = order[probability[order] > 0]
    return Outcomes(cause[order], probability[order], hours[order]), node[order]


def _reclosing(network: Network, tripped: Integers, repair_hours: Floats) -> tuple[Floats, Floats, Flags]:
    """The chance that each closes again by itself; else the hours that it stays open, and if they are its own."""
    chance = network.at_nodes(network.traits.reclosing_chance, 1)[tripped]
    by_hand = network.at_nodes(network.devices.switching_hours, np.nan)[tripped]
    return chance, np.where(np.isnan(by_hand), repair_hours, by_hand) * (chance < 1), ~np.isnan(by_hand)


def can_trip_above(network: Network) -> bool:
    return bool(network.devices.is_sectionalizer.any() or network.traits.saves_fuses.any())


class Trips(NamedTuple):
    """What reclosers, breakers and blown fuses do. For each outcome: the node above its fault, and what opens."""

    effects: Effects
    above: Integers
    opened: Integers


def trips_above(network: Network, sources: Sources, causes: Causes, outcomes: Outcomes, opened: Integers) -> Trips:
    """A sectionalizer, or a fuse under a fuse_saving device, clears a fault only after that device has tripped.

    These are the same faults as those of `permanent`, as the other load points below that device feel them.
    """
    devices, tripped = network.devices, network.heads(network.devices.recloses)[opened]
    is_saved = (
        network.at_nodes(devices.is_fuse, False)[opened] * network.at_nodes(network.traits.saves_fuses, False)[tripped]
    )
    trips = (network.at_nodes(devices.is_sectionalizer, False)[opened] + is_saved > 0) & ~network.is_supply[tripped]
    chance, hours, is_fixed = _reclosing(network, tripped, causes.repair_hours[outcomes.cause])
    (first, stop), (dark_first, dark_stop) = network.points_cut_off(tripped), network.points_cut_off(opened)
    outcome = np.arange(len(opened)).repeat(2)
    first = np.column_stack([first, dark_stop]).ravel()
    stop = np.column_stack([dark_first.clip(None, stop), stop]).ravel()
    kept = trips[outcome] & (first < stop)
    stretches = Stretches(outcome[kept], first[kept], stop[kept], np.zeros(kept.sum()), chance[outcome[kept]])
    effects = Effects("permanent", sources, outcomes._replace(hours=hours), stretches, network.felt_by, is_fixed)
    return Trips(effects, causes.above[outcomes.cause], tripped)


def permanent(network: Network) -> list[Effects]:
    sources, causes = causes_of(network)
    outcomes, opened = clear(network, causes, network.devices.protects)
    faults = Faults(causes.position[outcomes.cause], causes.above[outcomes.cause], opened, outcomes.hours)
    dark = Effects("permanent", sources, outcomes, restore(network, faults), network.felt_by)
    if not can_trip_above(network):
        return [dark]
    return [dark, trips_above(network, sources, causes, outcomes, opened).effects]


def temporary_openings(network: Network) -> tuple[Integers, Integers, Flags]:
    """The components with temporary faults, the node that opens for each, and whether that is a fuse."""
    failing = np.flatnonzero(network.is_radial & (network.traits.temporary_rate > 0))
    if not len(failing):
        return failing, failing, failing > 0
    above = network.upper[failing]
    recloser = network.heads(network.devices.recloses)[above]
    fuse = network.tree.nearest(network.at_nodes(network.devices.is_fuse, False) > 0)[above]
    blows = (fuse > recloser) & (network.at_nodes(network.traits.saves_fuses, False)[recloser] == 0)
    return failing, np.where(blows, fuse, recloser), blows


def temporary(network: Network) -> Trips:
    (failing, opened, blows), traits = temporary_openings(network), network.traits
    chance, hours, is_fixed = _reclosing(network, opened, traits.repair_hours[failing])
    hours, each = np.where(blows, traits.repair_hours[network.feeding[opened]], hours), np.arange(len(failing))
    first, stop = network.points_cut_off(opened)
    kept = each[first < stop]
    effects = Effects(
        "temporary",
        Sources(failing, each, traits.temporary_rate[failing]),
        Outcomes(each, np.ones(len(each)), hours),
        Stretches(kept, first[kept], stop[kept], np.zeros(len(kept)), (chance * ~blows)[kept]),
        network.felt_by,
        is_fixed & ~blows,
    )
    return Trips(effects, network.upper[failing], opened)


def forced(network: Network) -> list[Effects]:
    """All that the faults of the radial parts do."""
    every = []
    for view in views(network):
        every += permanent(view)
        every += [temporary(view).effects] if view.traits.temporary_rate.any() else []
    return [effects for effects in every if len(effects.stretches.first)]


def maintenance(network: Network) -> Iterator[Effects]:
    for view in views(network):
        traits = view.traits
        worked_on = np.flatnonzero(view.is_radial & (traits.maintenance_rate > 0))
        rates, hours = traits.maintenance_rate[worked_on], traits.maintenance_hours[worked_on]
        effects = Effects.one_each("maintenance", worked_on, rates, hours, *view.points_cut_off(view.lower[worked_on]))
        yield replace(effects, felt_by=view.felt_by)
