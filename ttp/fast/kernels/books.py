"""The state of a local search, and the bookkeeping that keeps its objective up to date.

A route is *lifted* out of the books before it is changed, and *booked* again after.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ttp.fast.kernels.arrays import Arrays, next_block, park, serve, stay, stop
from ttp.fast.kernels.columns import FIRST, LENGTH, NONE, POINT, follow
from ttp.fast.kernels.compiler import inline, inner

# The owner of a call that is on no route
DEFERRED = -1
LOOSE = -2  # taken off in this step, and about to be put back

POINTS_TRIED = 8  # when a route has changed, and chooses its idle point again

TALLY = np.dtype(
    [
        ("candidate", "f8"),  # the objective of the plan being changed
        ("current", "f8"),  # of the plan that a rejected step returns to
        ("best", "f8"),
        ("loose", "i8"),  # how many calls are loose
        ("accepted", "i8"),  # how many routes have been accepted
        ("random", "u8"),  # the state of the random numbers
    ]
)


class Coverage(NamedTuple):
    """Chapter 6's reward where it is not linear; empty otherwise.

    One more technician, where c already cover, earns value·below_cap[c] + below_minimum[c].
    """

    value: np.ndarray  # [zone, block]
    below_cap: np.ndarray  # [c]
    below_minimum: np.ndarray  # [c]
    covered: np.ndarray  # [zone]: the zones that it covers, then NONE
    covering: np.ndarray  # [zone, block]: the booked technicians who cover it


class Search(NamedTuple):
    """A search in progress."""

    tally: Any  # one TALLY record
    candidate: np.ndarray  # three plans, with the objectives that the tally has
    current: np.ndarray
    best: np.ndarray
    near_calls: np.ndarray  # [call]: calls by distance
    near_points: np.ndarray  # [zone]: idle points by promise
    coverage: Coverage
    where: np.ndarray  # [technician, block]: zone
    cost: np.ndarray  # [technician]
    taken: np.ndarray  # [point]: the routes that end there
    owner: np.ndarray  # [call]: a technician, DEFERRED or LOOSE
    touched: np.ndarray  # [technician]: changed in this step
    loose: np.ndarray  # the loose calls
    accepted: np.ndarray  # the routes last accepted; the oldest is overwritten


@inline
def uniform(tally: Any) -> float:
    """A number in [0, 1), by xorshift64. Its state is in the tally, so a search can pause."""
    x = tally.random
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    tally.random = x
    return (x >> np.uint64(11)) * 2.0**-53


@inline
def pick(tally: Any, n: int) -> int:
    """A whole number in [0, n)."""
    return int(uniform(tally) * n)


@inline
def _gain(coverage: Coverage, zone: int, block: int, count: int) -> float:
    return coverage.value[zone, block] * coverage.below_cap[count] + coverage.below_minimum[count]


@inline
def reward(data: Arrays, coverage: Coverage, zone: int, since: float, until: float) -> float:
    """What a stay earns, given where the booked technicians are."""
    if not len(coverage.value):
        return stay(data, data.worth, zone, since, until)
    total = 0.0
    for block in range(next_block(data, since), next_block(data, until)):
        for z in coverage.covered[zone]:
            if z == NONE:
                break
            total += _gain(coverage, z, block, coverage.covering[z, block])
    return total


@inner
def cover(coverage: Coverage, where: np.ndarray, change: int) -> float:
    """Count a route in (+1) or out (−1) of the coverage. Returns the reward at stake."""
    total = 0.0
    if len(coverage.value):
        for block in range(len(where)):
            if where[block] == NONE:
                continue
            for z in coverage.covered[where[block]]:
                if z == NONE:
                    break
                others = coverage.covering[z, block] + min(change, 0)
                total += _gain(coverage, z, block, others)
                coverage.covering[z, block] += change
    return total


@inner
def lift(search: Search, t: int) -> None:
    """Take technician t's route out of the books."""
    search.touched[t] = True
    search.tally.candidate += cover(search.coverage, search.where[t], -1) - search.cost[t]
    if search.candidate[t, POINT] != NONE:
        search.taken[search.candidate[t, POINT]] -= 1


@inner
def book(data: Arrays, search: Search, t: int) -> None:
    """Enter technician t's route in the books."""
    column = search.candidate[t]
    search.cost[t] = follow(data, column, search.where[t])
    search.tally.candidate += search.cost[t] - cover(search.coverage, search.where[t], 1)
    if column[POINT] != NONE:
        search.taken[column[POINT]] += 1
    for k in range(column[LENGTH]):
        search.owner[column[FIRST + k]] = t


@inline
def best_ending(
    data: Arrays, search: Search, t: int, length: int, here: int, free: float, own: int, tries: int
) -> tuple[float, int]:
    """The cheapest of the first few idle points that have room, or are the route's ``own``."""
    least = stop(data, t, length, here)
    choice = NONE
    for p in search.near_points[here]:
        point = data.points[p]
        if p != own and search.taken[p] >= point.slots:
            continue
        cost, arrive = park(data, t, length, here, free, point)
        if cost == math.inf:
            continue
        cost -= reward(data, search.coverage, point.zone, arrive, math.inf)
        if cost < least:
            least = cost
            choice = p
        tries -= 1
        if not tries:
            break
    return least, choice


@inner
def settle(data: Arrays, search: Search, t: int) -> None:
    """Give a lifted route the best idle point that has room, and book it."""
    column = search.candidate[t]
    if len(data.points):
        here = data.technicians[t].zone
        free = data.technicians[t].ready
        for k in range(column[LENGTH]):
            call = data.calls[column[FIRST + k]]
            free = serve(data, t, here, free, call)[1] + call.service
            here = call.zone
        ending = best_ending(data, search, t, column[LENGTH], here, free, NONE, POINTS_TRIED)
        column[POINT] = ending[1]
    book(data, search, t)
