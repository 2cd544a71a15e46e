"""``ttp.solve``: check the request, pick the method, and report only what is proven."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

from ttp.fast import is_optimal, solve_instance, warm_up
from ttp.problem.cost import make_plan
from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import Instance
from ttp.problem.plan import Plan
from ttp.routing.answer import Answer
from ttp.routing.budget import Budget
from ttp.routing.generation import TOLERANCE
from ttp.routing.limits import check_request

METHODS = ("columns", "compact")
ENGINES = ("fast", "pyomo")
# The calls beyond which a Pyomo method is not worth waiting for.
HOPELESS = {
    "the compact model": 10,
    "the Pyomo engine": 100,
    "the Pyomo engine with time_space": 15,
}
# On long routes the Pyomo engine is hopeless sooner.
CALLS_PER_ROUTE = 8
ALWAYS_TRIED = 15
MOST_ARCS = 250_000  # a larger model is not even built
PYOMO_SHARE = 0.7  # of a time limit, when the fast engine's proof is to follow


def solve(
    instance: Instance,
    *,
    method: str = "columns",
    engine: str = "fast",
    exact: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str = "highs",
    constraint: Callable[[Any], object] | None = None,
) -> Plan:
    """Route every call of a shift, knowing them all in advance.

    ``method`` is ``"columns"`` (column generation) or ``"compact"`` (one MIP). The ``engine`` that
    generates columns is ``"fast"`` or ``"pyomo"``. With ``exact``, the search goes on to a proof.
    Without a ``time_limit`` in seconds, the same ``seed`` always gives the same plan.

    The Pyomo engine and the compact model take two more (see docs/pyomo.md). ``solver`` names any
    solver that Pyomo can drive. ``constraint`` adds Pyomo constraints that every route must obey.
    """
    check_request(instance, seed, at_once=True)
    _check_options(instance, method, engine, time_limit)
    if time_limit == math.inf:
        time_limit = None
    compact = method == "compact"
    fast = engine == "fast" and not compact
    proving = exact and not compact  # the compact model is its own proof
    if fast:
        _check_fast(solver, constraint)
    else:
        _check_pyomo(instance, compact, time_limit, proving, constraint)

    loading = warm_up() if fast or proving else 0.0
    budget = Budget(time_limit and max(time_limit - loading, time_limit / 2))
    with budget.shown():
        if fast:
            answer = solve_instance(instance, seed, budget, exact=exact)
        else:
            # Pyomo takes a second to import, which a user of the fast engine should not pay.
            from ttp.routing.pyomo_solve import solve_pyomo

            share = budget.share(PYOMO_SHARE) if proving else budget
            answer = solve_pyomo(instance, compact, seed, share, constraint, solver)
        if proving and not fast and not _meets_bound(instance, answer):
            proof = solve_instance(instance, seed, budget, exact=True, start=answer.routes)
            answer = answer.best_with(proof, instance)._replace(finished=proof.finished)

    plan = make_plan(instance, answer.routes or (), static=True)
    optimal = not fast and _meets_bound(instance, answer)
    if fast or proving:  # this test also knows the least step between two plans' objectives
        optimal = optimal or is_optimal(instance, plan.routes, answer.bound)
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


def _meets_bound(instance: Instance, answer: Answer) -> bool:
    """Whether the plan is as good as the bound, but for the tolerance of pricing on each route."""
    objective = answer.objective(instance)
    rounding = 2 * TOLERANCE * (len(instance.technicians) + len(instance.calls) + 1)
    return objective <= answer.bound + rounding


def _check_options(instance: Instance, method: str, engine: str, time_limit: object) -> None:
    if instance.day is not None:
        raise InputError("day: solve plans one shift; use simulate for days on end")
    if keys := instance.surprises:
        raise InputError(
            f"{', '.join(keys)}: solve plans a day that goes to plan; use simulate, or in Python "
            "solve instance.as_planned()"
        )
    if method not in METHODS:
        raise InputError(unknown("method", method, METHODS))
    if engine not in ENGINES:
        raise InputError(unknown("engine", engine, ENGINES))
    if time_limit is not None and not (isinstance(time_limit, Real) and float(time_limit) > 0):
        raise InputError(f"time_limit: should be a positive number of seconds, got {time_limit!r}")


def _check_fast(solver: str, constraint: object) -> None:
    """The fast engine has no Pyomo model, and would ignore these in silence."""
    advice = "choose the engine 'pyomo' or the method 'compact'"
    if solver != "highs":
        raise InputError(f"solver: the fast engine uses only 'highs'; for {solver!r}, {advice}")
    if constraint is not None:
        raise InputError(f"constraint: the fast engine cannot take one; {advice}")


def _check_pyomo(
    instance: Instance, compact: bool, time_limit: float | None, proving: bool, constraint: object
) -> None:
    if proving and constraint is not None:
        raise InputError(
            "exact: the proof is the fast engine's, which cannot take a constraint; "
            "leave exact out, or choose the method 'compact'"
        )
    name = "the compact model" if compact else "the Pyomo engine"
    calls = len(instance.calls)
    routes = len(instance.technicians) if compact else 1
    arcs = routes * (calls + 1) * (calls + len(set(instance.idle_points)) + 1)
    if arcs > MOST_ARCS:
        raise InputError(
            f"{name} would have {arcs:,} arcs, past the limit of {MOST_ARCS:,}; use the fast engine"
        )
    if instance.time_space and not compact:
        name += " with time_space"
    most = min(HOPELESS[name], max(ALWAYS_TRIED, CALLS_PER_ROUTE * len(instance.technicians)))
    if time_limit is None and calls > most:
        raise InputError(
            f"{name} is hopeless on {calls} calls (more than {most}, with this fleet) without a "
            "time limit; set --time-limit, or use the fast engine"
        )
