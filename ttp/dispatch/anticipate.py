"""A policy that looks ahead, by playing rival plans against imagined calls."""

import math

import numpy as np

from ttp.dispatch import scenarios
from ttp.dispatch.dcg import Reoptimise
from ttp.dispatch.rivals import Option, departures, relocations, reshuffles
from ttp.dispatch.view import Idle, Routes, View
from ttp.problem.instance import Call
from ttp.routing.fast.arrays import Problem
from ttp.routing.fast.kernels.rollout import play

# Tuned on other days and seeds than those reported: see docs/policies.md.
SOON = 3  # a trip starts soon if fewer calls than this are expected before it
HORIZON = 24  # calls in a scenario
RACE = ((24, 150), (80, 40), (300, 10), (800, 3))  # more scenarios, for ever fewer rivals
CHANGES = 10  # races in one decision, at most
FULL_EFFORT = 90  # calls and technicians; a larger shift gets fewer rivals and races
FULL_QUEUE = 1.25  # calls per technician; so does a longer queue, which leaves less to win


class Anticipate(Reoptimise):
    """Re-optimise, then change the trips that start soon wherever the forecast says it pays.

    Later trips are left alone, because the next call brings a new decision. All rivals meet the
    same scenarios, so that luck cancels, and the laggards drop out as more are played.
    """

    def decide(self, view: View) -> Routes:
        self.seen: list[Call] = [*(self.seen if view.decision else []), *view.new]
        problem = self.problem(view)
        plan = self.replan(problem, view)
        best = self._look_ahead(problem, view, Option(plan, np.full(len(plan), -1)))
        routes = dict(self.routes(problem, best.plan))
        for technician, zone in zip(list(routes), best.moves, strict=True):
            longer = [*routes[technician], Idle(view.instance.zones[zone].name)]
            if zone >= 0 and view.cost(technician, longer) < math.inf:
                routes[technician] = longer
        return routes

    def _look_ahead(self, problem: Problem, view: View, best: Option) -> Option:
        times, counts = scenarios.expected_calls(view.instance, view.now)
        if not (counts[-1] and self.seen):
            return best
        soon = float(np.interp(SOON, counts, times))
        shape = sum(count for count, _ in RACE), HORIZON
        calls = scenarios.draw(view.instance, view.now, self.seen, shape, view.rng)
        waiting, fleet = len(view.instance.calls), len(best.plan)
        effort = min(1, (FULL_EFFORT / (waiting + fleet)) ** 2, FULL_QUEUE * fleet / (waiting or 1))
        width = math.ceil(effort * RACE[0][1])
        for _ in range(math.ceil(effort**2 * CHANGES)):
            rivals = departures(problem, best, soon, width)
            rivals += reshuffles(problem, best, soon, math.ceil(effort * width / 5), view.rng)
            rivals += relocations(problem, best, soon, width // 4)
            if not (winner := _race(problem, best, rivals, calls, effort)):
                break
            best = winner
        return best


def _race(
    problem: Problem, holder: Option, rivals: list[Option], calls: np.ndarray, effort: float
) -> Option | None:
    """The rival that saves most against the holder, if any saves at all."""
    saved = np.zeros((len(rivals), 0))
    for count, width in RACE:
        if played := saved.shape[1]:
            mean = saved.mean(axis=1)
            hope = mean + 1.5 * saved.std(axis=1) / math.sqrt(played) > 0
            order = np.argsort(-mean, kind="stable")
            order = order[hope[order]][: math.ceil(effort * width)]
            rivals, saved = [rivals[r] for r in order], saved[order]
        if not rivals:
            return None
        batch = calls[played : played + count]
        costs = [play(problem.shift, *option, batch) for option in (holder, *rivals)]
        saved = np.hstack([saved, costs[0] - np.array(costs[1:])])
    best = int(saved.mean(axis=1).argmax())
    return rivals[best] if saved[best].mean() > 1e-6 else None
