"""A pandapower JSON file as feeders, components and load_points. Its tables are read as data, without pandapower."""

import json
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

from pipelines.network.importing.buses import Buses, Place
from pipelines.network.importing.imported import Imported, Options, Row
from schemas.errors import InputError

Table = dict[int, Row]
# A switch's `et`, and the table of the element that it opens.
_HOSTS = {"l": "line", "t": "trafo", "t3": "trafo3w"}
# By the first word of a switch's type. The protection module names a breaker after its relay, as in CB_DTOC.
_ROLES = {"cb": "breaker", "fuse": "fuse", "recloser": "recloser", "sectionalizer": "sectionalizer"}
_ROLES |= dict.fromkeys(("", "ls", "lbs", "ds"), "switch")
_NOT_TAKEN = {
    "{generator or store, which is|generators and stores, which are} not taken to supply an island": (
        "gen",
        "sgen",
        "asymmetric_sgen",
        "storage",
    ),
    "{element|elements} of a kind that is not read": (
        "shunt",
        "ward",
        "xward",
        "dcline",
        "line_dc",
        "tcsc",
        "svc",
        "ssc",
        "vsc",
    ),
}


class _Net:
    def __init__(self, document: Any) -> None:
        content = document["_object"] if document["_class"] == "pandapowerNet" else None
        self.content: Row = json.loads(content) if isinstance(content, str) else dict(content)  # type: ignore[arg-type]

    def table(self, name: str) -> Table:
        if name not in self.content:
            return {}
        split = json.loads(self.content[name]["_object"])
        rows = zip(split["index"], split["data"], strict=True)
        return {index: dict(zip(split["columns"], row, strict=True)) for index, row in rows}


def _bus(index: float) -> str:
    return f"bus.{int(index)}"


def _in_service(net: _Net, kind: str, imported: Imported, dead: set[int]) -> Table:
    rows = net.table(kind)
    off = [
        index
        for index, row in rows.items()
        if row.get("in_service") is False or any(row[key] in dead for key in row if key.endswith("bus"))
    ]
    imported.leave_out((f"{kind}.{index}" for index in off), "{element|elements} out of service")
    return {index: rows[index] for index in sorted(rows.keys() - set(off))}


def _branches(net: _Net, imported: Imported, dead: set[int]) -> dict[str, Row]:
    branches: dict[str, Row] = {}
    lines = _in_service(net, "line", imported, dead)
    for index, line in lines.items():
        km, abreast = line["length_km"], line.get("parallel") or 1
        branches[f"line.{index}"] = {
            "from_node": _bus(line["from_bus"]),
            "to_node": _bus(line["to_bus"]),
            "component_class": line.get("std_type") or line.get("type") or "line",
            "length": km,
            "length_km": km,
            "resistance_ohm": km * line["r_ohm_per_km"] / abreast,
            "reactance_ohm": km * line["x_ohm_per_km"] / abreast,
            "rating_amps": line.get("max_i_ka") and 1000 * line["max_i_ka"] * abreast * (line.get("df") or 1),
        }
    doubled = (f"line.{index}" for index, line in lines.items() if (line.get("parallel") or 1) > 1)
    imported.assume(doubled, "{line|lines} of several circuits in parallel {fails|fail} as one")
    for kind, sides in (("trafo", ("lv",)), ("trafo3w", ("mv", "lv"))):
        for index, row in _in_service(net, kind, imported, dead).items():
            for place, (upper, lower) in enumerate(zip(("hv", *sides), sides, strict=False)):
                kv = {_bus(row[f"{side}_bus"]): row[f"vn_{side}_kv"] for side in (upper, lower)}
                own = {"failure_rate": 0.0} if place else {"component_class": "transformer"}
                ends = dict(zip(("from_node", "to_node"), kv, strict=True))
                branches[f"{kind}.{index}{'.3' * place}"] = own | ends | {"kv": kv}
    for index, row in _in_service(net, "impedance", imported, dead).items():
        ends = {"from_node": _bus(row["from_bus"]), "to_node": _bus(row["to_bus"])}
        branches[f"impedance.{index}"] = ends | {"component_class": "impedance"}
    return branches


def _role(switch: Row) -> str | None:
    return _ROLES.get(re.split(r"[\s_-]", str(switch.get("type") or "").strip().lower())[0])


def _cut_in_switches(
    net: _Net, branches: dict[str, Row], places: dict[str, Place], hours: float, dead: set[int]
) -> list[str]:
    """Gives those that open nothing in service."""
    idle = []
    for index, row in net.table("switch").items():
        name, near, role = f"switch.{index}", _bus(row["bus"]), _role(row) or "switch"
        far: str | None = None
        if row["et"] == "b":
            far = None if {row["bus"], row["element"]} & dead else _bus(row["element"])
        else:
            stem = f"{_HOSTS[row['et']]}.{int(row['element'])}"
            for host in (branches[key] for key in (stem, f"{stem}.3") if key in branches):
                for end in ("from_node", "to_node"):
                    if host.setdefault(f"{end} at first", host[end]) == _bus(row["bus"]):
                        near, far = (near, far) if far else (host[end], f"{near}.{name}")
                        if "kv" in host:
                            host["kv"][far] = host["kv"][host[end]]
                        host[end] = far
            if far and near in places:
                places[far] = places[near]
        if far is None:
            idle.append(name)
            continue
        branches[name] = {
            "from_node": near,
            "to_node": far,
            "role": role,
            "normally_open": not row["closed"],
            "switching_hours": hours,
        } | ({"head": name} if role in ("breaker", "recloser") and row["et"] != "t" else {})
    return idle


