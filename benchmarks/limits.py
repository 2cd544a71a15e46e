"""How closely each method keeps a time limit, and how soon it heeds Ctrl-C."""

import os
import signal
import threading
from time import perf_counter

import ttp
from benchmarks.common import ROOT, show, static_shift
from ttp.routing.solver import warm_up

INTERRUPT_AFTER = 2.0


def seconds_to_stop(instance: ttp.Instance, options: dict) -> float:
    """From Ctrl-C to the end of a solve. NaN if the solve was over first."""
    timer = threading.Timer(INTERRUPT_AFTER, os.kill, (os.getpid(), signal.SIGINT))
    started = perf_counter()
    timer.start()
    try:
        ttp.solve(instance, **options)
    except KeyboardInterrupt:
        return perf_counter() - started - INTERRUPT_AFTER
    timer.cancel()
    return float("nan")


def main() -> None:
    """Instances that no method finishes in the time given."""
    warm_up()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
    city, usual = ttp.Instance.load(ROOT / "tests" / "cases" / "city.json"), static_shift(0, 40)
    small = static_shift(0, 10, 3).replace(idle_points=())
    blocks = static_shift(0, 200, 60).replace(time_space={"cap": 1})
    cases = {
        "fast, city": (city, city, {}),
        "exact, city": (city, city, {"exact": True}),
        "exact, time-space": (blocks, blocks, {"exact": True}),
        "compact": (usual, small, {"method": "compact"}),
        "Pyomo engine": (usual, small, {"engine": "pyomo"}),
    }
    rows = []
    for name, (timed, unlimited, options) in cases.items():
        row: dict = {"method": name}
        for limit in (1, 5):
            started = perf_counter()
            ttp.solve(timed, time_limit=limit, **options)
            row[f"given {limit} s"] = perf_counter() - started
        rows.append(row | {"s after Ctrl-C": seconds_to_stop(unlimited, options)})
    show(rows)
