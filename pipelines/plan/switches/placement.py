"""The best plan, the curve and the greedy plan, each by the quickest exact method that applies."""

from dataclasses import dataclass, replace

import numpy as np

from pipelines.plan.clock import Clock
from pipelines.plan.switches.greedy import greedy_plan
from pipelines.plan.switches.problem import Answer, Limits, Problem
from pipelines.plan.switches.search import Search
from pipelines.plan.switches.tree_program import Table, best_by_count
from schemas.plurals import counted
from warehouse.engine.trees import Flags

SHARE_OF_TIME_FOR_GREEDY = 0.4
_MOST_CELLS = 2e8


@dataclass(frozen=True)
class Placement:
    best: Answer
    curve: list[Answer]
    greedy: Flags
    greedy_is_whole: bool
    method: str


def _most_affordable(problem: Problem, limits: Limits) -> int:
    costs = np.sort(problem.costs[problem.cheapest(len(problem.costs))])
    return int(min(limits.most, (np.cumsum(costs) <= limits.spendable).sum()))


def _on_the_tree(problem: Problem, tables: list[Table | None], limits: Limits) -> tuple[Answer, list[Answer]] | None:
    """It counts devices, so a budget must come down to a count."""
    known, most = [table for table in tables if table], _most_affordable(problem, limits)
    dearest = np.sort(problem.costs[problem.candidates])[::-1][:most].sum()
    if len(known) < len(tables) or dearest > limits.spendable or most * len(problem.costs) > _MOST_CELLS:
        return None
    values, plans = best_by_count(problem, known, most)
    best = plans[np.argmax(values <= values.min() * (1 + 1e-12))]
    if not np.isclose(problem.value(best), values.min(), rtol=1e-7):
        return None
    return Answer(best, 0), [Answer(plan, 0) for plan in plans]


def _apart(problem: Problem, tables: list[Table | None], greedy: Flags, clock: Clock) -> Answer:
    """With no limit on count or cost, each part is a problem of its own."""
    answers = []
    for part, table in zip(problem.parts, tables, strict=True):
        alone, start = replace(problem, parts=[part]), problem.nothing()
        start[part.candidates] = greedy[part.candidates]
        found = _on_the_tree(alone, [table], Limits())
        answers.append(found[0] if found else Search(alone, clock).best(Limits(), start))
    slacks = [answer.slack for answer in answers if answer.slack is not None]
    plan = np.asarray(np.any([answer.plan for answer in answers], axis=0))
    return Answer(plan, sum(slacks) if len(slacks) == len(answers) else None)


def place(problem: Problem, limits: Limits, clock: Clock, *, curve: bool = False) -> Placement:
    tables = [Table.of(part, problem.sites, clock) for part in problem.parts]
    greedy = greedy_plan(problem, tables, limits, clock, clock.left * SHARE_OF_TIME_FOR_GREEDY)
    if found := _on_the_tree(problem, tables, limits):
        return Placement(found[0], found[1] * curve, *greedy, "dynamic programming")
    is_free = limits == Limits()
    search = None if is_free and not curve else Search(problem, clock)
    best = search.best(limits, greedy[0]) if search and not is_free else _apart(problem, tables, greedy[0], clock)
    points = []
    if search and curve:
        for count in range(_most_affordable(problem, limits) + 1):
            if clock.left:
                clock.tell(f"curve: {counted(count, 'device')}")
                points.append(search.best(Limits(count, count, limits.budget), best.plan))
    # A search that was cut short may have met a better plan on the curve.
    gain = [problem.value(best.plan) - problem.value(point.plan) for point in points]
    if best.slack != 0 and max(gain, default=0) > 0:
        best = Answer(points[int(np.argmax(gain))].plan, best.slack and max(0, best.slack - max(gain)))
    return Placement(replace(best, plan=problem.without_idle(best.plan)), points, *greedy, "mixed-integer program")
