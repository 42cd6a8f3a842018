"""The plan of least annual cost that brings indices down to their targets.

The program of `search` bounds an index from below. Here that bound is a row and not the objective, so no plan that
meets the target is ever ruled out, and the cheapest one that the predictor confirms is proven best.
"""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from pipelines.network.topology import flags, numbers
from pipelines.plan.clock import Clock
from pipelines.plan.solver import INFEASIBLE, OPTIMAL
from pipelines.plan.switches.greedy import greedy_plan
from pipelines.plan.switches.milp import Growth, walks_of
from pipelines.plan.switches.placement import SHARE_OF_TIME_FOR_GREEDY, Placement, place
from pipelines.plan.switches.problem import Answer, Limits, Problem
from pipelines.plan.switches.search import FIRST_REACH, PLANS_IN_ORDER, PROVEN, every_plan, solver_for
from pipelines.predict import Prediction
from pipelines.predict.measures import PER_CUSTOMER, Measures, Terms, total
from schemas.errors import InputError
from schemas.messages import Message, area_named
from warehouse.engine.trees import Flags

# An index that equals its target but for rounding meets it.
MARGIN = 1 + 1e-9
_ROW_SCALE = 1e3


@dataclass(frozen=True)
class Target:
    # saidi_minutes or saifi.
    figure: str
    most: float
    feeder_id: str | None = None

    def _inside(self, points: pl.DataFrame) -> Flags:
        if self.feeder_id is None:
            return np.ones(points.height, bool)
        return flags(points, pl.col("feeder_id") == self.feeder_id)

    def served(self, prediction: Prediction) -> float:
        points = prediction.network.points
        if not (customers := float(numbers(points, "customers") @ (self._inside(points) & prediction.is_known))):
            raise InputError(f"A target needs customers in load_points, and {self.area} has none.")
        return customers

    def terms(self, measures: Measures, served: float) -> Terms:
        share = self._inside(measures.points) / served
        return [(measure, weights * share) for measure, weights in measures.figures[PER_CUSTOMER[self.figure]]]

    def value(self, prediction: Prediction) -> float:
        terms = self.terms(prediction.measures, self.served(prediction))
        return total(prediction.forced, [(measure, weights * prediction.is_known) for measure, weights in terms])

    @property
    def area(self) -> Message:
        return area_named(self.feeder_id)


@dataclass(frozen=True)
class _Goal:
    """A target's index is `fixed`, which no plan changes, plus the value of its problem."""

    problem: Problem
    fixed: float
    most: float

    @classmethod
    def of(cls, target: Target, problem: Problem, today: Prediction) -> "_Goal":
        parts = [part.aiming_at(target.terms(part.measures, target.served(today))) for part in problem.parts]
        own = replace(problem, parts=[part for part in parts if part.terms[0][1].any()], pays_for_devices=False)
        return cls(own, target.value(today) - own.value(own.nothing()), target.most)

    def value(self, plan: Flags) -> float:
        return self.fixed + self.problem.value(plan)

    def is_met(self, plan: Flags) -> bool:
        return self.value(plan) <= self.most * MARGIN + 1e-12


