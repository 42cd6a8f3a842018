"""An OpenDSS model as feeders, components and load_points."""

import math
import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from pipelines.network.importing.buses import Buses, Place, steps_voltage
from pipelines.network.importing.imported import Imported, Options, Row
from pipelines.network.importing.opendss_script import buses, conductors, each, letters, opened, stated
from schemas.errors import InputError

# By the number of OpenDSS's unit of length, and then by its name.
_KM = {1: 1.609344, 2: 0.3048, 3: 1, 4: 0.001, 5: 0.0003048, 6: 0.0000254, 7: 0.00001, 8: 0.000001}
_KM_BY_NAME = dict(zip(("mi", "kft", "km", "m", "ft", "in", "cm", "mm"), _KM.values(), strict=True))
_PROTECTION = {"Relays": "breaker", "Reclosers": "recloser", "Fuses": "fuse"}
_NOT_TAKEN = ("generator", "pvsystem", "storage", "isource")
_DEFAULT_PERCENT_PERMANENT = 20
_HALF_SERVICE_KV = 0.14
_FIRST_HALF = re.compile(r".*?([\d_-]?)m1")


def _impedances(line: Any) -> Row:
    length, size = line.Length(), line.Phases()
    # The positive sequence is the mean self term less the mean mutual one.
    return {
        name: length * (own := sum(matrix[:: size + 1]) / size)
        - length * (sum(matrix) - own * size) / max(1, size * (size - 1))
        for name, matrix in (("resistance_ohm", line.RMatrix()), ("reactance_ohm", line.XMatrix()))
    }


def _line(line: Any, own: Row, code: Row, *, is_switch: bool) -> Row:
    """With `stated`, the figures of the line or else of its code, and `length`, in the unit that the rate is per."""
    code_km = _KM_BY_NAME.get(code.get("units", ""))
    length, km = line.Length(), _KM.get(line.Units(), code_km)
    row: Row = {"length": length, "stated": code | own}
    if "faultrate" not in own and km and code_km:
        row["length"] = length * km / code_km
    if is_switch:
        return row | {"role": "switch"}
    return row | {
        "length_km": None if km is None else length * km,
        "component_class": line.LineCode() or "line",
        "rating_amps": line.NormAmps(),
        **_impedances(line),
    }


def _winding_kv(dss: Any, transformer: Any) -> dict[str, float]:
    """The voltage between phases at each of its buses."""
    found: dict[str, float] = {}
    for winding, bus in enumerate(buses(dss)):
        transformer.Wdg(winding + 1)
        to_neutral = dss.CktElement.NumPhases() == 1 and len(conductors(dss, winding)) == 1
        found.setdefault(bus, transformer.kV() * (math.sqrt(3) if to_neutral else 1))
    return found


def _branch(dss: Any, row: Row, switching_hours: float, *, is_open: bool = False) -> Row:
    """Of the active element."""
    figures, ends = row["stated"], list(dict.fromkeys(buses(dss)))
    each_phase = range(1, dss.CktElement.NumPhases() + 1)
    is_open = is_open or any(all(dss.CktElement.IsOpen(end, one) for one in each_phase) for end in (1, 2))
    permanent = figures.get("pctperm", _DEFAULT_PERCENT_PERMANENT) / 100 * row.get("length", 1)
    return row | {
        "from_node": ends[0],
        "to_node": ends[1],
        "phase": None if len(nodes := conductors(dss)) == 3 else letters(nodes),
        "failure_rate": figures["faultrate"] * permanent if "faultrate" in figures else None,
        "repair_hours": figures.get("repair"),
        "normally_open": is_open,
        "switching_hours": switching_hours if is_open or row.get("role") == "switch" else None,
    }


