"""An LP that HiGHS keeps warm, and its integer version."""

import math
import warnings
from typing import Any, NamedTuple

import highspy
import numpy as np

from ttp.fast.rows import Entries
from ttp.routing.budget import Budget

Status = highspy.HighsModelStatus
PIVOTS_PER_SLICE = 2000  # Ctrl-C is noticed between slices
DUAL_SIMPLEX = 1  # HiGHS's numbers for them
PRIMAL_SIMPLEX = 4
# Local search has already done the work of these heuristics.
_LEAN = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}
_TOO_DEAR = (Status.kInfeasible, Status.kObjectiveBound)
_SEARCHED = (Status.kOptimal, *_TOO_DEAR)
_STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit, Status.kIterationLimit)


class Searched(NamedTuple):
    """The objective of the best whole solution found, and a lower bound on any."""

    value: float
    bound: float


class HighsLP:
    """min c·x over x ≥ 0, with each row's total between a ``lower`` and an ``upper`` limit."""

    def __init__(self, lower: np.ndarray, upper: np.ndarray) -> None:
        self.highs = highspy.Highs()
        self._set(output_flag=False, threads=1, presolve="off")
        _check(self.highs.addRows(len(lower), lower, upper, 0, [], [], []))

    def add(self, costs: np.ndarray, upper: np.ndarray, by: Entries) -> None:
        """Append variables from 0 to ``upper``, with their entries ``by`` row."""
        entries = (len(by.rows), by.starts[:-1], by.rows, by.values)
        _check(self.highs.addCols(len(costs), costs, np.zeros(len(costs)), upper, *entries))

    def limit(self, variables: Any, lower: Any, upper: Any) -> None:
        """Give some variables new limits."""
        limits = np.broadcast_arrays(np.atleast_1d(variables), lower, upper)
        self.highs.changeColsBounds(len(limits[0]), *limits)
        self._set(simplex_strategy=DUAL_SIMPLEX)  # new limits leave the basis dual feasible

    def limit_rows(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        """Give some rows new limits."""
        change_rows = self.highs.changeRowsBounds  # type: ignore[attr-defined]  # its stubs lag
        change_rows(len(rows), rows, lower, upper)
        self._set(simplex_strategy=DUAL_SIMPLEX)

    def solve(self, budget: Budget, below: float = math.inf) -> float | None:
        """The optimum: infinite if there is none ``below`` a value, and None if not reached."""
        # HiGHS counts all its runs against the limit.
        self._set(time_limit=self.highs.getRunTime() + budget.left)
        self._set(simplex_iteration_limit=PIVOTS_PER_SLICE, objective_bound=below)
        status = self._run()
        while status == Status.kIterationLimit and budget.left:
            status = self._run()
        if status not in _SEARCHED:
            self._warn_unless(status in _STOPPED)
            return None
        self._set(simplex_strategy=PRIMAL_SIMPLEX)  # new columns leave the basis primal feasible
        value = math.inf if status in _TOO_DEAR else self.highs.getObjectiveValue()
        return value if value < below else math.inf

    @property
    def width(self) -> int:
        """The number of variables."""
        return self.highs.getNumCol()

    @property
    def values(self) -> np.ndarray:
        """x, after a solve."""
        return np.array(self.highs.getSolution().col_value)

    @property
    def duals(self) -> np.ndarray:
        """The rows' duals, after a solve."""
        return np.array(self.highs.getSolution().row_dual)

    def search(
        self, whole: np.ndarray, below: float, nodes: int | None, budget: Budget
    ) -> Searched:
        """Solve with some variables ``whole``, after which this is an LP no more."""
        highs = self.highs
        _check(highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8)))
        self._set(presolve="on", objective_bound=below, mip_rel_gap=0.0, time_limit=budget.left)
        self._set(**_LEAN)
        if nodes is not None:
            self._set(mip_max_nodes=nodes)
        highs.HandleUserInterrupt = True
        status = budget.run(self._run, highs.cancelSolve)
        highs.HandleUserInterrupt = False  # the callback holds a cycle that delays freeing
        self._warn_unless(status in _SEARCHED + _STOPPED)

        info = highs.getInfo()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        value = info.objective_function_value if found else math.inf
        bound = -math.inf
        if status in _SEARCHED:
            bound = min(value, below)
        elif status in _STOPPED and info.mip_node_count > 0:
            bound = min(info.mip_dual_bound, below)
        return Searched(value, bound)

    def _run(self) -> Status:
        """HiGHS keeps the thread count of its first solve, and fails one that asks for another.
        So it is made to forget, both the user's count and ours."""
        highspy.Highs.resetGlobalScheduler(True)
        outcome = self.highs.run()
        highspy.Highs.resetGlobalScheduler(True)
        _check(outcome)
        return self.highs.getModelStatus()

    def _warn_unless(self, expected: bool) -> None:
        if not expected:
            status = self.highs.modelStatusToString(self.highs.getModelStatus())
            message = f"HiGHS gave up on the master problem ({status}), so the plan may be poorer"
            warnings.warn(message, RuntimeWarning, stacklevel=2)

    def _set(self, **options: Any) -> None:
        for option, value in options.items():
            _check(self.highs.setOptionValue(option, value))


def _check(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS reported an error on the master problem")
