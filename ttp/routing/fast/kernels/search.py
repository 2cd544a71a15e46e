"""Ruin and recreate under simulated annealing.

Each step takes a few related calls off their routes and puts each back where it costs least,
after Schrimpf et al. (2000) and Christiaens and Vanden Berghe (2020).
"""

import math
from typing import NamedTuple

import numpy as np

from ttp.routing.fast.kernels import inline, inner, kernel
from ttp.routing.fast.kernels.route import (
    FIRST,
    LENGTH,
    POINT,
    Shift,
    follow,
    may_stay,
    needs_point,
    next_block,
    park,
    stay,
    visit,
)

MOST_REMOVED = 12
MOST_POSITIONS = 64  # tried in one route, so that very long routes stay affordable


class Search(NamedTuple):
    """A search in progress."""

    plan: np.ndarray
    before: np.ndarray  # the plan that a rejected step returns to
    best: np.ndarray
    totals: np.ndarray  # the objectives of those three
    random: np.ndarray
    near_calls: np.ndarray  # [call]: calls by distance
    near_points: np.ndarray  # [zone]: idle points by promise
    gain: np.ndarray  # [zone, block, count]: the reward for one more technician covering
    covering: np.ndarray  # [zone, block]: technicians
    where: np.ndarray  # [technician, block]: zone
    cost: np.ndarray  # [technician]
    taken: np.ndarray  # [point]
    owner: np.ndarray  # [call]: technician, or -1
    touched: np.ndarray  # [technician]: changed in this step
    loose: np.ndarray  # calls waiting to be put back
    columns: np.ndarray  # a ring of the routes accepted
    counters: np.ndarray  # of loose calls, and of columns


@inline
def uniform(random: np.ndarray) -> float:
    """xorshift64, kept in an array so that a search can pause and resume."""
    x = random[0]
    x ^= x << np.uint64(13)
    x ^= x >> np.uint64(7)
    x ^= x << np.uint64(17)
    random[0] = x
    return (x >> np.uint64(11)) * 2.0**-53


@inline
def _pick(w: Search, n: int) -> int:
    return int(uniform(w.random) * n)


@inline
def _copy(source: np.ndarray, target: np.ndarray) -> None:
    for k in range(FIRST + max(source[LENGTH], target[LENGTH])):
        target[k] = source[k]


@inline
def _reward(s: Shift, w: Search, zone: int, since: float, until: float) -> float:
    """What a stay earns, given where the booked technicians are."""
    if not len(w.gain):
        return stay(s, s.worth, zone, since, until)
    total = 0.0
    for block in range(next_block(s, since), next_block(s, until)):
        for z in s.covered[zone]:
            if z < 0:
                break
            total += w.gain[z, block, w.covering[z, block]]
    return total


@inner
def _cover(s: Shift, w: Search, t: int, sign: int) -> float:
    """Add technician t to the coverage counts, or take them out. Returns the reward at stake."""
    total = 0.0
    if len(w.gain):
        for block in range(w.where.shape[1]):
            if w.where[t, block] >= 0:
                for z in s.covered[w.where[t, block]]:
                    if z < 0:
                        break
                    total += w.gain[z, block, w.covering[z, block] - (sign < 0)]
                    w.covering[z, block] += sign
    return total


@inner
def _lift(s: Shift, w: Search, t: int) -> None:
    """Take a route out of the books, before changing it."""
    w.touched[t] = True
    w.totals[0] += _cover(s, w, t, -1) - w.cost[t]
    if w.plan[t, POINT] >= 0:
        w.taken[w.plan[t, POINT]] -= 1


@inner
def _book(s: Shift, w: Search, t: int) -> None:
    """Enter a route in the books."""
    route = w.plan[t]
    w.cost[t] = follow(s, route, w.where[t])
    w.totals[0] += w.cost[t] - _cover(s, w, t, 1)
    if route[POINT] >= 0:
        w.taken[route[POINT]] += 1
    for k in range(route[LENGTH]):
        w.owner[route[FIRST + k]] = t


@inline
def _ending(
    s: Shift, w: Search, t: int, length: int, here: int, free: float, own: int, tries: int
) -> tuple[float, int]:
    """The cheapest of the first few idle points that are free, or are ``own``."""
    least, choice = (math.inf if needs_point(s, length) else 0.0), -1
    for point in w.near_points[here]:
        if point == own or w.taken[point] < s.points[point].slots:
            price, arrive = park(s, here, free, point, may_stay(s, t, length))
            if price < math.inf:
                price -= _reward(s, w, s.points[point].zone, arrive, math.inf)
                if price < least:
                    least, choice = price, point
                tries -= 1
                if not tries:
                    break
    return least, choice


