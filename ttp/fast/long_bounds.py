"""Lower bounds that need no master problem, for routes that are too long for column generation.

Each leaves out the trips to idle points, and grants the largest reward that there is.
"""

import math

import numpy as np

from ttp.fast.grain import tick
from ttp.fast.kernels.arrays import Arrays
from ttp.fast.kernels.columns import FIRST, NONE, arrivals
from ttp.fast.kernels.walks import Grid, cheapest_walks
from ttp.fast.packed import PackedInstance
from ttp.fast.pools import least_first
from ttp.fast.pricer import horizon
from ttp.problem.coverage import most_reward
from ttp.problem.visit import SLACK, Terms, visit_cost
from ttp.routing.budget import Budget

# The subgradient search for the prizes
MOST_ROUNDS = 300
NEAREST = 3  # trips to a call, whose mean is the first guess at its own
SCARCITY = (0.0, 0.1, 0.3, 0.7)  # guesses at a minute's worth, as shares of a deferred call's
FIRST_STEP = 1.0  # of the step that would close the gap
MOMENTUM = 0.6  # the share of the last direction that is kept
CELLS = 600_000  # rows times calls, over all kinds of technician
MOST_TRIPS = 10**7  # between calls, over all kinds
MOST_ROWS = 1500
MOST_PASSES = 8
ROUNDING = 1e-12  # of the sums in a bound, taken off for safety


def lower_bound(packed: PackedInstance, plan: np.ndarray, work: float, budget: Budget) -> float:
    """A bound on every plan's objective. ``plan`` only says where to start looking for it."""
    data = packed.arrays
    reward = most_reward(packed.instance)
    if not len(data.calls):
        return -reward
    bound = 0.0
    arrive = data.calls["opens"].copy()
    visits = plan[:, FIRST:]
    arrive[visits[visits != NONE]] = arrivals(data, plan)[visits != NONE]
    if data.weights.deferral == math.inf:
        bound = _as_machines(data, _slopes(data, arrive))
    prizes = _first_prizes(data, arrive, np.delete(np.arange(len(arrive)), visits[visits != NONE]))
    if budget.left and len(np.unique(data.technicians["kind"])) * len(arrive) ** 2 <= MOST_TRIPS:
        bound = max(bound, _by_walks(data, prizes, packed.objective(plan) + reward, work, budget))
    return bound * (1 - ROUNDING) - reward


def _first_prizes(data: Arrays, arrive: np.ndarray, left: np.ndarray) -> list[np.ndarray]:
    """Guesses at what each call adds: its own cost, and its delay to an average route's rest.

    Where some are ``left`` deferred, each minute that a call takes is worth more.
    """
    calls = data.calls
    slopes = _slopes(data, arrive) * (arrive > calls["opens"])
    behind = ((arrive > arrive[:, None]) * slopes).sum(axis=1) / len(data.technicians)
    trip = np.sort(_trips(data), axis=0)[: min(NEAREST, len(calls))].mean(axis=0)
    terms = (Terms(*call) for call in calls[list(Terms._fields)].tolist())
    own = [visit_cost(*visit, data.weights) for visit in zip(terms, arrive, trip, strict=True)]
    takes = calls["service"] + trip
    if not len(left):
        return [own + behind * takes]
    minute = np.median(data.weights.deferral * calls["priority"][left] / (1 + takes[left]))
    return [own + (behind + share * minute) * takes for share in SCARCITY]


def _by_walks(
    data: Arrays, guesses: list[np.ndarray], ceiling: float, work: float, budget: Budget
) -> float:
    """Drop the rule that each call is visited once, and pay a prize for each visit instead:

        bound = cheapest walks + Σ prizes

    That holds for any prizes up to the price of deferral. They rise for calls that the walks miss,
    and fall for repeated ones.
    """
    deferral = data.weights.deferral * data.calls["priority"]
    walks = _Walks(data)
    guesses = [np.minimum(guess, deferral) for guess in guesses]
    prize = (
        max(guesses, key=lambda p: walks.cheapest(p)[0] + p.sum()) if guesses[1:] else guesses[0]
    )
    direction = np.zeros(len(prize))
    best = -math.inf
    done = 0.0
    while done < 1 and budget.left:
        prize = np.minimum(prize, deferral)
        cost, visits, spent = walks.cheapest(prize)
        bound = cost + prize.sum() - ROUNDING * np.abs(prize).sum()
        best = max(best, bound)
        direction = MOMENTUM * direction + (1 - visits)
        direction[(prize == deferral) & (direction > 0)] = 0
        if not (direction.any() and -math.inf < bound < ceiling):
            break
        step = FIRST_STEP * (1 - done) ** 2
        prize = prize + step * (ceiling - bound) / (direction * direction).sum() * direction
        done += max(spent / work, 1 / MOST_ROUNDS)
    return best


