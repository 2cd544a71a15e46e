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
from ttp.routing.fast.engine import solve_fast
from ttp.routing.fast.incumbent import Incumbent
from ttp.routing.fast.kernels.columns import NONE, insert_cheapest
from ttp.routing.fast.kernels.compiler import CACHE
from ttp.routing.fast.kernels.labelling import best_endings
from ttp.routing.fast.kernels.rollout import play_out
from ttp.routing.fast.local_search import local_search
from ttp.routing.fast.packed import PackedInstance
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
    packed = PackedInstance(instance)
    first = None if start is None else packed.columns(start)
    rng = np.random.default_rng(seed)
    best, _, history = solve_fast(packed, rng, budget, exact=exact, start=first)
    routes = [packed.route(column) for column in best.plan]
    return Answer(routes, best.bound, history, finished=not budget.cut_short)


def is_optimal(instance: Instance, routes: Sequence[Route], bound: float) -> bool:
    """Whether a proven bound leaves no room for a better plan than these routes."""
    packed = PackedInstance(instance)
    best = Incumbent(packed, packed.columns(routes))
    best.prove(bound)
    return best.optimal


def inserted(instance: Instance, seed: int) -> list[Route]:
    """The plan that puts each call, in random order, where it adds least."""
    packed = PackedInstance(instance)
    plan, _ = local_search(packed, 0, np.random.default_rng(seed))
    return [packed.route(column) for column in plan]


def warm_up() -> float:
    """Load the kernels, or compile them on first use. Returns the seconds that it took."""
    started = time.perf_counter()
    _load_kernels()
    return time.perf_counter() - started


@cache
def _load_kernels() -> None:
    if not any(Path(CACHE).rglob("*.nbi")):
        print("Compiling the solver: about half a minute, this once.", file=sys.stderr)
    call = {"id": "a", "zone": "z", "time": 0, "service": 1}
    places = {"zones": [{"name": "z"}], "travel": [[1]], "technicians": [{"id": "a", "zone": "z"}]}
    packed = PackedInstance(Instance.from_dict({"start": 0, "calls": [call], **places}))
    data = packed.arrays
    rows = Rows(packed)
    plan = solve_fast(packed, np.random.default_rng(0), Budget()).best.plan
    best_endings(data, insert_cheapest(data, plan, 0), rows.prices(rows.upper))
    play_out(data, plan, np.full(1, NONE), data.calls[None].copy(), np.zeros((1, 1)), 0.0)
