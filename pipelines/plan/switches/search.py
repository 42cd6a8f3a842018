"""The best plan by mixed-integer programming, with a bound that holds however the search ends."""

import math
from itertools import accumulate, combinations

import numpy as np

from pipelines.plan.clock import Clock
from pipelines.plan.solver import INFEASIBLE, OPTIMAL, Solver
from pipelines.plan.switches.levels import rises_with_time
from pipelines.plan.switches.milp import Growth, walks_of
from pipelines.plan.switches.problem import Answer, Limits, Problem
from warehouse.engine.trees import Flags

# Within this share of the value, the solver's own tolerances decide.
PROVEN = 1e-8
# Where the program only bounds the predictor, its plans are tried in order, or all plans if they are few.
PLANS_IN_ORDER = 60
_FEW_PLANS = 5000
_AGREEING = 1e-5
FIRST_REACH = 6


def solver_for(problem: Problem, clock: Clock) -> Solver:
    """With a column for each candidate. Row 0 counts the devices, and row 1 adds up their cost."""
    solver, own = Solver(clock), problem.candidates
    solver.add_columns(len(problem.costs))
    solver.add_row(0, np.inf, own)
    solver.add_row(0, np.inf, own, problem.costs[own])
    sites = problem.sites[own]
    for site in np.flatnonzero(np.bincount(sites) > 1):
        solver.add_row(0, 1, own[sites == site])
    return solver


def every_plan(problem: Problem, limits: Limits) -> list[Flags] | None:
    """None if they are too many."""
    own = problem.candidates
    counts = range(limits.fewest, int(min(limits.most, len(own))) + 1)
    if any(so_far > _FEW_PLANS for so_far in accumulate(math.comb(len(own), count) for count in counts)):
        return None
    everyone = np.arange(len(problem.costs))
    return [np.isin(everyone, chosen) for count in counts for chosen in combinations(own, count)]


class Search:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self.clock, self.solver = problem, clock, solver_for(problem, clock)
        self.tried: list[Flags] = []
        self.has_bound = all(map(rises_with_time, problem.parts))
        self.scale = 1e6 / (problem.value(problem.nothing()) or 1)
        self.costs, self.constant, self.growth = problem.charges.copy(), 0.0, Growth(len(problem.costs))
        self.walks = [walk for part in problem.parts if clock.left for walk in walks_of(part, self.growth, FIRST_REACH)]
        self._grow(None)

    def _grow(self, solution: list[float] | None) -> bool:
        growth = self.growth
        if not sum(walk.extend(solution, growth) for walk in self.walks if self.clock.left) and solution is not None:
            return False
        self.solver.take(growth)
        added = growth.columns - len(self.costs)
        self.costs, self.constant = np.append(self.costs, np.zeros(added)), self.constant + growth.constant
        self.costs[list(growth.costs)] += list(growth.costs.values())
        self.solver.set_costs(self.costs * self.scale)
        self.growth = Growth(growth.columns)
        return True

    def _round(self, whole: bool) -> tuple[float, list[float] | None, bool]:
        """A lower bound, a solution if there is one, and whether it is that program's best."""
        self.solver.make_whole(self.problem.candidates, whole)
        status, info = self.solver.run(), self.solver.highs.getInfo()
        if status == INFEASIBLE:
            return np.inf, None, False
        bound = info.mip_dual_bound if whole else info.objective_function_value if status == OPTIMAL else 0
        return max(0, bound) / self.scale + self.constant, self.solver.solution, status == OPTIMAL

    def best(self, limits: Limits, *known: Flags) -> Answer:
        """Some plan within the limits must exist."""
        problem, own = self.problem, self.problem.candidates
        best, value, bound, whole, excluded = problem.nothing(), np.inf, 0.0, False, 0

        def consider(*plans: Flags) -> None:
            nonlocal best, value
            for plan in plans:
                if problem.allows(plan, limits) and (found := problem.value(plan)) < value:
                    best, value = plan, found

        consider(problem.cheapest(limits.fewest), *known, *self.tried)
        self.solver.highs.changeRowBounds(0, limits.fewest, limits.most)
        self.solver.highs.changeRowBounds(1, 0, limits.spendable)
        while self.clock.left and excluded < PLANS_IN_ORDER and not (self.has_bound and bound >= value * (1 - PROVEN)):
            self.solver.progress = f"best {value:,.6g}, and none below {bound:,.6g}"
            self.clock.tell(self.solver.progress)
            lower, solution, is_optimal = self._round(whole)
            bound = max(bound, lower)
            if solution is None:
                break
            shares, plan = np.array(solution)[own], problem.nothing()
            plan[own] = shares > 0.5
            consider(plan)
            if not is_optimal:
                break
            if self._grow(solution):
                continue
            if not whole and np.abs(shares - plan[own]).max(initial=0) > 1e-6:
                whole = True
            elif not self.has_bound or bound < value * (1 - PROVEN):
                if (every := every_plan(problem, limits)) is not None:
                    consider(*(plan for plan in every if self.clock.left))
                    if self.clock.left:
                        return Answer(best, 0)
                self.tried.append(plan)
                self.solver.exclude(own, plan[own])
                excluded += 1
        # Until a plan is ruled out, a bound above the predictor's value of one shows that the two disagree.
        if not self.has_bound or (not self.tried and bound > value * (1 + _AGREEING) + _AGREEING / self.scale):
            return Answer(best, None)
        return Answer(best, 0 if bound >= value * (1 - PROVEN) else value - bound)
