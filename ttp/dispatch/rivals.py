"""Plans that differ from a given one in the trips that start soon."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ttp.problem.coverage import demand
from ttp.routing.fast.kernels.columns import FIRST, LENGTH, NONE, TECHNICIAN, arrivals, evaluate
from ttp.routing.fast.local_search import local_search
from ttp.routing.fast.packed import PackedInstance
from ttp.routing.fast.pools import calls_of, least_first, pool_of, stack

MOST_EXCHANGES = 12_000

# A reshuffle holds some technicians back, and searches briefly
HELD_BACK = 0.5  # the share of them
DELAY = 25  # their mean delay in minutes
STEPS_PER_CALL = 6
HEAT = 0.1

# The rough saving of a relocation, which only draws up a shortlist
CALLS_AHEAD = 6  # that it may save a trip to
NEAREST = 6  # other technicians who could take such a call instead
CALLS_FIRST = 15  # that come in first, and may take the nearest of them
WAIT_AS_TRAVEL = 0.5  # a technician who is free later counts as farther away
ZONES_EACH = 3

_Queue = tuple[int, list[int]]  # a technician, and their calls


class Option(NamedTuple):
    """A plan, and the zone (or NONE) where each technician goes on finishing it."""

    plan: np.ndarray
    moves: np.ndarray


def departures(packed: PackedInstance, option: Option, soon: float, count: int) -> list[Option]:
    """The cheapest plans that send a technician who leaves soon to another call, or to none."""
    data = packed.arrays
    plan = option.plan
    traits = data.technicians[["zone", "ready", "kind", "home"]].tolist()
    leaves_soon = (data.technicians["ready"] < soon).tolist()
    queues = [calls_of(column) for column in plan]
    # Of technicians who are alike and have nothing to do, one can stand for all.
    unlike = list({(traits[t], *queue): t for t, queue in enumerate(queues)}.values())
    leaving = sorted((t for t in unlike if leaves_soon[t]), key=lambda t: not queues[t])
    every_change = (change for t in leaving for change in _exchanges(queues, t, unlike))
    changes = list(islice(every_change, MOST_EXCHANGES))

    columns = pool_of((t, calls, NONE) for change in changes for t, calls in change)
    before = evaluate(data, plan)[0][columns[:, TECHNICIAN]]
    added = (evaluate(data, columns)[0] - before).reshape(-1, 2).sum(axis=1)

    # Changes that alter the same first trips count as one, the cheapest.
    rivals: dict[frozenset, Option] = {}
    for c in least_first(added, int(np.isfinite(added).sum())).tolist():
        soonest = [(t, calls) for t, calls in changes[c] if leaves_soon[t]]
        old_trips = {(traits[t], *queues[t][:1]) for t, _ in soonest}
        new_trips = {(traits[t], *calls[:1]) for t, calls in soonest}
        altered = frozenset(old_trips ^ new_trips)
        if altered and altered not in rivals:
            rivals[altered] = _with_columns(option, columns[2 * c : 2 * c + 2])
            if len(rivals) >= count:
                break
    return list(rivals.values())


def _with_columns(option: Option, columns: np.ndarray) -> Option:
    fleet = len(option.plan)
    both = stack(option.plan, columns)
    both[columns[:, TECHNICIAN]] = both[fleet:]
    moves = option.moves.copy()
    moves[columns[:, TECHNICIAN]] = NONE
    return Option(both[:fleet], moves)


def _exchanges(
    queues: list[list[int]], t: int, others: list[int]
) -> Iterator[tuple[_Queue, _Queue]]:
    """Changes to two routes that give technician t another first call."""
    mine = queues[t]
    first = mine[:1]
    for u in others:
        if u == t or not (mine or queues[u]):
            continue
        for k in range(len(queues[u]) + 1):
            head = queues[u][:k]
            call = queues[u][k : k + 1]
            tail = queues[u][k + 1 :]
            yield (t, call + tail), (u, head + mine)  # trade my route for their tail
            if mine:
                yield (t, mine[1:]), (u, head + first + call + tail)  # give my first call away
            if call:
                yield (t, call + mine), (u, head + tail)  # take one of theirs first
            if call and mine:
                yield (t, call + mine[1:]), (u, head + first + tail)  # swap the two
    for k in range(1, len(mine)):
        reordered = (t, [mine[k], *mine[:k], *mine[k + 1 :]])
        yield reordered, reordered  # as a pair like the rest; its cost counts twice in the ranking


def reshuffles(
    packed: PackedInstance, option: Option, soon: float, count: int, rng: np.random.Generator
) -> list[Option]:
    """Plans that would be best if some technicians were held back: whole chains of changes."""
    data = packed.arrays
    fleet = len(data.technicians)
    leaving = data.technicians["ready"] < soon

    def first_calls(plan: np.ndarray) -> bytes:
        return plan[leaving, FIRST : FIRST + 1].tobytes()

    rivals = {first_calls(option.plan): option}
    for _ in range(count if len(data.calls) > 1 else 0):
        technicians = data.technicians.copy()
        technicians["ready"] += rng.exponential(DELAY, fleet) * (rng.random(fleet) < HELD_BACK)
        shaken = packed.changed(technicians=technicians)
        steps = STEPS_PER_CALL * len(data.calls)
        plan, _ = local_search(shaken, steps, rng, start=option.plan, heat=HEAT)
        # Held back, a technician can miss a deadline. The call must not be dropped for that.
        if plan[:, LENGTH].sum() >= option.plan[:, LENGTH].sum() and packed.is_feasible(plan):
            moves = np.where(plan[:, LENGTH] == option.plan[:, LENGTH], option.moves, NONE)
            rivals.setdefault(first_calls(plan), Option(plan, moves))
    return list(rivals.values())[1:]


def relocations(packed: PackedInstance, option: Option, soon: float, count: int) -> list[Option]:
    """Moves of technicians who soon have nothing to do, shortlisted by a rough saving."""
    data = packed.arrays
    zone, free = _ends(packed, option)
    reach = data.travel[zone] + WAIT_AS_TRAVEL * (free - soon).clip(0)[:, None]
    percent = demand(packed.instance)
    share = percent / max(percent.sum(), 1e-9)
    # The chance that a call comes from each zone, and finds its k nearest technicians taken
    taken = 1 - np.prod([1 - share] * CALLS_FIRST, axis=0)
    chance = share * np.cumprod([np.ones_like(taken), *[taken] * (NEAREST - 1)], axis=0)

    found = []
    idle_soon = np.flatnonzero((free < soon) & (option.moves == NONE))
    for t in {(zone[t], data.technicians[t]["kind"]): t for t in idle_soon}.values():
        others = np.sort(np.delete(reach, t, axis=0), axis=0)[:NEAREST]
        if not len(others):
            others = data.travel[None, zone[t]]
        nearer = (others - data.travel[:, None, :]).clip(0)  # [new zone, k, call's zone]
        saving = (nearer * chance[: len(others)]).sum(axis=(1, 2))
        loss = data.phi * data.travel[zone[t]] - CALLS_AHEAD * (saving - saving[zone[t]])
        found += [(loss[z], t, z) for z in least_first(loss, ZONES_EACH) if z != zone[t]]
    everyone = np.arange(len(option.plan))
    return [
        Option(option.plan, np.where(everyone == t, z, option.moves))
        for _, t, z in sorted(found)[:count]
    ]


def _ends(packed: PackedInstance, option: Option) -> tuple[np.ndarray, np.ndarray]:
    """Where and when each technician runs out of work."""
    data = packed.arrays
    zone = data.technicians["zone"].copy()
    free = data.technicians["ready"].copy()
    times = arrivals(data, option.plan)
    for t in np.flatnonzero(option.plan[:, LENGTH]):
        k = option.plan[t, LENGTH] - 1
        last = data.calls[option.plan[t, FIRST + k]]
        zone[t] = last["zone"]
        free[t] = times[t, k] + last["service"]
    return np.where(option.moves == NONE, zone, option.moves), free
