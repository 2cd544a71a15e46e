"""Plans whose routes are too long for column generation: the search. See ``kernels/descent.py``."""

import math

import numpy as np

from ttp.fast.incumbent import Incumbent
from ttp.fast.kernels.arrays import Arrays
from ttp.fast.kernels.books import TALLY
from ttp.fast.kernels.columns import FIRST, NONE
from ttp.fast.kernels.descent import Descent, descend
from ttp.fast.kernels.pieces import SUMS
from ttp.fast.local_search import local_search
from ttp.fast.packed import PackedInstance
from ttp.fast.pools import stack
from ttp.routing.budget import Budget

PLACES_PER_SLICE = 50_000  # short calls of the kernel keep Ctrl-C and the time limit prompt
SEARCHES = 24  # each from a new plan, as one can settle in the wrong valley
WORK = 3e8  # tries times calls, in all the searches
POLISH_WORK = 2e8  # steps of ruin and recreate, times the calls squared
POLISH_HEAT = 0.3


def solve_long(best: Incumbent, rng: np.random.Generator, budget: Budget) -> None:
    """Improve a plan."""
    packed = best.packed
    data = packed.arrays
    calls = len(data.calls)
    if not calls:
        return
    tries = min(calls**2, int(WORK / calls))
    searches = min(SEARCHES, int(WORK / (calls * tries)))
    for search in range(searches):
        if budget.left:
            plan = local_search(packed, 0, rng)[0] if search else best.plan
            best.offer(improve(packed, plan, tries, rng, budget))
            budget.report(cost=best.objective)
    if not _screen_is_exact(data):
        steps = min(calls**2, int(POLISH_WORK / calls**2))
        plan, _ = local_search(packed, steps, rng, start=best.plan, heat=POLISH_HEAT, budget=budget)
        best.offer(plan)


def _screen_is_exact(data: Arrays) -> bool:
    """Whether nothing counts but travel and a fixed price for each minute's delay."""
    can_be_late = data.weights.waiting < 1 and np.isfinite(data.calls["due"]).any()
    can_be_early = data.calls["opens"].max() > data.technicians["ready"].min()
    has_more = (
        data.has_roster or len(data.points) or data.worth.size or data.weights.deferral < math.inf
    )
    return not (can_be_late or can_be_early or has_more)


def improve(
    packed: PackedInstance, plan: np.ndarray, tries: int, rng: np.random.Generator, budget: Budget
) -> np.ndarray:
    """The best plan met in so many tries. A try looks at every move of one call."""
    data = packed.arrays
    state = _begin(packed, plan, rng)
    size = math.ceil(PLACES_PER_SLICE / len(data.calls))
    descend(data, state, 0, True)
    for done in range(0, tries, size):
        if budget.left:
            descend(data, state, min(size, tries - done), False)
    stopped_on_the_way_down = state.cost.sum() < state.tally["best"]
    return stack(state.candidate if stopped_on_the_way_down else state.best)


def _begin(packed: PackedInstance, plan: np.ndarray, rng: np.random.Generator) -> Descent:
    calls = len(packed.arrays.calls)
    fleet = len(plan)
    wide = np.full((fleet, FIRST + calls), NONE, np.int32)
    plan = stack(plan)
    wide[:, : plan.shape[1]] = plan
    tally = np.zeros(1, TALLY)[0]
    tally["best"] = math.inf
    tally["random"] = rng.integers(1, 2**63, dtype=np.uint64)
    return Descent(
        tally=tally,
        candidate=wide,
        best=wide.copy(),
        sums=np.zeros((fleet, calls + 1), SUMS),
        cost=np.zeros(fleet),
        owner=np.full(calls, NONE),
        place=np.zeros(calls, np.int64),
        awake=np.zeros(calls, bool),
        trial=np.zeros((2, FIRST + calls), np.int32),
        nowhere=np.zeros(0, np.int32),
    )
