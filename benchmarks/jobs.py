"""The work that is timed in a worker. It may use only what the last release also has."""

import os
import pickle
import signal
import sys
import threading
from pathlib import Path
from time import perf_counter
from typing import Any

import ttp
from ttp.study.runner import run_study

INTERRUPT_AFTER = 2.0

_loaded: dict[str, ttp.Instance] = {}


def prepare() -> str:
    """Compile or load the kernels. Gives the folder of the package that was imported."""
    call = {"id": "a", "zone": "z", "time": 0, "service": 1}
    places = {"zones": [{"name": "z"}], "travel": [[1]], "technicians": [{"id": "a", "zone": "z"}]}
    ttp.solve(ttp.Instance.from_dict({"start": 0, "calls": [call], **places}))
    return str(Path(ttp.__file__).resolve().parent)


def load(instances: dict[str, dict]) -> None:
    """Hold these instances for the jobs that follow, so that reading them is not timed."""
    _loaded.clear()
    _loaded.update({name: ttp.Instance.from_dict(data) for name, data in instances.items()})


def solve(case: str, **options: Any) -> ttp.Plan:
    """A static plan."""
    return ttp.solve(_loaded[case], **options)


def simulate(case: str, policy: str) -> ttp.Plan | str:
    """What a policy drove, or the message if the fleet is overloaded."""
    try:
        return ttp.simulate(_loaded[case], policy)
    except ttp.InputError as error:
        return str(error)


def study(policies: list[str], jobs: int) -> dict[tuple[str, str], ttp.Plan]:
    """Every instance under every policy."""
    return dict(run_study(_loaded, policies, jobs=jobs).plans)


def interrupt(case: str, after: float = INTERRUPT_AFTER, **options: Any) -> float:
    """The seconds from Ctrl-C to the end of a solve. NaN if the solve was over first."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
    timer = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT))
    started = perf_counter()
    timer.start()
    try:
        solve(case, **options)
    except KeyboardInterrupt:
        return perf_counter() - started - after
    timer.cancel()
    return float("nan")


def timed(name: str, **arguments: Any) -> tuple[Any, float]:
    """Another job's result as plain data, and its seconds."""
    started = perf_counter()
    result = JOBS[name](**arguments)
    seconds = perf_counter() - started
    return _plain(result), seconds


JOBS = {job.__name__: job for job in (prepare, load, solve, simulate, study, interrupt, timed)}


def _plain(result: Any) -> Any:
    if isinstance(result, dict):
        return {key: _plain(value) for key, value in result.items()}
    return result.to_dict() if isinstance(result, ttp.Plan) else result


def serve() -> None:
    """Answer each request on standard input, until it closes."""
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)  # whatever a solver prints must stay out of the answers
        while sys.stdin.buffer.peek(1):
            job, arguments = pickle.load(sys.stdin.buffer)
            pickle.dump(JOBS[job](**arguments), answers)
            answers.flush()
