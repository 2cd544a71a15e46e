"""Playing a plan against imagined calls, with a dispatcher that can run thousands of times."""

import math
from typing import NamedTuple

import numpy as np

from ttp.routing.fast.kernels import inline, inner, kernel
from ttp.routing.fast.kernels.route import FIRST, LENGTH, Shift, delay


class _Play(NamedTuple):
    """The calls, real then imagined, and each technician's queue of them."""

    calls: np.ndarray
    queue: np.ndarray  # [technician, place]
    length: np.ndarray
    zone: np.ndarray  # [technician, place]: where they set out from for that place
    free: np.ndarray  # the same: when
    urgency: np.ndarray  # the same: what a minute's delay costs the calls from that place on


@inline
def _retime(s: Shift, p: _Play, t: int) -> None:
    for k in range(p.length[t]):
        call = p.calls[p.queue[t, k]]
        p.zone[t, k + 1] = call.zone
        p.free[t, k + 1] = p.free[t, k] + s.travel[p.zone[t, k], call.zone] + call.service
    p.urgency[t, p.length[t]] = 0.0
    for k in range(p.length[t] - 1, -1, -1):
        call = p.calls[p.queue[t, k]]
        late = p.free[t, k + 1] - call.service > call.due
        p.urgency[t, k] = p.urgency[t, k + 1] + (1.0 if late else s.alpha)


@inner
def _insert(s: Shift, p: _Play, j: int) -> int:
    """Queue a call where it adds least, and return its technician."""
    call = p.calls[j]
    least, chosen, place = math.inf, 0, 0
    for t in range(len(p.length)):
        for k in range(p.length[t] + 1):
            # Most places lose even before their travel is counted.
            if s.alpha * (p.free[t, k] - call.known) + p.urgency[t, k] * call.service >= least:
                continue
            minutes = s.travel[p.zone[t, k], call.zone]
            lateness, waiting = delay(p.free[t, k] + minutes, call.known, call.due)
            added = lateness + s.alpha * waiting + s.phi * minutes
            if k < p.length[t]:
                then = p.zone[t, k + 1]
                detour = s.travel[call.zone, then] - s.travel[p.zone[t, k], then]
                added += s.phi * detour + p.urgency[t, k] * (minutes + call.service + detour)
            if added < least:
                least, chosen, place = added, t, k
    for k in range(p.length[chosen], place, -1):
        p.queue[chosen, k] = p.queue[chosen, k - 1]
    p.queue[chosen, place] = j
    p.length[chosen] += 1
    _retime(s, p, chosen)
    return chosen


@inline
def _take(s: Shift, p: _Play, t: int, place: int) -> int:
    j = p.queue[t, place]
    p.length[t] -= 1
    for k in range(place, p.length[t]):
        p.queue[t, k] = p.queue[t, k + 1]
    _retime(s, p, t)
    return j


@inner
def _advance(s: Shift, p: _Play, now: float, moves: np.ndarray, may_move: bool) -> float:
    """Make the trips that start before ``now``, and return their cost."""
    total = 0.0
    for t in range(len(p.length)):
        while p.length[t] and p.free[t, 0] < now:
            call = p.calls[p.queue[t, 0]]
            minutes = s.travel[p.zone[t, 0], call.zone]
            lateness, waiting = delay(p.free[t, 0] + minutes, call.known, call.due)
            total += lateness + s.alpha * waiting + s.phi * minutes
            p.zone[t, 0], p.free[t, 0] = call.zone, p.free[t, 1]
            _take(s, p, t, 0)
        if may_move and moves[t] >= 0 and p.free[t, 0] < now:
            minutes = s.travel[p.zone[t, 0], moves[t]]
            total += s.phi * minutes
            p.zone[t, 0], p.free[t, 0] = moves[t], p.free[t, 0] + minutes
        p.free[t, 0] = max(p.free[t, 0], now)
    return total


@kernel
def play(s: Shift, plan: np.ndarray, moves: np.ndarray, scenarios: np.ndarray) -> np.ndarray:
    """A plan's cost in each scenario: a row of calls in order of time, padded with zone -1.

    ``moves`` is the zone, or -1, where each technician goes on running out of work before the
    first call. Each call is inserted as it comes, and the calls behind it may then change hands.
    """
    fleet, n = len(plan), len(s.calls)
    width = n + scenarios.shape[1] + 1
    p = _Play(
        np.empty(width, s.calls.dtype),
        np.empty((fleet, width), np.int64),
        np.empty(fleet, np.int64),
        np.empty((fleet, width), np.int64),
        np.empty((fleet, width)),
        np.empty((fleet, width)),
    )
    for j in range(n):
        p.calls[j] = s.calls[j]
    costs = np.zeros(len(scenarios))
    for i in range(len(scenarios)):
        for t in range(fleet):
            p.length[t] = plan[t, LENGTH]
            p.zone[t, 0], p.free[t, 0] = s.technicians[t].zone, s.technicians[t].ready
            for k in range(p.length[t]):
                p.queue[t, k] = plan[t, FIRST + k]
            _retime(s, p, t)
        made = 0
        while made < scenarios.shape[1] and scenarios[i, made].zone >= 0:
            p.calls[n + made] = scenarios[i, made]
            costs[i] += _advance(s, p, scenarios[i, made].known, moves, made == 0)
            t = _insert(s, p, n + made)
            for k in range(p.length[t] - 1, -1, -1):
                if p.queue[t, k] == n + made:
                    break
                _insert(s, p, _take(s, p, t, k))
            made += 1
        costs[i] += _advance(s, p, math.inf, moves, made == 0)
    return costs
