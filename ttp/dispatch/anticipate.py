"""A policy that looks ahead, by playing a few plans against imagined calls."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ttp.dispatch import scenarios
from ttp.dispatch.dcg import Reoptimise
from ttp.dispatch.view import Idle, Routes, View
from ttp.problem.coverage import demand
from ttp.problem.instance import Call
from ttp.routing.arrays import Problem, stack
from ttp.routing.kernels.rollout import play
from ttp.routing.kernels.route import FIRST, LENGTH, arrivals, evaluate, insert_cheapest

SOON = 1.5  # a departure is soon if fewer calls than this are expected before it
HORIZON = 24  # calls in a scenario
RACE = ((32, 16), (96, 6), (384, 2))  # more scenarios, and how many rivals play them
CONFIDENCE = 1.0  # standard errors by which a rival must win
CHANGES = 3
TRUST = 1.0
RELOCATE = 1


class _Option(NamedTuple):
    """A plan, and the zone (or -1) where each technician goes when it is done."""

    plan: np.ndarray
    moves: np.ndarray


class Anticipate(Reoptimise):
    """Re-optimise, then change the trips that start soon wherever the forecast says it pays.

    Later trips are left alone, because the next call brings a new decision. Every rival plan meets
    the same scenarios, so that luck cancels, and the laggards drop out as more are played.
    """

    def decide(self, view: View) -> Routes:
        self.seen: list[Call] = [*(self.seen if view.decision else []), *view.new]
        problem = self.problem(view)
        plan = self.replan(problem, view)
        times, counts = scenarios.expected_calls(view.instance, view.now)
        best = _Option(plan, np.full(len(plan), -1))
        if counts[-1] > 0 and self.seen:
            soon = float(np.interp(SOON, counts, times))
            shape = sum(count for count, _ in RACE), HORIZON
            calls = scenarios.draw(view.instance, view.now, self.seen, shape, view.rng)
            for _ in range(CHANGES):
                rivals = _other_departures(problem, best, soon) + (RELOCATE and _relocations(problem, best, soon) or [])
                if not (winner := _race(problem, best, rivals, calls)):
                    break
                best = winner
        routes = dict(self.routes(problem, best.plan))
        for technician, zone in zip(list(routes), best.moves, strict=True):
            longer = [*routes[technician], Idle(view.instance.zones[zone].name)]
            if zone >= 0 and view.cost(technician, longer) < np.inf:
                routes[technician] = longer
        return routes


def _race(problem: Problem, holder: _Option, rivals: list[_Option], calls: np.ndarray) -> _Option | None:
    """The rival that beats the holder clearly, if there is one."""
    saved: list[np.ndarray] = [np.zeros(0) for _ in rivals]
    order, played = list(range(len(rivals))), 0
    none = calls[:1, :0].copy()
    sure = [float(play(problem.shift, *holder, none)[0] - play(problem.shift, *r, none)[0]) for r in rivals]
    for count, width in RACE:
        if not order:
            return None
        batch = calls[played : played + count]
        base = play(problem.shift, *holder, batch)
        order = order[:width] if played else order
        for r in order:
            saved[r] = np.append(saved[r], TRUST*(base - play(problem.shift, *rivals[r], batch))+(1-TRUST)*sure[r])
        played += count
        order = [r for r in order if saved[r].mean() + 1.5 * saved[r].std() / played**0.5 > 0]
        order.sort(key=lambda r: -saved[r].mean())
    if order and saved[order[0]].mean() > CONFIDENCE * saved[order[0]].std() / played**0.5 + 1e-6:
        return rivals[order[0]]
    return None


def _other_departures(problem: Problem, option: _Option, soon: float) -> list[_Option]:
    """The cheapest plans that send a technician who leaves soon to another call, or to none."""
    s, plan = problem.shift, option.plan
    leaving = np.flatnonzero(s.technicians["ready"] < soon)
    queues = [row[FIRST : FIRST + row[LENGTH]].tolist() for row in plan]
    pairs = [pair for t in leaving for pair in _exchanges(queues, t)]
    if not pairs:
        return []
    rows = problem.rows((t, calls, -1) for pair in pairs for t, calls in pair)
    before = evaluate(s, plan)[0]
    added = (evaluate(s, rows)[0] - before[rows[:, 0]]).reshape(-1, 2).sum(axis=1)
    rivals: dict[tuple, _Option] = {}
    for p in np.argsort(added, kind="stable"):
        if len(rivals) == RACE[0][1] or added[p] == np.inf:
            break
        changed = dict(enumerate(queues)) | dict(pairs[p])
        # Technicians who are alike make the same rival, whichever of them goes.
        firsts = tuple(sorted((*s.technicians[t].tolist(), *changed[t][:1]) for t in leaving))
        if firsts not in rivals and firsts != tuple(sorted((*s.technicians[t].tolist(), *queues[t][:1]) for t in leaving)):
            moves = option.moves.copy()
            moves[[t for t, _ in pairs[p]]] = -1
            rivals[firsts] = _Option(problem.rows((t, calls, -1) for t, calls in changed.items()), moves)
    return list(rivals.values())


def _exchanges(queues: list[list[int]], t: int) -> Iterator[tuple[tuple[int, list[int]], ...]]:
    """Changes to two routes, of which technician t's gets another first call."""
    mine = queues[t]
    for u, theirs in enumerate(queues):
        if u == t:
            continue
        for k in range(len(theirs) + 1):
            head, call, tail = theirs[:k], theirs[k : k + 1], theirs[k + 1 :]
            yield (t, call + tail), (u, head + mine)
            yield (t, mine[1:]), (u, head + mine[:1] + call + tail)
            if call:
                yield (t, call + mine), (u, head + tail)
                yield (t, call + mine[1:]), (u, head + mine[:1] + tail)
    for k in range(1, len(mine)):
        u = (t + 1) % len(queues)
        if u != t:
            yield (t, [mine[k], *mine[:k], *mine[k + 1 :]]), (u, queues[u])


