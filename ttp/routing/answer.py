"""What every engine gives back."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ttp.problem.cost import make_plan
from ttp.problem.instance import Instance
from ttp.problem.plan import Iteration, Route


class Answer(NamedTuple):
    """Routes, if any were found, and a proven lower bound on the objective, or -inf.

    ``history`` has a line for each round of column generation. ``finished`` is false if the time
    limit cut the work short.
    """

    routes: Sequence[Route] | None = None
    bound: float = -math.inf
    history: tuple[Iteration, ...] | None = None
    finished: bool = False

    def objective(self, instance: Instance) -> float:
        """The objective of the routes, or infinity without any."""
        if self.routes is None:
            return math.inf
        return make_plan(instance, self.routes, static=True).objective

    def best_with(self, other: "Answer", instance: Instance) -> "Answer":
        """This answer, with the better routes and the better bound of the two."""
        routes = min(self, other, key=lambda answer: answer.objective(instance)).routes
        if routes is not None:
            order = {technician.id: k for k, technician in enumerate(instance.technicians)}
            routes = sorted(routes, key=lambda route: order[route.technician])
        return self._replace(routes=routes, bound=max(self.bound, other.bound))
