"""The pricing subproblem, (3.17)-(3.24)."""

from collections.abc import Sequence
from typing import Any

import pyomo.environ as pyo

from ttp.models.master import Duals
from ttp.models.network import Network
from ttp.models.route import add_route
from ttp.problem.coverage import covers
from ttp.problem.instance import Instance, Technician


def build_pricing(
    instance: Instance, duals: Duals, technicians: Sequence[Technician]
) -> pyo.ConcreteModel:
    """The route of least reduced cost for any of these technicians."""
    m, net = pyo.ConcreteModel("pricing"), Network(instance, technicians)
    add_route(m, net)  # (3.18)-(3.24)
    node: Any = net.nodes
    cover = covers(instance)

    @m.Expression()
    def reward(m: Any) -> Any:  # the coverage duals, which the thesis leaves out
        zones = range(len(instance.zones))
        price = cover @ [-duals.coverage.get(z, 0.0) for z in zones]
        return sum(price[node[j].zone] * m.visit[j] for j in net.points)

    @m.Objective(sense=pyo.minimize)
    def reduced_cost(m: Any) -> Any:  # (3.17)
        starts = ((node[i].what.id, m.drive[i, j]) for i in net.starts for j in net.after[i])
        return (
            m.cost
            - sum(duals.technician[k] * x for k, x in starts)
            - sum(duals.call[node[j].what.id] * m.visit[j] for j in net.calls)
            - sum(duals.point.get(node[j].what, 0.0) * m.visit[j] for j in net.points)
            - m.reward
        )

    return m
