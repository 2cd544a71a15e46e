"""The fast engine's front door: an instance goes in, and timed routes come out."""

import sys
import time
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from ttp.problem.instance import Instance
from ttp.problem.plan import Route
from ttp.routing.answer import Answer
from ttp.routing.budget import Budget
from ttp.routing.fast import kernels
from ttp.routing.fast.arrays import Problem
from ttp.routing.fast.engine import solve_fast
from ttp.routing.fast.incumbent import Incumbent
from ttp.routing.fast.kernels.pricing import best_endings
from ttp.routing.fast.kernels.rollout import play
from ttp.routing.fast.kernels.route import insert_cheapest
from ttp.routing.fast.local_search import local_search
from ttp.routing.fast.rows import Rows


def solve_instance(
    instance: Instance,
    seed: int,
    budget: Budget,
    *,
    exact: bool = False,
    start: Sequence[Route] | None = None,
) -> Answer:
    """Solve a shift. ``start`` is a plan to improve on, with a route for each technician."""
    problem = Problem(instance)
    first = None if start is None else problem.columns(start)
    rng = np.random.default_rng(seed)
    best, _, history = solve_fast(problem, rng, budget, exact=exact, start=first)
    routes = [problem.route(column) for column in best.plan]
    return Answer(routes, best.bound, history, finished=not budget.cut_short)


def is_optimal(instance: Instance, routes: Sequence[Route], bound: float) -> bool:
    """Whether a proven bound leaves no room for a better plan than these routes."""
    problem = Problem(instance)
    best = Incumbent(problem, problem.columns(routes))
    best.prove(bound)
    return best.optimal


def inserted(instance: Instance, seed: int) -> list[Route]:
    """The plan that puts each call, in random order, where it adds least."""
    problem = Problem(instance)
    plan, _ = local_search(problem, 0, np.random.default_rng(seed))
    return [problem.route(column) for column in plan]


def warm_up() -> float:
    """Load the kernels, or compile them on first use. Returns the seconds that it took."""
    started = time.perf_counter()
    _load_kernels()
    return time.perf_counter() - started


@cache
def _load_kernels() -> None:
    if not any(Path(kernels.CACHE).rglob("*.nbi")):
        print("Compiling the solver: about half a minute, this once.", file=sys.stderr)
    call = {"id": "a", "zone": "z", "time": 0, "service": 1}
    places = {"zones": [{"name": "z"}], "travel": [[1]], "technicians": [{"id": "a", "zone": "z"}]}
    problem = Problem(Instance.from_dict({"start": 0, "calls": [call], **places}))
    pool, rows = solve_fast(problem, np.random.default_rng(0), Budget()).pool, Rows(problem)
    best_endings(problem.shift, insert_cheapest(problem.shift, pool, 0), rows.prices(rows.upper))
    play(problem.shift, pool[:1], np.full(1, -1), problem.shift.calls[None].copy())
