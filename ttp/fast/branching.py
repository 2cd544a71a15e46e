"""A little branch and price, for shifts with hours or skills.

There the LP likes to defer a fraction of a call, and a deferral is dear, so its bound is weak. The
tree splits first on how many calls are deferred, which needs no change to pricing. It then splits
on which technicians may serve a call. The lowest bound among its leaves holds for every plan.
A dive from that leaf finds plans that fill the hours more tightly than local search does.
"""

import heapq
import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ttp.fast.highs import HighsLP
from ttp.fast.incumbent import Incumbent
from ttp.fast.kernels.columns import FIRST, NONE, TECHNICIAN
from ttp.fast.master import Master
from ttp.fast.pools import calls_of, least_first
from ttp.fast.pricer import Pricer
from ttp.fast.restarts import WIDE
from ttp.fast.rows import Entries, Rows
from ttp.fast.small_lp import SmallLP
from ttp.routing.budget import Budget
from ttp.routing.generation import generate

SURE = 0.8  # a dive fixes every route with such a θ at once
FRACTION = 1e-4  # a value farther than this from a whole number is not one


@dataclass(order=True)
class _Node:
    """Some of the plans, and a bound on them."""

    bound: float
    fewest: np.ndarray = field(compare=False)  # [group]: calls deferred
    most: np.ndarray = field(compare=False)
    allowed: np.ndarray = field(compare=False)  # [technician, call]
    # The LP's solution, unless it was not solved
    deferred: Any = field(default=None, compare=False)  # [group]
    served: Any = field(default=None, compare=False)  # [technician, call]


class _NodeMaster(Master):
    """The master with a row for each group of calls, which limits how many are deferred.

    Any row can be broken at a high price. That keeps the LP feasible, and its value a bound.
    """

    def __init__(self, rows: Rows, routes: np.ndarray, penalty: float) -> None:
        self.penalty = penalty
        # The groups: all the calls, those of each priority, and each alone.
        deferrals = np.flatnonzero(rows.extras.row < len(rows.classes.calls))
        price = rows.extras.cost[deferrals]
        self.groups = [deferrals, *(deferrals[price == one] for one in np.unique(price))]
        self.groups += list(deferrals[:, None])
        self.group_row = len(rows.upper) + np.arange(len(self.groups))
        super().__init__(rows, routes)

    def _without_routes(self) -> SmallLP | HighsLP:
        rows = self.rows
        extras = rows.extras
        lower = np.append(rows.lower, np.zeros(len(self.groups)))
        upper = np.append(rows.upper, np.full(len(self.groups), math.inf))
        lp = self._empty(lower, upper)
        member_of = np.full((len(extras.row), len(self.groups)), NONE)
        for g, group in enumerate(self.groups):
            member_of[group, g] = self.group_row[g]
        lp.add(extras.cost, extras.upper, Entries.tally(np.column_stack([extras.row, member_of])))

        breakable = np.append(np.flatnonzero(rows.equal), self.group_row)
        penalty = np.full(len(breakable), self.penalty)
        entries = Entries.tally(breakable[:, None])
        for values in (entries.values, -entries.values):
            lp.add(penalty, np.full(len(breakable), math.inf), entries._replace(values=values))
        return lp

    def enter(self, node: _Node) -> None:
        """Hold the LP to a node's plans."""
        self.lp.limit_rows(self.group_row, node.fewest, node.most)
        or_padding = np.pad(node.allowed, ((0, 0), (0, 1)), constant_values=True)
        fits = or_padding[self.routes[:, TECHNICIAN, None], self.routes[:, FIRST:]].all(axis=1)
        thetas = self.first_theta + np.arange(len(fits))
        self.lp.limit(thetas, 0.0, np.where(fits, math.inf, 0.0))

    def whole_plan(self) -> np.ndarray | None:
        broken = self.lp.values[len(self.rows.extras.row) : self.first_theta]
        return None if broken.max() > FRACTION else super().whole_plan()

    def read(self, node: _Node) -> None:
        """Note the LP's solution in a node."""
        values = self.lp.values
        node.deferred = np.array([values[group].sum() for group in self.groups])
        fleet, calls = node.allowed.shape
        served = np.zeros((fleet, calls + 1))
        places = (self.routes[:, TECHNICIAN, None], self.routes[:, FIRST:])
        np.add.at(served, places, self.usage[:, None])
        node.served = served[:, :calls]


