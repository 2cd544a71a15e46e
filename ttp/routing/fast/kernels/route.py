"""A shift as arrays, and the cost of one route in it.

A route is a row of integers: its technician, its idle point (-1 for none), its number of calls,
the calls in order, then -1 as padding. A plan is one row for each technician, and a pool of
columns is any number of rows.
"""

import math
from typing import NamedTuple

import numpy as np

from ttp.problem import cost
from ttp.routing.fast.kernels import inline, inner, kernel

TECHNICIAN, POINT, LENGTH, FIRST = 0, 1, 2, 3

CALL = np.dtype(
    [("zone", "i8"), ("known", "f8"), ("due", "f8"), ("latest", "f8"), ("service", "f8")]
)
STAFF = np.dtype([("zone", "i8"), ("ready", "f8"), ("parked", "i8")])
IDLE = np.dtype([("zone", "i8"), ("slots", "i8"), ("reward", "f8")])


class Shift(NamedTuple):
    """What the kernels know of an instance."""

    travel: np.ndarray
    calls: np.ndarray
    technicians: np.ndarray
    points: np.ndarray
    alpha: float
    phi: float
    deferral: float  # infinite where every call must be served
    end: float
    skip_last: bool  # WLT: no trip from the last call to an idle point in its zone
    moment: float  # B_0, with its tolerance
    block: float
    worth: np.ndarray  # [zone, block]: the reward for being there, where that is linear
    covered: np.ndarray  # [zone]: the zones it covers, then -1; used where it is not linear


delay = inline(cost.delay)
SLACK = cost.SLACK


@inline
def visit(s: Shift, here: int, free: float, call: int) -> tuple[float, float]:
    """The cost of going on to a call, infinite if that is too late, and the arrival."""
    c = s.calls[call]
    minutes = s.travel[here, c.zone]
    arrive = max(free + minutes, c.known)
    if arrive > c.latest + SLACK:
        return math.inf, arrive
    lateness, waiting = delay(arrive, c.known, c.due)
    return lateness + s.alpha * waiting + s.phi * minutes, arrive


@inline
def park(s: Shift, here: int, free: float, point: int, may_stay: bool) -> tuple[float, float]:
    """The same for an idle point. With ``may_stay``, one in this zone needs no trip."""
    zone = s.points[point].zone
    minutes = 0.0 if may_stay and zone == here else s.travel[here, zone]
    if free + minutes > s.end + SLACK:
        return math.inf, free + minutes
    return s.phi * minutes - s.points[point].reward, free + minutes


@inline
def may_stay(s: Shift, technician: int, length: int) -> bool:
    """Whether a route of this many calls can end, without a trip, in the zone it is in."""
    return s.skip_last if length else s.technicians[technician].parked != 0


@inline
def needs_point(s: Shift, length: int) -> bool:
    """(3.7). Where the day has an end, a technician with no calls may stay put instead."""
    return len(s.points) > 0 and (length > 0 or s.end == math.inf)


@inline
def next_block(s: Shift, time: float) -> int:
    """The first block that starts at or after a time."""
    return math.ceil(min(max((time - s.moment) / s.block, 0.0), s.worth.shape[1]))


@inline
def stay(s: Shift, worth: np.ndarray, zone: int, since: float, until: float) -> float:
    """The reward for the blocks that start while a technician is in a zone."""
    total = 0.0
    if worth.shape[1]:
        for block in range(next_block(s, since), next_block(s, until)):
            total += worth[zone, block]
    return total


@inner
def follow(s: Shift, route: np.ndarray, where: np.ndarray) -> float:
    """A route's cost less its linear reward. ``where`` gets its zone in each block, or -1."""
    for block in range(len(where)):
        where[block] = -1
    technician, length = route[TECHNICIAN], route[LENGTH]
    here, free, total = s.technicians[technician].zone, s.technicians[technician].ready, 0.0
    for k in range(length + (route[POINT] >= 0)):
        if k < length:
            call = route[FIRST + k]
            price, arrive = visit(s, here, free, call)
            here, free = s.calls[call].zone, arrive + s.calls[call].service
        else:
            price, arrive = park(s, here, free, route[POINT], may_stay(s, technician, length))
            here, free = s.points[route[POINT]].zone, math.inf
        total += price - stay(s, s.worth, here, arrive, free)
        if len(where):
            for block in range(next_block(s, arrive), next_block(s, free)):
                where[block] = here
    return math.inf if route[POINT] < 0 and needs_point(s, length) else total


@kernel
def evaluate(s: Shift, routes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """``follow`` for many routes: their costs, and their zone in each block."""
    costs = np.empty(len(routes))
    where = np.empty((len(routes), s.worth.shape[1]), np.int32)
    for r in range(len(routes)):
        costs[r] = follow(s, routes[r], where[r])
    return costs, where


@kernel
def arrivals(s: Shift, routes: np.ndarray) -> np.ndarray:
    """When each route reaches each of its calls; NaN for padding."""
    times = np.full((len(routes), routes.shape[1] - FIRST), np.nan)
    for r in range(len(routes)):
        technician = s.technicians[routes[r, TECHNICIAN]]
        here, free = technician.zone, technician.ready
        for k in range(routes[r, LENGTH]):
            call = routes[r, FIRST + k]
            times[r, k] = visit(s, here, free, call)[1]
            here, free = s.calls[call].zone, times[r, k] + s.calls[call].service
    return times


@kernel
def insert_cheapest(s: Shift, routes: np.ndarray, call: int) -> np.ndarray:
    """Each route with a call put where it costs least: step 3 of §3.2.4."""
    grown = np.full((len(routes), routes.shape[1] + 1), -1, np.int32)
    where = np.empty(0, np.int32)
    for r in range(len(routes)):
        route, length = grown[r], routes[r, LENGTH]
        for k in range(FIRST + length):
            route[k] = routes[r, k]
        route[LENGTH], route[FIRST + length] = length + 1, call
        if route[POINT] < 0 and len(s.points):  # any will do: the point is chosen anew
            route[POINT] = 0
        least, place = follow(s, route, where), length
        for k in range(FIRST + length, FIRST, -1):
            route[k], route[k - 1] = route[k - 1], call
            price = follow(s, route, where)
            if price < least:
                least, place = price, k - 1 - FIRST
        for k in range(FIRST, FIRST + place):
            route[k], route[k + 1] = route[k + 1], call
    return grown
