"""The columns that dynamic column generation keeps from one call to the next."""

import math
from collections.abc import Sequence

import numpy as np

from ttp.fast.kernels.columns import NONE, POINT, TECHNICIAN
from ttp.fast.kernels.repricing import best_endings, renumbered
from ttp.fast.packed import PackedInstance
from ttp.fast.pools import distinct, least_first, pool_of, stack
from ttp.fast.rows import Rows
from ttp.problem.instance import Call
from ttp.routing.budget import Budget
from ttp.routing.generation import Priced


class StoredColumns:
    """Pricing that looks only among stored columns, and so makes no new order of calls.

    A column is stored without its idle point, which is chosen anew from the duals.
    """

    def __init__(self, rows: Rows, *pools: np.ndarray) -> None:
        self.rows = rows
        self.columns = pool_of([])
        self.reduced = np.zeros(0)
        self._always = rows.packed.arrays._replace(has_roster=False)
        self.add(*pools)

    def __len__(self) -> int:
        return len(self.columns)

    def add(self, *pools: np.ndarray) -> None:
        """Append the columns that are not there yet."""
        columns = stack(self.columns, *pools)
        columns[:, POINT] = NONE
        self.columns = distinct(columns)

    def best(self, count: int, below: float = math.inf, among: int | None = None) -> np.ndarray:
        """Up to ``count`` feasible columns that priced best, and ``below`` a reduced cost.

        With ``among``, only so many of the oldest are looked at.
        """
        (wanted,) = (self.reduced[:among] < below).nonzero()
        return self.columns.take(wanted[least_first(self.reduced[wanted], count)], axis=0)

    def __call__(self, value: float, duals: np.ndarray, budget: Budget) -> Priced:
        data = self.rows.packed.arrays
        self.reduced = best_endings(data, self._always, self.columns, self.rows.prices(duals))
        wanted = self.best(len(duals), -self.rows.tolerance(duals))  # what a basis holds
        # Once none is wanted, the LP's value bounds the plans that are made of stored columns.
        return Priced(wanted, self.reduced.min(initial=0), -math.inf if len(wanted) else value)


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
    return renumbered(pool, np.array([place.get(call.id, NONE) for call in before], np.int64))
