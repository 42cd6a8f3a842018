"""Models made with no site, random networks, and the method of prediction followed to the letter."""

from collections import Counter, defaultdict
from itertools import pairwise

from pipelines.predict import Model
from schemas.frames import frame
from schemas.settings import Settings
from schemas.tables import TABLES

PROTECTIVE = ("breaker", "recloser", "sectionalizer", "fuse")
CURVES = {"homes": [(0.5, 1), (2, 3), (4, 12)], "works": [(1, 8), (6, 11)]}


def part(name, one, other, role="conductor", **more):
    blank = {"normally_open": False, "fuse_saving": False}
    return blank | {"component_id": name, "from_node": one, "to_node": other, "role": role} | more


def line(name, one, other, rate, hours, **more):
    return part(name, one, other, failure_rate=rate, repair_hours=hours, **more)


def point(node, **more):
    return {"load_point_id": node, "node": node, "feeder_id": "F", "customers": 1, "sector": "all"} | more


def model_of(components, points, sources=(("F", "src"),), curves=None, load_curves=(), **settings):
    given = {
        "components": components,
        "supply_points": points,
        "feeders": [{"feeder_id": feeder, "source_node": node} for feeder, node in sources],
        "damage_curves": [
            {"sector": name, "hours": hours, "cost_per_kw": cost}
            for name, rows in (curves or {}).items()
            for hours, cost in rows
        ],
        "load_curves": load_curves,
    }
    names = [*given, "component_rates", "class_defaults"]
    tables = {name: frame(TABLES[name].columns, given.get(name, ())) for name in names}
    return Model(**tables, settings=Settings(utility={"name": "x", "timezone": "UTC"}, **settings))


def figures(model, *names):
    rows = model.predict().load_points.select("load_point_id", *names).rows()
    return {row[0]: row[1] if len(names) == 1 else row[1:] for row in rows}


def random_network(rng, size=24, unsure=True, ties=3, devices=0.55):
    """Feeders A and B share a source, and C has its own. No two ways take exactly the same expected time by chance."""
    sources, feeder_of, components, points = [("A", "bus"), ("B", "bus"), ("C", "own")], {}, [], []

    def chance():
        return rng.choice([None, None, 0.91, 0.67]) if unsure else None

    def operable():
        return {"switching_hours": rng.choice([0.03, 0.47, 1.13, 3.31]), "switching_probability": chance()}

    for number in range(size):
        if number < 3 or rng.random() < 0.06:
            feeder, above = sources[number % 3]
        else:
            above = rng.choice(list(feeder_of)[-rng.choice([2, 3, 30]) :])
            feeder = feeder_of[above]
        feeder_of[node := f"n{number}"] = feeder
        more, role = {}, "conductor" if rng.random() > devices else rng.choice([*PROTECTIVE, "fuse", *["switch"] * 5])
        if role == "conductor" or rng.random() < 0.3:
            more |= {"failure_rate": rng.choice([0.1, 0.25, 1]), "repair_hours": rng.choice([0.05, 1, 2.5, 8])}
            more |= {
                "temporary_failure_rate": rng.choice([None, 2]),
                "maintenance_rate": rng.choice([None, 0.5]),
                "maintenance_hours": 3,
            }
        if role in PROTECTIVE:
            more |= {"protection_probability": chance(), "fuse_saving": rng.random() < 0.4}
            more.setdefault("repair_hours", rng.choice([None, 0.7]))
        if role == "switch" or (role in PROTECTIVE and rng.random() < 0.5):
            more |= operable()
        components.append(part(f"c{number}", *rng.sample([above, node], 2), role, **more))
        if number < 3 or above == "bus" or rng.random() < 0.7:
            load = {"average_kw": rng.randint(1, 9), "peak_kw": rng.choice([None, 10]), "customers": rng.randint(1, 50)}
            points.append(point(node, feeder_id=feeder, sector=rng.choice(list(CURVES)), **load))
    for number in range(ties):
        limit = {"capacity_kw": rng.choice([None, None, 10, 30])}
        components.append(
            part(f"t{number}", *rng.sample(list(feeder_of), 2), "switch", normally_open=True, **limit, **operable())
        )
    rng.shuffle(components)
    return components, points, sources


