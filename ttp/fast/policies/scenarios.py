"""Imagined calls, drawn from the forecast and from the calls already seen."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ttp.fast.kernels.columns import NONE
from ttp.fast.packed import PackedInstance
from ttp.problem.coverage import demand
from ttp.problem.instance import Call, Instance


class Scenarios(NamedTuple):
    """Futures, one to a row: the calls, with zone NONE once it has ended, and when each is made."""

    calls: np.ndarray
    times: np.ndarray


def expected_calls(instance: Instance, now: float) -> tuple[np.ndarray, np.ndarray]:
    """Times from now on, and how many calls are forecast by each. Linear in between."""
    edges = [time for span in instance.forecast for time in (span.since, span.until)]
    times = np.unique(np.clip([now, *edges], now, None))
    counts = np.zeros(len(times))
    for span in instance.forecast:
        counts += np.interp(times, [span.since, span.until], [0, span.calls])
    return times, counts - counts[0]


def draw(
    packed: PackedInstance,
    now: float,
    seen: Sequence[Call],
    shape: tuple[int, int],
    rng: np.random.Generator,
) -> Scenarios:
    """The next calls of a Poisson process that follows the forecast.

    Each is like a call picked from those ``seen``: it has its service time, priority and skill,
    and its promise and appointment lie as far ahead.
    """
    clock, counts = expected_calls(packed.instance, now)
    # In units of expected calls, the gaps between calls are exponential with mean 1.
    ticks = rng.exponential(size=shape).cumsum(axis=1)
    times = np.interp(ticks, counts, clock)
    like = rng.integers(len(seen), size=shape)
    weights = demand(packed.instance)
    if not weights.any():
        weights += 1

    lead = np.array([0.0 if c.earliest is None else c.earliest - c.time for c in seen])
    promise = np.array([np.inf if c.due is None else c.due - c.time for c in seen])
    calls = packed.pack_calls(seen)[like]
    calls["zone"] = rng.choice(len(weights), shape, p=weights / weights.sum())
    calls["zone"][ticks >= counts[-1]] = NONE
    calls["opens"] = times + lead.clip(0)[like]
    calls["due"] = np.maximum(times + promise[like], calls["opens"])
    calls["latest"] = np.inf
    return Scenarios(calls, times)
