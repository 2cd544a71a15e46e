"""The fast engine's master problem: an LP that is kept warm, and its integer version."""

import math

import numpy as np

from ttp.fast.highs import HighsLP
from ttp.fast.pools import distinct, pool_of, stack
from ttp.fast.rows import Entries, Rows
from ttp.fast.small_lp import SmallLP
from ttp.routing.budget import Budget

WHOLE = 1e-5  # a θ this close to a whole number is one
FEW_ROWS = 300  # past this, HiGHS is the faster


class Master:
    """The restricted master: the LP over the columns that it has been given, its ``routes``."""

    def __init__(self, rows: Rows, routes: np.ndarray) -> None:
        self.rows = rows
        self.routes = pool_of([])
        self.lp = self._without_routes()
        self.first_theta = self.lp.width
        self.add(routes)

    def _without_routes(self) -> SmallLP | HighsLP:
        rows = self.rows
        lp = self._empty(rows.lower, rows.upper)
        extras = rows.extras
        if len(extras.row):
            lp.add(extras.cost, extras.upper, Entries.tally(extras.row[:, None]))
        return lp

    def _empty(self, lower: np.ndarray, upper: np.ndarray) -> SmallLP | HighsLP:
        if len(upper) > FEW_ROWS:
            return HighsLP(lower, upper)
        # No row counts more than there are calls and technicians.
        far = 1.0 + len(self.rows.call_row) + len(self.rows.technician_row)
        return SmallLP(lower, upper, far)

    def add(self, routes: np.ndarray) -> None:
        """Append the columns that it lacks, which must be feasible routes."""
        known = len(self.routes)
        self.routes = distinct(stack(self.routes, routes))
        costs, entries = self.rows.variables(self.routes[known:])
        self.lp.add(costs, np.full(len(costs), math.inf), entries)

    def relax(self, budget: Budget) -> tuple[float, np.ndarray] | None:
        """The LP's optimum and duals; None if they were not reached."""
        value = self.lp.solve(budget)
        if value is None or value == math.inf:
            return None
        duals = self.lp.duals[: len(self.rows.upper)]
        # Rounding can give a dual the wrong sign, and no bound would then be valid.
        duals = np.where(self.rows.equal, duals, np.minimum(duals, 0))
        return value + self.rows.packed.constant, duals

    def dive(self, below: float, nodes: int, budget: Budget) -> np.ndarray | None:
        """The best plan under ``below`` that a short depth-first search finds, from the LP.

        It tries the most used fractional route first, and then goes without it. On the small
        masters of a dispatcher, that takes less time than HiGHS needs to set up a search.
        """
        best = None
        below -= self.rows.packed.constant
        fixed: list[tuple[int, int]] = []  # (θ's place, its value)
        for _ in range(nodes):
            value = self.lp.solve(budget, below)
            if value is None:
                break
            if value < below:
                usage = self.usage
                fractional = usage * _is_fractional(usage)
                if fractional.any():
                    fixed.append((self.first_theta + int(fractional.argmax()), 1))
                    self.lp.limit(fixed[-1][0], 1, math.inf)
                    continue
                best = self.whole_plan()
                below = value - WHOLE
            while fixed and not fixed[-1][1]:
                self.lp.limit(fixed.pop()[0], 0, math.inf)
            if not fixed or not budget.left:
                break
            fixed[-1] = (fixed[-1][0], 0)
            self.lp.limit(fixed[-1][0], 0, 0)
        return best

    @property
    def usage(self) -> np.ndarray:
        """θ_r, after a solve."""
        return self.lp.values[self.first_theta :]

    def whole_plan(self) -> np.ndarray | None:
        """The plan that the solution stands for, unless it is fractional."""
        usage = self.usage
        if _is_fractional(usage).any():
            return None
        chosen = np.repeat(self.routes, np.rint(usage).astype(int), axis=0)
        return self.rows.plan(chosen)


class IntegerMaster(Master):
    """The master with whole θ, for HiGHS to solve."""

    lp: HighsLP

    def _empty(self, lower: np.ndarray, upper: np.ndarray) -> HighsLP:
        return HighsLP(lower, upper)

    def choose(
        self, below: float, nodes: int | None, budget: Budget
    ) -> tuple[np.ndarray | None, float]:
        """A plan better than ``below``, if one is found, and a lower bound on the plans that are
        made of these columns."""
        constant = self.rows.packed.constant
        thetas = self.first_theta + np.arange(len(self.routes))
        value, bound = self.lp.search(thetas, below - constant, nodes, budget)
        return (self.whole_plan() if value + constant < below else None), bound + constant


def _is_fractional(usage: np.ndarray) -> np.ndarray:
    return np.abs(usage - np.rint(usage)) > WHOLE
