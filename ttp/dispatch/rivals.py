"""Plans that differ from a given one in the trips that start soon."""

import copy
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ttp.problem.coverage import demand
from ttp.routing.fast.arrays import Problem, stack
from ttp.routing.fast.kernels.route import FIRST, LENGTH, TECHNICIAN, arrivals, evaluate
from ttp.routing.fast.local_search import local_search

MOST_EXCHANGES = 12_000
DELAY = 25  # mean minutes by which a reshuffle holds a technician back
_Change = tuple[tuple[int, list[int]], tuple[int, list[int]]]


class Option(NamedTuple):
    """A plan, and the zone (or -1) where each technician goes on finishing it."""

    plan: np.ndarray
    moves: np.ndarray


def departures(problem: Problem, option: Option, soon: float, count: int) -> list[Option]:
    """The cheapest plans that send a technician who leaves soon to another call, or to none."""
    s, plan = problem.shift, option.plan
    staff = s.technicians[["zone", "ready"]].tolist()
    queues = [row[FIRST : FIRST + row[LENGTH]].tolist() for row in plan]
    # Of technicians who are alike and have nothing to do, one can stand for all.
    unlike = list({(staff[t], *queue): t for t, queue in enumerate(queues)}.values())
    leaving = sorted((t for t in unlike if staff[t][1] < soon), key=lambda t: not queues[t])
    changes = list(
        islice((c for t in leaving for c in _exchanges(queues, t, unlike)), MOST_EXCHANGES)
    )
    rows = problem.rows((t, calls, -1) for change in changes for t, calls in change)
    added = evaluate(s, rows)[0] - evaluate(s, plan)[0][rows[:, TECHNICIAN]]
    added = added.reshape(-1, 2).sum(axis=1)

    rivals: dict[frozenset, Option] = {}
    for c in np.argsort(added, kind="stable")[: np.isfinite(added).sum()]:
        soonest = [(t, calls) for t, calls in changes[c] if staff[t][1] < soon]
        after = {(staff[t], *calls[:1]) for t, calls in soonest}
        trips = frozenset(after ^ {(staff[t], *queues[t][:1]) for t, _ in soonest})
        if trips and trips not in rivals:
            pair = rows[2 * c : 2 * c + 2]
            both, moves = stack(plan, pair), option.moves.copy()
            both[pair[:, TECHNICIAN]], moves[pair[:, TECHNICIAN]] = both[-2:], -1
            rivals[trips] = Option(both[:-2], moves)
            if len(rivals) >= count:
                break
    return list(rivals.values())


def _exchanges(queues: list[list[int]], t: int, others: list[int]) -> Iterator[_Change]:
    """Changes to two routes that give technician t another first call."""
    mine = queues[t]
    for u in (u for u in others if u != t and (mine or queues[u])):
        for k in range(len(queues[u]) + 1):
            head, call, tail = queues[u][:k], queues[u][k : k + 1], queues[u][k + 1 :]
            yield (t, call + tail), (u, head + mine)
            if mine:
                yield (t, mine[1:]), (u, head + mine[:1] + call + tail)
            if call:
                yield (t, call + mine), (u, head + tail)
            if call and mine:
                yield (t, call + mine[1:]), (u, head + mine[:1] + tail)
    for k in range(1, len(mine)):
        reordered = t, [mine[k], *mine[:k], *mine[k + 1 :]]
        yield reordered, reordered  # as a pair like the rest; its cost counts twice in the ranking


def reshuffles(
    problem: Problem, option: Option, soon: float, count: int, rng: np.random.Generator
) -> list[Option]:
    """Plans that would be best if some technicians were held back: whole chains of changes."""
    s, shaken = problem.shift, copy.copy(problem)
    leaving = s.technicians["ready"] < soon
    rivals = {option.plan[leaving, FIRST : FIRST + 1].tobytes(): option}
    for _ in range(count if len(s.calls) > 1 else 0):
        staff = s.technicians.copy()
        staff["ready"] += rng.exponential(DELAY, len(staff)) * (rng.random(len(staff)) < 0.5)
        shaken.shift = s._replace(technicians=staff)
        plan = local_search(shaken, 6 * len(s.calls), rng, start=option.plan, heat=0.1)[0]
        moves = np.where(plan[:, LENGTH] == option.plan[:, LENGTH], option.moves, -1)
        rivals.setdefault(plan[leaving, FIRST : FIRST + 1].tobytes(), Option(plan, moves))
    return list(rivals.values())[1:]


def relocations(problem: Problem, option: Option, soon: float, count: int) -> list[Option]:
    """Moves of technicians who soon have nothing to do, shortlisted by a rough saving."""
    s, (plan, moves) = problem.shift, option
    zone, free = s.technicians["zone"].copy(), s.technicians["ready"].copy()
    times = arrivals(s, plan)
    for t in np.flatnonzero(plan[:, LENGTH]):
        last = s.calls[plan[t, FIRST + plan[t, LENGTH] - 1]]
        zone[t], free[t] = last["zone"], times[t, plan[t, LENGTH] - 1] + last["service"]
    zone = np.where(moves >= 0, moves, zone)
    reach = s.travel[zone] + (free - soon).clip(0)[:, None] / 2
    # The nearest technicians may be taken by then, the more likely so in a busy zone.
    percent = demand(problem.instance)
    share = percent / max(percent.sum(), 1e-9)
    weight = share * (1 - np.exp(-15 * share)) ** np.arange(6)[:, None]
    found = []
    for t in {zone[t]: t for t in np.flatnonzero((free < soon) & (moves < 0))}.values():
        others = np.sort(np.delete(reach, t, axis=0), axis=0)[:6]
        others = others if len(others) else s.travel[None, zone[t]]
        saving = ((others - s.travel[:, None, :]).clip(0) * weight[: len(others)]).sum(axis=(1, 2))
        loss = s.phi * s.travel[zone[t]] - 6 * (saving - saving[zone[t]])
        found += [(loss[z], t, z) for z in np.argsort(loss, kind="stable")[:3] if z != zone[t]]
    best = sorted(found)[:count]
    return [Option(plan, np.where(np.arange(len(plan)) == t, z, moves)) for _, t, z in best]
