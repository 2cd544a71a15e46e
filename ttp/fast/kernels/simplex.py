"""The dual simplex method with a dense inverse, for small LPs in the form

    min c·x   subject to   A·x = 0,   lower ≤ x ≤ upper

The first variables are the rows' own totals, so A starts with −I. All limits are finite. Any basis
is then dual feasible, once each other variable sits at the limit that its reduced cost favours, and
no first phase is needed (Koberstein, 2005).
"""

import math
from typing import NamedTuple

import numpy as np

from ttp.fast.kernels.columns import NONE
from ttp.fast.kernels.compiler import inline, inner, kernel

# How a run ends
SOLVED = 0
TOO_DEAR = 1  # the optimum is not below the cutoff, or there is no solution
PAUSED = 2

FEASIBLE = 1e-7  # a variable may pass its limit by this much,
FLAT = 1e-8  # and a reduced cost this small favours neither limit
PRECISION = 2e-15  # of a sum of a few duals, as a share of the largest
LEAST_PIVOT = 1e-7
DOUBTFUL = 1e-4  # a smaller excess that nothing can take up may be rounding
ZERO = 1e-12  # a smaller entry of the inverse is rounding


class Program(NamedTuple):
    """An LP, by variable. Variable j's entries in A are at the places starts[j] to starts[j+1]."""

    cost: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    starts: np.ndarray
    rows: np.ndarray
    entries: np.ndarray


class Basis(NamedTuple):
    """A basis B, and the solution that it stands for."""

    basic: np.ndarray  # [place]: variable
    inverse: np.ndarray  # [row, place]: B⁻¹, transposed
    norms: np.ndarray  # [place]: the squared length of that line of B⁻¹
    duals: np.ndarray  # [row]
    x: np.ndarray  # [variable]
    side: np.ndarray  # [variable]: +1 at its lower limit, −1 at its upper, 0 if basic


class _Work(NamedTuple):
    """Room for one pivot."""

    reduced: np.ndarray  # [variable]: its reduced cost
    slope: np.ndarray  # [variable]: its entry in the leaving variable's line of B⁻¹·A
    blocking: np.ndarray  # the variables that may enter,
    ratio: np.ndarray  # and the step of the duals at which each would
    column: np.ndarray  # [place]: B⁻¹·a for the entering variable
    moved: np.ndarray  # [row]: a change in A·x that the basic variables must make up
    # A again, by row, and without the variables that are fixed
    starts: np.ndarray
    variables: np.ndarray
    entries: np.ndarray


@kernel
def _work(lp: Program, m: int) -> _Work:
    n = len(lp.cost)
    starts = np.zeros(m + 2, np.uint32)
    variables = np.empty(len(lp.rows), np.uint32)
    entries = np.empty(len(lp.rows))
    for j in range(n):
        if lp.lower[j] < lp.upper[j]:
            for at in range(lp.starts[j], lp.starts[j + 1]):
                starts[lp.rows[at] + 2] += 1
    for row in range(m):
        starts[row + 2] += starts[row + 1]
    for j in range(n):
        if lp.lower[j] < lp.upper[j]:
            for at in range(lp.starts[j], lp.starts[j + 1]):
                place = starts[lp.rows[at] + 1]
                starts[lp.rows[at] + 1] += 1
                variables[place] = j
                entries[place] = lp.entries[at]
    by_variable = (np.zeros(n), np.empty(n), np.empty(n, np.uint32), np.empty(n))
    return _Work(*by_variable, np.empty(m), np.zeros(m), starts, variables, entries)


@inline
def _times(lp: Program, j: int, by_row: np.ndarray) -> float:
    """Variable j's entries, times a number for each row."""
    total = 0.0
    for at in range(lp.starts[j], lp.starts[j + 1]):
        total += lp.entries[at] * by_row[lp.rows[at]]
    return total


@inline
def _note_move(lp: Program, j: int, change: float, moved: np.ndarray) -> None:
    for at in range(lp.starts[j], lp.starts[j + 1]):
        moved[lp.rows[at]] += lp.entries[at] * change


@inner
def _solve_moved(basis: Basis, work: _Work) -> None:
    """column = B⁻¹·moved, after which ``moved`` is zero again."""
    column = work.column
    for place in range(len(column)):
        column[place] = 0.0
    for row in range(len(column)):
        weight = work.moved[row]
        if weight:
            for place in range(len(column)):
                column[place] += weight * basis.inverse[row, place]
            work.moved[row] = 0.0