def _held_open(dss: Any) -> set[str]:
    """The elements that a control is set to open. It acts only once the circuit is solved, or reset."""
    held = set()
    for kind in ("SwtControls", "Reclosers", "Relays"):
        settings = stated(dss, kind[:-1])
        for control in each(dss, kind):
            own = settings[control.Name().lower()]
            if (own.get("state") or own.get("action") or own.get("normal")) == "open":
                held.add(control.SwitchedObj().lower())
    return held


def _branches(dss: Any, switching_hours: float, imported: Imported) -> tuple[dict[str, Row], dict[str, Row]]:
    """Those that are enabled, and the disabled switches."""
    lines, codes, others = stated(dss, "line"), stated(dss, "linecode"), dict[str, dict[str, Row]]()
    controlled = {str(row.get("switchedobj")).lower() for row in stated(dss, "swtcontrol").values()}
    own, spare, shunts, branches = dict[str, Row](), {}, [], {}
    for name, figures in lines.items():
        dss.Lines.Name(name)
        code = codes.get(dss.Lines.LineCode().lower(), {})
        # A switch that is written with a length keeps it, and its faults with it.
        is_switch = dss.Lines.IsSwitch() or (f"line.{name}" in controlled and not code)
        own[f"line.{name}"] = row = _line(dss.Lines, figures, code, is_switch=is_switch)
        if is_switch and not dss.CktElement.Enabled() and len(set(buses(dss))) > 1:
            spare[f"line.{name}"] = _branch(dss, row, switching_hours, is_open=True)
    voltages = {dss.CktElement.Name().lower(): _winding_kv(dss, one) for one in each(dss, "Transformers")}
    names = [dss.CktElement.Name().lower() for _ in each(dss, "PDElements")]
    for kind in {name.partition(".")[0] for name in names} - {"line"}:
        others[kind] = stated(dss, kind)
    held = _held_open(dss)
    for name in names:
        dss.Circuit.SetActiveElement(name)
        (kind, _, short), ends = name.partition("."), list(dict.fromkeys(buses(dss)))
        if len(ends) < 2:
            shunts.append(name)
            continue
        row = own.get(name) or {"component_class": kind, "stated": others[kind][short]}
        branches[name] = _branch(dss, row, switching_hours, is_open=name in held)
        branches[name] |= {"kv": voltages[name]} if name in voltages else {}
        for winding, bus in enumerate(ends[2:], 3):
            branches[f"{name}.{winding}"] = {"from_node": ends[1], "to_node": bus, "failure_rate": 0.0}
            branches[f"{name}.{winding}"] |= (
                {"kv": {end: voltages[name][end] for end in (ends[1], bus)}} if name in voltages else {}
            )
    imported.leave_out(shunts, "shunt {element|elements}, which {carries|carry} no supply")
    return branches, spare


def _tell_of_rates(branches: dict[str, Row], imported: Imported) -> None:
    def those(test: Any) -> list[str]:
        return [name for name, row in branches.items() if "stated" in row and test(row, row["stated"])]

    imported.assume(
        those(lambda row, given: "faultrate" not in given and "component_class" in row),
        "{element|elements} {states|state} no faultrate, and {takes the rate of its|take the rate of their} class",
    )
    imported.assume(
        those(lambda _, given: given.get("faultrate") and "pctperm" not in given),
        "{element|elements} {states|state} a faultrate and no pctperm, "
        f"so {_DEFAULT_PERCENT_PERMANENT}% is permanent, as in OpenDSS",
    )
    imported.leave_out(
        those(lambda _, given: given.get("faultrate") and given.get("pctperm", 0) < 100),
        "{rate|rates} of temporary faults, as in OpenDSS's own indices",
    )
    imported.leave_out(
        those(lambda row, _: row.get("length_km", 0) is None),
        "{length|lengths} of line with no units, which a rate per km needs",
    )


def _cut_in(branches: dict[str, Row], host: Row, end: str, name: str, role: str, places: dict[str, Place]) -> None:
    outer, inner = host[end], f"{host[end]}.{name}"
    branches[name] = {"role": role, "from_node": outer, "to_node": inner} | {
        key: host.get(key) for key in ("phase", "feeder_id")
    }
    host[end] = inner
    if outer in places:
        places[inner] = places[outer]