@inner
def _settle(s: Shift, w: Search, t: int) -> None:
    """Give a lifted route the best idle point that is free, and book it."""
    route = w.plan[t]
    if len(s.points):
        here, free = s.technicians[t].zone, s.technicians[t].ready
        for k in range(route[LENGTH]):
            call = route[FIRST + k]
            free = visit(s, here, free, call)[1] + s.calls[call].service
            here = s.calls[call].zone
        route[POINT] = _ending(s, w, t, route[LENGTH], here, free, -1, 8)[1]
    _book(s, w, t)


@inner
def _insert(s: Shift, w: Search, call: int) -> None:
    """Put a call where it adds least, or leave it deferred. A few places are skipped at random."""
    least, chosen, place = s.deferral, -1, 0
    zone, service, blocks = s.calls[call].zone, s.calls[call].service, s.worth.shape[1] > 0
    skipped = _pick(w, 8 * len(w.plan))
    for t in range(len(w.plan)):
        if t == skipped and least < math.inf:
            continue
        route = w.plan[t]
        length, own = route[LENGTH], route[POINT]
        here, free, so_far = s.technicians[t].zone, s.technicians[t].ready, -w.cost[t]
        if len(w.gain):
            so_far += _cover(s, w, t, -1)
        for k in range(length + 1):
            if k:
                j = route[FIRST + k - 1]
                price, arrive = visit(s, here, free, j)
                here, free = s.calls[j].zone, arrive + s.calls[j].service
                so_far += price - (_reward(s, w, here, arrive, free) if blocks else 0.0)
            if length > MOST_POSITIONS and k < length and _pick(w, length) > MOST_POSITIONS:
                continue
            added, arrive = visit(s, here, free, call)
            if not blocks and added - s.phi * s.travel[here, zone] >= least:
                break  # the call's own delay is too much, and grows from here on
            there, time = zone, arrive + service
            added += so_far - (_reward(s, w, zone, arrive, time) if blocks else 0.0)
            for i in range(k, length):
                j = route[FIRST + i]
                price, arrive = visit(s, there, time, j)
                there, time = s.calls[j].zone, arrive + s.calls[j].service
                added += price - (_reward(s, w, there, arrive, time) if blocks else 0.0)
            if k < length and own >= 0:
                price, arrive = park(s, there, time, own, s.skip_last)
                added += price - _reward(s, w, s.points[own].zone, arrive, math.inf)
            elif len(s.points):
                added += _ending(s, w, t, length + 1, there, time, own, 2 if blocks else 1)[0]
            if added < least:
                least, chosen, place = added, t, k
        if len(w.gain):
            _cover(s, w, t, 1)
    if chosen < 0:
        w.totals[0] += s.deferral
        return
    _lift(s, w, chosen)
    route = w.plan[chosen]
    for k in range(FIRST + route[LENGTH], FIRST + place, -1):
        route[k] = route[k - 1]
    route[FIRST + place] = call
    route[LENGTH] += 1
    _settle(s, w, chosen)


@inner
def _remove(s: Shift, w: Search, call: int) -> None:
    """Take a call off its route, which stays lifted, or off the deferred list."""
    t = w.owner[call]
    if t == -2:
        return
    if t == -1:
        w.totals[0] -= s.deferral
    else:
        if not w.touched[t]:
            _lift(s, w, t)
        route, kept = w.plan[t], FIRST
        for k in range(FIRST, FIRST + route[LENGTH]):
            if route[k] != call:
                route[kept] = route[k]
                kept += 1
        route[kept], route[LENGTH] = -1, kept - FIRST
    w.owner[call] = -2
    w.loose[w.counters[0]] = call
    w.counters[0] += 1


