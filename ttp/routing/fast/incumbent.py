"""The best plan so far, the best bound so far, and the integer master that improves the plan."""

import math
from functools import cached_property

import numpy as np

from ttp.routing.budget import Budget
from ttp.routing.fast.grain import grain
from ttp.routing.fast.master import Master
from ttp.routing.fast.packed import PackedInstance
from ttp.routing.fast.pools import distinct, least_first, stack
from ttp.routing.fast.rows import Rows
from ttp.routing.generation import TOLERANCE

ROUNDING = 1e-9  # objectives this close are equal
SPARE_TOLERANCES = 10  # beyond one for each route
NODES = 50  # that HiGHS may branch on, when it only looks for a better plan
DIVE_NODES = 60
DIVE_COLUMNS = 1250  # more: a dive is cheap, and has no cuts to help it


class Incumbent:
    """A plan, its objective, and a proven lower bound on every plan's objective."""

    def __init__(self, packed: PackedInstance, plan: np.ndarray) -> None:
        self.packed = packed
        self.plan = plan
        self.objective = packed.objective(plan)
        self.bound = -math.inf

    def offer(self, plan: np.ndarray | None) -> None:
        """Take a plan if it is better."""
        objective = math.inf if plan is None else self.packed.objective(plan)
        if plan is not None and objective < self.objective - ROUNDING:
            self.plan = plan
            self.objective = objective

    def prove(self, bound: float) -> None:
        """Take a lower bound if it is better."""
        self.bound = min(max(self.bound, bound), self.objective)

    def merge(self, other: "Incumbent") -> None:
        """Take the plan and the bound of a search on this problem, or on a relaxation of it."""
        self.offer(other.plan)
        self.prove(other.objective if other.optimal else other.bound)

    @cached_property
    def _least_gain(self) -> float:
        """A better plan is better by a whole grain, give or take pricing's tolerance."""
        tolerance = 2 * TOLERANCE * (SPARE_TOLERANCES + len(self.plan))
        return max(grain(self.packed.arrays) - tolerance, tolerance)

    @property
    def target(self) -> float:
        """Any better plan has an objective below this."""
        return self.objective - self._least_gain

    @property
    def optimal(self) -> bool:
        """Whether no plan is better."""
        return self.bound >= self.target - ROUNDING

    def recombine(
        self, rows: Rows, pool: np.ndarray, duals: np.ndarray, size: int, budget: Budget
    ) -> None:
        """Solve the integer master over this plan and the ``size`` columns that price best."""
        if not budget.left:
            return
        # With hours or skills HiGHS spends seconds on its cuts, and a dive does about as well.
        dives = self.packed.arrays.has_roster
        size += DIVE_COLUMNS if dives else 0
        promising = pool[least_first(rows.reduced_costs(pool, duals), size)]
        master = Master(rows, distinct(stack(self.plan, promising)))
        if dives:
            self.offer(master.dive(self.target, DIVE_NODES, budget))
        else:
            self.offer(master.choose(self.target, NODES, budget)[0])