def _protection(dss: Any) -> list[tuple[str, str, str, str]]:
    """Each device's name and role, with the element that it switches and the end."""
    return [
        (
            f"{kind.lower()[:-1]}.{one.Name()}",
            role,
            one.SwitchedObj().lower(),
            "from_node" if one.SwitchedTerm() == 1 else "to_node",
        )
        for kind, role in _PROTECTION.items()
        for one in each(dss, kind)
    ]


def _service_phases(network: Buses, sources: list[str]) -> dict[str, str]:
    """The primary phase of each bus below a lone single-phase transformer, where nodes 1 and 2 are not A and B."""
    steps, found = list(network.walk(sources)), dict[str, str]()
    feeding = Counter(far for name, _, far in steps if steps_voltage(network.branches[name]))
    for name, near, far in steps:
        branch = network.branches[name]
        if near in found:
            branch["phase"] = found[far] = found[near]
        elif steps_voltage(branch) and branch.get("phase") and feeding[far] == 1:
            found[far] = branch["phase"]
    return found


def _second_halves(dss: Any) -> list[str]:
    """Brazil's loss models write a customer as NAME_M1 and NAME_M2, each with half the power and its own load model."""
    loads = {one.Name(): ((dss.CktElement.BusNames(), one.kW()), one.Model()) for one in each(dss, "Loads")}
    found = []
    for name, (supply, model) in loads.items():
        match, second = _FIRST_HALF.fullmatch(name), f"{name[:-1]}2"
        # The m of farm1 and farm2 is part of a word.
        if match and second in loads and loads[second][0] == supply and (match[1] or loads[second][1] != model):
            found.append(second)
    return found


def _loads(dss: Any, imported: Imported) -> list[Row]:
    """The loads of one bus are one load point."""
    at_bus, points, split = defaultdict[str, list[Row]](list), [], []
    halves = dict.fromkeys(_second_halves(dss))
    for load in each(dss, "Loads"):
        nodes = conductors(dss)
        leg = min(nodes) if len(nodes) == 1 and load.kV() <= _HALF_SERVICE_KV else None
        customers = 0 if load.Name() in halves else load.NumCust()
        figures = {"customers": customers, "kw": load.kW(), "kva": abs(load.XfkVA() or load.kVABase())}
        at_bus[buses(dss)[0]].append(figures | {"nodes": nodes, "leg": leg})
    for bus, loads in at_bus.items():
        dss.Circuit.SetActiveBus(bus)
        legs = [sum(load["customers"] for load in loads if load["leg"] == leg) for leg in (1, 2)]
        # With a third node it is a three-phase secondary, whose loads are customers apart.
        twice = min(legs) * (3 not in dss.Bus.Nodes())
        split += [bus] if twice else []
        points.append(
            {
                "load_point_id": bus,
                "node": bus,
                "customers": sum(load["customers"] for load in loads) - twice,
                "average_kw": max(0, sum(load["kw"] for load in loads)),
                "kva": sum(load["kva"] for load in loads),
                "phase": letters(set().union(*(load["nodes"] for load in loads))),
            }
        )
    imported.assume(split, "{bus|buses} {has|have} a split-phase service, whose two 120 V loads are one customer")
    imported.assume(
        halves, "{load|loads} named M2 {is the second half|are the second halves} of the M1 at the same bus"
    )
    imported.assume(
        (name for name, row in stated(dss, "load").items() if "numcust" not in row and name not in halves),
        "{load|loads} {states|state} no numcust, and {counts|count} as 1",
    )
    imported.assumed.append("The kW of a load is its average_kw.")
    return points


def _places(dss: Any) -> dict[str, Place]:
    found = {}
    for bus in dss.Circuit.AllBusNames():
        dss.Circuit.SetActiveBus(bus)
        if dss.Bus.Coorddefined():
            found[bus] = dss.Bus.X(), dss.Bus.Y()
    return found


