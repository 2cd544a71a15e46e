"""The fast engine's master problem: an LP kept warm in HiGHS, and its integer version."""

import math
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ttp.routing.budget import Budget
from ttp.routing.fast.arrays import stack
from ttp.routing.fast.rows import Rows, lines

Status = highspy.HighsModelStatus
# Local search has already done the work of these heuristics.
_LEAN = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}


class Master:
    """The restricted master: the LP over the columns that it has been given."""

    def __init__(self, rows: Rows, routes: np.ndarray) -> None:
        self.rows = rows
        self.routes = rows.problem.rows([])
        self.highs = highspy.Highs()
        self._set(output_flag=False, threads=1, presolve="off")
        lower = np.where(rows.equal, rows.upper, -math.inf)
        _check(self.highs.addRows(len(lower), lower, rows.upper, 0, [], [], []))
        self.highs.changeObjectiveOffset(rows.problem.constant)
        extras = lines(rows.extra_row[:, None], len(rows.upper))
        self._add_variables(rows.extra_cost, rows.extra_upper, extras)
        self.offset = len(rows.extra_cost)
        self.add(routes)

    def _add_variables(self, costs: np.ndarray, upper: np.ndarray, lines: sparse.csr_array) -> None:
        entries = (lines.nnz, lines.indptr[:-1], lines.indices, lines.data)
        _check(self.highs.addCols(len(costs), costs, np.zeros(len(costs)), upper, *entries))

    def add(self, routes: np.ndarray) -> None:
        """Append columns, which must be feasible routes."""
        costs, matrix = self.rows.columns(routes)
        self._add_variables(costs, np.full(len(costs), math.inf), matrix)
        self.routes = stack(self.routes, routes)

    def relax(self, budget: Budget) -> tuple[float, np.ndarray] | None:
        """The LP's optimum and duals; None if HiGHS stopped short of them."""
        # HiGHS counts all its runs against the limit. Ctrl-C is noticed between slices.
        self._set(time_limit=self.highs.getRunTime() + budget.left, simplex_iteration_limit=2000)
        self.highs.run()
        while self.highs.getModelStatus() == Status.kIterationLimit and budget.left:
            self.highs.run()
        if self.highs.getModelStatus() != Status.kOptimal:
            return None
        self._set(simplex_strategy=4)  # new columns leave the basis primal feasible
        duals = np.array(self.highs.getSolution().row_dual)
        return self.highs.getObjectiveValue(), np.where(self.rows.equal, duals, duals.clip(max=0))

    def choose(
        self, below: float, nodes: int | None, budget: Budget
    ) -> tuple[np.ndarray | None, float]:
        """Solve with whole θ. Returns a plan better than ``below``, if one is found, and a lower
        bound on the plans made of these columns. The master is an LP no more."""
        highs, n = self.highs, len(self.routes)
        highs.changeColsIntegrality(n, self.offset + np.arange(n), np.ones(n, np.uint8))
        self._set(presolve="on", objective_bound=below, mip_rel_gap=0.0, time_limit=budget.left)
        self._set(**_LEAN, **({} if nodes is None else {"mip_max_nodes": nodes}))
        highs.HandleUserInterrupt = True
        budget.run(highs.run, highs.cancelSolve)
        highs.HandleUserInterrupt = False  # the callback holds a cycle that delays freeing
        info, status = highs.getInfo(), highs.getModelStatus()
        value = info.objective_function_value if info.primal_solution_status == 2 else math.inf
        done = status in (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound)
        bound = min(value, below) if done else -math.inf
        if status in (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit):
            bound = min(info.mip_dual_bound, below) if info.mip_node_count > 0 else -math.inf
        return (self.whole_plan() if value < below else None), bound

    @property
    def usage(self) -> np.ndarray:
        """θ_r, after a run."""
        return np.array(self.highs.getSolution().col_value)[self.offset :]

    def whole_plan(self) -> np.ndarray | None:
        """The plan that the solution stands for, unless it is fractional."""
        usage = self.usage
        if np.abs(usage - usage.round()).max() > 1e-5:
            return None
        return self.rows.plan(np.repeat(self.routes, usage.round().astype(int), axis=0))

    def _set(self, **options: Any) -> None:
        for option, value in options.items():
            _check(self.highs.setOptionValue(option, value))


def _check(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a change to the master problem")
