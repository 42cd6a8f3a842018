"""The demo's network: feeders with a switched trunk, fused laterals and a transformer at each load point."""

import re
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np

Row = dict[str, Any]

# Feeder, substation and area. Neighbours in this list are tied at their far ends.
FEEDERS = (
    ("Market", "Riverside", "urban"),
    ("Harbour", "Riverside", "urban"),
    ("Mill Road", "Riverside", "semi_urban"),
    ("Orchards", "Hilltop", "semi_urban"),
    ("North Valley", "Hilltop", "rural"),
    ("Lakes", "Hilltop", "rural"),
)
SWITCHING_HOURS = 0.75
RECONFIGURED_ON = date(2025, 7, 1)
_VOLTAGE_KV = 13.8
_ZONES = 3
_SECTIONS_PER_ZONE = 3
_POINTS_PER_LATERAL = 4
_SECTION_KM = {"urban": 0.5, "semi_urban": 0.9, "rural": 1.4}
_CUSTOMERS_PER_POINT = {"urban": 20, "semi_urban": 11, "rural": 5}
_TRANSFORMER_KVA = (15, 25, 37.5, 50, 75, 112.5, 150)


@dataclass
class Network:
    feeders: list[Row] = field(default_factory=list)
    components: list[Row] = field(default_factory=list)
    load_points: list[Row] = field(default_factory=list)
    # For each component that can fail: the device that clears it, or else the zone of the trunk that it lies in.
    cleared_by: dict[str, str] = field(default_factory=dict)
    zones: dict[str, int] = field(default_factory=dict)

    def add_source(self, feeder: str, substation: str, area: str) -> None:
        place = {"source_node": substation, "substation": substation, "area": area}
        self.feeders.append({"feeder_id": feeder, **place, "voltage_kv": _VOLTAGE_KV})

    def add(self, name: str, feeder: str, start: str, end: str, role: str = "conductor", **more: Any) -> str:
        row: Row = {"component_id": name, "feeder_id": feeder, "role": role, "from_node": start, "to_node": end}
        if "length_km" in more:
            row["resistance_ohm"] = round(0.4 * more["length_km"], 3)
            row["reactance_ohm"] = round(0.35 * more["length_km"], 3)
            row["rating_amps"] = 250
        if role == "switch":
            row["switching_hours"] = SWITCHING_HOURS
        self.components.append(row | more)
        return end


def _add_lateral(network: Network, rng: np.random.Generator, feeder: str, area: str, tap: str, zone: int) -> None:
    fuse = f"FU-{tap}"
    node = network.add(fuse, feeder, tap, f"{tap}.0", "fuse")
    for place in range(1, _POINTS_PER_LATERAL + 1):
        name = f"{tap}.{place}"
        length = round(_SECTION_KM[area] * rng.uniform(0.2, 0.9), 2)
        node = network.add(f"L-{name}", feeder, node, name, component_class="overhead_lateral", length_km=length)
        cutout = network.add(f"CO-{name}", feeder, node, f"{name}.c", "fuse")
        network.add(f"TX-{name}", feeder, cutout, f"{name}.lv", component_class="transformer")
        network.cleared_by |= {f"L-{name}": fuse, f"TX-{name}": f"CO-{name}"}
        customers = 1 + int(rng.poisson(_CUSTOMERS_PER_POINT[area]))
        network.zones[f"LP-{name}"] = zone
        network.load_points.append(
            {
                "load_point_id": f"LP-{name}",
                "feeder_id": feeder,
                "node": f"{name}.lv",
                "phase": "ABC"[len(network.load_points) // _POINTS_PER_LATERAL % 3],
                "customers": customers,
                "kva": float(next((kva for kva in _TRANSFORMER_KVA if kva >= 2.5 * customers), _TRANSFORMER_KVA[-1])),
            }
        )


def _add_feeder(network: Network, rng: np.random.Generator, feeder: str, substation: str, area: str) -> str:
    code = feeder[:3].upper()
    network.add_source(feeder, substation, area)
    node = network.add(f"CB-{feeder}", feeder, substation, f"{code}0", "breaker")
    kind = "underground_trunk" if area == "urban" else "overhead_trunk"
    for section in range(_ZONES * _SECTIONS_PER_ZONE):
        zone, name = section // _SECTIONS_PER_ZONE, f"{code}{section + 1}"
        if zone and section % _SECTIONS_PER_ZONE == 0:
            node = network.add(f"SW-{name}", feeder, node, f"{name}.s", "switch")
        length = round(_SECTION_KM[area] * rng.uniform(0.6, 1.4), 2)
        node = network.add(f"T-{name}", feeder, node, name, component_class=kind, length_km=length)
        network.zones[f"T-{name}"] = zone
        _add_lateral(network, rng, feeder, area, name, zone)
    return node


def _add_loop(network: Network) -> None:
    """Two cables run in parallel to a hospital. Both are never out at once in the demo's few years."""
    feeder, substation = "Hospital", FEEDERS[0][1]
    network.add_source(feeder, substation, "urban")
    for side in ("A", "B"):
        network.add(f"CB-HOS-{side}", feeder, substation, f"HOS.{side}1", "breaker")
        faults: Row = {"active_failure_rate": 0.15, "isolation_hours": 1, "failure_rate": 0.15, "repair_hours": 12}
        upkeep: Row = {"maintenance_rate": 0.5, "maintenance_hours": 8}
        network.add(f"C-HOS-{side}", feeder, f"HOS.{side}1", f"HOS.{side}2", **faults, **upkeep)
        network.add(f"CB-HOS-{side}2", feeder, f"HOS.{side}2", "HOS", "breaker", protection_probability=0.98)
    network.load_points.append(
        {"load_point_id": "LP-HOS", "feeder_id": feeder, "node": "HOS", "phase": "ABC", "customers": 3, "kva": 300.0}
    )


def is_handed_over(row: Row) -> bool:
    """Whether a component or a load point lies in the last zone of the first feeder, which goes to the second."""
    node = row.get("to_node") or row["node"]
    section = re.match(rf"{FEEDERS[0][0][:3].upper()}(\d+)", node)
    return section is not None and int(section[1]) > (_ZONES - 1) * _SECTIONS_PER_ZONE


def reconfigured(network: Network) -> tuple[list[Row], list[Row]]:
    """The components and the load points, once the tie is closed and the switch before that zone is open."""
    first, second = FEEDERS[0][0], FEEDERS[1][0]
    is_open = {f"TIE-{first}": False, f"SW-{first[:3].upper()}{(_ZONES - 1) * _SECTIONS_PER_ZONE + 1}": True}
    components, points = (
        [row | {"feeder_id": second} if is_handed_over(row) else row for row in rows]
        for rows in (network.components, network.load_points)
    )
    return [
        row | {"normally_open": is_open.get(row["component_id"], row.get("normally_open"))} for row in components
    ], points


def generate_network(rng: np.random.Generator) -> Network:
    network = Network()
    ends = [_add_feeder(network, rng, *feeder) for feeder in FEEDERS]
    for place in range(0, len(FEEDERS), 2):
        feeder = FEEDERS[place][0]
        network.add(f"TIE-{feeder}", feeder, ends[place], ends[place + 1], "switch", normally_open=True)
    _add_loop(network)
    return network
