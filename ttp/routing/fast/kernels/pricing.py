"""Pricing by labelling: the routes whose reduced cost is below a threshold.

A label is a route in the making: where its technician is, when they are free, its reduced cost so
far, and the calls it remembers. Labels grow one call at a time, earliest first. A label is dropped
when a bound on the rest of its route shows that it cannot get below the threshold, or when another
in the same zone is no later, no dearer and remembers no more (ng-routes: Baldacci, Mingozzi and
Roberti, 2011).
"""

import heapq
import math
from typing import NamedTuple

import numpy as np

from ttp.routing.fast.kernels import inline, kernel
from ttp.routing.fast.kernels.route import (
    FIRST,
    LENGTH,
    POINT,
    SLACK,
    TECHNICIAN,
    Shift,
    delay,
    may_stay,
    needs_point,
    next_block,
    park,
    stay,
    visit,
)

# QUICK ignores memory when comparing labels, so it may miss routes. EXACT finds the least reduced
# cost. EVERY keeps the cheapest route for each technician, set of calls and idle point.
QUICK, EXACT, EVERY = 0, 1, 2

LABEL = np.dtype(
    [("free", "f8"), ("cost", "f8")]
    + [(name, "i4") for name in ("zone", "call", "technician", "length", "parent", "next")]
)
ENDING = np.dtype([("cost", "f8"), ("label", "i4"), ("point", "i4")])


class Prices(NamedTuple):
    """The master's duals, by what earns them."""

    call: np.ndarray  # γ
    technician: np.ndarray  # π
    point: np.ndarray
    worth: np.ndarray  # [zone, block]: ψ summed over the zones covered, and the linear reward


class Classes(NamedTuple):
    """Identical calls and technicians, each set led by its first member."""

    calls: np.ndarray  # [class]: members, then -1
    technicians: np.ndarray  # [class]: first member
    zones: np.ndarray  # the zones that have calls


class Bounds(NamedTuple):
    """A lower bound on the rest of a route, by zone and by the time that it is free."""

    least: np.ndarray  # [time, zone]; the last row holds for all later times
    first: np.ndarray  # the class that such a rest starts with
    second: np.ndarray  # the bound if it may not start with that class
    origin: float
    step: float


@inline
def _bucket(b: Bounds, time: float) -> int:
    return int(min((time - b.origin) / b.step + 1e-9, len(b.least) - 1))


@inline
def _rest(b: Bounds, k: int, zone: int, barred: int) -> float:
    return b.second[k, zone] if b.first[k, zone] == barred else b.least[k, zone]


@inline
def _single(classes: Classes, c: int) -> int:
    """The class that cannot follow a visit to class c: itself, if it has one member."""
    return c if classes.calls[c, 1] < 0 else -2


@inline
def _ending(s: Shift, y: Prices, here: int, free: float, point: int, stays: bool) -> float:
    """The reduced cost of ending a route at an idle point."""
    price, arrive = park(s, here, free, point, stays)
    return price - y.point[point] - stay(s, y.worth, s.points[point].zone, arrive, math.inf)


@inline
def _rank(least: float, first: int, second: float, value: float, c: int) -> tuple:
    """Enter a value in a best and a second best that start with different classes."""
    if value < least:
        return value, c, (second if c == first else least)
    return least, first, (min(second, value) if c != first else second)


