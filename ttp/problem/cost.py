"""The cost of a plan, (3.5). Every number that a plan reports is computed here."""

from collections.abc import Iterable, Sequence
from typing import Any

from ttp.problem import coverage
from ttp.problem.instance import Call, Instance, Technician
from ttp.problem.plan import Deferred, Plan, Route, Stop

# A deadline that is missed by less than this is met: sums of fractions are inexact.
SLACK = 1e-6


def delay(arrive: float, known: float, due: float) -> tuple[float, float]:
    """A call's lateness δ and waiting λ. The fast engine compiles this very function."""
    lateness = max(0.0, arrive - due)
    return lateness, arrive - known - lateness


def trip(instance: Instance, to: Call | str, depart: float, travel: float) -> Stop:
    """The stop that ends a trip of ``travel`` minutes, to a call or to an idle point."""
    arrive = depart + travel
    if isinstance(to, str):
        return Stop(idle=to, zone=to, depart=depart, arrive=arrive, finish=arrive, travel=travel)
    arrive = max(arrive, instance.known(to))
    lateness, waiting = delay(arrive, instance.known(to), instance.due(to))
    return Stop(
        call=to.id,
        zone=to.zone,
        depart=depart,
        arrive=arrive,
        finish=arrive + to.service,
        travel=travel,
        waiting=waiting,
        lateness=lateness,
    )


def schedule(instance: Instance, technician: Technician, visits: Iterable[Call | str]) -> Route:
    """Time a technician's visits, each as early as it can be."""
    index = instance.zone_index
    here, free = technician.zone, instance.ready(technician)
    stops = []
    for visit in visits:
        there = visit if isinstance(visit, str) else visit.zone
        stops.append(trip(instance, visit, free, instance.travel[index[here]][index[there]]))
        here, free = there, stops[-1].finish or 0.0
    return Route(technician=technician.id, stops=tuple(stops))


def on_time(instance: Instance, route: Route) -> bool:
    """Whether a route keeps to ``end`` (3.9) and ``max_wait`` (3.13)."""
    if not instance.may_defer:
        return True
    latest = {call.id: instance.latest(call) for call in instance.calls}
    limits = (
        (stop.arrive, latest[stop.call] if stop.call else instance.end) for stop in route.stops
    )
    return all(limit is None or arrive <= limit + SLACK for arrive, limit in limits)


def route_cost(instance: Instance, route: Route) -> float:
    """C_r: lateness + α·waiting + φ·travel."""
    lateness, waiting, travel = _totals([route])
    return lateness + instance.weights.waiting * waiting + instance.weights.travel * travel


def make_plan(instance: Instance, routes: Sequence[Route], *, static: bool, **facts: Any) -> Plan:
    """Total up routes. Calls on none are deferred, and only a static plan earns the reward."""
    served = {stop.call for route in routes for stop in route.stops}
    deferred = tuple(
        Deferred(call=call.id, reason=_why_deferred(instance, call))
        for call in instance.calls
        if call.id not in served
    )
    lateness, waiting, travel = _totals(routes)
    cost = sum(route_cost(instance, route) for route in routes)
    cost += instance.weights.deferral * len(deferred)
    return Plan(
        cost=cost,
        objective=cost - coverage.reward(instance, routes) if static else cost,
        lateness=lateness,
        waiting=waiting,
        travel=travel,
        routes=tuple(routes),
        deferred=deferred,
        shortfall=coverage.shortfalls(instance, routes) if static else None,
        **facts,
    )


def _totals(routes: Iterable[Route]) -> tuple[float, float, float]:
    stops = [stop for route in routes for stop in route.stops]
    return (
        sum(stop.lateness or 0.0 for stop in stops),
        sum(stop.waiting or 0.0 for stop in stops),
        sum(stop.travel or 0.0 for stop in stops),
    )


def _why_deferred(instance: Instance, call: Call) -> str:
    index = instance.zone_index
    soonest = min(
        instance.ready(technician) + instance.travel[index[technician.zone]][index[call.zone]]
        for technician in instance.technicians
    )
    soonest = max(soonest, instance.known(call))
    if instance.max_wait is not None and soonest > call.time + instance.max_wait + SLACK:
        return "no technician sent straight there arrives within max_wait"
    if instance.end is not None and soonest + call.service > instance.end + SLACK:
        return "no technician sent straight there finishes by end"
    return "the plan has no room for it within end and max_wait at less than the deferral weight"