@inner
def _make_up(basis: Basis, work: _Work, times: float) -> None:
    """Move the basic variables so that A·x is 0 again, after so many ``times`` the move noted."""
    _solve_moved(basis, work)
    for place in range(len(basis.basic)):
        basis.x[basis.basic[place]] -= times * work.column[place]


@inner
def _exchange(basis: Basis, column: np.ndarray, place: int, j: int) -> None:
    """Put variable j, whose B⁻¹·a is ``column``, at a place in the basis."""
    inverse = basis.inverse
    norms = basis.norms
    norm = 0.0
    for row in range(len(column)):
        factor = inverse[row, place] / column[place]
        if abs(factor) < ZERO:
            inverse[row, place] = 0.0
            continue
        for other in range(len(column)):
            old = inverse[row, other]
            new = old - factor * column[other]
            inverse[row, other] = new
            norms[other] += new * new - old * old
        inverse[row, place] = factor
        norm += factor * factor
    norms[place] = norm
    basis.basic[place] = j
    basis.side[j] = 0


@inner
def _find_duals(lp: Program, basis: Basis, work: _Work) -> float:
    """duals = c_B·B⁻¹. Returns the largest in size.

    A second pass corrects the rounding of the first, which shows where some costs are huge.
    """
    duals = basis.duals
    for row in range(len(duals)):
        duals[row] = 0.0
    largest = 0.0
    for _ in range(2):
        for place, j in enumerate(basis.basic):
            work.column[place] = lp.cost[j] - _times(lp, j, duals)
        for place, error in enumerate(work.column):
            if abs(error) > ZERO:
                for row in range(len(duals)):
                    duals[row] += error * basis.inverse[row, place]
    for dual in duals:
        largest = max(largest, abs(dual))
    return largest


@inner
def _refresh(lp: Program, basis: Basis, work: _Work) -> float:
    """Work out the duals and the solution from the basis alone. Returns c·x, a lower bound."""
    flat = FLAT + PRECISION * _find_duals(lp, basis, work)
    for j in basis.basic:
        basis.x[j] = 0.0
    value = 0.0
    for j in range(len(lp.cost)):
        if not basis.side[j]:
            continue
        reduced = work.reduced[j] = lp.cost[j] - _times(lp, j, basis.duals)
        if basis.side[j] * reduced < -flat:
            basis.side[j] = -basis.side[j]
        basis.x[j] = lp.lower[j] if basis.side[j] > 0 else lp.upper[j]
        if basis.x[j]:
            _note_move(lp, j, basis.x[j], work.moved)
            value += reduced * basis.x[j]
    _make_up(basis, work, 1.0)
    return value


@inner
def _leaving(lp: Program, basis: Basis) -> tuple[int, float]:
    """The place of the variable that is farthest past a limit, by steepest edge, and by how much.

    The excess is negative below the lower limit. The place is NONE if the solution is feasible.
    """
    chosen = NONE
    chosen_excess = 0.0
    steepest = 0.0
    for place, j in enumerate(basis.basic):
        excess = basis.x[j] - min(max(basis.x[j], lp.lower[j]), lp.upper[j])
        if abs(excess) > FEASIBLE and excess**2 > steepest * basis.norms[place]:
            steepest = excess**2 / max(basis.norms[place], ZERO)
            chosen = place
            chosen_excess = excess
    return chosen, chosen_excess


@inner
def _find_blocking(basis: Basis, work: _Work, place: int, excess: float) -> int:
    """List the variables that could take up an excess. Returns their number."""
    slope = work.slope
    for j in range(len(slope)):
        slope[j] = 0.0
    for row in range(len(basis.basic)):
        weight = math.copysign(1.0, excess) * basis.inverse[row, place]
        if abs(weight) > ZERO:
            for at in range(work.starts[row], work.starts[row + 1]):
                slope[work.variables[at]] += weight * work.entries[at]
    count = 0
    for j in range(len(slope)):
        work.blocking[np.uint32(count)] = j
        count += basis.side[j] * slope[j] > LEAST_PIVOT
    for k in range(count):
        j = work.blocking[k]
        work.ratio[k] = max(work.reduced[j] / work.slope[j], 0.0)
    return count