@kernel
def fill_bounds(s: Shift, classes: Classes, y: Prices, b: Bounds, blur: int) -> None:
    """Work backward through time, letting a route repeat calls, though not twice running.

    ``blur`` is 1 where a later time can be better and times fall between the grid's: then the next
    bucket is looked at too.
    """
    last, zones = len(b.least) - 1, len(s.travel)
    # The same three tables, for a technician who arrives in a zone to serve a call there.
    reach = Bounds(np.empty_like(b.least), np.empty_like(b.first), np.empty_like(b.least), 0.0, 1.0)
    hops = np.empty((zones, zones), np.int64)
    for i in range(zones):
        for j in range(zones):
            hops[i, j] = int(min(s.travel[i, j] / b.step + 1e-9, last))
    for k in range(last, -1, -1):
        time, width = b.origin + k * b.step, blur * b.step
        # No route can gain more than every prize on offer; this also ends cycles of no length.
        floor = 0.0
        for point in range(len(s.points)):
            floor = min(floor, -s.points[point].reward - y.point[point])
        for block in range(next_block(s, time), y.worth.shape[1]):
            floor -= y.worth[:, block].max()
        for c in range(len(classes.calls)):
            call = s.calls[classes.calls[c, 0]]
            lateness, waiting = delay(max(time, call.known), call.known, call.due)
            for member in classes.calls[c]:
                if member < 0 or time > call.latest + SLACK:
                    break
                floor += min(0.0, lateness + s.alpha * waiting - y.call[member])
        for zone in range(zones):
            b.least[k, zone], b.first[k, zone], b.second[k, zone] = floor, -1, floor
            reach.least[k, zone] = reach.second[k, zone] = floor if k == last else math.inf
            reach.first[k, zone] = -1
        if k == last:
            continue
        for c in range(len(classes.calls)):
            call = s.calls[classes.calls[c, 0]]
            arrive, z = max(time, call.known), call.zone
            if arrive <= call.latest + SLACK:
                lateness, waiting = delay(arrive, call.known, call.due)
                free, barred = _bucket(b, arrive + call.service), _single(classes, c)
                value = min(_rest(b, free, z, barred), _rest(b, min(free + blur, last), z, barred))
                value += lateness + s.alpha * waiting - y.call[classes.calls[c, 0]]
                value -= stay(s, y.worth, z, arrive, arrive + width + call.service)
                reach.least[k, z], reach.first[k, z], reach.second[k, z] = _rank(
                    reach.least[k, z], reach.first[k, z], reach.second[k, z], value, c
                )
        for zone in classes.zones:
            least, first = (math.inf if len(s.points) else 0.0), -1
            for point in range(len(s.points)):
                least = min(least, _ending(s, y, zone, time, point, s.skip_last))
            second = least
            for z in classes.zones:
                for a in range(k + hops[zone, z], k + hops[zone, z] + blur + 1):
                    trip, at = s.phi * s.travel[zone, z], min(a, last)
                    if trip + reach.least[at, z] < second:
                        value, c = trip + reach.least[at, z], reach.first[at, z]
                        least, first, second = _rank(least, first, second, value, c)
                        second = min(second, trip + reach.second[at, z])
            b.least[k, zone], b.first[k, zone] = max(least, floor), first
            b.second[k, zone] = max(second, floor)


@inline
def _within(memory: np.ndarray, a: int, b: int) -> bool:
    """Whether label a remembers no call that label b does not."""
    extra = np.uint64(0)
    for word in range(memory.shape[1]):
        extra |= memory[a, word] & ~memory[b, word]
    return extra == 0


@inline
def _dominates(
    labels: np.ndarray, memory: np.ndarray, a: int, b: int, mode: int, calm: float
) -> bool:
    """Whether label a makes b needless. Before ``calm``, being later can earn more reward."""
    one, two = labels[a], labels[b]
    if one.cost > two.cost + 1e-9 or one.free > two.free + 1e-9 or one.zone != two.zone:
        return False
    if mode == QUICK:
        return True
    if mode == EVERY and (one.technician != two.technician or not _within(memory, b, a)):
        return False
    return (one.free > calm or one.free > two.free - 1e-9) and _within(memory, a, b)


