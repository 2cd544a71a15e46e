"""The best plan so far, the best bound so far, and the integer master that improves the plan."""

import math

import numpy as np

from ttp.routing.budget import Budget
from ttp.routing.fast.arrays import Problem, distinct, stack
from ttp.routing.fast.master import Master
from ttp.routing.fast.rows import Rows
from ttp.routing.generation import TOLERANCE


class Incumbent:
    """A plan, its objective, and a proven lower bound on every plan's objective."""

    def __init__(self, problem: Problem, plan: np.ndarray) -> None:
        self.problem, self.plan = problem, plan
        self.objective, self.bound = problem.objective(plan), -math.inf

    def offer(self, plan: np.ndarray | None) -> None:
        """Take a plan if it is better."""
        if plan is not None and (objective := self.problem.objective(plan)) < self.objective - 1e-9:
            self.plan, self.objective = plan, objective

    def prove(self, bound: float) -> None:
        """Take a lower bound if it is better."""
        self.bound = min(max(self.bound, bound), self.objective)

    def merge(self, other: "Incumbent") -> None:
        """Take the plan and the bound of a search on this problem, or on a relaxation of it."""
        self.offer(other.plan)
        self.prove(other.objective if other.optimal else other.bound)

    @property
    def target(self) -> float:
        """Any better plan has an objective below this."""
        equal = 2 * TOLERANCE * (10 + len(self.plan))  # pricing's tolerance, for every route
        return self.objective - max(self.problem.grain - equal, equal)

    @property
    def optimal(self) -> bool:
        """Whether no plan is better."""
        return self.bound >= self.target - 1e-9

    def recombine(
        self, rows: Rows, routes: np.ndarray, duals: np.ndarray, size: int, budget: Budget
    ) -> None:
        """Solve the integer master over this plan's routes and the columns that price best."""
        if budget.left:
            costs, matrix = rows.columns(routes)
            best = routes[np.argsort(costs - matrix @ duals, kind="stable")[:size]]
            master = Master(rows, distinct(stack(self.plan, best)))
            self.offer(master.choose(self.target, 50, budget)[0])