class _Walks:
    """The grid of each kind of technician (see ``kernels/walks.py``)."""

    def __init__(self, data: Arrays) -> None:
        self.data = data
        self.tick = tick(data)
        trips = _trips(data)
        self.quickest = data.calls["service"] + trips[: len(data.calls)].min(axis=1)
        self.kinds = []
        for kind in np.unique(data.technicians["kind"]):
            able = np.flatnonzero(data.able[kind, data.calls["skill"]])
            nearest = np.ascontiguousarray(able[least_first(trips[:, able])])
            crew = np.flatnonzero(data.technicians["kind"] == kind)
            hours = np.array(np.unique(data.hours[kind]).tolist())
            minutes = np.ascontiguousarray(np.take_along_axis(trips, nearest, axis=1))
            self.kinds.append((crew, hours, nearest, minutes))
        self.rows = min(MOST_ROWS, CELLS / (1 + sum(kind[2].shape[1] for kind in self.kinds)))

    def cheapest(self, prize: np.ndarray) -> tuple[float, np.ndarray, int]:
        """The walks' cost less prizes (−∞ if the grid is too coarse), their visits, the work."""
        data = self.data
        first = data.technicians["ready"].min()
        last = min(horizon(data, prize), data.hours["until"].max())
        step = max(last - first, 1.0) / self.rows
        if self.tick:
            step = self.tick * math.ceil(step / self.tick)
        passes = 1 + int((self.quickest < step).sum())
        visits = np.zeros(len(prize))
        if passes > MOST_PASSES:
            return -math.inf, visits, 0
        total = 0.0
        work = 0
        for crew, hours, nearest, minutes in self.kinds:
            spans = hours.clip(first, max(last, first) + data.calls["service"].max() + SLACK)
            cost, spent = cheapest_walks(
                data, Grid(crew, spans, step, nearest, minutes, passes), prize, visits
            )
            total += cost
            work += spent
        return total, visits, work


def _slopes(data: Arrays, arrive: np.ndarray) -> np.ndarray:
    """w: what one more minute costs each call."""
    return data.calls["priority"] * np.where(arrive > data.calls["due"], 1.0, data.weights.waiting)


def _intercepts(data: Arrays, slopes: np.ndarray | float) -> float:
    """Σ c, with time counted from the start. A line touches at the opening or at the due time."""
    calls = data.calls
    promise = np.nan_to_num(calls["due"] - calls["opens"], posinf=0)
    at_due = (calls["priority"] * data.weights.waiting - slopes) * promise
    return float((np.minimum(at_due, 0) - slopes * (calls["opens"] - data.start)).sum())


def _trips(data: Arrays) -> np.ndarray:
    """Minutes from each call, and then from each technician, to each other call."""
    origins = np.append(data.calls["zone"], data.technicians["zone"])
    trips = data.travel[origins][:, data.calls["zone"]]
    np.fill_diagonal(trips, math.inf)
    return trips


def _as_machines(data: Arrays, slopes: np.ndarray) -> float:
    """Give each call its shortest trip, so that it takes p = trip + service whoever comes before.

    One technician would then do best in order of p / w, and finish the calls at times C. For m
    technicians, Σ w·finish ≥ Σ w·C / m + (m − 1) / 2m · Σ w·p (Eastman, Even and Isaacs, 1964).
    A call's cost is convex in its arrival a, so it lies above a straight line: w·a + c.
    """
    trips = _trips(data)
    shortest = trips.min(axis=0)
    takes = shortest + data.calls["service"]
    order = least_first(np.divide(takes, slopes, np.full(len(takes), math.inf), where=slopes > 0))
    alone = (slopes[order] * takes[order].cumsum()).sum()
    m = len(data.technicians)
    finishes = alone / m + (m - 1) / (2 * m) * (slopes * takes).sum()
    set_out = data.technicians["ready"].min() - data.start
    arrives = finishes + (slopes * (set_out - data.calls["service"])).sum()
    return float(arrives + data.weights.travel * shortest.sum() + _intercepts(data, slopes))
