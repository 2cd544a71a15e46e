"""Imagined calls, drawn from the forecast and from the calls already seen."""

from collections.abc import Sequence

import numpy as np

from ttp.problem.coverage import demand
from ttp.problem.instance import Call, Instance
from ttp.routing.fast.kernels.route import CALL


def expected_calls(instance: Instance, now: float) -> tuple[np.ndarray, np.ndarray]:
    """Times from now on, and how many calls are forecast by each. Linear in between."""
    edges = [time for span in instance.forecast for time in (span.since, span.until)]
    times = np.unique(np.clip([now, *edges], now, None))
    counts = np.zeros(len(times))
    for span in instance.forecast:
        counts += np.interp(times, [span.since, span.until], [0, span.calls])
    return times, counts - counts[0]


def draw(
    instance: Instance,
    now: float,
    seen: Sequence[Call],
    shape: tuple[int, int],
    rng: np.random.Generator,
) -> np.ndarray:
    """The next calls of a Poisson process, a scenario to a row; zone -1 where it has ended.

    A call's service time and promise are those of a call picked from the ones seen.
    """
    times, counts = expected_calls(instance, now)
    ticks = rng.exponential(size=shape).cumsum(axis=1)
    share = demand(instance) if demand(instance).any() else np.ones(len(instance.zones))
    like = rng.integers(len(seen), size=shape)
    calls = np.zeros(shape, CALL)
    calls["zone"] = rng.choice(len(share), shape, p=share / share.sum())
    calls["zone"][ticks >= counts[-1]] = -1
    calls["known"] = np.interp(ticks, counts, times)
    calls["service"] = np.array([call.service for call in seen])[like]
    promises = np.array([np.inf if call.due is None else call.due - call.time for call in seen])
    calls["due"] = calls["known"] + promises.clip(0)[like]
    return calls
