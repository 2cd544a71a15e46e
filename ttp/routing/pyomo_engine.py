"""Solving with the Pyomo models: the compact MIP, and the ``pyomo`` engine."""

import math
from collections.abc import Sequence
from itertools import permutations
from typing import Any

from ttp.models import time_space
from ttp.models.compact import build_compact
from ttp.models.highs import solve_model
from ttp.models.master import Duals, build_master, read_duals
from ttp.models.pricing import build_pricing
from ttp.models.route import read_route
from ttp.problem.cost import on_time, schedule
from ttp.problem.instance import Call, Instance, Technician
from ttp.problem.plan import Route
from ttp.routing.answer import Answer
from ttp.routing.budget import Budget
from ttp.routing.generation import TOLERANCE, Priced, generate

MOST_SHORT_ROUTES = 3000


def solve_compact(instance: Instance, start: Sequence[Route], budget: Budget) -> Answer:
    """Hand the whole problem to HiGHS, which needs no starting plan."""
    build = time_space.build_time_space_compact if instance.time_space else build_compact
    model = build(instance)
    outcome = solve_model(model, time_limit=budget.limit)
    routes = None if outcome.objective is None else [read_route(b) for b in model.route.values()]
    return Answer(
        routes, -math.inf if outcome.bound is None else outcome.bound, None, outcome.proven
    )


def solve_columns(instance: Instance, start: Sequence[Route], budget: Budget) -> Answer:
    """Column generation from a feasible plan and the short routes, then the integer master."""
    engine = PyomoEngine(instance, [*start, *short_routes(instance)])
    lp = generate(engine, engine.price, budget.share(0.7))
    model = engine.build_master(instance, engine.routes, integer=True)
    routes = None
    if solve_model(model, time_limit=budget.limit).objective is not None:
        routes = [route for r, route in enumerate(engine.routes) if model.use[r].value > 0.5]
    return Answer(routes, lp.bound, lp.history, lp.converged)


def short_routes(instance: Instance) -> list[Route]:
    """The thesis's first columns (§5.4.3): routes of one and two calls, while they are few."""
    index, routes = instance.zone_index, []
    for length in (1, 2):
        if len(instance.technicians) * len(instance.calls) ** length > MOST_SHORT_ROUTES:
            break
        for calls in permutations(instance.calls, length):
            trips = instance.travel[index[calls[-1].zone]]
            nearest = sorted(instance.idle_points, key=lambda zone: trips[index[zone]])[:1]
            visits: list[Call | str] = [*calls, *nearest]
            routes += [schedule(instance, t, visits) for t in instance.technicians]
    return [route for route in routes if on_time(instance, route)]


class PyomoEngine:
    """The master and the pricing MIP, each built afresh in every round."""

    def __init__(self, instance: Instance, routes: Sequence[Route]) -> None:
        self.instance, self.routes = instance, list(dict.fromkeys(routes))
        blocks = instance.time_space is not None
        self.build_master = time_space.build_time_space_master if blocks else build_master
        self.build_pricing = time_space.build_time_space_pricing if blocks else build_pricing

    def add(self, routes: Sequence[Route]) -> None:
        """Append columns."""
        self.routes += routes

    def relax(self, budget: Budget) -> tuple[float, Duals] | None:
        """The LP's optimum and duals."""
        model = self.build_master(self.instance, self.routes)
        outcome = solve_model(model, time_limit=budget.limit, duals=True)
        if not outcome.proven or outcome.objective is None:
            return None
        return outcome.objective, read_duals(model, outcome.duals)

    def price(self, value: float, duals: Duals, budget: Budget) -> Priced:
        """Each technician's best route. Their reduced costs bound what the LP can still gain."""
        priced = [self._best_route(t, duals, budget) for t in self.instance.technicians]
        routes = [
            r for r, cost, _ in priced if r and cost < -10 * TOLERANCE and r not in self.routes
        ]
        bound = value + sum(min(0.0, least) for _, _, least in priced)
        if not routes and bound < value - 1e-3:
            bound = -math.inf  # time ran out, which is not convergence
        return Priced(routes, min(0.0, *(cost for _, cost, _ in priced)), bound)

    def _best_route(
        self, technician: Technician, duals: Duals, budget: Budget
    ) -> tuple[Any, float, float]:
        if not budget.left:
            return None, 0.0, -math.inf
        model = self.build_pricing(self.instance, duals, [technician])
        outcome = solve_model(model, time_limit=budget.limit)
        least = -math.inf if outcome.bound is None else outcome.bound
        if outcome.objective is None:
            return None, 0.0, least
        return read_route(model), outcome.objective, least
