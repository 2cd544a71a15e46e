"""Column generation in Pyomo: by size beside the compact model, and on the usual shift."""

from collections.abc import Callable, Sequence
from time import process_time

import numpy as np
import pandas as pd

import ttp
from benchmarks.common import ROOT, show, static_shift
from ttp.engines import warm_up
from ttp.problem.plan import Route
from ttp.routing.budget import Budget
from ttp.routing.first_plan import cheapest_insertion, neighbours
from ttp.routing.generation import generate
from ttp.routing.pyomo_engine import PyomoEngine
from ttp.routing.pyomo_solve import solve_columns, solve_compact

LIMIT = 10.0  # seconds for each solve by size
SIZES = (3, 4, 5, 6, 7, 9, 12, 16, 20, 30)
USUAL = ((40, 17), (43, 18), (45, 19), (48, 17), (50, 18), (52, 19), (55, 17))

Start = Sequence[Route]


def _thesis_pricing(instance: ttp.Instance, start: Start, budget: Budget) -> bool:
    """The same master, from the same plan and its neighbours. It stops at the LP, with no plan."""
    engine = PyomoEngine(instance, [*start, *neighbours(instance, start)])
    return generate(engine, engine.price_as_thesis, budget).converged


# Each says whether it finished. They run in this process, so that its CPU time is theirs.
METHODS: dict[str, Callable[[ttp.Instance, Start, Budget], bool]] = {
    "compact model": lambda *task: solve_compact(*task).finished,
    "thesis's pricing": _thesis_pricing,
    "Pyomo engine": lambda *task: solve_columns(*task).finished,
}


def by_size(sizes: Sequence[int] = SIZES, seeds: int = 3, limit: float = LIMIT) -> None:
    """Median CPU-seconds, with a technician to three calls. A method stops once that is inf."""
    rows = [{"calls": calls, "technicians": max(2, calls // 3)} for calls in sizes]
    for name, method in METHODS.items():
        for row in rows:
            seconds: list[float] = []
            for seed in range(seeds):
                instance = static_shift(seed, row["calls"], row["technicians"])
                instance = instance.replace(idle_points=())
                started = process_time()
                start = cheapest_insertion(instance, 0, Budget())
                finished = method(instance, start, Budget(limit))
                seconds.append(process_time() - started if finished else np.inf)
            row[name] = np.median(seconds)
            if row[name] == np.inf:
                break
    print(f"CPU-seconds, the median of {seeds} shifts; inf is over {limit:g} s")
    show(rows)


def usual(sizes: Sequence[tuple[int, int]] = USUAL, cases: Sequence[int] = (1, 2, 3)) -> None:
    """Shifts with 30 idle points, and some test cases without any, beside the fast engine."""
    shifts = [static_shift(seed, *size) for seed, size in enumerate(sizes)]
    shifts += [ttp.Instance.load(ROOT / "tests" / "cases" / f"static-0{n}.json") for n in cases]
    rows = []
    for instance in shifts:
        fast = ttp.solve(instance)
        started = process_time()
        plan = ttp.solve(instance, engine="pyomo")
        seconds = process_time() - started
        rows.append(
            {
                "calls": len(instance.calls),
                "technicians": len(instance.technicians),
                "idle points": len(instance.idle_points),
                "lateness": plan.lateness,
                "CPU s": seconds,
                "rounds": len(plan.history),
                "bound": plan.history[-1].lower_bound,
                "fast LP": fast.history[-1].master,
                "objective": plan.objective,
                "fast objective": fast.objective,
                "gap %": 100 * plan.gap,
            }
        )
    show(rows)
    table = pd.DataFrame(rows)
    print(f"median {table['CPU s'].median():.1f} CPU-s, most {table['CPU s'].max():.1f}")
    print(f"mean gap {table['gap %'].mean():.2f}%, most {table['gap %'].max():.2f}%")
    print(f"the LPs differ by at most {(table['bound'] - table['fast LP']).abs().max():.1e}")


def main() -> None:
    """Both tables."""
    warm_up()
    by_size()
    usual()
