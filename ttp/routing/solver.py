"""``ttp.solve``: check the request, pick the method, and report only what is proven."""

import math
import multiprocessing
import sys
import time
from concurrent.futures import TimeoutError as Overdue
from functools import cache
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ttp.problem.cost import make_plan
from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import Instance
from ttp.problem.plan import Iteration, Plan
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

if TYPE_CHECKING:
    from ttp.routing.pyomo_engine import Answer

METHODS, ENGINES = ("columns", "compact"), ("fast", "pyomo")
LIMITS = {"calls": 1500, "technicians": 500, "zones": 1500}
# Calls beyond which a Pyomo method is not worth waiting for, and arcs beyond which it is not built.
HOPELESS = {"the compact model": 10, "the Pyomo engine": 15}
MOST_ARCS = 250_000


def solve(
    instance: Instance,
    *,
    method: str = "columns",
    engine: str = "fast",
    exact: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
) -> Plan:
    """Route every call of a shift, knowing them all in advance.

    ``method`` is ``"columns"`` (column generation) or ``"compact"`` (one MIP). The ``engine`` that
    generates columns is ``"fast"`` or ``"pyomo"``. With ``exact``, the search goes on to a proof.
    Without a ``time_limit`` in seconds, the same ``seed`` always gives the same plan.
    """
    check_request(instance, seed)
    for kind, name, names in (("method", method, METHODS), ("engine", engine, ENGINES)):
        if name not in names:
            raise InputError(unknown(kind, name, names))
    if time_limit is not None and not (isinstance(time_limit, Real) and time_limit > 0):
        raise InputError(f"time_limit: should be a positive number of seconds, got {time_limit!r}")
    if time_limit == math.inf:
        time_limit = None
    compact, fast = method == "compact", (method, engine) == ("columns", "fast")
    if not fast:
        _check_pyomo_size(instance, compact, time_limit)

    loading = warm_up()
    budget = Budget(time_limit and max(time_limit - loading, time_limit / 2))
    problem, rng = Problem(instance), np.random.default_rng(seed)
    history: tuple[Iteration, ...] | None
    if fast:
        best, _, history = solve_fast(problem, rng, budget, exact=exact)
        stopped = budget.cut_short
    else:
        best = Incumbent(problem, local_search(problem, 0, rng)[0])
        answer = _run_pyomo(best, compact, budget.share(0.7) if exact and not compact else budget)
        if answer.routes:
            best.offer(problem.columns(answer.routes))
        best.prove(answer.bound)
        history, stopped = answer.history, time_limit is not None and not answer.finished
        if exact and not best.optimal and not compact:
            best.merge(solve_fast(problem, rng, budget, exact=True, start=best.plan).best)
            stopped = budget.cut_short

    plan = make_plan(instance, [problem.route(row) for row in best.plan], static=True)
    bound = plan.objective if best.optimal else best.bound
    return plan.model_copy(
        update={
            "lower_bound": float(bound) if bound > -math.inf else None,
            "status": "optimal" if best.optimal else "time_limit" if stopped else "feasible",
            "seconds": budget.used,
            "history": history,
        }
    )


def check_request(instance: Instance, seed: int) -> None:
    """Refuse at once what is not an instance, is too large, or has no usable seed."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance (see Instance.load), got {type(instance).__name__}")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed: should be a whole number, 0 or more, got {seed!r}")
    for key, limit in LIMITS.items():
        if (size := len(getattr(instance, key))) > limit:
            raise InputError(f"{key}: {size:,} are past the limit of {limit:,}; split the shift")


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


def _check_pyomo_size(instance: Instance, compact: bool, time_limit: float | None) -> None:
    name, calls = list(HOPELESS)[not compact], len(instance.calls)
    routes = len(instance.technicians) if compact else 1
    arcs = routes * (calls + 1) * (calls + len(set(instance.idle_points)) + 1)
    if arcs > MOST_ARCS:
        raise InputError(
            f"{name} would have {arcs:,} arcs, past the limit of {MOST_ARCS:,}; use the fast engine"
        )
    if time_limit is None and calls > HOPELESS[name]:
        raise InputError(
            f"{name} is hopeless on {calls} calls (more than {HOPELESS[name]}) without a time "
            "limit; set --time-limit, or use the fast engine"
        )


def _use_nameless_locks() -> None:
    """Pyomo makes a lock on import. A named one would outlive a killed worker, with a warning."""
    if "fork" in multiprocessing.get_all_start_methods():
        multiprocessing.set_start_method("fork", force=True)


def _run_pyomo(best: Incumbent, compact: bool, budget: Budget) -> "Answer":
    """Building a model cannot be told to stop, so under a time limit it runs in another process."""
    from joblib.externals.loky import ProcessPoolExecutor

    from ttp.routing import pyomo_engine as specification

    work = specification.solve_compact if compact else specification.solve_columns
    task = best.problem.instance, [best.problem.route(row) for row in best.plan]
    if budget.limit is None:
        return work(*task, budget)
    pool = ProcessPoolExecutor(1, initializer=_use_nameless_locks)
    try:
        return pool.submit(work, *task, budget.share(0.9)).result(budget.left + 0.3)
    except Overdue:
        return specification.Answer()
    finally:
        pool.shutdown(kill_workers=True)