class _Search:
    def __init__(self, problem: Problem, goals: list[_Goal], limits: Limits, clock: Clock) -> None:
        self.problem, self.goals, self.limits, self.clock = problem, goals, limits, clock
        self.solver, self.columns = solver_for(problem, clock), len(problem.costs)
        self.scale = 1e6 / (problem.costs.sum() or 1)
        self.solver.set_costs(problem.costs * self.scale)
        self.solver.highs.changeRowBounds(0, limits.fewest, limits.most)
        self.solver.highs.changeRowBounds(1, 0, limits.spendable)
        # For each goal: its walks, and its index as a constant and a cost for each column, which is a row.
        self.walks, self.sums, self.rows = [], [Growth(0) for _ in goals], dict[int, int]()
        for number, goal in enumerate(goals):
            growth = Growth(self.columns)
            self.walks.append(
                [walk for part in goal.problem.parts if clock.left for walk in walks_of(part, growth, FIRST_REACH)]
            )
            self._grow(number, None, growth)

    def _grow(self, number: int, solution: list[float] | None, growth: Growth) -> bool:
        if not sum(walk.extend(solution, growth) for walk in self.walks[number] if self.clock.left) and solution:
            return False
        self.solver.take(growth)
        self.columns, whole, goal = growth.columns, self.sums[number], self.goals[number]
        whole.constant += growth.constant
        whole.costs |= {column: whole.costs.get(column, 0) + cost for column, cost in growth.costs.items()}
        if number in self.rows:
            self.solver.highs.changeRowBounds(self.rows[number], -np.inf, np.inf)
        self.rows[number], scale = self.solver.highs.getNumRow(), _ROW_SCALE / (goal.value(self.problem.nothing()) or 1)
        room = (goal.most * MARGIN - goal.fixed - whole.constant) * scale + 1e-7
        self.solver.add_row(-np.inf, room, list(whole.costs), np.array(list(whole.costs.values())) * scale)
        return True

    def cheapest(self, *known: Flags) -> tuple[Flags | None, float]:
        """The cheapest plan found that meets the goals, and a cost below which none does. Infinite if none can."""
        problem, own, solver = self.problem, self.problem.candidates, self.solver
        best: Flags | None = None
        cost, bound, whole, excluded = np.inf, 0.0, False, 0

        def consider(*plans: Flags) -> None:
            nonlocal best, cost
            for plan in plans:
                is_cheaper = problem.costs[plan].sum() < cost and problem.allows(plan, self.limits)
                if is_cheaper and all(goal.is_met(plan) for goal in self.goals):
                    best, cost = plan, float(problem.costs[plan].sum())

        consider(problem.nothing(), *known)
        while self.clock.left and excluded < PLANS_IN_ORDER and bound < cost * (1 - PROVEN):
            found = f", and one at {cost:,.6g} does" if best is not None else ""
            solver.progress = f"no plan below {bound:,.6g} meets the target{found}"
            solver.make_whole(own, whole)
            status, info, solution = solver.run(), solver.highs.getInfo(), solver.solution
            if status == INFEASIBLE or not len(own):
                return best, cost
            lower = info.mip_dual_bound if whole else info.objective_function_value if status == OPTIMAL else 0
            bound = max(bound, lower / self.scale)
            if solution is None:
                break
            plan = problem.nothing()
            plan[own] = np.array(solution)[own] > (0.5 if whole else 1e-6)
            consider(plan)
            if status != OPTIMAL:
                break
            if sum(self._grow(number, solution, Growth(self.columns)) for number in range(len(self.goals))):
                continue
            if whole and bound < cost * (1 - PROVEN):
                if (every := every_plan(problem, self.limits)) is not None:
                    consider(*(plan for plan in every if self.clock.left))
                    if self.clock.left:
                        return best, cost
                solver.exclude(own, plan[own])
                excluded += 1
            whole = True
        return best, cost if bound >= cost * (1 - PROVEN) else bound


def _without_spare(problem: Problem, goals: list[_Goal], plan: Flags, clock: Clock) -> Flags:
    """Takes out each device that the goals can do without, the dearest first."""
    plan, chosen = plan.copy(), np.flatnonzero(plan)
    for candidate in chosen[np.argsort(-problem.costs[chosen], kind="stable")]:
        plan[candidate] = False
        plan[candidate] = not (clock.left and all(goal.is_met(plan) for goal in goals))
    return plan


def _together(problem: Problem, targets: list[Target], today: Prediction) -> Problem:
    """Its value is the sum of the indices, each as a share of its target."""
    scales = [target.served(today) * (target.most or target.value(today) or 1) for target in targets]
    parts = [
        part.aiming_at(
            [term for target, scale in zip(targets, scales, strict=True) for term in target.terms(part.measures, scale)]
        )
        for part in problem.parts
    ]
    return replace(problem, parts=parts, pays_for_devices=False)


def meet(
    problem: Problem, targets: list[Target], today: Prediction, limits: Limits, clock: Clock, *known: Flags
) -> Placement:
    """If no plan meets the targets, it is the cheapest of those that come closest. `known` plans keep the limits."""
    goals, together = [_Goal.of(target, problem, today) for target in targets], _together(problem, targets, today)

    def is_enough(plan: Flags) -> bool:
        return all(goal.is_met(plan) for goal in goals)

    seconds = clock.left * SHARE_OF_TIME_FOR_GREEDY
    greedy, greedy_is_whole = greedy_plan(together, [None] * len(problem.parts), limits, clock, seconds, is_enough)
    start = _without_spare(problem, goals, greedy, clock)
    plan, bound = _Search(problem, goals, limits, clock).cheapest(start, *known)
    is_sure = True
    if plan is None:
        closest = place(together, limits, clock).best
        other = min([greedy, *known], key=together.value)
        if together.value(other) < together.value(closest.plan) * (1 - PROVEN):
            closest = Answer(other, None)
        is_sure = is_enough(closest.plan) or (closest.slack == 0 and (bound == np.inf or len(goals) == 1))
        goals = [replace(goal, most=max(goal.most, goal.value(closest.plan))) for goal in goals]
        plan, bound = _Search(problem, goals, limits, clock).cheapest(closest.plan)
        plan = closest.plan if plan is None else plan
    plan = _without_spare(problem, goals, plan, clock)
    slack = max(0.0, float(problem.costs[plan].sum()) - bound) if is_sure else None
    return Placement(Answer(plan, slack), [], greedy, greedy_is_whole, "mixed-integer program")
