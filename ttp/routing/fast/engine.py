"""The fast engine: local search, column generation, the integer master, and a proof if asked."""

import math
from typing import NamedTuple

import numpy as np

from ttp.problem.plan import Iteration
from ttp.routing.budget import Budget
from ttp.routing.fast.incumbent import Incumbent
from ttp.routing.fast.kernels.columns import NONE, POINT, TECHNICIAN, arrivals
from ttp.routing.fast.local_search import local_search
from ttp.routing.fast.master import Master
from ttp.routing.fast.packed import PackedInstance
from ttp.routing.fast.pools import calls_of, distinct, least_first, pool_of, stack
from ttp.routing.fast.pricer import Pricer
from ttp.routing.fast.proof import prove
from ttp.routing.fast.rows import Rows
from ttp.routing.generation import generate

MOST_STEPS_PER_CALL = 400
SEARCH_WORK = 7e7  # steps times the places in a plan, at most

# What a solve may spend on its bound, unless it is asked to be exact
ROUNDS = 300
LABEL_WORK = 1e9
EXACT_LABEL_WORK = 4e9

# Each phase's share of the time that is left when it starts
SEARCH_TIME = 0.3
BOUND_TIME = 0.75
POLISH_TIME = 0.4

# Numbers of columns
FIRST_COLUMNS = 1000  # from local search, and so many more for each call:
FIRST_COLUMNS_PER_CALL = 10
INTEGER_COLUMNS = 250  # in the integer master, and so many more for each call:
INTEGER_COLUMNS_PER_CALL = 5

POLISH_HEAT = 0.3  # a search that starts from the LP's solution should stay near it
WELL_USED = 0.2  # a θ that is worth rounding up
DISTANT = 30  # minutes after a plan's last arrival


class Solved(NamedTuple):
    """The best plan with its bound, every column met, and the convergence history."""

    best: Incumbent
    pool: np.ndarray
    history: tuple[Iteration, ...]


def search_steps(calls: int, technicians: int) -> int:
    """How many steps a local search takes."""
    at_least = 500  # enough to trade idle points, where there are few calls
    per_call = 25.0  # to move each call a few times
    per_call += calls / 2  # more calls offer more exchanges
    per_call += 5 * calls / technicians  # longer routes have more orders
    per_call = min(per_call, MOST_STEPS_PER_CALL)
    places = calls + technicians  # a step tries each of them
    return at_least + int(min(calls * per_call, SEARCH_WORK / places))


def solve_fast(
    packed: PackedInstance,
    rng: np.random.Generator,
    budget: Budget,
    *,
    exact: bool = False,
    merge_calls: bool = True,
    start: np.ndarray | None = None,
) -> Solved:
    """Solve a static problem. A pool that will be reused needs ``merge_calls`` off."""
    calls = len(packed.arrays.calls)
    steps = search_steps(calls, len(packed.arrays.technicians))

    # 1. A plan and the first columns, by local search
    wanted = FIRST_COLUMNS + FIRST_COLUMNS_PER_CALL * calls
    share = budget.share(SEARCH_TIME)
    plan, pool = local_search(packed, steps, rng, start=start, columns=wanted, budget=share)
    best = Incumbent(packed, plan)
    budget.report(cost=best.objective)

    # 2. The bound, by column generation
    relaxed = _without_distant_promises(packed, plan) if merge_calls else packed
    rows = Rows(relaxed, merge_calls)
    master = Master(rows, pool)
    pricer = Pricer(rows, EXACT_LABEL_WORK if exact else LABEL_WORK)
    lp = generate(master, pricer, budget.share(BOUND_TIME), math.inf if exact else ROUNDS)
    best.prove(lp.bound)
    pool = master.routes
    if not lp.converged:
        # Without a bound to lean on, search afresh: on long routes one search often misses.
        for _ in range(32 if calls <= 100 else 8):
            if budget.left:
                best.offer(local_search(packed, steps, rng, budget=budget)[0])
        return Solved(best, pool, lp.history)

    # 3. A plan from the LP's solution: as it is, rounded and polished, or by the integer master
    best.offer(master.whole_plan())
    if not best.optimal:
        plan, more = local_search(
            packed,
            steps,
            rng,
            start=_rounded(master),
            columns=FIRST_COLUMNS_PER_CALL * calls,
            heat=POLISH_HEAT,
            budget=budget.share(POLISH_TIME),
        )
        best.offer(plan)
        pool = distinct(stack(pool, more))
    if not best.optimal:
        size = INTEGER_COLUMNS + INTEGER_COLUMNS_PER_CALL * calls
        best.recombine(rows, pool, lp.duals, size, budget)
    budget.report(cost=best.objective, bound=best.bound)

    # 4. The proof, on the relaxed problem. If its best plan turns out late, on the real one.
    if exact and not best.optimal:
        loose = Incumbent(relaxed, best.plan)
        pricer.work = math.inf
        prove(loose, pricer, lp.duals, budget)
        best.merge(loose)
        if loose.optimal and not best.optimal:
            best.merge(solve_fast(packed, rng, budget, exact=True, merge_calls=False).best)
    return Solved(best, pool, lp.history)


def _without_distant_promises(packed: PackedInstance, plan: np.ndarray) -> PackedInstance:
    """The problem without the far-off due times that alone tell two calls apart.

    No cost rises, so its bounds hold for the real problem, and those calls share a row.
    """
    last_arrival = np.nanmax(arrivals(packed.arrays, plan), initial=-math.inf)
    calls = packed.arrays.calls.copy()
    calls["due"][calls["due"] >= last_arrival + DISTANT] = math.inf
    _, kind, count = np.unique(calls, return_inverse=True, return_counts=True)
    has_twin = count[kind] > 1
    return packed.changed(calls=np.where(has_twin, calls, packed.arrays.calls))


def _rounded(master: Master) -> np.ndarray:
    """A partial plan from the LP's most used routes, as far as they do not overlap."""
    rows = master.rows
    data = rows.packed.arrays
    # What each row still has to give: its calls, its technicians, or an idle point's slots.
    left: dict[int, list[int]] = {row: [] for row in range(rows.counted)}
    slot_row = np.repeat(rows.point_row, data.points["slots"])
    for row_of in (rows.call_row, rows.technician_row, slot_row):
        for member, row in enumerate(row_of.tolist()):
            left[row].append(member)

    routes = {t: (t, list[int](), NONE) for t in range(len(data.technicians))}
    usage = master.usage
    order = least_first(-usage, int((usage > WELL_USED).sum()))
    columns = master.routes[order]
    for theta, column, needs in zip(
        usage[order], columns, rows.counts(columns).toarray(), strict=True
    ):
        while all(len(left[row]) >= needs[row] for row in np.flatnonzero(needs).tolist()):
            t = left[rows.technician_row[column[TECHNICIAN]]].pop()
            calls = [left[rows.call_row[j]].pop() for j in calls_of(column)]
            if column[POINT] != NONE:
                left[rows.point_row[column[POINT]]].pop()
            routes[t] = (t, calls, column[POINT])
            if round(theta) < 2:  # only identical technicians can drive a column twice
                break
    return pool_of(routes.values())
