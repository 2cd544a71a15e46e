"""What the Pyomo engine starts from: a plan by cheapest insertion, and some columns near it."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import permutations

import numpy as np

from ttp.problem.cost import on_time, route_cost, schedule
from ttp.problem.instance import Call, Instance, Technician
from ttp.problem.plan import Route
from ttp.routing.budget import Budget

MOST_SHORT_ROUTES = 1500  # of each length

Visits = list[Call | str]


def cheapest_insertion(
    instance: Instance, seed: int, budget: Budget, allows: Callable[[Route], bool] = lambda _: True
) -> list[Route]:
    """Put each call, in random order, where it adds least to the cost. One route a technician.

    ``allows`` tells which routes obey the user's constraint. Insertion breaks it only where it
    has no choice, so the caller must check the plan. Once time is up, only the last place of
    each route is tried.
    """
    fleet = instance.technicians
    visits = _park(instance)
    routes = [schedule(instance, t, stops) for t, stops in zip(fleet, visits, strict=True)]
    costs = [route_cost(instance, route) for route in routes]
    ending = 1 if instance.idle_points else 0  # stops that must stay last
    for j in np.random.default_rng(seed).permutation(len(instance.calls)):
        call = instance.calls[j]
        options = []
        for k, technician in enumerate(fleet):
            places = range(len(visits[k]) + 1 - ending)  # none for somebody who stays put
            for place in places if budget.left else places[-1:]:
                stops = [*visits[k][:place], call, *visits[k][place:]]
                route = schedule(instance, technician, stops)
                if on_time(instance, route):
                    options.append((route_cost(instance, route) - costs[k], k, stops, route))
        options.sort(key=lambda option: option[0])
        deferral = instance.weights.deferral * call.priority if instance.may_defer else math.inf
        worthwhile = [option for option in options if option[0] < deferral]
        chosen = next((option for option in worthwhile if allows(option[-1])), None)
        if chosen is None and instance.may_defer:
            continue
        added, k, visits[k], routes[k] = chosen or options[0]
        costs[k] += added
    return routes


def short_routes(instance: Instance) -> list[Route]:
    """The thesis's first columns (§5.4.3): routes of one and two calls, while they are few."""
    routes = []
    for length in (1, 2):
        if len(instance.technicians) * len(instance.calls) ** length > MOST_SHORT_ROUTES:
            break
        for calls in permutations(instance.calls, length):
            nearest = _by_distance(instance, calls[-1], list(instance.idle_points))[:1]
            visits: Visits = [*calls, *nearest]
            routes += [schedule(instance, t, visits) for t in instance.technicians]
    return [route for route in routes if on_time(instance, route)]


def neighbours(instance: Instance, plan: Sequence[Route]) -> list[Route]:
    """The plan's routes with a call taken out, or with one more in its cheapest place.

    With these columns, a call's first dual lies near what the call adds to the plan. Without
    them the first duals are arbitrary, and the LP stands still for many rounds.
    """
    calls = {call.id: call for call in instance.calls}
    technicians = {technician.id: technician for technician in instance.technicians}
    routes = []
    for route in plan:
        technician = technicians[route.technician]
        served = [calls[stop.call] for stop in route.stops if stop.call]
        ending = [stop.idle for stop in route.stops if stop.idle]
        if instance.idle_points and not ending:  # this technician stays put
            continue
        for call in instance.calls:
            others = [other for other in served if other is not call]
            if call in served:
                orders = [others]
            else:
                orders = [[*others[:k], call, *others[k:]] for k in range(len(others) + 1)]
            timed = [schedule(instance, technician, [*order, *ending]) for order in orders]
            possible = [new for new in timed if on_time(instance, new)]
            routes += sorted(possible, key=partial(route_cost, instance))[:1]
    return routes


def _park(instance: Instance) -> list[Visits]:
    """Send each technician to the nearest idle point that is left, if they can get there."""
    left = list(instance.idle_points)
    visits: list[Visits] = []
    for technician in instance.technicians:
        nearest = _by_distance(instance, technician, left)[:1]
        if nearest and on_time(instance, schedule(instance, technician, nearest)):
            left.remove(nearest[0])
            visits.append([*nearest])
        else:
            visits.append([])
    return visits


def _by_distance(instance: Instance, origin: Call | Technician, zones: list[str]) -> list[str]:
    index = instance.zone_index
    trips = instance.travel[index[origin.zone]]
    return sorted(zones, key=lambda zone: trips[index[zone]])