def with_reclosing_and_phases(rng, network):
    """Some devices may fail to reclose, and some fuses and switches are marked `banked`: one for each phase."""
    components, points, _ = network
    for c in components:
        if c["role"] in ("breaker", "recloser"):
            c["reclosing_probability"] = rng.choice([None, 0, 0.8])
        if c["normally_open"] or c["role"] == "conductor":
            c["phase"] = rng.choice([None, None, "A", "B", "BC"])
    pairs = Counter(frozenset([c["from_node"], c["to_node"]]) for c in components)
    for c in components:
        is_alone = pairs[frozenset([c["from_node"], c["to_node"]])] == 1
        c["phase"] = c.get("phase") if is_alone else None
        if not c["normally_open"] and c["role"] in ("conductor", "fuse", "switch") and rng.random() < 0.35:
            c |= {"banked": True, "phase": None}
    for p in points:
        p["phase"] = rng.choice([None, "A", "B", "C", "AB"])
    return network


def in_strands(network):
    """As a utility lists it, with a row for each phase of a bank."""
    components = [
        c | {"component_id": c["component_id"] + phase, "phase": phase} if phase else c
        for c in network[0]
        for phase in ("CAB" if c.get("banked") else [None])
    ]
    return components, *network[1:]


def phases_of(row):
    return set(row.get("phase") or "ABC")


def cost_per_kw(sector, hours):
    steps = list(pairwise([(0, 0), *CURVES[sector]]))
    (x0, y0), (x1, y1) = next((step for step in steps if hours <= step[1][0]), steps[-1])
    return y0 + (y1 - y0) * (hours - x0) / (x1 - x0)


