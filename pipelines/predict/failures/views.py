"""The network as the faults of some phases meet it, and as the load points of some phases feel them.

The radial method runs once for each view. A network with no bank and no tie of fewer than three phases has one view.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pipelines.network.phases import ALL_PHASES
from pipelines.network.topology import Network


def _by_fault(network: Network) -> Iterator[tuple[Network, int]]:
    devices, traits, members = network.devices, network.traits, network.banks.members
    is_operable = ~np.isnan(devices.switching_hours)
    if not (devices.protects | is_operable | (traits.maintenance_rate > 0))[members].any():
        yield network, ALL_PHASES
        return
    for phases in np.unique(network.phases[network.is_radial]).tolist():
        protects, operable, fails = devices.protects.copy(), is_operable.copy(), network.phases == phases
        for able in (protects, operable):
            able[members] = network.banks.acting(phases, able[members])
        acting = replace(devices.only(protects), switching_hours=np.where(operable, devices.switching_hours, np.nan))
        rates = {name: getattr(traits, name) * fails for name in ("rate", "temporary_rate", "maintenance_rate")}
        yield replace(network, devices=acting, traits=replace(traits, **rates)), phases


def views(network: Network) -> Iterator[Network]:
    members, ties = network.banks.members, np.flatnonzero(network.is_tie & (network.phases != ALL_PHASES))
    if not len(members) + len(ties):
        yield network
        return
    for view, fault_phases in _by_fault(network):
        opened, alike = network.banks.phases_opened(fault_phases), dict[bytes, Network]()
        for phases in np.unique(network.point_phases).tolist():
            spared = members[(opened & phases == 0) & network.is_radial[members]]
            useless = ties[network.phases[ties] & phases != phases]
            key, felt_by = np.append(spared, useless).tobytes(), network.point_phases == phases
            if (known := alike.get(key)) is not None:
                alike[key] = replace(known, felt_by=felt_by | np.asarray(known.felt_by))
                continue
            present, sparing = np.ones(len(network.phases), bool), np.zeros(len(network.tree), bool)
            present[useless], sparing[network.lower[spared]] = False, True
            alike[key] = replace(view, devices=view.devices.only(present), sparing=sparing, felt_by=felt_by)
        yield from alike.values()
