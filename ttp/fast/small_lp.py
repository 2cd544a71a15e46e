"""A small LP, kept warm. It has the methods of ``HighsLP``, which the tests hold it to.

A shift's masters have about a hundred rows, and are solved hundreds of times. At that size a
general solver spends most of its time getting ready.
"""

import math
import warnings
from typing import Any

import numpy as np

from ttp.fast.kernels.simplex import PAUSED, SOLVED, Basis, Program, run_simplex
from ttp.fast.rows import Entries
from ttp.routing.budget import Budget

PIVOTS_PER_INVERSION = 500  # Ctrl-C is noticed as often
MOST_INVERSIONS = 200  # in one solve: it must be going round in circles


class SmallLP:
    """min c·x over x ≥ 0, with each row's total between a ``lower`` and an ``upper`` limit.

    ``far`` stands in for an infinite limit. No variable or total may reach it in an optimum.
    """

    def __init__(self, lower: np.ndarray, upper: np.ndarray, far: float) -> None:
        self.size = size = len(lower)
        self.far = far
        self.pivots = 0  # since the last inversion
        self.program = Program(
            cost=np.zeros(size),
            lower=np.maximum(lower, -far),
            upper=np.minimum(upper, far),
            starts=np.arange(size + 1, dtype=np.uint32),
            rows=np.arange(size, dtype=np.uint32),
            entries=np.full(size, -1.0),
        )
        self.basis = Basis(
            basic=np.arange(size),
            inverse=-np.eye(size),
            norms=np.ones(size),
            duals=np.zeros(size),
            x=np.zeros(size),
            side=np.zeros(size),
        )

    def add(self, costs: np.ndarray, upper: np.ndarray, by: Entries) -> None:
        """Append variables from 0 to ``upper``, with their entries ``by`` row."""
        zeros = np.zeros(len(costs))
        starts = by.starts[1:] + len(self.program.rows)
        more = Program(costs, zeros, np.minimum(upper, self.far), starts, by.rows, by.values)
        self.program = Program(*map(_joined, self.program, more))
        basis = self.basis
        self.basis = basis._replace(x=_joined(basis.x, zeros), side=_joined(basis.side, zeros + 1))

    def limit(self, variables: Any, lower: Any, upper: Any) -> None:
        """Give some variables new limits."""
        self.limit_rows(self.size + variables, lower, upper)

    def limit_rows(self, rows: Any, lower: Any, upper: Any) -> None:
        """Give some rows new limits."""
        self.program.lower[rows] = np.maximum(lower, -self.far)
        self.program.upper[rows] = np.minimum(upper, self.far)

    def solve(self, budget: Budget, below: float = math.inf) -> float | None:
        """The optimum: infinite if there is none ``below`` a value, and None if not reached."""
        for _ in range(MOST_INVERSIONS):
            is_stale = self.pivots >= PIVOTS_PER_INVERSION
            ending, value, pivots = run_simplex(
                self.program, self.basis, float(below), PIVOTS_PER_INVERSION, is_stale
            )
            self.pivots = pivots if is_stale else self.pivots + pivots
            if ending != PAUSED:
                return value if ending == SOLVED else math.inf
            if not budget.left:
                return None
        message = "The simplex method gave up on the master problem, so the plan may be poorer"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
        return None

    @property
    def width(self) -> int:
        """The number of variables."""
        return len(self.program.cost) - self.size

    @property
    def values(self) -> np.ndarray:
        """x, after a solve."""
        return self.basis.x[self.size :].copy()

    @property
    def duals(self) -> np.ndarray:
        """The rows' duals, after a solve."""
        return self.basis.duals.copy()


def _joined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.concatenate([first, second], dtype=first.dtype, casting="unsafe")
