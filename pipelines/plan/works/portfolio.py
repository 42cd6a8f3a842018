"""The best set of works within a budget.

Works that touch the same feeders form a group, and each possible set within a group is valued by the predictor. The
groups' savings add up, so choosing one set from each is a knapsack. Penalties need a simulation, so the sets that look
best are simulated first. No set can save more than all of today's penalties, and that bounds the sets that are left.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import polars as pl

from pipelines.plan.clock import Clock
from pipelines.plan.solver import OPTIMAL, Solver
from pipelines.plan.works.appraisal import NOTHING, Appraiser, Chosen
from pipelines.plan.works.work_list import Work, selected
from pipelines.predict import Model
from schemas.messages import Message
from schemas.plurals import counted
from warehouse.engine.trees import islands

SETS_IN_A_GROUP = 1024
_MOST_PROMISING = 4
SETS_SIMULATED = 64
# A set that its own bound rules out costs no simulation, but it does cost a row in the knapsack.
_SEEN_PER_SIMULATED = 8


@dataclass(frozen=True)
class Portfolio:
    chosen: Chosen
    npv: float
    # Why it is not proven best, if it is not.
    doubt: Message | None
    # The most by which another set could be better.
    gap: float | None = None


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


def groups_of(appraiser: Appraiser) -> list[list[str]]:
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


def allowed_sets(appraiser: Appraiser, group: list[str], budget: float) -> Iterator[Chosen]:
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
    needs = {name: work.needs for name, work in appraiser.works.items() if name in chosen}
    apart = sum(appraiser.fall("saidi_minutes", own, own - {name}) or 0 for name, own in needs.items())
    overlap = min(1, (appraiser.fall("saidi_minutes", chosen) or 0) / apart) if apart > 0 else 1
    return appraiser.npv(chosen, sum(alone.get(name, 0) for name in sorted(chosen)) * overlap)


def _valued(
    appraiser: Appraiser, group: list[str], budget: float, alone: dict[str, float], clock: Clock
) -> tuple[dict[Chosen, float], bool]:
    """A group's sets with their values, and whether those are all. A large group is explored from its best sets."""
    sets, values = list(islice(allowed_sets(appraiser, group, budget), SETS_IN_A_GROUP + 1)), {NOTHING: 0.0}
    waiting = [NOTHING] if len(sets) > SETS_IN_A_GROUP else []
    following = sets[1:] if not waiting else []
    while (following or waiting) and len(values) <= SETS_IN_A_GROUP:
        for chosen in following:
            if not clock.left and len(chosen) > 1:
                return values, False
            clock.tell(f"{counted(len(values), 'set')} valued among {', '.join(group[:3])} and the works near them")
            values[chosen] = _estimate(appraiser, chosen, alone)
        waiting += following * (len(sets) > SETS_IN_A_GROUP)
        following = []
        if waiting:
            waiting.remove(best := max(waiting, key=values.__getitem__))
            near = [best - {name} if name in best else best | appraiser.works[name].needs for name in group]
            following = [
                chosen for chosen in dict.fromkeys(near) if chosen not in values and _allowed(appraiser, chosen, budget)
            ]
    return values, len(sets) <= SETS_IN_A_GROUP


def one_from_each(appraiser: Appraiser, groups: list[list[Chosen]], budget: float) -> tuple[Solver, list[Chosen]]:
    """A program that takes one set from each group within the budget, and the set that each column stands for."""
    options, solver = [chosen for group in groups for chosen in group], Solver(Clock())
    columns = np.arange(len(options))
    solver.add_columns(len(options))
    solver.make_whole(columns)
    solver.add_row(0, budget, columns, np.array([appraiser.investment(chosen) for chosen in options]))
    for own in np.split(columns, np.cumsum([len(group) for group in groups])[:-1]):
        solver.add_row(1, 1, own)
    return solver, options


def _best_first(appraiser: Appraiser, groups: list[dict[Chosen, float]], budget: float) -> Iterator[Chosen]:
    groups = [{chosen: value for chosen, value in values.items() if value > -np.inf} for values in groups]
    solver, options = one_from_each(appraiser, [list(values) for values in groups], budget)
    solver.set_costs(-np.array([value for values in groups for value in values.values()]))
    while solver.run() == OPTIMAL:
        taken = np.array(solver.solution) > 0.5
        yield NOTHING.union(*(options[column] for column in np.flatnonzero(taken)))
        solver.exclude(np.arange(len(options)), taken)


def _with_penalties(
    appraiser: Appraiser, groups: list[dict[Chosen, float]], budget: float, clock: Clock, most_sets: int
) -> tuple[dict[Chosen, float], float]:
    """The sets that were simulated with their values, and a value that no other set can pass."""
    values, owed = {NOTHING: 0.0}, appraiser.expected_penalty(NOTHING) or 0
    all_penalties = appraiser.worth(owed, max(map(appraiser.life, appraiser.works)))

    def simulate(chosen: Chosen) -> None:
        clock.tell(f"simulating the penalties of set {len(values)}")
        values[chosen] = appraiser.npv(chosen, appraiser.savings(chosen)["penalties"] or 0)

    for tried, chosen in enumerate(islice(_best_first(appraiser, groups, budget), min(_MOST_PROMISING, most_sets))):
        if clock.left or not tried:
            simulate(chosen)
    apart = [{chosen: appraiser.npv(chosen) for chosen, value in own.items() if value > -np.inf} for own in groups]
    for seen, chosen in enumerate(_best_first(appraiser, apart, budget)):
        if (ceiling := appraiser.npv(chosen) + all_penalties) <= max(values.values()):
            break
        if chosen not in values:
            if not clock.left or len(values) > most_sets or seen > _SEEN_PER_SIMULATED * most_sets:
                return values, ceiling
            if appraiser.npv(chosen, owed) > max(values.values()):
                simulate(chosen)
    return values, max(values.values())


def best_set(
    appraiser: Appraiser, budget: float, alone: dict[str, float], clock: Clock, most_sets: int = SETS_SIMULATED
) -> Portfolio:
    """`alone` is what each work saves in penalties."""
    owed = ("penalties" in appraiser.planning.benefits and appraiser.expected_penalty(NOTHING)) or 0
    valued = [_valued(appraiser, group, budget, alone, clock) for group in groups_of(appraiser)]
    groups = [values for values, _ in valued]
    if owed:
        values, ceiling = _with_penalties(appraiser, groups, budget, clock, most_sets)
    else:
        first = next(_best_first(appraiser, groups, budget))
        values = {NOTHING: 0.0, first: appraiser.npv(first)}
        ceiling = max(values.values())
    best, doubt = max(values, key=values.__getitem__), None
    if not all(is_whole for _, is_whole in valued):
        doubt = Message("sets_untried")
        ceiling = appraiser.worth(appraiser.most_saved + owed, max(map(appraiser.life, appraiser.works)))
    elif ceiling > values[best]:
        doubt = Message("few_sets_simulated", sets=len(values) - 1)
    return Portfolio(best, values[best], doubt, max(0.0, ceiling - values[best]))
