"""A good plan in milliseconds, and the routes met on the way to it."""

import math

import numpy as np

from ttp.routing.budget import Budget
from ttp.routing.fast.arrays import Problem, distinct, stack
from ttp.routing.fast.kernels.route import FIRST, LENGTH, TECHNICIAN
from ttp.routing.fast.kernels.search import Search, anneal

# Temperatures, as shares of the cost that an average call adds.
HOT, COLD = 0.25, 0.015


def local_search(
    problem: Problem,
    steps: int,
    rng: np.random.Generator,
    *,
    start: np.ndarray | None = None,
    columns: int = 0,
    heat: float = 1.0,
    budget: Budget | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The best plan found from ``start``, which may lack calls, and the last routes accepted."""
    shift, budget = problem.shift, budget or Budget()
    state = _begin(problem, rng, start, columns)
    anneal(shift, state, np.zeros(0), True)
    spread = shift.travel[np.ix_(*[np.unique(shift.calls["zone"])] * 2)] if len(shift.calls) else 0
    per_route = len(shift.calls) / len(shift.technicians)
    scale = float(np.mean(spread)) * (shift.phi + max(shift.alpha, 0.1) * (1 + per_route) / 2)

    done, chunk = 0, 8
    while done < steps and budget.left:
        began = budget.used
        # Under a time limit, cool by whichever runs out first: the steps or the seconds.
        progress = np.maximum(
            np.arange(done, min(done + chunk, steps)) / steps, began / budget.seconds
        )
        anneal(shift, state, scale * HOT * heat * (COLD / HOT / heat) ** progress, False)
        done += chunk
        if budget.used - began < 0.01:  # short calls keep Ctrl-C and the limit prompt
            chunk *= 2
    best = stack(state.best)
    return best, distinct(stack(best, state.columns[: state.counters[1]]))


def _begin(
    problem: Problem, rng: np.random.Generator, start: np.ndarray | None, columns: int
) -> Search:
    s = problem.shift
    n, fleet, (zones, blocks) = len(s.calls), len(s.technicians), s.worth.shape
    plan, ring = (
        np.full((fleet, FIRST + n), -1, np.int32),
        np.full((columns, FIRST + n), -1, np.int32),
    )
    plan[:, TECHNICIAN], plan[:, LENGTH], ring[:, LENGTH] = np.arange(fleet), 0, 0
    blank = plan.copy()
    if start is not None:
        start = stack(start)
        plan[:, : start.shape[1]] = start

    between = (s.travel + s.travel.T)[np.ix_(s.calls["zone"], s.calls["zone"])]
    between *= (1 + 0.1 * rng.random((n, n))) * (1 - np.eye(n))
    promise = (
        s.points["reward"] + (problem.covers @ problem.cell_value.sum(1))[s.points["zone"]] / 3
    )
    gain = np.zeros((0, 0, 0))
    if not problem.linear:
        levels = problem.cell_reward(np.arange(fleet + 2)[:, None, None])
        gain = np.ascontiguousarray(np.diff(levels, axis=0).transpose(1, 2, 0))
    near_points = np.argsort(s.phi * s.travel[:, s.points["zone"]] - promise, kind="stable")
    return Search(
        plan=plan,
        before=blank,
        best=blank.copy(),
        totals=np.array([0.0, math.inf, math.inf]),
        random=rng.integers(1, 2**63, 1, np.uint64),
        near_calls=np.ascontiguousarray(np.argsort(between, kind="stable")[:, :60]),
        near_points=np.ascontiguousarray(near_points),
        gain=gain,
        covering=np.zeros((zones, blocks), np.int64),
        where=np.full((fleet, blocks), -1, np.int32),
        cost=np.zeros(fleet),
        taken=np.zeros(len(s.points), np.int64),
        owner=np.full(n, -1),
        touched=np.zeros(fleet, bool),
        loose=np.zeros(n, np.int64),
        columns=ring,
        counters=np.zeros(2, np.int64),
    )
