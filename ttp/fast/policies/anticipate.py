"""A policy that looks ahead, by playing rival plans against imagined calls."""

import math
from typing import NamedTuple

import numpy as np

from ttp.dispatch.view import Idle, Routes, View
from ttp.fast.kernels.columns import NONE
from ttp.fast.kernels.rollout import play_out
from ttp.fast.packed import PackedInstance
from ttp.fast.policies import scenarios
from ttp.fast.policies.reoptimise import Reoptimise
from ttp.fast.policies.rivals import Option, departures, relocations, reshuffles
from ttp.fast.pools import least_first
from ttp.problem.instance import Call


class Heat(NamedTuple):
    """A stage of the race: so many more scenarios, for so many of the leading rivals."""

    scenarios: int
    rivals: int


SOON = 3  # a trip starts soon if fewer calls than this are expected before it
HORIZON = 24  # calls in a scenario
RACE = (Heat(16, 150), Heat(56, 36), Heat(200, 9), Heat(500, 3))
DOUBT = 1.5  # a rival drops out when it is this many standard errors behind the holder
CHANGES = 10  # races in one decision, at most
FOLLOW_UP = 1 / 3  # a later race has this share of the first one's rivals
RESHUFFLES = 1 / 5  # for each rival of the first kind
RELOCATIONS = 1 / 4
FULL_EFFORT = 90  # calls and technicians; a larger shift gets fewer rivals and races
FULL_QUEUE = 1.25  # calls per technician; so does a longer queue, which leaves less to win
FULL_FLEET = 25  # and a larger fleet, on which each scenario takes longer to play
REMEMBERED = 200  # the latest calls, which imagined ones are modelled on
WORTHWHILE = 1e-6  # a smaller saving is rounding


class Anticipate(Reoptimise):
    """Re-optimise, then change the trips that start soon wherever the forecast says it pays.

    Later trips are left alone, because the next call brings a new decision. All rivals meet the
    same scenarios, so that luck cancels, and the laggards drop out as more are played.
    """

    def decide(self, view: View) -> Routes:
        earlier: list[Call] = self.seen[-REMEMBERED:] if view.decision else []
        self.seen: list[Call] = [*earlier, *view.new]
        packed = self.pack(view)
        plan = self.replan(packed, view)
        best = self._look_ahead(packed, view, Option(plan, np.full(len(plan), NONE)))

        routes = dict(self.routes(packed, best.plan, view))
        for technician, zone in zip(list(routes), best.moves, strict=True):
            if zone != NONE:
                longer = [*routes[technician], Idle(view.instance.zones[zone].name)]
                if view.cost(technician, longer) < math.inf:
                    routes[technician] = longer
        return routes

    def _look_ahead(self, packed: PackedInstance, view: View, best: Option) -> Option:
        times, counts = scenarios.expected_calls(view.instance, view.now)
        if not (counts[-1] and self.seen):
            return best
        soon = float(np.interp(SOON, counts, times))
        shape = (sum(heat.scenarios for heat in RACE), HORIZON)
        futures = scenarios.draw(packed, view.now, self.seen, shape, view.rng)
        effort = _effort(len(view.instance.calls), len(best.plan))
        for race in range(math.ceil(effort**2 * CHANGES)):
            share = effort * (FOLLOW_UP if race else 1)
            width = math.ceil(share * RACE[0].rivals)
            rivals = departures(packed, best, soon, width)
            count = math.ceil(effort * width * RESHUFFLES)
            rivals += reshuffles(packed, best, soon, count, view.rng)
            rivals += relocations(packed, best, soon, int(width * RELOCATIONS))
            winner = _race(packed, best, rivals, futures, share)
            if winner is None:
                break
            best = winner
        return best


def _effort(waiting: int, fleet: int) -> float:
    """The share of the full number of rivals that a decision gets."""
    by_size = (FULL_EFFORT / (waiting + fleet)) ** 2
    by_queue = FULL_QUEUE * fleet / max(waiting, 1)
    by_fleet = FULL_FLEET / fleet
    return min(1.0, by_size, by_queue, by_fleet)


def _race(
    packed: PackedInstance,
    holder: Option,
    rivals: list[Option],
    futures: scenarios.Scenarios,
    effort: float,
) -> Option | None:
    """The rival that saves most against the holder, if any saves at all."""
    missed = packed.instance.weights.deferral
    saved = np.zeros((len(rivals), 0))  # [rival, scenario]
    for heat in RACE:
        played = saved.shape[1]
        if played:
            mean = saved.mean(axis=1)
            error = saved.std(axis=1) / math.sqrt(played)
            leaders = least_first(-mean)
            leaders = leaders[(mean + DOUBT * error > 0)[leaders]]
            leaders = leaders[: math.ceil(effort * heat.rivals)]
            rivals = [rivals[r] for r in leaders]
            saved = saved[leaders]
        if not rivals:
            return None
        batch = [part[played : played + heat.scenarios] for part in futures]
        costs = [play_out(packed.arrays, *option, *batch, missed) for option in (holder, *rivals)]
        saved = np.hstack([saved, costs[0] - np.array(costs[1:])])
    mean = saved.mean(axis=1)
    return rivals[mean.argmax()] if mean.max() > WORTHWHILE else None
