"""Moves between routes: exchange two blocks of calls, of which one may be empty, or reverse one.

That covers or-opt, swap, 2-opt and the exchange of tails. Places on a route count from 1.
"""

from typing import NamedTuple

import numpy as np

from ttp.fast.kernels.columns import FIRST, LENGTH, NONE
from ttp.fast.kernels.compiler import inner, kernel

REVERSE = -1  # in place of the second route of a move


class Move(NamedTuple):
    """Exchange the p calls from place i of route a with the q calls from place j of route b.

    Within one route, the first block is the earlier.
    """

    a: int
    i: int
    p: int
    b: int
    j: int
    q: int


@inner
def _append(target: np.ndarray, source: np.ndarray, i: int, j: int, step: int) -> None:
    """Add a route's places from i, up to but without j, to a column."""
    for k in range(i, j, step):
        target[FIRST + target[LENGTH]] = source[FIRST + k - 1]
        target[LENGTH] += 1


@inner
def _lay_out(plan: np.ndarray, move: Move, column: np.ndarray) -> None:
    """Write what becomes of route a."""
    a, i, p, b, j, q = move
    old = plan[a]
    for k in range(FIRST):
        column[k] = old[k]
    column[LENGTH] = 0
    rest = i + p
    _append(column, old, 1, i, 1)
    if b == REVERSE:
        _append(column, old, i + p - 1, i - 1, -1)
    else:
        _append(column, plan[b], j, j + q, 1)
    if b == a:
        _append(column, old, i + p, j, 1)
        _append(column, old, i, i + p, 1)
        rest = j + q
    _append(column, old, rest, old[LENGTH] + 1, 1)


@inner
def lay_out(plan: np.ndarray, move: Move, pair: np.ndarray) -> None:
    """Write the two columns that a move makes. If it stays in one route, they are the same."""
    a, i, p, b, j, q = move
    _lay_out(plan, move, pair[0])
    _lay_out(plan, move if b in (a, REVERSE) else Move(b, j, q, a, i, p), pair[1])


@kernel
def columns_after(plan: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """The pair of columns that each move makes. A move is a line of six numbers."""
    pairs = np.full((len(moves), 2, 2 * plan.shape[1] - FIRST), NONE, np.int32)
    for m in range(len(moves)):
        a, i, p, b, j, q = moves[m]
        lay_out(plan, Move(a, i, p, b, j, q), pairs[m])
    return pairs