def _relocations(problem: Problem, option: _Option, soon: float) -> list[_Option]:
    """The most promising moves of a technician who soon has nothing to do."""
    s, (plan, moves) = problem.shift, option
    zone, free = s.technicians["zone"].copy(), s.technicians["ready"].copy()
    times = arrivals(s, plan)
    for t in np.flatnonzero(plan[:, LENGTH]):
        last = s.calls[plan[t, FIRST + plan[t, LENGTH] - 1]]
        zone[t], free[t] = last["zone"], times[t, plan[t, LENGTH] - 1] + last["service"]
    share = demand(problem.instance)
    zone = np.where(moves >= 0, moves, zone)
    # How long each zone would wait for each technician; the nearest few may be taken by then.
    reach = s.travel[zone] + (free - soon).clip(0)[:, None] / 2
    found = []
    for t in np.flatnonzero((free < soon) & (moves < 0)):
        others = np.sort(np.delete(reach, t, axis=0), axis=0)[:6]
        odds = 0.3 ** (np.arange(len(others))[:, None] + 1) 
        odds = (1 - np.exp(-share * 0.15)) ** np.arange(len(others))[:, None]
        saving = ((others - s.travel[:, None, :]).clip(0) * odds * share).sum(axis=(1, 2)) / 100 * 6
        score = saving - saving[zone[t]] - s.phi * s.travel[zone[t]]
        score[zone[t]] = -np.inf
        found += [(-score[z], zone[t], z, t) for z in np.argsort(-score)[:2]]
    rivals = {}
    for _, here, z, t in sorted(found):
        rivals.setdefault((here, z), _Option(plan, np.where(np.arange(len(plan)) == t, z, moves)))
    return list(rivals.values())[: RACE[0][1] // 2]
