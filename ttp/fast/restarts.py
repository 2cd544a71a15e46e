"""A longer search, for a plan that no bound vouches for: several runs of ruin and recreate."""

import numpy as np

from ttp.fast.incumbent import Incumbent
from ttp.fast.kernels.columns import LENGTH
from ttp.fast.local_search import local_search, minute_cost
from ttp.routing.budget import Budget

WIDE = 0.01  # a gap that is worth a longer search
WORK = 2.4e7  # steps times what each costs: the calls, and so many more:
STEP_OVERHEAD = 70
WITH_ROSTER = 0.8  # the share of them, where hours or skills make a step slower
STEPS_PER_CHOICE = 6  # a small shift needs no more for each pair of calls and place on a route
STEPS_PER_CALL = 200  # in one run
FRESH = 0.55  # the share of the runs that start from nothing, and not from the best plan
HEAT = 2.0

# Where calls are deferred, a run first makes room by driving less
SQUEEZES = (3.0, 8.0, 1.5)  # in turn: the price added to travel, as a multiple of a minute's cost
SQUEEZE_STEPS = 0.6
PUSH = 0.01


def search_on(
    best: Incumbent, effort: float, least_steps: int, rng: np.random.Generator, budget: Budget
) -> None:
    """Improve a plan, with a share of the full work."""
    packed = best.packed
    data = packed.arrays
    calls = len(data.calls)
    if not calls:
        return
    affordable = WORK / (calls + STEP_OVERHEAD) / (1 + data.worth.shape[1])
    affordable *= WITH_ROSTER if data.has_roster else 1
    useful = STEPS_PER_CHOICE * calls**3 / len(data.technicians)
    total = max(effort * min(affordable, useful), least_steps)
    runs = max(1, round(total / (STEPS_PER_CALL * calls)))
    for run in range(runs):
        share = budget.share(1 / (runs - run))
        if best.gap <= WIDE or not share.left:
            return
        steps = total / runs
        plan = None if run < int(FRESH * runs) else best.plan
        if best.plan[:, LENGTH].sum() < calls:
            dearer = data.weights.travel + SQUEEZES[run % len(SQUEEZES)] * minute_cost(data)
            squeezed = packed.changed(weights=data.weights._replace(travel=dearer))
            early = round(SQUEEZE_STEPS * steps)
            part = share.share(SQUEEZE_STEPS)
            plan, _ = local_search(
                squeezed, early, rng, start=plan, heat=HEAT, push=PUSH, budget=part
            )
            steps -= early
        rest = share.share(1)
        best.offer(local_search(packed, round(steps), rng, start=plan, heat=HEAT, budget=rest)[0])
        budget.report(cost=best.objective)
