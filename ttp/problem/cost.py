"""Routes and plans, timed and costed by the rule in ``visit.py``: (3.5) to (3.13)."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from ttp.problem import coverage
from ttp.problem.deferral import why_deferred
from ttp.problem.instance import Call, Instance, Technician
from ttp.problem.plan import Deferred, Plan, Route, Stop
from ttp.problem.visit import SLACK, Visit, delay, visit, visit_cost

__all__ = ["SLACK", "delay", "make_plan", "make_stop", "on_time", "route_cost", "schedule"]


def schedule(instance: Instance, technician: Technician, visits: Iterable[Call | str]) -> Route:
    """Time a technician's visits, each as early as it can be. A name stands for an idle point.

    The route may break a rule: ``on_time`` tells.
    """
    index = instance.zone_index
    hours = instance.hours(technician)
    here = technician.zone
    free = instance.ready(technician)
    stops = []
    for target in visits:
        there = target if isinstance(target, str) else target.zone
        terms = instance.terms(target)
        travel = instance.travel[index[here]][index[there]]
        made = visit(terms, free, travel, hours, instance.weights, 0.0)
        stops.append(make_stop(instance, target, made))
        here = there
        free = made.arrive + terms.service
    return Route(technician=technician.id, stops=tuple(stops))


def make_stop(instance: Instance, target: Call | str, made: Visit) -> Stop:
    """The record of a visit to a call, or to an idle point."""
    trip: dict[str, Any] = {"depart": made.depart, "arrive": made.arrive, "travel": made.travel}
    trip["cost"] = _stop_cost(instance, target, made.arrive, made.travel)
    if isinstance(target, str):
        return Stop(idle=target, zone=target, finish=made.arrive, **trip)
    lateness, waiting = delay(made.arrive, instance.opens(target), instance.due(target))
    return Stop(
        call=target.id,
        zone=target.zone,
        finish=made.arrive + target.service,
        waiting=waiting,
        lateness=lateness,
        **trip,
    )


def on_time(instance: Instance, route: Route) -> bool:
    """Whether a scheduled route keeps to ``end`` (3.9), ``max_wait`` (3.13), hours and skills."""
    technician = next(t for t in instance.technicians if t.id == route.technician)
    hours = instance.hours(technician)
    for stop, target in _targets(instance, route):
        if isinstance(target, Call) and not technician.can_serve(target):
            return False
        terms = instance.terms(target)
        again = visit(terms, stop.depart, stop.travel or 0.0, hours, instance.weights, 0.0)
        if again.cost == math.inf:
            return False
    return True


def route_cost(instance: Instance, route: Route) -> float:
    """C_r = Σ priority·(lateness + α·waiting) + φ·travel, over the route's stops."""
    return math.fsum(
        _stop_cost(instance, target, stop.arrive, stop.travel or 0.0)
        for stop, target in _targets(instance, route)
    )


def make_plan(
    instance: Instance,
    routes: Sequence[Route],
    *,
    static: bool,
    by_choice: bool = True,
    **facts: Any,
) -> Plan:
    """Total up routes. A call on none is cancelled or deferred. Only a static plan has a reward.

    cost      = Σ cost of the stops + Σ cost of the cancelled calls' delay
                + deferral·Σ priority of the calls deferred
    objective = cost − reward

    ``by_choice`` is whether a call that would have fitted was left out for its price.
    """
    routes = [_costed(instance, route) for route in routes]
    stops = [stop for route in routes for stop in route.stops]
    served = {stop.call for stop in stops}
    unserved = [call for call in instance.calls if call.id not in served]
    left = [call for call in unserved if call.cancelled is None]
    gone = [_given_up(instance, c, c.cancelled) for c in unserved if c.cancelled is not None]
    cost = math.fsum(math.fsum(stop.cost or 0.0 for stop in route.stops) for route in routes)
    cost += math.fsum(wait.cost or 0.0 for wait in gone)
    cost += instance.weights.deferral * math.fsum(call.priority for call in left)
    reward = coverage.reward(instance, routes) if static else 0.0
    return Plan(
        cost=cost,
        objective=cost - reward,
        lateness=math.fsum(stop.lateness or 0.0 for stop in stops + gone),
        waiting=math.fsum(stop.waiting or 0.0 for stop in stops + gone),
        travel=math.fsum(stop.travel or 0.0 for stop in stops),
        overtime=math.fsum(stop.overtime or 0.0 for stop in stops),
        routes=tuple(routes),
        deferred=tuple(
            Deferred(call=call.id, reason=why_deferred(instance, call, static, by_choice, routes))
            for call in left
        ),
        cancelled=tuple(str(wait.call) for wait in gone),
        shortfall=coverage.shortfalls(instance, routes) if static else None,
        **facts,
    )


def _given_up(instance: Instance, call: Call, cancelled: float) -> Stop:
    """A cancelled call costs what it would if it were reached at that moment, with no trip."""
    until = max(cancelled, instance.opens(call))
    return make_stop(instance, call, Visit(until, until, 0.0, 0.0))


def _stop_cost(instance: Instance, target: Call | str, arrive: float, travel: float) -> float:
    return visit_cost(instance.terms(target), arrive, travel, instance.weights)


def _costed(instance: Instance, route: Route) -> Route:
    """A route at this instance's prices. It may have been stored, or timed under other weights."""
    stops = []
    for stop, target in _targets(instance, route):
        cost = _stop_cost(instance, target, stop.arrive, stop.travel or 0.0)
        cost += instance.weights.overtime * (stop.overtime or 0.0)
        stops.append(stop if cost == stop.cost else stop.model_copy(update={"cost": cost}))
    return Route(technician=route.technician, stops=tuple(stops))


def _targets(instance: Instance, route: Route) -> list[tuple[Stop, Call | str]]:
    """Each stop with its call, or with the name of its idle point."""
    calls = {call.id: call for call in instance.calls}
    return [(stop, calls[stop.call] if stop.call else str(stop.idle)) for stop in route.stops]
