"""A model of buses and branches, as OpenDSS and pandapower have: its voltages, feeders and coordinates."""

from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from pipelines.network.importing.imported import Imported, Row
from schemas.datasets.network import OF_A_DRAWING

Place = tuple[float, float]
_LOW_VOLTAGE_KV = 1
# A distribution network that spans more degrees than this is drawn in some other unit.
_WIDEST_DEGREES = 5


def steps_voltage(branch: Row) -> bool:
    """A transformer has `kv`, the voltage at each of its nodes. A regulator's are about the same."""
    return "kv" in branch and max(branch["kv"].values()) > 1.25 * min(branch["kv"].values())


def _is_line(branch: Row) -> bool:
    return "length" in branch and branch.get("role", "conductor") == "conductor"


@dataclass
class Buses:
    """Branches and loads are rows of components and load_points, with some more keys."""

    branches: dict[str, Row]
    loaded: set[str]
    # The lines that are drawn through other points than their ends.
    routes: dict[str, list[Place]] = field(default_factory=dict)

    @cached_property
    def _closed_at(self) -> dict[str, list[tuple[str, str]]]:
        found = defaultdict(list)
        for name, branch in self.branches.items():
            if not branch.get("normally_open"):
                found[branch["from_node"]].append((name, branch["to_node"]))
                found[branch["to_node"]].append((name, branch["from_node"]))
        return found

    def walk(
        self, starts: list[str], passes: Callable[[str], bool] = lambda name: True
    ) -> Iterator[tuple[str, str, str]]:
        """Outward, each branch once: its name, its near node and its far one. It goes on past those that pass."""
        waiting, seen, used = deque(starts), set(starts), set()
        while waiting:
            for name, far in self._closed_at.get(near := waiting.popleft(), ()):
                if name not in used:
                    used.add(name)
                    yield name, near, far
                    if far not in seen and passes(name):
                        seen.add(far)
                        waiting.append(far)

    def substation(self, source: str, kv: float) -> tuple[list[str], float]:
        """The buses at which the feeders start, and their voltage: below each transformer that no load comes before."""
        buses, passed = [source], set[str]()
        while True:
            level = list(self.walk(buses, lambda name: not steps_voltage(self.branches[name])))
            down = [(name, far) for name, _, far in level if steps_voltage(self.branches[name]) and name not in passed]
            inside = {far for name, _, far in level if not steps_voltage(self.branches[name])} | set(buses)
            lower = [self.branches[name]["kv"][far] for name, far in down]
            has_lines = any(_is_line(self.branches[name]) for name, _, _ in level)
            if not down or (has_lines and (inside & self.loaded or min(lower) < _LOW_VOLTAGE_KV)):
                return buses, kv
            kv = max(lower)
            buses = list(dict.fromkeys(far for (_, far), own in zip(down, lower, strict=True) if own == kv))
            passed |= {name for name, _ in down}

    def refer_impedances(self, source: str, source_kv: float, feeder_kv: float) -> list[str]:
        """The power flow takes a feeder to have one voltage. Converts the lines at another, and gives them."""
        kv, changed = {source: source_kv}, []
        for name, near, far in self.walk([source]):
            branch = self.branches[name]
            kv.setdefault(far, branch["kv"][far] if steps_voltage(branch) else kv[near])
            ratio = feeder_kv / kv[near]
            if _is_line(branch) and kv[near] >= _LOW_VOLTAGE_KV and not 0.8 < ratio < 1.25 and "referred" not in branch:
                scales = {"resistance_ohm": ratio**2, "reactance_ohm": ratio**2, "rating_amps": 1 / ratio}
                branch |= {key: branch[key] * scale for key, scale in scales.items() if branch.get(key)} | {
                    "referred": 1
                }
                changed.append(name)
        return changed

    def heads(self, buses: list[str]) -> dict[str, str]:
        """The branches at the substation bus that have a `head` and feed no other, with their near nodes."""

        def is_busbar(name: str) -> bool:
            return not _is_line(self.branches[name]) and not steps_voltage(self.branches[name])

        found, above = {}, dict[str, list[str]]()
        for name, near, far in self.walk(buses, is_busbar):
            above[far] = above.get(near, [])
            if "head" in self.branches[name] and not (steps_voltage(self.branches[name]) and near in buses):
                found[name], above[far] = near, [*above[far], name]
                for upper in above[far][:-1]:
                    found.pop(upper, None)
        return found

    def feeders(self, source: Row, imported: Imported, *, split: bool) -> tuple[list[Row], dict[str, str]]:
        """The feeders of a source, and the feeder of each node below a head. Each head gets its `near` node."""
        node, name = source["source_node"], source["feeder_id"]
        buses, kv = self.substation(node, source["voltage_kv"])
        imported.assume(
            self.refer_impedances(node, source["voltage_kv"], kv),
            f"{{line|lines}} at another voltage {{has its|have their}} impedance and rating referred to {kv:g} kV",
        )
        whole, heads = source | {"voltage_kv": kv}, self.heads(buses) if split else {}
        if split and not heads:
            imported.assumed.append(f"Source {name} is one feeder, since its substation bus has no breaker or meter.")
        feeder_at, feeder_of_head = dict[str, str](), {head: self.branches[head]["head"] for head in heads}
        outside = {node}
        for branch, near, far in self.walk([node]) if heads else ():
            if feeder := feeder_of_head.get(branch) or feeder_at.get(near):
                self.branches[branch]["feeder_id"] = feeder
                feeder_at.setdefault(far, feeder)
            else:
                outside.add(far)
        for head, near in heads.items():
            self.branches[head]["near"] = near
        parts = [whole | {"feeder_id": feeder, "substation": name} for feeder in dict.fromkeys(feeder_of_head.values())]
        if not parts:
            return [whole], feeder_at
        rest = [whole | {"substation": name}] if outside & self.loaded else []
        return rest + parts, feeder_at

    def draw(self, places: dict[str, Place], others: list[Row], crs: str | None, imported: Imported) -> None:
        """Gives a geometry to each branch whose ends have places, and to each of `others` at its node."""
        if not places and not self.routes:
            return
        every = [*places.values(), *(place for route in self.routes.values() for place in route)]
        prefix, moved = _on_earth(every, crs, imported)
        spot = {place: f"{x:.12g} {y:.12g}" for place, (x, y) in zip(every, moved, strict=True)}
        for name, branch in self.branches.items():
            ends = [places.get(branch[end]) for end in ("from_node", "to_node")]
            if corners := list(dict.fromkeys(spot[place] for place in self.routes.get(name, ends) if place)):
                branch["geometry"] = f"{prefix}{'LINESTRING' if corners[1:] else 'POINT'} ({', '.join(corners)})"
        for row in others:
            if place := places.get(row.get("node") or row["source_node"]):
                row["geometry"] = f"{prefix}POINT ({spot[place]})"
        imported.leave_out(
            (name for name, branch in self.branches.items() if "geometry" not in branch),
            "{element|elements} from the map only, for lack of coordinates",
        )


def _on_earth(places: list[Place], crs: str | None, imported: Imported) -> tuple[str, list[Place]]:
    xs, ys = zip(*places, strict=True)
    if crs:
        from pipelines.reading.formats.layers import to_degrees

        return "", list(zip(*to_degrees(crs)(xs, ys), strict=True))
    fits = max(map(abs, xs)) <= 180 and max(map(abs, ys)) <= 90
    is_small = max(max(xs) - min(xs), max(ys) - min(ys)) <= _WIDEST_DEGREES
    # A drawing's coordinates are round, or lie about its origin.
    if fits and is_small and max(map(abs, xs + ys)) > _WIDEST_DEGREES and any(value % 0.5 for value in xs + ys):
        imported.assumed.append("The coordinates are longitude and latitude. If they are not, give --crs.")
        return "", places
    imported.assumed.append(
        "The coordinates are those of a drawing: a study page shows them, but no GeoJSON file is written. "
        "If they are on the earth, give --crs, such as --crs EPSG:32722."
    )
    return OF_A_DRAWING, places
