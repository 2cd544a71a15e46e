"""The columns that dynamic column generation keeps from one call to the next."""

import math
from collections.abc import Sequence

import numpy as np

from ttp.problem.instance import Call
from ttp.routing.budget import Budget
from ttp.routing.fast.kernels.columns import FIRST, LENGTH, NONE, POINT, TECHNICIAN
from ttp.routing.fast.kernels.labelling import best_endings
from ttp.routing.fast.packed import PackedInstance
from ttp.routing.fast.pools import distinct, least_first
from ttp.routing.fast.rows import Rows
from ttp.routing.generation import TOLERANCE, Priced

COLUMNS_PER_ROUND = 100  # and one more for each of the master's rows


class StoredColumns:
    """Pricing that looks only among stored columns, and so makes no new order of calls.

    A column is stored without its idle point, which is chosen anew from the duals.
    """

    def __init__(self, rows: Rows, columns: np.ndarray) -> None:
        self.rows = rows
        bare = columns.copy()
        bare[:, POINT] = NONE
        self.columns = distinct(bare)
        self.reduced = np.zeros(0)

    def price(self, duals: np.ndarray) -> None:
        """Work out each column's best idle point, and its reduced cost."""
        self.reduced = best_endings(self.rows.packed.arrays, self.columns, self.rows.prices(duals))

    def best(self, count: int, below: float = math.inf) -> np.ndarray:
        """Up to ``count`` columns of least reduced cost, all of them feasible and ``below``."""
        wanted = np.flatnonzero(self.reduced < below)
        return self.columns[wanted[least_first(self.reduced[wanted], count)]]

    def __call__(self, value: float, duals: np.ndarray, budget: Budget) -> Priced:
        self.price(duals)
        wanted = self.best(COLUMNS_PER_ROUND + len(duals), below=-TOLERANCE)
        return Priced(wanted, self.reduced.min(initial=0), -math.inf)


def for_each_technician(packed: PackedInstance, pool: np.ndarray) -> np.ndarray:
    """The static master lists a route once for technicians who are alike. They soon differ."""
    row = Rows(packed).technician_row
    column, technician = np.nonzero(row[pool[:, TECHNICIAN], None] == row)
    copies = pool[column]
    copies[:, TECHNICIAN] = technician
    return copies


def without_served(pool: np.ndarray, before: Sequence[Call], now: Sequence[Call]) -> np.ndarray:
    """Columns over the calls that were waiting ``before``, with only those that still are."""
    place = {call.id: j for j, call in enumerate(now)}
    renumbered = np.array([*(place.get(call.id, NONE) for call in before), NONE])
    visits = renumbered[pool[:, FIRST:]]
    gone = visits == NONE
    kept = pool.copy()
    kept[:, FIRST:] = np.take_along_axis(visits, least_first(gone), axis=1)
    kept[:, LENGTH] = (~gone).sum(axis=1)
    return kept
