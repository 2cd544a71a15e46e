"""The fast engine's pricing, (3.17)-(3.24) and (6.15)-(6.21), over routes that repeat no call."""

import math

import numpy as np

from ttp.routing.budget import Budget
from ttp.routing.fast.arrays import stack
from ttp.routing.fast.kernels.pricing import (
    ENDING,
    EVERY,
    EXACT,
    LABEL,
    QUICK,
    Bounds,
    Prices,
    fill_bounds,
    label,
    trace,
)
from ttp.routing.fast.kernels.route import FIRST, LENGTH
from ttp.routing.fast.rows import Rows
from ttp.routing.generation import TOLERANCE, Priced

LABEL_BYTES = 400_000_000


class Pricer:
    """Finds columns of negative reduced cost, or proves that there are none.

    A label remembers only the calls that routes have been caught repeating by way of its zone.
    The relaxation tightens until its best route repeats none, so the bound is the elementary one.
    """

    def __init__(self, rows: Rows, work: float) -> None:
        self.rows, self.shift, self.work = rows, rows.problem.shift, work
        self.remember = np.arange(len(self.shift.travel))[:, None] == self.shift.calls["zone"]
        self.batch = 50 + 2 * len(rows.classes.calls)
        self.rounds = 0
        self.centre = np.zeros(len(rows.upper))

    def __call__(self, value: float, duals: np.ndarray, budget: Budget) -> Priced:
        """Price at a blend of these duals and the last ones, which damps a long run's swings."""
        bound = -math.inf
        smoothing = min(0.8, max(0.0, self.rounds / 20 - 0.3))
        self.rounds += 1
        for weight in sorted({smoothing, smoothing / 2, 0.0}, reverse=True):
            self.centre = weight * self.centre + (1 - weight) * duals
            routes, least = self._price(self.centre, budget)
            if least is not None:
                bound = max(bound, self.rows.lower_bound(self.centre, least))
            costs, matrix = self.rows.columns(routes)
            reduced_cost = float((costs - matrix @ duals).min(initial=0))
            if reduced_cost < -TOLERANCE / 2:
                return Priced(routes, reduced_cost, bound)
        settled = least is not None and not len(routes) and least >= -TOLERANCE
        return Priced(routes[:0], 0.0, bound if settled else -math.inf)

    def _price(self, duals: np.ndarray, budget: Budget) -> tuple[np.ndarray, float | None]:
        """Columns to add, and a lower bound on every route's reduced cost if one was proven."""
        prices = self.rows.prices(duals)
        bounds = self._bounds(prices, 150 if not self.shift.worth.size else 500)
        routes, _, _ = self._label(prices, bounds, -TOLERANCE, QUICK, self.batch, budget)
        least = None
        while len(routes) < 5 and budget.left and self.work > 0:
            found, costs, complete = self._label(
                prices, bounds, -TOLERANCE, EXACT, self.batch, budget
            )
            if complete:
                least = min(costs.min(initial=0), -TOLERANCE)
            elementary = self._forbid_cycles(found)
            routes = stack(routes, found[elementary])
            if len(routes) or elementary.all():
                break
        return routes, least

    def every(self, duals: np.ndarray, gap: float, most: int, budget: Budget) -> np.ndarray | None:
        """All routes of reduced cost below ``gap`` that a best plan could need, if few enough."""
        prices = self.rows.prices(duals)
        routes, _, complete = self._label(
            prices, self._bounds(prices, 1500), gap, EVERY, most, budget
        )
        return routes if complete else None

    def _label(
        self, y: Prices, bounds: Bounds, threshold: float, mode: int, most: int, budget: Budget
    ) -> tuple[np.ndarray, np.ndarray, bool]:
        s = self.shift
        kept = np.zeros((len(s.travel), 64 * (len(s.calls) // 64 + 1)), bool)
        kept[:, : len(s.calls)] = self.remember | (mode != EXACT)
        remember = np.packbits(kept, axis=1, bitorder="little").view(np.uint64)
        # Pages that are never written cost nothing, so the arrays can be large.
        room = (
            LABEL_BYTES // (LABEL.itemsize + remember[0].nbytes + 16) // (1 if mode == EVERY else 4)
        )
        labels, memory = np.empty(room, LABEL), np.empty((room, remember.shape[1]), np.uint64)
        endings = np.empty((most if mode == EVERY else room) + len(s.points) + 2, ENDING)
        heads = np.full({QUICK: len(s.travel), EXACT: 20_011, EVERY: 4_000_037}[mode], -1, np.int32)
        rewarded = np.flatnonzero(y.worth.any(axis=0))
        calm = s.moment + s.block * rewarded[-1] if len(rewarded) else -math.inf
        halt = np.array([0, min(self.work, 2**62)], np.int64)
        arguments = (s, self.rows.classes, y, bounds, remember, threshold, mode, calm)
        found, work, complete = budget.run(
            lambda: label(*arguments, labels, memory, endings, heads, halt), lambda: halt.fill(1)
        )
        self.work -= work
        if mode == EVERY and not complete:
            found = 0
        best = endings[np.argsort(endings["cost"][:found], kind="stable")[:most]]
        longest = labels["length"][best["label"]].max(initial=0)
        return trace(labels, best, int(longest)), best["cost"], complete

    def _bounds(self, y: Prices, buckets: int) -> Bounds:
        """Completion bounds, up to the time when no call is worth its dual any more."""
        s = self.shift
        known, due = s.calls["known"], s.calls["due"]
        origin, prize = s.technicians["ready"].min(), y.call.clip(0)
        when_late = due + prize - s.alpha * np.nan_to_num(due - known, posinf=0)
        spent = np.minimum(known + prize / max(s.alpha, 1e-9), when_late)
        all_done = max(known.max(initial=origin), s.technicians["ready"].max())
        all_done += (s.calls["service"] + s.travel.max(axis=0)[s.calls["zone"]]).sum()
        horizon = np.minimum(spent, s.calls["latest"]).max(initial=origin)
        if s.worth.size:
            horizon = max(horizon, s.moment + s.block * s.worth.shape[1])
        span = max(min(horizon, all_done + s.travel.max()) - origin, 1e-3)
        buckets = max(8, min(buckets, 10**8 // (1 + len(self.rows.classes.zones)) ** 2))
        tick = self.rows.problem.tick
        on_grid = tick > 0 and span / tick <= buckets
        step = tick if on_grid else span / buckets
        if tick and not on_grid:
            step = tick * math.ceil(step / tick)
        shape = (int(span / step) + 3, len(s.travel))
        bounds = Bounds(np.empty(shape), np.empty(shape, int), np.empty(shape), origin, step)
        fill_bounds(s, self.rows.classes, y, bounds, int(bool(s.worth.size) and not on_grid))
        return bounds

    def _forbid_cycles(self, routes: np.ndarray) -> np.ndarray:
        """Which routes repeat no call. The zones on a cycle remember its call from now on."""
        visits = np.sort(routes[:, FIRST:], axis=1)
        elementary = ~((visits[:, 1:] == visits[:, :-1]) & (visits[:, 1:] >= 0)).any(axis=1)
        zone, row = self.shift.calls["zone"], self.rows.call_row
        for route in routes[~elementary][:20]:
            calls, seen = route[FIRST : FIRST + route[LENGTH]], dict[int, int]()
            for k, call in enumerate(calls):
                if call in seen:
                    self.remember[np.ix_(zone[calls[seen[call] : k]], row == row[call])] = True
                seen[call] = k
        return elementary
