"""Dynamic column generation (§3.2.4), and the policies built on it."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ttp.dispatch.planner import Planner
from ttp.dispatch.view import Routes, View
from ttp.problem.errors import InputError
from ttp.routing.budget import Budget
from ttp.routing.fast.arrays import Problem, distinct, stack
from ttp.routing.fast.incumbent import Incumbent
from ttp.routing.fast.kernels.pricing import best_endings
from ttp.routing.fast.kernels.route import (
    FIRST,
    LENGTH,
    POINT,
    TECHNICIAN,
    evaluate,
    insert_cheapest,
)
from ttp.routing.fast.local_search import local_search
from ttp.routing.fast.master import Master
from ttp.routing.fast.rows import Rows
from ttp.routing.generation import TOLERANCE, Priced, generate

# The pool grows by the share at each call, so those that price worst are forgotten past this size.
POOL, POOL_PER_CALL = 2000, 30
INTEGER_COLUMNS = 300


class Step(NamedTuple):
    """How many columns a decision started with, and how many it made from them."""

    now: float
    kept: int
    made: int


class _Pool:
    """Stored columns, shown to the master as they price well. No new order of calls is made.

    A column is kept without its idle point, which is chosen anew from the duals.
    """

    def __init__(self, rows: Rows, routes: np.ndarray) -> None:
        self.rows, self.routes, self.reduced = rows, _bare(routes), np.zeros(0)

    def __call__(self, value: float, duals: np.ndarray, budget: Budget) -> Priced:
        self.reduced = best_endings(self.rows.problem.shift, self.routes, self.rows.prices(duals))
        wanted = self.best(100 + len(duals))
        wanted = wanted[: (self.reduced < -TOLERANCE).sum()]
        return Priced(wanted, self.reduced.min(initial=0), -math.inf)

    def best(self, count: int) -> np.ndarray:
        """The feasible columns of least reduced cost."""
        count = min(count, int(np.isfinite(self.reduced).sum()))
        return self.routes[np.argsort(self.reduced, kind="stable")[:count]]


@dataclass
class DCG(Planner):
    """Keep the columns. At each call, insert it into the ``share`` of them that price best."""

    share: float = 0.2
    steps: list[Step] = field(default_factory=list, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not 0 <= self.share <= 1:
            raise InputError(f"share: should be between 0 and 1, got {self.share!r}")

    def decide(self, view: View) -> Routes:
        problem = self.problem(view)
        return self.routes(problem, self.replan(problem, view))

    def replan(self, problem: Problem, view: View) -> np.ndarray:
        """The plan from now on. The pool is brought up to date on the way."""
        if view.decision == 0:
            self.steps = []
            plan, self.pool = self._begin(problem, view)
        else:
            plan, self.pool = self._update(problem, view)
        self.calls = [call.id for call in view.instance.calls]
        return plan

    def propose(self, problem: Problem, view: View) -> tuple[np.ndarray, np.ndarray]:
        """A plan to beat, and its columns: the routes that stand, with the call in the best one."""
        return local_search(problem, 0, view.rng, start=self.current(problem, view))

    def _begin(self, problem: Problem, view: View) -> tuple[np.ndarray, np.ndarray]:
        best, pool, _ = self.first_plan(problem, view)
        # The static master lists a route once for technicians who are alike. They soon differ.
        kind = Rows(problem).technician_row
        column, technician = np.nonzero(kind[pool[:, TECHNICIAN], None] == kind)
        pool = pool[column]
        pool[:, TECHNICIAN] = technician
        return best.plan, pool

    def _update(self, problem: Problem, view: View) -> tuple[np.ndarray, np.ndarray]:
        """Steps 2 to 4 of §3.2.4."""
        rows, budget, calls = Rows(problem, merge=False), Budget(), view.instance.calls
        plan, proposed = self.propose(problem, view)
        current = self.current(problem, view)
        new = [calls.index(call) for call in view.new]

        def with_new_calls(routes: np.ndarray) -> np.ndarray:
            return stack(routes[:0], *(insert_cheapest(problem.shift, routes, j) for j in new))

        # Step 2: rank the old columns by reduced cost, from where the technicians now are.
        kept = self._without_served(view)
        old = _Pool(rows, stack(current, kept))
        known = stack(old.routes, proposed, with_new_calls(current))
        warm = kept[: 2 * len(rows.upper)]  # those that priced best last time save rounds now
        warm = warm[np.isfinite(evaluate(problem.shift, warm)[0])]
        master = Master(rows, distinct(stack(plan, warm)))
        first = generate(master, _Pool(rows, known), budget)
        old(0.0, first.duals, budget)
        # Step 3: insert the call into the best of them.
        made = with_new_calls(old.best(math.ceil(self.share * len(old.routes))))
        self.steps.append(Step(view.now, len(old.routes), len(made)))
        # Step 4: solve the master over old and new.
        pool = _Pool(rows, stack(known, made))
        duals = generate(master, pool, budget).duals
        best = Incumbent(problem, plan)
        best.offer(whole := master.whole_plan())
        if whole is None:
            size = INTEGER_COLUMNS + len(calls)
            best.recombine(
                rows, distinct(stack(master.routes, pool.best(size))), duals, size, budget
            )
        return best.plan, pool.best(POOL + POOL_PER_CALL * len(calls))

    def _without_served(self, view: View) -> np.ndarray:
        """The pool, less the calls that somebody has set out for since the last decision."""
        place = {call.id: j for j, call in enumerate(view.instance.calls)}
        visits = np.array([*(place.get(call, -1) for call in self.calls), -1])[self.pool[:, FIRST:]]
        pool = self.pool.copy()
        pool[:, FIRST:] = np.take_along_axis(visits, np.argsort(visits < 0, kind="stable"), axis=1)
        pool[:, LENGTH] = (visits >= 0).sum(axis=1)
        return pool


class CoveringDCG(DCG):
    """SCTTP-DCG, the thesis's proposal: every route ends at an idle point."""

    idle_points = True


class CoveringDCGWithoutLastTrip(CoveringDCG):
    """SCTTP-DCG-WLT: a technician whose idle point is in the zone of their last call stays put."""

    skip_last = True


class TimeSpaceDCG(CoveringDCG):
    """TSCTTP-DCG: coverage is rewarded in each block, and the blocks start anew at each call."""

    time_space = True


class Reoptimise(DCG):
    """Search all the waiting calls again, from the plan, then let the master draw on the pool."""

    def propose(self, problem: Problem, view: View) -> tuple[np.ndarray, np.ndarray]:
        steps = min(200 + 40 * len(view.instance.calls), 4000)
        start = self.current(problem, view)
        return local_search(problem, steps, view.rng, start=start, columns=1000, heat=0.6)


def _bare(routes: np.ndarray) -> np.ndarray:
    routes = routes.copy()
    routes[:, POINT] = -1
    return distinct(routes)
