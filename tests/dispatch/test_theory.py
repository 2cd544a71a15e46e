"""The simulator against queueing theory, which shares nothing with it."""

import math

import numpy as np
from pytest import approx

import ttp
from ttp.dispatch.queues import FirstCome

MEAN = 60  # minutes of a repair
BATCHES = 20


def calls_at(zones, times, minutes):
    return [
        {"id": f"c{j}", "zone": str(zone), "time": time, "service": MEAN, "actual": actual}
        for j, (zone, time, actual) in enumerate(zip(zones, times.tolist(), minutes, strict=True))
    ]


def city(travel, homes, calls):
    return ttp.Instance.from_dict(
        {
            "start": 0,
            "zones": [{"name": str(z)} for z in range(len(travel))],
            "travel": travel,
            "technicians": [{"id": f"T{k}", "zone": str(z)} for k, z in enumerate(homes)],
            "calls": calls,
        }
    )


def assert_mean_wait(theory, servers, load, draw, count=8000):
    """Poisson calls with no travel. Each wait is also what Kiefer and Wolfowitz's rule gives."""
    rng = np.random.default_rng(0)
    times = rng.exponential(MEAN / (load * servers), count).cumsum()
    minutes = draw(rng, count).tolist()
    plan = ttp.simulate(
        city([[0]], [0] * servers, calls_at([0] * count, times, minutes)), "first-come"
    )
    waits = plan.to_frame().sort_values("arrive")["waiting"].to_numpy()

    free, expected = [0.0] * servers, []
    for time, work in zip(times, minutes, strict=True):
        free.sort()
        expected.append(max(0, free[0] - time))
        free[0] = time + expected[-1] + work
    assert waits == approx(expected, abs=1e-6)

    error = waits.reshape(BATCHES, -1).mean(axis=1).std(ddof=1) / math.sqrt(BATCHES)
    assert abs(waits.mean() - theory) < 3 * error < 0.35 * theory


def test_erlang_c():
    servers, load = 3, 0.6
    offered = servers * load
    all_busy = offered**servers / math.factorial(servers) / (1 - load)
    must_wait = all_busy / (all_busy + sum(offered**k / math.factorial(k) for k in range(servers)))
    theory = must_wait * MEAN / (servers - offered)
    assert_mean_wait(theory, servers, load, lambda rng, count: rng.exponential(MEAN, count))


def test_pollaczek_khinchine():
    load, spread = 0.5, 0.5
    theory = load / (1 - load) * MEAN * (1 + spread**2) / 2
    shape = 1 / spread**2
    assert_mean_wait(theory, 1, load, lambda rng, count: rng.gamma(shape, MEAN / shape, count))


def test_light_traffic_on_a_square():
    """Bertsimas and van Ryzin (1991): the mean trip from the last call, and from the centre."""
    side, count = 15, 2500
    points = (np.indices((side, side)).reshape(2, -1).T + 0.5) / side
    travel = np.linalg.norm(points[:, None] - points, axis=2).tolist()
    centre = len(points) // 2
    rng = np.random.default_rng(0)
    times = rng.exponential(1000, count).cumsum()
    square = city(travel, [centre], calls_at(rng.integers(side**2, size=count), times, [0] * count))

    class BackToTheCentre(FirstCome):
        def decide(self, view):
            sent = super().decide(view).get("T0", [])
            return {"T0": [*sent, ttp.Idle(str(centre))]}

    for policy, theory in ((FirstCome(), 0.5214), (BackToTheCentre(), 0.3826)):
        assert ttp.simulate(square, policy).waiting / count == approx(theory, abs=0.015)
