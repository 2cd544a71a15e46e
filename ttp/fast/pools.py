"""Building, joining and thinning pools of columns (see ``kernels/columns.py``)."""

from collections.abc import Iterable, Sequence

import numpy as np

from ttp.fast.kernels.columns import FIRST, LENGTH, NONE
from ttp.fast.kernels.tables import copy_padded, is_first, width_needed


def pool_of(routes: Iterable[tuple[int, Sequence[int], int]]) -> np.ndarray:
    """Columns from the indices of each route's technician, calls and idle point."""
    listed = [(t, point, len(calls), *calls) for t, calls, point in routes]
    width = max(map(len, listed), default=FIRST)
    padded = [column + (NONE,) * (width - len(column)) for column in listed]
    return np.array(padded, np.int32).reshape(-1, width)


def calls_of(column: Sequence[int] | np.ndarray) -> list[int]:
    """The indices of a column's calls."""
    return [int(j) for j in column[FIRST : FIRST + column[LENGTH]]]


def stack(*pools: np.ndarray) -> np.ndarray:
    """Several pools as one, no wider than it needs to be."""
    pools = tuple(np.ascontiguousarray(pool, np.int32) for pool in pools)
    joined = np.empty((sum(map(len, pools)), max(map(width_needed, pools))), np.int32)
    at = 0
    for pool in pools:
        copy_padded(pool, joined, at)
        at += len(pool)
    return joined


def distinct(pool: np.ndarray) -> np.ndarray:
    """A pool without repeats, in its order."""
    pool = stack(pool)
    return pool.compress(is_first(pool), axis=0)


def least_first(values: np.ndarray, count: int | None = None) -> np.ndarray:
    """The places of the least values. Ties keep their order, so any machine picks the same."""
    return values.argsort(kind="stable")[..., :count]
