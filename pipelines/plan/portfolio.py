"""The best set of works within a budget.

Works that touch the same feeders form a group, and each possible set within a group is valued by the predictor. The
groups' savings add up, so choosing one set from each is a knapsack. Penalties need a simulation, so they are estimated
from the single works at first, and then simulated for the few sets that come out best.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import polars as pl

from pipelines.plan.appraisal import NOTHING, Appraiser, Chosen
from pipelines.plan.clock import Clock
from pipelines.plan.solver import OPTIMAL, Solver
from pipelines.plan.work_list import Work, selected
from pipelines.predict import Model
from warehouse.engine.trees import islands

_SETS_IN_A_GROUP = 1024
_SETS_SIMULATED = 4


@dataclass(frozen=True)
class Portfolio:
    chosen: Chosen
    npv: float
    # Why it is not proven best, if it is not.
    doubt: str | None


def _touched(model: Model, works: dict[str, Work]) -> Iterator[tuple[str, str]]:
    """Each work with each supply, new node or other work through which it could affect another."""
    network, supplies = model.network, dict[str, str]()
    supply = network.supply[network.ends]
    for side, end in enumerate(("from_node", "to_node")):
        supplies |= {node: f"supply {n}" for node, n in zip(network.components[end], supply[side], strict=True) if n}
    ends = {name: pair for name, *pair in network.components.select("component_id", "from_node", "to_node").rows()}
    sources, at = set(model.feeders["source_node"]), dict(model.supply_points.select("load_point_id", "node").rows())
    changes = [change for work in works.values() for change in work.changes]
    for name, work in works.items():
        yield from ((name, f"work {other}") for other in work.needs | work.excludes)
    for change in changes:
        name, by_class = change["work_id"], change["parameter"] and not change["component_id"]
        components = selected(model, change) if by_class else [change["component_id"]]
        nodes = {change["from_node"], change["to_node"], change["node"], at.get(change["load_point_id"])}
        nodes = nodes.union(*(ends.get(component, ()) for component in components)) - {None}
        # A change of shape at a source, or a moved load, can regroup the feeders that share one.
        if change["action"] == "move" or (change["action"] in ("add", "remove") and nodes & sources):
            nodes |= set(supplies)
        yield from ((name, supplies.get(str(node), f"node {node}")) for node in nodes - sources or nodes)
        # A change to a whole class or feeder also reaches what other works build there.
        for other in changes if by_class else ():
            kinds = ("component_class", "feeder_id")
            if other["action"] in ("add", "replace") and all(change[k] in (None, other[k] or change[k]) for k in kinds):
                yield name, f"work {other['work_id']}"


def _groups(appraiser: Appraiser) -> list[list[str]]:
    links = {(f"work {name}", other) for name, other in _touched(appraiser.model, appraiser.works)}
    names = pl.Series([name for link in links for name in link])
    numbers = (names.rank("dense") - 1).to_numpy().astype(np.int64)
    group = dict(zip(names, islands(len(numbers), numbers[0::2], numbers[1::2])[numbers], strict=True))
    members: dict[int, list[str]] = {}
    for name in appraiser.works:
        members.setdefault(group[f"work {name}"], []).append(name)
    return list(members.values())


def _allowed(appraiser: Appraiser, chosen: Chosen, budget: float) -> bool:
    works = [appraiser.works[name] for name in chosen]
    return appraiser.investment(chosen) <= budget * (1 + 1e-12) and all(
        w.needs <= chosen and not w.excludes & chosen for w in works
    )


def _sets(appraiser: Appraiser, group: list[str], budget: float) -> Iterator[Chosen]:
    """Every allowed set, the smallest first."""
    found, seen = [NOTHING], {NOTHING}
    for chosen in found:
        yield chosen
        for name in group:
            if (more := chosen | appraiser.works[name].needs) not in seen and _allowed(appraiser, more, budget):
                seen.add(more)
                found.append(more)


def _estimate(appraiser: Appraiser, chosen: Chosen, alone: dict[str, float]) -> float:
    """The works' own savings of penalties, cut as far as their savings of customer minutes overlap."""
    if appraiser.figures(chosen) is None:
        return -np.inf
    apart = sum(
        appraiser.fall("saidi_minutes", work.needs, work.needs - {name}) or 0
        for name, work in appraiser.works.items()
        if name in chosen
    )
    overlap = min(1, (appraiser.fall("saidi_minutes", chosen) or 0) / apart) if apart > 0 else 1
    return appraiser.npv(chosen, sum(alone.get(name, 0) for name in sorted(chosen)) * overlap)


