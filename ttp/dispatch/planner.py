"""What the built-in policies share: a view as a static problem, and a plan as routes."""

from typing import ClassVar

import numpy as np

from ttp.dispatch.view import Idle, Routes, View, Visit
from ttp.problem.instance import Call, TimeSpace
from ttp.routing.budget import Budget
from ttp.routing.fast.arrays import Problem
from ttp.routing.fast.engine import Solved, solve_fast
from ttp.routing.fast.kernels.route import LENGTH


class Planner:
    """A policy that plans with the static solver's arrays."""

    idle_points: ClassVar[bool] = False  # SC: routes end at idle points, for their coverage
    skip_last: ClassVar[bool] = False  # WLT: without the last trip inside a zone
    time_space: ClassVar[bool] = False  # TSC: coverage in every block from now on

    def problem(self, view: View) -> Problem:
        """The calls that are waiting, from where the technicians will be free."""
        known = view.instance
        rules = {
            "idle_points": known.idle_points if self.idle_points else (),
            "time_space": (known.time_space or TimeSpace()) if self.time_space else None,
        }
        settled = Visit if self.skip_last else Idle
        parked = {name for name, last in view.last.items() if isinstance(last, settled)}
        return Problem(
            known.model_copy(update=rules), parked=parked, skip_last=self.skip_last, origin=view.now
        )

    def first_plan(self, problem: Problem, view: View) -> Solved:
        """Step 1 of §3.2.4: the static problem, by column generation."""
        return solve_fast(problem, view.rng, Budget(), merge_calls=False)

    def current(self, problem: Problem, view: View) -> np.ndarray:
        """The routes that stand. One that lacks an idle point ends in the zone it is in."""
        calls = {call.id: j for j, call in enumerate(view.instance.calls)}
        points = {name: i for i, name in enumerate(problem.point_names)}
        free = list(problem.shift.points["slots"])
        routes = []
        for t, technician in enumerate(view.instance.technicians):
            visits = view.routes[technician.id]
            point = points.get(visits[-1].zone if visits else technician.zone, -1)
            if point >= 0:
                free[point] -= 1
                point = point if free[point] >= 0 else -1
            routes.append((t, [calls[v.id] for v in visits if isinstance(v, Call)], point))
        return problem.rows(routes)

    def routes(self, problem: Problem, plan: np.ndarray) -> Routes:
        """A plan as the simulator wants it."""
        routes = {}
        for technician, row in zip(problem.instance.technicians, plan, strict=True):
            visits = [Idle(v) if isinstance(v, str) else v for v in problem.visits(row)]
            if len(visits) > row[LENGTH]:
                zones = [technician.zone, *(visit.zone for visit in visits)]
                may_stay = self.skip_last if row[LENGTH] else technician.id in problem.parked
                if may_stay and zones[-1] == zones[-2]:
                    visits.pop()
            routes[technician.id] = visits
        return routes
