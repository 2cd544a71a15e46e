"""One technician's route. The compact model has one for each, and pricing has just one."""

import math
from typing import Any

import pyomo.environ as pyo

from ttp.models.network import Network
from ttp.problem.cost import schedule
from ttp.problem.plan import Route


def add_route(b: pyo.Block, net: Network) -> None:
    """The constraints (3.7)-(3.11) and (3.13), which pricing repeats as (3.18)-(3.24)."""
    node, weights, big = net.nodes, net.instance.weights, net.horizon
    b.net = net
    b.drive = pyo.Var(net.arcs, domain=pyo.Binary, doc="x_ij")
    b.arrive = pyo.Var(net.places, bounds=(0, big), doc="w_i")
    b.lateness = pyo.Var(net.calls, domain=pyo.NonNegativeReals, doc="δ_i")
    b.waiting = pyo.Var(net.calls, domain=pyo.NonNegativeReals, doc="λ_i")

    @b.Expression(net.places)
    def visit(b: Any, j: int) -> Any:
        return sum(b.drive[i, j] for i in net.before[j])

    @b.Expression()
    def cost(b: Any) -> Any:  # C_r
        delay = sum(b.lateness[i] + weights.waiting * b.waiting[i] for i in net.calls)
        return delay + weights.travel * sum(net.travel(*a) * b.drive[a] for a in net.arcs)

    @b.Constraint()
    def start_once(b: Any) -> Any:  # (3.8) at the start; with the flow, it gives (3.7)
        return sum(b.drive[i, j] for i in net.starts for j in net.after[i]) == 1

    @b.Constraint(net.calls)
    def visit_at_most_once(b: Any, i: int) -> Any:  # (3.6) implies it, but pricing has no (3.6)
        return b.visit[i] <= 1

    @b.Constraint(net.calls)
    def leave_if_visited(b: Any, i: int) -> Any:  # (3.8)
        return sum(b.drive[i, j] for j in net.after[i]) == b.visit[i]

    @b.Constraint(net.places)
    def arrive_in_time(b: Any, i: int) -> Any:  # (3.9) and (3.13): F and D
        return b.arrive[i] <= min(node[i].latest, big) * b.visit[i]

    @b.Constraint([i for i in net.calls if node[i].due < math.inf])
    def late_after_due(b: Any, i: int) -> Any:  # (3.10)
        return b.arrive[i] - b.lateness[i] <= node[i].due * b.visit[i]

    @b.Constraint(net.calls)
    def wait_until_late(b: Any, i: int) -> Any:  # defines λ; no service before the call
        return b.waiting[i] == b.arrive[i] - node[i].known * b.visit[i] - b.lateness[i]

    add_timing(b, net)


def add_timing(b: pyo.Block, net: Network) -> None:
    """(3.11): if x_ij = 1, then w_j >= w_i + s_i + t_ij.

    The thesis writes one big-M row for each arc. Here the time of leaving i travels along the
    arc that is used. The whole solutions are the same, and the LP bound is far better.
    """
    node, big = net.nodes, net.horizon
    b.depart = pyo.Var(net.arcs, domain=pyo.NonNegativeReals, doc="(w_i + s_i) x_ij")

    @b.Expression(net.places)
    def reach(b: Any, j: int) -> Any:
        return sum(b.depart[i, j] + net.travel(i, j) * b.drive[i, j] for i in net.before[j])

    @b.Constraint(net.places)
    def arrive_after_trip(b: Any, j: int) -> Any:
        return b.arrive[j] >= b.reach[j]

    @b.Constraint(net.calls)
    def depart_after_service(b: Any, i: int) -> Any:
        done = b.arrive[i] + node[i].service * b.visit[i]
        return sum(b.depart[i, j] for j in net.after[i]) == done

    @b.Constraint(net.arcs)
    def depart_only_if_driven(b: Any, i: int, j: int) -> Any:
        return b.depart[i, j] <= (node[i].service if i in net.starts else big) * b.drive[i, j]

    @b.Constraint(net.arcs)
    def depart_once_free(b: Any, i: int, j: int) -> Any:
        ready = min(node[k].service for k in net.starts) if i in net.calls else 0
        return b.depart[i, j] >= (max(node[i].known, ready) + node[i].service) * b.drive[i, j]

    # Time rules out every cycle but one that takes no time, so such arcs must raise a rank.
    instant = [(i, j) for i, j in net.arcs if i in net.calls and j in net.calls]
    instant = [(i, j) for i, j in instant if node[i].service + net.travel(i, j) < 1e-3]
    b.rank = pyo.Var(net.calls, bounds=(0, len(net.calls)))

    @b.Constraint(instant)
    def no_instant_cycle(b: Any, i: int, j: int) -> Any:
        return b.rank[j] >= b.rank[i] + 1 - (len(net.calls) + 1) * (1 - b.drive[i, j])


def read_route(b: pyo.Block) -> Route:
    """The route that a solved block drives."""
    net = b.net
    following = {i: j for i, j in net.arcs if b.drive[i, j].value > 0.5}
    path = [next(i for i in net.starts if i in following)]
    while following.get(path[-1], net.stop) != net.stop:
        path.append(following[path[-1]])
    technician, *visits = (net.nodes[i].what for i in path)
    return schedule(net.instance, technician, visits)