def _valued(
    appraiser: Appraiser, group: list[str], budget: float, alone: dict[str, float], clock: Clock
) -> tuple[dict[Chosen, float], bool]:
    """A group's sets with their values, and whether those are all. A large group is explored from its best sets."""
    sets, values = list(islice(_sets(appraiser, group, budget), _SETS_IN_A_GROUP + 1)), {NOTHING: 0.0}
    waiting = [NOTHING] if len(sets) > _SETS_IN_A_GROUP else []
    following = sets[1:] if not waiting else []
    while (following or waiting) and len(values) <= _SETS_IN_A_GROUP:
        for chosen in following:
            if not clock.left and len(chosen) > 1:
                return values, False
            clock.tell(f"{len(values):,} set(s) valued among {', '.join(group[:3])} and the works near them")
            values[chosen] = _estimate(appraiser, chosen, alone)
        waiting += following * (len(sets) > _SETS_IN_A_GROUP)
        following = []
        if waiting:
            waiting.remove(best := max(waiting, key=values.__getitem__))
            near = [best - {name} if name in best else best | appraiser.works[name].needs for name in group]
            following = [
                chosen for chosen in dict.fromkeys(near) if chosen not in values and _allowed(appraiser, chosen, budget)
            ]
    return values, len(sets) <= _SETS_IN_A_GROUP


def _best_first(appraiser: Appraiser, groups: list[dict[Chosen, float]], budget: float) -> Iterator[Chosen]:
    options = [
        (place, chosen, value)
        for place, values in enumerate(groups)
        for chosen, value in values.items()
        if value > -np.inf
    ]
    solver, columns = Solver(Clock()), np.arange(len(options))
    solver.add_columns(len(options))
    solver.make_whole(columns)
    solver.set_costs(-np.array([value for *_, value in options]))
    solver.add_row(0, budget, columns, np.array([appraiser.investment(chosen) for _, chosen, _ in options]))
    for place in range(len(groups)):
        solver.add_row(1, 1, [column for column, option in enumerate(options) if option[0] == place])
    while solver.run() == OPTIMAL:
        taken = np.array(solver.solution) > 0.5
        yield NOTHING.union(*(options[column][1] for column in np.flatnonzero(taken)))
        solver.exclude(columns, taken)


def best_set(appraiser: Appraiser, budget: float, alone: dict[str, float], clock: Clock) -> Portfolio:
    """`alone` is what each work saves in penalties."""
    simulates = "penalties" in appraiser.planning.benefits and bool(appraiser.expected_penalty(NOTHING))
    valued = [_valued(appraiser, group, budget, alone, clock) for group in _groups(appraiser)]
    doubt = None if all(is_whole for _, is_whole in valued) else "not every set of the works that interact was tried"
    values = {NOTHING: 0.0}
    for tried, chosen in enumerate(_best_first(appraiser, [values for values, _ in valued], budget)):
        if tried and (not simulates or tried == _SETS_SIMULATED or not clock.left):
            doubt = doubt or (
                f"penalties were simulated for the {tried} most promising set(s) only" if simulates else None
            )
            break
        clock.tell(f"simulating the penalties of set {tried + 1}")
        values[chosen] = appraiser.npv(chosen, (appraiser.savings(chosen)["penalties"] or 0) if simulates else 0)
    best = max(values, key=values.__getitem__)
    return Portfolio(best, values[best], doubt)
