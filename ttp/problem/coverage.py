"""The coverage reward: of the idle points (3.12), or of every block of time (6.8)-(6.9)."""

import math
from collections.abc import Iterable

import numpy as np

from ttp.problem.instance import Instance
from ttp.problem.plan import Route, Shortfall

SAME_TIME = 1e-4


def covers(instance: Instance) -> np.ndarray:
    """Cov[j, z]: whether a technician in zone j covers zone z."""
    return instance.minutes <= instance.coverage_radius


def demand(instance: Instance) -> np.ndarray:
    """d_z."""
    return np.array([zone.demand for zone in instance.zones])


def moments(instance: Instance, origin: float | None = None) -> np.ndarray:
    """B_p: when each block starts, counting from ``origin`` or else from the shift's start."""
    rules = instance.time_space
    if rules is None:
        return np.zeros(0)
    return (instance.start if origin is None else origin) + rules.block * np.arange(rules.blocks)


def block_demand(instance: Instance, origin: float | None = None) -> np.ndarray:
    """d_zp: each zone's demand, shared among the blocks as the forecast calls are."""
    since = moments(instance, origin)
    until = since + (instance.time_space.block if instance.time_space else 0)
    expected = np.zeros(len(since))
    for span in instance.forecast:
        overlap = np.minimum(span.until, until) - np.maximum(span.since, since)
        expected += span.calls * overlap.clip(0) / (span.until - span.since)
    if not expected.any():
        expected += 1
    return np.outer(demand(instance), expected / expected.sum())


def block_coverage(instance: Instance, routes: Iterable[Route], capped: bool = True) -> np.ndarray:
    """f_zp: the technicians who cover each zone as each block starts, up to the cap."""
    index, cover, at = instance.zone_index, covers(instance), moments(instance) + SAME_TIME
    count = np.zeros((len(index), len(at)))
    for route in routes:
        for stop, following in zip(route.stops, (*route.stops[1:], None), strict=False):
            leaves = following.depart if following else math.inf
            until = stop.finish if stop.call else leaves
            count += np.outer(cover[index[str(stop.zone)]], (stop.arrive <= at) & (at < until))
    cap = instance.time_space.cap if instance.time_space and capped else None
    return count if cap is None else count.clip(max=cap)


def reward(instance: Instance, routes: Iterable[Route]) -> float:
    """What the objective takes off the cost of a static plan."""
    beta, rules = instance.weights.coverage, instance.time_space
    if rules is None:
        index, worth = instance.zone_index, covers(instance) @ demand(instance)
        return beta * float(sum(worth[index[s.idle]] for r in routes for s in r.stops if s.idle))
    covered = block_coverage(instance, routes)
    missing = (rules.minimum - covered).clip(0).sum()
    return float(beta * (block_demand(instance) * covered).sum() - rules.shortfall * missing)


def shortfalls(instance: Instance, routes: Iterable[Route]) -> tuple[Shortfall, ...] | None:
    """Every zone and block below the minimum; None without ``time_space``."""
    if instance.time_space is None:
        return None
    missing = instance.time_space.minimum - block_coverage(instance, routes)
    return tuple(
        Shortfall(zone=instance.zones[z].name, block=p, missing=missing[z, p])
        for z, p in np.argwhere(missing > 0).tolist()
    )