@kernel
def label(
    s: Shift,
    classes: Classes,
    y: Prices,
    b: Bounds,
    remember: np.ndarray,
    threshold: float,
    mode: int,
    calm: float,
    labels: np.ndarray,
    memory: np.ndarray,
    endings: np.ndarray,
    heads: np.ndarray,
    halt: np.ndarray,
) -> tuple[int, int, bool]:
    """Fill ``endings`` with routes below the threshold.

    Returns their number, the work done, and whether the search was complete. It is not when
    ``labels``, ``endings`` or the work allowed in ``halt[1]`` run out, or ``halt[0]`` is set.
    """
    queue = [(0.0, 0) for _ in range(0)]
    made = found = work = 0
    for t in classes.technicians:
        new = labels[made]
        new.free, new.cost = s.technicians[t].ready, -y.technician[t]
        new.zone, new.technician, new.length, new.parent = s.technicians[t].zone, t, 0, -1
        new.next = -1
        for word in range(memory.shape[1]):
            memory[made, word] = 0
        heapq.heappush(queue, (new.free, made))
        made += 1
    while queue:
        at = heapq.heappop(queue)[1]
        old = labels[at]
        if old.next == -2:  # dominated since it was made
            continue
        work += len(classes.calls) + len(s.points)
        if halt[0] or work > halt[1] or found + len(s.points) >= len(endings):
            return found, work, False

        before = found
        for point in range(0 if needs_point(s, old.length) else -1, len(s.points)):
            total = old.cost
            if point >= 0:
                stays = may_stay(s, old.technician, old.length)
                total += _ending(s, y, old.zone, old.free, point, stays)
            if total < threshold:
                if mode == EVERY or found == before:
                    found += 1
                elif total >= endings[found - 1].cost:
                    continue
                end = endings[found - 1]
                end.cost, end.label, end.point = total, at, point
        if mode == EXACT and found > before:
            threshold = min(threshold, 0.2 * endings[found - 1].cost)
        if old.length > len(s.calls):  # a cycle that may never end: report it, to be forbidden
            end = endings[found]
            end.cost, end.label, end.point = -math.inf, at, -1
            return found + 1, work, False

        for c in range(len(classes.calls)):
            call = classes.calls[c, 0]
            price, arrive = visit(s, old.zone, old.free, call)
            zone, free = s.calls[call].zone, arrive + s.calls[call].service
            total = old.cost + price - y.call[call] - stay(s, y.worth, zone, arrive, free)
            if total + _rest(b, _bucket(b, free), zone, _single(classes, c)) >= threshold:
                continue
            for call in classes.calls[c]:  # identical calls are served in order
                if call < 0 or not memory[at, call >> 6] & (np.uint64(1) << np.uint64(call & 63)):
                    break
            if call < 0:
                continue
            if made == len(labels):
                return found, work, False
            new = labels[made]
            new.free, new.cost, new.zone, new.call = free, total, zone, call
            new.technician, new.length, new.parent = old.technician, old.length + 1, at
            for word in range(memory.shape[1]):
                memory[made, word] = memory[at, word] & remember[zone, word]
            memory[made, call >> 6] |= remember[zone, call >> 6] & (
                np.uint64(1) << np.uint64(call & 63)
            )

            # Only labels with the same key can dominate each other.
            key = np.uint64(zone)
            if mode != QUICK and free <= calm:
                key += np.uint64((free - b.origin) * 1024 + 0.5) * np.uint64(7919)
            if mode == EVERY:
                key += np.uint64(old.technician * 104729)
                for word in range(memory.shape[1]):
                    key = (key ^ memory[made, word]) * np.uint64(0x9E3779B97F4A7C15)
                    key ^= key >> np.uint64(29)
            slot = np.int64(key % np.uint64(len(heads)))
            previous, other = -1, heads[slot]
            while other >= 0 and not _dominates(labels, memory, other, made, mode, calm):
                work += 1
                following = labels[other].next
                if not _dominates(labels, memory, made, other, mode, calm):
                    previous = other
                else:
                    labels[other].next = -2
                    if previous < 0:
                        heads[slot] = following
                    else:
                        labels[previous].next = following
                other = following
            if other < 0:
                new.next, heads[slot] = heads[slot], made
                heapq.heappush(queue, (free, made))
                made += 1
    return found, work, True


@kernel
def best_endings(s: Shift, routes: np.ndarray, y: Prices) -> np.ndarray:
    """Give each route the idle point that prices best, and return the reduced costs."""
    reduced = np.empty(len(routes))
    for r in range(len(routes)):
        t, length = routes[r, TECHNICIAN], routes[r, LENGTH]
        here, free, total = s.technicians[t].zone, s.technicians[t].ready, -y.technician[t]
        for k in range(length):
            call = routes[r, FIRST + k]
            price, arrive = visit(s, here, free, call)
            here, free = s.calls[call].zone, arrive + s.calls[call].service
            total += price - y.call[call] - stay(s, y.worth, here, arrive, free)
        least, routes[r, POINT] = (math.inf if needs_point(s, length) else 0.0), -1
        for point in range(len(s.points)):
            price = _ending(s, y, here, free, point, may_stay(s, t, length))
            if price < least:
                least, routes[r, POINT] = price, point
        reduced[r] = total + least
    return reduced


@kernel
def trace(labels: np.ndarray, endings: np.ndarray, longest: int) -> np.ndarray:
    """The routes that some endings stand for."""
    routes = np.full((len(endings), FIRST + longest), -1, np.int32)
    for r in range(len(endings)):
        at = labels[endings[r].label]
        routes[r, TECHNICIAN], routes[r, POINT] = at.technician, endings[r].point
        routes[r, LENGTH] = at.length
        while at.parent >= 0:
            routes[r, FIRST + at.length - 1] = at.call
            at = labels[at.parent]
    return routes
