"""Where technicians wait, chosen from past calls (§3.2.1). It serves for any city."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any, get_args

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ttp.demand.assumptions import IdleMethod
from ttp.demand.kmeans import cluster_means
from ttp.demand.medians import p_median
from ttp.demand.projection import project
from ttp.models.clustering import recency
from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import Zone

METHODS: tuple[str, ...] = get_args(IdleMethod)


def choose_idle_points(
    calls: pd.DataFrame,
    zones: Sequence[Zone],
    count: int,
    method: Any = "mip",
    *,
    now: float,
    floor: float = 0.1,
    seed: int = 0,
) -> tuple[str, ...]:
    """The names of ``count`` zones, chosen from the ``calls`` (zone, time) made before ``now``.

    ``method`` is one of ``METHODS``, or a scikit-learn estimator. "random" may pick any zone; the
    others pick zones that have had a call. Once every candidate has a point, the choice starts
    again, so a name may come more than once.
    """
    if method not in METHODS and not hasattr(method, "fit_predict"):
        raise InputError(unknown("idle method", method, METHODS))
    if not isinstance(count, Integral) or count < 1:
        raise InputError(f"the number of idle points should be 1 or more, got {count!r}")
    if method == "random":
        names = [zone.name for zone in zones]
    else:
        past = zone_history(calls, zones, now=now, floor=floor)
        names = list(past.index)
    rounds, k = divmod(int(count), len(names))
    chosen = list(range(len(names))) * rounds
    if k and method == "random":
        chosen += np.random.default_rng(seed).permutation(len(names))[:k].tolist()
    elif k:
        chosen += centres_by(method, past, k, seed=seed)
    return tuple(names[i] for i in sorted(chosen))


def centres_by(method: Any, past: pd.DataFrame, k: int, *, seed: int = 0) -> list[int]:
    """The k rows of a ``zone_history`` that "mip", "recency", "kmeans" or an estimator chooses.

    An estimator that cannot be told k, such as DBSCAN, gives a row for each cluster that it finds.
    """
    weights = past["calls"].to_numpy()
    if method == "mip":
        return p_median(distances(past), k, weights=weights).centres
    if method == "recency":
        shrunk = distances(past) * past["zeta"].to_numpy()  # column j of M, times ζ_j
        return p_median(shrunk, k, weights=weights).centres
    if method == "kmeans":
        from sklearn.cluster import KMeans

        method = KMeans(n_init=10)
    if hasattr(method, "fit_predict"):
        points = positions(past)
        return snap(cluster_means(method, points, weights, k, seed=seed), points)
    raise InputError(unknown("method", method, ("mip", "recency", "kmeans")))


def zone_history(
    calls: pd.DataFrame, zones: Sequence[Zone], *, now: float, floor: float = 0.1
) -> pd.DataFrame:
    """A row for each zone with a call before ``now``: east and north (km), calls, and ζ."""
    past = calls[calls["time"] < now]
    if past.empty:
        raise InputError("idle points are chosen from earlier calls, and there are none")
    called = set(past["zone"])
    known = [zone.name for zone in zones]
    if strays := sorted(called - set(known)):
        raise InputError(f"calls: {unknown('zone', strays[0], known)}")
    used = [zone for zone in zones if zone.name in called]
    places = []
    for zone in used:
        if zone.lat is None or zone.lon is None:
            raise InputError(f"zone {zone.name!r}: needs lat and lon to place idle points")
        places.append((zone.lat, zone.lon))
    lat, lon = np.transpose(places)
    east, north = project(lat, lon).T

    times = past.groupby("zone")["time"].agg(calls="size", latest="max")
    times = times.loc[[zone.name for zone in used]]
    zeta = recency(times["latest"].to_numpy(), past["time"].min(), now, floor)
    return pd.DataFrame({"east": east, "north": north, "calls": times["calls"], "zeta": zeta})


def positions(past: pd.DataFrame) -> np.ndarray:
    """Kilometres east and north, for each row of a ``zone_history``."""
    return past[["east", "north"]].to_numpy()


def distances(past: pd.DataFrame) -> np.ndarray:
    """M_ij: kilometres in a straight line between the rows of a ``zone_history``."""
    points = positions(past)
    return cdist(points, points)


def snap(means: np.ndarray, points: np.ndarray) -> list[int]:
    """A point of its own for each mean, moving the means as little as possible in all."""
    _, chosen = linear_sum_assignment(cdist(means, points))
    return sorted(chosen.tolist())