class Literal:
    """Every fault against every load point, with every way of restoring it."""

    def __init__(self, components, points, sources):
        self.points, self.parts = points, {c["component_id"]: c for c in components}
        self.ties = [c for c in components if c["normally_open"]]
        self.paths, self.source_of = {node: [] for _, node in sources}, {node: node for _, node in sources}
        self.shared = {node for node, count in Counter(node for _, node in sources).items() if count > 1}
        self.path_to = {}
        for _ in components:
            for c in components:
                for one, other in ((c["from_node"], c["to_node"]), (c["to_node"], c["from_node"])):
                    if not c["normally_open"] and one in self.paths and other not in self.paths:
                        self.paths[other] = self.path_to[c["component_id"]] = [*self.paths[one], c["component_id"]]
                        self.source_of[other] = self.source_of[one]

    def dark(self, fault, opened):
        if opened:
            return {node for node, path in self.paths.items() if opened in path}
        head = self.path_to[fault][0]
        source = next(self.source_of[node] for node, path in self.paths.items() if head in path)
        below = {node for node in self.paths if self.source_of[node] == source}
        if source not in self.shared:
            return below
        feeders = {p["feeder_id"] for p in self.points if head in self.paths[p["node"]]}
        heads = {head} | {self.paths[p["node"]][0] for p in self.points if p["feeder_id"] in feeders}
        return {node for node in below if heads & set(self.paths[node])}

    def operable(self, names):
        return [self.parts[name] for name in names if self.parts[name].get("switching_hours") is not None]

    def spares(self, device, phases, p):
        return device.get("banked") and not phases & phases_of(p)

    def from_upstream(self, fault, node, spared=lambda device: False):
        above = self.operable(self.path_to[fault][:-1])
        is_apart = fault not in self.paths[node]
        return [[d] for d in above if spared(d) or (is_apart and d["component_id"] not in self.paths[node])]

    def ways(self, fault, p, opened, dark, phases):
        node, beyond = p["node"], self.path_to.get(opened, [])
        yield from self.from_upstream(
            fault, node, lambda d: self.spares(d, phases, p) and d["component_id"] not in beyond
        )
        for device in self.operable(name for name in self.paths[node] if name not in self.path_to[fault]):
            below = {node for node, path in self.paths.items() if device["component_id"] in path}
            for tie in self.ties:
                if len(outside := {tie["from_node"], tie["to_node"]} - below) != 1:
                    continue
                carried = [one for one in self.points if one["node"] in below and phases_of(one) <= phases_of(tie)]
                load = sum(one.get("peak_kw") or one["average_kw"] for one in carried)
                if load <= (tie.get("capacity_kw") or load) and p in carried:
                    far = outside.pop()
                    yield from (
                        [device, tie, *more] for more in (self.from_upstream(fault, far) if far in dark else [[]])
                    )

    def tripped(self, device, c, rate, points):
        """A recloser or breaker closes again by itself, or else stays open."""
        closes = 1 if device.get("reclosing_probability") is None else device["reclosing_probability"]
        for p in points:
            yield p, rate * closes, 0
            yield p, rate * (1 - closes), device.get("switching_hours") or c.get("repair_hours") or 0

    def off(self, fault, device, phases):
        dark = self.dark(fault, device.get("component_id"))
        return [p for p in self.points if p["node"] in dark and not self.spares(device, phases, p)]

    def outcomes(self, fault):
        """Each is a load point, a rate and a duration."""
        c = self.parts[fault]
        for phases in map(set, "ABC") if c.get("banked") else [phases_of(c)]:
            yield from self.outcomes_on(fault, phases)

    def outcomes_on(self, fault, phases):
        c, above = self.parts[fault], [self.parts[name] for name in reversed(self.path_to[fault][:-1])]
        rate, repair = c.get("failure_rate") or 0, c.get("repair_hours") or 0
        protective = [d for d in above if d["role"] in PROTECTIVE]
        for place, device in enumerate([*protective, {}] if rate else []):
            works, dark = device.get("protection_probability") or 1, self.dark(fault, device.get("component_id"))
            for p in (off := self.off(fault, device, phases)):
                options = [(repair, 1)]
                for way in self.ways(fault, p, device.get("component_id"), dark, phases):
                    sure = 1
                    for step in way:
                        sure *= step.get("switching_probability") or 1
                    options.append((max(step["switching_hours"] for step in way), sure))
                hours, sure = min(options, key=lambda way: way[0] * way[1] + repair * (1 - way[1]))
                yield from ((p, rate * works * sure, hours), (p, rate * works * (1 - sure), repair))
            upper = next((d for d in protective[place + 1 :] if d["role"] in ("recloser", "breaker")), None)
            if upper and (device["role"] == "sectionalizer" or (device["role"] == "fuse" and upper["fuse_saving"])):
                others = [p for p in self.off(fault, upper, phases) if p not in off]
                yield from self.tripped(upper, c, rate * works, others)
            rate, repair = rate * (1 - works), repair + (device.get("repair_hours") or 0)
        recloser = next((d for d in above if d["role"] in ("recloser", "breaker")), {})
        nearest = next((d for d in above if d["role"] in ("recloser", "breaker", "fuse")), {})
        rate = c.get("temporary_failure_rate") or 0
        if nearest.get("role") == "fuse" and not recloser.get("fuse_saving"):
            yield from ((p, rate, nearest.get("repair_hours") or 0) for p in self.off(fault, nearest, phases))
        else:
            yield from self.tripped(recloser, c, rate, self.off(fault, recloser, phases))

    def results(self):
        at_points, by_component = defaultdict(Counter), defaultdict(Counter)
        for fault in self.path_to:
            for p, rate, hours in self.outcomes(fault):
                sums = {"rate": rate, "hours": rate * hours} if hours > 5 / 60 else {"momentary_rate": rate}
                sums["ens_kwh"] = sums.get("hours", 0) * p["average_kw"]
                sums["interruption_cost"] = rate * p["average_kw"] * cost_per_kw(p["sector"], hours)
                at_points[p["load_point_id"]].update(sums)
                by_component[fault].update(sums)
            for p in self.points:
                if fault in self.paths[p["node"]]:
                    c = self.parts[fault]
                    strands = len(phases_of(p)) if c.get("banked") else 1
                    at_points[p["load_point_id"]].update(planned_hours=3 * strands * (c.get("maintenance_rate") or 0))
        return at_points, by_component
