"""What planners do by hand: the best next device, again and again."""

from collections.abc import Callable

import numpy as np

from pipelines.plan.clock import Clock
from pipelines.plan.switches.problem import Limits, Problem
from pipelines.plan.switches.tree_program import Table
from schemas.plurals import counted
from warehouse.engine.trees import Flags

# In a larger part, a gain is worked out again only when it comes to the top, since gains seldom grow.
_ALWAYS_AFRESH = 60


def greedy_plan(
    problem: Problem,
    tables: list[Table | None],
    limits: Limits,
    clock: Clock,
    seconds: float,
    is_enough: Callable[[Flags], bool] | None = None,
) -> tuple[Flags, bool]:
    """The plan, and whether it was finished within the time.

    With `is_enough`, the best device is the one that gains most for its cost, and the plan ends once that holds.
    """
    prices = np.maximum(problem.costs, 1e-9 * (problem.costs.max(initial=0) or 1)) if is_enough else 1
    plan, until = problem.nothing(), clock.elapsed + seconds
    gains, is_fresh = np.full(len(plan), -np.inf), np.ones(len(plan), bool)
    part_of = {int(number): place for place, part in enumerate(problem.parts) for number in part.candidates}
    worthwhile = 1e-11 * problem.value(plan)

    def forget(place: int, *, wholly: bool) -> None:
        own, table = problem.parts[place].candidates, tables[place]
        is_fresh[own] = table is not None
        if table:
            gains[own] = table.gains(plan[own]) - problem.charges[own]
        elif wholly or len(own) <= _ALWAYS_AFRESH:
            gains[own] = np.inf

    for place in range(len(problem.parts)):
        forget(place, wholly=True)
    while plan.sum() < limits.most and len(plan) and not (is_enough and is_enough(plan)):
        is_open = ~np.isin(problem.sites, problem.sites[plan]) & (
            problem.costs + problem.costs[plan].sum() <= limits.spendable
        )
        best = int(np.argmax(np.where(is_open & (gains > worthwhile), gains / prices, -np.inf)))
        if not is_open[best] or gains[best] <= worthwhile:
            if is_fresh[is_open].all():
                break
            gains[~is_fresh] = np.inf
        elif is_fresh[best]:
            plan[best], part = True, problem.parts[part_of[best]]
            forget(part_of[best], wholly=bool(part.network.is_tie[part.components[part.candidates == best]].any()))
        elif not clock.left or clock.elapsed > until:
            return plan, False
        else:
            clock.tell(f"greedy plan: {counted(int(plan.sum()), 'device')}")
            part = problem.parts[part_of[best]]
            chosen = plan[part.candidates]
            gains[best] = part.value(chosen) - part.value(chosen | (part.candidates == best)) - problem.charges[best]
            is_fresh[best] = True
    return plan, True
