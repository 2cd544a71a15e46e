"""Lower bounds that need no pricing, for routes that are too long for it.

A call's cost is convex in its arrival a, so it lies above a straight line: w·a + c. Both bounds
cost the calls by such lines. They leave out waiting, hours and skills, which can only delay, and
they grant the largest reward that there is. Every call must be served.
"""

import math

import numpy as np

from ttp.fast.kernels.arrays import Arrays
from ttp.fast.kernels.columns import FIRST, NONE, arrivals
from ttp.fast.kernels.positions import cheapest_walks
from ttp.fast.packed import PackedInstance
from ttp.fast.pools import least_first
from ttp.problem.coverage import most_reward
from ttp.routing.budget import Budget

# The subgradient search for the prizes
MOST_ROUNDS = 250
FEWEST_ROUNDS = 40  # fewer would not beat the other bound
WORK = 1.5e9  # rounds times calls cubed
FIRST_STEP = 0.7  # of the step that would close the gap
MOMENTUM = 0.7  # the share of the last direction that is kept
ROUNDING = 1e-9  # of a bound, taken off for safety


def lower_bound(packed: PackedInstance, plan: np.ndarray, budget: Budget) -> float:
    """A bound on every plan's objective. ``plan`` only says where the lines should touch."""
    data = packed.arrays
    slopes = _slopes(data, plan)
    bound = _as_machines(data, slopes)
    rounds = min(MOST_ROUNDS, int(WORK / len(data.calls) ** 3))
    reward = most_reward(packed.instance)
    if rounds >= FEWEST_ROUNDS:
        steepest = data.calls["priority"] * np.where(
            np.isfinite(data.calls["due"]), 1, data.weights.waiting
        )
        slope = min(float(np.median(slopes)), steepest.min())
        ceiling = packed.objective(plan) + reward
        bound = max(bound, _by_position(data, slope, ceiling, rounds, budget))
    return max(bound - ROUNDING * abs(bound), 0.0) - reward


def _slopes(data: Arrays, plan: np.ndarray) -> np.ndarray:
    """w: what one more minute costs each call, in this plan."""
    visits = plan[:, FIRST:]
    arrive = np.zeros(len(data.calls))
    arrive[visits[visits != NONE]] = arrivals(data, plan)[visits != NONE]
    return data.calls["priority"] * np.where(arrive > data.calls["due"], 1.0, data.weights.waiting)


def _intercepts(data: Arrays, slopes: np.ndarray | float) -> float:
    """Σ c, with time counted from the start. A line touches at the opening or at the due time."""
    calls = data.calls
    promise = np.nan_to_num(calls["due"] - calls["opens"], posinf=0)
    at_due = (calls["priority"] * data.weights.waiting - slopes) * promise
    return float((np.minimum(at_due, 0) - slopes * (calls["opens"] - data.start)).sum())


def _trips(data: Arrays) -> np.ndarray:
    """Minutes from each call, and then from each technician, to each call."""
    origins = np.append(data.calls["zone"], data.technicians["zone"])
    return np.ascontiguousarray(data.travel[origins][:, data.calls["zone"]])


def _as_machines(data: Arrays, slopes: np.ndarray) -> float:
    """Give each call its shortest trip, so that it takes p = trip + service whoever comes before.

    One technician would then do best in order of p / w, and finish the calls at times C. For m
    technicians, Σ w·finish ≥ Σ w·C / m + (m − 1) / 2m · Σ w·p (Eastman, Even and Isaacs, 1964).
    """
    trips = _trips(data)
    np.fill_diagonal(trips, math.inf)
    shortest = trips.min(axis=0)
    takes = shortest + data.calls["service"]
    order = least_first(np.divide(takes, slopes, np.full(len(takes), math.inf), where=slopes > 0))
    alone = (slopes[order] * takes[order].cumsum()).sum()
    m = len(data.technicians)
    finishes = alone / m + (m - 1) / (2 * m) * (slopes * takes).sum()
    set_out = data.technicians["ready"].min() - data.start
    arrives = finishes + (slopes * (set_out - data.calls["service"])).sum()
    return float(arrives + data.weights.travel * shortest.sum() + _intercepts(data, slopes))


def _by_position(data: Arrays, slope: float, ceiling: float, rounds: int, budget: Budget) -> float:
    """Drop the rule that each call is visited once, and pay a prize for each visit instead:

        bound = cheapest walks + Σ prizes

    That holds for any prizes. They rise for calls that the walks miss, and fall for repeated ones.
    """
    trips = _trips(data)
    busy = np.append(data.calls["service"], data.technicians["ready"] - data.start)
    delay = slope * (busy[:, None] + trips)
    price = data.weights.travel * trips
    constant = _intercepts(data, slope)
    prize = np.zeros(len(data.calls))
    direction = np.zeros(len(prize))
    best = -math.inf
    for done in range(rounds):
        if not budget.left:
            break
        visits = np.zeros(len(prize))
        bound = cheapest_walks(delay, price, prize, visits) + prize.sum() + constant
        best = max(best, bound)
        if (visits == 1).all():
            break
        direction = MOMENTUM * direction + (1 - visits)
        step = FIRST_STEP * (1 - done / rounds) ** 2
        prize = prize + step * (ceiling - bound) / (direction * direction).sum() * direction
    return best
