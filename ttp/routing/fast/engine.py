"""The fast engine: local search, column generation, the integer master, and a proof if asked."""

import copy
import math
from typing import NamedTuple

import numpy as np

from ttp.problem.plan import Iteration
from ttp.routing.budget import Budget
from ttp.routing.fast.arrays import Problem, distinct, stack
from ttp.routing.fast.incumbent import Incumbent
from ttp.routing.fast.kernels.route import FIRST, LENGTH, POINT, TECHNICIAN, arrivals
from ttp.routing.fast.local_search import local_search
from ttp.routing.fast.master import Master
from ttp.routing.fast.pricer import Pricer
from ttp.routing.fast.proof import prove
from ttp.routing.fast.rows import Rows
from ttp.routing.generation import generate

# What a solve may spend on its bound, unless it is asked to be exact.
ROUNDS, LABEL_WORK = 300, 1e9
# A step of local search tries every place in the plan. This caps steps times places.
SEARCH_WORK = 7e7


class Solved(NamedTuple):
    """The best plan with its bound, every column met, and the convergence history."""

    best: Incumbent
    pool: np.ndarray
    history: tuple[Iteration, ...]


def solve_fast(
    problem: Problem,
    rng: np.random.Generator,
    budget: Budget,
    *,
    exact: bool = False,
    merge_calls: bool = True,
    start: np.ndarray | None = None,
) -> Solved:
    """Solve a static problem. A pool that will be reused needs ``merge_calls`` off."""
    n, fleet = len(problem.shift.calls), len(problem.shift.technicians)
    steps = 500 + int(min(n * min(25 + n / 2 + 5 * n / fleet, 400), SEARCH_WORK / (n + fleet)))
    plan, pool = local_search(
        problem, steps, rng, start=start, columns=1000 + 10 * n, budget=budget.share(0.3)
    )
    best = Incumbent(problem, plan)
    relaxed = _without_distant_promises(problem, plan) if merge_calls else problem
    rows = Rows(relaxed, merge_calls)
    master, pricer = Master(rows, pool), Pricer(rows, 4 * LABEL_WORK if exact else LABEL_WORK)
    lp = generate(master, pricer, budget.share(0.75), math.inf if exact else ROUNDS)
    best.prove(lp.bound)
    if lp.converged:
        best.offer(master.whole_plan())
    pool = master.routes
    if lp.converged and not best.optimal:
        plan, more = local_search(
            problem,
            steps,
            rng,
            start=_rounded(master),
            columns=10 * n,
            heat=0.3,
            budget=budget.share(0.4),
        )
        best.offer(plan)
        pool = distinct(stack(pool, more))
        if not best.optimal:
            best.recombine(rows, pool, lp.duals, 250 + 5 * n, budget)
    if exact and lp.converged and not best.optimal:
        # Prove on the relaxed problem. If its best plan turns out late, prove on the real one.
        loose = Incumbent(relaxed, best.plan)
        pricer.work = math.inf
        prove(loose, pricer, lp.duals, budget)
        best.merge(loose)
        if loose.optimal and not best.optimal:
            best.merge(solve_fast(problem, rng, budget, exact=True, merge_calls=False).best)
    # Without a converged bound to lean on, search afresh: on long routes one search often misses.
    for _ in range(0 if lp.converged else 32 if n <= 100 else 8):
        if budget.left:
            best.offer(local_search(problem, steps, rng, budget=budget)[0])
    return Solved(best, pool, lp.history)


def _without_distant_promises(problem: Problem, plan: np.ndarray) -> Problem:
    """The problem without the far-off due times that alone tell two calls apart.

    No cost rises, so its bounds hold for the real problem, and those calls share a row.
    """
    relaxed, calls = copy.copy(problem), problem.shift.calls.copy()
    last = np.nanmax(arrivals(problem.shift, plan), initial=-math.inf)
    calls["due"][calls["due"] >= last + 30] = math.inf
    _, kind, count = np.unique(calls, return_inverse=True, return_counts=True)
    calls = np.where(count[kind] > 1, calls, problem.shift.calls)
    relaxed.shift = problem.shift._replace(calls=calls)
    return relaxed


def _rounded(master: Master) -> np.ndarray:
    """A partial plan from the LP's most used routes, as far as they do not overlap."""
    rows, usage = master.rows, master.usage
    problem, s = rows.problem, rows.problem.shift
    left: dict[int, list[int]] = {row: [] for row in range(rows.counted)}
    for members in (
        rows.call_row,
        rows.technician_row,
        np.repeat(rows.point_row, s.points["slots"]),
    ):
        for index, row in enumerate(members):
            left[int(row)].append(index)
    routes = {t: (t, list[int](), -1) for t in range(len(s.technicians))}
    order = np.argsort(-usage, kind="stable")[: (usage > 0.2).sum()]
    used = master.routes[order]
    for r, route, needs in zip(order, used, rows.counts(used).toarray(), strict=True):
        while all(len(left[row]) >= needs[row] for row in np.flatnonzero(needs).tolist()):
            t = left[rows.technician_row[route[TECHNICIAN]]].pop()
            calls = [left[rows.call_row[j]].pop() for j in route[FIRST : FIRST + route[LENGTH]]]
            if route[POINT] >= 0:
                left[rows.point_row[route[POINT]]].pop()
            routes[t] = (t, calls, route[POINT])
            if usage[r] < 1.5:
                break
    return problem.rows(routes.values())