def _loads(net: _Net, imported: Imported, dead: set[int]) -> list[Row]:
    at_bus = defaultdict[str, list[tuple[float, float | None, set[str]]]](list)
    for kind in ("load", "asymmetric_load", "motor"):
        for row in _in_service(net, kind, imported, dead).values():
            by_phase = {phase.upper(): row.get(f"p_{phase}_mw") or 0 for phase in "abc"}
            mw = row.get("p_mw") or row.get("pn_mech_mw") or sum(by_phase.values())
            phases = {phase for phase, own in by_phase.items() if own} or set("ABC")
            scaling = 1 if row.get("scaling") is None else row["scaling"]
            at_bus[_bus(row["bus"])].append((1000 * mw * scaling, row.get("sn_mva"), phases))
    imported.assumed.append("Each load is one customer, and its power times its scaling is its average_kw.")
    return [
        {
            "load_point_id": bus,
            "node": bus,
            "customers": len(loads),
            "average_kw": max(0, sum(kw for kw, _, _ in loads)),
            "kva": 1000 * sum(mva or 0 for _, mva, _ in loads) or None,
            "phase": "".join(sorted(set().union(*(phases for _, _, phases in loads)))),
        }
        for bus, loads in at_bus.items()
    ]


def _drawn(net: _Net, kind: str) -> dict[int, Any]:
    """Coordinates are GeoJSON in a column from version 3 on, and a table of their own before."""
    shapes = {index: row["geo"] for index, row in net.table(kind).items() if row.get("geo")}
    found = {index: (json.loads(one) if isinstance(one, str) else one)["coordinates"] for index, one in shapes.items()}
    for index, row in net.table(f"{kind}_geodata").items():
        found[index] = [row["x"], row["y"]] if kind == "bus" else row["coords"]
    return {index: place for index, place in found.items() if place and None not in place}


def _read(net: _Net, path: Path, options: Options) -> Imported:
    imported, every_bus = Imported(net.content.get("name") or path.stem), net.table("bus")
    dead = {index for index, row in every_bus.items() if row.get("in_service") is False}
    branches, points = _branches(net, imported, dead), _loads(net, imported, dead)
    places = {
        _bus(index): (place[0], place[1])
        for index, place in _drawn(net, "bus").items()
        if not isinstance(place[0], list)
    }
    routes = {f"line.{index}": [(x, y) for x, y, *_ in route] for index, route in _drawn(net, "line").items()}
    idle = _cut_in_switches(net, branches, places, options.switching_hours, dead)
    imported.leave_out(idle, "{switch|switches} on what is out of service")
    slack = {index: row for index, row in net.table("gen").items() if row.get("slack") and row["in_service"]}
    grids = [(f"ext_grid.{index}", row) for index, row in _in_service(net, "ext_grid", imported, dead).items()]
    grids += [(f"gen.{index}", row) for index, row in slack.items()]
    for what, kinds in _NOT_TAKEN.items():
        names = (f"{kind}.{index}" for kind in kinds for index in net.table(kind))
        imported.leave_out((name for name in names if name not in dict(grids)), what)
    network, feeders = Buses(branches, {point["node"] for point in points}, routes), []
    for name, grid in grids:
        source = {
            "feeder_id": imported.name if len(grids) == 1 else name,
            "source_node": _bus(grid["bus"]),
            "voltage_kv": every_bus[grid["bus"]]["vn_kv"],
            "source_voltage_pu": grid.get("vm_pu"),
        }
        own, feeder_at = network.feeders(source, imported, split=options.split_feeders)
        feeders += own
        for point in points:
            point["feeder_id"] = feeder_at.get(point["node"], point.get("feeder_id"))
    imported.assumed.append("pandapower states no failure rates, so each line and transformer takes that of its class.")
    imported.assume(
        (name for name in branches if name.startswith("switch.")),
        f"{{switch|switches}} {{takes|take}} {options.switching_hours:g} h to operate (--switching-hours)",
    )
    imported.assume(
        sorted({str(row["type"]) for row in net.table("switch").values() if not _role(row)}),
        "unknown {type|types} of switch {clears|clear} no fault",
    )
    network.draw(places, points + feeders, options.crs, imported)
    imported.take(feeders, [row | {"component_id": name} for name, row in branches.items()], points)
    return imported


def read(path: Path, options: Options) -> Imported:
    try:
        return _read(_Net(json.loads(path.read_bytes())), path, options)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(
            f"{path} is not a whole pandapower network ({type(error).__name__}: {str(error)[:100]}). "
            "Save it again with pandapower.to_json. A GeoJSON layer needs no import: put it in inbox/components."
        ) from None
