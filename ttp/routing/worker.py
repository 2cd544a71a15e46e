"""Building a Pyomo model cannot be told to stop, so under a time limit it runs in a process."""

import math
import multiprocessing
from collections.abc import Callable
from concurrent.futures import wait
from typing import Any

from ttp.routing.answer import Answer
from ttp.routing.budget import Budget

WORK_SHARE = 0.9  # of the time left; the rest is for handing the answer back
GRACE_SECONDS = 0.3  # past the limit, before the process is killed
SECONDS_PER_LOOK = 0.1


def within_limit(work: Callable[[Budget], Answer], budget: Budget) -> Answer:
    """The work's answer, or an empty one if it overran the limit."""
    if budget.limit is None:
        return work(budget)
    from joblib.externals.loky import ProcessPoolExecutor

    news, sender = multiprocessing.Pipe(duplex=False)
    pool = ProcessPoolExecutor(1, initializer=_use_nameless_locks)
    try:
        job = pool.submit(_run, work, budget.share(WORK_SHARE), sender if budget.screen else None)
        while budget.used < budget.seconds + GRACE_SECONDS:
            if wait([job], SECONDS_PER_LOOK).done:
                return job.result()
            budget.report()
            while news.poll():
                budget.report(*news.recv())
        return Answer()
    finally:
        pool.shutdown(kill_workers=True)
        news.close()
        sender.close()


class _Relay:
    """Stands in for the progress line, and sends each improvement to the process that draws it."""

    def __init__(self, sender: Any) -> None:
        self.sender = sender
        self.best = (math.inf, -math.inf)

    def show(self, cost: float, bound: float) -> None:
        best = (min(cost, self.best[0]), max(bound, self.best[1]))
        if best != self.best:
            self.best = best
            self.sender.send(best)


def _run(work: Callable[[Budget], Answer], budget: Budget, sender: Any) -> Answer:
    budget.screen = _Relay(sender) if sender else None
    return work(budget)


def _use_nameless_locks() -> None:
    """Pyomo makes a lock on import. A named one would outlive a killed worker, with a warning."""
    if "fork" in multiprocessing.get_all_start_methods():
        multiprocessing.set_start_method("fork", force=True)