class Tree:
    """The leaves, lowest bound first. ``master`` and ``duals`` are those of the last one solved."""

    def __init__(
        self, best: Incumbent, root: Master, duals: np.ndarray, pricer: Pricer, budget: Budget
    ) -> None:
        self.best = best
        self.rows = root.rows
        self.pricer = pricer
        self.budget = budget
        self.master = _NodeMaster(root.rows, root.routes, penalty=1 + 2 * abs(best.objective))
        self.duals = duals
        groups = len(self.master.groups)
        everything = _Node(best.bound, np.zeros(groups), np.full(groups, math.inf), pricer.allowed)
        self.leaves = [self.solve(everything)]

    def grow(self, work: float, by_technician: bool) -> None:
        """Split the lowest leaf, until the gap is small, the work is done or it cannot be split."""
        spare = max(self.pricer.work - work, 0)
        while self.budget.left and self.pricer.work > spare and self.best.gap > WIDE:
            lowest = self.leaves[0]
            halves = self._by_deferral(lowest)
            if not halves and by_technician:
                halves = self._by_technician(lowest)
            if not halves:
                break
            heapq.heappop(self.leaves)
            for half in halves:
                heapq.heappush(self.leaves, self.solve(half))
            self.best.prove(self.leaves[0].bound)
            self.budget.report(bound=self.best.bound)

    def dive(self, noise: float, rng: np.random.Generator) -> None:
        """Look for a plan: give the LP's most used routes their calls for good, and price again.

        With ``noise``, a less used route may come first. The bounds met hold for no other plans.
        """
        node = self.solve(self.leaves[0])
        # Those who share a row cannot be told apart.
        is_free = np.bincount(self.rows.technician_row)[self.rows.technician_row] == 1
        while node.served is not None and node.bound < self.best.target:
            usage = self.master.usage * is_free[self.master.routes[:, TECHNICIAN]]
            is_split = (usage > FRACTION) & (usage < 1 - FRACTION)
            if not is_split.any():
                return
            is_chosen = usage > SURE
            is_chosen[(is_split * usage * (1 + noise * rng.random(len(usage)))).argmax()] = True
            allowed = node.allowed.copy()
            for column in self.master.routes[is_chosen]:
                t, calls = column[TECHNICIAN], calls_of(column)
                allowed[t] = False
                allowed[:, calls] = False
                allowed[t, calls] = True
                is_free[t] = False
            node = self.solve(replace(node, allowed=allowed))

    def solve(self, node: _Node) -> _Node:
        """A node with its LP solved by column generation. If that stops short, its bound stays."""
        node = replace(node, deferred=None, served=None)
        self.master.enter(node)
        with self.pricer.only(node.allowed):
            lp = generate(self.master, self.pricer, self.budget.unseen())
        if lp.converged:
            rounding = len(node.allowed) * self.rows.tolerance(lp.duals)
            node.bound = max(node.bound, lp.history[-1].master - rounding)
            self.master.read(node)
            self.duals = lp.duals
            self.best.offer(self.master.whole_plan())
        return node

    def _by_deferral(self, node: _Node) -> list[_Node]:
        """If 2.6 calls of a group are deferred: the plans that defer 3 or more, and the rest."""
        for g, count in enumerate([] if node.deferred is None else node.deferred):
            if abs(count - round(count)) > FRACTION:
                is_group = np.arange(len(node.deferred)) == g
                return [
                    replace(node, fewest=np.where(is_group, math.ceil(count), node.fewest)),
                    replace(node, most=np.where(is_group, math.floor(count), node.most)),
                ]
        return []

    def _by_technician(self, node: _Node) -> list[_Node]:
        """Take the longest job that the LP shares out, and give it to either half of the fleet."""
        if node.served is None:
            return []
        rows = self.rows
        # Those who share a row cannot be told apart, and neither can such calls.
        served = np.zeros((rows.counted, node.served.shape[1]))
        np.add.at(served, rows.technician_row, node.served)
        shared_out = served.sum(axis=0) - served.max(axis=0)
        shared_out[np.bincount(rows.call_row)[rows.call_row] > 1] = 0
        if shared_out.max(initial=0) < FRACTION:
            return []
        minutes = 1 + rows.packed.arrays.calls["service"]
        j = np.where(shared_out < FRACTION, 0, shared_out * minutes).argmax()
        every_other = np.isin(rows.technician_row, least_first(-served[:, j])[::2])
        halves = []
        for half in (every_other, ~every_other):
            allowed = node.allowed.copy()
            allowed[:, j] &= half
            halves.append(replace(node, allowed=allowed))
        return halves