@inner
def _nearest(work: _Work, count: int) -> int:
    """The blocking variable of least ratio. Of those that tie, the one with the firmest pivot."""
    least = math.inf
    for k in range(count):
        least = min(least, work.ratio[k])
    chosen = NONE
    firmest = 0.0
    for k in range(count):
        if work.ratio[k] <= least + ZERO * (1 + least):
            pivot = abs(work.slope[work.blocking[k]])
            if pivot > firmest:
                firmest = pivot
                chosen = k
    return chosen


@inner
def _pivot(lp: Program, basis: Basis, work: _Work, place: int, excess: float) -> float:
    """Take the variable at a place out of the basis. Returns the rise in c·x: infinite if the LP
    has no solution.

    A blocking variable that cannot take up the whole excess only goes to its other limit.
    """
    count = _find_blocking(basis, work, place, excess)
    left = abs(excess)
    step = 0.0
    rise = 0.0
    while True:
        k = _nearest(work, count)
        if k == NONE:
            _solve_moved(basis, work)  # only to forget the moves: a refresh undoes them
            return math.inf
        j = work.blocking[k]
        rise += left * (work.ratio[k] - step)
        step = work.ratio[k]
        across = basis.side[j] * (lp.upper[j] - lp.lower[j])
        if left <= across * work.slope[j] + FEASIBLE:
            break
        left -= across * work.slope[j]
        basis.side[j] = -basis.side[j]
        basis.x[j] += across
        _note_move(lp, j, across, work.moved)
        count -= 1
        work.blocking[k] = work.blocking[count]
        work.ratio[k] = work.ratio[count]
    if left < abs(excess):
        _make_up(basis, work, 1.0)

    for other in range(len(lp.cost)):
        work.reduced[other] -= step * work.slope[other]
    leaving = basis.basic[place]
    work.reduced[leaving] = -math.copysign(step, excess)
    basis.side[leaving] = -1 if excess > 0 else 1

    change = left / work.slope[j]
    basis.x[j] += change
    _note_move(lp, j, 1.0, work.moved)
    _make_up(basis, work, change)
    _exchange(basis, work.column, place, j)
    return rise


@inner
def _invert(lp: Program, basis: Basis, work: _Work) -> None:
    """Build B⁻¹ anew from −I, which clears the rounding of many pivots."""
    size = len(basis.basic)
    for row in range(size):
        for place in range(size):
            basis.inverse[row, place] = -1.0 if place == row else 0.0
        basis.norms[row] = 1.0
        basis.basic[row] = row
    for j in range(size, len(lp.cost)):
        if basis.side[j]:
            continue
        _note_move(lp, j, 1.0, work.moved)
        _solve_moved(basis, work)
        chosen = NONE
        firmest = LEAST_PIVOT
        for place in range(size):
            is_free = basis.basic[place] == place and basis.side[place] != 0
            if is_free and abs(work.column[place]) > firmest:
                firmest = abs(work.column[place])
                chosen = place
        basis.side[j] = 1
        if chosen != NONE:
            _exchange(basis, work.column, chosen, j)
    for j in basis.basic:
        basis.side[j] = 0


@kernel
def run_simplex(
    lp: Program, basis: Basis, below: float, most_pivots: int, invert: bool
) -> tuple[int, float, int]:
    """Pivot from a basis. Returns how the run ended, c·x, and the number of pivots."""
    work = _work(lp, len(basis.basic))
    if invert:
        _invert(lp, basis, work)
    pivots = 0
    while pivots < most_pivots:
        # Only figures that come straight from the basis may end a run.
        value = _refresh(lp, basis, work)
        place, excess = _leaving(lp, basis)
        if value >= below:
            return TOO_DEAR, value, pivots
        if place == NONE:
            return SOLVED, value, pivots
        before = pivots
        while place != NONE and value < below and pivots < most_pivots:
            value += _pivot(lp, basis, work, place, excess)
            pivots += 1
            if value == math.inf and pivots == before + 1:
                if abs(excess) > DOUBTFUL:
                    return TOO_DEAR, value, pivots
                _invert(lp, basis, work)
            place, excess = _leaving(lp, basis)
    return PAUSED, -math.inf, pivots
