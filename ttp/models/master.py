"""The set-partitioning master problem, (3.14)-(3.17)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ttp.models.fleet import add_fleet
from ttp.problem.cost import route_cost
from ttp.problem.instance import Instance
from ttp.problem.plan import Route


class Duals(NamedTuple):
    """The prices of the master's rows."""

    technician: dict[str, float]  # π
    call: dict[str, float]  # γ
    point: dict[str, float]
    coverage: dict[Any, float]  # by zone; in Chapter 6, by zone and block (-ψ)


def build_master(
    instance: Instance, routes: Sequence[Route], *, integer: bool = False
) -> pyo.ConcreteModel:
    """Choose one of these routes for each technician. They must include a feasible plan."""
    m = pyo.ConcreteModel("master")
    domain = pyo.Binary if integer else pyo.NonNegativeReals
    m.use = pyo.Var(range(len(routes)), domain=domain, doc="θ_r")

    served: dict[str, Any] = {call.id: 0 for call in instance.calls}  # Σ_r H_ir θ_r
    parked: dict[str, Any] = dict.fromkeys(instance.idle_points, 0)
    for r, route in enumerate(routes):
        for stop in route.stops:
            (served if stop.call else parked)[str(stop.call or stop.idle)] += m.use[r]

    @m.Constraint([technician.id for technician in instance.technicians])
    def one_route(m: Any, k: str) -> Any:  # (3.15), for each technician: they start apart
        return sum(m.use[r] for r, route in enumerate(routes) if route.technician == k) == 1

    cost = sum(route_cost(instance, route) * m.use[r] for r, route in enumerate(routes))
    add_fleet(m, instance, cost, served, parked)
    return m


def read_duals(m: pyo.ConcreteModel, duals: Any) -> Duals:
    """Sort a solved LP's duals by the rows that they price."""
    groups = (m.one_route, m.serve_once, m.one_to_a_point, m.count_coverage)
    return Duals(*({key: duals[row] for key, row in rows.items()} for rows in groups))
