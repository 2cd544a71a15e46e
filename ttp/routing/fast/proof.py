"""Proofs of optimality, by enumerating the routes within the gap.

A plan's objective is at least the LP bound plus the reduced costs of its routes. So a better plan
than the incumbent uses only routes whose reduced cost is less than the gap, and these are listed
(Baldacci, Christofides and Mingozzi, 2008). Cuts then raise the bound and shorten the list, until
HiGHS can branch over what is left.
"""

import math

import numpy as np

from ttp.routing.budget import Budget
from ttp.routing.fast.arrays import distinct, stack
from ttp.routing.fast.cuts import violated_cuts
from ttp.routing.fast.incumbent import Incumbent
from ttp.routing.fast.master import Master
from ttp.routing.fast.pricer import Pricer
from ttp.routing.fast.rows import Rows
from ttp.routing.generation import TOLERANCE, Priced, generate

MOST_ROUTES = 2_000_000
FEW_ROUTES = 600  # HiGHS branches over this many in a moment
MOST_BRANCHED = 30_000  # past this, its presolve would not heed a time limit


def prove(best: Incumbent, pricer: Pricer, duals: np.ndarray, budget: Budget) -> None:
    """Close the gap, unless time runs out or it holds too many routes.

    No route may have a negative reduced cost at ``duals``. Narrow gaps come first: they are quick,
    and usually hold a better plan, which narrows the gap that remains.
    """
    floor = pricer.rows.lower_bound(duals, -TOLERANCE)
    best.prove(floor)
    most = MOST_ROUTES // (1 + 9 * bool(len(pricer.rows.cell_row)))  # such columns are dense
    width, failed = max((best.target - floor) / 8, 0.01), math.inf
    while budget.left and not best.optimal:
        width = min(width, best.target - floor)
        pool = pricer.every(duals, width + TOLERANCE, most, budget)
        if pool is None:
            failed, width = width, (width + max(best.bound - floor, 0)) / 2
            if failed < 1.3 * width or width < 0.01:
                return
            continue
        bound = _settle(best, pricer.rows, pool, duals, floor + width, budget)
        best.prove(min(bound, floor + width))
        if bound < min(floor + width, best.target) - 1e-9 or failed < 1.3 * width:
            return
        width = min(width * (2 if len(pool) < 30_000 else 1.4), (width + failed) / 2)


class _Pool:
    """Pricing by inspection, over listed routes."""

    def __init__(self, rows: Rows, routes: np.ndarray) -> None:
        self.rows = rows
        self.routes = routes
        self.costs, self.matrix = rows.columns(routes)

    def __call__(self, value: float, duals: np.ndarray, budget: Budget) -> Priced:
        self.reduced = self.costs - self.matrix @ duals
        least = min(self.reduced.min(initial=0), -TOLERANCE)
        self.bound = self.rows.lower_bound(duals, least)
        wanted = np.flatnonzero(self.reduced < -TOLERANCE)
        wanted = wanted[np.argsort(self.reduced[wanted], kind="stable")[:300]]
        return Priced(self.routes[wanted], least, self.bound)


def _settle(
    best: Incumbent, rows: Rows, routes: np.ndarray, duals: np.ndarray, reach: float, budget: Budget
) -> float:
    """Search the plans made of these routes. Returns a bound on those below ``reach``."""
    routes, reduced = _cheapest_of_each_kind(rows, routes, duals)
    cuts = np.zeros((0, rows.counted), bool)
    bounds = [-math.inf]
    while budget.left:
        start = routes[np.argsort(reduced, kind="stable")[:1000]]
        master, pool = Master(rows, stack(best.plan, start)), _Pool(rows, routes)
        relaxed = generate(master, pool, budget)
        if not relaxed.converged:
            return max(*bounds, relaxed.bound)
        bounds.append(pool.bound)
        best.offer(master.whole_plan())
        stalled = len(bounds) > 5 and bounds[-1] - bounds[-4] < 0.04 * (best.target - bounds[-1])
        if pool.bound < best.target and (len(bounds) % 4 == 2 or stalled):
            promising = routes[np.argsort(pool.reduced, kind="stable")[:FEW_ROUTES]]
            best.recombine(rows, promising, relaxed.duals, FEW_ROUTES, budget)
        if pool.bound >= best.target or (pool.bound >= reach and len(bounds) % 4 == 2):
            return pool.bound
        useful = pool.reduced < best.target - pool.bound + TOLERANCE
        routes, reduced = routes[useful], pool.reduced[useful]
        binding = cuts[relaxed.duals[len(rows.upper) - len(cuts) :] < -1e-9]
        fresh = violated_cuts(master, budget) if len(routes) > FEW_ROUTES else cuts[:0]
        if stalled or not len(fresh):
            if pool.bound >= reach:
                return pool.bound
            routes = routes[reduced < reach - pool.bound + TOLERANCE]
            if len(routes) > MOST_BRANCHED:
                break
            last = Master(rows.with_cuts(binding), distinct(stack(best.plan, routes)))
            plan, bound = last.choose(min(best.target, reach), None, budget)
            best.offer(plan)
            return max(*bounds, bound)
        cuts = np.vstack([binding, fresh])
        rows = rows.with_cuts(cuts)
    return max(bounds)


def _cheapest_of_each_kind(
    rows: Rows, routes: np.ndarray, duals: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Of routes with the same entries in the master, the cheapest; and its reduced cost."""
    costs, matrix = rows.columns(routes)
    reduced = costs - matrix @ duals
    # Whole numbers this small add up exactly, and two such sums hardly ever agree by chance.
    keys = matrix @ np.random.default_rng(0).integers(2**42, size=(len(duals), 2)).astype(float)
    order = np.lexsort((reduced, *keys.T))
    first = order[np.diff(keys[order], axis=0, prepend=np.nan).any(axis=1)]
    return routes[first], reduced[first]
