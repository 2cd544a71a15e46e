"""The fast engine's master problem: an LP kept warm in HiGHS, and its integer version."""

import math
import warnings
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ttp.routing.budget import Budget
from ttp.routing.fast.pools import pool_of, stack
from ttp.routing.fast.rows import Rows, tally

Status = highspy.HighsModelStatus
PIVOTS_PER_SLICE = 2000  # Ctrl-C is noticed between slices
DUAL_SIMPLEX = 1  # HiGHS's numbers for them
PRIMAL_SIMPLEX = 4
WHOLE = 1e-5  # a θ this close to a whole number is one
# Local search has already done the work of these heuristics.
_LEAN = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
}
_SEARCHED = (Status.kOptimal, Status.kInfeasible, Status.kObjectiveBound)
_STOPPED = (Status.kTimeLimit, Status.kInterrupt, Status.kSolutionLimit, Status.kIterationLimit)


class Master:
    """The restricted master: the LP over the columns that it has been given, its ``routes``."""

    def __init__(self, rows: Rows, routes: np.ndarray) -> None:
        self.rows = rows
        self.routes = pool_of([])
        self.highs = highspy.Highs()
        self.set(output_flag=False, threads=1, presolve="off")
        lower = np.where(rows.equal, rows.upper, -math.inf)
        _check(self.highs.addRows(len(lower), lower, rows.upper, 0, [], [], []))
        self.highs.changeObjectiveOffset(rows.packed.constant)
        extras = rows.extras
        if len(extras.row):
            entries = tally(extras.row[:, None], len(rows.upper))
            self.add_variables(extras.cost, extras.upper, entries)
        self.first_theta = len(extras.row)
        self.add(routes)

    def add(self, routes: np.ndarray) -> None:
        """Append columns, which must be feasible routes."""
        costs, entries = self.rows.entries(routes)
        self.add_variables(costs, np.full(len(costs), math.inf), entries)
        self.routes = stack(self.routes, routes)

    def relax(self, budget: Budget) -> tuple[float, np.ndarray] | None:
        """The LP's optimum and duals; None if HiGHS stopped short of them."""
        # HiGHS counts all its runs against the limit.
        self.set(time_limit=self.highs.getRunTime() + budget.left)
        self.set(simplex_iteration_limit=PIVOTS_PER_SLICE)
        status = self._run()
        while status == Status.kIterationLimit and budget.left:
            status = self._run()
        if status != Status.kOptimal:
            self._warn_unless(status in _STOPPED)
            return None
        self.set(simplex_strategy=PRIMAL_SIMPLEX)  # new columns leave the basis primal feasible
        duals = np.array(self.highs.getSolution().row_dual[: len(self.rows.upper)])
        # Rounding can give a dual the wrong sign, and no bound would then be valid.
        duals = np.where(self.rows.equal, duals, duals.clip(max=0))
        return self.highs.getObjectiveValue(), duals

    def choose(
        self, below: float, nodes: int | None, budget: Budget
    ) -> tuple[np.ndarray | None, float]:
        """Solve with whole θ, after which the master is an LP no more.

        Returns a plan better than ``below``, if one is found, and a lower bound on the plans that
        are made of these columns.
        """
        highs = self.highs
        count = len(self.routes)
        thetas = self.first_theta + np.arange(count)
        _check(highs.changeColsIntegrality(count, thetas, np.ones(count, np.uint8)))
        self.set(presolve="on", objective_bound=below, mip_rel_gap=0.0, time_limit=budget.left)
        self.set(**_LEAN)
        if nodes is not None:
            self.set(mip_max_nodes=nodes)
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
        return (self.whole_plan() if value < below else None), bound

    def dive(self, below: float, nodes: int, budget: Budget) -> np.ndarray | None:
        """The best plan under ``below`` that a short depth-first search finds, from the LP.

        It tries the most used fractional route first, and then goes without it. On the small
        masters of a dispatcher, that takes less time than HiGHS needs to set up a search.
        """
        best = None
        fixed: list[tuple[int, int]] = []  # (θ's place, its value)
        for _ in range(nodes):
            self.set(time_limit=self.highs.getRunTime() + budget.left)
            # The dual simplex only rises, so it can stop as soon as it passes the plan to beat.
            self.set(simplex_strategy=DUAL_SIMPLEX, objective_bound=below)
            status = self._run()
            value = self.highs.getObjectiveValue() if status == Status.kOptimal else math.inf
            if value < below and (whole := self.whole_plan()) is not None:
                best = whole
                below = value - WHOLE
            if value < below:
                usage = self.usage
                fractional = np.where(np.abs(usage - usage.round()) > WHOLE, usage, 0)
                fixed.append((self.first_theta + int(fractional.argmax()), 1))
                self.highs.changeColBounds(fixed[-1][0], 1, math.inf)
                continue
            while fixed and not fixed[-1][1]:
                self.highs.changeColBounds(fixed.pop()[0], 0, math.inf)
            if not fixed or not budget.left:
                break
            fixed[-1] = (fixed[-1][0], 0)
            self.highs.changeColBounds(fixed[-1][0], 0, 0)
        return best

    @property
    def usage(self) -> np.ndarray:
        """θ_r, after a run."""
        return np.array(self.highs.getSolution().col_value)[self.first_theta :]

    def whole_plan(self) -> np.ndarray | None:
        """The plan that the solution stands for, unless it is fractional."""
        usage = self.usage
        if np.abs(usage - usage.round()).max() > WHOLE:
            return None
        chosen = np.repeat(self.routes, usage.round().astype(int), axis=0)
        return self.rows.plan(chosen)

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

    def add_variables(self, costs: np.ndarray, upper: np.ndarray, by: sparse.csr_array) -> None:
        """Append variables from 0 to ``upper``, with their entries ``by`` row."""
        entries = (by.nnz, by.indptr[:-1], by.indices, by.data)
        _check(self.highs.addCols(len(costs), costs, np.zeros(len(costs)), upper, *entries))

    def set(self, **options: Any) -> None:
        """Set some of HiGHS's options."""
        for option, value in options.items():
            _check(self.highs.setOptionValue(option, value))


def _check(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS reported an error on the master problem")
