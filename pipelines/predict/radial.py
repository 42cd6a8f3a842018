"""The radial method: what clears each fault, and who goes dark. `restoring` finds who comes back early."""

from typing import NamedTuple

import numpy as np

from pipelines.predict.effects import Effects, Outcomes, Sources
from pipelines.predict.network import Network
from pipelines.predict.restoring import Faults, restore
from warehouse.engine.trees import Flags, Floats, Integers

# Below this chance of getting so far, a device is taken to work.
_NEGLIGIBLE = 1e-14


class Causes(NamedTuple):
    """Faults between the same devices and with the same repair time have the same effects."""

    # Nothing at or above this node can be opened to cut a load point off from the fault.
    position: Integers
    # Devices that can clear or isolate it are at or above this node.
    above: Integers
    repair_hours: Floats


def causes_of(network: Network) -> tuple[Sources, Causes]:
    devices, traits = network.devices, network.traits
    is_device = devices.protects | ~np.isnan(devices.switching_hours)
    zone = network.tree.nearest(network.is_supply | (network.at_nodes(is_device, False) > 0))
    failing = np.flatnonzero(network.is_radial & (traits.rate > 0))
    position, above = zone[network.lower[failing]], zone[network.upper[failing]]
    times, time_class = np.unique(traits.repair_hours[failing], return_inverse=True)
    key = (position * 2 + is_device[failing]) * len(times) + time_class
    _, example, cause = np.unique(key, return_index=True, return_inverse=True)
    causes = Causes(position[example], above[example], times[time_class[example]])
    return Sources(failing, cause, traits.rate[failing]), causes


def clear(network: Network, causes: Causes, protects: Flags) -> tuple[Outcomes, Integers]:
    """Tries the protective devices above each cause in turn. Gives the outcomes, and the node that opens in each."""
    tree, traits = network.tree, network.traits
    protector = tree.nearest(network.is_supply | (network.at_nodes(protects, False) > 0))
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


def permanent(network: Network) -> Effects:
    sources, causes = causes_of(network)
    outcomes, opened = clear(network, causes, network.devices.protects)
    faults = Faults(causes.position[outcomes.cause], causes.above[outcomes.cause], opened, outcomes.hours)
    return Effects("permanent", sources, outcomes, restore(network, faults))


def temporary_openings(network: Network) -> tuple[Integers, Integers, Flags]:
    """The components with temporary faults, the node that opens for each, and whether that is a fuse."""
    failing = np.flatnonzero(network.is_radial & (network.traits.temporary_rate > 0))
    if not len(failing):
        return failing, failing, failing > 0
    tree, devices, above = network.tree, network.devices, network.upper[failing]
    recloser = tree.nearest(network.is_supply | (network.at_nodes(devices.recloses, False) > 0))[above]
    fuse = tree.nearest(network.at_nodes(devices.is_fuse, False) > 0)[above]
    blows = (fuse > recloser) & (network.at_nodes(network.traits.saves_fuses, False)[recloser] == 0)
    return failing, np.where(blows, fuse, recloser), blows


def temporary(network: Network) -> Effects:
    failing, opened, blows = temporary_openings(network)
    hours = network.traits.repair_hours[network.feeding[opened]] * blows
    rates = network.traits.temporary_rate[failing]
    return Effects.one_each("temporary", failing, rates, hours, *network.points_below(opened))


def maintenance(network: Network) -> Effects:
    traits = network.traits
    worked_on = np.flatnonzero(network.is_radial & (traits.maintenance_rate > 0))
    rates, hours = traits.maintenance_rate[worked_on], traits.maintenance_hours[worked_on]
    return Effects.one_each("maintenance", worked_on, rates, hours, *network.points_below(network.lower[worked_on]))
