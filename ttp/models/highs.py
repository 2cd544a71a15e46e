"""Solve a Pyomo model with HiGHS, and say only what was proven."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition


@dataclass(frozen=True)
class Outcome:
    """``objective`` is None without a solution, and ``bound`` without a finite lower bound."""

    objective: float | None
    bound: float | None
    proven: bool
    duals: Any = field(default_factory=dict)


@contextmanager
def _heeding_ctrl_c() -> Iterator[None]:
    """Ctrl-C lands in one of HiGHS's callbacks, where it ends the solve and is then swallowed."""
    before, pressed = signal.getsignal(signal.SIGINT), []
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield
        return

    def note(*event: Any) -> None:
        try:
            before(*event)
        except KeyboardInterrupt:
            pressed.append(True)
            raise

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
        if pressed:
            raise KeyboardInterrupt from None


@_heeding_ctrl_c()
def solve_model(
    model: pyo.ConcreteModel, *, time_limit: float | None = None, duals: bool = False
) -> Outcome:
    """Solve to a zero gap and load the variables, if there is a solution. Duals need an LP."""
    result = SolverFactory("highs").solve(
        model,
        threads=1,  # HiGHS fixes the count at a process's first solve
        time_limit=time_limit,
        rel_gap=0,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        # The default would let a big-M constraint shift an arrival across a block's edge.
        solver_options={"mip_feasibility_tolerance": 1e-8},
    )
    proven = result.termination_condition == TerminationCondition.convergenceCriteriaSatisfied
    if result.incumbent_objective is not None:
        result.solution_loader.load_vars()
    bound = result.objective_bound
    return Outcome(
        objective=result.incumbent_objective,
        bound=bound if bound is not None and math.isfinite(bound) else None,
        proven=proven,
        duals=result.solution_loader.get_duals() if duals and proven else {},
    )
