"""The whole problem as one MIP, (3.5)-(3.13)."""

import pyomo.environ as pyo

from ttp.models.fleet import add_fleet
from ttp.models.network import Network
from ttp.models.route import add_route
from ttp.problem.instance import Instance


def build_compact(instance: Instance) -> pyo.ConcreteModel:
    """A route for each technician, tied together by the calls, the idle points and coverage."""
    m = pyo.ConcreteModel("TTP-TW")
    m.route = pyo.Block(range(len(instance.technicians)))
    for k, technician in enumerate(instance.technicians):
        add_route(m.route[k], Network(instance, [technician]))

    routes, net = list(m.route.values()), m.route[0].net
    served = {net.nodes[j].what.id: sum(b.visit[j] for b in routes) for j in net.calls}
    parked = {net.nodes[j].what: sum(b.visit[j] for b in routes) for j in net.points}
    add_fleet(m, instance, sum(b.cost for b in routes), served, parked)
    return m
