"""HiGHS, made to watch the clock."""

from typing import Any

import highspy
import numpy as np

from pipelines.plan.clock import Clock
from pipelines.plan.switches.milp import Growth
from warehouse.engine.trees import Integers

OPTIMAL, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible
_OPTIONS = {"output_flag": False, "mip_rel_gap": 1e-10, "mip_abs_gap": 1e-7, "mip_feasibility_tolerance": 1e-8}


class Solver:
    """A program whose columns lie between 0 and 1."""

    def __init__(self, clock: Clock, progress: str = "") -> None:
        self.clock, self.progress = clock, progress
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self.highs.setOptionValue(option, value)
        # These give Python its turn to see Ctrl-C.
        for callback in (self.highs.cbSimplexInterrupt, self.highs.cbMipInterrupt):
            callback.subscribe(self._look_up)

    def _look_up(self, event: Any) -> None:
        self.clock.tell(self.progress)
        event.interrupt(not self.clock.left)

    def add_columns(self, count: int) -> None:
        self.highs.addVars(count, np.zeros(count), np.ones(count))

    def add_row(self, low: float, high: float, columns: Any, values: Any = 1) -> None:
        self.highs.addRow(low, high, len(columns), np.asarray(columns, np.int32), np.ones(len(columns)) * values)

    def take(self, growth: Growth) -> None:
        """Its new columns and rows."""
        self.add_columns(growth.columns - self.highs.getNumCol())
        floors = np.array(growth.floors, float)
        starts, indices = np.array(growth.starts, np.int32), np.array(growth.indices, np.int32)
        self.highs.addRows(len(floors), floors, floors + np.inf, len(indices), starts, indices, np.array(growth.values))

    def set_costs(self, costs: Any) -> None:
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def make_whole(self, columns: Integers, whole: bool = True) -> None:
        self.highs.changeColsIntegrality(len(columns), columns.astype(np.int32), np.full(len(columns), whole, np.uint8))

    def exclude(self, columns: Integers, chosen: Any) -> None:
        self.add_row(1 - chosen.sum(), np.inf, columns, np.where(chosen, -1, 1))

    def run(self) -> Any:
        self.highs.run()
        return self.highs.getModelStatus()

    @property
    def solution(self) -> list[float] | None:
        solution = self.highs.getSolution()
        return list(solution.col_value) if solution.value_valid else None
