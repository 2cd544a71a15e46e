"""The rows of the master problem, (3.14)-(3.17) and (6.10)-(6.14), for the fast engine.

Identical calls share a row, and so do identical technicians. The rows are, in order: calls,
technicians, idle points, each zone and block whose reward is not linear, and any cuts.
"""

import copy
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from scipy import sparse

from ttp.routing.fast.arrays import Problem, stack
from ttp.routing.fast.kernels.pricing import Classes, Prices
from ttp.routing.fast.kernels.route import FIRST, POINT, TECHNICIAN, arrivals, evaluate


class Rows:
    """The master's rows, and its variables other than the routes."""

    def __init__(self, problem: Problem, merge: bool = True) -> None:
        self.problem, s = problem, problem.shift
        self.call_row = _classes(s.calls.tolist() if merge else range(len(s.calls)))
        technician_class = _classes(s.technicians.tolist())
        calls, self.fleet = np.bincount(self.call_row), np.bincount(technician_class)
        self.technician_row = len(calls) + technician_class
        self.point_row = len(calls) + len(self.fleet) + np.arange(len(s.points))
        self.counted = len(calls) + len(self.fleet) + len(s.points)
        self.cuts = sparse.csr_array((self.counted, 0))
        priced = (problem.cell_value > 0) | (problem.minimum * problem.shortfall > 0)
        self.cells = np.nonzero(priced & (not problem.linear))
        value = problem.cell_value[self.cells]
        self.cell_row = self.counted + np.arange(len(value))

        self.upper = np.concatenate([calls, self.fleet, s.points["slots"], 0.0 * value])
        self.equal = np.arange(len(self.upper)) < len(calls) + len(self.fleet)
        members = np.full((len(calls), calls.max(initial=0) + 1), -1)
        for c in range(len(calls)):
            members[c, : calls[c]] = np.flatnonzero(self.call_row == c)
        leaders = np.unique(technician_class, return_index=True)[1]
        self.classes = Classes(members, leaders, np.unique(s.calls["zone"]))

        # Each has a 1 in one row: calls deferred, and f_zp below and above the minimum.
        low = min(problem.minimum, problem.cap) if problem.shortfall else 0.0
        extras = np.hstack(
            [
                np.broadcast_arrays(np.arange(len(calls)), s.deferral, calls),
                np.broadcast_arrays(self.cell_row, -value - problem.shortfall, low),
                np.broadcast_arrays(self.cell_row, -value, problem.cap - low),
            ]
        )
        extras = extras[:, np.isfinite(extras[1]) & (extras[2] > 0)]
        self.extra_row, self.extra_cost, self.extra_upper = extras[0].astype(int), *extras[1:]

    def counts(self, routes: np.ndarray) -> sparse.csr_array:
        """H transposed: how often each route meets each call, technician and idle point."""
        rows = np.column_stack(
            [
                np.append(self.call_row, -1)[routes[:, FIRST:]],
                self.technician_row[routes[:, TECHNICIAN]],
                np.append(self.point_row, -1)[routes[:, POINT]],
            ]
        )
        return lines(rows, self.counted)

    def columns(self, routes: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
        """C_r, and each route's entries in all the rows."""
        costs, where = evaluate(self.problem.shift, routes)
        matrix = self.counts(routes)
        cuts = matrix @ self.cuts if self.cuts.shape[1] else None
        if len(self.cell_row):
            blocks = where.shape[1]
            present = np.where(where >= 0, where * blocks + np.arange(blocks), -1)
            cells = lines(present, self._covering.shape[0]) @ self._covering
            matrix = sparse.hstack([matrix, -cells], format="csr")
        if cuts is not None:
            cuts.data //= 2
            cuts.eliminate_zeros()
            matrix = sparse.hstack([matrix, cuts], format="csr")
        return costs, matrix

    @cached_property
    def _covering(self) -> sparse.csr_array:
        """The rows that being in a zone in a block counts toward."""
        blocks = self.problem.cell_value.shape[1]
        every = sparse.kron(self.problem.covers, sparse.eye(blocks), format="csr")
        return sparse.csr_array(every[:, self.cells[0] * blocks + self.cells[1]])

    def with_cuts(self, cuts: np.ndarray) -> "Rows":
        """A copy with one more row for each 0-1 line: half the sum of its rows, rounded down."""
        rows, plain = copy.copy(self), self.counted + len(self.cell_row)
        rows.cuts = sparse.csr_array(cuts.T.astype(float))
        rows.upper = np.append(self.upper[:plain], cuts @ self.upper[: self.counted] // 2)
        rows.equal = np.append(self.equal[:plain], np.zeros(len(cuts), bool))
        return rows

    def prices(self, duals: np.ndarray) -> Prices:
        """The duals as pricing reads them."""
        psi = np.zeros(self.problem.cell_value.shape)
        psi[self.cells] = -duals[self.cell_row]
        worth = self.problem.shift.worth + self.problem.covers @ psi
        return Prices(
            duals[self.call_row], duals[self.technician_row], duals[self.point_row], worth
        )

    def lower_bound(self, duals: np.ndarray, least: float) -> float:
        """The Lagrangian bound: valid for any duals, if no reduced cost is below ``least``."""
        extras = np.minimum(0, self.extra_cost - duals[self.extra_row]) @ self.extra_upper
        return float(self.problem.constant + duals @ self.upper + extras + self.fleet.sum() * least)

    def plan(self, routes: np.ndarray) -> np.ndarray:
        """Share the chosen routes among the members of each class: earliest due date first."""
        plan = stack(routes[np.argsort(self.technician_row[routes[:, TECHNICIAN]], kind="stable")])
        plan[:, TECHNICIAN] = np.argsort(self.technician_row, kind="stable")
        times, visits = arrivals(self.problem.shift, plan), plan[:, FIRST:]
        rows, instance = np.append(self.call_row, -1)[visits], self.problem.instance
        for c in np.flatnonzero(self.classes.calls[:, 1:2] >= 0):
            members = [j for j in self.classes.calls[c] if j >= 0]
            members.sort(key=lambda j: instance.due(instance.calls[j]))
            rank = np.argsort(np.argsort(times[rows == c], kind="stable"))
            visits[rows == c] = np.array(members)[rank]
        return plan[np.argsort(plan[:, TECHNICIAN])]


def _classes(keys: Iterable[object]) -> np.ndarray:
    """Number equal keys alike, in order of first appearance."""
    numbers: dict[object, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], int)


def lines(places: np.ndarray, width: int) -> sparse.csr_array:
    """A matrix whose line r counts the entries of ``places[r]``, but for the -1s."""
    real = places >= 0
    starts = np.append(0, np.cumsum(real.sum(axis=1)))
    matrix = sparse.csr_array((np.ones(starts[-1]), places[real], starts), (len(places), width))
    matrix.sum_duplicates()
    return matrix
