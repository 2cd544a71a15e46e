"""``ttp.solve``: check the request, pick the method, and report only what is proven."""

import math
import multiprocessing
from collections.abc import Sequence
from concurrent.futures import TimeoutError as Overdue
from numbers import Real

from ttp.problem.cost import make_plan
from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import Instance
from ttp.problem.plan import Plan, Route
from ttp.routing.answer import Answer
from ttp.routing.budget import Budget
from ttp.routing.fast.entry import inserted, is_optimal, solve_instance, warm_up
from ttp.routing.limits import LIMITS, check_request

__all__ = ["LIMITS", "check_request", "solve", "warm_up"]

METHODS, ENGINES = ("columns", "compact"), ("fast", "pyomo")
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
    if fast:
        answer = solve_instance(instance, seed, budget, exact=exact)
    else:
        proving = exact and not compact
        start = inserted(instance, seed)
        answer = _run_pyomo(instance, start, compact, budget.share(0.7) if proving else budget)
        answer = _better(instance, answer, Answer(start))
        if proving and not is_optimal(instance, answer.routes or (), answer.bound):
            proof = solve_instance(instance, seed, budget, exact=True, start=answer.routes)
            answer = _better(instance, answer, proof)._replace(finished=proof.finished)

    plan = make_plan(instance, answer.routes or (), static=True)
    optimal = is_optimal(instance, plan.routes, answer.bound)
    bound = plan.objective if optimal else answer.bound
    stopped = time_limit is not None and not answer.finished
    return plan.model_copy(
        update={
            "lower_bound": float(bound) if bound > -math.inf else None,
            "status": "optimal" if optimal else "time_limit" if stopped else "feasible",
            "seconds": budget.used,
            "history": answer.history,
        }
    )


def _better(instance: Instance, answer: Answer, other: Answer) -> Answer:
    """The first answer, with the better routes and the better bound of the two."""
    plans = [make_plan(instance, a.routes, static=True) for a in (answer, other) if a.routes]
    best = min(plans, key=lambda plan: plan.objective)
    order = {technician.id: place for place, technician in enumerate(instance.technicians)}
    routes = sorted(best.routes, key=lambda route: order[route.technician])
    return answer._replace(routes=routes, bound=max(answer.bound, other.bound))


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


def _run_pyomo(instance: Instance, start: Sequence[Route], compact: bool, budget: Budget) -> Answer:
    """Building a model cannot be told to stop, so under a time limit it runs in another process."""
    from joblib.externals.loky import ProcessPoolExecutor

    from ttp.routing import pyomo_engine

    work = pyomo_engine.solve_compact if compact else pyomo_engine.solve_columns
    task = instance, start
    if budget.limit is None:
        return work(*task, budget)
    pool = ProcessPoolExecutor(1, initializer=_use_nameless_locks)
    try:
        return pool.submit(work, *task, budget.share(0.9)).result(budget.left + 0.3)
    except Overdue:
        return Answer()
    finally:
        pool.shutdown(kill_workers=True)