@inner
def _shake(s: Shift, w: Search, a: int, b: int) -> None:
    """Swap the tails of two routes, or reverse a stretch of one: too far for insertions alone."""
    one, two = w.plan[a], w.plan[b]
    i, j = _pick(w, one[LENGTH] + 1), _pick(w, two[LENGTH] + 1)
    _lift(s, w, a)
    if a == b:
        for k in range(abs(i - j) // 2):
            low, high = FIRST + min(i, j) + k, FIRST + max(i, j) - 1 - k
            one[low], one[high] = one[high], one[low]
    else:
        _lift(s, w, b)
        if uniform(w.random) < 0.7:
            j = min(i, two[LENGTH])
        tail_one, tail_two = one[LENGTH] - i, two[LENGTH] - j
        for k in range(max(tail_one, tail_two)):
            x = one[FIRST + i + k] if k < tail_one else -1
            y = two[FIRST + j + k] if k < tail_two else -1
            if FIRST + i + k < len(one):
                one[FIRST + i + k] = y
            if FIRST + j + k < len(two):
                two[FIRST + j + k] = x
        one[LENGTH], two[LENGTH] = i + tail_two, j + tail_one
    for t in (a, b):
        for k in range(w.plan[t, LENGTH]):
            w.owner[w.plan[t, FIRST + k]] = t


@inner
def _ruin(s: Shift, w: Search) -> None:
    """Loosen calls near a random one, with their neighbours on their routes."""
    n, fleet = len(s.calls), len(w.plan)
    if n:
        seed = _pick(w, n)
        near = w.near_calls[seed]
        wanted = 1 + _pick(w, min(n, MOST_REMOVED))
        other = w.owner[near[_pick(w, len(near))]] if _pick(w, 4) else _pick(w, fleet)
        if uniform(w.random) < 0.25 and w.owner[seed] >= 0 and other >= 0:
            _shake(s, w, w.owner[seed], other)
            wanted = _pick(w, min(n, 4) + 1)
        thinning, stringing = uniform(w.random) * 0.7, uniform(w.random)
        for call in near:
            if w.counters[0] >= wanted:
                break
            if w.owner[call] == -2 or uniform(w.random) < thinning:
                continue
            t, k = w.owner[call], FIRST
            while t >= 0 and w.plan[t, k] != call:
                k += 1
            _remove(s, w, call)
            while t >= 0 and w.plan[t, LENGTH] and w.counters[0] < wanted:
                if uniform(w.random) > stringing:
                    break
                k = min(max(FIRST, k - _pick(w, 2)), FIRST + w.plan[t, LENGTH] - 1)
                _remove(s, w, w.plan[t, k])
    if len(s.points):
        for _ in range(2):  # so that routes with no calls also trade idle points
            t = _pick(w, fleet)
            if not w.touched[t]:
                _lift(s, w, t)
    first = _pick(w, fleet)
    for k in range(fleet):
        if w.touched[(first + k) % fleet]:
            _settle(s, w, (first + k) % fleet)


@inner
def _recreate(s: Shift, w: Search) -> None:
    """Put the loose calls back, in random order."""
    while w.counters[0]:
        k = _pick(w, w.counters[0])
        w.counters[0] -= 1
        call, w.loose[k] = w.loose[k], w.loose[w.counters[0]]
        w.owner[call] = -1
        if w.totals[0] < math.inf:
            _insert(s, w, call)


@inner
def _conclude(s: Shift, w: Search, accept: bool) -> None:
    """Keep a step, and note its routes as columns, or undo it."""
    for t in range(len(w.plan)):
        if w.touched[t] and not accept:
            _lift(s, w, t)
            for k in range(w.plan[t, LENGTH]):
                w.owner[w.plan[t, FIRST + k]] = -1
    for t in range(len(w.plan)):
        if w.touched[t] and accept:
            changed = False
            for k in range(FIRST + w.plan[t, LENGTH]):
                changed |= w.plan[t, k] != w.before[t, k]
            if changed and len(w.columns):
                _copy(w.plan[t], w.columns[w.counters[1] % len(w.columns)])
                w.counters[1] += 1
            _copy(w.plan[t], w.before[t])
        elif w.touched[t]:
            _copy(w.before[t], w.plan[t])
            _book(s, w, t)
        w.touched[t] = False
    w.totals[0] = w.totals[1] = w.totals[0] if accept else w.totals[1]
    if w.totals[0] < w.totals[2] - 1e-9:
        w.totals[2] = w.totals[0]
        for t in range(len(w.plan)):
            _copy(w.plan[t], w.best[t])


@kernel
def anneal(s: Shift, w: Search, temperatures: np.ndarray, begin: bool) -> None:
    """Take a step at each temperature. To ``begin``, first complete the plan that ``w`` holds."""
    if begin:
        for t in range(len(w.plan)):
            if follow(s, w.plan[t], w.where[t]) == math.inf:
                for k in range(POINT, FIRST + w.plan[t, LENGTH]):
                    w.plan[t, k] = 0 if k == LENGTH else -1
            elif w.plan[t, POINT] >= 0:
                _book(s, w, t)
        for t in range(len(w.plan)):
            if w.plan[t, POINT] < 0:
                _settle(s, w, t)
            w.touched[t] = True
        for call in range(len(s.calls)):
            if w.owner[call] < 0:
                w.loose[w.counters[0]] = call
                w.counters[0] += 1
        _recreate(s, w)
        _conclude(s, w, True)
    for temperature in temperatures:
        _ruin(s, w)
        _recreate(s, w)
        allowance = -temperature * math.log(1 - uniform(w.random))
        _conclude(s, w, w.totals[0] <= w.totals[1] + allowance)
