"""Chores on tables of integers that a dispatcher does at every call."""

import numpy as np

from ttp.fast.kernels.columns import FIRST, LENGTH, NONE, POINT, TECHNICIAN
from ttp.fast.kernels.compiler import kernel

SCATTER = 0x9E3779B97F4A7C15  # 2⁶⁴ over the golden ratio, as in Fibonacci hashing


@kernel
def width_needed(pool: np.ndarray) -> int:
    """The width of a pool's longest column."""
    longest = 0
    for r in range(len(pool)):
        longest = max(longest, pool[r, LENGTH])
    return FIRST + longest


@kernel
def copy_padded(source: np.ndarray, target: np.ndarray, at: int) -> None:
    """Write one table into another from a line on, cut short or padded with NONE."""
    for line in range(len(source)):
        for k in range(target.shape[1]):
            target[at + line, k] = source[line, k] if k < source.shape[1] else NONE


@kernel
def is_first(table: np.ndarray) -> np.ndarray:
    """Whether each line differs from all those before it."""
    first = np.full(len(table), True)
    slots = np.full(2 * len(table) + 1, NONE)
    for line in range(len(table)):
        key = np.uint64(0)
        for k in range(table.shape[1]):
            key = (key + np.uint64(table[line, k] + 2)) * np.uint64(SCATTER)
        slot = np.int64(key >> np.uint64(33)) % len(slots)
        while first[line] and slots[slot] != NONE:
            differs = False
            for k in range(table.shape[1]):
                differs |= table[line, k] != table[slots[slot], k]
            first[line] = differs
            slot = (slot + 1) % len(slots)
        if first[line]:
            slots[slot] = line
    return first


@kernel
def rows_met(
    pool: np.ndarray, call_row: np.ndarray, technician_row: np.ndarray, point_row: np.ndarray
) -> np.ndarray:
    """The master's row for each column's calls, technician and idle point, padded with NONE."""
    rows = np.full((len(pool), pool.shape[1] - 1), NONE)
    for r in range(len(pool)):
        length = pool[r, LENGTH]
        for k in range(length):
            rows[r, k] = call_row[pool[r, FIRST + k]]
        rows[r, length] = technician_row[pool[r, TECHNICIAN]]
        if pool[r, POINT] != NONE:
            rows[r, length + 1] = point_row[pool[r, POINT]]
    return rows


@kernel
def count_by_line(table: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """How often each line holds each number but NONE, as the arrays of a sparse matrix by rows."""
    counts = np.empty(table.size)
    numbers = np.empty(table.size, np.int32)
    starts = np.empty(len(table) + 1, np.int32)
    starts[0] = 0
    end = 0
    for line in range(len(table)):
        for number in table[line]:
            if number == NONE:
                continue
            at = end
            while at > starts[line] and numbers[at - 1] > number:
                at -= 1
            if at > starts[line] and numbers[at - 1] == number:
                counts[at - 1] += 1
                continue
            for k in range(end, at, -1):
                numbers[k] = numbers[k - 1]
                counts[k] = counts[k - 1]
            numbers[at] = number
            counts[at] = 1
            end += 1
        starts[line + 1] = end
    return counts[:end], numbers[:end], starts