def _with_ties(network: Buses, spare: dict[str, Row], sources: list[str], dss: Any, imported: Imported) -> None:
    supplied = {*sources, *(far for _, _, far in network.walk(sources))}
    ties = {name: row for name, row in spare.items() if {row["from_node"], row["to_node"]} <= supplied}
    network.branches |= ties
    imported.assume(
        ties, "disabled {switch|switches} between two supplied buses {is a normally open tie|are normally open ties}"
    )
    every = [name.lower() for name in dss.Circuit.AllElementNames()]
    disabled = [name for name in every if dss.Circuit.SetActiveElement(name) >= 0 and not dss.CktElement.Enabled()]
    imported.leave_out((name for name in disabled if name not in ties), "disabled {element|elements}")
    generating = (name for name in every if name.startswith(tuple(f"{kind}." for kind in _NOT_TAKEN)))
    imported.leave_out(
        generating, "{generator or store, which is|generators and stores, which are} not taken to supply an island"
    )


def read(path: Path, options: Options) -> Imported:
    try:
        return _read(opened(path), options)
    except UnicodeDecodeError:
        raise InputError(
            f"{path} reads a file that is not UTF-8 text and could not be converted. "
            "Save that file as UTF-8, or name it by a relative path."
        ) from None


def _read(dss: Any, options: Options) -> Imported:
    sources = [
        {
            "feeder_id": dss.Circuit.Name() if source.Name() == "source" else source.Name(),
            "source_node": buses(dss)[0],
            "voltage_kv": source.BasekV(),
            "source_voltage_pu": source.PU(),
        }
        for source in each(dss, "Vsources")
    ]
    imported = Imported(sources[0]["feeder_id"] if sources else dss.Circuit.Name())
    (branches, spare), points = _branches(dss, options.switching_hours, imported), _loads(dss, imported)
    network, source_nodes = (
        Buses(branches, {point["node"] for point in points}),
        [one["source_node"] for one in sources],
    )
    _with_ties(network, spare, source_nodes, dss, imported)
    _tell_of_rates(branches, imported)
    devices, places = _protection(dss), _places(dss)
    heads = {host: name.partition(".")[2] for name, role, host, _ in devices if role != "fuse"}
    for host, name in (heads | {meter.MeteredElement().lower(): meter.Name() for meter in each(dss, "Meters")}).items():
        if host in branches:
            branches[host]["head"] = name
    feeders, feeder_at, phases = [], dict[str, str](), _service_phases(network, source_nodes)
    for source in sources:
        own, nodes = network.feeders(source, imported, split=options.split_feeders)
        feeders += own
        feeder_at |= nodes
    for point in points:
        point |= {"feeder_id": feeder_at.get(point["node"]), "phase": phases.get(point["node"], point["phase"])}
    unguarded = [name for name, row in branches.items() if "near" in row and name not in heads]
    imported.assume(
        unguarded,
        "metered {element|elements} {starts|start} a feeder and {has|have} no relay, so a breaker was put there",
    )
    devices += [
        (
            f"breaker.{branches[name]['head']}",
            "breaker",
            name,
            "from_node" if branches[name]["near"] == branches[name]["from_node"] else "to_node",
        )
        for name in unguarded
    ]
    for name, role, host, end in devices:
        if host in branches:
            _cut_in(branches, branches[host], end, name, role, places)
    imported.leave_out(
        (name for name, _, host, _ in devices if host not in branches), "{device|devices} on what is not a branch"
    )
    imported.assume(
        (name for name, row in branches.items() if row.get("switching_hours") is not None),
        f"{{switch|switches}} {{takes|take}} {options.switching_hours:g} h to operate (--switching-hours)",
    )
    network.draw(places, points + feeders, options.crs, imported)
    imported.take(feeders, [row | {"component_id": name} for name, row in branches.items()], points)
    return imported
